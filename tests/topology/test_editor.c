/* Each operator of the editor, on shapes whose counts and measures are known; and what validity must notice.
 */
#include "kernel/query/element.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/query/measure/regions.h"
#include "kernel/query/sections.h"
#include "kernel/topology/editor.h"
#include "tests/support/loose_model.h"
#include "tests/support/solids.h"

#define ORIGIN v3(0, 0, 0)

static const attributes PLAIN = {0};

static body finish(editor *edit)
{
    body result = editor_finish(edit);
    const char *fault = body_fault(edit->work->scratch, &result);
    ck_assert_msg(!fault, "%s", fault);
    return result;
}

static void assert_counts(const body *solid, uint32_t vertices, uint32_t edges, uint32_t loops,
                          uint32_t faces)
{
    ck_assert_uint_eq(solid->vertices.count, vertices);
    ck_assert_uint_eq(solid->edges.count, edges);
    ck_assert_uint_eq(solid->loops.count, loops);
    ck_assert_uint_eq(solid->faces.count, faces);
}

static double area_of(job *work, const body *solid, uint32_t face_index)
{
    return measure_face(work->scratch, solid, face_index, world_frame()).area.size;
}

static double volume_of(job *work, const body *solid)
{
    body closed = body_with_regions(work, solid, NULL);
    double volume = 0;
    for (uint32_t i = 0; i < closed.faces.count; i++)
        volume += (is_solid_side(&closed, &closed.faces.items[i], 1) -
                   is_solid_side(&closed, &closed.faces.items[i], 0)) *
                  measure_face(work->scratch, &closed, i, world_frame()).volume.size;
    return volume;
}

/* 10 by 6, in the plane z = 0. */
static body rectangle(job *work)
{
    return rectangle_sheet(work, surface_plane(work->keep, world_frame()), (box2){v2(0, 0), v2(10, 6)},
                           &PLAIN);
}

static body block(void)
{
    return *only_body(block_between(ORIGIN, v3(4, 3, 2)));
}

static trim line_between(const editor *edit, uint32_t face_index, uint32_t from, uint32_t to)
{
    const coedge *uses = edit->body.coedges.items;
    return trim_line(edit->work->keep, edit->work->keep, edit->body.faces.items[face_index].surface,
                     uses[from].trim.samples->uv, uses[to].trim.samples->uv);
}

static uint32_t split_straight(editor *edit, uint32_t face_index, uint32_t from, uint32_t to)
{
    return editor_split_face(edit, face_index, from, to, line_between(edit, face_index, from, to));
}

static uint32_t split_by_circle(editor *edit, vec3 centre, double radius)
{
    job *work = edit->work;
    return editor_split_face(edit, 0, NONE, NONE,
                             trim_from_parameters(work->keep, work->keep, edit->body.faces.items[0].surface,
                                                  circle_about_z(work, centre, radius, 0)));
}

/* A triangle on edges that it finds or adds; `edges` is by pair of vertices, lowest first. */
static void add_triangle(editor *edit, uint32_t edges[8][8], const uint32_t corners[3])
{
    arena *keep = edit->work->keep;
    vec3 p[3];
    for (int k = 0; k < 3; k++)
        p[k] = edit->body.vertices.items[corners[k]].point;
    transform frame = transform_frame(p[0], v3_cross(v3_sub(p[1], p[0]), v3_sub(p[2], p[0])), ORIGIN),
              back = transform_inverse(&frame);
    face shape = {surface_plane(keep, &frame), box2_empty(), .attributes = &PLAIN};
    coedge_plan sides[3];
    for (int k = 0; k < 3; k++) {
        uint32_t from = corners[k], to = corners[(k + 1) % 3], low = from < to ? from : to,
                 high = from + to - low;
        vec3 a = transform_point(&back, p[k]), b = transform_point(&back, p[(k + 1) % 3]);
        if (!edges[low][high])
            edges[low][high] =
                1 + editor_add_edge(edit,
                                    (edge){curve_whole(curve_line(keep, edit->body.vertices.items[low].point,
                                                                  edit->body.vertices.items[high].point)),
                                           .vertices = {low, high}});
        sides[k] = (coedge_plan){trim_line(keep, keep, shape.surface, v2(a.x, a.y), v2(b.x, b.y)),
                                 edges[low][high] - 1, from > to, k == 0};
        shape.bounds = box2_with(shape.bounds, v2(a.x, a.y));
    }
    editor_add_face(edit, shape, (coedge_plan_array){sides, 3, 3});
}

