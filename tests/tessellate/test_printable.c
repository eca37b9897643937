/* Closed meshes neither cross nor lose their thin walls, as written in floats. */
#include <string.h>

#include "igeskit/rounding.h"
#include "kernel/mesh/triangle_pair.h"
#include "kernel/tessellate/mesher.h"
#include "tests/support/loose_model.h"
#include "tests/support/meshes.h"
#include "tests/support/solids.h"

static vec3 random_direction(void)
{
    return v3_unit(v3(random_between(-1, 1), random_between(-1, 1), random_between(-1, 1)));
}

static void add_ball(job *work, loose_body *faces, vec3 centre, double radius)
{
    transform frame = transform_frame(centre, random_direction(), random_direction());
    loose_add_face(work, faces, surface_sphere(work->keep, &frame, radius))->bounded_by_range = true;
}

static ik_mesh *healed_mesh(job *work, loose_body *faces, double chord)
{
    ik_model *model = model_of(work, faces);
    heal(work, model, NULL);
    return mesh_of(model, (ik_tessellate_options){.chord = chord, .angle = 30});
}

JOB_TEST(thin_hollow_balls_keep_their_walls)
{
    for (int trial = 0; trial < 8; trial++) {
        double radius = pow(10, random_between(0, 3)), wall = radius * random_between(0.003, 0.01);
        vec3 centre = v3_scale(random_direction(), radius);
        loose_body faces = {0};
        add_ball(work, &faces, centre, radius);
        add_ball(work, &faces, v3_add_scaled(centre, random_direction(), trial % 2 * 0.7 * wall),
                 radius - wall);
        ik_mesh *mesh = healed_mesh(work, &faces, radius * random_between(0.01, 0.1));
        ck_assert_uint_eq(mesh_facts(mesh).bodies, 1);
        ASSERT_FRACTION(closed_volume(mesh), 4 * PI / 3 * (pow(radius, 3) - pow(radius - wall, 3)), 0.1);
        ASSERT_FRACTION(mesh_facts(mesh).area, 8 * PI * square(radius), 0.02);
        ck_assert_str_eq(defects_text(saved_and_read(mesh)), "none");
    }
    ck_assert_ptr_null(strstr(diagnostics_text(), "crossing"));
}

START_TEST(thin_tubes_keep_their_walls)
{
    for (int trial = 0; trial < 8; trial++) {
        double wall = pow(10, random_between(-2.5, -1));
        vec3 axis = random_direction(),
             aside = v3_scale(v3_perpendicular(axis), random_between(0, 0.8) * wall);
        /* A bore that runs the other way has its points elsewhere. */
        ik_model *tube =
            boolean_of(IK_BOOLEAN_SUBTRACT, cylinder_along(v3(0, 0, 0), v3_scale(axis, 20), 10),
                       cylinder_along(v3_add_scaled(aside, axis, 19), v3_scale(axis, -18), 10 - wall));
        ik_mesh *mesh = mesh_of(tube, (ik_tessellate_options){.chord = random_between(0.1, 1)});
        ASSERT_FRACTION(mesh_facts(mesh).area, 2 * PI * (100 + 200 + square(10 - wall) + 18 * (10 - wall)),
                        0.06);
        ck_assert_str_eq(defects_text(saved_and_read(mesh)), "none");
    }
    ck_assert_ptr_null(strstr(diagnostics_text(), "crossing"));
}
END_TEST

/* A cube of 10 whose top dips to a point 5 below its bottom. */
JOB_TEST(surfaces_that_cross_are_resolved_with_a_warning)
{
    const vec3 low[] = {v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0)}, up = v3(0, 0, 10);
    loose_body faces = {0};
    loose_add_flat(work, &faces, low, 4);
    for (int i = 0; i < 4; i++) {
        vec3 a = low[i], b = low[(i + 1) % 4];
        loose_add_flat(work, &faces, (vec3[]){a, b, v3_add(b, up), v3_add(a, up)}, 4);
        loose_add_flat(work, &faces, (vec3[]){v3_add(a, up), v3_add(b, up), v3(5, 5, -5)}, 3);
    }
    ik_mesh *mesh = healed_mesh(work, &faces, 0.1);
    ASSERT_DIAGNOSTIC("warning crossing-resolved");
    ASSERT_NEAR(closed_volume(mesh), 1000 - 500 * (1 - 1.0 / 27), 1e-3);
    ck_assert_str_eq(defects_text(saved_and_read(mesh)), "none");
}

