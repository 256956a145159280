"""The benchmark's sections. Each prints one Markdown table."""

from collections.abc import Callable
from dataclasses import replace

import header_scaling
from datasets import BISPECTRAL, CHART, POLARIZED, RENDER, Dataset
from filtering import filtering
from harness import Bench, Cost, Job
from python_calls import python
from tables import goal, heading, row

MIB = 1 << 20
NAMES = {"render": "Render", "polarized": "Polarized", "chart": "Chart", "bispectral": "Bi-spectral"}


def ms(cost: Cost) -> str:
    return f"{cost.seconds * 1e3:.0f}"


def mib(count: float | None) -> str:
    return "" if count is None else f"{count / MIB:.0f}"


def label(job: Job) -> str:
    codec = "uncompressed" if job.codec == "none" else job.codec.upper()
    return f"{NAMES[job.data.name]}, {codec} {job.type}" + (", compat classes" if job.driver == "compat" else "")


def speeds(ours: Cost, theirs: Cost) -> list[str]:
    return [ms(ours), ms(theirs), f"**{theirs.seconds / ours.seconds:.2f}×**", f"{theirs.busy / ours.busy:.2f}×"]


def check_file(bench: Bench, written: Job) -> float:
    """Has OpenEXR read the last file, if it can, and returns the samples' largest relative error."""
    driver = "openexr" if bench.openexr_has(written.codec) else "ours"
    return bench.run(replace(written, driver=driver, action="read"))["error"]


def write(bench: Bench) -> None:
    heading(
        *("Write", "Ours, ms", "OpenEXR, ms", "Speed", "In CPU time", "Our file, MB", "Size"),
        *("Memory, MiB", "OpenEXR's, MiB", "Goal"),
    )
    cases: list[tuple[Dataset, str, str, list[str], float, int]] = [
        (RENDER, "zip", "half", ["ours"], 4, 101),
        (RENDER, "zip", "float", ["compat", "ours"], 4, 105),
        (RENDER, "zstd", "half", ["ours"], 2, 103),
        (RENDER, "zstd", "float", ["ours"], 2, 103),
        (RENDER, "none", "float", ["ours"], 1.3, 0),
        (RENDER, "piz", "half", ["ours"], 2, 101),
        (RENDER, "piz", "float", ["ours"], 2, 101),
        (POLARIZED, "zip", "half", ["ours"], 0, 0),
        (CHART, "zip", "float", ["ours"], 1.5, 110),
        (BISPECTRAL, "zip", "float", ["ours"], 2.5, 110),
    ]
    for data, codec, kind, drivers, speed, size in cases:
        rivals = ["openexr"] * bench.openexr_has(codec) + ["bindings"] * (codec == "zstd")
        jobs = {driver: Job(driver, "write", data, codec, kind) for driver in rivals + drivers}
        costs = dict(zip(jobs, bench.race(list(jobs.values())), strict=True))
        check_file(bench, jobs["ours"])
        for driver, rival in ((driver, rival) for driver in reversed(drivers) for rival in rivals):
            ours, theirs = costs[driver], costs[rival]
            percent = 100 * ours.file_bytes / theirs.file_bytes
            memory = 64 if data is RENDER and speed and bench.threads <= 2 else 0
            wanted = f"{speed:g}×" * bool(speed) + f", {size}%" * bool(size) + f", {memory} MiB" * bool(memory)
            is_met = theirs.seconds >= speed * ours.seconds and percent <= (size or percent)
            row(
                label(jobs[driver]) + ", against the bindings" * (rival == "bindings"),
                *speeds(ours, theirs),
                *(f"{ours.file_bytes / 1e6:.1f}", f"{percent:.1f}%", mib(ours.added), mib(theirs.added)),
                goal(wanted, is_met and not (memory and (ours.added or 0) > memory * MIB)),
            )


def read_heading(title: str) -> None:
    heading(title, "Ours, ms", "OpenEXR, ms", "Speed", "In CPU time", "Memory, MiB", "OpenEXR's, MiB", "Goal")


def read_row(bench: Bench, job: Job, speed: float) -> None:
    """Has both sides read the last file. `speed` is the goal, or zero."""
    theirs, ours = bench.race([replace(job, driver="openexr"), job])
    verdict = goal(f"{speed:g}×" * bool(speed), theirs.seconds >= speed * ours.seconds)
    row(label(job), *speeds(ours, theirs), mib(ours.added), mib(theirs.added), verdict)


