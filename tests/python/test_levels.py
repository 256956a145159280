"""Generated mip and rip levels, as OpenEXR reads them."""

import ctypes

import exr_bytes
import exr_oracle as exr
import means
import numpy as np
import pytest
from c_api import Refusal
from exr_oracle import BANDS


@pytest.fixture
def path(tmp_path):
    return tmp_path / "image.exr"


def levels(path, width, height, is_rip=False, round_up=False):
    """The channels of each level."""
    exr.copy_chunks(path)
    sizes = exr_bytes.level_sizes(width, height, is_rip, round_up)
    return {level: exr.read_level(path, level, *size) for level, size in sizes.items()}


def spectra(channels):
    return np.stack([channels[name] for name in BANDS], -1)


@pytest.mark.parametrize("kind", ["mip", "rip"])
@pytest.mark.parametrize("width, height, order", [(75, 37, "increasing"), (8, 130, "decreasing"), (1, 5, "increasing")])
def test_every_level_of_every_channel_is_the_area_weighted_mean(command, path, kind, width, height, order):
    size = {"width": width, "height": height}
    channels = exr.noise(BANDS, "f2", **size) | exr.noise(["A", *"RGB"], **size) | exr.noise(["id"], "u4", **size)
    command("convert", exr.write(path, channels), path, "--levels", kind, "--line-order", order)
    assert (exr.header(path)["tiles"].xSize, exr.header(path)["tiles"].ySize) == (64, 64)
    for found in levels(path, width, height, kind == "rip").values():
        means.assert_resized(found, channels)
    assert "smaller levels" not in command("validate", path).stdout


@pytest.mark.parametrize("order", ["increasing", "decreasing"])
def test_many_strips_give_the_same_bytes_at_any_thread_count(command, path, order):
    channels = exr.noise(BANDS, width=701, height=1051)
    exr.write(path, channels, compression="none")
    made = [path.with_name(f"{threads}.exr") for threads in (1, 3)]
    for target in made:
        command("convert", path, target, "--levels", "mip", "--line-order", order, "--threads", target.stem)
    assert made[0].read_bytes() == made[1].read_bytes()
    for found in levels(made[0], 701, 1051).values():
        means.assert_resized(found, channels)


def test_levels_come_from_the_samples_before_they_are_rounded_but_after_they_are_clamped(command, path):
    channels = exr.noise(BANDS, width=37, height=21)
    channels[BANDS[0]][3, 4] = 1e9
    command("convert", exr.write(path, channels), path, "--levels", "mip", "--type", "half", "--clamp")
    for found in levels(path, 37, 21).values():
        means.assert_resized(found, {name: np.minimum(samples, 65504) for name, samples in channels.items()})


def test_nan_reaches_only_the_pixels_that_cover_it(command, path):
    channels = exr.flat(dict.fromkeys(BANDS, 1), width=45, height=23)
    channels[BANDS[1]][11, 20] = np.nan
    command("convert", exr.write(path, channels), path, "--levels", "mip")
    for found in levels(path, 45, 23).values():
        covers = means.resized(np.isnan(channels[BANDS[1]]), *found[BANDS[1]].shape[::-1]) > 1e-9
        np.testing.assert_array_equal(found[BANDS[1]], np.where(covers, np.nan, 1))


def test_a_lat_long_map_keeps_its_mean_by_solid_angle(command, path):
    channels = {
        name: values * np.arange(25, dtype="f4")[:, None] ** 2
        for name, values in exr.noise(BANDS, "f4", 50, 25).items()
    }
    exr_bytes.set_attributes(exr.write(path, channels), {b"envmap": (b"envmap", b"\0")})
    command("convert", path, path, "--levels", "mip")
    wanted = np.tensordot(means.areas(50, 25, True), spectra(channels), 2)
    for level, found in levels(path, 50, 25).items():
        samples = spectra(found)
        np.testing.assert_allclose(np.tensordot(means.areas(*samples.shape[1::-1], True), samples, 2), wanted, 1e-7)
        assert level == (0, 0) or np.array_equal(samples[:, 0], samples[:, -1])


def test_levels_can_be_dropped(command, path):
    stored = exr.write_levels(path, BANDS, 40, 30, False, False)
    assert "levels" in command("convert", path, path, "--levels", "mip", "--tiles", 0, status=1).stderr
    command("convert", path, path, "--levels", "none", "--tiles", 0)
    assert "tiles" not in exr.header(path)
    exr.assert_same_bits(exr.read(path), stored[0, 0])


