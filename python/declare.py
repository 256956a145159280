"""Turns the C header into the module `spectral_exr._declarations`: declare.py HEADER LIBRARY OUTPUT.

The module is plain Python that any version can load, so the wheel needs no compiled extension.
"""

import os
import re
import sys
from pathlib import Path

import cffi


def for_cffi(header: str) -> str:
    """The header without what needs a preprocessor. Integer constants stay."""
    code = re.sub(r"#ifdef __cplusplus.*?#endif", "", header, flags=re.DOTALL)
    code = re.sub(r"^#(?!define SXR_\w+ \d+$).*", "", code, flags=re.MULTILINE)
    return re.sub(r"\bSXR_(API|DATA_UNREAD)\b", "", code)


def enums(header: str) -> dict[str, dict[str, int]]:
    """The constants of each enum, by their names in lower case and without the words that all begin with.

    The comment on each constant begins with the name of its enum.
    """
    found: dict[str, dict[str, int]] = {}
    for enum, name, value in re.findall(r"/\*\*\n \* (sxr_\w+)[:,](?:(?!\*/).)*\*/\n#define (\w+) (\d+)", header, re.S):
        found.setdefault(enum, {})[name] = int(value)
    for enum, constants in found.items():
        start = os.path.commonprefix(list(constants)).rindex("_") + 1
        found[enum] = {name[start:].lower(): value for name, value in constants.items()}
    return found


def enum_fields(header: str) -> dict[str, str]:
    """The enum of each `struct.field` that has one. To cffi they are all int32_t."""
    known = enums(header)
    return {
        f"{struct}.{field}": enum
        for struct, body in re.findall(r"typedef struct (\w+) \{(.*?)\n\}", header, re.DOTALL)
        for enum, field in re.findall(r"^    (\w+) (\w+);", body, re.MULTILINE)
        if enum in known
    }


def main(header_path: Path, library: Path, output: Path) -> None:
    header = header_path.read_text(encoding="utf-8")
    builder = cffi.FFI()
    builder.cdef(for_cffi(header))
    builder.set_source("spectral_exr._declarations", None)
    builder.emit_python_code(str(output))
    with output.open("a", encoding="utf-8") as module:
        print(f"LIBRARY = {library.name!r}\nENUMS = {enums(header)}\nENUM_FIELDS = {enum_fields(header)}", file=module)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
