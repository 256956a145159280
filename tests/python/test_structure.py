"""The rules of docs/architecture.md."""

import graphlib
import re
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2] / "src"
RANKS = [
    ["base"],
    ["meta"],
    ["layout", "pixels"],
    ["color", "container"],
    ["io"],
    ["image"],
    ["ops", "exchange", "shade"],
    ["ffi", "cli", "fuzz"],
]
RANK = {module: rank for rank, modules in enumerate(RANKS) for module in modules}


def files():
    """Each module's files with their code, less comments."""
    for folder in SOURCE.iterdir():
        if folder.is_dir() and folder.name != "bin":
            for path in folder.rglob("*.rs"):
                yield folder.name, path, re.sub(r"//.*", "", path.read_text())


def modules_matching(pattern):
    return {module for module, _, code in files() if re.search(pattern, code)}


def test_imports_go_one_way():
    for module, path, code in files():
        assert "crate::{" not in code, f"{path} hides its imports in a group"
        if "tests" not in path.with_suffix("").parts[len(SOURCE.parts) :]:
            for used in set(re.findall(r"\bcrate::(\w+)", code.split("#[cfg(test)]\nmod tests {")[0])) - {module}:
                assert RANK[used] < RANK[module], f"{path} imports {used}"


def test_the_files_of_the_c_api_import_each_other_in_no_circle():
    imports = {
        path.stem: set(re.findall(r"super::(\w+)", code.split("#[cfg(test)]")[0]))
        for module, path, code in files()
        if module == "ffi"
    }
    assert "options" in imports["color"]
    graphlib.TopologicalSorter(imports).prepare()


def test_threads_start_in_one_file_and_strips_are_cut_in_one():
    def files_matching(pattern):
        product = ((path, code.split("#[cfg(test)]")[0]) for _, path, code in files() if "tests" not in path.name)
        return {path.relative_to(SOURCE).as_posix() for path, code in product if re.search(pattern, code)}

    assert files_matching(r"available_parallelism|spawn_scoped") == {"base/jobs.rs"}
    assert files_matching(r"Jobs::max_threads") == {"image/strips.rs"}


def test_pictures_and_plots_are_on_the_side_of_the_command():
    assert modules_matching(r"\b(plotters|ab_glyph|clap)::") == {"cli"}


def test_the_container_knows_nothing_of_spectra():
    assert "io" in modules_matching(r"crate::layout") and "container" not in modules_matching(r"crate::layout")


def test_only_the_container_names_the_exr_crate():
    assert modules_matching(r"\bexr::") == {"container"}


def test_unsafe_code_is_in_two_modules_and_the_table_of_the_cache():
    unsafe = {path.relative_to(SOURCE) for _, path, code in files() if re.search(r"\bunsafe(_code)?\b", code)}
    assert {path.parts[0] for path in unsafe - {Path("shade/cache/links.rs")}} == {"ffi", "pixels"}