def read(bench: Bench) -> None:
    read_heading("Read OpenEXR's file")
    through_the_api = [("ours", "read")]
    cases: list[tuple[Dataset, str, str, list[tuple[str, str]], float]] = [
        (RENDER, "zip", "half", through_the_api, 1.3),
        (RENDER, "zip", "float", [*through_the_api, ("compat", "load")], 1.3),
        (RENDER, "zstd", "half", through_the_api, 0),
        (RENDER, "zstd", "float", through_the_api, 0),
        (RENDER, "none", "float", through_the_api, 1.3),
        (RENDER, "piz", "half", through_the_api, 1.5),
        (RENDER, "piz", "float", through_the_api, 1.5),
        (RENDER, "htj2k32", "half", through_the_api, 0.5),
        (RENDER, "htj2k32", "float", through_the_api, 0.5),
        (POLARIZED, "zip", "half", through_the_api, 1.3),
        (CHART, "zip", "float", through_the_api, 1.3),
        (BISPECTRAL, "zip", "float", through_the_api, 1.3),
    ]
    for data, codec, kind, readers, speed in cases:
        if not bench.openexr_has(codec):
            continue
        bench.run(Job("openexr", "write", data, codec, kind))
        for driver, action in readers:
            read_row(bench, Job(driver, action, data, codec, kind), speed)


def reload(bench: Bench) -> None:
    read_heading("Read our file")
    for data, kind, speed in [
        (RENDER, "half", 2.5),
        (RENDER, "float", 0),
        (POLARIZED, "half", 0),
        (BISPECTRAL, "float", 0),
    ]:
        bench.run(Job("ours", "write", data, "zip", kind))
        read_row(bench, Job("ours", "read", data, "zip", kind), speed)


def band(bench: Bench) -> None:
    read_heading("Read one band of 32")
    cases = [
        ("ours", "zip", "half", 0),
        ("ours", "zip", "float", 0),
        ("openexr", "piz", "half", 0),
        ("openexr", "htj2k32", "half", 5),
        ("openexr", "htj2k32", "float", 5),
    ]
    for writer, codec, kind, speed in cases:
        if bench.openexr_has(codec):
            bench.run(Job(writer, "write", RENDER, codec, kind))
            read_row(bench, Job("ours", "read", RENDER, codec, kind, {"band": 17}), speed)


def films(bench: Bench) -> None:
    heading("Render, ZIP half, from", "Film, MB", "Time, ms", "Against plain floats")
    layouts: dict[str, tuple[dict[str, object], int]] = {
        "Plain floats": ({}, 4 * RENDER.bands),
        "Float sums and a weight, as in Mitsuba": ({"film": "mitsuba"}, 4 * (RENDER.bands + 1)),
        "Double sums and a weight for each band, as in pbrt": ({"film": "pbrt"}, 16 * RENDER.bands),
    }
    jobs = [Job("ours", "write", RENDER, "zip", "half", options) for options, _ in layouts.values()]
    costs = bench.race(jobs)
    check_file(bench, jobs[-1])
    for (name, (_, pixel_bytes)), cost in zip(layouts.items(), costs, strict=True):
        film_bytes = pixel_bytes * RENDER.width * RENDER.height
        row(name, f"{film_bytes / 1e6:.0f}", ms(cost), f"{cost.seconds / costs[0].seconds:.2f}")


def limit(bench: Bench) -> None:
    heading("Render, float", "Write, ms", "Read, ms")
    rows = {"Plain bytes, the limit": ("plain", "none"), "Uncompressed": ("ours", "none"), "ZIP": ("ours", "zip")}
    jobs = [Job(driver, action, RENDER, codec) for driver, codec in rows.values() for action in ("write", "read")]
    costs = bench.race(jobs)
    for name, written, was_read in zip(rows, costs[::2], costs[1::2], strict=True):
        row(name, ms(written), ms(was_read))


def effort(bench: Bench) -> None:
    levels = ["fastest", "balanced", "smallest"]
    heading("Speed and size against OpenEXR", *(level.title() for level in levels), "Goal")
    # A quarter of the rows, since the smallest effort is slow.
    render, texture = replace(RENDER, height=256), replace(BISPECTRAL, height=128)
    cases = [(render, "zip", "half"), (render, "zip", "float"), (render, "zstd", "half"), (texture, "zip", "float")]
    for data, codec, kind in cases:
        jobs = [Job("ours", "write", data, codec, kind, {"effort": level}) for level in levels]
        rival = Job("openexr" if bench.openexr_has(codec) else "bindings", "write", data, codec, kind)
        theirs, *costs = bench.race([rival, *jobs])
        check_file(bench, jobs[-1])
        cells = [f"{theirs.seconds / one.seconds:.1f}×, {one.file_bytes / theirs.file_bytes:.1%}" for one in costs]
        row(label(jobs[0]), *cells, goal("smallest: 100%", costs[-1].file_bytes <= theirs.file_bytes))


