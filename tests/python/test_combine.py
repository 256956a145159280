"""`average` and `assemble`, against NumPy."""

import exr_oracle as exr
import numpy as np
import pytest
from exr_oracle import BANDS, warnings, window
from scenes import TO_SRGB, channels, random_cube, xyz

STOKES = [name.replace("S0", f"S{index}") for index in range(4) for name in BANDS]


def render(seed, names=BANDS, dtype="f4", width=10, height=40):
    random = np.random.default_rng(seed)
    return {name: random.uniform(1, 100, (height, width)).astype(dtype) for name in names}


@pytest.fixture
def run(command, tmp_path):
    """Writes each (channels, attributes) as an input, and runs a command on them that writes out.exr."""

    def combine(word, inputs, *flags, status=0):
        paths = [exr.write(tmp_path / f"{nth}.exr", found, **more) for nth, (found, more) in enumerate(inputs)]
        done = command(word, *paths, "-o", tmp_path / "out.exr", *flags, status=status)
        assert (tmp_path / "out.exr").exists() == (status == 0)
        return done

    return combine


def assert_mean(path, renders, weights):
    found = exr.read(path)
    for name in renders[0]:
        wanted = np.average([one[name].astype("f8") for one in renders], 0, weights)
        np.testing.assert_allclose(found[name], wanted, 6e-8, err_msg=name)


@pytest.mark.parametrize("count", [48, 48.0, "48", "40/48/50 min/avg/max spp"])
def test_renders_count_by_their_samples_which_add_up(run, tmp_path, count):
    renders = [render(seed, [*BANDS, "A", *"RGB"]) for seed in (1, 2)]
    done = run(
        "average", [(renders[0], {"samplesPerPixel": 16, "owner": "me"}), (renders[1], {"samplesPerPixel": count})]
    )
    assert_mean(tmp_path / "out.exr", renders, [16, 48])
    header = exr.header(tmp_path / "out.exr")
    assert (header["samplesPerPixel"], header["owner"], warnings(done)) == (64, "me", [])


def test_given_weights_win_and_without_any_all_count_alike(run, tmp_path):
    renders = [render(1, dtype="f2"), render(2), exr.flat(dict.fromkeys(BANDS, np.nan))]
    inputs = [(renders[0], {"samplesPerPixel": 4}), (renders[1], {}), (renders[2], {})]
    assert not warnings(run("average", inputs, "--weights", "3,1,0"))
    assert_mean(tmp_path / "out.exr", renders[:2], [3, 1])
    [warning] = warnings(run("average", inputs[:2]))
    assert "equal weights" in warning and "1.exr" in warning
    assert_mean(tmp_path / "out.exr", renders[:2], [1, 1])
    assert "samplesPerPixel" not in exr.header(tmp_path / "out.exr")


@pytest.mark.parametrize("weights, cause", [("1", "1 weights for 2 inputs"), ("0,0", "above zero")])
def test_weights_that_make_no_mean_are_refused(run, weights, cause):
    assert cause in run("average", [(render(1), {}), (render(2), {})], "--weights", weights, status=1).stderr


def test_labels_are_not_averaged_but_counts_in_bands_are(run, tmp_path):
    renders = [render(seed, dtype="u4") for seed in (1, 2)]
    labels = [exr.noise([name], "u4")[name] for name in "ab"]
    done = run("average", [(one | {"id": label}, {}) for one, label in zip(renders, labels, strict=True)])
    assert_mean(tmp_path / "out.exr", renders, [1, 1])
    np.testing.assert_array_equal(exr.read(tmp_path / "out.exr")["id"], labels[0])
    assert "integer channels are not averaged" in done.stderr


def test_other_spellings_and_missing_stokes_channels_are_matched_by_meaning(run, tmp_path):
    lacking, whole = render(1, STOKES[:9]), render(2, STOKES)
    respelled = {name.replace("nm", ",000nm"): samples for name, samples in whole.items()}
    hand = {"polarisationHandedness": "right"}
    run("average", [(lacking, hand), (respelled, hand)])
    assert_mean(tmp_path / "out.exr", [exr.flat(dict.fromkeys(STOKES, 0)) | lacking, whole], [1, 1])


