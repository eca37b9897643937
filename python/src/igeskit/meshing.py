"""From a model to triangles, as igestess does it."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from igeskit_native import c
from igeskit_native.records import MeshPurpose, PatchBasis

from ._calls import context
from ._exact import ExactShape
from ._values import Handle, Point, Vector, array, choice, struct, vector
from .errors import failure
from .mesh import Mesh
from .topology import Face

if TYPE_CHECKING:
    from numpy import float32, float64, uint32
    from numpy.typing import NDArray


@dataclass(frozen=True)
class FaceChoice:
    """Some faces, by id or by DE number (see `Document.find_within`), and the patch or edge length they get."""

    faces: Sequence[int | Face] = ()
    entities: Sequence[int] = ()
    patch: str | None = None
    edge_length: float = 0


@dataclass(frozen=True)
class FaceTriangles:
    """Those of one face, in the space of its part. Each vertex has its true normal and its (u, v)."""

    face_id: int
    entity: int
    part: int
    vertices: NDArray[float64] = field(repr=False)
    normals: NDArray[float32] = field(repr=False)
    parameters: NDArray[float64] = field(repr=False)
    triangles: NDArray[uint32] = field(repr=False)


def _ask_size(size: Callable[[Point, int, float], float], point: Any, face_id: int, proposed: float) -> float:
    return float(size((point[0], point[1], point[2]), face_id, proposed))


def _hand_over(take: Callable[[FaceTriangles], object], given: Any) -> bool:
    import numpy

    def copy(pointer: Any, rows: int, columns: int) -> Any:
        return numpy.ctypeslib.as_array(pointer, (rows, columns)).copy()

    face = given.contents
    take(FaceTriangles(face.face_id, face.entity, face.part, copy(face.points, face.point_count, 3),
                       copy(face.normals, face.point_count, 3), copy(face.parameters, face.point_count, 2),
                       copy(face.triangles, face.triangle_count, 3)))
    return True


class Meshing(ExactShape):
    def tessellate(self, chord: float = 0, *, relative: float = 0, angle: float = 0, max_edge: float = 0,
                   min_edge: float = 0, max_aspect: float = 0, normals: bool = False,
                   purpose: MeshPurpose | None = None, edge_length: float = 0, relative_edge_length: float = 0,
                   growth: float = 0, eye: Vector | None = None,
                   size: Callable[[Point, int, float], float] | None = None, patches: PatchBasis = "none",
                   choices: Iterable[FaceChoice] = (), on_face: Callable[[FaceTriangles], object] | None = None
                   ) -> Mesh:
        """Triangles within `chord` of the faces, or within `relative` of each body's diagonal.

        `angle` bounds the degrees between a facet's normal and the true one. The strictest limit wins; with
        none of these three, relative is 0.0005 and angle 15. Closed shells give closed meshes.

        An edge length, `growth`, `eye` or `size` asks for an even mesh. `size` gives the length wanted, from a
        point, its face's id and the length proposed; several threads call it. `purpose` fills in what is left
        open. `on_face` gets each face's own triangles.
        """
        options = struct(c.ik_tessellate_options, chord=chord, relative=relative, angle=angle, max_edge=max_edge,
                         min_edge=min_edge, max_aspect=max_aspect, normals=normals, edge_length=edge_length,
                         relative_edge_length=relative_edge_length, growth=growth, eye=vector(eye),
                         patch_basis=patches, choices=self._choice_pointers(choices))
        if purpose and (status := c.ik_tessellate_options_suit(options, choice(c.ik_mesh_purpose, purpose))):
            raise failure(status)
        is_even = (options.edge_length or options.relative_edge_length or growth or eye is not None or size
                   or any(options.choices[i].contents.edge_length for i in range(options.choice_count)))
        source, result = self._to_mesh(bool(is_even or max_aspect)), Handle(c.ik_mesh)
        with context() as chosen:
            if size:
                options.size_function = chosen.visitor(c.ik_size_function, partial(_ask_size, size), 0.0)
            if on_face:
                options.triangle_handler = chosen.visitor(c.ik_triangle_handler, partial(_hand_over, on_face), False)
            chosen.call(c.ik_model_tessellate, source, options, result.out)
        return Mesh(result, max_aspect=max_aspect)

    def _choice_pointers(self, choices: Iterable[FaceChoice]) -> Any:
        return array(ctypes.POINTER(c.ik_face_choice), [
            ctypes.pointer(struct(c.ik_face_choice, face_ids=self._ids(one.faces, Face), entities=one.entities,
                                  patch=one.patch, edge_length=one.edge_length)) for one in choices])

    def _to_mesh(self, shapes_triangles: bool) -> Handle:
        """CSG trees are evaluated on meshes, unless that would spoil the triangles or a close fit."""
        if shapes_triangles or not self._origin.has_trees:
            return self._exact
        return self._changed(self._sewn, c.ik_model_evaluate_fitting_trees, None)
