"""Writes the package igeskit_native from the public headers.

usage: bindings.py FOLDER

c.py is the C API for ctypes, name for name. records.py has a frozen dataclass for each struct, and the words
that stand for each enum.
"""

import keyword
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from headers import Api, Declaration, Signature, read_api

C_TYPES = {
    "unsigned": "c_uint",
    "unsigned int": "c_uint",
    "unsigned char": "c_ubyte",
    "unsigned long": "c_ulong",
    "long long": "c_longlong",
    "unsigned long long": "c_ulonglong",
    "ptrdiff_t": "c_ssize_t",
    **{name: f"c_{name}" for name in ("bool", "char", "int", "long", "float", "double", "size_t")},
    **{f"{sign}int{bits}_t": f"c_{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)},
}
PYTHON_TYPES = {"bool": "bool", "char": "str", "float": "float", "double": "float"}
# The units go by their symbols, as in the tools.
UNIT_WORDS = {"INCH": "in", "MILLIMETRE": "mm", "FOOT": "ft", "MILE": "mi", "METRE": "m", "KILOMETRE": "km",
              "MICROMETRE": "um", "CENTIMETRE": "cm", "MICROINCH": "uin"}

C_OPENING = '''\
"""The C API of igeskit, generated from its headers."""

import ctypes
import os
from typing import Any, ClassVar

FOLDER = os.path.dirname(os.path.abspath(__file__))
library = ctypes.CDLL(os.path.join(FOLDER, "libigeskit.so"))


class Enum(ctypes.c_int):
    words: ClassVar[dict[str, int]]


class Struct(ctypes.Structure):
    counts: ClassVar[dict[str, str]]  # for a pointer, the field that says how many items it has


def _bind(name: str, result: Any, *parameters: Any) -> Any:
    function = library[name]
    function.restype, function.argtypes = result, parameters
    return function
'''

RECORDS_OPENING = '''\
"""The structs and enums of igeskit as Python values, generated from its headers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal
'''


def ctype(item: Declaration, api: Api, is_parameter: bool = False) -> str:
    pointers, lengths = item.pointers, item.lengths
    if is_parameter and lengths:
        # An array is passed as a pointer to its first number.
        pointers, lengths = pointers + 1, ()
    is_text = item.base == "char" and (item.is_const or is_parameter)
    if pointers and (item.base == "void" or is_text):
        text, pointers = "ctypes.c_char_p" if is_text else "ctypes.c_void_p", pointers - 1
    elif item.base in C_TYPES:
        text = f"ctypes.{C_TYPES[item.base]}"
    else:
        text = "None" if item.base == "void" else item.base
        pointers -= item.base in api.callbacks
    for _ in range(pointers):
        text = f"ctypes.POINTER({text})"
    return text + "".join(f" * {length}" for length in reversed(lengths))


def prototype(signature: Signature, api: Api) -> str:
    result = signature.result
    is_enum = result.base in api.enums and not result.pointers
    return ", ".join(["ctypes.c_int" if is_enum else ctype(result, api),
                      *(ctype(parameter, api, True) for parameter in signature.parameters)])


def enum_words(name: str, members: dict[str, int]) -> dict[str, int]:
    """Each member less the words that all begin with: IK_BODY_SOLID is "solid"."""
    parts = [member.split("_") for member in members]
    shared = min(len(os.path.commonprefix(parts)), min(map(len, parts)) - 1)
    words = ["_".join(part[shared:]) for part in parts]
    spelling = UNIT_WORDS if name == "ik_unit" else {}
    return {spelling.get(word, word.lower()): value for word, value in zip(words, members.values())}


def find_counts(fields: list[Declaration]) -> dict[str, str]:
    """`faces` has `face_count` items, `vertices` `vertex_count`, and `radii` `radius_count`."""
    numbers = {item.name for item in fields if not item.pointers and not item.lengths}
    counts = {}
    for item in fields:
        for ending, singular in ("s", ""), ("es", ""), ("ies", "y"), ("ices", "ex"), ("ii", "ius"):
            count = item.name.removesuffix(ending) + singular + "_count"
            if item.pointers and count in numbers:
                counts[item.name] = count
    return counts


def c_lines(api: Api) -> Iterator[str]:
    yield C_OPENING
    yield from (f"{name} = {value}" for name, value in api.constants.items())
    yield from (f"{name} = ctypes.{C_TYPES[base]}" for name, base in api.numbers.items())
    for name, members in api.enums.items():
        yield f"\n\nclass {name}(Enum):\n    words = {enum_words(name, members)}"
    for name in dict.fromkeys([*api.handles, *api.structs]):
        yield f"\n\nclass {name}(Struct):\n    counts = {find_counts(api.structs.get(name, []))}"
    yield "\n"
    for name, signature in api.callbacks.items():
        yield f"{name}: Any = ctypes.CFUNCTYPE({prototype(signature, api)})"
    for name, fields in api.structs.items():
        listed = "".join(f'    ("{item.name}", {ctype(item, api)}),\n' for item in fields)
        yield f"{name}._fields_ = [\n{listed}]"
    for name, signature in api.functions.items():
        yield f'{name} = _bind("{name}", {prototype(signature, api)})'


def class_name(name: str) -> str:
    return re.sub(r"(?:^ik)?_(\w)", lambda match: match[1].upper(), name)


def python_type(item: Declaration, is_counted: bool, api: Api) -> str | None:
    """None for what a record leaves out: handles, functions, and arrays whose length no field gives."""
    base = api.numbers.get(item.base, item.base)
    if base in C_TYPES:
        text = PYTHON_TYPES.get(base, "int")
    elif base in api.enums or base in api.structs:
        text = class_name(base)
    else:
        return None
    pointers, lengths = item.pointers, item.lengths
    if base == "char":
        pointers, lengths = (pointers - 1, lengths) if pointers else (0, lengths[:-1])
    if pointers == 1 and is_counted and text != "float":
        text = f"tuple[{text}, ...]"
    elif pointers == 1 and base in api.structs:
        text += " | None"
    elif pointers:
        return None
    for length in reversed(lengths):
        text = f"tuple[{', '.join([text] * length)}]" if length <= 3 else f"tuple[{text}, ...]"
    return text


def record_lines(api: Api) -> Iterator[str]:
    yield RECORDS_OPENING
    for name, members in api.enums.items():
        yield f"{class_name(name)} = Literal{list(enum_words(name, members))}"
    for name, fields in api.structs.items():
        yield f'\n\n@dataclass(frozen=True, slots=True)\nclass {class_name(name)}:\n    """See {name}."""\n'
        counts = find_counts(fields)
        types = {item.name: python_type(item, item.name in counts, api) for item in fields}
        implied = {"size", *(count for field, count in counts.items() if types[field])}
        for field, text in types.items():
            if text and field not in implied:
                yield f"    {field}{'_' * keyword.iskeyword(field)}: {text}"


def generate() -> dict[str, str]:
    """The text of each file."""
    api = read_api()
    return {
        "__init__.py": '"""The library and its bindings, which the package igeskit is built on."""\n',
        "py.typed": "",
        "c.py": "\n".join(c_lines(api)) + "\n",
        "records.py": "\n".join(record_lines(api)) + "\n",
    }


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in generate().items():
        (folder / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
