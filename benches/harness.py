"""Builds the drivers, runs them in turn, and checks what they wrote and read."""

import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import reference
from datasets import RENDER, Dataset

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
CACHE = TARGET / "bench"
WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
OUR_LIBRARY = [f"-I{ROOT / 'include'}", f"-L{TARGET / 'release'}", f"-Wl,-rpath,{TARGET / 'release'}", "-lspectral_exr"]


@dataclass(frozen=True)
class Job:
    """One run of one driver."""

    driver: str
    action: str
    data: Dataset
    codec: str = "zip"
    type: str = "float"
    options: dict[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Cost:
    seconds: float
    # Processor time, over all threads.
    busy: float
    file_bytes: int
    # The process's peak memory, and how much of it came with the work. Unknown for the Python bindings.
    peak: float | None
    added: float | None


def build_library() -> None:
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=ROOT, check=True)
    # Cargo makes no file under the name that programs look for.
    for name, file in [("so.1", "so"), ("1.dylib", "dylib")]:
        link, library = (TARGET / f"release/libspectral_exr.{suffix}" for suffix in (name, file))
        if library.exists() and not link.is_symlink():
            link.symlink_to(library.name)


def compile_program(name: str, compiler: str, *words: str | Path) -> list[str]:
    """Returns the command that runs the program."""
    subprocess.run([compiler, *WARNINGS, *words, "-o", CACHE / name], check=True)
    return [str(CACHE / name)]


def compile_driver(name: str) -> list[str]:
    """Our library is as users get it, and the drivers may use all that this processor has."""
    if name == "bindings":
        return [sys.executable, str(HERE / "drivers/bindings.py")]
    compat = [f"-I{ROOT / 'include/spectral_exr/compat'}", *OUR_LIBRARY]
    libraries = {"ours": OUR_LIBRARY, "image": OUR_LIBRARY, "compat": compat}
    library = reference.flags(CACHE) if name == "openexr" else libraries.get(name, [])
    sources = [HERE / "drivers/driver.cpp", HERE / f"drivers/{name}.cpp"]
    flags = ["-std=c++17", "-O3", "-march=native", "-fopenmp-simd", "-pthread"]
    return compile_program(name, os.environ.get("CXX", "c++"), *flags, *sources, *library)


class Bench:
    def __init__(self, folder: Path, threads: int, rounds: int) -> None:
        self.path = folder / "image.exr"
        self.threads = threads
        self.rounds = rounds
        self.commands: dict[str, list[str]] = {}

    @cached_property
    def openexr_version(self) -> tuple[int, ...]:
        return tuple(map(int, self.run(Job("openexr", "version", RENDER)).values()))

    def openexr_has(self, codec: str) -> bool:
        return self.openexr_version >= {"htj2k32": (3, 4), "zstd": (3, 5)}.get(codec, (3,))

    def confine(self) -> None:
        """Gives a driver as many cores as threads, which holds the compat classes to that number too."""
        if sys.platform == "linux":
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: self.threads])

    def run(self, job: Job) -> dict[str, float]:
        """What the driver printed. A job that writes replaces the one file, and the others read it."""
        if job.driver not in self.commands:
            self.commands[job.driver] = compile_driver(job.driver)
        words = {"action": job.action, "path": self.path, "codec": job.codec, "type": job.type}
        words |= {"threads": self.threads, "effort": "balanced", "bits": 0, **job.data.words(CACHE), **job.options}
        if job.action == "write":
            self.path.unlink(missing_ok=True)
        arguments = [f"{name}={value}" for name, value in words.items()]
        printed = subprocess.check_output([*self.commands[job.driver], *arguments], text=True, preexec_fn=self.confine)
        figures = {name: float(value) for name, value in (word.split("=") for word in printed.split())}
        kept = min(10 if job.type == "half" else 23, int(str(words["bits"])) or 23)
        if figures.get("error", 0) > (0 if kept == 23 else 2.0 ** -(kept + 1) * (1 + 2.0**-20)):
            sys.exit(f"{job}: the samples came back with a relative error of {figures['error']}")
        return figures

    def race(self, jobs: Sequence[Job], rounds: int = 0) -> list[Cost]:
        """Runs the jobs in turn, each time in a new process, and keeps each one's fastest run."""
        costs: list[list[Cost]] = [[] for _ in jobs]
        for _ in range(rounds or self.rounds):
            for job, runs in zip(jobs, costs, strict=True):
                got = self.run(job)
                added = got["peak"] - got["before"] if "peak" in got else None
                runs.append(Cost(got["seconds"], got["busy"], self.path.stat().st_size, got.get("peak"), added))
        return [min(runs, key=lambda cost: cost.seconds) for runs in costs]
