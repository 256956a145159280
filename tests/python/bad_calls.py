"""Generates a C program that calls every function soundly, and then with each argument wrong in turn.

It is made from the header, so a new function is covered at once. The sound values are in c-tests/arguments.h.
"""

import re

from c_header import ENUMS, FUNCTIONS, GROWABLE, HANDLES, STRUCTS

BY_TYPE = {
    "const sxr_buffer *const *": "buffer_list",
    "const sxr_header *const *": "header_list",
    "const sxr_reader *const *": "reader_list",
    "const char *const *": "TEXTS",
    "const double *": "NM",
    "const float *": "FLOATS",
    "const void *": "FLOATS",
}
BY_NAME = dict.fromkeys(["index", "part", "band", "axis", "level_x", "level_y", "start", "stream_flags"], "0") | {
    "buffer_count": "1",
    "header_count": "1",
    "input": '"gray.exr"',
    "reader_count": "1",
    "layer": '""',
    "output": '"out.exr"',
    "level": "0",
    "name": '"A"',
    "path": '"in.exr"',
    "type_name": '"v2f"',
}
# The first pattern that matches "function.parameter" gives the value.
SPECIAL = {
    r".*(save|save_spectra|writer_open|convert|average|assemble)\.path": '"out.exr"',
    r".*_import\.path": '"in.csv"',
    r".*set_string\.value": '"text"',
    r".*(set_pairs\.pairs|uplift\.rgb)": "PAIRS",
    r".*set_raw\.size": "8",
    r".*(header_string|attribute_type|header_raw)\.name": '"emissiveUnits"',
    r".*header_strings\.name": '"list"',
    r".*header_numbers?\.name": '"pixelAspectRatio"',
    r".*(header_spectrum|is_spectral)\.name": '"S0.400nm"',
    r".*environment_stokes\.axis": "FLOATS + 1",
    r".*illuminant\.name": '"D65"',
    r".*value_at\.wavelength": "450",
}
BEFORE = {"sxr_writer_finish": "OK(sxr_writer_write(given.writer, NULL, buffer_list, 1));"}
SOUND_STRUCTS = {"sxr_buffer": "&memory", "sxr_callbacks": "&callbacks"}
# Zero is their right answer for the sound arguments, and so no sign of failure.
ANSWER_ZERO = {"sxr_header_compact_bound"}
TOO_LARGE = ["SIZE_MAX", "SIZE_MAX / 2 + 1"]
WRONG_FIELDS = {
    "size_t": TOO_LARGE,
    "ptrdiff_t": ["PTRDIFF_MAX", "PTRDIFF_MIN"],
    "uint32_t": ["UINT32_MAX"],
    "double": ["NAN", "-1", "1e300"],
}


def pointee(kind):
    return re.sub(r"const |[ *]", "", kind)


def struct_of(kind, size=None, tail=0, sound=None):
    sound = sound or SOUND_STRUCTS.get(kind, "NULL")
    return f"sized({sound}, sizeof({kind}), {size or f'sizeof({kind})'}, {tail})"


def sound_value(function, position, kind, name):
    special = (value for pattern, value in SPECIAL.items() if re.fullmatch(pattern, f"{function.name}.{name}"))
    if value := next(special, None) or BY_TYPE.get(kind):
        return value
    if pointee(kind) in HANDLES:
        return ("&made." if kind.endswith("**") else "given.") + pointee(kind).removeprefix("sxr_")
    if pointee(kind) in GROWABLE:
        return struct_of(pointee(kind))
    if kind.endswith("*") and kind != "const char *":
        return f"(void *)results[{position % 8}]"
    return "SXR_DEFAULT" if kind in ENUMS else BY_NAME.get(name, "0.5f" if kind in ("float", "double") else "2")


def may_be_null(function, kind, name):
    return (
        name == "layer"
        or re.fullmatch(r"const sxr_(\w+_options|region) \*", kind)
        or re.search(rf"`{name}` may be NULL|A NULL `{name}`", function.doc)
        or (re.search(r"(Any|Either) result may be NULL", function.doc) and not kind.startswith("const"))
    )