static body of_triangles(job *work, const vec3 *points, uint32_t point_count, const uint32_t (*corners)[3],
                         uint32_t count)
{
    editor edit = editor_begin(work, NULL);
    uint32_t edges[8][8] = {{0}};
    for (uint32_t i = 0; i < point_count; i++)
        editor_add_vertex(&edit, (vertex){.point = points[i]});
    for (uint32_t i = 0; i < count; i++)
        add_triangle(&edit, edges, corners[i]);
    return finish(&edit);
}

/* Four triangles on the edge along z, added at 0, 180, 90 and 270 degrees. */
static body fan(job *work)
{
    const vec3 points[] = {ORIGIN, v3(0, 0, 1), v3(1, 0, 0), v3(-1, 0, 0), v3(0, 1, 0), v3(0, -1, 0)};
    return of_triangles(work, points, 6, (const uint32_t[][3]){{0, 1, 2}, {1, 0, 3}, {0, 1, 4}, {0, 1, 5}},
                        4);
}

JOB_TEST(added_faces_close_a_tetrahedron)
{
    const vec3 points[] = {ORIGIN, v3(3, 0, 0), v3(0, 4, 0), v3(0, 0, 5), v3(9, 9, 9)};
    body solid =
        of_triangles(work, points, 5, (const uint32_t[][3]){{2, 1, 0}, {0, 1, 3}, {1, 3, 2}, {2, 0, 3}}, 4);
    assert_counts(&solid, 4, 6, 4, 4);
    ASSERT_NEAR(volume_of(work, &solid), 10, 1e-12);
}

JOB_TEST(added_faces_take_their_radial_places)
{
    body solid = fan(work);
    uint32_t order[4], count = 0;
    FOR_EACH_COEDGE_OF_EDGE (use, &solid, 0)
        order[count++] = coedge_face(&solid, use);
    ck_assert_uint_eq(count, 4);
    ck_assert_mem_eq(order, ((uint32_t[]){0, 2, 1, 3}), sizeof order);
}

JOB_TEST(validity_notices_radial_order_and_loop_direction)
{
    body solid = fan(work);
    coedge *uses = solid.coedges.items;
    uint32_t a = solid.edges.items[0].coedge, b = uses[a].radial, c = uses[b].radial, d = uses[c].radial;
    uses[a].radial = c;
    uses[c].radial = b;
    uses[b].radial = d;
    ck_assert_ptr_null(body_link_fault(NULL, &solid));
    ASSERT_CONTAINS(body_fault(work->scratch, &solid), "radial order");

    body sheet = rectangle(work);
    coedge_plan backwards[4];
    for (uint32_t i = 0; i < 4; i++) {
        backwards[i] = (coedge_plan){sheet.coedges.items[3 - i].trim, .begins_loop = i == 0};
        trim_reverse(&backwards[i].trim);
    }
    editor edit = editor_begin(work, NULL);
    face_slot slot = editor_reserve_faces(&edit, 1, 1, 4);
    editor_add_loose_face(&edit, &slot, sheet.faces.items[0], (coedge_plan_array){backwards, 4, 4});
    sheet = editor_finish(&edit);
    ck_assert_ptr_null(body_link_fault(NULL, &sheet));
    ASSERT_CONTAINS(body_fault(work->scratch, &sheet), "face on the left");
}

