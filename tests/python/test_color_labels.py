"""A generated preview and the attributes that name a color space agree in every file that is written."""

import colour
import exr_oracle as exr
import numpy as np
import pytest
from exr_oracle import BANDS, assert_same_bits

RGB = ["R", "G", "B"]
DIFFUSE = ["diffuse.R", "diffuse.G", "diffuse.B"]
SPACES = colour.RGB_COLOURSPACES
IDS = {
    "lin_rec2020_scene": "ITU-R BT.2020",
    "lin_p3d65_scene": "P3-D65",
    "lin_adobergb_scene": "Adobe RGB (1998)",
    "lin_ap1_scene": "ACEScg",
    "lin_ap0_scene": "ACES2065-1",
}


def chromaticities(space):
    return tuple(map(float, [*SPACES[space].primaries.ravel(), *SPACES[space].whitepoint]))


#: Attributes, and colour-science's name for the space that they state.
LABELS = [
    *(({"colorInteropID": name}, space) for name, space in IDS.items()),
    ({"acesImageContainerFlag": 1}, "ACES2065-1"),
    ({"chromaticities": chromaticities("ProPhoto RGB")}, "ProPhoto RGB"),
    ({"colorInteropID": "lin_ap1_scene", "chromaticities": chromaticities("ACEScg")}, "ACEScg"),
]


def preview(path, part=0):
    channels = exr.read(path, part)
    return np.dstack([channels[name] for name in RGB])


@pytest.fixture
def generate(command, tmp_path):
    """Converts a file of the given parts, and returns the new file and the warnings."""

    def run(*parts, options=("--preview", "generate"), status=0):
        source, target = exr.write_parts(tmp_path / "in.exr", *parts), tmp_path / "out.exr"
        return target, command("convert", source, target, *options, status=status).stderr

    return run


@pytest.fixture
def srgb(generate):
    """The preview of the same spectra in a file without labels, which test_preview.py checks."""
    return preview(generate(exr.part(exr.noise(BANDS)))[0])


def assert_is_in_space(found, srgb, space):
    matrix = colour.matrix_RGB_to_RGB(SPACES["sRGB"], SPACES[space], "Bradford")
    # The paper's sRGB matrix and the standard's differ in the fourth digit.
    np.testing.assert_allclose(found, srgb @ matrix.T, atol=1e-3 * srgb.max())


@pytest.mark.parametrize("labels", [labels for labels, _ in LABELS] + [{"colorInteropID": "data"}])
def test_labels_that_described_only_the_old_previews_leave_every_part(generate, srgb, labels):
    spectra, depth = exr.part(exr.noise(BANDS + RGB), "a", **labels), exr.plain_part(exr.noise(["Z"]), "b", **labels)
    path, warnings = generate(spectra, depth)
    assert all(f"{name} was removed" in warnings for name in labels)
    assert not labels.keys() & (exr.header(path, 0) | exr.header(path, 1)).keys()
    np.testing.assert_array_equal(preview(path), srgb)


@pytest.mark.parametrize(("labels", "space"), LABELS)
def test_beside_another_rgb_layer_the_labels_stay_and_the_preview_is_in_their_space(generate, srgb, labels, space):
    path, warnings = generate(exr.part(exr.noise(BANDS + DIFFUSE), **labels))
    assert "not in sRGB" in warnings and labels.keys() <= exr.header(path).keys()
    assert_is_in_space(preview(path), srgb, space)
    assert_same_bits({name: exr.read(path)[name] for name in DIFFUSE}, exr.noise(DIFFUSE))


@pytest.mark.parametrize("is_repeated", [False, True])
def test_the_labels_of_the_first_part_describe_the_others_too(generate, command, srgb, is_repeated):
    labels = {"chromaticities": chromaticities("ACEScg")} if is_repeated else {"colorInteropID": "lin_ap1_scene"}
    own = labels if is_repeated else {}
    path, _ = generate(exr.plain_part(exr.noise(RGB), "a", **labels), exr.part(exr.noise(BANDS), "b", **own))
    assert labels.keys() <= exr.header(path).keys()
    assert_is_in_space(preview(path, 1), srgb, "ACEScg")
    done = command("validate", path)
    assert "disagree" not in done.stdout + done.stderr


def test_a_preview_that_resampling_renews_keeps_its_space(generate):
    options = ("--wavelengths", "400:50:700")
    srgb = preview(generate(exr.part(exr.noise(BANDS + RGB)), options=options)[0])
    path, _ = generate(exr.part(exr.noise(BANDS + RGB), colorInteropID="lin_ap1_scene"), options=options)
    assert exr.header(path)["colorInteropID"] == "lin_ap1_scene"
    assert_is_in_space(preview(path), srgb, "ACEScg")


def test_a_label_that_is_true_of_an_srgb_preview_stays(generate, srgb):
    path, warnings = generate(exr.part(exr.noise(BANDS), colorInteropID="lin_rec709_scene"))
    assert warnings == "" and exr.header(path)["colorInteropID"] == "lin_rec709_scene"
    np.testing.assert_array_equal(preview(path), srgb)


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ({"colorInteropID": "srgb_rec709_scene"}, "srgb_rec709_scene"),
        ({"colorInteropID": "lin_ap1_scene", "chromaticities": chromaticities("sRGB")}, "different color spaces"),
    ],
)
def test_no_preview_is_generated_under_labels_that_it_cannot_satisfy(generate, labels, cause):
    path, error = generate(exr.part(exr.noise(BANDS + DIFFUSE), **labels), status=1)
    assert cause in error and not path.exists()
