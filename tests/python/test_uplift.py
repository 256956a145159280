"""`uplift` against colour-science."""

import struct
import zlib

import colors
import colour
import exr_oracle as exr
import numpy as np
import png
import pytest
import tifffile
from exr_files import write_exr

NM = np.arange(380, 781, 10)
SOME = np.array([[0.5, 0.2, 0.1], [0.18, 0.18, 0.18], [0.1, 0.3, 0.6], [0.3, 0.5, 0.2]], "f4")
BYTES = np.array([[200, 120, 90, 0], [3, 9, 5, 77], [90, 140, 210, 255]], "u1")


def write_rgb(path, rgb, prefix="", others=None, **attributes):
    channels = {prefix + name: np.array(rgb, "f4")[None, :, axis] for axis, name in enumerate("RGB")}
    return write_exr(path, channels | (others or {}), **attributes)


def chromaticities(space):
    space = colour.RGB_COLOURSPACES[colors.SPACES.get(space, space)]
    return tuple(float(value) for value in [*space.primaries.flat, *space.whitepoint])


@pytest.fixture
def uplift(command, tmp_path):
    """Runs the command, and gives its warnings, the channels of the result, their spectra and their XYZ."""

    def run(source, *flags, kind="reflective", nm=NM):
        done = command("uplift", source, tmp_path / "out.exr", "--kind", kind, *flags)
        done.channels, is_light = exr.read(tmp_path / "out.exr"), kind == "emissive"
        bands = [done.channels[f"{'S0' if is_light else 'T'}.{center}nm"].ravel() for center in nm]
        done.spectra = np.stack(bands, -1).astype(float)
        done.xyz = colors.xyz_of_bands(done.spectra, nm, is_light)
        return done

    return run


@pytest.mark.parametrize("kind", ["reflective", "unbounded", "emissive"])
def test_the_srgb_cube_comes_back(uplift, tmp_path, kind):
    cube = colors.cube(12)
    done = uplift(write_rgb(tmp_path / "in.exr", cube), kind=kind)
    error = colors.delta_e(done.xyz, colors.xyz_of_rgb(cube))
    assert error.mean() < 0.05 and error.max() < 0.2 and not done.stderr
    assert done.spectra.min() >= 0 and (kind != "reflective" or done.spectra.max() <= 1)


def test_gray_is_flat_or_d65_and_takes_a_scale(uplift, tmp_path):
    grays = np.array([0, 1e-9, 0.18, 1], "f4")
    source = write_rgb(tmp_path / "in.exr", np.repeat(grays[:, None], 3, 1))
    assert (uplift(source).spectra == grays[:, None]).all()
    np.testing.assert_allclose(uplift(source, "--scale", 7, kind="unbounded").spectra[:, 9], 7 * grays, 1e-6)
    light = uplift(source, "--scale", 106.857, kind="emissive")
    np.testing.assert_allclose(light.xyz[:, 1], 106.857 * grays, 1e-4)
    d65 = np.array([colors.D65[abs(colors.FINE - nm) < 5].mean() for nm in NM[:-1]])
    np.testing.assert_allclose(light.spectra[3, :-1] / d65, light.spectra[3, 0] / d65[0], 1e-4)


def test_a_very_dark_or_bright_color_keeps_its_hue(uplift, tmp_path):
    for kind, size in [("reflective", 1e-7), ("unbounded", 1e12), ("emissive", 1e-20)]:
        done = uplift(write_rgb(tmp_path / "in.exr", SOME * size), kind=kind)
        np.testing.assert_allclose(done.xyz / size, colors.xyz_of_rgb(SOME), 3e-3)


@pytest.mark.parametrize(
    ("space", "attributes", "flags"),
    [
        ("rec2020", {"chromaticities": chromaticities("rec2020")}, []),
        ("acescg", {"colorInteropID": "lin_ap1_scene"}, []),
        ("aces2065-1", {"chromaticities": chromaticities("aces2065-1"), "colorInteropID": "lin_ap0_scene"}, []),
        ("Display P3", {"colorInteropID": "lin_p3d65_scene"}, []),
        ("acescg", {"colorInteropID": "studio_linear"}, ["--space", "acescg"]),
    ],
)
def test_labels_are_honored_and_do_not_outlive_the_colors(uplift, tmp_path, space, attributes, flags):
    source = write_rgb(tmp_path / "in.exr", SOME, owner="us", EV=3.0, **attributes)
    done = uplift(source, *flags)
    assert colors.delta_e(done.xyz, colors.xyz_of_rgb(SOME, space)).max() < 0.05
    preview = np.stack([done.channels[name][0] for name in "RGB"], -1)
    assert colors.delta_e(colors.xyz_of_rgb(preview), done.xyz).max() < 0.05
    header = exr.header(tmp_path / "out.exr")
    assert header["owner"] == "us" and not set(attributes) & set(header)


