"""Compiles each C and C++ block of the README and the docs, with warnings as errors.

A block with `main` is a whole program and is linked too. Any other gets our headers included before it.
"""

import re
import subprocess
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
from c_programs import ROOT, WARNINGS

BLOCK = re.compile(r"^ *```(c|cpp) *\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
MAIN = re.compile(r"\bint\s+main\s*\(")
COMPILERS = {"c": ["cc", "-std=c99"], "cpp": ["c++", "-std=c++17"]}
PRELUDES = {"c": "#include <spectral_exr.h>\n", "cpp": "#include <spectral_exr.hpp>\n"}
COMPAT = f"-I{ROOT / 'include/spectral_exr/compat'}"


class Snippet(NamedTuple):
    page: str
    line: int
    language: str
    code: str


def snippets_in(page: str, text: str):
    for block in BLOCK.finditer(text):
        yield Snippet(page, text.count("\n", 0, block.start(2)) + 1, block[1], textwrap.dedent(block[2]))


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPETS = [found for page in PAGES for found in snippets_in(page.name, page.read_text(encoding="utf-8"))]


def build(snippet: Snippet, folder: Path, compile_program):
    source = folder / f"snippet.{snippet.language}"
    located = f'#line {snippet.line} "{snippet.page}"\n{snippet.code}'
    if MAIN.search(snippet.code):
        source.write_text(located, encoding="utf-8")
        compile_program(source)
    else:
        source.write_text(PRELUDES[snippet.language] + located, encoding="utf-8")
        # An object file, since some warnings do not come from a check of the syntax alone.
        flags = [*WARNINGS, f"-I{ROOT / 'include'}", COMPAT, "-c"]
        subprocess.run([*COMPILERS[snippet.language], *flags, source], cwd=folder, check=True)


@pytest.mark.parametrize("snippet", SNIPPETS, ids=lambda snippet: f"{snippet.page}:{snippet.line}")
def test_a_snippet_compiles(snippet, tmp_path, compile_program):
    build(snippet, tmp_path, compile_program)


def test_no_block_is_passed_over():
    fences = [fence for page in PAGES for fence in re.findall(r"```(?:c|cpp|c\+\+|cxx|C)\s", page.read_text("utf-8"))]
    assert len(SNIPPETS) == len(fences) > 0


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("void f(void) { int unused; }", "page.md:4:"),
        ("int sxr_absent(void);\nint main(void) { return sxr_absent(); }", "sxr_absent"),
    ],
)
def test_a_warning_or_a_missing_symbol_fails(code, complaint, tmp_path, compile_program, capfd):
    (snippet,) = snippets_in("page.md", f"Text\n\n```c\n{code}\n```\n")
    with pytest.raises(subprocess.CalledProcessError):
        build(snippet, tmp_path, compile_program)
    assert complaint in capfd.readouterr().err
