# python/declare.py makes this module from the C header when the wheel is built.
from typing import Any

ffi: Any
#: The name of the shared library beside the module.
LIBRARY: str
#: For each enum, such as "sxr_compression", its constants by short names, such as "zip".
ENUMS: dict[str, dict[str, int]]
#: The enum of each field that has one, by names such as "sxr_write_options.compression".
ENUM_FIELDS: dict[str, str]
