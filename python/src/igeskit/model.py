"""Parts, each a boundary representation, and placed instances of them."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from igeskit_native import c
from igeskit_native.records import FaceForm, Finding, HealResult, HealStep, ModelFacts, StepResult, Unit

from ._calls import call, context, make
from ._edits import Edits
from ._exact import Origin
from ._files import (MESH_FORMATS, PICTURE_FORMATS, Target, ViewName, choose_format, direction_of,
                     refuse_options, stem_of, write_picture, write_to)
from ._queries import Queries
from ._shape import checked
from ._values import Handle, Table, Vector, array, fetch, flags, matrix, record, struct, text
from .document import Document
from .meshing import Meshing

_TREE_TYPES = (180, 182)
_KEPT_HEADER = ("product", "receiver_product", "author", "organization")
_EXACT_FORMATS = ("igs", "step")
_WIREFRAME_FORMATS = ("svg", "dxf")


@dataclass(frozen=True)
class HealReport(HealResult):
    """The totals of a healing, with what each step did and every single repair."""

    steps: tuple[StepResult, ...]
    repairs: tuple[Finding, ...]


def _findings(function: Any, *arguments: Any) -> list[Finding]:
    found = make(function, *arguments)
    return [fetch(Finding, c.ik_findings_get, found, index) for index in range(c.ik_findings_count(found))]


class Model(Edits, Queries, Meshing):
    """Exact shapes in millimetres.

    A model that was read has loose faces. Whatever needs them joined heals it with the defaults, unless
    `heal` or `as_read` has been called.
    """

    report: HealReport | None = None  # on a model that `heal` gave

    @staticmethod
    def from_document(document: Document, *, wires: bool = True, blanked: bool = False,
                      construction: bool = False, name: str | None = None) -> Model:
        """Builds all that stands in model space. A face that cannot be built is an IncompleteWarning."""
        options = struct(c.ik_import_options, include_wires=wires, include_blanked=blanked,
                         include_construction=construction)
        with checked(document, Document)._lock:
            handle = make(c.ik_model_import, document._handle, options)
            has_trees = any(count.type in _TREE_TYPES for count in document.facts.types)
            header = {key: value for key, value in document.header.items()
                      if key in _KEPT_HEADER and isinstance(value, str)}
        return Model(handle, Origin(needs_healing=True, has_trees=has_trees, name=name, header=header))

    @property
    def facts(self) -> ModelFacts:
        """How many parts, instances, faces and wires it has, and what was lost or passed over in reading."""
        return fetch(ModelFacts, c.ik_model_get_facts, self._handle)

    def __repr__(self) -> str:
        facts = self.facts
        return f"<Model: {facts.faces} faces, {facts.wires} wires, {facts.instances} placed parts>"

    def heal(self, *, tolerance: float = 0, max_tolerance: float = 0, fill_holes: bool = False,
             non_manifold: bool = False, tighten: bool = False, simplify: bool = False,
             regions: Sequence[int] | None = None, skip: Iterable[HealStep] = ()) -> Model:
        """Sews the faces into solids, and repairs them. The result's `report` says what was done.

        Gaps up to `tolerance` are closed; 0 measures it from the model. Nothing moves by more than
        `max_tolerance`. `regions` makes one solid of those cells of a non-manifold model, or of all if empty.
        """
        asked = {"fill_holes": fill_holes, "non_manifold": non_manifold or regions is not None,
                 "regions": regions is not None, "tighten": tighten, "simplify": simplify}
        handle, totals = make(c.ik_model_copy, self._handle), struct(c.ik_heal_result)
        steps: list[StepResult] = []
        with context() as chosen:
            options = struct(c.ik_heal_options, tolerance=tolerance, max_tolerance=max_tolerance, regions=regions,
                             added_steps=flags(c.ik_heal_step, [step for step in asked if asked[step]]),
                             skipped_steps=flags(c.ik_heal_step, skip),
                             on_step=chosen.collector(c.ik_step_handler, steps, StepResult))
            chosen.call(c.ik_model_heal, handle, options, totals)
        healed = Model(handle, replace(self._origin, needs_healing=False))
        healed.report = record(HealReport, totals, steps=tuple(steps),
                               repairs=tuple(_findings(c.ik_model_get_repairs, handle)))
        return healed

    def as_read(self) -> Model:
        """The same model, which nothing will heal unasked."""
        return Model(self._handle, replace(self._origin, needs_healing=False))

    def diagnose(self, *, tolerance: float = 0, max_tolerance: float = 0) -> list[Finding]:
        """What is wrong with it as it stands."""
        return _findings(c.ik_model_diagnose, self._handle,
                         struct(c.ik_heal_options, tolerance=tolerance, max_tolerance=max_tolerance))

    def lost_faces(self) -> list[Finding]:
        """The faces of the input that could not be built."""
        return _findings(c.ik_model_get_lost_faces, self._handle)

    def free_edges(self) -> Model:
        """A wire for each edge that healing leaves with one face."""
        return Model(make(c.ik_model_copy_free_edges, self._sewn))

    def transform(self, rows: Table) -> Model:
        return Model(self._changed(self._handle, c.ik_model_transform, array(ctypes.c_double, matrix(rows))),
                     self._origin)

    def add(self, component: Model, placements: Iterable[Table] | None = None, *,
            name: str | None = None) -> Model:
        """With the component as a subassembly: where it is, or once for each matrix. Nothing is united."""
        rows = [number for placement in (() if placements is None else placements) for number in matrix(placement)]
        if placements is not None and not rows:
            return self
        return self._result(self._changed(
            self._exact, c.ik_model_add, checked(component, Model)._exact, array(ctypes.c_double, rows),
            len(rows) // 12, None if name is None else text(name)))

    def to_document(self, *, form: FaceForm = "brep", unit: Unit | None = None, nurbs: bool = False,
                    flatten: bool = False, tolerance: float = 0) -> Document:
        """As IGES entities, in the input's unit unless another is given."""
        options = struct(c.ik_export_options, form=form, unit=unit, nurbs=nurbs, flatten=flatten,
                         tolerance=tolerance)
        document = Document(_handle=make(c.ik_model_export, self._exact, options))
        document.set_header(**self._origin.header)
        return document

    def write(self, target: Target, format: str | None = None, *, unit: Unit | None = None,
              form: FaceForm | None = None, nurbs: bool = False, flatten: bool = False, name: str | None = None,
              view: ViewName | Vector | None = None, size: tuple[int, int] | None = None) -> None:
        """As igs or step; as a wireframe or a picture; or as a mesh with the default limits.

        The extension gives the format. The file appears whole or not at all.
        """
        drawn = (*_WIREFRAME_FORMATS, *PICTURE_FORMATS)
        format = choose_format(target, format, (*_EXACT_FORMATS, *MESH_FORMATS, *drawn))
        refuse_options(format, unit=(unit, (*_EXACT_FORMATS, *MESH_FORMATS, *_WIREFRAME_FORMATS)),
                       form=(form, ("igs",)), nurbs=(nurbs, _EXACT_FORMATS), flatten=(flatten, _EXACT_FORMATS),
                       name=(name, ("step", *MESH_FORMATS)), view=(view, drawn), size=(size, ("png",)))
        if format == "igs":
            self.to_document(form=form or "brep", unit=unit, nurbs=nurbs, flatten=flatten).write(target)
        elif format == "obj" and not self.facts.faces:
            self._write_with(c.ik_model_write_obj_wireframe_to, target, struct(c.ik_wireframe_options, unit=unit))
        elif format in MESH_FORMATS:
            self.tessellate(normals=format in ("glb", "obj")).write(target, format, unit=unit, name=name)
        elif format in PICTURE_FORMATS:
            write_picture(target, format, make(c.ik_scene_from_model, self._sewn, None), view, size)
        elif format == "step":
            self._write_with(c.ik_model_write_step_to, target, struct(
                c.ik_step_file_options, unit=unit, nurbs=nurbs, flatten=flatten,
                name=name or self._origin.name or stem_of(target), author=self._origin.header.get("author"),
                organization=self._origin.header.get("organization")))
        else:
            self._write_with(getattr(c, f"ik_model_write_{format}_to"), target,
                             struct(c.ik_wireframe_options, unit=unit, view=direction_of(view)))

    def _write_with(self, function: Any, target: Target, options: c.Struct) -> None:
        model: Handle = self._exact
        write_to(target, lambda sink: call(function, model, sink, options))
