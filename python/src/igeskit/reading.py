"""Reading IGES and STL, plain or gzipped, from a path, bytes or a binary file. The content tells which."""

from __future__ import annotations

import os

from igeskit_native import c
from igeskit_native.records import Unit

from ._files import Source, path_of, read_from, stem_of
from ._values import Handle, struct, text
from .document import Document
from .errors import ArgumentError
from .mesh import Mesh
from .model import Model


def _read_any(source: Source, unit: Unit | None, encoding: str | None, select: str | None) -> Document | Mesh:
    document, mesh = Handle(c.ik_document), Handle(c.ik_mesh)
    options = struct(c.ik_read_options, unit=unit, encoding=encoding)
    read_from(source, c.ik_read_file, c.ik_read_memory, options, document.out, mesh.out, None)
    if mesh._as_parameter_:
        if select is not None:
            raise ArgumentError("STL has no entities to select")
        return Mesh(mesh, is_made_here=False)
    result = Document(_handle=document)
    if select is not None:
        result.keep(select)
    return result


def read(source: Source, *, unit: Unit | None = None, encoding: str | None = None, select: str | None = None,
         wires: bool = True, blanked: bool = False, construction: bool = False) -> Model:
    """The exact shapes of a file. STL gives a face for each flat run of triangles.

    `unit` overrides a header that lies, and names an STL's unit. `select` keeps part of the file, as in
    "level=3". `encoding` is that of text that is not UTF-8.
    """
    found = _read_any(source, unit, encoding, select)
    if isinstance(found, Mesh):
        return found.repair(single_precision=False).to_model()
    return Model.from_document(found, wires=wires, blanked=blanked, construction=construction,
                               name=stem_of(source))


def read_mesh(source: Source, *, unit: Unit | None = None) -> Mesh:
    """The triangles of STL as they are. IGES is healed and meshed with the defaults."""
    found = _read_any(source, unit, None, None)
    return found if isinstance(found, Mesh) else Model.from_document(found, wires=False).tessellate()


def read_document(source: Source, *, unit: Unit | None = None, encoding: str | None = None,
                  follow_references: bool = False) -> Document:
    """The entities of an IGES file. External references are followed only within the file's folder."""
    handle, path = Handle(c.ik_document), path_of(source)
    if follow_references and path is None:
        raise ArgumentError("references can be followed only from a path")
    options = struct(c.ik_read_options, unit=unit, encoding=encoding)
    read_from(source, c.ik_document_read_file, c.ik_document_read_memory, options, handle.out)
    document = Document(_handle=handle)
    if follow_references:
        document._change(c.ik_document_follow_references, text(os.path.dirname(path or "") or "."), options)
    return document
