"""An IGES file as it is written: its header and entities, with nothing lost and no geometry built."""

from __future__ import annotations

import ctypes
import io
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from igeskit_native import c
from igeskit_native.records import Diagnostic, DocumentFacts, EntityFacts, Field, Reference, Unit

from ._calls import call, context, make
from ._files import Target, write_to
from ._shape import checked
from ._values import Handle, Table, Vector, array, choice, fetch, matrix, struct, text, to_c, vector
from .errors import ArgumentError, failure

Parameter = int | float | str | tuple[float, ...] | None


def _value_of(item: Field) -> Parameter:
    if item.kind == "reals":
        return item.reals[0] if item.real_count == 1 else item.reals[:item.real_count]
    return None if item.kind == "empty" else item.text if item.kind == "text" else item.integer


def _parameter_struct(value: float | str | None) -> c.Struct:
    """The library takes NaN for a parameter that is left to its default, which only None may ask for."""
    if isinstance(value, str):
        return struct(c.ik_value, text=value)
    if value is not None and not math.isfinite(value):
        raise ArgumentError(f"a parameter is {value}; None leaves one to its default")
    return struct(c.ik_value, number=math.nan if value is None else value)


@dataclass(frozen=True)
class Entity:
    """One entity. `facts` has its whole directory entry. The rest is looked up as the document now stands."""

    number: int  # its DE number
    type: int
    form: int
    name: str  # or else its label
    facts: EntityFacts = field(repr=False)
    document: Document = field(repr=False, compare=False)

    @property
    def parameters(self) -> list[tuple[str, Parameter]]:
        """Each value of its record with its name, in the file's unit. A point is one tuple."""
        found = self._visit(c.ik_inspect_parameters, Field)
        return [(item.name, _value_of(item)) for item in found]

    @property
    def children(self) -> list[Entity]:
        """Those that it needs."""
        return self._entities(one.to for one in self._references(c.ik_inspect_children))

    @property
    def parents(self) -> list[Entity]:
        """Those that need it. This takes time in proportion to the document."""
        return self._entities(one.from_ for one in self._references(c.ik_inspect_parents))

    def _visit(self, function: Any, kind: Any) -> list[Any]:
        with self.document._lock:
            if self.number not in self.document:
                raise ArgumentError(f"DE {self.number} is no longer in its document")
            return self.document._visit(function, kind, self.number)

    def _references(self, function: Any) -> list[Reference]:
        return [one for one in self._visit(function, Reference) if one.is_needed]

    def _entities(self, numbers: Iterable[int]) -> list[Entity]:
        return [self.document[number] for number in dict.fromkeys(numbers) if number in self.document]