JOB_TEST(edges_split_and_merge_again)
{
    body solid = block();
    curve_span span = solid.edges.items[0].span;
    editor edit = editor_begin(work, &solid);
    uint32_t later = editor_split_edge(&edit, 0, lerp(span.from, span.to, 0.25));
    ASSERT_NEAR(trim_length(&edit.body.coedges.items[edit.body.edges.items[later].coedge].trim),
                3 * trim_length(&edit.body.coedges.items[edit.body.edges.items[0].coedge].trim), 1e-12);
    body split = finish(&edit);
    assert_counts(&split, 9, 13, 6, 6);
    edit = editor_begin(work, &split);
    editor_merge_edges(&edit, split.edges.items[0].coedge, span);
    body merged = finish(&edit);
    assert_counts(&merged, 8, 12, 6, 6);
    ASSERT_NEAR(volume_of(work, &merged), 24, 1e-12);
}

JOB_TEST(edges_join_move_and_collapse)
{
    loose_body faces = {0};
    loose_add_flat(work, &faces, (vec3[]){ORIGIN, v3(2, 0, 0), v3(0, 2, 0)}, 3);
    loose_add_flat(work, &faces, (vec3[]){v3(2, -0.01, 0), v3(0, -0.01, 0), v3(0, -2, 0), v3(1e-3, -2, 0)},
                   4);
    editor edit = editor_begin(work, only_body(model_of(work, &faces)));
    editor_join_edges(&edit, 0, 3, true, 0.01);
    editor_collapse_edge(&edit, 5);
    body joined = finish(&edit);
    assert_counts(&joined, 4, 6, 2, 2);
    ck_assert_uint_eq(body_free_edge_count(&joined), 4);
    ASSERT_POINT(joined.vertices.items[joined.edges.items[0].vertices[0]].point, v3(0, -0.005, 0), 1e-12);
    ASSERT_NEAR(joined.edges.items[0].tolerance, 0.01, 1e-12);

    edit = editor_begin(work, &joined);
    editor_move_edge(&edit, 0, curve_whole(curve_line(work->keep, v3(0, -0.005, 0), v3(2, -0.005, 0))));
    body moved = finish(&edit);
    ASSERT_NEAR(moved.edges.items[0].tolerance, 0, 1e-12);
    ASSERT_NEAR(area_of(work, &moved, 0), 2.01, 1e-9);
}

JOB_TEST(a_removed_face_leaves_its_edges_free)
{
    body solid = block();
    editor edit = editor_begin(work, &solid);
    editor_remove_face(&edit, 0);
    body open = finish(&edit);
    assert_counts(&open, 8, 12, 5, 5);
    ck_assert_uint_eq(body_free_edge_count(&open), 4);
}

JOB_TEST(a_split_face_gives_each_hole_to_its_side)
{
    body sheet = rectangle(work);
    editor edit = editor_begin(work, &sheet);
    uint32_t lower = split_by_circle(&edit, v3(8, 1.5, 0), 1),
             upper = split_by_circle(&edit, v3(2, 4.5, 0), 0.5);
    editor_remove_face(&edit, upper);
    uint32_t half = split_straight(&edit, 0, 0, 2);
    ck_assert_uint_eq(lower, 1);
    ck_assert_uint_eq(half, 3);
    body split = finish(&edit);
    assert_counts(&split, 6, 7, 5, 3);
    ASSERT_NEAR(area_of(work, &split, 1), PI, 1e-9);
    ASSERT_NEAR(lesser(area_of(work, &split, 0), area_of(work, &split, 2)), 30 - PI, 1e-9);
    ASSERT_NEAR(greater(area_of(work, &split, 0), area_of(work, &split, 2)), 30 - PI / 4, 1e-9);
}

