"""The processor time of work on headers, at two sizes that are a factor of ten apart."""

import os
import resource
import subprocess
from collections.abc import Iterator
from pathlib import Path

from harness import HERE, OUR_LIBRARY, TARGET, compile_program

#: The larger count of each kind of item. A layer has six channels with its preview, and a part holds 32,767.
COUNTS = {"channels": 30_000, "filters": 10_000, "attributes": 50_000, "layers": 4_000}
#: The commands that are timed on the file with many items of each kind.
COMMANDS = {"filters": ["merge"], "attributes": ["info", "convert"], "layers": ["info", "convert", "diff"]}


def command_seconds(*words: str | Path) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run([TARGET / "release/spectral-exr", *words, "--threads", "1"], check=True, capture_output=True)
    return used() - before


def time_one_size(program: list[str], kind: str, count: int, folder: Path, rounds: int) -> dict[str, float]:
    source, target, bands = folder / "header.exr", folder / "header-out.exr", folder / f"bands{count}"
    runs = [float(subprocess.check_output([*program, kind, str(count), source])) for _ in range(rounds)]
    seconds = {"C API": min(runs)}
    arguments: dict[str, list[str | Path]] = {
        "info": [source],
        "convert": [source, target, "--wavelengths", "450:50:650"],
        "diff": [source, source],
        "merge": [bands, "-o", target],
    }
    for command in COMMANDS.get(kind, []):
        if command == "merge":
            command_seconds("split", source, bands)
        seconds[f"`{command}`"] = min(command_seconds(command, *arguments[command]) for _ in range(rounds))
    return seconds


def measure(folder: Path, rounds: int) -> Iterator[tuple[str, float, float]]:
    """The name of each job, with its seconds at the smaller and at the larger size."""
    words = ["-std=c99", "-O2", str(HERE / "headers.c"), *OUR_LIBRARY]
    program = compile_program("headers", os.environ.get("CC", "cc"), *words)
    for kind, count in COUNTS.items():
        few, many = (time_one_size(program, kind, size, folder, rounds) for size in (count // 10, count))
        for job in few:
            yield f"{kind.title()} in a header, {job}", few[job], many[job]
