"""What every subcommand shares, and `info`, `spectrum` and `reradiation`."""

import contextlib
import json
import os
import pty
import re
import shlex
import subprocess
import termios
import time
import unicodedata
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from conftest import ROOT
from exr_oracle import X, Y, flat, noise, part, rows, table, tiled, window, write, write_parts
from scenes import NM, channels, random_cube

#: Retitles a window, clears the screen in two ways, overwrites and forges a line, turns text round, and breaks markup.
HOSTILE = "\x1b]0;x\x07\x1b[2J\x9b2J\r\nerror: forged\u202e\u2028\x7f\uffff\"'<b>&,"


@pytest.fixture(scope="module")
def subcommands(command):
    listed = command("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    names = [line.split()[0] for line in listed.splitlines() if line.split()[0] != "help"]
    assert {"info", "preview", "plot", "diff"} <= set(names)
    return names


def assert_example_parses(command, line, folder):
    """An example gets as far as finding that its input is not there."""
    words = shlex.split(line, comments=True)[1:]
    assert "error: " in command(*words, status=1, cwd=folder).stderr


def test_every_help_has_an_example_that_parses(command, subcommands, tmp_path):
    for name in subcommands:
        examples = re.findall(
            rf"^  (spectral-exr {name} .*)", command(name, "--help").stdout.split("\nExample")[1], re.M
        )
        assert examples, name
        for line in examples:
            assert_example_parses(command, line, tmp_path)


def test_the_manual_names_every_subcommand_and_its_examples_parse(command, subcommands, tmp_path):
    manual = (ROOT / "docs/command.md").read_text()
    assert [name for name in subcommands if f"`{name}" not in manual] == []
    examples = re.findall(r"^spectral-exr .*", manual, re.M)
    assert len(examples) > 5
    for line in examples:
        assert_example_parses(command, line, tmp_path)


def test_wrong_usage_gives_status_2_before_any_file_is_touched(command, subcommands, tmp_path):
    lines = [
        *subcommands,
        *(f"{name} --no-such-flag" for name in subcommands),
        "",
        "no-such-command",
        "spectrum a.exr 1",
        "spectrum a.exr 1 -2",
        "info a.exr --limit nothing=1",
        "convert a.exr b.exr --compression jpeg",
        "preview a.exr b.jpg",
        "preview a.exr b.png --exposure nan",
        "preview a.exr b.png --band 0",
        "preview a.exr b.png --band 550 --illuminant A",
        "preview a.exr b.png --key key.svg",
        "plot a.exr b.exr",
        "plot a.exr b.svg --at 1,2,3",
        "plot a.exr b.svg --at 1,2,0,4",
        "plot a.exr b.svg --size 10x10",
        "plot a.exr b.svg --label one --label two",
        "plot a.exr b.svg --show reradiation --at 0,0 --at 1,1",
        "plot a.exr b.svg" + " --at 0,0" * 9,
        "diff a.exr b.exr --max-error nan",
        "diff a.exr b.exr --max-rmse=-1",
        "diff a.exr b.exr --white 0",
    ]
    for line in lines:
        done = command(*line.split(), status=2, cwd=tmp_path)
        assert done.stderr and not done.stdout, line
    assert list(tmp_path.iterdir()) == []


def on_terminal(built, *words):
    """All that the command writes to a terminal."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    shown, streams = b"", {"stdout": theirs, "stderr": theirs}
    with subprocess.Popen([built / "spectral-exr", *words], env={"TERM": "xterm"}, **streams):
        os.close(theirs)
        # Reading fails once the command has closed its end.
        with contextlib.suppress(OSError):
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    return shown.decode()


@pytest.mark.parametrize("words", ["convert in.exr out.exr", "preview in.exr out.png", "diff in.exr in.exr"])
def test_long_work_shows_progress_on_a_terminal_and_not_in_a_pipe(built, command, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    words = [*words.split(), "--threads", "1"]
    # The image grows until the work is long on this machine and in this build.
    for height in 64 * 2 ** np.arange(10):
        write("in.exr", channels(NM[:4], S0=random_cube(1, 4, 1024, height)), compression="zips")
        start = time.monotonic()
        piped = command(*words, env={"TERM": "xterm"})
        if time.monotonic() - start > 0.4 and re.search(r"\d+%", shown := on_terminal(built, *words)):
            break
    else:
        pytest.fail("no progress was shown")
    assert not re.search("[%\r\x1b]", piped.stderr + piped.stdout)
    assert "\x1b[2K" in shown[shown.rindex("%") :], "the bar is erased"


def assert_harmless(text):
    steering = {letter for letter in text if unicodedata.category(letter) in ("Cc", "Cf", "Zl")}
    assert steering <= {"\n"} and "\nerror: forged" not in text, text


@pytest.fixture
def hostile(tmp_path):
    """A file with HOSTILE in its name and wherever it can hold text."""
    cubes = {component: random_cube(1) for component in ("S0", "S1", "S2", "S3", "T")}
    held = channels(NM, f"{HOSTILE}.", **cubes) | noise([f"{HOSTILE}.T.400nm.500nm", HOSTILE], width=7, height=5)
    texts = dict.fromkeys([HOSTILE, "emissiveUnits", "polarisationHandedness", "lensTransmission"], HOSTILE)
    return write(tmp_path / f"{HOSTILE}.exr", held, **texts, items=[HOSTILE, "b"])


def test_no_command_lets_a_file_steer_the_terminal(built, subcommands, hostile, tmp_path):
    plain = write(tmp_path / "plain.exr", noise([HOSTILE]))
    (text := tmp_path / "table.csv").write_text(f"{HOSTILE}\n400,1\n410,{HOSTILE}\n420,3\n")
    rests = {
        **dict.fromkeys(["info", "validate"], []),
        **dict.fromkeys(["spectrum", "reradiation", "color"], ["0", "0"]),
        **dict.fromkeys(["convert", "import"], ["out.exr"]),
        **dict.fromkeys(["preview", "plot"], ["out.png", "--layer", "other"]),
        "diff": [hostile],
        **dict.fromkeys(["merge", "average", "assemble"], ["-o", "out.exr"]),
        "uplift": ["out.exr", "--kind", "reflective"],
        "split": ["bands"],
        "export": ["out.hdr"],
    }
    assert sorted(rests) == sorted(subcommands)
    for name, rest in rests.items():
        said = ""
        for inputs in [[hostile], [hostile, "--strict"], [plain], [text], [f"missing{HOSTILE}"], [hostile] * 4]:
            # Bytes, since a text pipe would turn a carriage return into a new line. Forced color keeps escapes in.
            words = [built / "spectral-exr", name, *inputs, *rest]
            done = subprocess.run(words, capture_output=True, cwd=tmp_path, env={"CLICOLOR_FORCE": "1"})
            assert done.returncode in (0, 1, 2)
            said += (done.stdout + done.stderr).decode()
        assert_harmless(said)
        assert r"\u{1b}" in said, name


def test_json_escapes_text_and_gives_it_back_whole(command, hostile):
    info, diff = command("info", hostile, "--json").stdout, command("diff", hostile, hostile, "--json").stdout
    assert_harmless(info + diff)
    [found] = json.loads(info)["parts"]
    assert found["attributes"][HOSTILE]["value"] == found["attributes"]["items"]["value"][0] == HOSTILE
    assert found["layers"][0]["name"] == found["plain_channels"][0]["name"] == HOSTILE
    assert {figure["layer"] for figure in json.loads(diff)["figures"]} == {HOSTILE}


@pytest.mark.parametrize(
    "words", ["plot out.svg", "plot out.svg --show stokes", "preview a.png --band 500 --key out.svg"]
)
def test_text_stays_text_in_svg(command, hostile, tmp_path, words):
    name, *rest = words.split()
    command(name, hostile, *rest, cwd=tmp_path)
    assert_harmless((tmp_path / "out.svg").read_bytes().decode())
    root = ET.parse(tmp_path / "out.svg").getroot()
    assert {node.tag.split("}")[1] for node in root.iter()} <= {"svg", "rect", "line", "polyline", "circle", "text"}
    assert any("\"'<b>&," in text.text for text in root.findall("{*}text"))


@pytest.fixture
def stereo(tmp_path):
    """Two parts: polarized light beside depth, and a tiled fluorescent surface."""
    stokes = [f"S{index}.{nm}nm" for index in range(4) for nm in (450, 550, 650)]
    light = noise(stokes, "f2") | noise(["R", "G", "B", "Z"]) | noise(["id"], "u4")
    surface = noise(
        ["right.T.400nm", "right.T.412,5nm", "right.T.1000nm", "right.T.400nm.1000nm", "right.T.350nm.400nm"]
    )
    windows = {"dataWindow": window(-2, 3, 10, 40), "displayWindow": window(0, 0, 64, 48)}
    first = part(light, "light", polarisationHandedness="left", EV=0.1, samples=64, **windows)
    return (
        write_parts(tmp_path / "in.exr", first, part(surface, "surface", "piz", **tiled(8, 4), **windows)),
        light,
        surface,
    )


def test_info_describes_parts_layers_and_attributes(command, stereo):
    done = command("info", stereo[0])
    expected = """part 0: 10 x 40, scan lines, increasing order, zip
        data window at (-2, 3); display window 64 x 48 at (0, 0)
        main layer: half, with an RGB preview
        polarized (S0 to S3): 3 bands from 450 to 650 nm, every 100 nm
        plain channels: B (float), G (float), R (float), Z (float), id (uint)
        EV (float): 0.1
        polarisationHandedness (string): left
        samples (int): 64
        part 1: 10 x 40, tiles of 8 x 4, increasing order, piz
        layer "right": float, without an RGB preview
        reflective (T): 3 bands from 400 to 1000 nm, unevenly spaced
        re-radiation: 2 pairs"""
    lines = iter(line.strip() for line in done.stdout.splitlines())
    assert [line for line in expected.splitlines() if line.strip() not in lines] == []
    assert done.stderr == ""


def test_info_as_json_has_the_same_facts(command, stereo):
    light, surface = json.loads(command("info", stereo[0], "--json").stdout)["parts"]
    assert light["data_window"] == {"x": -2, "y": 3, "width": 10, "height": 40}
    assert (light["compression"], light["tiles"], surface["tiles"]["width"]) == ("zip", None, 8)
    assert [light["layers"][0][key] for key in ("components", "emissive_nm")] == [
        ["S0", "S1", "S2", "S3"],
        [450, 550, 650],
    ]
    assert [light["attributes"][key] for key in ("EV", "samples")] == [
        {"type": "float", "value": 0.1},
        {"type": "int", "value": 64},
    ]
    assert surface["layers"] == [
        {
            "name": "right",
            "components": ["T"],
            "emissive_nm": [],
            "reflective_nm": [400, 412.5, 1000],
            "pairs_nm": [[350, 400], [400, 1000]],
            "types": ["float"],
            "preview": False,
        }
    ]


def test_info_reads_no_pixels_and_opens_what_other_commands_refuse(command, tmp_path):
    path = write(tmp_path / "in.exr", noise(["R", "G", "B"]))
    path.write_bytes(path.read_bytes()[:-2000])
    done = command("info", path)
    assert "10 x 40" in done.stdout and "not a spectral image" in done.stderr


def test_spectrum_and_reradiation_print_the_stored_samples_exactly(command, stereo):
    path, light, surface = stereo
    stokes = [[nm, *(f"S{index}.{nm}nm" for index in range(4))] for nm in (450, 550, 650)]
    assert table(command("spectrum", path, X, Y)) == ("wavelength_nm,S0,S1,S2,S3", rows(light, stokes))
    entries = [
        [350, 400, "right.T.350nm.400nm"],
        [400, 400, "right.T.400nm"],
        [400, 1000, "right.T.400nm.1000nm"],
        [412.5, 412.5, "right.T.412,5nm"],
        [1000, 1000, "right.T.1000nm"],
    ]
    for choice in [["--layer", "right"], ["--part", 1]]:
        assert table(command("reradiation", path, X, Y, *choice)) == ("in_nm,out_nm,value", rows(surface, entries))
    assert "has no T" in command("reradiation", path, X, Y, status=1).stderr
    assert "outside the image of 10 x 40" in command("spectrum", path, 10, 0, status=1).stderr


def test_spectrum_leaves_cells_empty_where_grids_differ_and_spells_any_float(command, tmp_path):
    held = flat({"S0.400nm": 1e-42, "S0.500nm": -3e38, "T.500nm": np.inf, "T.600nm": 0.1})
    expected = [[400, "S0.400nm", None], [500, "S0.500nm", "T.500nm"], [600, None, "T.600nm"]]
    assert table(command("spectrum", write(tmp_path / "in.exr", held), X, Y)) == (
        "wavelength_nm,S0,T",
        rows(held, expected),
    )
