"""`convert --wavelengths` and `--handedness` against NumPy, and programs that shade."""

import subprocess

import exr_oracle as exr
import numpy as np
import pytest

OLD = [400, 420, 470, 500, 530, 610, 700]
STOKES = ["S0", "S1", "S2", "S3"]


def edges(centers):
    middles = (np.array(centers[1:]) + centers[:-1]) / 2
    return np.array([2 * centers[0] - middles[0], *middles, 2 * centers[-1] - middles[-1]])


def overlaps(new, old):
    new, old = edges(new), edges(old)
    return np.maximum(0, np.minimum(new[1:, None], old[1:]) - np.maximum(new[:-1, None], old[:-1]))


def spectra(channels, component, centers):
    return np.array([channels[f"{component}.{nm}nm"] for nm in centers], "f8")


def shifts(channels, centers):
    """The matrix without its diagonal, as [in][out][y][x]."""
    zero = np.zeros_like(channels[f"T.{centers[0]}nm"])
    return np.array([[channels.get(f"T.{i}nm.{o}nm", zero) for o in centers] for i in centers], "f8")


def names(*components):
    return [f"{component}.{nm}nm" for component in components for nm in OLD]


@pytest.mark.parametrize("new", [list(range(380, 761, 20)), [420, 570, 720], [385, 450, 460, 600, 790]])
def test_resampling_takes_means_and_conserves_power(command, tmp_path, new):
    pairs = [f"T.{i}nm.{o}nm" for i in OLD for o in OLD if i < o or (i, o) == (610, 470)]
    before = exr.noise(names(*STOKES, "T") + pairs) | exr.noise(["id"], "u4")
    source = exr.write(tmp_path / "in.exr", before, polarisationHandedness="right", owner="kept")
    command("convert", source, tmp_path / "out.exr", "--wavelengths", ",".join(map(str, new)))
    after = exr.read(tmp_path / "out.exr")
    assert np.array_equal(after["id"], before["id"])
    assert exr.header(tmp_path / "out.exr")["owner"] == "kept"

    means, sums = overlaps(new, OLD) / np.diff(edges(new))[:, None], overlaps(new, OLD) / np.diff(edges(OLD))
    for component in STOKES:
        expected = np.tensordot(means, spectra(before, component, OLD), 1)
        np.testing.assert_allclose(spectra(after, component, new), expected, rtol=1e-6)
    expected, found = np.einsum("ai,bo,io...->ab...", means, sums, shifts(before, OLD)), shifts(after, new)
    diagonal = np.diag_indices(len(new))
    expected[diagonal] += np.tensordot(means, spectra(before, "T", OLD), 1)
    found[diagonal] = spectra(after, "T", new)
    np.testing.assert_allclose(found, expected, rtol=1e-6)

    def power(channels, centers):
        reflected = spectra(channels, "T", centers) + shifts(channels, centers).sum(1)
        return np.tensordot(np.diff(edges(centers)), [spectra(channels, "S0", centers), reflected], (0, 1))

    np.testing.assert_allclose(power(after, new), power(before, OLD), rtol=1e-5)


def test_resampling_warns_of_what_it_loses_and_renews_the_preview(command, tmp_path):
    before = exr.noise([*names("T"), "T.350nm.500nm", "T.400nm.500nm", "R", "G", "B"], "f2")
    source, target = exr.write(tmp_path / "in.exr", before, **{"T.400nm": "390nm:1;410nm:1;"}), tmp_path / "out.exr"
    done = command("convert", source, target, "--wavelengths", "460:20:780", "--sparse")
    for word, warning in zip(["counts as zero", "filters", "1 re-radiation"], exr.warnings(done), strict=True):
        assert word in warning
    after = exr.read(target)
    assert "T.400nm" not in exr.header(target)
    assert {values.dtype.name for values in after.values()} == {"float16"}
    ultraviolet = [after[name].astype("f8") for name in after if name.startswith("T.3")]
    np.testing.assert_allclose(sum(ultraviolet), before["T.350nm.500nm"], rtol=2e-3)
    [color] = exr.table(command("color", target, exr.X, exr.Y))[1]
    np.testing.assert_allclose([after[name][exr.Y, exr.X] for name in "RGB"], color[3:], rtol=2e-3)


def test_the_same_bands_change_nothing(command, tmp_path):
    source = exr.write(tmp_path / "in.exr", exr.noise([*exr.BANDS, "R", "G", "B"]), **{"S0.450nm": "450nm:1;"})
    assert command("convert", source, tmp_path / "out.exr", "--wavelengths", "450:100:650").stderr == ""
    exr.assert_same_file(tmp_path / "out.exr", source)


