"""The curve of an edge and the surface of a face."""

from __future__ import annotations

import ctypes
from typing import Any

from igeskit_native import c
from igeskit_native.records import CurveFacts, NearestPoint, SurfaceFacts

from ._calls import ask, call
from ._values import Handle, Point, Vector, fetch, from_c, vector
from .errors import ArgumentError

_MOST_ORDER = 6


def _evaluate(function: Any, *arguments: Any, order: int, count: int) -> list[Point]:
    if not 0 <= order <= _MOST_ORDER:
        raise ArgumentError(f"the order of derivatives is 0 to {_MOST_ORDER}")
    values = (ctypes.c_double * (3 * count))()
    call(function, *arguments, order, values)
    return [from_c(values[3 * i:3 * i + 3]) for i in range(count)]


class Curve:
    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self.facts = fetch(CurveFacts, c.ik_curve_get_facts, handle)

    @property
    def length(self) -> float:
        length = ctypes.c_double()
        call(c.ik_curve_get_length, self._handle, length)
        return length.value

    def at(self, t: float) -> Point:
        return self.derivatives(t, 0)[0]

    def derivatives(self, t: float, order: int = 1) -> list[Point]:
        """The point, and then each derivative."""
        return _evaluate(c.ik_curve_evaluate, self._handle, t, order=order, count=order + 1)

    def nearest(self, point: Vector) -> NearestPoint:
        return ask(NearestPoint, c.ik_curve_find_nearest, self._handle, vector(point))


class Surface:
    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self.facts = fetch(SurfaceFacts, c.ik_surface_get_facts, handle)

    def at(self, u: float, v: float) -> Point:
        return self.derivatives(u, v, 0)[0]

    def derivatives(self, u: float, v: float, order: int = 1) -> list[Point]:
        """S; Su, Sv; Suu, Suv, Svv; and so on. An angle is in radians."""
        return _evaluate(c.ik_surface_evaluate, self._handle, u, v, order=order,
                         count=(order + 1) * (order + 2) // 2)

    def nearest(self, point: Vector) -> NearestPoint:
        return ask(NearestPoint, c.ik_surface_find_nearest, self._handle, vector(point))
