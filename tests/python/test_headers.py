"""Headers that are written open in OpenEXR, and those of other programs are kept in step with their samples."""

import ctypes
import struct
import zlib

import exr_bytes
import exr_oracle as exr
import numpy as np
import pytest
from c_api import Refusal
from exr_bytes import integers
from exr_oracle import BANDS, assert_same_bits

RGB = ["R", "G", "B"]
CHANNEL = b"c\0" + integers(1, 0, 1, 1)
#: An ID manifest of no channel groups: its version, an empty list of strings, the length of a table, and the groups.
MANIFEST = integers(0, 0, 0, 0)

#: For each type, a value that OpenEXR accepts, and values that one of its versions from 3.1 to 3.5 does not.
VALUES = {
    "keycode": (integers(0, 0, 0, 0, 0, 4, 64), [bytes(28), integers(100, 0, 0, 0, 0, 4, 64)]),
    "bytes": (integers(2) + b"ab" + b"data", [b"", b"abc", b"data without a hint", integers(-1)]),
    "idmanifest": (struct.pack("<Q", len(MANIFEST)) + zlib.compress(MANIFEST), [bytes(4), bytes(9), b"\xff" * 12]),
    "envmap": (b"\1", [b"\2", b""]),
    "preview": (integers(1, 1, 7), [integers(0, 0), integers(2, 1, 7), integers(2**30, 4)]),
    "compression": (b"\3", [b"\x20"]),
    "lineOrder": (b"\2", [b"\3"]),
    "tiledesc": (integers(8, 8) + b"\x11", [integers(8, 8) + b"\3", integers(8, 8) + b"\x20"]),
    "chlist": (CHANNEL + b"\0", [b"x\0", CHANNEL + b"\0\0", CHANNEL * 2 + b"\0"]),
}


def set_raw(sxr, header, kind, value):
    sxr.header_set_raw(header, "extra", kind, np.frombuffer(value, "u1"), len(value))


@pytest.mark.parametrize("kind", VALUES)
def test_only_values_that_openexr_accepts_can_be_set(sxr, tmp_path, kind):
    good, bad = VALUES[kind]
    with sxr.header(2, 2, [500]) as header:
        set_raw(sxr, header, kind, good)
        for value in bad:
            with pytest.raises(Refusal, match=f"no {kind}"):
                set_raw(sxr, header, kind, value)
        sxr.save(tmp_path / "a.exr", header, *sxr.buffers({sxr.S0: np.ones((2, 2, 1), "f4")}), None)
    assert exr_bytes.parse(tmp_path / "a.exr")[0].attributes[b"extra"] == (kind.encode(), good)
    assert (exr.read(tmp_path / "a.exr")["S0.500nm"] == 1).all()


def test_a_rewrite_leaves_out_what_keeps_openexr_from_opening_the_file(command, tmp_path):
    broken = {b"keyCode": (b"keycode", bytes(28)), b"pixelAspectRatio": (b"float", bytes(4))}
    source = exr_bytes.set_attributes(exr.write(tmp_path / "in.exr", exr.noise(BANDS), owner="me"), broken)
    warnings = command("convert", source, tmp_path / "out.exr").stderr
    assert "keyCode" in warnings and "pixelAspectRatio" in warnings
    header = exr.header(tmp_path / "out.exr")
    assert "keyCode" not in header and (header["owner"], header["pixelAspectRatio"]) == ("me", 1)
    assert_same_bits(exr.read(tmp_path / "out.exr"), exr.noise(BANDS))


@pytest.mark.parametrize(("asked", "written"), [(13377, (13377, 13377)), (13378, (10, 40))])
def test_tiles_whose_full_size_openexr_3_1_refuses_are_cut_to_the_image(command, tmp_path, asked, written):
    # A pixel has 12 bytes, and 12 x 13378^2 is the first square above 2^31 - 1.
    source, target = exr.write(tmp_path / "in.exr", exr.noise(BANDS)), tmp_path / "out.exr"
    warnings = command("convert", source, target, "--tiles", asked).stderr
    assert ("OpenEXR 3.1" in warnings) == (asked not in written)
    tiles = exr.header(target)["tiles"]
    assert (tiles.xSize, tiles.ySize) == written
    assert_same_bits(exr.read(target), exr.noise(BANDS))


@pytest.mark.parametrize("options", [["--wavelengths", "400:50:700"], ["--preview", "generate", "--conform"]])
def test_plain_rgb_is_the_preview_of_the_default_view(command, tmp_path, options):
    """The names are those that exrmultiview gives. Each view alone, in a file of its own, has the same preview."""
    views = {
        view: exr.noise([f"S0.{view}.{nm}nm" for nm in (450, 550, 650)] + [prefix + color for color in RGB])
        for view, prefix in (("left", ""), ("right", "right."))
    }
    both = exr.write(tmp_path / "both.exr", views["left"] | views["right"], multiView=list(views))
    command("convert", both, both, *options)
    converted = exr.read(both)
    assert "left.R" not in converted
    for channels in views.values():
        alone = exr.write(tmp_path / "alone.exr", dict(zip(BANDS + RGB, channels.values(), strict=True)))
        command("convert", alone, alone, *options)
        for color, name in zip(RGB, list(channels)[3:], strict=True):
            np.testing.assert_array_equal(converted[name], exr.read(alone)[color])
            assert not np.array_equal(converted[name], channels[name])


@pytest.mark.parametrize(
    ("unit", "conforming"), [("W.m^-2.sr^-1.nm^-1", "W.m^-2.sr^-1"), ("W.nm^-1", "W"), ("mW.nm^-1", "mW.nm^-1")]
)
def test_conform_drops_per_nanometre_from_a_unit_of_the_layout(command, tmp_path, unit, conforming):
    path = exr.write(tmp_path / "a.exr", exr.noise(BANDS), emissiveUnits=unit)
    command("convert", path, path, "--conform")
    assert exr.header(path)["emissiveUnits"] == conforming
    assert_same_bits(exr.read(path), exr.noise(BANDS))


def test_a_picture_of_infrared_emission_is_black_for_a_stated_reason(command, tmp_path):
    path = exr.write(tmp_path / "a.exr", exr.noise(["S0.3000nm", "S0.4000nm"]))
    assert "does not see 2500 to 4500 nm" in command("preview", path, tmp_path / "a.png").stderr


def test_a_header_may_be_changed_through_the_names_that_it_lends(sxr):
    with sxr.header(2, 2, [500]) as header:
        for index in range(40):
            sxr.header_set_channel(header, f"aov{index}", sxr.HALF)
        sxr.header_set_bands(header, "late", sxr.REFLECTIVE, np.array([600.0]), 1)
        lend = sxr.library["sxr_header_channel_name"]
        lend.argtypes, lend.restype = [ctypes.c_void_p, ctypes.c_size_t], ctypes.c_void_p
        for _ in range(39):
            sxr.header_set_channel(header, lend(header, 1), sxr.UINT)
            sxr.header_remove_channel(header, lend(header, 1))
        names = [sxr.header_channel_name(header, index) for index in range(sxr.header_channel_count(header))]
        assert names == ["S0.500nm", "aov39", "late.T.600nm"]
        assert [sxr.header_channel_is_spectral(header, name) for name in names] == [1, 0, 1]
        sxr.header_remove_layer(header, "late")
        assert sxr.header_channel_count(header) == 2 and sxr.header_channel_type(header, "aov39") == sxr.HALF
