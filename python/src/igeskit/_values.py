"""Python values to C and back. The bindings say what each field is, so nothing here names one."""

from __future__ import annotations

import ctypes
import dataclasses
import functools
import operator
import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from igeskit_native import c, records

from .errors import ArgumentError, failure

if TYPE_CHECKING:
    from numpy.typing import NDArray

Vector: TypeAlias = "Sequence[float] | NDArray[Any]"
Table: TypeAlias = "Sequence[Sequence[float]] | NDArray[Any]"
Point: TypeAlias = tuple[float, float, float]

Record = TypeVar("Record")
Struct = TypeVar("Struct", bound=c.Struct)

_POINTER: Any = ctypes._Pointer
_INTEGER_CODES = "bBhHiIlLqQ"


def text(value: str | os.PathLike[str]) -> bytes:
    encoded = value.encode("utf-8", "surrogateescape") if isinstance(value, str) else os.fsencode(value)
    if b"\0" in encoded:
        raise ArgumentError(f"{value!r} holds a null character")
    return encoded


def choice(enum: type[c.Enum], word: str) -> int:
    """Takes the tools' spellings too: "fill-holes", "inches"."""
    key = word.replace("-", "_")
    if key in enum.words:
        return enum.words[key]
    if enum is c.ik_unit and (unit := c.ik_unit_from_name(text(word))):
        return int(unit)
    raise ArgumentError(f"{word!r} is not one of: {', '.join(enum.words)}")


def flags(enum: type[c.Enum], words: Iterable[str]) -> int:
    return sum({choice(enum, word) for word in ([words] if isinstance(words, str) else words)})


def to_c(ctype: Any, value: Any) -> Any:
    if isinstance(value, (ctypes.Array, ctypes.Structure, _POINTER)) or callable(value):
        return value
    if ctype is ctypes.c_char_p or ctype is ctypes.c_char:
        return text(value)
    if issubclass(ctype, c.Enum):
        return choice(ctype, value)
    if issubclass(ctype, (ctypes.Array, _POINTER)):
        return array(ctype._type_, value, getattr(ctype, "_length_", None))
    if ctype._type_ in _INTEGER_CODES and ctype(operator.index(value)).value != value:
        raise ArgumentError(f"{value} is out of range")
    return value


def array(ctype: Any, values: Iterable[Any], length: int | None = None) -> Any:
    items = [to_c(ctype, value) for value in values]
    if length is not None and len(items) != length:
        raise ArgumentError(f"{length} numbers are needed, not {len(items)}")
    return (ctype * len(items))(*items)


def vector(values: Vector | None) -> Any:
    return None if values is None else array(ctypes.c_double, values, 3)


def coordinates(points: Table) -> list[float]:
    return [number for point in points for number in vector(point)]


def matrix(rows: Table) -> list[float]:
    """Three rows of R1 R2 R3 T, from those or from a 4 by 4 matrix."""
    table = [list(row) for row in rows]
    if table[3:] not in ([], [[0, 0, 0, 1]]) or [len(row) for row in table[:3]] != [4, 4, 4]:
        raise ArgumentError("a matrix is 3 by 4, or 4 by 4 with a last row of 0, 0, 0, 1")
    return [float(number) for row in table[:3] for number in row]


@functools.cache
def _field_types(kind: type[c.Struct]) -> dict[str, Any]:
    return {field[0]: field[1] for field in kind._fields_}


def struct(kind: type[Struct], /, **values: Any) -> Struct:
    """With the library's defaults for what is None or not given. An array brings its count."""
    result, types = kind(), _field_types(kind)
    if initialise := getattr(c, f"{kind.__name__}_init", None):
        initialise(result, ctypes.sizeof(kind))
    elif "size" in types:
        result.size = ctypes.sizeof(kind)
    for name, value in values.items():
        ctype = types[name]
        if value is None:
            continue
        try:
            converted = to_c(ctype, value)
            setattr(result, name, converted)
        except (ArgumentError, TypeError) as error:
            raise type(error)(f"{name}: {error}") from None
        if name in kind.counts and kind.counts[name] not in values:
            setattr(result, kind.counts[name], len(converted))
    return result


def from_c(value: Any) -> Any:
    if isinstance(value, (int, float)):
        return value
    if value is None or isinstance(value, bytes):
        return (value or b"").decode("utf-8", "replace")
    if isinstance(value, c.Enum):
        return next((word for word, number in value.words.items() if number == value.value), value.value)
    if isinstance(value, c.Struct):
        return record(getattr(records, type(value).__name__[3:].title().replace("_", "")), value)
    if isinstance(value, _POINTER):
        return from_c(value.contents) if value else None
    return tuple(map(from_c, value))


@functools.cache
def _field_names(kind: Any) -> list[str]:
    return [field.name.removesuffix("_") for field in dataclasses.fields(kind)]


def record(kind: type[Record], source: c.Struct, /, **more: Any) -> Record:
    """A copy that refers to nothing in the library. `more` has the fields that a subclass adds."""
    def read(name: str) -> Any:
        value = getattr(source, name)
        if name in source.counts:
            value = value[:getattr(source, source.counts[name])] if value else ()
        return from_c(value)

    names = _field_names(cast(Any, kind))
    return kind(*(more[name] if name in more else read(name) for name in names))


def fetch_struct(function: Any, *arguments: Any) -> Any:
    """From a function that takes no context, and fills in its last argument."""
    result = struct(function.argtypes[-1]._type_)
    if status := function(*arguments, result):
        raise failure(status)
    return result


def fetch(kind: type[Record], function: Any, *arguments: Any) -> Record:
    return record(kind, fetch_struct(function, *arguments))


class Handle:
    """Owns one object of the library. It exists before the call that fills it, so nothing can leak."""

    def __init__(self, kind: type[c.Struct]) -> None:
        self._as_parameter_ = ctypes.POINTER(kind)()
        self.out = ctypes.byref(self._as_parameter_)
        self._destroy: Callable[[Any], None] = getattr(c, f"{kind.__name__}_destroy")

    def __del__(self) -> None:
        if self._as_parameter_:
            self._destroy(self._as_parameter_)

    def __reduce__(self) -> Any:
        raise TypeError("objects of igeskit cannot be pickled; pass on what to_bytes() gives")


def pointers(handles: Sequence[Handle], kind: type[c.Struct]) -> Any:
    return array(ctypes.POINTER(kind), [handle._as_parameter_ for handle in handles])


def view(owner: Handle, pointer: Any, *shape: int) -> NDArray[Any]:
    """A read-only array on the owner's memory, which keeps the owner alive."""
    import numpy  # here, so that converting files does not wait for it

    count = functools.reduce(operator.mul, shape)
    memory = (pointer._type_ * count).from_address(ctypes.addressof(pointer.contents)) if count else b""
    if count:
        setattr(memory, "owner", owner)
    return numpy.frombuffer(memoryview(memory).toreadonly(), pointer._type_).reshape(shape)


def rows_of_three(values: Table, ctype: Any) -> tuple[Any, int]:
    """A pointer that keeps its array alive, and the number of rows."""
    import numpy

    given = numpy.asarray(values)
    if given.size and (given.ndim != 2 or given.shape[1] != 3):
        raise ArgumentError(f"an array of shape (n, 3) is needed, not {given.shape}")
    converted = numpy.ascontiguousarray(given, ctype)
    if ctype is not ctypes.c_double and (converted != given).any():
        raise ArgumentError("indices are whole numbers from 0")
    return converted.ctypes.data_as(ctypes.POINTER(ctype)), given.size // 3