def wrong_structs(kind, is_input, sound=None):
    """Each as a statement, an expression and an outcome. `odd` is a copy with one field wrong."""
    yield "", struct_of(kind, "0", sound=sound), "FAILS"
    yield "", struct_of(kind, "8192", sound=sound), "FAILS"
    for field in STRUCTS[kind][1:]:
        older = struct_of(kind, f"offsetof({kind}, {field.name})", sound=sound)
        is_plain = is_input and kind not in SOUND_STRUCTS and field.type not in [*ENUMS, "uint32_t"]
        yield "", older, "SUCCEEDS" if is_plain else "SURVIVES"
    yield "", struct_of(kind, f"sizeof({kind}) + 16", sound=sound), "SUCCEEDS"
    if not is_input:
        return
    yield "", struct_of(kind, f"sizeof({kind}) + 16", 1, sound), "FAILS"
    for field in STRUCTS[kind][1:]:
        for value in ["-1"] if field.type in ENUMS else WRONG_FIELDS.get(field.type, []):
            is_checked = field.name == "flags" or (field.type in ENUMS and field.name != "component")
            change = f"{kind} *odd = {struct_of(kind, sound=sound)}; odd->{field.name} = {value};"
            yield change, "odd", "FAILS" if is_checked else "SURVIVES"


def wrong_values(function, kind, name):
    if kind.endswith("*"):
        yield "", "NULL", "SUCCEEDS" if may_be_null(function, kind, name) else "FAILS"
    if kind == "const float *":
        yield "", "ODD_FLOATS", "SURVIVES"
    if kind == "const sxr_buffer *const *":
        for change, value, outcome in [("", "NULL", "FAILS"), *wrong_structs("sxr_buffer", True, "&all_channels")]:
            yield f"{change} buffer_list[0] = {value};", "buffer_list", outcome
    elif pointee(kind) in GROWABLE:
        yield from wrong_structs(pointee(kind), kind.startswith("const"))
    elif kind in ENUMS:
        yield from (("", value, "SURVIVES" if kind == "sxr_status" else "FAILS") for value in ["-1", "INT32_MAX"])
    elif kind in ("size_t", "uint64_t", "uint32_t"):
        yield from (("", value, "FAILS") for value in (["UINT32_MAX"] if kind == "uint32_t" else TOO_LARGE))
    elif kind in ("float", "double", "int32_t"):
        extremes = ["INT32_MIN", "INT32_MAX"] if kind == "int32_t" else ["NAN", "-INFINITY", "3e38f"]
        yield from (("", value, "SURVIVES") for value in extremes)


def statement(function, arguments, change, outcome):
    call = f"{function.name}({', '.join(arguments)})"
    label = '"' + f"{change} {call}".replace('"', "'") + '"'
    if function.result == "void":
        freed = f"{arguments[0]} = NULL;" if function.name.endswith("_free") and arguments[0] != "NULL" else ""
        check = f"{call}; {freed} expect(SURVIVES, 1, 0, {label});"
    elif function.result == "sxr_status":
        check = f"expect_status({outcome}, {call}, {label});"
    else:
        check = f"expect({outcome}, {call} != 0, 0, {label});"
    return f"    {{ {BEFORE.get(function.name, '')} {change} {check} }}"


def calls_of(function):
    """Each as its arguments, a statement that goes before it, and its outcome."""
    sound = [sound_value(function, position, *found) for position, found in enumerate(function.parameters)]
    yield sound, "", "SURVIVES" if function.name in ANSWER_ZERO else "SUCCEEDS"
    for position, parameter in enumerate(function.parameters):
        for change, value, outcome in wrong_values(function, *parameter):
            yield [*sound[:position], value, *sound[position + 1 :]], change, outcome


def program():
    lines = ['#include "arguments.h"', "int main(void) {", "    set_up();", "    make_other_textures();"]
    for function in FUNCTIONS:
        is_look_up = function.name.startswith("sxr_texture_") and function.parameters[0].type == "const sxr_texture *"
        for arguments, change, outcome in calls_of(function):
            if is_look_up and arguments[0] == "given.texture":
                # They have other components and bands, so the sound arguments may be wrong for them.
                other = "FAILS" if outcome == "FAILS" and "NULL" not in arguments else "SURVIVES"
                lines += [statement(function, [name, *arguments[1:]], change, other) for name in ("cached", "rgb")]
            lines.append(statement(function, arguments, change, outcome))
            # A look-up changes nothing.
            lines += [] if is_look_up else ["    tear_down(), set_up();"]
    lines += ["    sxr_texture_free(cached);", "    sxr_texture_free(rgb);"]
    return "\n".join([*lines, "    tear_down();", "    return failures > 0;", "}", ""])
