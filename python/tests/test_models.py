import io
import shutil
import struct
import subprocess
from math import pi, sqrt
from pathlib import Path

import pytest
from conftest import FLANGE, loose_box
from pytest import approx

import igeskit
from igeskit import Model, block, cylinder, matrices, sphere

SQUARE = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0), (0, 0, 0)]


def test_healing_gives_a_new_model_and_its_report():
    loose = Model.from_document(loose_box(10, 20, 30, lift=0.002))
    healed = loose.heal()
    report = healed.report
    assert (report.free_edges_before, report.free_edges, report.sewn_edges) == (24, 0, 12)
    assert report.widest_gap == approx(0.002)
    sewing = next(step for step in report.steps if step.step == "sew")
    assert (sewing.before.free_edges, sewing.after.free_edges) == (24, 0)
    assert report.repairs and loose.report is None
    assert loose.diagnose() and not [one for one in healed.diagnose() if one.is_error]
    assert loose.as_read().volume == loose.heal(skip=["sew"]).volume == 0
    assert loose.volume == approx(6000, rel=1e-3)


def test_holes_are_filled_only_when_asked():
    box = Model.from_document(loose_box(1, 2, 3, lid=False))
    assert box.free_edges().measure().length == approx(6)
    with pytest.warns(igeskit.IgesWarning, match="a face is missing"):
        filled = box.heal(fill_holes=True)
    assert (filled.report.filled_holes, filled.volume) == (1, approx(6))


@pytest.mark.parametrize("model, volume", [
    (lambda: igeskit.wedge(2, 3, 4), 12),
    (lambda: igeskit.cone(3, 0, 4, axis=(1, 0, 0)), 12 * pi),
    (lambda: igeskit.ellipsoid(3, 2, 1), 8 * pi),
    (lambda: igeskit.torus(5, 1), 10 * pi * pi),
    (lambda: block(2, 2, 2) | block(2, 2, 2, at=(1, 1, 1)), 15),
    (lambda: block(2, 2, 2) & block(2, 2, 2, at=(1, 1, 1)), 1),
    (lambda: block(2, 2, 2) ^ block(2, 2, 2, at=(1, 1, 1)), 14),
    (lambda: block(4, 4, 4).subtract(cylinder(1, 4, at=(2, 2, 0)), block(1, 1, 1)), 63 - 4 * pi),
    (lambda: igeskit.assembly(block(2, 2, 2), block(2, 2, 2, at=(1, 1, 1))).union(), 15),
    (lambda: sphere(3).slice((0, 0, 0), (0, 0, 1)), 18 * pi),
    (lambda: block(1, 2, 3).scale(2).mirror((1, 0, 0)), 48),
    (lambda: block(4, 4, 4).fillet(1), 8 + 24 + 6 * pi + 4 * pi / 3),
    (lambda: (box := block(4, 4, 4)).fillet(1, [box.topology.edge_at((0, 0, 2))]), 60 + pi),
    (lambda: (box := block(4, 4, 4)).chamfer((1, 2), [box.topology.edge_at((0, 0, 2)).id]), 60),
    (lambda: block(2, 2, 2).offset(1), 8 + 24 + 6 * pi + 4 * pi / 3),
    (lambda: (box := block(2, 2, 2)).offset(1, sharp_corners=True, faces={box.topology.face_at((1, 1, 2)): 2}), 80),
    (lambda: (box := block(4, 4, 4)).shell(1, [box.topology.face_at((2, 2, 4))]), 52),
    (lambda: igeskit.polyline(SQUARE).fill().thicken(0.5, side="both"), 8),
    (lambda: (block(4, 4, 4) - cylinder(1, 4, at=(2, 2, 0))).remove(holes=2.5), 64),
    (lambda: igeskit.polyline(SQUARE).offset_outlines(1).extrude((0, 0, 2)), 64 + 2 * pi),
    (lambda: igeskit.polyline(SQUARE).chain().revolve((0, 1, 0), 90), 16 * pi),
    (lambda: igeskit.arc(1).spline().sweep(igeskit.polyline([(0, 0, 0), (0, 0, 5)])), 5 * pi),
    (lambda: igeskit.loft([igeskit.arc(2), igeskit.arc(1, at=(0, 0, 3))], ruled=True), 7 * pi),
])
def test_volumes_known_in_closed_form(model, volume):
    assert model().volume == approx(volume, rel=1e-5)