def precision(bench: Bench) -> None:
    files = [("zip", "float"), ("zstd", "float"), ("zip", "half"), ("zstd", "half")]
    print("The render's first 128 rows: size as a share of uncompressed float, and time to write.\n")
    heading("Mantissa bits", "Error bound", "Largest error", *(f"{codec.upper()} {kind}" for codec, kind in files))
    data = replace(RENDER, height=128)
    film_bytes = 4 * data.width * data.height * (data.slots + 3)
    for bits in (23, 16, 12, 10, 7, 5, 3):
        cells, errors = [], []
        for codec, kind in files[: 4 if bits <= 10 else 2]:
            job = Job("ours", "write", data, codec, kind, {"bits": bits})
            (cost,) = bench.race([job], rounds=min(bench.rounds, 2))
            cells.append(f"{cost.file_bytes / film_bytes:.1%}, {ms(cost)} ms")
            errors.append(check_file(bench, job))
        bound = 0 if bits == 23 else 2.0 ** -(bits + 1)
        row(bits, f"{bound:.2e}" if bound else 0, f"{max(errors):.2e}" if bound else 0, *[*cells, "", ""][:4])


def scaling(bench: Bench) -> None:
    heading("Ten times as many", "Smaller, ms", "Larger, ms", "Ratio", "Goal")
    # The render's samples, cut into more bands.
    narrow = replace(RENDER, width=128, height=256, bands=200, step=0.125)
    for name, small, large in [
        ("Pixels", replace(RENDER, height=192), replace(RENDER, height=1920)),
        ("Channels", narrow, replace(narrow, bands=2000)),
    ]:
        actions = ("write", "read")
        jobs = [Job("ours", action, data) for data in (small, large) for action in actions]
        # The goal is within a fifth of the ideal, so noise matters more here.
        costs = bench.race(jobs, rounds=2 * bench.rounds)
        for action, few, many in zip(actions, costs[:2], costs[2:], strict=True):
            ratio = many.seconds / few.seconds
            row(f"{name}, {action}", ms(few), ms(many), f"{ratio:.1f}", goal("12", ratio <= 12))
    # A larger header no longer fits the caches, and sorting its names adds a logarithm.
    for name, fewer, more in header_scaling.measure(bench.path.parent, bench.rounds):
        row(name, f"{fewer * 1e3:.1f}", f"{more * 1e3:.0f}", f"{more / fewer:.1f}", goal("20", more <= 20 * fewer))


def header(bench: Bench) -> None:
    heading("Open a file", "Ours, ms", "OpenEXR, ms", "Speed", "Goal")
    data, times = replace(BISPECTRAL, width=16, height=16, bands=81, step=5), 20
    bench.run(Job("openexr", "write", data))
    theirs, ours = bench.race([Job(driver, "open", data, options={"times": times}) for driver in ("openexr", "ours")])
    each = (f"{cost.seconds / times * 1e3:.1f}" for cost in (ours, theirs))
    ratio = theirs.seconds / ours.seconds
    row(f"Bi-spectral, 81 bands, {data.slots + 3:,} channels", *each, f"**{ratio:.1f}×**", goal("1×", ratio > 1))


def streaming(bench: Bench) -> None:
    heading("2 GiB in strips of 64 rows, ZIP float", "Time, ms", "Peak of the process, MiB", "Goal")
    data = replace(RENDER, height=-(-(2 << 30) // (64 * 4 * RENDER.width * RENDER.slots)) * 64)
    jobs = [Job("ours", action, data, options={"rows": 64}) for action in ("write", "read")]
    for job, cost in zip(jobs, bench.race(jobs, rounds=1), strict=True):
        verdict = goal("128 MiB", (cost.peak or 0) < 128 * MIB) if bench.threads <= 2 else ""
        row(job.action.title(), ms(cost), mib(cost.peak), verdict)


ALL: dict[Callable[[Bench], None], str] = {
    write: "Writing",
    read: "Reading",
    reload: "Reading our own files",
    band: "Reading one band",
    films: "Renderers' films",
    limit: "The limit of the storage",
    effort: "Speed and size by effort",
    precision: "Size and error by precision",
    scaling: "Scaling",
    header: "Headers",
    streaming: "Streaming",
    python: "The Python package",
    filtering: "Texture look-ups",
}
