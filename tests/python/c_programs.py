"""Builds and runs the programs of c-tests/ with any compiler, headers and library."""

import os
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TESTS = ROOT / "c-tests"
WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
# Files whose tiles come from several threads, in the order that they come.
UNORDERED = {"tiles.exr"}


def sources_in(folder):
    return sorted(path for path in folder.iterdir() if path.suffix in (".c", ".cpp"))


@dataclass
class Platform:
    """How to make a program that uses the library in the folder `library`, and how to run it."""

    library: Path
    c: str = "cc"
    cpp: str = "c++"
    extension: str = ""
    runner: list = field(default_factory=list)
    environment: dict = field(default_factory=dict)

    def build(self, source, folder, *flags, include=ROOT / "include", linked=()):
        """Builds a test in the way that its name asks for, as tests/c_tests.rs does."""
        compiler = [self.c, "-std=c99"] if source.suffix == ".c" else [self.cpp, "-std=c++17"]
        words = [*compiler, *WARNINGS, f"-I{include}", f"-I{include / 'spectral_exr/compat'}", *flags]
        if source.stem.endswith("_no_exceptions"):
            words.append("-fno-exceptions")
        elif source.stem.endswith("_mixed"):
            subprocess.run([*words, "-fno-exceptions", "-c", source, "-o", folder / "other.o"], check=True)
            words.append(folder / "other.o")
        program = folder / f"{source.stem}{self.extension}"
        link = [f"-L{self.library}", "-lspectral_exr", f"-Wl,-rpath,{self.library}", "-lm", "-pthread"]
        subprocess.run([*words, *linked, source, *link, "-o", program], check=True)
        return program

    def files_from(self, words, folder, environment=()):
        """Runs a program in an empty folder, sees that it passes in silence, and returns what it wrote."""
        folder.mkdir()
        variables = os.environ | self.environment | dict(environment)
        done = subprocess.run(
            [*self.runner, *words], cwd=folder, env=variables, capture_output=True, text=True, errors="replace"
        )
        assert (done.returncode, done.stderr) == (0, ""), f"status {done.returncode}: {done.stderr}"
        written = (path for path in folder.rglob("*") if path.is_file() and path.name not in UNORDERED)
        return {str(path.relative_to(folder)): path.read_bytes() for path in written}


def differing(files, others):
    """The names of the files that only one of the two has, or whose bytes differ."""
    return sorted(name for name in files | others if files.get(name) != others.get(name))