def test_bad_colors_have_defined_spectra_and_counts(uplift, tmp_path):
    bad = [[np.nan, 0.2, 0.3], [0.1, -np.inf, 0.3], [-0.1, 0.2, 0.3], [2, 2, 2], [np.inf, np.inf, np.inf]]
    done = uplift(write_rgb(tmp_path / "in.exr", bad))
    mended = [[0, 0.2, 0.3], [0.1, 0, 0.3], [0, 0.2, 0.3], [1, 1, 1], [1, 1, 1]]
    assert colors.delta_e(done.xyz, colors.xyz_of_rgb(mended)).max() < 0.05
    for count in ["3 colors are not finite", "1 color is negative", "2 colors are out of the gamut"]:
        assert count in done.stderr
    assert uplift(tmp_path / "in.exr", kind="unbounded").spectra[4, 0] == 65504


def test_a_color_that_no_reflectance_has_goes_to_the_nearest(uplift, tmp_path):
    outside = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [1, 0, 1], [1.5, 1.2, 0.3]])
    done = uplift(write_rgb(tmp_path / "in.exr", outside), "--space", "acescg")
    assert "6 colors are out of the gamut" in done.stderr
    # The most saturated reflectances are 1 on one range of wavelengths and 0 elsewhere, or the reverse.
    sums = np.cumsum(colors.xyz_of_spectra(np.eye(len(colors.FINE)), False), 0)[::4]
    boxes = (sums[None] - sums[:, None])[np.triu_indices(len(sums))]
    for found, wanted in zip(done.xyz, colors.xyz_of_rgb(outside, "acescg"), strict=True):
        least = colors.delta_e(np.concatenate([boxes, sums[-1] - boxes]), wanted, "CIE 1976").min()
        assert colors.delta_e(found, wanted, "CIE 1976") < 1.05 * least + 0.5


def test_other_bands_are_solved_for_and_too_narrow_ones_warn(uplift, tmp_path):
    source = write_rgb(tmp_path / "in.exr", SOME)
    coarse = uplift(source, "--wavelengths", "400:50:750", nm=np.arange(400, 751, 50))
    assert colors.delta_e(coarse.xyz, colors.xyz_of_rgb(SOME)).max() < 0.05 and not coarse.stderr
    narrow = uplift(source, "--wavelengths", "500:10:600", nm=NM[12:23])
    assert "too narrow" in narrow.stderr
    np.testing.assert_allclose(narrow.spectra, uplift(source).spectra[:, 12:23], atol=3e-3)


def test_a_layer_keeps_its_alpha_and_the_channels_that_are_no_colors(uplift, tmp_path):
    kept = exr.noise(["paint.A"], "f2", 4, 1) | exr.noise(["id"], "u4", 4, 1)
    others = kept | exr.noise(["rust.R", "rust.G", "rust.B"], "f4", 4, 1)
    done = uplift(write_rgb(tmp_path / "in.exr", SOME, "paint.", others), "--layer", "paint")
    assert colors.delta_e(done.xyz, colors.xyz_of_rgb(SOME)).max() < 0.05
    assert "rust.R" in done.stderr and "rust.R" not in done.channels
    exr.assert_same_bits({"paint.A": done.channels["A"], "id": done.channels["id"]}, kept)


def test_every_level_and_every_strip_gets_its_own_colors(command, tmp_path):
    source, target = tmp_path / "in.exr", tmp_path / "out.exr"
    levels = exr.write_levels(source, ["Y"], 40, 300, False, False, **dict.fromkeys(exr.LAYOUT))
    # So many bands take several strips.
    command("uplift", source, target, "--kind", "unbounded", "--wavelengths", "380:1:780", "--compression", "none")
    for level in [(0, 0), (3, 3)]:
        gray = levels[level]["Y"]
        np.testing.assert_array_equal(exr.read_level(target, level, *gray.shape[::-1])["T.555nm"], gray)


def write_png(path, *chunks):
    """Three pixels with alpha, and further chunks, each as a name and its data."""
    png.from_array([BYTES.ravel()], "RGBA").save(path)
    whole = path.read_bytes()
    pack = struct.Struct(">I").pack
    extra = b"".join(pack(len(data)) + name + data + pack(zlib.crc32(name + data)) for name, data in chunks)
    path.write_bytes(whole[:33] + extra + whole[33:])
    return path


def fixed(*values):
    return struct.pack(f">{len(values)}i", *(round(65536 * value) for value in values))


