"""The methods of Model that measure it and search it, as igesinfo and igesquery do."""

from __future__ import annotations

import ctypes
import os
from typing import Any, Self, cast

from igeskit_native import c
from igeskit_native.records import Curvature, CurveFeature, DrawnEdges, Extremum, FigureFacts, Measures, Sheet, Unit

from ._calls import ask, call, make
from ._exact import ExactShape
from ._files import Source, read_from
from ._shape import Shape, lazy
from ._values import Handle, Point, Table, Vector, choice, fetch, from_c, rows_of_three, struct, vector
from .deviation import Deviations
from .drawing import Drawing, View, view_struct
from .errors import ArgumentError, EmptyError
from .mesh import Mesh
from .query import Answer, Answers, find


def _within(tolerance: float) -> c.Struct:
    return struct(c.ik_query_options, tolerance=tolerance)


def _figure_of(shape: Any) -> Handle:
    if isinstance(shape, Queries):
        return shape._figure
    if isinstance(shape, Shape):
        raise TypeError(f"a Model or a point is needed, not a {type(shape).__name__}")
    return make(c.ik_figure_of_point, vector(shape))


class Queries(ExactShape):
    """Where a query takes `other`, that is a model or a point. What is within `tolerance` meets."""

    @lazy
    def _measurement(self) -> Handle:
        return make(c.ik_model_measure, self._exact)

    def measure(self) -> Measures:
        """Length, area, volume, centroid and inertia of the whole, from its exact faces."""
        if not c.ik_measurement_body_count(self._measurement):
            raise EmptyError("the model holds nothing to measure")
        return fetch(Measures, c.ik_measurement_get_total, self._measurement)

    def measure_bodies(self) -> list[Measures]:
        """The same for each placed solid, sheet and set of wires."""
        return [fetch(Measures, c.ik_measurement_get_body, self._measurement, index)
                for index in range(c.ik_measurement_body_count(self._measurement))]

    @property
    def area(self) -> float:
        return self.measure().area

    @property
    def volume(self) -> float:
        """Of its solids."""
        return self.measure().volume

    @property
    def bounds(self) -> tuple[Point, Point]:
        """The lowest and highest corner of its tight box."""
        low, high = vector((0, 0, 0)), vector((0, 0, 0))
        call(c.ik_model_get_box, self._exact if self._origin.has_trees else self._handle, low, high)
        return from_c(low), from_c(high)

    @lazy
    def _figure(self) -> Handle:
        return make(c.ik_figure_of_model, self._exact)

    @property
    def body_names(self) -> list[str]:
        """Of the bodies that answers number; empty where one has none."""
        count = fetch(FigureFacts, c.ik_figure_get_facts, self._figure).bodies
        return [from_c(c.ik_figure_body_name(self._figure, index)) for index in range(count)]

    def extrema(self, other: Self | Vector, kind: Extremum = "nearest", *, view: View | None = None,
                tolerance: float = 0) -> Answers:
        """The nearest, farthest or mutually normal pairs of points, in space or on the paper of a view."""
        operands = choice(c.ik_extremum, kind), self._figure, _figure_of(other)
        if view is None:
            return find(c.ik_find_extrema, *operands, _within(tolerance))
        return find(c.ik_find_extrema_in_view, *operands, view_struct(view), _within(tolerance))

    def crossings(self, other: Self, view: View, *, tolerance: float = 0) -> Answers:
        """Where their lines seem to cross. `value` is how much nearer to the eye this one is."""
        return find(c.ik_find_crossings_in_view, self._figure, _figure_of(other), view_struct(view),
                    _within(tolerance))

    def at_distance(self, other: Self | Vector, distance: float, *, tolerance: float = 0) -> Answers:
        """The points of its curves, and the curves on its faces, that are exactly so far from the other."""
        return find(c.ik_find_at_distance, self._figure, _figure_of(other), distance, _within(tolerance))

    def first_contact(self, other: Self | Vector, direction: Vector, *, tolerance: float = 0) -> Answer | None:
        """Its `value` is how far this moves along the direction until it touches the other."""
        found = find(c.ik_find_first_contact, self._figure, _figure_of(other), vector(direction), _within(tolerance))
        return found[0] if found else None

    def distance(self, other: Self | Vector) -> float:
        """The least. A solid counts by its faces, so what lies inside it has a distance too."""
        if found := self.extrema(other):
            return found[0].value
        raise EmptyError("there is nothing to measure a distance to")

    def classify(self, other: Self | Vector, *, tolerance: float = 0) -> Answers:
        """Each point and stretch of curve of the other, as "inside", "outside" or "on_boundary" of this."""
        return find(c.ik_classify, _figure_of(other), self._figure, _within(tolerance))

    def contains(self, point: Vector, *, tolerance: float = 0) -> bool:
        """Whether the point is inside or on the boundary."""
        return any(one.relation != "outside" for one in self.classify(vector(point), tolerance=tolerance))

    def cast_ray(self, origin: Vector, direction: Vector, *, tolerance: float = 0) -> Answers:
        """Every hit, nearest first."""
        return find(c.ik_cast_ray, self._figure, vector(origin), vector(direction), _within(tolerance))

    def intersections(self, other: Self | Vector, *, tolerance: float = 0) -> Answers:
        """The points, curves and areas that the two have in common."""
        return find(c.ik_find_intersections, self._figure, _figure_of(other), _within(tolerance))

    def self_intersections(self, *, tolerance: float = 0) -> Answers:
        """Where its curves meet themselves."""
        return find(c.ik_find_self_intersections, self._figure, _within(tolerance))

    def project(self, other: Self | Vector, direction: Vector | None = None, *,
                tolerance: float = 0) -> Answers:
        """The other's curves and points onto these faces: along a direction, or else onto the nearest."""
        return find(c.ik_project, _figure_of(other), self._figure, vector(direction), _within(tolerance))

    def section(self, point: Vector, normal: Vector, *, tolerance: float = 0) -> Answers:
        return find(c.ik_find_section, self._figure, vector(point), vector(normal), _within(tolerance))

    def silhouette(self, view: View, *, tolerance: float = 0) -> Answers:
        """Where its faces turn away from the eye. A view is a name, a direction toward the eye, or a Perspective."""
        return find(c.ik_find_silhouette_in_view, self._figure, view_struct(view), _within(tolerance))

    def draw(self, view: View = "iso", *, sheet: Sheet = "one_view", edges: DrawnEdges = "tangent_edges",
             hidden: bool = True, crease_angle: float = 0, chord: float = 0, tolerance: float = 0) -> Drawing:
        """A hidden-line drawing. The sheets "first_angle" and "third_angle" add the front, top and right."""
        options = struct(c.ik_drawing_options, sheet=sheet, edges=edges, omit_hidden=not hidden,
                         crease_angle=crease_angle, chord=chord, tolerance=tolerance)
        return Drawing(make(c.ik_make_drawing, self._figure, view_struct(view), options))

    def deviations(self, points: Table | Mesh | Source, *, unit: Unit | None = None,
                   columns: tuple[int, int, int] | None = None, decimal_mark: str | None = None) -> Deviations:
        """Of an array of points, the corners of a mesh, or a file: IGES, STL, or a table such as CSV.

        The options are for a file. `columns` counts from 1.
        """
        if isinstance(points, (str, os.PathLike, bytes, bytearray)) or hasattr(points, "read"):
            listed = Handle(c.ik_point_list)
            options = struct(c.ik_point_list_options, unit=unit, columns=columns, decimal_mark=decimal_mark)
            read_from(cast(Any, points), c.ik_point_list_read_file, c.ik_point_list_read_memory, options, listed.out)
        elif unit or columns or decimal_mark:
            raise ArgumentError("unit, columns and decimal_mark have an effect only on a file")
        elif isinstance(points, Mesh):
            listed = make(c.ik_point_list_of_mesh, points._handle)
        else:
            listed = make(c.ik_point_list_create, *rows_of_three(cast(Any, points), ctypes.c_double))
        return Deviations(make(c.ik_measure_deviations, self._figure, listed), self._exact)

    def clashes(self, *, tolerance: float = 0) -> Answers:
        """The pairs of its bodies that overlap, with the shared volume as `value`, or only touch."""
        return find(c.ik_find_clashes, self._figure, _within(tolerance))

    def curve_features(self, kind: CurveFeature, direction: Vector = (0, 0, 0)) -> Answers:
        """The inflections or extremes of curvature of its curves, or where they run along a direction."""
        return find(c.ik_find_curve_features, choice(c.ik_curve_feature, kind), self._figure, vector(direction))

    def curvature(self, point: Vector) -> Curvature:
        """At its nearest point."""
        return ask(Curvature, c.ik_figure_get_curvature, self._figure, vector(point))