/* One face: a pipe round a figure of eight, whose two strands cross at right angles. No normals there differ
 * by much more than that. The strands share a Steinmetz solid, of volume 16 r^3 / 3. */
JOB_TEST(a_pipe_that_runs_squarely_through_itself_is_resolved)
{
    enum { ALONG = 24, AROUND = 12, CUBIC = 3, ROWS = ALONG + CUBIC, COLUMNS = AROUND + CUBIC };
    double *knots = NEW_ARRAY(work->keep, double, ROWS + CUBIC + 1);
    for (int i = 0; i <= ROWS + CUBIC; i++)
        knots[i] = i;
    weighted_point *points = NEW_ARRAY(work->keep, weighted_point, (size_t)ROWS * COLUMNS);
    for (int i = 0; i < ROWS; i++) {
        double t = 2 * PI * i / ALONG + 1;
        vec3 centre = v3(40 * cos(t), 20 * sin(2 * t), 0.05 * sin(t)),
             aside = v3_unit(v3(cos(2 * t), sin(t), 0));
        for (int k = 0; k < COLUMNS; k++) {
            double angle = 2 * PI * k / AROUND;
            vec3 at = v3_add_scaled(centre, v3_add_scaled(v3(0, 0, sin(angle)), aside, cos(angle)), 3);
            points[k * ROWS + i] = (weighted_point){at.x, at.y, at.z, 1};
        }
    }
    nurbs_surface pipe = {{{.knots = knots, .degree = CUBIC, .count = ROWS},
                           {.knots = knots, .degree = CUBIC, .count = COLUMNS}},
                          points};
    loose_body faces = {0};
    loose_add_face(work, &faces, surface_nurbs(work->keep, pipe, (box2){v2(CUBIC, CUBIC), v2(ROWS, COLUMNS)}))
        ->bounded_by_range = true;
    ik_model *model = model_of(work, &faces);
    heal(work, model, NULL);
    ik_mesh *mesh = mesh_of(model, (ik_tessellate_options){.chord = 0.1});
    ASSERT_DIAGNOSTIC("warning crossing-resolved");
    ck_assert_str_eq(defects_text(saved_and_read(mesh)), "none");
    double radius = 2 + cos(2 * PI / AROUND), shared = 16 * pow(radius, 3) / 3;
    ASSERT_FRACTION(exact_measures(model).volume - closed_volume(mesh), shared, 0.2);
}

/* On a coarse lattice most pairs touch or share a plane. The search for defects is the second opinion. */
START_TEST(pairs_of_triangles_are_judged_exactly)
{
    unsigned crossing = 0;
    for (int trial = 0; trial < 1500; trial++) {
        vec3 p[6];
        for (size_t i = 0; i < COUNT_OF(p); i++)
            p[i] = v3(random_below(3), random_below(3), random_below(2));
        if (v3_length(v3_cross(v3_sub(p[1], p[0]), v3_sub(p[2], p[0]))) == 0 ||
            v3_length(v3_cross(v3_sub(p[4], p[3]), v3_sub(p[5], p[3]))) == 0)
            continue;
        ik_mesh *mesh = NULL;
        ik_mesh_defects found = {.size = sizeof found};
        ik_mesh_create(NULL, p->at, 6, (const uint32_t[]){0, 1, 2, 3, 4, 5}, 2, &mesh);
        ck_assert_int_eq(ik_mesh_find_defects(NULL, mesh, &found), IK_OK);
        ik_mesh_destroy(mesh);
        bool cross = triangles_cross((const vec3 *const[]){p, p + 1, p + 2},
                                     (const vec3 *const[]){p + 3, p + 4, p + 5});
        ck_assert_int_eq(cross, found.intersections + found.duplicate_triangles > 0);
        crossing += cross;
    }
    ck_assert_uint_gt(crossing, 100);
}
END_TEST

