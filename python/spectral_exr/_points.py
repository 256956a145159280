"""The points of a batched look-up."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Floats, checked, pointer
from ._library import CData


class Points:
    """The arguments of a look-up as C arrays. Their leading axes broadcast against each other, and count the points."""

    def __init__(self, uv: ArrayLike, derivatives: ArrayLike | None, **lists: Array) -> None:
        """The last axis of each of `lists` belongs to one point."""
        given = {"uv": checked(uv, "uv", ("...", 2)), **lists}
        if derivatives is not None:
            given["derivatives"] = checked(derivatives, "derivatives", ("...", 4))
        try:
            self.shape = np.broadcast_shapes(*(array.shape[:-1] for array in given.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {array.shape[:-1]}" for name, array in given.items())
            raise ValueError(f"the shapes of the points do not broadcast: {shapes}") from None
        self.count = math.prod(self.shape)
        self._given = given

    def __getitem__(self, name: str) -> CData:
        array = self._given[name]
        return pointer(np.require(np.broadcast_to(array, (*self.shape, array.shape[-1])), np.float32, ["C", "A"]))

    def footprints(self) -> tuple[CData, int]:
        """Coordinates and derivatives side by side, and the number of points."""
        footprints = self.new(6)
        footprints[..., :2], footprints[..., 2:] = self._given["uv"], self._given.get("derivatives", 0)
        return pointer(footprints), self.count

    def new(self, *axes: int) -> Floats:
        return np.empty((*self.shape, *axes), np.float32)


def numbers(**arguments: ArrayLike) -> dict[str, Array]:
    """Arguments with one number for each point, as `Points` takes them."""
    return {name: checked(given, name, ("...",))[..., None] for name, given in arguments.items()}
