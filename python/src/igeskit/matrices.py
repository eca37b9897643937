"""Matrices for `transform` and for placing parts: three rows of R1 R2 R3 T."""

from __future__ import annotations

import math

from ._values import Vector, vector
from .errors import ArgumentError

Matrix = tuple[tuple[float, ...], ...]


def _about(rows: list[list[float]], point: Vector) -> Matrix:
    fixed = vector(point)
    return tuple((*row, fixed[i] - sum(a * b for a, b in zip(row, fixed))) for i, row in enumerate(rows))


def _unit(direction: Vector) -> list[float]:
    length = math.hypot(*vector(direction))
    if not length > 0:
        raise ArgumentError("a direction must have a length")
    return [number / length for number in direction]


def translation(shift: Vector) -> Matrix:
    return tuple((*(float(i == k) for k in range(3)), move) for i, move in enumerate(vector(shift)))


def scaling(factor: float, point: Vector = (0, 0, 0)) -> Matrix:
    return _about([[factor * (i == k) for k in range(3)] for i in range(3)], point)


def rotation(axis: Vector, degrees: float, point: Vector = (0, 0, 0)) -> Matrix:
    """Right-handed about the axis through the point. Quarter turns are exact."""
    x, y, z = unit = _unit(axis)
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    if degrees % 90 == 0:
        cosine, sine = round(cosine), round(sine)
    cross = [[0, -z, y], [z, 0, -x], [-y, x, 0]]
    return _about([[cosine * (i == k) + sine * cross[i][k] + (1 - cosine) * unit[i] * unit[k]
                    for k in range(3)] for i in range(3)], point)


def mirror(normal: Vector, point: Vector = (0, 0, 0)) -> Matrix:
    unit = _unit(normal)
    return _about([[(i == k) - 2 * unit[i] * unit[k] for k in range(3)] for i in range(3)], point)
