"""Area-weighted means from their definition, as one matrix for each axis."""

import numpy as np


def edges(count, is_lat_long):
    if is_lat_long and count > 1:
        return np.clip((np.arange(count + 1) - 0.5) / (count - 1), 0, 1)
    return np.arange(count + 1) / count


def overlaps(old, new):
    """How much of each old cell each new cell covers, given their edges."""
    return np.maximum(np.minimum(old[1:], new[1:, None]) - np.maximum(old[:-1], new[:-1, None]), 0)


def areas(width, height, is_lat_long=False):
    """The share of the image that each pixel covers."""
    rows = edges(height, is_lat_long)
    return np.outer(np.diff(-np.cos(np.pi * rows) / 2 if is_lat_long else rows), np.diff(edges(width, is_lat_long)))


def resized(samples, width, height):
    """`samples[y][x]` of a flat image at another size: means as doubles, or the nearest integers."""
    old_height, old_width = samples.shape
    if samples.dtype.kind == "u":
        rows = (2 * np.arange(height) + 1) * old_height // (2 * height)
        return samples[np.ix_(rows, (2 * np.arange(width) + 1) * old_width // (2 * width))]
    down = overlaps(edges(old_height, False), edges(height, False)) * height
    return down @ samples.astype("f8") @ (overlaps(edges(old_width, False), edges(width, False)) * width).T


def assert_resized(found, original):
    """Each channel of `found` is that of `original`, resized and rounded to its type."""
    for name, samples in original.items():
        height, width = found[name].shape
        tolerance = 0 if found[name].dtype.kind == "u" else np.finfo(found[name].dtype).eps * 0.501
        np.testing.assert_allclose(
            found[name].astype("f8"), resized(samples, width, height), tolerance, 0, err_msg=name
        )