def icc(space, curve):
    """A profile of primaries and one tone curve."""
    space, d50 = colour.RGB_COLOURSPACES[space], [0.3457, 0.3585]
    primaries = colour.RGB_to_XYZ(np.eye(3), space, d50, "Bradford")
    tags = {bytes([name]) + b"XYZ": b"XYZ \0\0\0\0" + fixed(*xyz) for name, xyz in zip(b"rgb", primaries, strict=True)}
    tags |= {bytes([name]) + b"TRC": curve for name in b"rgb"}
    table, data = b"", b""
    for name, tag in tags.items():
        table += name + struct.pack(">II", 132 + 12 * len(tags) + len(data), len(tag))
        data += tag
    return bytes(128) + struct.pack(">I", len(tags)) + table + data


SRGB_FORMULA = b"para\0\0\0\0\0\3\0\0" + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
SQUARES = b"curv\0\0\0\0\0\0\1\0" + np.round(65535 * np.linspace(0, 1, 256) ** 2).astype(">u2").tobytes()
REC2020_POINTS = struct.pack(">8I", *(round(1e5 * value) for value in np.roll(chromaticities("rec2020"), 2)))


@pytest.mark.parametrize(
    ("chunks", "flags", "space", "decode"),
    [
        ([], [], "srgb", colour.cctf_decoding),
        ([], ["--transfer", "linear"], "srgb", np.array),
        ([(b"gAMA", struct.pack(">I", 45455))], [], "srgb", colour.cctf_decoding),
        ([(b"gAMA", struct.pack(">I", 50000)), (b"cHRM", REC2020_POINTS)], [], "rec2020", np.square),
        ([(b"cICP", bytes([12, 8, 0, 1]))], [], "Display P3", np.array),
        (
            [(b"iCCP", b"p\0\0" + zlib.compress(icc("Display P3", SRGB_FORMULA)))],
            [],
            "Display P3",
            colour.cctf_decoding,
        ),
    ],
)
def test_a_png_image_is_decoded_as_it_is_labeled(uplift, tmp_path, chunks, flags, space, decode):
    done = uplift(write_png(tmp_path / "in.png", *chunks), *flags)
    assert colors.delta_e(done.xyz, colors.xyz_of_rgb(decode(BYTES[:, :3] / 255), space)).max() < 0.05
    np.testing.assert_allclose(done.channels["A"][0], BYTES[:, 3] / 255, 1e-6)
    assert not done.stderr


def test_a_tiff_image_may_be_float_or_gray_or_have_a_profile(uplift, tmp_path):
    source, words = tmp_path / "in.tif", BYTES[None, :, :3].astype("u2") * 257
    for samples, options, expected in [
        (SOME[None], {"photometric": "rgb"}, colors.xyz_of_rgb(SOME)),
        (BYTES[None, :, 0], {}, colors.xyz_of_rgb(colour.cctf_decoding(BYTES[:, [0, 0, 0]] / 255))),
        (
            words,
            {"photometric": "rgb", "iccprofile": icc("Adobe RGB (1998)", SQUARES)},
            colors.xyz_of_rgb((words[0] / 65535) ** 2, "Adobe RGB (1998)"),
        ),
    ]:
        tifffile.imwrite(source, samples, **options)
        assert colors.delta_e(uplift(source).xyz, expected).max() < 0.05


def test_what_cannot_be_read_rightly_is_refused_and_nothing_is_replaced(command, tmp_path):
    target, picture = tmp_path / "out.exr", write_png(tmp_path / "in.png")
    spectral = exr.write(tmp_path / "spectral.exr", exr.noise([*exr.BANDS, "R", "G", "B"]))
    for source, cause in [
        (write_rgb(tmp_path / "label.exr", SOME, colorInteropID="studio_log"), "studio_log"),
        (write_png(tmp_path / "pq.png", (b"cICP", bytes([9, 16, 0, 1]))), "tone curve"),
        (write_png(tmp_path / "icc.png", (b"iCCP", b"p\0\0" + zlib.compress(icc("sRGB", SQUARES)[:200]))), "ICC"),
        (write_exr(tmp_path / "depth.exr", exr.noise(["Z"])), "no channels R, G and B"),
        (spectral, "spectra already"),
    ]:
        assert cause in command("uplift", source, target, "--kind", "reflective", status=1).stderr
    assert not target.exists()
    before = picture.read_bytes()
    command("uplift", write_rgb(tmp_path / "in.exr", SOME), picture, "--kind", "reflective", status=1)
    assert picture.read_bytes() == before


def test_the_error_for_an_rgb_file_points_to_uplift(command, tmp_path):
    source = write_rgb(tmp_path / "in.exr", SOME)
    for words in [("spectrum", source, 0, 0), ("import", source, tmp_path / "out.exr")]:
        message = command(*words, status=1).stderr
        assert "spectral-exr uplift" in message and "spectral-exr import" not in message