def test_a_blend_between_crossing_sheets_keeps_the_side_asked():
    floor = igeskit.polyline(SQUARE).fill()
    pair = igeskit.assembly(floor, floor.rotate((0, 1, 0), 90, point=(1.5, 0, 0)))
    first, second = pair.topology.faces
    blended = pair.blend_between(first, second, 1, keep=((3.9, 2, 0), (1.5, 2, 1.4)))
    assert blended.area == approx(4 * (1.5 + 0.5 + pi / 2))
    below = pair.blend_between(first, second, 1, near=(2.5, 2, -1))
    assert below.area == approx(4 * (1.5 + 1.5 + pi / 2))


def test_an_edit_that_cannot_be_made_raises():
    with pytest.raises(igeskit.GeometryError):
        (box := block(1, 1, 1)).remove([box.topology.face_at((0.5, 0.5, 1))])


def test_measures_follow_a_move_and_leave_the_original():
    box = block(2, 4, 6)
    moved = box.rotate((0, 0, 1), 90, point=(2, 0, 0)).translate((0, 0, 1))
    assert moved.bounds == (approx((-2, -2, 1)), approx((2, 0, 7)))
    measures = box.measure()
    assert (measures.kind, measures.area, measures.centroid) == ("solid", approx(88), approx((1, 2, 3)))
    assert measures.inertia[0] == approx(48 * (16 + 36) / 12)


def test_queries():
    ball = sphere(2)
    assert ball.distance((5, 0, 0)) == approx(3)
    assert ball.distance(sphere(1, at=(0, 6, 0))) == approx(3)
    assert ball.extrema((5, 0, 0), "farthest")[0].point == approx((-2, 0, 0), abs=1e-6)
    assert ball.contains((1, 1, 1)) and not ball.contains((2, 1, 0))
    assert [(hit.relation, hit.value) for hit in ball.cast_ray((0, -5, 0), (0, 1, 0))] == [
        ("entering", approx(3)), ("leaving", approx(7))]
    ring = ball.section((0, 0, 1), (0, 0, 1))
    assert ring.to_model().fill().area == approx(3 * pi, rel=1e-5)
    assert [x * x + y * y for x, y, _ in ring[0].sample(5)] == approx([3] * 5, rel=1e-5)
    assert sum(curve.value for curve in ball.silhouette("top")) == approx(4 * pi, rel=1e-5)
    assert sum(one.value for one in ball.intersections(sphere(2, at=(0, 0, 2)))) == approx(2 * pi * sqrt(3), 1e-5)
    assert ball.project((0, 9, 0))[0].points[1] == approx((0, 2, 0), abs=1e-6)
    assert ball.curvature((3, 1, 1)).curvatures == approx((-0.5, -0.5))
    pair = igeskit.assembly().add(block(2, 2, 2), name="Low").add(block(2, 2, 2, at=(1, 1, 1)), name="High")
    clash, = pair.clashes()
    assert [pair.body_names[body] for body in clash.bodies] == ["Low", "High"]
    assert (clash.relation, clash.value) == ("inside", approx(1))
    highest, lowest = igeskit.arc(2).curve_features("tangent", (1, 0, 0))
    assert (highest.point[1], lowest.point[1]) == approx((2, -2))


def test_queries_of_motion_and_views():
    ball, box = sphere(2), block(2, 2, 2, at=(7, -1, -1))
    assert ball.first_contact(box, (1, 0, 0)).value == approx(5) and ball.first_contact(box, (0, 1, 0)) is None
    rod = igeskit.polyline([(0, 0, 0), (9, 0, 0)])
    assert [one.point[0] for one in rod.at_distance((0, 3, 0), 5)] == approx([4])
    across = igeskit.polyline([(4, -1, -3), (4, 1, -3)])
    assert [one.value for one in rod.crossings(across, "top")] == approx([3])
    assert rod.extrema((3, 2, 50), view="top")[0].value == approx(2)
    outline = ball.silhouette(igeskit.Perspective(eye=(0, 0, 4), target=(0, 0, 0)))
    assert sum(curve.value for curve in outline) == approx(2 * pi * sqrt(3), rel=1e-5)