def test_commands_show_the_level_that_is_named(command, path):
    stored = exr.write_levels(path, BANDS, 40, 6, True, False)
    for word, level in [("1", (1, 1)), ("3,0", (3, 0)), ("4", (4, 2))]:
        _, rows = exr.table(command("spectrum", path, 1, 0, "--level", word))
        assert [row[1] for row in rows] == list(spectra(stored[level])[0, 1])
    picture = path.with_name("picture.exr")
    command("preview", path, picture, "--level", 1, "--band", 550, "--exposure", 0)
    np.testing.assert_array_equal(exr.read(picture)["G"], stored[1, 1][BANDS[1]])
    assert "outside the level of 20 x 3" in command("color", path, 20, 0, "--level", 1, status=1).stderr
    assert "no level" in command("plot", path, path.with_suffix(".svg"), "--level", 6, status=1).stderr


@pytest.mark.parametrize("how", ["save", "image", "buckets"])
def test_the_c_api_generates_levels_and_their_previews(sxr, path, how):
    channels = exr.noise(BANDS, width=21, height=19)
    film = spectra(channels)
    with sxr.header(21, 19, [450, 550, 650]) as header:
        sxr.header_set_tiles(header, 8, 8, sxr.LEVELS_RIP_ROUND_UP)
        if how == "save":
            sxr.save(path, header, *sxr.buffers({sxr.S0: film}), None)
        elif how == "image":
            with sxr.owned("image_new", header) as image:
                ctypes.memmove(sxr.result("image_edit_samples", image, 0, None, sxr.S0), film.ctypes.data, film.nbytes)
                sxr.image_save(image, path, None)
        else:
            with sxr.owned(
                "writer_open", path, [header], 1, sxr.struct("write_options", flags=sxr.WRITE_MAKE_LEVELS)
            ) as writer:
                with pytest.raises(Refusal, match="full resolution alone"):
                    sxr.writer_write(writer, sxr.struct("region", level_x=1), *sxr.buffers({sxr.S0: film}))
                for x, y in [(11, 10), (0, 0), (0, 10), (11, 0)]:
                    bucket = film[y : y + 10, x : x + 11].astype("f8")
                    region = sxr.struct("region", x=x, y=y, width=bucket.shape[1], height=bucket.shape[0])
                    sxr.writer_write(writer, region, *sxr.buffers({sxr.S0: bucket}))
                sxr.writer_finish(writer)
    found = levels(path, 21, 19, True, True)
    for level in found.values():
        means.assert_resized(level, channels)
        np.testing.assert_allclose(level["G"].mean(dtype="f8"), found[0, 0]["G"].mean(dtype="f8"), 1e-5)


def test_an_edit_leaves_stale_levels_which_a_save_and_validate_tell_of(sxr, command, path):
    command("convert", exr.write(path, exr.noise(BANDS)), path, "--levels", "mip")

    def edit(image):
        ctypes.c_float.from_address(sxr.result("image_edit_samples", image, 0, None, sxr.S0)).value = 0.9

    for flags, is_stale in [(0, True), (sxr.WRITE_MAKE_LEVELS, False)]:
        with sxr.owned("report_new") as report, sxr.owned("image_load", path, None) as image:
            edit(image)
            sxr.image_save(image, path, sxr.struct("write_options", flags=flags, report=report))
            assert sxr.report_count(report) == is_stale
        assert ("note: " in command("validate", path).stdout) == is_stale
    means.assert_resized(exr.read_level(path, (1, 1), 5, 20), exr.read_level(path, (0, 0), 10, 40))


def test_levels_from_another_filter_are_noted_only_if_they_are_far_off(command, path):
    def notes(make_level):
        image, parts = exr.noise(BANDS, width=64, height=32), {}
        for level, (width, height) in exr_bytes.level_sizes(64, 32, False, False).items():
            step = 2 ** level[0]
            channels = {name: make_level(values[::step, ::step], level[0]) for name, values in image.items()}
            assert channels[BANDS[0]].shape == (height, width)
            [parts[level]] = exr_bytes.parse(exr.write(path, channels, wrapmodes="clamp,clamp", **exr.tiled(16, 16)))
        exr_bytes.build(path, [exr_bytes.stack_levels(parts, False, False)])
        return command("validate", path).stdout

    assert "note" not in notes(lambda picked, _: picked.copy())
    assert "in level [1, 1], level [2, 2];" in notes(lambda picked, halvings: picked * (halvings == 0))
