import copy
import gzip
import io
from pathlib import Path

import pytest
from conftest import loose_box

import igeskit


def test_entities_have_their_parameters_and_references():
    document = igeskit.Document("in")
    first = document.add(110, [0, 0, 0, 1, 2, 3], name="Größe", level=4)
    second = document.add(110, [1, 2, 3, 5, 5, 5])
    chain = document.add(102, [2, first, second])
    document.set_header(author="Ada")
    again = igeskit.read_document(document.to_bytes())
    assert (again.facts.unit, again.header["author"]) == ("in", "Ada")
    line, = again.find("type=110 and level=4")
    assert (line.number, line.name, line.facts.type_name.lower()) == (first, "Größe", "line")
    assert [value for _, value in line.parameters][:2] == [(0, 0, 0), (1, 2, 3)]
    assert [one.number for one in again[chain].children] == [first, second]
    assert [one.type for one in line.parents] == [102]
    assert len(again) == len(list(again)) and 2 not in again and first + 2 ** 32 not in again
    with pytest.raises(KeyError):
        again[999]
    with pytest.raises(igeskit.ArgumentError):
        again.find("type=")
    with pytest.raises(igeskit.Error):
        again.add(110, [1, "two"])


def test_changes_keep_the_entities():
    document = loose_box(1, 2, 3)
    document.convert_unit("cm")
    assert dict(document.find("name=Lid")[0].parameters) and document.facts.unit == "cm"
    document.transform(igeskit.matrices.translation((10, 0, 0)))
    document.merge(loose_box(1, 2, 3))
    assert igeskit.Model.from_document(document).bounds == (pytest.approx((0, 0, 0)), pytest.approx((11, 2, 3)))
    document.keep("level=3")
    assert igeskit.Model.from_document(document).area == pytest.approx(4)


def test_check_lists_departures_from_the_standard():
    document = igeskit.Document()
    arc = document.add(100, [0, 0, 0, 1, 0, 0, 5])
    assert arc in [one.entity for one in document.check()]


def test_paths_bytes_and_files_are_read_alike():
    document = loose_box(1, 2, 3)
    document.write(Path("größe.igs"))
    content = Path("größe.igs").read_bytes()
    for source in "größe.igs", Path("größe.igs"), content, memoryview(content), io.BytesIO(gzip.compress(content)):
        assert igeskit.read(source).volume == pytest.approx(6)
    assert igeskit.read(content, unit="cm").volume == pytest.approx(6000)
    assert igeskit.read(content, select="name=Lid").area == pytest.approx(2)
    assert igeskit.read_mesh(content).facts.triangles == 12


def test_csg_trees_are_evaluated_where_faces_are_needed():
    document = igeskit.Document()
    blocks = [document.add(150, [2, 2, 2, at, at, at, 1, 0, 0, 0, 0, 1]) for at in (0, 1)]
    document.add(180, [3, -blocks[0], -blocks[1], 3])
    model = igeskit.Model.from_document(document)
    assert (model.volume, model.heal().tessellate().volume) == pytest.approx((7, 7))
    assert len(model.topology.faces) == 9


def test_numbers_from_a_mesh_find_their_entities():
    document = loose_box(1, 2, 3)
    number = igeskit.Model.from_document(document).tessellate().entities[0]
    assert number in document and document[number].type == 128


def test_a_parameter_that_is_no_number_does_not_become_zero():
    document = igeskit.Document()
    with pytest.raises(igeskit.ArgumentError, match="nan"):
        document.add(110, [0, 0, 0, 1, 1, float("nan")])
    assert len(document) == 0


def test_nothing_stale_or_shared_passes_for_an_entity_or_a_copy():
    document = loose_box(1, 2, 3)
    floor = document[1]
    document.keep("level=3")
    with pytest.raises(igeskit.ArgumentError, match="no longer"):
        floor.parameters
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.copy(document)
