"""`import` of text, Labsphere matrices and plain channels, checked with OpenEXR."""

import exr_oracle
import numpy as np
import pytest
from exr_files import bits, read_exr, write_exr


@pytest.fixture
def imported(command, tmp_path):
    """Imports a file, or the bytes of one; returns the attributes, the channels and the warnings."""

    def run(source, *flags):
        if isinstance(source, bytes):
            (tmp_path / "input").write_bytes(source)
            source = tmp_path / "input"
        warnings = command("import", source, tmp_path / "out.exr", *flags).stderr
        return *read_exr(tmp_path / "out.exr"), warnings

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_table_becomes_a_row_of_named_pixels(imported, encoding):
    text = "Wellenlänge [µm];Reflexion grün;Reflexion weiß\r\n0,5;0,25;1\r\n0,4505;0,125;0,75\r\n"
    attributes, channels, warnings = imported(text.encode(encoding), "--preview", "none")
    assert (channels["T.450,5nm"].tolist(), channels["T.500nm"].tolist()) == ([[0.125, 0.75]], [[0.25, 1]])
    assert (attributes["spectrumNames"], warnings) == (["Reflexion grün", "Reflexion weiß"], "")


def test_what_is_assumed_is_said(imported):
    assert "--kind" in imported(b"400,1\n500,2")[2]
    assert "--scale 0.01" in imported(b"400,25\n500,50", "--kind", "reflective")[2]
    assert imported(b"400,25\n500,50", "--kind", "reflective", "--scale", 0.01)[1]["T.500nm"] == 0.5


def test_windows_text_keeps_its_micrometres(imported):
    assert imported("wavelength (µm);Power µm\n0,5;2\n".encode("cp1252"), "--preview", "none")[2] == ""


def test_the_kind_chooses_among_the_quantities_of_a_table(imported):
    text = b"nm,Counts,Radiance,Reflectance (%)\n400,900,3,25\n500,800,4,50\n"
    _, channels, warnings = imported(text)
    assert channels["T.500nm"].tolist() == [[0.5]] and "Counts" in warnings
    assert imported(text, "--kind", "emissive")[1]["S0.500nm"].tolist() == [[4]]


def test_cgats_samples_become_named_pixels(imported):
    text = (
        b'CTI3\r\nDEVICE_CLASS "OUTPUT"\r\nSPECTRAL_START_NM "400"\r\nSPECTRAL_END_NM "405"\r\nBEGIN_DATA_FORMAT\r\n'
        b"SAMPLE_NAME RGB_R SPEC_400 SPEC_403 SPEC_405\r\nEND_DATA_FORMAT\r\nBEGIN_DATA\r\n"
        b'"dark skin" 200 10 25\t30\r\nsky 100 40 50 60\r\nEND_DATA\r\n'
    )
    attributes, channels, _ = imported(text)
    assert (attributes["spectrumNames"], channels["T.402,5nm"].tolist()) == (["dark skin", "sky"], [[0.25, 0.5]])


def test_text_may_come_through_a_pipe(command, tmp_path):
    command("import", "/dev/stdin", tmp_path / "out.exr", "--unit", "angstrom", input="4000 1.5\n5000 2.5\n")
    assert read_exr(tmp_path / "out.exr")[1]["S0.500nm"] == 2.5


def test_a_refusal_cannot_steer_the_terminal_and_keeps_the_old_file(command, tmp_path):
    (tmp_path / "in.csv").write_text("400,1\n410,\x1b[2J\n420,1\n")
    old = write_exr(tmp_path / "out.exr", planes("Y")).read_bytes()
    message = command("import", tmp_path / "in.csv", tmp_path / "out.exr", status=1).stderr
    assert "in.csv: line 2" in message and "\x1b" not in message
    assert (tmp_path / "out.exr").read_bytes() == old


