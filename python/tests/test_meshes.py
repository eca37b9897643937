import ctypes
import random
from math import pi

import numpy
import pytest
from conftest import loose_box
from pytest import approx

import igeskit
from igeskit import Mesh, block, matrices


def signed_volume(mesh):
    return numpy.linalg.det(mesh.vertices[mesh.triangles]).sum() / 6


def test_arrays_are_the_librarys_own_memory():
    mesh = igeskit.sphere(5).tessellate(0.1, normals=True)
    body = igeskit.c.ik_mesh_body(size=ctypes.sizeof(igeskit.c.ik_mesh_body))
    assert igeskit.c.ik_mesh_get_body(mesh._handle, 0, body) == igeskit.c.IK_OK
    assert mesh.vertices.ctypes.data == ctypes.addressof(body.points.contents)
    assert mesh.triangles.ctypes.data == ctypes.addressof(body.triangles.contents)
    assert (mesh.vertices.dtype, mesh.triangles.dtype) == (numpy.float64, numpy.uint32)
    assert numpy.linalg.norm(mesh.vertices, axis=1) == approx(5)
    assert mesh.bodies[0].normals == approx(mesh.vertices[mesh.triangles] / 5, abs=1e-4)
    with pytest.raises(ValueError, match="read-only"):
        mesh.vertices[0] = 0


def test_instances_are_placed_and_face_outward():
    chance = random.Random(1)
    for _ in range(10):
        directions = [[chance.uniform(0.1, 1) for _ in range(3)] for _ in range(3)]
        places = [matrices.rotation(directions[0], chance.uniform(0, 360), (50, 0, 0)),
                  matrices.mirror(directions[1], (90, 0, 0)), matrices.scaling(2, directions[2])]
        model = igeskit.assembly().add(block(1, 2, 3), places, name="Brick")
        mesh = model.tessellate()
        assert [body.name for body in mesh.bodies] == ["Brick"] * 3
        assert signed_volume(mesh) == approx(60) and mesh.triangles.shape == (36, 3)
        assert mesh.vertices.min(axis=0) == approx(model.bounds[0])
        assert set(mesh.face_ids) == set(model.topology.faces)
        assert numpy.shares_memory(mesh.vertices, mesh.vertices)
        moved = mesh.mirror((1, 0, 0))
        assert numpy.shares_memory(moved.bodies[0].vertices, moved.bodies[1].vertices)
        assert not numpy.shares_memory(moved.bodies[0].vertices, mesh.bodies[0].vertices)
        assert signed_volume(moved) == approx(60) and moved.bounds[1][0] == approx(-mesh.bounds[0][0])


def side_lengths(mesh):
    corners = mesh.vertices[mesh.triangles]
    return numpy.linalg.norm(corners - numpy.roll(corners, 1, axis=1), axis=2)


def test_even_meshes_follow_a_length_or_a_function():
    box = block(10, 10, 10)
    assert numpy.median(side_lengths(box.tessellate(edge_length=1))) == approx(1, rel=0.2)
    graded = box.tessellate(edge_length=2, size=lambda point, face, proposed: 0.5 if point[2] > 9 else proposed)
    is_top = graded.face_ids == box.topology.face_at((5, 5, 10)).id
    assert numpy.median(side_lengths(graded)[is_top]) == approx(0.5, rel=0.2) and graded.volume == approx(1000)
    assert numpy.median(side_lengths(box.tessellate(purpose="fea"))) == approx(300 ** 0.5 / 40, rel=0.2)
    with pytest.raises(ZeroDivisionError):
        box.tessellate(size=lambda point, face, proposed: 1 / 0)


def test_patches_are_named_by_the_file_or_by_choice():
    document = loose_box(1, 2, 3)
    box = igeskit.Model.from_document(document)
    assert set(box.tessellate(patches="by_name").bodies[0].patch_names) == {"Lid", "unnamed"}
    mesh = box.tessellate(choices=[igeskit.FaceChoice(entities=document.find_within("level=3"), patch="outlet"),
                                   igeskit.FaceChoice([box.topology.face_at((0, 1, 1))], patch="inlet")])
    areas = {body.name: body.facts.area for body in mesh.separate_patches().bodies}
    assert areas == approx({"outlet": 2, "inlet": 6, "other": 14})
    assert b"solid inlet" in mesh.to_bytes("stl", ascii=True)


