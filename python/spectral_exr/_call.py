"""One call of the library: the memory of its arguments, its report and its progress."""

import inspect
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from types import TracebackType

from ._arrays import Array, memory_fields
from ._declarations import ENUM_FIELDS
from ._errors import SpectralWarning
from ._library import CData, c_text, constant, constant_name, create, ffi, from_c_text, lib

#: How the flags of each struct begin. The keyword `clamp` of a write is SXR_WRITE_CLAMP.
FLAG_PREFIXES = {
    "sxr_write_options": "SXR_WRITE_",
    "sxr_read_options": "SXR_READ_",
    "sxr_convert_options": "SXR_CONVERT_",
    "sxr_color_options": "SXR_COLOR_",
    "sxr_texture_options": "SXR_TEXTURE_",
}


class Call:
    """A `with` block around C calls. Its structs last until its end, and then its report becomes warnings."""

    def __init__(self) -> None:
        self.report = create(lib.sxr_report_new)
        self._kept: list[object] = []
        self._interruption: BaseException | None = None

    def __enter__(self) -> "Call":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        # The callback refers to this object, and such a cycle would keep the caller's arrays alive.
        self._kept.clear()
        if self._interruption is not None:
            raise self._interruption from None
        if error is None:
            for entry in self.take_entries():
                warnings.warn(entry, stacklevel=_level_of_caller())

    def keep(self, memory: CData) -> CData:
        """Keeps memory alive, which a pointer to it in a struct or a list does not."""
        self._kept.append(memory)
        return memory

    def pointers(self, element: str, items: Iterable[CData]) -> CData:
        """A C array of pointers."""
        return self.keep(ffi.new(f"const {element} *[]", self.keep(list(items))))

    def texts(self, texts: Iterable[str]) -> CData:
        return self.pointers("char", map(c_text, [texts] if isinstance(texts, str) else texts))

    def struct(self, name: str, values: Mapping[str, object]) -> CData:
        """A struct with these fields and flags. Enums go by name, and None leaves the default."""
        struct = self.keep(ffi.new(f"{name} *", {"struct_size": ffi.sizeof(name)}))
        for key, value in values.items():
            if value is None:
                continue
            if not hasattr(struct, key):
                struct.flags |= getattr(lib, FLAG_PREFIXES[name] + key.upper()) if value else 0
                continue
            if enum := ENUM_FIELDS.get(f"{name}.{key}"):
                value = constant(enum, value, key)
            try:
                setattr(struct, key, self.keep(c_text(value) if isinstance(value, str) else value))
            except (TypeError, OverflowError) as error:
                kind = TypeError if isinstance(error, TypeError) else ValueError
                raise kind(f"{key} cannot be {value!r}: {error}") from None
        return struct

    def buffer(self, array: Array, **fields: object) -> CData:
        """An sxr_buffer for `array[y, x, slot]`."""
        return self.struct("sxr_buffer", memory_fields(array) | fields)

    def options(self, name: str, values: Mapping[str, object], *, is_long: bool = True) -> CData:
        """An sxr_read_options or an sxr_write_options, with the report. A long call can also be interrupted."""
        callback = self._progress_callback(values.get("progress")) if is_long else None
        return self.struct(name, {**values, "report": self.report, "progress": callback})

    def _progress_callback(self, progress: object) -> CData:
        """Python handles signals only while it runs Python code, so this callback is what lets Ctrl-C through."""
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function, not {progress!r}")
        if progress is None and threading.current_thread() is not threading.main_thread():
            return None  # No signal comes to this thread, so it need not wait for the interpreter lock.
        listener: Callable[[float], object] | None = progress

        def tell(user: CData, fraction: float) -> int:
            if listener is not None:
                listener(fraction)
            return 0

        def interrupt(kind: object, error: BaseException, traceback: TracebackType | None) -> None:
            self._interruption = error.with_traceback(traceback)

        return ffi.callback("sxr_progress_fn", tell, error=1, onerror=interrupt)

    def take_entries(self) -> list[SpectralWarning]:
        """Empties the report."""
        entries = []
        for index in range(lib.sxr_report_count(self.report)):
            entry = SpectralWarning(from_c_text(lib.sxr_report_message(self.report, index)))
            entry.severity = constant_name("sxr_severity", lib.sxr_report_severity(self.report, index))
            entry.subject = from_c_text(lib.sxr_report_subject(self.report, index))
            entry.occurrences = lib.sxr_report_occurrences(self.report, index)
            entries.append(entry)
        lib.sxr_report_clear(self.report)
        return entries


def _level_of_caller() -> int:
    """The `stacklevel` at which a warning names the first line outside this package."""
    level, frame = 0, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        level, frame = level + 1, frame.f_back
    return level
