"""Compares this library with OpenEXR, and prints the tables of docs/performance.md."""

import argparse
import os
import platform
import re
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path

import compact_spectra
import sections
from harness import CACHE, Bench, build_library

SHARED_MEMORY = Path("/dev/shm")


def processor() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    name = re.search(r"^model name\s*: (.*)", text, re.MULTILINE)
    return (name[1] if name else platform.machine()) + " with AVX2" * (" avx2" in text)


def main() -> None:
    titles = sections.ALL | {compact_spectra.compact: "Compact spectra"}
    known = {section.__name__: section for section in titles}
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(known)}; default: all")
    parser.add_argument("--threads", type=int, default=2, help="threads on both sides; default: 2")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each job, of which the best counts; default: 3")
    parser.add_argument("--folder", type=Path, help=f"where the files go; default: {SHARED_MEMORY}")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(known):
        parser.error(f"no section is called {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    if min(options.threads, options.rounds) < 1:
        parser.error("--threads and --rounds must be at least 1")
    storage = options.folder or (SHARED_MEMORY if SHARED_MEMORY.is_dir() else Path(tempfile.gettempdir()))
    needed = 3 << 30 if "streaming" in (options.sections or known) else 1 << 30
    if not storage.is_dir() or shutil.disk_usage(storage).free < needed:
        parser.error(f"{storage} is no folder with {needed >> 30} GiB free; choose another with --folder")

    CACHE.mkdir(parents=True, exist_ok=True)
    build_library()
    with tempfile.TemporaryDirectory(prefix="sxr-bench-", dir=storage) as folder:
        bench = Bench(Path(folder), options.threads, options.rounds)
        print(
            f"{processor()}, {os.cpu_count()} cores, {platform.system()}; {options.threads} threads; files in "
            f"`{storage}`; best of {options.rounds} runs. OpenEXR {'.'.join(map(str, bench.openexr_version))} in C++, "
            f"and {version('OpenEXR')} in its Python bindings."
        )
        for name in options.sections or known:
            print(f"\n### {titles[known[name]]}\n", flush=True)
            known[name](bench)


if __name__ == "__main__":
    main()
