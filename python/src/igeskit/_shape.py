"""What models and meshes have in common."""

from __future__ import annotations

import abc
import io
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

from . import matrices
from ._values import Handle, Table, Vector

Value = TypeVar("Value")

NOTEBOOK_SIZE = (640, 480)


class lazy(Generic[Value]):
    """As functools.cached_property, which before Python 3.12 lets only one object work at a time."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, owner: object, kind: object = None) -> Value:
        if owner is None:
            return self  # type: ignore[return-value]
        value: Value = vars(owner).setdefault(self._compute.__name__, self._compute(owner))
        return value


class Shape(abc.ABC):
    """Never changes: each operation gives a new one. So any number of threads may use it at once."""

    _handle: Handle

    @abc.abstractmethod
    def transform(self, rows: Table) -> Self:
        """By three rows of R1 R2 R3 T, or a 4 by 4 matrix. A mirror leaves solids facing outward."""

    @abc.abstractmethod
    def _combine(self, operation: str, others: tuple[Any, ...], tolerance: float) -> Self:
        ...

    @abc.abstractmethod
    def write(self, target: Any, format: str | None = None) -> None:
        ...

    def translate(self, shift: Vector) -> Self:
        return self.transform(matrices.translation(shift))

    def rotate(self, axis: Vector, degrees: float, point: Vector = (0, 0, 0)) -> Self:
        """Right-handed about the axis through the point."""
        return self.transform(matrices.rotation(axis, degrees, point))

    def scale(self, factor: float, point: Vector = (0, 0, 0)) -> Self:
        return self.transform(matrices.scaling(factor, point))

    def mirror(self, normal: Vector, point: Vector = (0, 0, 0)) -> Self:
        return self.transform(matrices.mirror(normal, point))

    def union(self, *others: Self, tolerance: float = 0) -> Self:
        """With no others, unites its own bodies. Faces within `tolerance` of each other are flush."""
        return self._combine("union", others, tolerance)

    def intersect(self, other: Self, *more: Self, tolerance: float = 0) -> Self:
        return self._combine("intersect", (other, *more), tolerance)

    def subtract(self, other: Self, *more: Self, tolerance: float = 0) -> Self:
        return self._combine("subtract", (other, *more), tolerance)

    def xor(self, other: Self, *more: Self, tolerance: float = 0) -> Self:
        return self._combine("xor", (other, *more), tolerance)

    def __or__(self, other: Self) -> Self:
        return self.union(other)

    def __and__(self, other: Self) -> Self:
        return self.intersect(other)

    def __sub__(self, other: Self) -> Self:
        return self.subtract(other)

    def __xor__(self, other: Self) -> Self:
        return self.xor(other)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def to_bytes(self, format: str, **options: Any) -> bytes:
        """What `write` would put in a file, with its options."""
        target = io.BytesIO()
        self.write(target, format, **options)
        return target.getvalue()

    def _repr_png_(self) -> bytes:
        return self.to_bytes("png", size=NOTEBOOK_SIZE)


Kind = TypeVar("Kind")


def checked(value: object, kind: type[Kind]) -> Kind:
    if not isinstance(value, kind):
        raise TypeError(f"a {kind.__name__} is needed, not a {type(value).__name__}")
    return value
