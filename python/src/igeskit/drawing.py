"""Hidden-line drawings."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from igeskit_native import c, records
from igeskit_native.records import DrawingFacts, Unit

from ._calls import call, make
from ._files import Target, ViewName, choose_format, direction_of, write_to
from ._shape import lazy
from ._values import Handle, Vector, choice, fetch, fetch_struct, record, struct, view
from .document import Document

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Perspective:
    """The paper passes through `target`, squarely to the eye."""

    eye: Vector
    target: Vector


View: TypeAlias = "ViewName | Vector | Perspective"


def view_struct(seen: View) -> c.Struct:
    if isinstance(seen, Perspective):
        return struct(c.ik_view, perspective=True, eye=seen.eye, target=seen.target)
    return struct(c.ik_view, direction=direction_of(seen))


@dataclass(frozen=True)
class Line(records.DrawingLine):
    points: NDArray[float64] = field(repr=False, compare=False)  # on the sheet; shape (n, 2)
    model_points: NDArray[float64] = field(repr=False, compare=False)  # in space; shape (n, 3)


class Drawing:
    """Edges and silhouettes on a sheet at full size, split into what is visible and what is hidden."""

    def __init__(self, handle: Handle) -> None:
        """Use `Model.draw`."""
        self._handle = handle
        self.facts = fetch(DrawingFacts, c.ik_drawing_get_facts, handle)

    @lazy
    def lines(self) -> tuple[Line, ...]:
        found = (fetch_struct(c.ik_drawing_get_line, self._handle, i) for i in range(self.facts.lines))
        return tuple(record(Line, line, points=view(self._handle, line.points, line.point_count, 2),
                            model_points=view(self._handle, line.model_points, line.point_count, 3))
                     for line in found)

    def write(self, target: Target, format: str | None = None, *, unit: Unit = "mm") -> None:
        """As svg, dxf or igs. The extension gives the format."""
        format, chosen = choose_format(target, format, ("svg", "dxf", "igs")), choice(c.ik_unit, unit)
        if format == "igs":
            Document(_handle=make(c.ik_drawing_export, self._handle, chosen)).write(target)
        else:
            function = c.ik_drawing_write_svg_to if format == "svg" else c.ik_drawing_write_dxf_to
            write_to(target, lambda sink: call(function, self._handle, sink, chosen))

    def to_bytes(self, format: str, *, unit: Unit = "mm") -> bytes:
        target = io.BytesIO()
        self.write(target, format, unit=unit)
        return target.getvalue()

    def _repr_svg_(self) -> str:
        return self.to_bytes("svg").decode()

    def __repr__(self) -> str:
        return f"<Drawing: {self.facts.lines} lines, {self.facts.hidden_lines} hidden>"
