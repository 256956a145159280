"""Textures of compact spectra give what the plain spectra would, within the stated bound."""

import ctypes
from contextlib import ExitStack

import exr_oracle
import numpy as np
import pytest
from c_api import Refusal
from test_compact import channels_of, mixtures, names, read_compact

HEIGHT, WIDTH, BOUND = 48, 70, 0.02
PAIRS = [f"T.{low}nm.{high}nm" for high in range(420, 520, 20) for low in range(400, high, 20)]
GROUPS = {
    "stokes": [name for stokes in range(4) for name in names(f"S{stokes}", 5)],
    "T": names("T", 6),
    "pairs": PAIRS,
}
#: The group of each component, and its slots there.
COMPONENTS = {f"S{stokes}": ("stokes", slice(5 * stokes, 5 * stokes + 5)) for stokes in range(4)}
COMPONENTS |= {"T": ("T", slice(0, 6)), "RERADIATION": ("pairs", slice(0, 15))}


@pytest.fixture(scope="module")
def files(command, tmp_path_factory):
    """Stokes vectors that need a large basis, T with a small one and odd pixels, and pairs that are all exact."""
    random, folder = np.random.default_rng(1), tmp_path_factory.mktemp("textures")
    spectra = {
        "stokes": (mixtures(random, 20, materials=13) - 3) * 10 ** random.uniform(-6, 6, (HEIGHT, WIDTH, 1)),
        "T": mixtures(random, 6, materials=2) / 2,
        "pairs": random.random((3, 2, 15)).repeat(16, 0).repeat(35, 1) / 20,
    }
    spectra["T"][[5, 30], [9, 41]] = np.eye(6)[[1, 4]]
    channels = channels_of(mixtures(random, 4), names("S0", 4, "other.")) | exr_oracle.noise(["Z"], "f4", WIDTH, HEIGHT)
    for group, listed in GROUPS.items():
        channels |= channels_of(spectra[group], listed)
    exr_oracle.write(folder / "plain.exr", channels, polarisationHandedness="right")
    command("convert", folder / "plain.exr", folder / "compact.exr", "--compact", BOUND)
    command("convert", folder / "plain.exr", folder / "mip.exr", "--compact", BOUND, "--levels", "mip", "--tiles", 16)
    counts = [list(exr_oracle.header(folder / "compact.exr")[f"compact{group}.counts"]) for group in range(3)]
    assert counts[0][0] > 8 and counts[1][0] < 4 and counts[1][1] == 2 and counts[2] == [0, 6]
    return folder


@pytest.fixture
def texture(sxr):
    with ExitStack() as handles:

        def make(path, function="texture_load", **options):
            before = [handles.enter_context(sxr.owned("cache_new", None))] if function == "texture_open" else []
            source = handles.enter_context(sxr.owned("image_load", path, None)) if function == "texture_new" else path
            return handles.enter_context(sxr.owned(function, *before, source, sxr.struct("texture_options", **options)))

        yield make


def slots(sxr, texture, component, footprints):
    values = np.empty((len(footprints), np.r_[COMPONENTS[component][1]].size), "f4")
    sxr.texture_filter_slots(texture, sxr.constants[component], footprints, len(footprints), values, values.shape[1])
    return values


def group_of(sxr, texture, group, footprints):
    return np.hstack([slots(sxr, texture, name, footprints) for name in COMPONENTS if COMPONENTS[name][0] == group])


def footprints(size):
    random = np.random.default_rng(2)
    return np.hstack([random.random((300, 2)), size * random.normal(size=(300, 4))]).astype("f4")


def is_compact(sxr, texture):
    """A compact texture has no samples to lend."""
    try:
        sxr.texture_texels(texture, sxr.T, 0, ctypes.byref(ctypes.c_void_p()), None, None, None)
    except Refusal as refusal:
        return refusal.status == sxr.ERROR_UNSUPPORTED
    return False


@pytest.mark.parametrize("channel", [None, b"Z"])
def test_a_texel_is_what_the_manuals_decoder_gives(channel, sxr, files, texture):
    listed = (ctypes.c_char_p * 1)(channel)
    plain = {"channels": ctypes.addressof(listed), "channel_count": 1} if channel else {}
    made, decoded = (
        texture(files / "compact.exr", flags=sxr.TEXTURE_NEAREST, **plain),
        read_compact(files / "compact.exr"),
    )
    y, x = np.mgrid[:HEIGHT, :WIDTH].reshape(2, -1)
    centers = np.stack([(x + 0.5) / WIDTH, (y + 0.5) / HEIGHT, *[0 * x] * 4], -1).astype("f4")
    assert is_compact(sxr, made)
    for group, members in GROUPS.items():
        expected = np.stack([decoded[name].ravel() for name in members], -1)
        errors = np.abs(group_of(sxr, made, group, centers) - expected)
        assert np.all(errors <= 1e-5 * np.abs(expected).max(1, keepdims=True))
    means = np.empty(6, "f4")
    sxr.texture_mean(made, sxr.T, means, 6)
    np.testing.assert_allclose(means, [decoded[name].mean() for name in GROUPS["T"]], 1e-4)
    if channel:
        depths = np.empty(len(centers), "f4")
        sxr.texture_filter_slots(made, sxr.CHANNELS, centers, len(centers), depths, 1)
        assert np.array_equal(depths, exr_oracle.read(files / "plain.exr")["Z"].ravel())


