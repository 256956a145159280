"""The rules of the layout, on files that OpenEXR wrote and files that it reads."""

import json

import exr_bytes
import exr_oracle as exr
import numpy as np
import OpenEXR
import pytest
from c_api import Refusal
from exr_oracle import BANDS, X, Y, assert_same_bits, band_table, rows, table

POLARIZED = {"polarisationHandedness": "left"}
T_BANDS = ["T.400nm", "T.500nm", "T.1000nm"]
DIAGONAL = [[400, 400, "T.400nm"], [500, 500, "T.500nm"], [1000, 1000, "T.1000nm"]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "image.exr"


def names_in(cells):
    return [cell for row in cells for cell in row if isinstance(cell, str)]


#: The heading of `spectrum`, its rows with the channel that each cell comes from, and more attributes.
CONFORMING = {
    "six zero decimals, as ART and the paper write": (
        "S0",
        [[400, "S0.400,000000nm"], [412.5, "S0.412,500000nm"]],
        {"samplesPerPixel": "256", "EV": 0.0},
    ),
    "one band": ("T", [[550, "T.550nm"]], {"emissiveUnits": None}),
    "bands sort by value and not by text": ("S0", [[90, "S0.90nm"], [380, "S0.380nm"], [1000, "S0.1000nm"]], {}),
    "uneven bands": ("T", [[400, "T.400nm"], [401.25, "T.401,25nm"], [700, "T.700nm"]], {}),
    "infrared": ("T", [[1500, "T.1,5um"], [10600, "T.10,6um"]], {}),
    "exponents, multipliers and frequencies": (
        "S0",
        [[400, "S0.4e-7m"], [450, "S0.450000pm"], [500, "S0.0,5um"], [550, "S0.5,5E+2nm"], [599.584916, "S0.500THz"]],
        {},
    ),
    "emission and reflectance on two grids": (
        "S0,T",
        [[400, "S0.400nm", None], [450, None, "T.450nm"], [500, "S0.500nm", "T.0,5um"]],
        {},
    ),
    "Stokes components match by value": (
        "S0,S1,S2,S3",
        [
            [500, "S0.500nm", "S1.0,5um", "S2.500,00001nm", "S3.5e2nm"],
            [600, "S0.600nm", "S1.600,0nm", "S2.6e-7m", "S3.600nm"],
        ],
        POLARIZED,
    ),
    "curves with signs, with and without the last semicolon, and a filter matched by value": (
        "S0",
        [[500, "S0.500nm"], [600, "S0.600nm"]],
        {"lensTransmission": "400nm:-0.01;700nm:+1;", "cameraResponse": "0.4um:1;7e-7m:.5", "S0.0,5um": "500nm:1;"},
    ),
    "attributes outside the layout are not checked": (
        "S0",
        [[500, "S0.500nm"]],
        {"ev": "high", "S0.R": 3, "Exif:ImageHistory": "400nm:x", "lens": "50 mm"},
    ),
}


@pytest.mark.parametrize("case", CONFORMING)
def test_a_conforming_file_is_read_in_silence(command, path, case):
    heading, cells, attributes = CONFORMING[case]
    channels = exr.noise(names_in(cells) + ["A", "S0.R", "T.x", "S4.500nm", "500nm"])
    done = command("spectrum", exr.write(path, channels, **attributes), X, Y, "--strict")
    assert (table(done), done.stderr) == ((f"wavelength_nm,{heading}", rows(channels, cells)), "")
    assert "broken rule" not in command("validate", path).stdout


@pytest.mark.parametrize("units", ["W", "W.m^-2", "W.sr^-1", "W.m^-2.sr^-1"])
def test_each_unit_of_the_layout_is_known(command, path, units):
    assert command("info", exr.write(path, exr.noise(BANDS), emissiveUnits=units)).stderr == ""


def test_all_twenty_multipliers_are_read(command, path):
    powers = [*range(-24, -2, 3), -2, -1, 1, 2, *range(3, 25, 3)]
    symbols = [*"yzafpnumcd", "da", *"hkMGTPEZY"]
    cells = [[400 + n, f"S0.{400 + n}e{-9 - powers[n]}{symbol}m"] for n, symbol in enumerate(symbols)]
    channels = exr.noise(names_in(cells))
    assert table(command("spectrum", exr.write(path, channels), X, Y))[1] == rows(channels, cells)


@pytest.mark.parametrize("prefix", ["beauty.diffuse", "T.560nm", "S0", "12", "a b,c"])
def test_a_prefix_may_hold_anything(command, path, prefix):
    channels = exr.noise(f"{prefix}.{name}" for name in BANDS)
    done = command("spectrum", exr.write(path, channels), X, Y, "--layer", prefix)
    assert (table(done), done.stderr) == (band_table(channels, f"{prefix}."), "")


def test_the_default_layer_is_the_unprefixed_one_and_else_the_first(command, path):
    prefixed = exr.noise(f"{prefix}.{name}" for prefix in "AB" for name in BANDS)
    assert table(command("spectrum", exr.write(path, prefixed), X, Y)) == band_table(prefixed, "A.")
    channels = prefixed | exr.noise(BANDS)
    assert table(command("spectrum", exr.write(path, channels), X, Y)) == band_table(channels)


@pytest.mark.parametrize(
    "pairs",
    [
        [[400, 500, "T.400nm.500nm"], [400, 1000, "T.400nm.1um"], [500, 1000, "T.0,5um.1000nm"]],
        [[350, 500, "T.350nm.500nm"], [500, 400, "T.500nm.400nm"], [1000, 1200, "T.1000nm.1200nm"]],
    ],
    ids=["the upper triangle", "ultraviolet, anti-Stokes and infrared pairs"],
)
def test_any_set_of_pairs_is_read_and_none_is_a_band(command, path, pairs):
    channels = exr.noise(T_BANDS + names_in(pairs))
    done = command("reradiation", exr.write(path, channels), X, Y)
    assert (table(done), done.stderr) == (("in_nm,out_nm,value", rows(channels, sorted(DIAGONAL + pairs))), "")
    assert table(command("spectrum", path, X, Y)) == ("wavelength_nm,T", rows(channels, [row[1:] for row in DIAGONAL]))


def test_views_are_found_by_name(command, path):
    channels = exr.noise(prefix + name for prefix in ["", "right.", "key.", "key.right."] for name in BANDS)
    exr.write(path, channels, multiView=["left", "right"])
    views = {"": "", "left": "", "right": "right.", "key.left": "key.", "key.right": "key.right."}
    for view, prefix in views.items():
        done = command("spectrum", path, X, Y, "--layer", view)
        assert (table(done), done.stderr) == (band_table(channels, prefix), "")


def test_a_view_may_be_a_part(command, path):
    views = {"left": exr.noise(BANDS), "right": exr.noise(BANDS, "f2")}
    exr.write_parts(path, *(exr.part(channels, f"eye.{view}", view=view) for view, channels in views.items()))
    for view, channels in views.items():
        done = command("spectrum", path, X, Y, "--layer", view)
        assert (table(done), done.stderr) == (band_table(channels), "")


@pytest.mark.parametrize(
    "names",
    [
        ["S0.500nm", "S0.0,5um"],
        ["T.500nm", "T.500,00004nm"],
        ["S1.500nm", "S1.5e2nm", "S0.500nm"],
        ["T.400nm.500nm", "T.0,4um.0,5um", *T_BANDS],
    ],
)
def test_two_channels_at_one_wavelength_are_an_error_that_names_both(command, path, names):
    message = command("spectrum", exr.write(path, exr.noise(names)), X, Y, status=1).stderr
    assert names[0] in message and names[1] in message
    assert names[1] in command("info", path).stderr


def test_bands_a_little_more_than_one_part_in_ten_million_apart_differ(command, path):
    done = command("spectrum", exr.write(path, exr.noise(["T.500nm", "T.500,00006nm"])), X, Y)
    assert [row[0] for row in table(done)[1]] == [500, 500.00006]


@pytest.mark.parametrize("pair", ["T.450nm.500nm", "T.400nm.700nm"])
def test_a_pair_between_two_bands_is_an_error(command, path, pair):
    message = command("reradiation", exr.write(path, exr.noise([*T_BANDS, pair])), X, Y, status=1).stderr
    assert pair in message and "between" in message


@pytest.mark.parametrize(
    "names",
    [["R", "G", "B"], ["S0.R", "S1.R"], ["band1_425", "band2_475"], ["Radiance.C01"], ["w420nm", "w430nm"]],
    ids=["RGB", "Mitsuba's Stokes", "Mitsuba's specfilm", "ISET", "KAIST"],
)
def test_a_file_without_spectra_is_an_error_that_lists_its_channels_and_says_what_to_do(command, sxr, path, names):
    exr.write_parts(path, exr.plain_part(exr.noise(names), ""))
    advice = ["uplift"] if names == ["R", "G", "B"] else ["import", "--wavelengths"]
    for words in [("spectrum", path, X, Y), ("validate", path)]:
        message = command(*words, status=1).stderr
        assert all(word in message for word in [*names, "not a spectral image", *advice])
    with pytest.raises(Refusal) as refusal:
        sxr.result("image_load", path, None)
    assert refusal.value.status == sxr.ERROR_NOT_SPECTRAL


def test_info_tells_what_openexr_wrote(command, path):
    names = ["S0.500nm", *(f"glass.{name}" for name in [*T_BANDS, "T.350nm.500nm"])]
    channels = exr.noise(names, "f2") | exr.noise(["id"], "u4")
    windows = {"dataWindow": exr.window(-3, 4, 10, 40), "displayWindow": exr.window(0, 0, 20, 50)}
    exr.write(path, channels, compression="piz", frame=7, **windows, **exr.tiled(8, 4))
    [part] = json.loads(command("info", path, "--json").stdout)["parts"]
    assert part["data_window"] == {"x": -3, "y": 4, "width": 10, "height": 40}
    assert part["display_window"] == {"x": 0, "y": 0, "width": 20, "height": 50}
    assert (part["compression"], part["tiles"]["width"], part["tiles"]["height"]) == ("piz", 8, 4)
    layers = [[layer[key] for key in ["name", "emissive_nm", "reflective_nm", "pairs_nm"]] for layer in part["layers"]]
    assert layers == [["", [500], [], []], ["glass", [], [400, 500, 1000], [[350, 500]]]]
    assert [(channel["name"], channel["type"]) for channel in part["plain_channels"]] == [("id", "uint")]
    assert part["attributes"]["frame"] == {"type": "int", "value": 7}


def test_by_default_we_write_one_part_of_float_scan_lines_under_zip_with_rgb(command, sxr, path):
    spelled = {90: "90", 1000 / 3: "333,333333", 560.5: "560,5", 1e5: "100000"}
    channels = exr.noise(f"S{index}.{text}nm" for index in range(4) for text in spelled.values())
    film = np.stack(list(channels.values()), axis=-1)
    sxr.save_spectra(path, sxr.POLARIZED, film, 10, 40, np.array(list(spelled)), 4, None)
    found = exr.read(path)
    assert [found.pop(name).dtype for name in "RGB"] == ["f4"] * 3
    assert_same_bits(found, channels)
    header = exr.header(path)
    assert (header["type"], header["compression"]) == (OpenEXR.scanlineimage, OpenEXR.ZIP_COMPRESSION)
    assert {key: header[key] for key in exr.LAYOUT} == exr.LAYOUT
    assert (header["polarisationHandedness"], exr_bytes.flags(path)) == ("right", 2)
    listed = [name for name, _ in exr_bytes.parse(path)[0].channels()]
    assert listed == sorted(listed)
    assert "broken rule" not in command("validate", path).stdout


def test_a_view_is_written_as_a_prefix_with_its_own_preview(sxr, path):
    channels = exr.noise(["S0.550nm", "right.S0.550nm"])
    with sxr.header(10, 40, [550]) as header:
        sxr.header_set_bands(header, "right", sxr.EMISSIVE, np.array([550.0]), 1)
        views = np.array([b"left", b"right"], "S6")
        sxr.header_set_strings(header, "multiView", [views.ctypes.data, views.ctypes.data + 6], 2)
        sxr.save(path, header, *sxr.buffers(channels), None)
    assert exr.header(path)["multiView"] == ["left", "right"]
    assert set(exr.read(path)) == {*channels, *"RGB", "right.R", "right.G", "right.B"}


def test_curves_are_written_with_the_last_semicolon_and_filters_found_by_value(sxr, path):
    exr.write(path, exr.noise(BANDS), **{"S0.0,55um": "0.54um:-0.25;560nm:1"})
    with (
        sxr.owned("reader_open", path, None) as reader,
        sxr.owned("header_copy", sxr.reader_header(reader, 0)) as header,
    ):
        with pytest.raises(Refusal, match="no filter"):
            sxr.result("header_filter", header, None, sxr.S0, 0)
        curve = sxr.result("header_filter", header, None, sxr.S0, 1)
        sxr.header_set_spectrum(header, "lensTransmission", curve)
        sxr.header_set_filter(header, None, sxr.S0, 2, curve)
        sxr.spectrum_free(curve)
        sxr.save(path, header, *sxr.buffers(exr.noise(BANDS)), None)
    header = exr.header(path)
    assert header["lensTransmission"] == header["S0.650nm"] == "540nm:-0.25;560nm:1;"


@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_new_image_gets_the_whole_upper_triangle_unless_it_is_sparse(sxr, path, is_sparse):
    channels = exr.noise([*T_BANDS, "T.400nm.1000nm", "T.350nm.400nm", "T.500nm.400nm"])
    planes = list(channels.values())
    samples = {sxr.T: np.stack(planes[:3], axis=-1), sxr.RERADIATION: np.stack(planes[3:], axis=-1)}
    with sxr.header(10, 40, [400, 500, 1000], "REFLECTIVE") as header:
        sxr.header_set_pairs(header, None, np.array([400.0, 1000, 350, 400, 500, 400]), 3)
        options = sxr.struct("write_options", flags=sxr.WRITE_SPARSE * is_sparse, preview=sxr.PREVIEW_NONE)
        sxr.save(path, header, *sxr.buffers(samples), options)
    zeros = {} if is_sparse else exr.flat({"T.400nm.500nm": 0, "T.500nm.1000nm": 0})
    assert_same_bits(exr.read(path), channels | zeros)
    assert "emissiveUnits" not in exr.header(path)


def test_255_bands_in_full_open_in_openexr_and_more_are_refused_with_a_pointer_to_sparse(sxr, path):
    def save(count, flags=0):
        samples = {sxr.T: np.full((1, 1, count), 0.5, "f4"), sxr.RERADIATION: np.full((1, 1, 1), 0.25, "f4")}
        with sxr.header(1, 1, range(400, 400 + count), "REFLECTIVE") as header:
            sxr.header_set_pairs(header, None, np.array([400.0, 500]), 1)
            sxr.save(path, header, *sxr.buffers(samples), sxr.struct("write_options", flags=flags))

    with pytest.raises(Refusal, match="sparse"):
        save(256)
    assert not path.exists()
    for count, flags, channel_count in [(256, sxr.WRITE_SPARSE, 256 + 1 + 3), (255, 0, 255 * 128 + 3)]:
        save(count, flags)
        channels = exr.read(path)
        assert (len(channels), channels["T.400nm.500nm"][0, 0]) == (channel_count, 0.25)
