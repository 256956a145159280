"""The section that compares the Python package's `save` and `load` with the C calls under them."""

import shutil
import subprocess
import sys

from datasets import RENDER
from harness import CACHE, HERE, ROOT, TARGET, Bench, Job, compile_driver
from tables import goal, heading, row

#: Otherwise glibc chooses by a process's past whether a large block is fresh, or is reused and must be cleared.
SAME_ALLOCATOR = ["env", "MALLOC_MMAP_THRESHOLD_=131072"]


def package_driver() -> list[str]:
    """Lays out the package as in its wheel, but with the very library that the C drivers use."""
    package = CACHE / "site/spectral_exr"
    library = TARGET / f"release/libspectral_exr.{'dylib' if sys.platform == 'darwin' else 'so'}"
    shutil.copytree(ROOT / "python/spectral_exr", package, dirs_exist_ok=True)
    shutil.copy(library, package)
    files = ROOT / "include/spectral_exr.h", library, package / "_declarations.py"
    subprocess.run([sys.executable, ROOT / "python/declare.py", *files], check=True, stdout=subprocess.DEVNULL)
    # OpenBLAS's threads spin for a while after NumPy is imported, and would take a core from the call.
    settings = [f"PYTHONPATH={package.parent}", "OPENBLAS_NUM_THREADS=1"]
    return ["env", *settings, sys.executable, str(HERE / "drivers/package.py")]


def python(bench: Bench) -> None:
    for name, command in [
        ("package", package_driver()),
        ("save", compile_driver("ours")),
        ("load", compile_driver("image")),
    ]:
        bench.commands[name] = [*SAME_ALLOCATOR, *command]
    heading("Render", "Python, ms", "C, ms", "Ratio", "In CPU time", "Goal")
    for name, codec, kind in [("ZIP half", "zip", "half"), ("uncompressed float", "none", "float")]:
        for verb, action, driver in [("Save", "write", "save"), ("Load", "load", "load")]:
            jobs = [Job(one, action, RENDER, codec, kind) for one in (driver, "package")]
            # The goal is within a tenth, so noise matters more here.
            c, package = bench.race(jobs, rounds=2 * bench.rounds)
            ratio = package.seconds / c.seconds
            times = (f"{cost.seconds * 1e3:.0f}" for cost in (package, c))
            row(
                f"{verb}, {name}", *times, f"**{ratio:.2f}**", f"{package.busy / c.busy:.2f}", goal("1.1", ratio <= 1.1)
            )
