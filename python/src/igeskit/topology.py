"""The parts, regions, shells, faces, loops, edges and vertices of a model."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, TypeVar

from igeskit_native import c, records
from igeskit_native.records import FaceLoop, Nearest, Region, Shell, Source, TopologyKind

from ._calls import ask, make
from ._shape import lazy
from ._values import Handle, Vector, array, choice, fetch, fetch_struct, record, to_c, vector
from .errors import failure
from .geometry import Curve, Surface


@dataclass(frozen=True)
class Face(records.Face):
    id: int


@dataclass(frozen=True)
class Edge(records.Edge):
    id: int


@dataclass(frozen=True)
class Vertex(records.Vertex):
    id: int


@dataclass(frozen=True)
class Part(records.Part):
    placements: tuple[tuple[tuple[float, ...], ...], ...]  # each is three rows of R1 R2 R3 T


Item = TypeVar("Item", Face, Edge, Vertex)


def id_of(item: int | Face | Edge | Vertex, kind: type[Face | Edge | Vertex]) -> int:
    """An edge in the place of a face would name another thing, so it is refused."""
    number: int = to_c(c.ik_id, getattr(item, "id") if isinstance(item, kind) else item)
    return number


def ids_of(items: Iterable[int | Face | Edge], kind: type[Face | Edge]) -> Any:
    return array(c.ik_id, [id_of(item, kind) for item in items])


class Topology:
    """Faces, edges and vertices have ids that outlast edits. Geometry is in the space of its part."""

    def __init__(self, model: Handle) -> None:
        self._handle = make(c.ik_topology_create, model)

    @lazy
    def parts(self) -> tuple[Part, ...]:
        def read(index: int) -> Part:
            part = fetch_struct(c.ik_topology_get_part, self._handle, index)
            rows = [tuple(part.placements[4 * i:4 * i + 4]) for i in range(3 * part.placement_count)]
            return record(Part, part, placements=tuple(zip(rows[::3], rows[1::3], rows[2::3])))

        return tuple(map(read, range(c.ik_topology_part_count(self._handle))))

    def _table(self, kind: type[Item], function: Any, name: str) -> Mapping[int, Item]:
        return MappingProxyType({
            number: record(kind, fetch_struct(function, self._handle, number), id=number)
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
        found = fetch_struct(c.ik_topology_get_face, self._handle, id_of(face, Face))
        return [fetch(FaceLoop, c.ik_topology_get_loop, self._handle, found.first_loop + i)
                for i in range(found.loop_count)]

    def surface(self, face: int | Face) -> Surface:
        return Surface(make(c.ik_topology_copy_surface, self._handle, id_of(face, Face)))

    def curve(self, edge: int | Edge) -> Curve:
        return Curve(make(c.ik_topology_copy_curve, self._handle, id_of(edge, Edge)))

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
        if status := c.ik_topology_get_sources(self._handle, kind, item.id, found, count):
            raise failure(status)
        return [record(Source, found[i]) for i in range(count.value)]
