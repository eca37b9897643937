"""How far measured points lie from a model."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

from igeskit_native import c
from igeskit_native.records import Deviation, DeviationFacts

from ._calls import call, make
from ._files import PICTURE_FORMATS, Target, ViewName, choose_format, refuse_options, write_picture, write_to
from ._shape import NOTEBOOK_SIZE, lazy
from ._values import Handle, Vector, fetch, fetch_struct

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray


class Deviations:
    """One for each point. A distance is negative inside a solid, or behind an open sheet."""

    def __init__(self, handle: Handle, model: Handle) -> None:
        """Use `Model.deviations`."""
        self._handle, self._model = handle, model
        self.facts = fetch(DeviationFacts, c.ik_deviations_get_facts, handle)

    def __len__(self) -> int:
        return self.facts.count

    def __getitem__(self, index: int) -> Deviation:
        return fetch(Deviation, c.ik_deviations_get, self._handle, range(len(self))[index])

    def __iter__(self) -> Iterator[Deviation]:
        return (self[index] for index in range(len(self)))

    @lazy
    def distances(self) -> NDArray[float64]:
        import numpy

        return numpy.array([fetch_struct(c.ik_deviations_get, self._handle, i).distance for i in range(len(self))])

    def write(self, target: Target, format: str | None = None, *, limit: float | None = None,
              view: ViewName | Vector | None = None, size: tuple[int, int] | None = None) -> None:
        """As csv; or as png or html, in colours from blue at -`limit` to red at +`limit`."""
        format = choose_format(target, format, ("csv", *PICTURE_FORMATS))
        refuse_options(format, limit=(limit, PICTURE_FORMATS), view=(view, PICTURE_FORMATS), size=(size, ("png",)))
        if format == "csv":
            write_to(target, lambda sink: call(c.ik_deviations_write_csv_to, self._handle, sink))
        else:
            scene = make(c.ik_scene_from_deviations, self._handle, self._model, limit or 0)
            write_picture(target, format, scene, view, size)

    def _repr_png_(self) -> bytes:
        target = io.BytesIO()
        self.write(target, "png", size=NOTEBOOK_SIZE)
        return target.getvalue()

    def __repr__(self) -> str:
        return f"<Deviations: {len(self)} points, the largest {self.facts.largest:.6g} mm>"
