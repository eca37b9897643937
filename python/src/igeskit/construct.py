"""Models that no file gave. Each stands at `at`, with `axis` as its z."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable
from typing import Any

from igeskit_native import c

from ._calls import make
from ._shape import checked
from ._values import Table, Vector, array, coordinates, pointers, struct
from .model import Model

_ORIGIN, _X, _Z = (0, 0, 0), (1, 0, 0), (0, 0, 1)


def _placed(function: Any, at: Vector, axis: Vector, x_axis: Vector, *sizes: float) -> Model:
    return Model(make(function, struct(c.ik_frame, origin=at, z_axis=axis, x_axis=x_axis), *sizes))


def block(x: float, y: float, z: float, *, at: Vector = _ORIGIN, axis: Vector = _Z,
          x_axis: Vector = _X) -> Model:
    """From its corner."""
    return _placed(c.ik_model_make_block, at, axis, x_axis, x, y, z)


def wedge(x: float, y: float, z: float, top_x: float = 0, *, at: Vector = _ORIGIN, axis: Vector = _Z,
          x_axis: Vector = _X) -> Model:
    """A block whose length in x shrinks to `top_x` at its far y."""
    return _placed(c.ik_model_make_wedge, at, axis, x_axis, x, y, z, top_x)


def cylinder(radius: float, height: float, *, at: Vector = _ORIGIN, axis: Vector = _Z) -> Model:
    """From the centre of its base."""
    return _placed(c.ik_model_make_cylinder, at, axis, _ORIGIN, radius, height)


def cone(base_radius: float, top_radius: float, height: float, *, at: Vector = _ORIGIN,
         axis: Vector = _Z) -> Model:
    return _placed(c.ik_model_make_cone, at, axis, _ORIGIN, base_radius, top_radius, height)


def sphere(radius: float, *, at: Vector = _ORIGIN) -> Model:
    return _placed(c.ik_model_make_sphere, at, _Z, _X, radius)


def ellipsoid(x_radius: float, y_radius: float, z_radius: float, *, at: Vector = _ORIGIN, axis: Vector = _Z,
              x_axis: Vector = _X) -> Model:
    return _placed(c.ik_model_make_ellipsoid, at, axis, x_axis, x_radius, y_radius, z_radius)


def torus(radius: float, tube_radius: float, *, at: Vector = _ORIGIN, axis: Vector = _Z) -> Model:
    return _placed(c.ik_model_make_torus, at, axis, _ORIGIN, radius, tube_radius)


def arc(radius: float, degrees: float = 360, *, at: Vector = _ORIGIN, axis: Vector = _Z,
        x_axis: Vector = _X) -> Model:
    """A wire round the axis, from `x_axis`."""
    return _placed(c.ik_model_make_arc, at, axis, x_axis, radius, degrees)


def polyline(points: Table) -> Model:
    """A wire. One point gives a vertex."""
    numbers = array(ctypes.c_double, coordinates(points))
    return Model(make(c.ik_model_make_polyline, numbers, len(numbers) // 3))


def loft(sections: Iterable[Model], *, ruled: bool = False, periodic: bool = False, open_ends: bool = False,
         sort: bool = False, tolerance: float = 0) -> Model:
    """Through the chains of the models, in order. Closed ones give a solid if those at the ends are flat."""
    handles = [checked(section, Model)._exact for section in sections]
    options = struct(c.ik_loft_options, ruled=ruled, periodic=periodic, open_ends=open_ends, sort=sort,
                     tolerance=tolerance)
    return Model(make(c.ik_model_loft, pointers(handles, c.ik_model), len(handles), options))


def assembly(*components: Model) -> Model:
    """Each where it is. `Model.add` places more."""
    whole = Model(make(c.ik_model_create))
    for component in components:
        whole = whole.add(component)
    return whole