JOB_TEST(an_edge_between_two_loops_divides_nothing_and_a_second_one_does)
{
    body sheet = rectangle(work);
    editor edit = editor_begin(work, &sheet);
    editor_remove_face(&edit, split_by_circle(&edit, v3(5, 3, 0), 1));
    body holed = finish(&edit);
    edit = editor_begin(work, &holed);
    ck_assert_uint_eq(split_straight(&edit, 0, 1, 4), NONE);
    body bridged = finish(&edit);
    assert_counts(&bridged, 5, 6, 1, 1);
    ASSERT_NEAR(area_of(work, &bridged, 0), 60 - PI, 1e-9);

    /* From the corner (10, 6) to the bridge's end at (6, 3), which cuts off a triangle. */
    edit = editor_begin(work, &bridged);
    uint32_t corner = 0;
    while (v3_distance(bridged.coedges.items[corner].trim.samples->point, v3(10, 6, 0)) > 1e-9)
        corner++;
    uint32_t bridge = bridged.coedges.items[bridged.coedges.items[corner].previous].previous;
    ck_assert_uint_eq(split_straight(&edit, 0, corner, bridge), 1);
    body split = finish(&edit);
    ASSERT_NEAR(lesser(area_of(work, &split, 0), area_of(work, &split, 1)), 12, 1e-9);
    ASSERT_NEAR(area_of(work, &split, 0) + area_of(work, &split, 1), 60 - PI, 1e-9);
}

JOB_TEST(faces_merge_only_into_one_piece)
{
    body sheet = rectangle(work);
    editor edit = editor_begin(work, &sheet);
    split_by_circle(&edit, v3(8, 1.5, 0), 1);
    split_by_circle(&edit, v3(2, 4.5, 0), 0.5);
    ck_assert(!editor_merge_faces(&edit, (index_array){(uint32_t[]){1, 2}, 2, 2}));
    ck_assert(editor_merge_faces(&edit, (index_array){(uint32_t[]){2, 0}, 2, 2}));
    body merged = finish(&edit);
    assert_counts(&merged, 5, 5, 3, 2);
    ASSERT_NEAR(area_of(work, &merged, 1), 60 - PI, 1e-9);
}

/* Splits an edge of a face at its middle, and the face from there to a vertex that is not in line with it. */
static void split_at_random(editor *edit)
{
    const body *solid = &edit->body;
    uint32_t face_index = random_below(solid->faces.count),
             use = solid->loops.items[solid->faces.items[face_index].first_loop].coedge;
    for (uint32_t steps = random_below(4); steps--;)
        use = solid->coedges.items[use].next;
    bool reversed = solid->coedges.items[use].reversed;
    curve_span span = solid->edges.items[solid->coedges.items[use].edge].span;
    editor_split_edge(edit, solid->coedges.items[use].edge, (span.from + span.to) / 2);
    uint32_t from = reversed ? use : solid->coedges.items[use].next, best = from;
    const trim *side = &solid->coedges.items[from].trim;
    double farthest = 0;
    FOR_EACH_COEDGE_OF_CYCLE (to, solid, from) {
        double height = v2_cross(v2_sub(trim_end(side, 1)->uv, side->samples->uv),
                                 v2_sub(solid->coedges.items[to].trim.samples->uv, side->samples->uv));
        best = height > farthest ? to : best;
        farthest = greater(height, farthest);
    }
    ck_assert_uint_ne(split_straight(edit, face_index, from, best), NONE);
}

JOB_TEST(random_splits_and_merges_keep_the_volume_and_eulers_number)
{
    for (int trial = 0; trial < 20; trial++) {
        body solid = block(), original = solid;
        uint32_t splits = 1 + random_below(12);
        for (uint32_t i = 0; i < splits; i++) {
            editor edit = editor_begin(work, &solid);
            split_at_random(&edit);
            solid = finish(&edit);
        }
        assert_counts(&solid, 8 + splits, 12 + 2 * splits, 6 + splits, 6 + splits);
        ASSERT_NEAR(volume_of(work, &solid), 24, 1e-9);
        editor edit = editor_begin(work, &solid);
        for (uint32_t i = 0; i < 6; i++) {
            index_array pieces = {0};
            for (uint32_t k = 0; k < solid.faces.count; k++)
                if (solid.faces.items[k].identity.id == original.faces.items[i].identity.id)
                    PUSH(work->scratch, pieces, k);
            ck_assert(editor_merge_faces(&edit, pieces));
        }
        solid = finish(&edit);
        ck_assert_uint_eq(solid.faces.count, 6);
        ck_assert_uint_eq(solid.edges.count, solid.vertices.count + 4);
        ASSERT_NEAR(volume_of(work, &solid), 24, 1e-9);
    }
}

