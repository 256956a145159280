"""A driver on the Python package, which saves an emissive image as ours.cpp does, and loads it as image.cpp does."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import spectral_exr


def measure(work: Callable[[], Any]) -> Any:
    start, busy = time.perf_counter(), time.process_time()
    result = work()
    print(f"seconds={time.perf_counter() - start} busy={time.process_time() - busy}")
    return result


def main() -> None:
    job: dict[str, Any] = dict(word.split("=", 1) for word in sys.argv[1:])
    width, height, bands, threads = (int(job[name]) for name in ("width", "height", "bands", "threads"))
    wavelengths = float(job["first"]) + float(job["step"]) * np.arange(bands)
    rows = np.fromfile(job["source"], np.float32).reshape(-1, width, bands)
    if job["action"] == "write":
        film = np.resize(rows, (height, width, bands))
        options = {"compression": job["codec"], "sample_type": job["type"], "threads": threads}
        measure(lambda: spectral_exr.save(job["path"], film, wavelengths, **options))
        return
    # A first load takes the cost of memory that has lain unused, as in image.cpp.
    spectral_exr.load(job["path"], threads=threads)
    found = measure(lambda: spectral_exr.load(job["path"], threads=threads).samples())
    # Below its least normal number, a type has an absolute error and no relative one.
    scale = np.maximum(abs(rows), np.finfo(np.float16 if job["type"] == "half" else np.float32).tiny)
    print(f"error={max((abs(strip - rows) / scale).max() for strip in found.reshape(-1, *rows.shape)):.9g}")


if __name__ == "__main__":
    main()