def test_previews_of_different_exposures_are_not_mixed(run, tmp_path):
    cubes, black = [random_cube(seed) for seed in (1, 2)], exr.flat(dict.fromkeys("RGB", 0), width=7, height=5)
    done = run(
        "average", [(channels(S0=cube) | black, {"EV": ev}) for cube, ev in zip(cubes, [-1.0, 2.0], strict=True)]
    )
    assert "a new one is generated" in done.stderr
    wanted = xyz((cubes[0] + cubes[1]) / 2) @ TO_SRGB[1] / 2
    np.testing.assert_allclose(exr.read(tmp_path / "out.exr")["G"], wanted, 1e-4)


@pytest.mark.parametrize("word", ["average", "assemble"])
@pytest.mark.parametrize(
    "names, attributes, cause",
    [
        ([name.replace("550", "560") for name in STOKES], {}, "one is at 560 nm, not 550 nm"),
        (STOKES, {"emissiveUnits": "W"}, 'units (emissiveUnits) are "W"'),
        (STOKES, {"polarisationHandedness": "left"}, "handedness is left, not right"),
        (BANDS, {}, "holds S0, not S0, S1, S2, S3"),
        ([*STOKES, "Z"], {}, "also has the channels Z"),
        ([f"right.{name}" for name in STOKES], {}, '["right"], not [""]'),
    ],
)
def test_inputs_that_differ_are_an_error_that_names_the_difference(run, word, names, attributes, cause):
    hand = {"polarisationHandedness": "right"}
    assert cause in run(word, [(render(1, STOKES), hand), (render(1, names), hand | attributes)], status=1).stderr


def crops(whole, *rects):
    """Crops of a frame of 10 x 40 pixels whose corner is at (-2, 3)."""
    return [
        (
            {name: samples[y : y + height, x : x + width].copy() for name, samples in whole.items()},
            {"dataWindow": window(x - 2, y + 3, width, height), "displayWindow": window(-2, 3, 10, 40)},
        )
        for x, y, width, height in rects
    ]


def test_crops_assemble_to_the_bits_of_the_whole_even_where_they_overlap(run, tmp_path):
    whole = render(1, [*BANDS[:2], *"RGB"], "f2") | exr.noise([BANDS[2], "id"], "u4") | render(2, ["Z"])
    whole["Z"][20, 4] = np.nan
    inputs = crops(whole, (4, 17, 6, 23), (0, 0, 10, 21), (0, 21, 4, 19))
    assert run("assemble", inputs).stderr == ""
    exr.assert_same_bits(exr.read(tmp_path / "out.exr"), whole)
    np.testing.assert_array_equal(exr.header(tmp_path / "out.exr")["dataWindow"], window(-2, 3, 10, 40))


def test_a_gap_is_zero_and_warns(run, tmp_path):
    whole = render(1)
    [warning] = warnings(run("assemble", crops(whole, (0, 0, 10, 20), (0, 20, 7, 20))))
    assert "gap of 60 pixels" in warning and "(7, 20)" in warning
    for samples in whole.values():
        samples[20:, 7:] = 0
    exr.assert_same_bits(exr.read(tmp_path / "out.exr"), whole)


def test_an_overlap_that_disagrees_is_an_error_and_crops_are_not_averaged(run):
    inputs = crops(render(1), (0, 0, 10, 21), (2, 19, 8, 21))
    inputs[1][0][BANDS[1]][1, 3] += 1
    assert "disagree, as in channel S0.550nm at pixel (5, 20)" in run("assemble", inputs, status=1).stderr
    assert "data window" in run("average", inputs, status=1).stderr


def test_crops_that_lie_far_apart_do_not_fill_the_disk(run):
    inputs = [(render(1), {"dataWindow": window(at, at, 10, 40)}) for at in (0, 10**7)]
    assert "the gap between the crops" in run("assemble", inputs, status=1).stderr


@pytest.mark.parametrize("word", ["average", "assemble"])
def test_a_file_of_another_format_is_not_replaced(command, tmp_path, word):
    (tmp_path / "notes.exr").write_text("400,1\n")
    command(word, exr.write(tmp_path / "in.exr", render(1)), "-o", tmp_path / "notes.exr", status=1)
    assert (tmp_path / "notes.exr").read_text() == "400,1\n"
