"""The answers of geometric queries."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from igeskit_native import c, records

from ._calls import make
from ._values import Handle, Point, fetch_struct, from_c, pointers, record, vector
from .errors import ArgumentError, failure

if TYPE_CHECKING:
    from .model import Model


@dataclass(frozen=True)
class Answer(records.Answer):
    """A point, curve or area that a query found. Each pair is for the query's first shape and its second."""

    _answers: Handle = field(repr=False, compare=False)
    _index: int = field(repr=False, compare=False)

    @property
    def point(self) -> Point:
        return self.points[0]

    def at(self, t: float) -> Point:
        """The point of a curve at a parameter within `range`."""
        point = vector((0, 0, 0))
        if status := c.ik_answers_evaluate(self._answers, self._index, t, point, None):
            raise failure(status)
        result: Point = from_c(point)
        return result

    def sample(self, count: int) -> list[Point]:
        """Points of a curve at even steps of its parameter, from end to end."""
        if count < 2:
            raise ArgumentError("a curve has two ends, so at least two points are needed")
        start, end = self.range
        return [self.at(min(start + (end - start) * i / (count - 1), end)) for i in range(count)]


class Answers(list[Answer]):
    """All that one query found."""

    _handle: Handle

    def to_model(self) -> Model:
        """Its curves and points as wires and vertices, to write, draw or build on."""
        from .model import Model

        return Model(make(c.ik_answers_make_model, pointers([self._handle], c.ik_answers), 1))


def find(function: Any, *arguments: Any) -> Answers:
    answers = Answers()
    answers._handle = handle = make(function, *arguments)
    for index in range(c.ik_answers_count(handle)):
        one = fetch_struct(c.ik_answers_get, handle, index)
        answers.append(record(Answer, one, _answers=handle, _index=index))
    return answers
