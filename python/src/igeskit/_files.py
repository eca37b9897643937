"""Where bytes come from and go to, and which format they are in."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable, Collection
from typing import Any, BinaryIO, Literal, TypeAlias

from igeskit_native import c

from ._calls import call, make
from ._values import Handle, Vector, pointers, struct, text
from .errors import ArgumentError

Source: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO"
Target: TypeAlias = "str | os.PathLike[str] | BinaryIO"
ViewName = Literal["top", "bottom", "front", "back", "left", "right", "iso"]
Writer = Callable[[Handle], None]

MESH_FORMATS = ("stl", "3mf", "glb", "obj", "ply")
PICTURE_FORMATS = ("png", "html")
_ALIASES = {"iges": "igs", "stp": "step"}
_VIEWS = {"top": (0, 0, 1), "bottom": (0, 0, -1), "front": (0, -1, 0), "back": (0, 1, 0), "left": (-1, 0, 0),
          "right": (1, 0, 0), "iso": (1, -1, 1)}


def path_of(place: object) -> str | None:
    return os.fsdecode(place) if isinstance(place, (str, os.PathLike)) else None


def stem_of(place: object) -> str | None:
    path = path_of(place)
    return os.path.splitext(os.path.basename(path))[0] if path else None


def read_from(source: Source, from_file: Any, from_memory: Any, *arguments: Any) -> None:
    if (path := path_of(source)) is not None:
        call(from_file, text(path), *arguments, subject=path)
        return
    if not isinstance(source, (bytes, bytearray, memoryview)) and not hasattr(source, "read"):
        raise TypeError(f"a path, bytes or a binary file is needed, not a {type(source).__name__}")
    content = source if isinstance(source, (bytes, bytearray, memoryview)) else getattr(source, "read")()
    if isinstance(content, str):
        raise TypeError("the file must be opened in binary mode")
    content = bytes(content)
    call(from_memory, content, len(content), *arguments)


def choose_format(target: object, given: str | None, known: Collection[str]) -> str:
    path = path_of(target) or path_of(getattr(target, "name", None)) or ""
    name = (given or os.path.splitext(path)[1]).lower().lstrip(".")
    if _ALIASES.get(name, name) not in known:
        problem = f"cannot write {name!r}" if name else "give the format"
        raise ArgumentError(f"{problem}; the formats are: {', '.join(known)}")
    return _ALIASES.get(name, name)


def refuse_options(format: str, **options: tuple[object, Collection[str]]) -> None:
    """Each option is its value, and the formats that it has an effect on."""
    for name, (value, formats) in options.items():
        if value is not None and value is not False and format not in formats:
            raise ArgumentError(f"{name} has no effect on {format}")


def write_to(target: Target, write: Writer) -> None:
    """A file object gets nothing unless all went well."""
    if (path := path_of(target)) is not None:
        write(make(c.ik_sink_create_file, text(path)))
        return
    send = getattr(target, "write")
    sink, length = make(c.ik_sink_create_memory, None), ctypes.c_size_t()
    write(sink)
    content = _SINK_ADDRESS(sink, length)
    send(bytes((ctypes.c_char * length.value).from_address(content)))


# As text, the bytes would end at their first zero.
_SINK_ADDRESS = c.library["ik_sink_bytes"]
_SINK_ADDRESS.restype, _SINK_ADDRESS.argtypes = ctypes.c_void_p, c.ik_sink_bytes.argtypes


def direction_of(view: ViewName | Vector | None) -> Vector | None:
    if isinstance(view, str) and view not in _VIEWS:
        raise ArgumentError(f"{view!r} is not one of: {', '.join(_VIEWS)}")
    return _VIEWS[view] if isinstance(view, str) else view


def write_picture(target: Target, format: str, scene: Handle, view: ViewName | Vector | None,
                  size: tuple[int, int] | None) -> None:
    width, height = size or (0, 0)
    options = struct(c.ik_picture_options, view=direction_of(view), width=width, height=height)
    function = c.ik_scenes_write_png_to if format == "png" else c.ik_scenes_write_page_to
    write_to(target, lambda sink: call(function, pointers([scene], c.ik_scene), 1, sink, options))
