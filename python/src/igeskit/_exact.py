"""What a model is made of, and the stages that the tools run before they work on one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from igeskit_native import c

from ._calls import call, make
from ._shape import Shape, lazy
from ._values import Handle, array
from .topology import Edge, Face, Topology


@dataclass(frozen=True)
class Origin:
    """What is known of a model from its file."""

    needs_healing: bool = False
    has_trees: bool = False
    name: str | None = None
    header: Mapping[str, str] = field(default_factory=dict)
    numbering: bytes = field(default_factory=lambda: os.urandom(16))  # shared by models that keep its ids


class ExactShape(Shape):
    def __init__(self, handle: Handle, origin: Origin | None = None) -> None:
        """Use `igeskit.read`, or a function such as `igeskit.block`."""
        if not isinstance(handle, Handle):
            raise TypeError("a Model comes from igeskit.read, or a function such as igeskit.block")
        self._handle, self._origin = handle, origin or Origin()

    def _changed(self, source: Handle, function: Any, *arguments: Any) -> Handle:
        copy = make(c.ik_model_copy, source)
        call(function, copy, *arguments)
        return copy

    @lazy
    def _sewn(self) -> Handle:
        return self._changed(self._handle, c.ik_model_heal, None, None) if self._origin.needs_healing \
            else self._handle

    @lazy
    def _exact(self) -> Handle:
        """Sewn, and with faces in place of its CSG trees."""
        return self._changed(self._sewn, c.ik_model_evaluate_trees, None) if self._origin.has_trees \
            else self._sewn

    def _result(self, handle: Handle) -> Self:
        """Of an operation on `_exact`."""
        return type(self)(handle, replace(self._origin, needs_healing=False, has_trees=False))

    def _edit(self, function: Any, *arguments: Any, then: tuple[Any, ...] = ()) -> Self:
        return self._result(make(function, self._exact, *arguments, then=then))

    @lazy
    def topology(self) -> Topology:
        return Topology(self._exact, self._origin.numbering)

    def _ids(self, items: Iterable[int | Face | Edge], kind: type[Face | Edge]) -> Any:
        return array(c.ik_id, [self.topology._id_of(item, kind) for item in items])