def test_a_drawing_hides_what_lies_behind():
    drawing = (block(4, 4, 2) - cylinder(1, 2, at=(2, 2, 0))).draw("front")
    assert (drawing.facts.visible_length, drawing.facts.hidden_length) == approx((12, 4))
    assert sorted(line.model_points[0, 0] for line in drawing.lines if line.hidden) == approx([1, 3])
    assert all(line.points.shape == (len(line.model_points), 2) for line in drawing.lines)
    assert "<svg" in drawing._repr_svg_() and b"HIDDEN" in drawing.to_bytes("dxf")
    assert igeskit.read(drawing.to_bytes("igs", unit="in")).measure().length == approx(16)


def test_deviations_of_arrays_meshes_and_files():
    ball = sphere(2)
    found = ball.deviations([(0, 0, 2.5), (1, 0, 0)])
    assert found.distances == approx([0.5, -1]) and found[-1].nearest == approx((2, 0, 0), abs=1e-6)
    assert found.facts.largest == approx(-1) and len(list(found)) == 2
    found.write("found.csv")
    assert len(Path("found.csv").read_text().splitlines()) == 3 and found._repr_png_().startswith(b"\x89PNG")
    assert ball.deviations(sphere(3).tessellate(0.5)).facts.mean == approx(1)
    assert ball.deviations(b"0,0,1\n0,2,0\n", unit="cm").distances == approx([8, 18])


def test_topology():
    plate = block(4, 4, 2) - cylinder(1, 2, at=(2, 2, 0))
    topology = plate.topology
    top, bore = topology.face_at((0.5, 0.5, 9)), topology.face_at((3, 2, 1))
    assert len(topology.faces) == 7
    assert (top.shape, top.normal, bore.shape, bore.radius) == ("plane", approx((0, 0, 1)), "cylinder", approx(1))
    assert bore.id in top.neighbours
    outer, inner = topology.loops(top)
    assert outer.is_outer and len(outer.coedges) == 4
    rim = topology.edges[inner.coedges[0].edge]
    assert (rim.shape, rim.convexity, topology.curve(rim).length) == ("circle", "convex", approx(2 * pi))
    assert topology.curve(rim).nearest((2, 9, 2)).point == approx((2, 3, 2))
    assert topology.vertices[rim.vertices[0]].point[2] == approx(2)
    wall = topology.surface(bore)
    x, y, _ = wall.at(*wall.facts.low)
    assert (x - 2) ** 2 + (y - 2) ** 2 == approx(1) and len(wall.derivatives(*wall.facts.low, 2)) == 6
    assert [source.operand for source in topology.sources(bore)] == [2]
    solid, = [region for region in topology.regions(topology.parts[0]) if region.is_solid]
    assert len(topology.shells(solid)[0].uses) == 7
    hole, = plate.find_features(holes=3)
    assert (hole.kind, hole.measure, hole.faces) == ("hole", approx(2), (bore.id,))


def test_sheets_flip():
    sheet = igeskit.polyline(SQUARE).fill()
    before, = sheet.topology.faces.values()
    after, = sheet.flip_sheets().topology.faces.values()
    assert after.normal[2] == -before.normal[2] != 0


def test_each_format_is_written_to_paths_and_bytes():
    document = loose_box(1, 2, 3)
    document.set_header(author="Ada")
    box = Model.from_document(document)
    for format, opening in {"step": b"ISO-10303-21;", "3mf": b"PK", "glb": b"glTF", "ply": b"ply",
                            "png": b"\x89PNG", "svg": b"<", "dxf": b"  0", "html": b"<"}.items():
        box.write(Path(f"box.{format}"))
        assert Path(f"box.{format}").read_bytes().startswith(opening) and box.to_bytes(format).startswith(opening)
    for format in "iges", "stl":
        assert igeskit.read(box.to_bytes(format)).volume == approx(6)
    written = igeskit.read_document(box.to_bytes("igs", unit="in", form="trimmed"))
    assert (written.facts.unit, len(written.find("type=144")), written.header["author"]) == ("in", 6, "Ada")
    assert b"('Ada')" in box.to_bytes("stp")
    assert igeskit.polyline(SQUARE[:3]).to_bytes("obj").count(b"\nl ") in (1, 2)
    box.write("box.obj")
    assert Path("box.mtl").exists() and box.to_bytes("obj").count(b"\nf ") == 12