def test_each_face_hands_over_its_triangles():
    ball, faces = igeskit.sphere(2), []
    mesh = ball.tessellate(0.1, on_face=faces.append)
    face, = faces
    assert len(face.triangles) == len(mesh.triangles) and face.normals == approx(face.vertices / 2, abs=1e-4)
    assert 2 * numpy.sin(face.parameters[:, 1]) == approx(face.vertices[:, 2], abs=1e-9)


def test_repair_turns_and_closes():
    cube = block(2, 2, 2).tessellate()
    triangles = cube.triangles[1:].copy()
    triangles[5] = triangles[5, ::-1]
    broken = Mesh.from_arrays(cube.vertices, triangles)
    assert broken.defects().open_edges == 3 and not broken.is_closed
    sound = broken.repair(fill_holes=True)
    assert (sound.repairs.turned_triangles, sound.repairs.remaining_defects) == (1, 0)
    assert sound.is_closed and signed_volume(sound) == approx(8)


def test_booleans_and_slices():
    a = block(2, 2, 2).tessellate()
    b = a.translate((1, 1, 1))
    assert [mesh.volume for mesh in (a | b, a & b, a - b, a ^ b, a.merge(b))] == approx([15, 1, 7, 14, 16])
    assert a.slice((0, 0, 0.5), (0, 0, 1)).volume == approx(2)
    nothing = a - a
    assert nothing.vertices.shape == nothing.triangles.shape == (0, 3)
    assert [hit.value for hit in a.cast_ray((0.3, 0.5, -1), (0, 0, 1))] == approx([1, 3])


def test_fewer_and_more_triangles():
    ball = igeskit.sphere(5).tessellate(0.02)
    small = ball.decimate(500)
    assert small.is_closed and len(small.triangles) <= 500 < len(ball.triangles)
    fine = block(4, 4, 4).tessellate().divide_edges(1)
    assert side_lengths(fine).max() <= 1


def test_a_sheet_gets_a_wall_on_the_side_asked():
    sheet = Mesh.from_arrays([(0, 0, 0), (9, 0, 0), (0, 8, 0)], [(0, 1, 2)])
    wall = sheet.thicken(1, side="back")
    assert (wall.volume, wall.bounds[0][2]) == approx((36, -1), rel=1e-4)


def test_stl_goes_out_and_comes_back_as_faces():
    mesh = igeskit.cylinder(5, 10).tessellate(0.02)
    mesh.write("pin.stl", unit="cm", ascii=True)
    again = igeskit.read_mesh("pin.stl", unit="cm")
    assert again.volume == approx(mesh.volume, rel=1e-6)
    assert again.to_model("curved").volume == approx(250 * pi, rel=1e-5)
    assert len(mesh.to_bytes("stl")) == 84 + 50 * len(mesh.triangles)


def test_writing_warns_of_rounding_and_leaves_the_mesh_alone():
    far = igeskit.sphere(0.01, at=(1e6, 0, 0)).tessellate()
    before = far.vertices.copy()
    with pytest.warns(igeskit.IgesWarning):
        far.to_bytes("stl")
    assert (far.vertices == before).all()


def test_an_aspect_that_rounding_spoils_is_warned_of(tmp_path):
    # At 30 m, floats are 0.002 mm apart, which is about the width of the triangles.
    pin = igeskit.cylinder(0.03, 0.3, axis=(1, 2, 2)).tessellate(max_aspect=4)
    with pytest.warns(igeskit.IgesWarning) as caught:
        pin.transform(matrices.translation((3e4, 3e4, 3e4))).write(tmp_path / "pin.stl")
    assert any("miss the aspect limit" in str(warning.message) for warning in caught)
