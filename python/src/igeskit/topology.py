"""The parts, regions, shells, faces, loops, edges and vertices of a model."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, TypeVar

from igeskit_native import c, records
from igeskit_native.records import FaceLoop, Nearest, Region, Shell, Source, TopologyKind

from ._calls import ask, make
from ._shape import lazy
from ._values import Handle, Vector, choice, fetch, fetch_struct, record, to_c, vector
from .errors import ArgumentError, failure
from .geometry import Curve, Surface


@dataclass(frozen=True)
class Face(records.Face):
    id: int
    _numbering: bytes = field(compare=False, repr=False)


@dataclass(frozen=True)
class Edge(records.Edge):
    id: int
    _numbering: bytes = field(compare=False, repr=False)


@dataclass(frozen=True)
class Vertex(records.Vertex):
    id: int
    _numbering: bytes = field(compare=False, repr=False)


@dataclass(frozen=True)
class Part(records.Part):
    placements: tuple[tuple[tuple[float, ...], ...], ...]  # each is three rows of R1 R2 R3 T


Item = TypeVar("Item", Face, Edge, Vertex)


class Topology:
    """Faces, edges and vertices have ids that outlast edits. Geometry is in the space of its part."""

    def __init__(self, model: Handle, numbering: bytes) -> None:
        self._handle, self._numbering = make(c.ik_topology_create, model), numbering

    def _id_of(self, item: int | Face | Edge | Vertex, kind: type[Face | Edge | Vertex]) -> int:
        """An edge in the place of a face would name another thing, and so would one of another model."""
        if not isinstance(item, (Face, Edge, Vertex)):
            return int(to_c(c.ik_id, item))
        name = kind.__name__.lower()
        if not isinstance(item, kind):
            raise TypeError(f"{name}s or their ids are needed, not {type(item).__name__} {item.id}")
        if item._numbering != self._numbering:
            own = self.faces if kind is Face else self.edges if kind is Edge else self.vertices
            if own.get(item.id) != item:
                raise ArgumentError(f"{name} {item.id} is of another model; take it from this one's topology")
        return item.id

    @lazy
    def parts(self) -> tuple[Part, ...]:
        def read(index: int) -> Part:
            part = fetch_struct(c.ik_topology_get_part, self._handle, index)
            rows = [tuple(part.placements[4 * i:4 * i + 4]) for i in range(3 * part.placement_count)]
            return record(Part, part, placements=tuple(zip(rows[::3], rows[1::3], rows[2::3])))

        return tuple(map(read, range(c.ik_topology_part_count(self._handle))))

    def _table(self, kind: type[Item], function: Any, name: str) -> Mapping[int, Item]:
        return MappingProxyType({
            number: record(kind, fetch_struct(function, self._handle, number), id=number, _numbering=self._numbering)
            for part in self.parts for number in getattr(part, name)})

    @lazy
    def faces(self) -> Mapping[int, Face]:
        return self._table(Face, c.ik_topology_get_face, "faces")

    @lazy
    def edges(self) -> Mapping[int, Edge]:
        return self._table(Edge, c.ik_topology_get_edge, "edges")

    @lazy
    def vertices(self) -> Mapping[int, Vertex]:
        return self._table(Vertex, c.ik_topology_get_vertex, "vertices")

    def regions(self, part: Part) -> list[Region]:
        """The pieces of space that its faces leave. The first is the space round it."""
        return [fetch(Region, c.ik_topology_get_region, self._handle, part.first_region + i)
                for i in range(part.region_count)]

    def shells(self, region: Region) -> list[Shell]:
        return [fetch(Shell, c.ik_topology_get_shell, self._handle, index) for index in region.shells]

    def loops(self, face: int | Face) -> list[FaceLoop]:
        """The outer one first."""
        found = fetch_struct(c.ik_topology_get_face, self._handle, self._id_of(face, Face))
        return [fetch(FaceLoop, c.ik_topology_get_loop, self._handle, found.first_loop + i)
                for i in range(found.loop_count)]

    def surface(self, face: int | Face) -> Surface:
        return Surface(make(c.ik_topology_copy_surface, self._handle, self._id_of(face, Face)))

    def curve(self, edge: int | Edge) -> Curve:
        return Curve(make(c.ik_topology_copy_curve, self._handle, self._id_of(edge, Edge)))

    def nearest(self, kind: TopologyKind, point: Vector) -> Nearest:
        """To a point in model space."""
        return ask(Nearest, c.ik_topology_find_nearest, self._handle, choice(c.ik_topology_kind, kind),
                   vector(point))

    def face_at(self, point: Vector) -> Face:
        return self.faces[self.nearest("face", point).id]

    def edge_at(self, point: Vector) -> Edge:
        return self.edges[self.nearest("edge", point).id]

    def sources(self, item: Face | Edge | Vertex) -> list[Source]:
        """What a boolean or healing made it from."""
        found, count = ctypes.POINTER(c.ik_source)(), ctypes.c_size_t()
        kind = choice(c.ik_topology_kind, type(item).__name__.lower())
        if status := c.ik_topology_get_sources(self._handle, kind, self._id_of(item, type(item)), found, count):
            raise failure(status)
        return [record(Source, found[i]) for i in range(count.value)]