class Document(Mapping[int, Entity]):
    """Maps DE numbers to entities. Unlike a model it changes in place, and serves one thread at a time."""

    def __init__(self, unit: Unit = "mm", *, _handle: Handle | None = None) -> None:
        """An empty document."""
        self._handle = _handle or make(c.ik_document_create, choice(c.ik_unit, unit))
        self._lock = threading.RLock()
        self._inspectors: list[Handle] = []

    def _inspector(self) -> Handle:
        if not self._inspectors:
            inspector = Handle(c.ik_inspector)
            if status := c.ik_inspector_create(None, self._handle, inspector.out):
                raise failure(status)
            self._inspectors.append(inspector)
        return self._inspectors[0]

    def _visit(self, function: Any, kind: type[Any], *arguments: int) -> list[Any]:
        found: list[Any] = []
        with self._lock, context() as chosen:
            collect = chosen.collector(function.argtypes[-2], found, kind)
            chosen.finish(function, self._inspector(), *arguments, collect, None)
        return found

    def _change(self, function: Any, *arguments: Any) -> None:
        with self._lock:
            self._inspectors.clear()
            call(function, self._handle, *arguments)

    @property
    def facts(self) -> DocumentFacts:
        """Its unit, version, Start section, and how many entities it has of each type."""
        with self._lock:
            return fetch(DocumentFacts, c.ik_inspect_document, self._inspector())

    @property
    def header(self) -> dict[str, Parameter]:
        """The fields of the Global section."""
        return {item.name: _value_of(item) for item in self._visit(c.ik_inspect_header, Field)}

    def __len__(self) -> int:
        return self.facts.entities

    def __iter__(self) -> Iterator[int]:
        return (number for number in range(1, self.facts.last_entity + 1, 2) if number in self)

    def __contains__(self, number: object) -> bool:
        with self._lock:
            return (isinstance(number, Integral) and ctypes.c_int32(int(number)).value == int(number)
                    and c.ik_inspector_has_entity(self._inspector(), int(number)))

    def __getitem__(self, number: int) -> Entity:
        with self._lock:
            if number not in self:
                raise KeyError(number)
            facts = fetch(EntityFacts, c.ik_inspect_entity, self._inspector(), number)
        return Entity(int(number), facts.type, facts.form, facts.name or facts.label, facts, self)

    def __repr__(self) -> str:
        return f"<Document: {len(self)} entities, in {self.facts.unit}>"

    def __copy__(self) -> Document:
        raise TypeError("a Document cannot be copied; use read_document(document.to_bytes())")

    def _matches(self, function: Any, expression: str) -> list[int]:
        selection = make(c.ik_selection_create, text(expression))
        found: list[int] = []
        with self._lock, context() as chosen:
            collect = chosen.visitor(c.ik_entity_visitor, found.append)
            chosen.call(function, self._handle, selection, collect, None)
        return found

    def find(self, expression: str) -> list[Entity]:
        """Those that match, as in "type=144 and level=3"."""
        return [self[number] for number in self._matches(c.ik_document_find, expression)]

    def find_within(self, expression: str) -> list[int]:
        """The DE numbers of the shapes that match, or lie in a group, solid or definition that does."""
        return self._matches(c.ik_document_find_within, expression)

    def check(self) -> list[Diagnostic]:
        """Its departures from IGES 5.3."""
        with self._lock, context() as chosen:
            found = chosen.diagnostics
            chosen.call(c.ik_document_check, self._handle, warns=False)
            return found

    def keep(self, expression: str) -> None:
        """Removes all but the entities that match, what they need, and what places them."""
        self._change(c.ik_document_keep, make(c.ik_selection_create, text(expression)))

    def convert_unit(self, unit: Unit) -> None:
        """Rewrites every length, so that the model keeps its size."""
        self._change(c.ik_document_convert_unit, choice(c.ik_unit, unit))

    def transform(self, rows: Table) -> None:
        """Moves the model. The matrix may rotate, mirror and scale evenly; its shift is in millimetres."""
        self._change(c.ik_document_transform, array(ctypes.c_double, matrix(rows)))

    def merge(self, other: Document) -> None:
        """Appends a copy of the other's entities, in this one's unit."""
        first, second = sorted((self, checked(other, Document)), key=id)
        with first._lock, second._lock:
            self._change(c.ik_document_merge, other._handle)

    def add(self, type: int, parameters: Iterable[float | str | None], *, form: int = 0,
            name: str | None = None, color: Vector | None = None, level: int | None = None) -> int:
        """Appends an entity, from its parameters in the standard's order. Gives its DE number."""
        values = array(c.ik_value, map(_parameter_struct, parameters))
        kind = array(ctypes.c_int32, (type, form))
        marks = [(function, arguments) for function, given, arguments in [
            (c.ik_set_name, name, [text(name or "")]),
            (c.ik_set_color, color, vector(color)),
            (c.ik_set_level, level, [to_c(ctypes.c_int32, level or 0)])] if given is not None]
        numbers: list[int] = []

        def append(author: Handle) -> None:
            numbers.append(c.ik_add_entity(author, *kind, values, len(values)))
            for function, arguments in marks:
                function(author, numbers[0], *arguments)

        self._author(append)
        return numbers[0]

    def set_header(self, **texts: str) -> None:
        """Sets "start", "product", "author", "organization" and the other texts of the header."""
        pairs = [(text(name), text(value)) for name, value in texts.items()]
        self._author(lambda author: [c.ik_set_header_text(author, *pair) for pair in pairs])

    def _author(self, work: Callable[[Handle], object]) -> None:
        def run(context_handle: Handle, document: Handle) -> Any:
            author = Handle(c.ik_author)
            if status := c.ik_author_create(context_handle, document, author.out):
                return status
            work(author)
            return c.ik_author_status(author)

        self._change(run)

    def write(self, target: Target) -> None:
        """As IGES 5.3, whole or not at all."""
        with self._lock:
            write_to(target, lambda sink: call(c.ik_document_write_to, self._handle, sink))

    def to_bytes(self) -> bytes:
        target = io.BytesIO()
        self.write(target)
        return target.getvalue()