JOB_TEST(a_replaced_surface_keeps_the_outside)
{
    body solid = block();
    solid = body_with_regions(work, &solid, NULL);
    editor edit = editor_begin(work, &solid);
    for (uint32_t i = 0; i < 6; i++) {
        vec3 normal, point = surface_point_and_normal(solid.faces.items[i].surface, v2(0.3, 7), &normal);
        transform frame = transform_frame(v3_add_scaled(point, normal, 1e-5),
                                          v3_scale(normal, i % 2 ? -1 : 1), SKEW_DIRECTION);
        ck_assert(editor_replace_surface(&edit, i, surface_plane(work->keep, &frame)));
        ck_assert(edit.body.faces.items[i].reversed == (solid.faces.items[i].reversed != i % 2));
    }
    body moved = finish(&edit);
    assert_counts(&moved, 8, 12, 6, 6);
    ASSERT_NEAR(volume_of(work, &moved), 24, 1e-3);
    ck_assert(moved.edges.items[0].tolerance >= 0.99e-5);
}

JOB_TEST(a_surface_that_needs_a_seam_is_refused)
{
    body sheet = rectangle(work);
    editor edit = editor_begin(work, &sheet);
    uint32_t disc = split_by_circle(&edit, ORIGIN, 1);
    editor_remove_face(&edit, 0);
    ck_assert(!editor_replace_surface(&edit, disc, surface_cylinder(work->keep, world_frame(), 1)));
    body same = finish(&edit);
    ASSERT_NEAR(area_of(work, &same, 0), PI, 1e-9);
}

JOB_TEST(an_extended_surface_widens_the_bounds)
{
    const surface *strip =
        surface_extrusion(work->keep, curve_line(work->keep, ORIGIN, v3(1, 0, 0)), v3(0, 1, 0));
    body sheet = rectangle_sheet(work, strip, strip->range, &PLAIN);
    editor edit = editor_begin(work, &sheet);
    editor_extend_surface(&edit, 0, surface_with_domain(work->keep, strip, 0, -2, 1));
    body wider = finish(&edit);
    ASSERT_NEAR(wider.faces.items[0].bounds.low.u, -2, 1e-12);
    ASSERT_NEAR(area_of(work, &wider, 0), 1, 1e-12);
}

JOB_TEST(edges_come_in_their_order_round_a_vertex)
{
    const vec3 points[] = {v3(0, 0, 1), v3(1, 0, 0), v3(0, 1, 0), v3(-1, 0, 0), v3(0, -1, 0)};
    body roof =
        of_triangles(work, points, 5, (const uint32_t[][3]){{0, 1, 2}, {0, 3, 4}, {0, 3, 2}, {0, 4, 1}}, 4);
    index_array edges = edges_round_vertex(work->scratch, &roof, 0);
    ck_assert_uint_eq(edges.count, 4);
    for (uint32_t i = 0; i < 4; i++)
        ASSERT_NEAR(v3_distance(span_point(roof.edges.items[edges.items[i]].span, 0.5),
                                span_point(roof.edges.items[edges.items[(i + 1) % 4]].span, 0.5)),
                    sqrt(0.5), 1e-12);
    body star = fan(work);
    ck_assert_uint_eq(edges_round_vertex(work->scratch, &star, 0).count, 5);
}

TEST_MAIN(added_faces_close_a_tetrahedron, added_faces_take_their_radial_places,
          validity_notices_radial_order_and_loop_direction, edges_split_and_merge_again,
          edges_join_move_and_collapse, a_removed_face_leaves_its_edges_free,
          a_split_face_gives_each_hole_to_its_side,
          an_edge_between_two_loops_divides_nothing_and_a_second_one_does, faces_merge_only_into_one_piece,
          random_splits_and_merges_keep_the_volume_and_eulers_number, a_replaced_surface_keeps_the_outside,
          a_surface_that_needs_a_seam_is_refused, an_extended_surface_widens_the_bounds,
          edges_come_in_their_order_round_a_vertex)
