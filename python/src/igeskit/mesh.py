"""Bodies of indexed triangles."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from igeskit_native import c
from igeskit_native.records import (MeshDefects, MeshFacts, RepairResult, RepairStep, StlColors, Unit,
                                    WallSide)

from ._calls import ask, call, make
from ._files import (MESH_FORMATS, PICTURE_FORMATS, Target, ViewName, choose_format, path_of, refuse_options,
                     stem_of, write_picture, write_to)
from ._shape import Shape, checked, lazy
from ._values import (Handle, Point, Table, Vector, array, choice, fetch, fetch_struct, flags, from_c, matrix,
                      pointers, record, rows_of_three, struct, text, vector, view)
from .errors import ArgumentError
from .query import Answers, find

if TYPE_CHECKING:
    from numpy import float32, float64, int32, uint32
    from numpy.typing import NDArray

    from .model import Model

_IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]


class MeshBody:
    """One placed solid or sheet. Its arrays are the library's own, in its part's space; instances share them."""

    def __init__(self, mesh: Handle, index: int) -> None:
        self._mesh, self._index = mesh, index
        self._body = fetch_struct(c.ik_mesh_get_body, mesh, index)
        self.name: str = from_c(self._body.name)
        self.is_closed: bool = self._body.is_closed
        self.color: int = self._body.color  # 0xFFRRGGBB, or 0 for none
        self.placement = tuple(tuple(self._body.placement[i:i + 4]) for i in (0, 4, 8))

    def _per_triangle(self, pointer: Any, *shape: int) -> NDArray[Any] | None:
        return view(self._mesh, pointer, self._body.triangle_count, *shape) if pointer else None

    @property
    def facts(self) -> MeshFacts:
        """In model space."""
        return fetch(MeshFacts, c.ik_mesh_get_body_facts, self._mesh, self._index)

    @property
    def vertices(self) -> NDArray[float64]:
        return view(self._mesh, self._body.points, self._body.point_count, 3)

    @property
    def triangles(self) -> NDArray[uint32]:
        return view(self._mesh, self._body.triangles, self._body.triangle_count, 3)

    @property
    def entities(self) -> NDArray[int32] | None:
        """For each triangle, the DE number of its face."""
        return self._per_triangle(self._body.entities)

    @property
    def face_ids(self) -> NDArray[uint32] | None:
        return self._per_triangle(self._body.face_ids)

    @property
    def colors(self) -> NDArray[uint32] | None:
        """For each triangle; 0 stands for `color`."""
        return self._per_triangle(self._body.colors)

    @property
    def normals(self) -> NDArray[float32] | None:
        """At each corner of each triangle, if the tessellation was asked for them."""
        return self._per_triangle(self._body.normals, 3, 3)

    @property
    def patches(self) -> NDArray[uint32] | None:
        """For each triangle, its place in `patch_names`."""
        return self._per_triangle(self._body.patches)

    @property
    def patch_names(self) -> tuple[str, ...]:
        return tuple(from_c(self._body.patch_names[i]) for i in range(self._body.patch_count))

    def __repr__(self) -> str:
        return f"<MeshBody {self.name!r}: {self._body.triangle_count} triangles>"


class Mesh(Shape):
    """Triangles in millimetres. Its arrays are read-only views of the library's memory, and keep it alive."""

    def __init__(self, handle: Handle, *, is_made_here: bool = True, repairs: RepairResult | None = None,
                 max_aspect: float = 0):
        """Use `from_arrays`, `igeskit.read_mesh` or `Model.tessellate`."""
        if not isinstance(handle, Handle):
            raise TypeError("a Mesh comes from Mesh.from_arrays, igeskit.read_mesh or Model.tessellate")
        self._handle = handle
        self._is_made_here = is_made_here
        self._max_aspect = max_aspect  # that it was made with, which rounding may spoil
        self.repairs = repairs  # what `repair` did to make it

    @staticmethod
    def from_arrays(vertices: Table, triangles: Table) -> Mesh:
        """Copies both. Equal points are joined, and each connected piece is a body."""
        handle = make(c.ik_mesh_create, *rows_of_three(vertices, ctypes.c_double),
                      *rows_of_three(triangles, ctypes.c_uint32))
        return Mesh(handle, is_made_here=False)

    @lazy
    def facts(self) -> MeshFacts:
        return fetch(MeshFacts, c.ik_mesh_get_facts, self._handle)

    @property
    def area(self) -> float:
        return self.facts.area

    @property
    def volume(self) -> float:
        """Of its closed bodies."""
        return self.facts.volume

    @property
    def bounds(self) -> tuple[Point, Point]:
        return self.facts.low, self.facts.high

    @property
    def is_closed(self) -> bool:
        return 0 < self.facts.bodies == self.facts.closed_bodies

    @lazy
    def bodies(self) -> tuple[MeshBody, ...]:
        return tuple(MeshBody(self._handle, i) for i in range(c.ik_mesh_body_count(self._handle)))

    @lazy
    def _whole(self) -> MeshBody:
        if c.ik_mesh_body_count(self._handle) == 1:
            body = self.bodies[0]._body
            if list(body.placement) == _IDENTITY and body.face_ids and body.entities:
                return self.bodies[0]
        return MeshBody(make(c.ik_mesh_flatten, self._handle), 0)

    @property
    def vertices(self) -> NDArray[float64]:
        """Of all bodies, in model space; shape (n, 3)."""
        return self._whole.vertices

    @property
    def triangles(self) -> NDArray[uint32]:
        """Indices into `vertices`, counter-clockwise from outside; shape (m, 3)."""
        return self._whole.triangles

    @property
    def face_ids(self) -> NDArray[uint32]:
        """For each triangle, the id of its face in the model's topology, or 0."""
        return view(self._whole._mesh, self._whole._body.face_ids, self._whole._body.triangle_count)

    @property
    def entities(self) -> NDArray[int32]:
        """For each triangle, the DE number of its face, or 0."""
        return view(self._whole._mesh, self._whole._body.entities, self._whole._body.triangle_count)

    def __repr__(self) -> str:
        return f"<Mesh: {self.facts.triangles} triangles, {self.facts.closed_bodies} of " \
               f"{self.facts.bodies} bodies closed>"

    def _derived(self, handle: Handle) -> Mesh:
        return Mesh(handle, is_made_here=self._is_made_here)

    def transform(self, rows: Table) -> Mesh:
        copy = make(c.ik_mesh_copy, self._handle)
        call(c.ik_mesh_transform, copy, array(ctypes.c_double, matrix(rows)))
        return Mesh(copy, is_made_here=self._is_made_here, max_aspect=self._max_aspect)

    def merge(self, *others: Mesh) -> Mesh:
        """All their bodies in one mesh. Nothing is united."""
        copy = make(c.ik_mesh_copy, self._handle)
        for other in others:
            call(c.ik_mesh_merge, copy, make(c.ik_mesh_copy, checked(other, Mesh)._handle))
        return Mesh(copy, is_made_here=all(mesh._is_made_here for mesh in (self, *others)))

    def _combine(self, operation: str, others: tuple[Any, ...], tolerance: float) -> Mesh:
        operands = pointers([checked(mesh, Mesh)._handle for mesh in (self, *others)], c.ik_mesh)
        return Mesh(make(c.ik_mesh_combine, choice(c.ik_operation, operation), operands, len(operands),
                         struct(c.ik_combine_options, tolerance=tolerance)))

    def slice(self, point: Vector, normal: Vector) -> Mesh:
        """Keeps what lies behind the plane, and caps the cut."""
        return Mesh(make(c.ik_mesh_slice, self._handle, vector(point), vector(normal), None))

    def defects(self) -> MeshDefects:
        """As a slicer sees it: points are one where they are equal."""
        return ask(MeshDefects, c.ik_mesh_find_defects, self._handle)

    def repair(self, *, tolerance: float = 0, max_tolerance: float = 0, fill_holes: bool = False,
               wrap: float = 0, skip: Iterable[RepairStep] = (), single_precision: bool = True) -> Mesh:
        """Closes cracks, orients shells and resolves crossings. The result's `repairs` says what was done.

        If defects remain and `wrap` is given, the result is a closed skin within that distance. With
        `single_precision` it stays sound when a file rounds it to 32-bit floats.
        """
        done = struct(c.ik_repair_result)
        options = struct(c.ik_repair_options, tolerance=tolerance, max_tolerance=max_tolerance, wrap=wrap,
                         fill_holes=fill_holes, skipped_steps=flags(c.ik_repair_step, skip),
                         single_precision=single_precision)
        handle = make(c.ik_mesh_repair, self._handle, options, then=(done,))
        return Mesh(handle, is_made_here=False, repairs=record(RepairResult, done))

    def decimate(self, triangles: int = 0, *, share: float = 0, max_error: float = 0,
                 sharp_angle: float = 0) -> Mesh:
        """Down to a count or a share of the triangles, or until the surface would move by `max_error`."""
        options = struct(c.ik_decimate_options, triangles=triangles, share=share, max_error=max_error,
                         sharp_angle=sharp_angle)
        return self._derived(make(c.ik_mesh_decimate, self._handle, options, then=(None,)))

    def divide_edges(self, max_edge: float) -> Mesh:
        return self._derived(make(c.ik_mesh_divide_edges, self._handle, max_edge))

    def separate_patches(self) -> Mesh:
        """A body for what each body has of each patch, under the patch's name."""
        return self._derived(make(c.ik_mesh_separate_patches, self._handle))

    def thicken(self, thickness: float, *, side: WallSide = "front", chord: float = 0) -> Mesh:
        """Gives each open shell a wall."""
        share = {c.IK_WALL_FRONT: 1, c.IK_WALL_BACK: 0, c.IK_WALL_BOTH: 0.5}[choice(c.ik_wall_side, side)]
        return Mesh(make(c.ik_mesh_thicken, self._handle, share * thickness, (1 - share) * thickness,
                         struct(c.ik_wall_options, chord=chord), then=(None,)))

    def to_model(self, surfaces: Literal["flat", "curved"] = "flat", *, tolerance: float = 0) -> Model:
        """Exact faces: a plane for each flat run of triangles, or also the curved surfaces that they lie on."""
        from .model import Model

        if surfaces == "flat":
            return Model(make(c.ik_model_from_mesh, self._handle, tolerance))
        if surfaces != "curved":
            raise ArgumentError(f"{surfaces!r} is not one of: flat, curved")
        options = struct(c.ik_recognise_options, tolerance=tolerance)
        return Model(make(c.ik_model_recognise_mesh, self._handle, options, then=(None,)))

    @lazy
    def _figure(self) -> Handle:
        return make(c.ik_figure_of_mesh, self._handle)

    def cast_ray(self, origin: Vector, direction: Vector) -> Answers:
        """Every hit, nearest first."""
        return find(c.ik_cast_ray, self._figure, vector(origin), vector(direction), None)

    def write(self, target: Target, format: str | None = None, *, unit: Unit | None = None,
              ascii: bool = False, name: str | None = None, colors: StlColors | None = None,
              view: ViewName | Vector | None = None, size: tuple[int, int] | None = None) -> None:
        """As stl, 3mf, glb, obj or ply; or as a picture, png or html. The extension gives the format.

        A file holds 32-bit floats. What that rounding would spoil is mended in the file, or warned of.
        """
        format = choose_format(target, format, (*MESH_FORMATS, *PICTURE_FORMATS))
        refuse_options(format, unit=(unit, ("stl", "3mf", "obj", "ply")), ascii=(ascii, ("stl", "ply")),
                       name=(name, MESH_FORMATS), colors=(colors, ("stl",)), view=(view, PICTURE_FORMATS),
                       size=(size, ("png",)))
        if format in PICTURE_FORMATS:
            write_picture(target, format, make(c.ik_scene_from_mesh, self._handle, None), view, size)
            return
        rounded = make(c.ik_mesh_copy, self._handle)
        call(c.ik_mesh_round, rounded,
             struct(c.ik_rounding_options, unit="m" if format == "glb" else unit, mends=self._is_made_here,
                    keeps_instances=format in ("3mf", "glb"), max_aspect=self._max_aspect), None)
        name = name or stem_of(target)
        options: c.Struct = struct(c.ik_mesh_file_options, unit=unit, name=name, ascii=ascii)
        if format == "stl":
            options = struct(c.ik_stl_options, unit=unit, name=name, ascii=ascii, colors=colors,
                             named_solids=ascii and any(body.patch_names for body in self.bodies))
        if format == "obj" and (path := path_of(target)):
            call(c.ik_mesh_write_obj, rounded, text(path), options)
            return
        materials = [None] if format == "obj" else []
        function = getattr(c, f"ik_mesh_write_{format}_to")
        write_to(target, lambda sink: call(function, rounded, sink, *materials, options))