@pytest.mark.parametrize("shape", [lambda: sphere(1), lambda: sphere(1).tessellate()])
def test_a_notebook_gets_a_picture(shape):
    picture = io.BytesIO(shape()._repr_png_())
    assert struct.unpack(">8s8xII", picture.read(24)) == (b"\x89PNG\r\n\x1a\n", 640, 480)


def gmsh(script):
    Path("check.geo").write_text(f'SetFactory("OpenCASCADE");\n{script}')
    return subprocess.run(["gmsh", "check.geo", "-parse_and_exit"], capture_output=True, text=True,
                          check=True).stdout


@pytest.mark.skipif(not shutil.which("gmsh"), reason="gmsh is not installed")
def test_gmsh_reads_a_step_assembly_and_meshes_it():
    pin = cylinder(1, 5) - sphere(0.5, at=(0, 0, 2))
    places = [matrices.translation((5 * i, 0, 0)) for i in range(2)] + [matrices.mirror((0, 0, 1), (0, 0, -1))]
    igeskit.assembly().add(pin, places, name="Pin").write("pins.step", unit="in")
    said = gmsh('Geometry.OCCTargetUnit = "MM"; v() = ShapeFromFile("pins.step");\n'
                'For i In {0:#v()-1}\nPrintf("volume %.5f", Mass Volume{v(i)});\nEndFor\n'
                'Mesh 3; Printf("tetrahedra %g", Mesh.NbTetrahedra);\n')
    assert said.count(f"volume {5 * pi - pi / 6:.5f}") == 3
    assert "/Pin" in said and int(said.split("tetrahedra ")[-1].split()[0]) > 100


def test_the_flange_is_one_closed_solid():
    model = igeskit.read(FLANGE).heal()
    assert [body.kind for body in model.measure_bodies()] == ["solid"]
    assert model.tessellate(0.02).volume == approx(model.volume, rel=2e-3)


def test_an_edge_of_another_model_is_refused():
    plate, boss = igeskit.block(40, 30, 10), igeskit.cylinder(5, 20, at=(20, 15, 0))
    whole = plate | boss
    with pytest.raises(igeskit.ArgumentError, match="another model"):
        whole.chamfer(1, [boss.topology.edge_at((25, 15, 20))])
    with pytest.raises(igeskit.ArgumentError, match="another model"):
        whole.topology.surface(boss.topology.face_at((20, 15, 20)))
    # The first operand's ids last, and a twin's are the same.
    for source in plate, igeskit.block(40, 30, 10):
        corner = source.topology.edge_at((0, 0, 5))
        assert plate.chamfer(1, [corner]).volume == pytest.approx(11995)
    moved = whole.translate((1, 2, 3)).chamfer(1, [plate.topology.edge_at((0, 0, 5))])
    assert whole.volume - moved.volume == pytest.approx(5)


@pytest.mark.parametrize("mistake, kind", [
    (lambda: igeskit.assembly().volume, igeskit.EmptyError),
    (lambda: igeskit.Model("hull.igs"), TypeError),
    (lambda: igeskit.Mesh("hull.stl"), TypeError),
    (lambda: igeskit.read(3), TypeError),
    (lambda: igeskit.block("1", 2, 3), TypeError),
    (lambda: igeskit.Model.from_document(igeskit.sphere(1)), TypeError),
    (lambda: igeskit.Document().merge(igeskit.sphere(1)), TypeError)])
def test_a_mistake_raises_its_own_kind(mistake, kind):
    with pytest.raises(kind):
        mistake()