def test_measured_data_is_never_written_over(command, tmp_path):
    (tmp_path / "in.csv").write_text("400,1\n500,2\n")
    assert "not replaced" in command("import", tmp_path / "in.csv", tmp_path / "in.csv", status=1).stderr
    assert (tmp_path / "in.csv").read_text() == "400,1\n500,2\n"

    command("import", tmp_path / "in.csv", tmp_path / "sky.exr")
    (tmp_path / "sky.hdr").write_text("#?RADIANCE\n")
    assert "not replaced" in command("export", tmp_path / "sky.exr", tmp_path / "sky.img", status=1).stderr


def test_a_labsphere_matrix_has_emission_in_its_rows(imported):
    text = b"BFC-450 Matrix File\nr:c:\t390\t400\t410\n400\t0.125\t0.5\t0.01\n410\t-0.02\t0.25\t0.75\nEOD\n"
    _, channels, warnings = imported(text, "--preview", "none")
    expected = {"T.400nm": 0.5, "T.410nm": 0.75, "T.390nm.400nm": 0.125, "T.390nm.410nm": 0, "T.400nm.410nm": 0.25}
    assert {name: samples.item() for name, samples in channels.items()} == expected
    assert "2 entries" in warnings


def planes(*names):
    random = np.random.default_rng(2)
    return {name: random.random((20, 7)).astype("float16") for name in names}


def test_plain_channels_become_bands_in_natural_order_and_the_rest_is_kept(imported, tmp_path):
    given = planes("C1", "C2", "C10", "R", "G", "B", "depth") | {"id": np.full((20, 7), 2**32 - 1, "uint32")}
    source = write_exr(tmp_path / "in.exr", given, owner="us", compression="piz")
    flags = ["--kind", "emissive", "--channels", "C*", "--wavelengths", "400:50:500"]
    attributes, channels, warnings = imported(source, *flags)
    names = {"C1": "S0.400nm", "C2": "S0.450nm", "C10": "S0.500nm"}
    assert bits(channels) == bits({names.get(name, name): samples for name, samples in given.items()})
    np.testing.assert_array_equal(channels["G"], given["G"])
    assert (attributes["owner"], attributes["spectralLayoutVersion"], warnings) == ("us", "1.0", "")


def test_mip_levels_are_imported_too(imported, tmp_path):
    levels = exr_oracle.write_levels(tmp_path / "in.exr", ["w400nm", "w500nm"], 40, 24, is_rip=False, round_up=False)
    imported(tmp_path / "in.exr", "--kind", "emissive")
    level = exr_oracle.read_level(tmp_path / "out.exr", (1, 1), 20, 12)
    np.testing.assert_array_equal(level["S0.500nm"], levels[1, 1]["w500nm"])


@pytest.mark.parametrize(
    ("names", "flags"),
    [
        (["w420nm", "w560nm"], []),
        (["band1_420", "band2_560"], []),
        (["violet_425", "green_555"], ["--wavelengths", "420,560"]),
        (["violet", "green"], ["--wavelengths", "420,560", "--channels", "violet,green"]),
    ],
)
def test_names_give_wavelengths_or_their_order(imported, tmp_path, names, flags):
    given = planes(*names, "A")
    channels = imported(write_exr(tmp_path / "in.exr", given), "--kind", "reflective", *flags)[1]
    assert bits(channels) == bits({"T.420nm": given[names[0]], "T.560nm": given[names[1]], "A": given["A"]})


@pytest.mark.parametrize(
    ("names", "flags", "cause"),
    [
        (["R", "G", "B"], [], "no spectrum can be recovered"),
        (["C1", "C2"], [], "--wavelengths"),
        (["C1", "C2"], ["--channels", "D*"], "the channels are C1, C2"),
        (["C1", "C2"], ["--wavelengths", "400:10:420"], "3 wavelengths are given for 2 channels"),
        (["a.400nm", "b.400nm"], [], "both at 400"),
    ],
)
def test_channels_that_cannot_be_placed_are_refused(command, tmp_path, names, flags, cause):
    source = write_exr(tmp_path / "in.exr", planes(*names))
    assert cause in command("import", source, tmp_path / "out.exr", *flags, status=1).stderr
    assert not (tmp_path / "out.exr").exists()
