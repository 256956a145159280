"""A budget for the tiles of textures."""

from ._call import Call
from ._library import check, create, lib


class Cache:
    """Holds the tiles of any number of textures within a budget, which is 1 GiB by default."""

    def __init__(self, max_bytes: int | None = None, max_open_files: int | None = None) -> None:
        with Call() as call:
            options = call.struct("sxr_cache_options", {"max_bytes": max_bytes, "max_open_files": max_open_files})
            self._handle = create(lib.sxr_cache_new, options)

    def statistics(self) -> dict[str, int]:
        """The fields of sxr_cache_statistics."""
        with Call() as call:
            figures = call.struct("sxr_cache_statistics", {})
            check(lib.sxr_cache_get_statistics(self._handle, figures))
            return {name: getattr(figures, name) for name in dir(figures) if name != "struct_size"}
