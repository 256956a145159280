"""Has OpenEXR write the chunks that the HTJ2K fuzz target starts from, since this library writes none."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR
from numpy.typing import NDArray

FOLDER = Path(__file__).resolve().parents[1] / "src/fuzz/htj2k"
RANDOM = np.random.default_rng(1)


def noise(dtype: str, width: int, height: int, bits: int, share: float = 1) -> NDArray[Any]:
    """Zeros, but for a share of samples whose lowest bits are random."""
    values = RANDOM.integers(0, 2**bits, (height, width)) * (RANDOM.random((height, width)) < share)
    return values.astype(f"u{dtype[1]}").view(dtype)


def save(name: str, channels: dict[str, NDArray[Any]], subsampled: NDArray[Any] | None = None) -> None:
    part = OpenEXR.Part({"type": OpenEXR.scanlineimage, "compression": OpenEXR.HTJ2K256_COMPRESSION}, channels)
    if subsampled is not None:
        part.channels["RY"] = OpenEXR.Channel("RY", subsampled, 2, 2)
    with tempfile.TemporaryDirectory() as folder:
        OpenEXR.File([part]).write(f"{folder}/seed.exr")
        data = Path(folder, "seed.exr").read_bytes()
    (FOLDER / f"{name}.bin").write_bytes(data[data.index(b"HT\0\0") :])


save("colors", {name: noise("f2", 21, 13, 5) for name in "RGB"} | {"Z": noise("f2", 21, 13, 16, 0.1)})
save("words", {"a": noise("f4", 19, 9, 32, 0.3), "b": noise("f4", 19, 9, 20), "id": noise("u4", 19, 9, 3)})
save("blocks", {"Y": noise("f2", 530, 70, 9, 0.001)})
save("subsampled", {"Y": noise("f2", 36, 20, 2)}, noise("f2", 18, 10, 7))
