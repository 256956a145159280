"""What colour-science makes of spectra that were made from RGB."""

import colour
import numpy as np

SPACES = {"srgb": "sRGB", "rec2020": "ITU-R BT.2020", "acescg": "ACEScg", "aces2065-1": "ACES2065-1"}
D65_XY = np.array([0.3127, 0.3290])
#: The middles of steps of 0.5 nm, for sums that stand in for integrals.
FINE = np.arange(720, 1660) * 0.5 + 0.25


def fine(curve):
    return np.interp(FINE, curve.wavelengths, curve.values, left=0, right=0)


MATCHING = 0.5 * np.array([fine(one) for one in colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"].to_sds()]).T
D65 = fine(colour.SDS_ILLUMINANTS["D65"])


def xyz_of_spectra(spectra, is_light):
    """The colors of `spectra[..., FINE]`: of lights by equation 7, and of surfaces under D65."""
    return spectra @ MATCHING if is_light else (spectra * D65) @ MATCHING / (D65 @ MATCHING)[1]


def xyz_of_bands(values, centers, is_light):
    """The same for evenly spaced bands, each constant over its gate."""
    gates = abs(FINE - np.array(centers)[:, None]) < (centers[1] - centers[0]) / 2
    return values @ xyz_of_spectra(gates.astype(float), is_light)


def xyz_of_rgb(rgb, space="srgb"):
    space = colour.RGB_COLOURSPACES[SPACES.get(space, space)]
    to_d65 = colour.adaptation.matrix_chromatic_adaptation_VonKries(
        colour.xy_to_XYZ(space.whitepoint), colour.xy_to_XYZ(D65_XY), "Bradford"
    )
    return np.asarray(rgb, float) @ (to_d65 @ colour.normalised_primary_matrix(space.primaries, space.whitepoint)).T


def rgb_of_xyz(xyz, space):
    return xyz @ np.linalg.inv(xyz_of_rgb(np.eye(3), space))


def delta_e(found, expected, method="CIE 2000"):
    return colour.delta_E(colour.XYZ_to_Lab(found, D65_XY), colour.XYZ_to_Lab(expected, D65_XY), method)


def cube(steps):
    """Linear colors that are evenly spaced over the cube of encoded values, its faces included."""
    side = colour.cctf_decoding(np.linspace(0, 1, steps))
    return np.stack(np.meshgrid(side, side, side), -1).reshape(-1, 3).astype("f4")