static ik_rounding_result rounded(ik_mesh *mesh, ik_rounding_options options)
{
    ik_rounding_result result = {.size = sizeof result};
    options.size = sizeof options;
    options.mends = true;
    ck_assert_int_eq(ik_mesh_round(test_context(), mesh, &options, &result), IK_OK);
    return result;
}

/* Floats near 2^30 are 128 apart. */
START_TEST(the_facts_of_a_rounded_mesh_are_the_files)
{
    const vec3 low = v3(0x1p30, 0, 0);
    ik_model *wall = block_between(low, v3_add(low, v3(200, 1000, 10)));
    ik_mesh *mesh = mesh_of(wall, (ik_tessellate_options){0});
    ik_rounding_result result = rounded(mesh, (ik_rounding_options){0});
    ASSERT_DIAGNOSTIC("warning coarse-floats");
    ASSERT_NEAR(result.max_error, 56, 1e-6);
    ck_assert_uint_eq(result.damaged_closed_bodies, 1);
    ASSERT_NEAR(closed_volume(mesh), 256 * 1000 * 10, 1e-3);

    diagnostics_clear();
    mesh = mesh_of(wall, (ik_tessellate_options){0});
    result = rounded(mesh, (ik_rounding_options){.finds_origin = true});
    ck_assert_str_eq(diagnostics_text(), "");
    ASSERT_POINT(point_of(result.origin), v3(1073740000, 0, 0), 0);
    ASSERT_NEAR(closed_volume(saved_and_read(mesh)), 200 * 1000 * 10, 1e-3);

    mesh = mesh_of(block_between(low, v3_add(low, v3(20, 1000, 10))), (ik_tessellate_options){0});
    ck_assert_uint_eq(rounded(mesh, (ik_rounding_options){0}).collapsed_triangles, 8);
    ck_assert_uint_eq(mesh_facts(mesh).triangles, 4);
}
END_TEST

START_TEST(a_far_body_meshes_as_a_near_one)
{
    const vec3 far = v3(4e8, 5e9, 0), axis = v3(1, 2, 3);
    ik_mesh *near_mesh = mesh_of(torus_at(v3(0, 0, 0), axis, 200, 60), (ik_tessellate_options){0}),
            *far_mesh = mesh_of(torus_at(far, axis, 200, 60), (ik_tessellate_options){0});
    ck_assert_uint_eq(rounded(far_mesh, (ik_rounding_options){.origin = {far.x, far.y}}).damaged_bodies, 0);
    ASSERT_FRACTION((double)mesh_facts(far_mesh).triangles, (double)mesh_facts(near_mesh).triangles, 0.05);
    ASSERT_FRACTION(closed_volume(saved_and_read(far_mesh)), closed_volume(near_mesh), 1e-3);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

/* Of a block whose faces all cross at their edges, after one try. */
static int count_tightened_faces(bool has_crossed_boundary)
{
    face_mesh faces[6];
    for (size_t i = 0; i < COUNT_OF(faces); i++)
        faces[i] = (face_mesh){.triangle_count = 100,
                               .crossings = 90,
                               .has_hinged_crossing = true,
                               .is_current = true,
                               .tightened.tries = 1};
    faces[0].has_ears = has_crossed_boundary;
    body_mesh mesh = {&block_between(v3(0, 0, 0), v3(1, 1, 1))->parts.items[0].body, .faces = faces};
    tighten_crossing_faces(&mesh, 1e6);
    int count = 0;
    for (size_t i = 0; i < COUNT_OF(faces); i++)
        count += !faces[i].is_current;
    return count;
}

START_TEST(no_finer_mesh_is_tried_at_a_boundary_that_crosses_itself)
{
    ck_assert_int_eq(count_tightened_faces(false), 6);
    /* Only the opposite face shares no edge with it. */
    ck_assert_int_eq(count_tightened_faces(true), 1);
}
END_TEST

TEST_MAIN(no_finer_mesh_is_tried_at_a_boundary_that_crosses_itself, thin_hollow_balls_keep_their_walls,
          thin_tubes_keep_their_walls, surfaces_that_cross_are_resolved_with_a_warning,
          a_pipe_that_runs_squarely_through_itself_is_resolved, pairs_of_triangles_are_judged_exactly,
          the_facts_of_a_rounded_mesh_are_the_files, a_far_body_meshes_as_a_near_one)
