"""The methods of Model that change its exact faces, as igesbool and igesedit do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Self

from igeskit_native import c
from igeskit_native.records import (BallSide, BlendArc, BlendEnds, BlendOverflow, BlendSection, BooleanOperation,
                                    Feature, WallSide)

from ._calls import context, make
from ._exact import ExactShape
from ._shape import checked
from ._values import Handle, Table, Vector, array, choice, coordinates, struct, vector
from .errors import ArgumentError
from .topology import Edge, Face

Edges = Iterable[int | Edge]
Faces = Iterable[int | Face]
FaceDistances = Mapping[int, float] | Mapping[Face, float]


def _several(value: float | Sequence[float]) -> list[Any]:
    return [value] if isinstance(value, (Real, float, int)) else list(value)


class Edits(ExactShape):
    """A result that is not sound is never given out: that raises GeometryError, which names the place."""

    def boolean(self, operation: BooleanOperation, other: Self | None = None, *, tolerance: float = 0,
                keep_splits: bool = False) -> Self:
        """Any of the operations, "merge", "imprint", "slice" and "separate" included."""
        second = None if other is None else checked(other, type(self))._exact
        options = struct(c.ik_boolean_options, tolerance=tolerance, keeps_splits=keep_splits)
        return self._result(make(c.ik_model_boolean, choice(c.ik_boolean_operation, operation), self._exact,
                                 second, options))

    def _combine(self, operation: Any, others: tuple[Any, ...], tolerance: float) -> Self:
        result = self if others else self.boolean(operation, tolerance=tolerance)
        for other in others:
            result = result.boolean(operation, checked(other, type(self)), tolerance=tolerance)
        return result

    def slice(self, point: Vector, normal: Vector, *, keep_both: bool = False) -> Self:
        """Keeps what lies behind the plane; or both sides, as parts."""
        return self._edit(c.ik_model_slice, vector(point), vector(normal), keep_both, None)

    def flip_sheets(self, near: Table | None = None) -> Self:
        """Turns open sheets over: all of them, or the nearest to each point."""
        points = None if near is None else coordinates(near)
        if points == []:
            return self
        options = struct(c.ik_flip_options, points=points, point_count=len(points or ()) // 3)
        return self._result(self._changed(self._exact, c.ik_model_flip_sheets, options, None))

    def _blend(self, function: Any, edges: Edges | None, shape: c.Struct, **options: Any) -> Self:
        chosen = self._ids(() if edges is None else edges, Edge)
        if edges is not None and not chosen:
            raise ArgumentError("no edge is chosen; None takes every sharp one")
        return self._edit(function, chosen, len(chosen), shape, struct(c.ik_blend_options, **options),
                          then=(None,))

    def fillet(self, radius: float | Sequence[float] = (), edges: Edges | None = None, *, width: float = 0,
               section: BlendSection = "circle", overflow: BlendOverflow = "automatic",
               skip_failed: bool = False, tolerance: float = 0) -> Self:
        """Rounds the edges, or every sharp one. Several radii vary evenly along each edge."""
        shape = struct(c.ik_fillet, radii=_several(radius), width=width, section=section)
        return self._blend(c.ik_model_fillet, edges, shape, overflow=overflow, skips_failed=skip_failed,
                           tolerance=tolerance)

    def chamfer(self, distance: float | tuple[float, float], edges: Edges | None = None, *,
                first_faces: Faces = (), overflow: BlendOverflow = "automatic", skip_failed: bool = False,
                tolerance: float = 0) -> Self:
        """Bevels the edges, or every sharp one. Of two distances, the first lies on `first_faces`."""
        distances = _several(distance)
        shape = struct(c.ik_chamfer, distances=distances * 2 if len(distances) == 1 else distances,
                       first_faces=self._ids(first_faces, Face))
        return self._blend(c.ik_model_chamfer, edges, shape, overflow=overflow, skips_failed=skip_failed,
                           tolerance=tolerance)

    def blend_between(self, first: int | Face, second: int | Face, radius: float | Sequence[float], *,
                      section: BlendSection = "circle", arc: BlendArc = "plain", ends: BlendEnds = "nearer",
                      keep_faces: bool = False, sides: tuple[BallSide, BallSide] = ("automatic", "automatic"),
                      near: Vector | None = None, keep: tuple[Vector | None, Vector | None] = (None, None),
                      tolerance: float = 0) -> Self:
        """A rolling-ball blend between two faces that need share no edge.

        Of several possible, it is the one whose ball passes `near` a point, or that keeps a point of each face.
        """
        points = [vector(point) for point in keep]
        options = struct(c.ik_between_options, radii=_several(radius), section=section, arc=arc, ends=ends,
                         keeps_faces=keep_faces, sides=sides, near_point=vector(near), tolerance=tolerance)
        for index, point in enumerate(points):
            options.kept_points[index] = point
        return self._edit(c.ik_model_blend_between, *self._ids((first, second), Face), options, then=(None,))

    def _offset_options(self, faces: FaceDistances | None, **options: Any) -> c.Struct:
        distances = [struct(c.ik_face_distance, face=self.topology._id_of(face, Face), distance=distance)
                     for face, distance in (faces or {}).items()]
        return struct(c.ik_offset_options, faces=array(c.ik_face_distance, distances), **options)

    def offset(self, distance: float, *, sharp_corners: bool = False,
               faces: FaceDistances | None = None) -> Self:
        """Moves the faces outward, or inward if negative. `faces` gives some a distance of their own."""
        return self._edit(c.ik_model_offset, distance, self._offset_options(faces, sharp_corners=sharp_corners))

    def shell(self, thickness: float, open_faces: Faces = (), *, sharp_corners: bool = False,
              faces: FaceDistances | None = None) -> Self:
        """Hollows every solid, so that its outside stays."""
        chosen = self._ids(open_faces, Face)
        return self._edit(c.ik_model_shell, thickness, chosen, len(chosen),
                          self._offset_options(faces, sharp_corners=sharp_corners))

    def thicken(self, thickness: float, *, side: WallSide = "front", sharp_corners: bool = False,
                faces: FaceDistances | None = None) -> Self:
        """Makes a solid wall of every sheet."""
        return self._edit(c.ik_model_thicken, thickness,
                          self._offset_options(faces, side=side, sharp_corners=sharp_corners))

    def remove(self, faces: Faces = (), *, holes: float = 0, fillets: float = 0) -> Self:
        """Removes faces, holes up to a diameter, or fillets up to a radius, and extends their neighbours."""
        return self._edit(c.ik_model_defeature, struct(
            c.ik_defeature_options, faces=self._ids(faces, Face), hole_diameter=holes, fillet_radius=fillets))

    def find_features(self, *, holes: float = 0, fillets: float = 0) -> list[Feature]:
        """Those that `remove` would try."""
        found: list[Feature] = []
        model, unused = self._exact, Handle(c.ik_model)
        with context() as chosen:
            options = struct(c.ik_defeature_options, hole_diameter=holes, fillet_radius=fillets, only_finds=True,
                             handler=chosen.collector(c.ik_feature_handler, found, Feature))
            chosen.call(c.ik_model_defeature, model, options, unused.out)
        return found

    def chain(self, *, tolerance: float = 0) -> Self:
        """Puts its curves end to end: a wire for each chain. Without curves, it takes its free edges."""
        return self._edit(c.ik_model_chain_curves, struct(c.ik_outline_options, tolerance=tolerance))

    def spline(self, *, tolerance: float = 0, fit_tolerance: float = 0) -> Self:
        """One NURBS curve for each chain: exact, or a smooth cubic within `fit_tolerance`."""
        return self._edit(c.ik_model_spline_chains,
                          struct(c.ik_outline_options, tolerance=tolerance, fit_tolerance=fit_tolerance))

    def offset_outlines(self, distance: float, *, sharp_corners: bool = False, both_sides: bool = False,
                        normal: Vector | None = None, tolerance: float = 0) -> Self:
        """Offsets its flat chains in their planes."""
        return self._edit(c.ik_model_offset_outlines, distance, struct(
            c.ik_outline_options, sharp_corners=sharp_corners, both_sides=both_sides, normal=normal,
            tolerance=tolerance))

    def fill(self, *, tolerance: float = 0) -> Self:
        """A flat face for each closed chain, with the chains inside it as holes."""
        return self._edit(c.ik_model_fill_outlines, struct(c.ik_outline_options, tolerance=tolerance))

    def extrude(self, shift: Vector, *, open_ends: bool = False, tolerance: float = 0) -> Self:
        """Faces and closed flat chains give solids, and other chains give sheets."""
        return self._edit(c.ik_model_extrude_outlines, vector(shift),
                          struct(c.ik_sweep_options, open_ends=open_ends, tolerance=tolerance))

    def revolve(self, axis: Vector, degrees: float = 360, point: Vector = (0, 0, 0), *,
                open_ends: bool = False, tolerance: float = 0) -> Self:
        return self._edit(c.ik_model_revolve_outlines, vector(point), vector(axis), degrees,
                          struct(c.ik_sweep_options, open_ends=open_ends, tolerance=tolerance))

    def sweep(self, path: Self | None = None, *, align: bool = False, open_ends: bool = False,
              tolerance: float = 0) -> Self:
        """Along a chain, or its own only open one. `align` first stands it across the path's start."""
        return self._edit(c.ik_model_sweep, None if path is None else checked(path, type(self))._exact,
                          struct(c.ik_sweep_options, align=align, open_ends=open_ends, tolerance=tolerance))