@pytest.mark.parametrize("source", ["file", "cache", "plain file", "image"])
def test_a_filtered_look_up_is_within_the_bound_of_the_filtered_lengths(source, sxr, files, texture, tmp_path):
    levels = {"flags": sxr.TEXTURE_MAKE_LEVELS}
    made = {
        "file": lambda: texture(files / "mip.exr"),
        "cache": lambda: texture(files / "mip.exr", "texture_open"),
        "plain file": lambda: texture(files / "plain.exr", compact=BOUND, **levels),
        "image": lambda: texture(files / "plain.exr", "texture_new", compact=BOUND, **levels),
    }[source]()
    assert is_compact(sxr, made) and sxr.texture_level_count(made) == 7
    exact, original, where = (
        texture(files / "plain.exr", **levels),
        exr_oracle.read(files / "plain.exr"),
        footprints(0.02),
    )
    for group, members in GROUPS.items():
        # The length of a mean is at most the mean of the lengths, so this bounds the smaller levels too.
        lengths = np.linalg.norm([original[name] for name in members], axis=0)[..., None].repeat(6, -1)
        path = exr_oracle.write(tmp_path / "lengths.exr", channels_of(lengths, GROUPS["T"]))
        errors = group_of(sxr, made, group, where) - group_of(sxr, exact, group, where).astype("f8")
        assert np.all(np.linalg.norm(errors, axis=1) <= BOUND * slots(sxr, texture(path, **levels), "T", where)[:, 0])


@pytest.mark.parametrize("flags", ["", "TEXTURE_LINEAR_BANDS"])
def test_every_way_of_looking_up_gives_the_same_bits(flags, sxr, files, texture):
    options, where = {"flags": sxr.constants.get(flags, 0)}, footprints(0)
    where[0, :2] = 9.3 / WIDTH, 5.4 / HEIGHT
    nm, uv = np.random.default_rng(3).uniform(400, 480, (len(where), 4)).astype("f4"), where[:, :2].copy()
    for component in (sxr.S2, sxr.T):
        results = np.zeros((6, len(where), 4), "f4")
        for function, (filtered, batched, single) in zip(
            ["texture_load", "texture_open"], [results[:3], results[3:]], strict=True
        ):
            made = texture(files / "mip.exr", function, **options)
            sxr.texture_filter(made, component, where, len(where), nm, 4, filtered)
            sxr.texture_lookup_batch(made, component, uv, len(uv), nm, 4, batched)
            for point, four, values in zip(uv.tolist(), nm, single, strict=True):
                sxr.texture_lookup(made, component, *point, four, 4, values)
        assert np.all(results == results[0]) and np.all(results[0].any(1))


def test_fluorescence_is_that_of_the_expanded_texture(sxr, files, texture):
    compact, floats = texture(files / "mip.exr"), texture(files / "mip.exr", storage=sxr.FLOAT)
    assert not is_compact(sxr, floats)
    where, results = footprints(0.02), np.empty((2, 300, 6), "f4")
    for made, outgoing in zip((compact, floats), results, strict=True):
        sxr.texture_filter_reradiate(made, where, 300, np.ones((300, 6), "f4"), 6, outgoing)
    np.testing.assert_allclose(*results, rtol=1e-4, atol=BOUND / 20)


def test_what_cannot_be_compact_is_refused_or_said(sxr, files, texture):
    with pytest.raises(Refusal, match="convert --compact"):
        texture(files / "plain.exr", "texture_open", compact=BOUND)
    with pytest.raises(Refusal, match="one of the two"):
        texture(files / "plain.exr", compact=BOUND, storage=sxr.HALF)
    with sxr.owned("report_new") as report:
        reading = sxr.struct("read_options", report=report)
        made = texture(files / "compact.exr", flags=sxr.TEXTURE_MAKE_LEVELS, read=ctypes.addressof(reading))
        assert not is_compact(sxr, made) and "as floats" in sxr.report_message(report, 0)