def test_a_file_without_spectra_cannot_be_resampled(command, tmp_path):
    source = exr.write(tmp_path / "in.exr", exr.noise("RGB"))
    done = command("convert", source, tmp_path / "out.exr", "--wavelengths", "400:10:700", status=1)
    assert "not a spectral image" in done.stderr


def test_every_strip_of_a_large_image_is_resampled(command, tmp_path):
    before = exr.noise(["S0.400nm", "S0.420nm", "Z"], width=300, height=150)
    source = exr.write(tmp_path / "in.exr", before, compression="none")
    # 200 bands make 36 MB, which is three strips.
    command("convert", source, tmp_path / "out.exr", "--wavelengths", "390.1:0.2:429.9")
    after = exr.read(tmp_path / "out.exr")
    for new, old in {"S0.409,9nm": "S0.400nm", "S0.410,1nm": "S0.420nm", "Z": "Z"}.items():
        np.testing.assert_allclose(after[new], before[old], rtol=1e-6)


@pytest.mark.parametrize(("stated", "wanted", "sign"), [("right", "left", -1), ("left", "left", 1), (None, "left", -1)])
def test_another_handedness_negates_s3_alone(command, tmp_path, stated, wanted, sign):
    before = exr.noise([*names(*STOKES), *(f"sky.{name}" for name in names(*STOKES)), "R", "G", "B"])
    source = exr.write(tmp_path / "in.exr", before, polarisationHandedness=stated)
    done = command("convert", source, tmp_path / "out.exr", "--handedness", wanted)
    assert ("taken to be right-handed" in done.stderr) == (stated is None)
    assert exr.header(tmp_path / "out.exr")["polarisationHandedness"] == wanted
    expected = {name: values * sign if "S3" in name else values for name, values in before.items()}
    exr.assert_same_bits(exr.read(tmp_path / "out.exr"), expected)


def test_the_path_tracer_turns_ultraviolet_into_visible_light(command, compile_program, tmp_path):
    path = tmp_path / "fluorescence.exr"
    subprocess.run([compile_program("examples/path_tracer.cpp"), path, "36", "2"], check=True)
    assert command("validate", path).stderr == ""
    image = exr.read(path)
    daylight, ultraviolet = np.hsplit(image["S0.520nm"], 2)
    # The lamp has no green of its own. The floor in front does not fluoresce, and the left ball is painted green.
    assert np.percentile(ultraviolet, 97) > 20 * np.median(ultraviolet[-2:]) + 1
    assert np.median(daylight[-2:]) > 5


COUNTS_ALLOCATIONS = """
#include <spectral_exr.h>
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
static volatile int allocations;
void *malloc(size_t size) { return ++allocations, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return ++allocations, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return ++allocations, __libc_realloc(old, size); }

int main(int count, char **words) {
    static float uv[200], nm[500], out[2000];
    sxr_texture *texture;
    sxr_wavelength_sample sample;
    const float at[12] = {0.5f, 0.5f, 3, 0, 0, 0.01f};
    const sxr_texture_options levels = {.struct_size = sizeof levels, .flags = SXR_TEXTURE_MAKE_LEVELS};
    if (sxr_texture_load(words[count - 1], &levels, &texture) != SXR_OK || allocations == 0) return 2;
    for (int i = 0; i < 500; ++i) nm[i] = (float)(300 + i);
    allocations = 0;
    const int failed = sxr_texture_lookup(texture, SXR_T, 0, 0, nm, 4, out) |
        sxr_texture_lookup_batch(texture, SXR_T, uv, 100, nm, 5, out) |
        sxr_texture_stokes_batch(texture, uv, 100, nm, 4, out) | sxr_texture_slots(texture, SXR_T, 0, 0, out, 7) |
        sxr_texture_reradiate(texture, 0, 0, nm, 7, out) | sxr_texture_pair_density(texture, 0, 0, 400, 500, out) |
        sxr_texture_sample(texture, SXR_SAMPLE_INCOMING, 0, 0, 500, 0.99f, &sample) |
        sxr_texture_filter(texture, SXR_T, at, 1, nm, 4, out) | sxr_texture_filter_stokes(texture, at, 2, nm, 5, out) |
        sxr_texture_filter_sample(texture, SXR_SAMPLE_INCOMING, at, 1, nm + 200, uv, &sample) |
        sxr_texture_sample_probability(texture, SXR_SAMPLE_OUTGOING, 0, 0, 400, 500, out, out + 1);
    return failed ? 3 : allocations != 0;
}
"""


def test_look_ups_allocate_nothing(compile_program, tmp_path):
    (tmp_path / "count.c").write_text(COUNTS_ALLOCATIONS)
    texture = exr.write(tmp_path / "texture.exr", exr.noise([*names("S0", "T"), "T.400nm.500nm"], "f2"))
    subprocess.run([compile_program(tmp_path / "count.c"), texture], check=True)
