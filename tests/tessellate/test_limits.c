/* The true errors of meshes, sampled densely against closed forms. */
#include <string.h>

#include "kernel/mesh/mesh.h"
#include "kernel/tessellate/chart.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

/* Gives the distance from the surface, and its outward normal at the nearest point. */
typedef double truth(vec3 point, vec3 *normal);

static double torus_truth(vec3 point, vec3 *normal)
{
    vec3 from_ring = v3_sub(point, v3_scale(v3_unit(v3(point.x, point.y, 0)), 20));
    *normal = v3_unit(from_ring);
    return fabs(v3_length(from_ring) - 6);
}

static double sphere_truth(vec3 point, vec3 *normal)
{
    *normal = v3_unit(point);
    return fabs(v3_length(point) - 10);
}

/* Radius 9 at z = 0, apex at z = 12. */
static double cone_truth(vec3 point, vec3 *normal)
{
    *normal = v3_add(v3_scale(v3_unit(v3(point.x, point.y, 0)), 0.8), v3(0, 0, 0.6));
    return fabs(v3_dot(v3_sub(point, v3(0, 0, 12)), *normal));
}

static const double HEIGHTS[4][4] = {{0, 9, -7, 2}, {6, -12, 14, -3}, {-5, 16, -9, 8}, {3, -4, 6, 0}};

static const double RAISED_CORNER[4][4] = {{30}};
static const double (*heights)[4] = HEIGHTS;

static double bernstein(int i, double t, double *slope)
{
    double s = 1 - t, values[] = {s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t};
    double slopes[] = {-3 * s * s, 3 * s * (s - 2 * t), 3 * t * (2 * s - t), 3 * t * t};
    *slope = slopes[i];
    return values[i];
}

/* A bicubic height over a square of 30. */
static double patch_truth(vec3 point, vec3 *normal)
{
    vec3 foot = point;
    for (int step = 0; step < 4; step++) {
        vec3 up = v3(0, 0, 1);
        foot.z = 0;
        for (int i = 0; i < 16; i++) {
            double by_x = 0, by_y = 0, x = bernstein(i % 4, foot.x / 30, &by_x),
                   y = bernstein(i / 4, foot.y / 30, &by_y), height = heights[i / 4][i % 4];
            foot.z += x * y * height;
            up = v3_sub(up, v3(by_x * y * height / 30, x * by_y * height / 30, 0));
        }
        *normal = v3_unit(up);
        foot = v3_add_scaled(point, *normal, v3_dot(v3_sub(foot, point), *normal));
    }
    return v3_distance(foot, point);
}

enum { TORUS, SPHERE, CONE, PATCH, TRIMMED_PATCH, TRIMMED_SPHERE, SHAPES };
static truth *const TRUTHS[SHAPES] = {torus_truth, sphere_truth, cone_truth,
                                      patch_truth, patch_truth,  sphere_truth};

static const surface *patch_surface(job *work)
{
    static const double knots[] = {0, 0, 0, 0, 1, 1, 1, 1};
    weighted_point *points = NEW_ARRAY(work->keep, weighted_point, 16);
    for (int j = 0; j < 4; j++)
        for (int i = 0; i < 4; i++)
            points[4 * j + i] = weighted(v3(10 * i, 10 * j, heights[j][i]), 1);
    return surface_nurbs(work->keep, (nurbs_surface){{{knots, 3, 4}, {knots, 3, 4}}, points}, box2_empty());
}

static ik_model *shape_model(job *work, int shape)
{
    arena *memory = work->keep;
    const surface *support = shape == TORUS  ? surface_torus(memory, world_frame(), 20, 6)
                             : shape == CONE ? surface_cone(memory, world_frame(), 9, atan2(-3, 4))
                             : shape == SPHERE || shape == TRIMMED_SPHERE
                                 ? surface_sphere(memory, world_frame(), 10)
                                 : patch_surface(work);
    loose_body faces = {0};
    loose_add_face(work, &faces, support)->bounded_by_range = shape != CONE && shape != TRIMMED_SPHERE;
    if (shape == CONE)
        loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(0, 0, 0), 9, 0));
    if (shape == TRIMMED_PATCH)
        loose_add_parameter_loop(work, &faces, circle_about_z(work, v3(0.55, 0.4, 0), 0.27, 0));
    if (shape == TRIMMED_SPHERE)
        loose_add_edge(work, loose_add_loop(work, &faces),
                       curve_whole(curve_conic(memory, CURVE_ELLIPSE, v3(3.6, 0, 4.8), v3(6.4, 0, -4.8),
                                               v3(0, 8, 0), 0, FULL_TURN)));
    return model_of(work, &faces);
}

typedef struct worst {
    double chord, angle, longest, shortest, aspect;
    uint32_t triangles;
} worst;

static worst worst_of(const ik_mesh *mesh, truth *exact)
{
    enum { STEPS = 6 };
    const mesh_shape *shape = mesh->bodies.items[0].shape;
    worst found = {.shortest = INFINITY, .triangles = shape->triangle_count};
    for (uint32_t n = 0; n < shape->triangle_count; n++) {
        const uint32_t *corners = shape->triangles[n].corners;
        vec3 a = shape->points[corners[0]], b = shape->points[corners[1]], c = shape->points[corners[2]];
        vec3 facet = v3_cross(v3_sub(b, a), v3_sub(c, a)), centre = v3_lerp(v3_lerp(a, b, 0.5), c, 1.0 / 3);
        double longest = greater(v3_distance(a, b), greater(v3_distance(b, c), v3_distance(c, a)));
        found.longest = greater(found.longest, longest);
        found.shortest = lesser(found.shortest, v3_distance(a, b));
        found.aspect = greater(found.aspect, longest * longest / v3_length(facet));
        for (int i = 0; i <= STEPS && exact; i++) {
            for (int k = 0; i + k <= STEPS; k++) {
                vec3 normal,
                    point = v3_add_scaled(v3_lerp(a, b, (double)i / STEPS), v3_sub(c, a), (double)k / STEPS);
                /* A hair inward, since a cone has no normal at its apex. */
                found.chord = greater(found.chord, exact(v3_lerp(point, centre, 1e-7), &normal));
                found.angle = greater(found.angle, v3_angle(facet, normal) / DEGREE);
            }
        }
    }
    return found;
}

static void assert_between(double got, double low, double high, const char *what, int shape)
{
    ck_assert_msg(got >= low && got <= high, "shape %d: %s %g is not in %g..%g; %s", shape, what, got, low,
                  high, diagnostics_text());
}

/* The lower bounds show that the limit is what shapes the mesh. */
JOB_TEST(the_chord_holds)
{
    for (int shape = 0; shape < SHAPES; shape++) {
        const double chords[] = {0.3, 0.09, 0.02};
        for (size_t i = 0; i < COUNT_OF(chords); i++) {
            ik_mesh *mesh = mesh_of(shape_model(work, shape), (ik_tessellate_options){.chord = chords[i]});
            assert_between(worst_of(mesh, TRUTHS[shape]).chord / chords[i], 0.6, 1, "chord", shape);
        }
    }
}

JOB_TEST(the_angle_holds)
{
    for (int shape = 0; shape < SHAPES; shape++) {
        const double angles[] = {25, 15, 9, 5};
        for (size_t i = 0; i < COUNT_OF(angles); i++) {
            ik_mesh *mesh = mesh_of(shape_model(work, shape), (ik_tessellate_options){.angle = angles[i]});
            assert_between(worst_of(mesh, TRUTHS[shape]).angle, 0.7 * angles[i], angles[i], "angle", shape);
        }
    }
}

JOB_TEST(a_torus_at_five_degrees_is_frugal)
{
    ik_mesh_facts facts =
        checked_facts(work, mesh_of(shape_model(work, TORUS), (ik_tessellate_options){.angle = 5}));
    ck_assert_uint_le(facts.triangles, 5700);
    ck_assert_uint_eq(facts.closed_bodies, 1);
    ASSERT_NEAR(facts.volume, 2 * PI * PI * 20 * 36, 0.01 * facts.volume);
}

JOB_TEST(the_default_is_relative_and_the_strictest_limit_wins)
{
    ik_model *model = shape_model(work, SPHERE);
    double diagonal = 20 * sqrt(3);
    assert_between(worst_of(mesh_of(model, (ik_tessellate_options){0}), sphere_truth).chord / diagonal,
                   0.0003, 0.0005, "default", SPHERE);
    worst found = worst_of(
        mesh_of(model, (ik_tessellate_options){.chord = 1, .relative = 0.002, .angle = 30}), sphere_truth);
    assert_between(found.chord / diagonal, 0.0012, 0.002, "relative", SPHERE);
}

JOB_TEST(a_scaled_instance_keeps_the_chord)
{
    ik_model *model = shape_model(work, SPHERE);
    model->instances.items[0].placement = transform_scaling(4);
    assert_between(4 * worst_of(mesh_of(model, (ik_tessellate_options){.chord = 0.2}), sphere_truth).chord,
                   0.12, 0.2, "chord", SPHERE);
}

static ik_model *plate_and_pin(job *work, bool is_pin)
{
    loose_body faces = {0};
    if (is_pin) {
        loose_add_cylinder(work, &faces, v3(0, 0, 0), 2, 40);
    } else {
        loose_add_flat(work, &faces, (const vec3[]){v3(0, 0, 0), v3(50, 0, 0), v3(50, 8, 0), v3(0, 8, 0)}, 4);
        loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, v3(6, 3, 0), 1, 0));
    }
    ik_model *model = model_of(work, &faces);
    heal(work, model, NULL);
    return model;
}

JOB_TEST(edge_lengths_hold)
{
    for (int shape = 0; shape < SHAPES + 2; shape++) {
        ik_model *model = shape < SHAPES ? shape_model(work, shape) : plate_and_pin(work, shape > SHAPES);
        assert_between(
            worst_of(mesh_of(model, (ik_tessellate_options){.angle = 20, .max_edge = 2.5}), NULL).longest,
            1.5, 2.5, "edge", shape);
    }
    worst found = worst_of(
        mesh_of(shape_model(work, TORUS), (ik_tessellate_options){.chord = 1e-4, .min_edge = 2}), NULL);
    assert_between(found.shortest, 1.9, 6, "shortest", TORUS);
    ASSERT_DIAGNOSTIC("note limit-missed");
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), 0);
}

JOB_TEST(the_aspect_holds)
{
    for (int shape = 0; shape < SHAPES + 2; shape++) {
        ik_model *model = shape < SHAPES ? shape_model(work, shape) : plate_and_pin(work, shape > SHAPES);
        ik_mesh *mesh = mesh_of(model, (ik_tessellate_options){.chord = 0.1, .max_aspect = 5});
        worst found = worst_of(mesh, shape < SHAPES ? TRUTHS[shape] : NULL);
        checked_facts(work, mesh);
        ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), 0);
        assert_between(found.aspect, 1, 5, "aspect", shape);
        assert_between(found.chord, 0, 0.1, "chord", shape);
    }
}

JOB_TEST(even_meshes_keep_the_limits)
{
    for (int shape = 0; shape < SHAPES; shape++) {
        ik_model *model = shape_model(work, shape);
        ik_mesh *mesh =
            mesh_of(model, (ik_tessellate_options){.chord = 0.1, .edge_length = 4, .max_edge = 4});
        worst found = worst_of(mesh, TRUTHS[shape]);
        checked_facts(work, mesh);
        assert_between(found.chord, 0.03, 0.1, "chord", shape);
        assert_between(found.longest, 2, 4, "longest side", shape);
        assert_between(found.aspect, 1, 5, "aspect", shape);
        found =
            worst_of(mesh_of(model, (ik_tessellate_options){.angle = 20, .relative = 0.02, .edge_length = 9}),
                     TRUTHS[shape]);
        /* No even mesh can keep to the angle round an apex. */
        assert_between(found.angle, 10, shape == CONE ? 60 : 20.2, "angle", shape);
    }
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), 0);
}

JOB_TEST(planes_and_cylinders_get_no_inner_points)
{
    /* 12 sides keep within 15.5 degrees: 24 triangles in the wall and 10 in each cap. */
    ck_assert_uint_le(
        worst_of(mesh_of(plate_and_pin(work, true), (ik_tessellate_options){.angle = 15.5}), NULL).triangles,
        24 + 20 + 12);
    ck_assert_uint_eq(
        worst_of(mesh_of(plate_and_pin(work, false), (ik_tessellate_options){.angle = 15.5}), NULL).triangles,
        16);
}

JOB_TEST(absurd_and_invalid_limits_are_refused)
{
    ik_model *model = shape_model(work, TORUS);
    ik_mesh *mesh = NULL;
    ik_tessellate_options options = {.size = sizeof options, .chord = 1e-12};
    ck_assert_int_eq(ik_model_tessellate(test_context(), model, &options, &mesh), IK_ERROR_LIMIT);
    options.chord = NAN;
    ck_assert_int_eq(ik_model_tessellate(test_context(), model, &options, &mesh), IK_ERROR_ARGUMENT);
    ck_assert_ptr_null(mesh);
}

/* Fine enough for many tiles, with holes that cut through them. */
JOB_TEST(a_large_face_meets_the_limits_on_any_number_of_threads)
{
    for (int trial = 0; trial < 2; trial++) {
        loose_body faces = {0};
        loose_add_face(work, &faces, patch_surface(work))->bounded_by_range = true;
        for (int i = 0; i < 4; i++)
            loose_add_parameter_loop(work, &faces,
                                     circle_about_z(work,
                                                    v3(random_between(0.2, 0.3) + 0.5 * (i & 1),
                                                       random_between(0.2, 0.3) + 0.25 * (i & 2), 0),
                                                    random_between(0.01, 0.15), 0));
        ik_model *model = model_of(work, &faces);
        ik_tessellate_options options = {.chord = random_between(0.004, 0.005),
                                         .angle = random_between(3, 4)};
        ik_mesh *meshes[2];
        for (unsigned i = 0; i < 2; i++) {
            ik_context_set_threads(test_context(), 1 + 2 * i);
            meshes[i] = mesh_of(model, options);
        }
        worst found = worst_of(meshes[1], patch_truth);
        assert_between(found.chord, 0.6 * options.chord, options.chord, "chord", trial);
        assert_between(found.angle, 0, options.angle, "angle", trial);
        const mesh_shape *one = meshes[0]->bodies.items[0].shape, *three = meshes[1]->bodies.items[0].shape;
        ck_assert_uint_gt(one->triangle_count, 3000);
        /* Euler's formula for a disc with four holes. */
        ck_assert_uint_eq(one->triangle_count + one->open_edges, 2 * (one->point_count + 3));
        ck_assert_uint_eq(one->triangle_count, three->triangle_count);
        ck_assert_mem_eq(one->triangles, three->triangles, one->triangle_count * sizeof(triangle));
        ck_assert_mem_eq(one->points, three->points, one->point_count * sizeof(vec3));
    }
}

/* The patch bends at one corner, whose lines run right across its grid. */
JOB_TEST(flat_blocks_of_a_grid_take_fewer_triangles)
{
    heights = RAISED_CORNER;
    ik_model *model = shape_model(work, PATCH);
    mesh_limits limits = {0.004, 15 * DEGREE, INFINITY, .min_edge = 1e-3, .finest_feature = 1e-2};
    chart map = chart_make(work, &model->parts.items[0].body, 0, &limits);
    worst found =
        worst_of(mesh_of(model, (ik_tessellate_options){.chord = limits.chord, .angle = 15}), patch_truth);
    heights = HEIGHTS;
    assert_between(found.chord / limits.chord, 0.6, 1, "chord", PATCH);
    ck_assert_double_lt(found.triangles, 0.8 * 2 * map.axes[0].cells * map.axes[1].cells);
}

/* A roof 30 long, whose sharp ridge winds across the lines of the surface. */
static double ridge_height(double x, double y)
{
    return -hypot(x - 0.2 * sin(y), 0.01);
}

static double ridge_truth(vec3 point, vec3 *normal)
{
    *normal = v3(0, 0, 1);
    /* Its slopes are at least 45 degrees, away from the ridge. */
    return fabs(point.z - ridge_height(point.x, point.y)) * M_SQRT1_2;
}

static const surface *ridge_surface(job *work)
{
    enum { COLUMNS = 81, ROWS = 240, DEGREES = 2 };
    nurbs_surface net = {{{NULL, DEGREES, COLUMNS}, {NULL, DEGREES, ROWS}}, NULL};
    double *knots = NEW_ARRAY(work->keep, double, ROWS + DEGREES + 1);
    weighted_point *points = NEW_ARRAY(work->keep, weighted_point, (size_t)COLUMNS * ROWS);
    for (int i = 0; i <= ROWS + DEGREES; i++)
        knots[i] = i;
    for (int j = 0; j < ROWS; j++) {
        for (int i = 0; i < COLUMNS; i++) {
            double t = 2.0 * i / (COLUMNS - 1) - 1, x = 0.3 * t + 5 * pow(t, 15), y = 30.0 * j / ROWS;
            points[j * COLUMNS + i] = weighted(v3(x, y, ridge_height(x, y)), 1);
        }
    }
    net.basis[0].knots = net.basis[1].knots = knots;
    net.points = points;
    return surface_nurbs(work->keep, net, box2_empty());
}

JOB_TEST(a_winding_ridge_below_the_chord_makes_no_flood)
{
    loose_body faces = {0};
    loose_add_face(work, &faces, ridge_surface(work))->bounded_by_range = true;
    const mesh_limits given = {0.015, 15 * DEGREE, INFINITY, 3e-4, 3e-3, .diagonal = 31};
    mesh_limits limits = given;
    chart_make(work, &shape_model(work, PATCH)->parts.items[0].body, 0, &limits);
    ck_assert_double_eq(limits.finest_feature, given.finest_feature);
    ik_model *model = model_of(work, &faces);
    chart_make(work, &model->parts.items[0].body, 0, &limits);
    ck_assert_double_eq(limits.finest_feature, given.chord);
    ik_mesh *mesh = mesh_of(model, (ik_tessellate_options){.chord = given.chord, .angle = 15});
    ck_assert_double_le(worst_of(mesh, ridge_truth).chord, given.chord);
    /* Grid lines a chord apart along the ridge would make 2,000 rows, of dozens of triangles each. */
    ck_assert_uint_lt(mesh->bodies.items[0].shape->triangle_count, 15000);
}

JOB_TEST(threads_do_not_change_the_mesh)
{
    loose_body faces = {0};
    for (int i = 0; i < 40; i++)
        loose_add_cylinder(work, &faces, v3(5 * i, 0, 0), random_between(1, 2), random_between(1, 9));
    const mesh_shape *shapes[2];
    for (unsigned i = 0; i < 2; i++) {
        ik_context_set_threads(test_context(), 1 + 2 * i);
        ik_model *model = model_of(work, &faces);
        heal(work, model, NULL);
        shapes[i] = LAST(mesh_of(model, (ik_tessellate_options){0})->bodies).shape;
    }
    ck_assert_uint_eq(shapes[0]->triangle_count, shapes[1]->triangle_count);
    ck_assert_mem_eq(shapes[0]->points, shapes[1]->points, shapes[0]->point_count * sizeof(vec3));
    ck_assert_mem_eq(shapes[0]->triangles, shapes[1]->triangles,
                     shapes[0]->triangle_count * sizeof(triangle));
}

/* Random points in any order cross everywhere; every side must still be there once. */
JOB_TEST(any_boundary_gives_a_mesh_with_that_boundary)
{
    for (int trial = 0; trial < 40; trial++) {
        vec3 corners[12];
        for (size_t i = 0; i < COUNT_OF(corners); i++)
            corners[i] = v3(random_between(0, 1), trial % 2 ? random_between(0, 1) : random_below(3), 0);
        loose_body faces = {0};
        loose_add_face(work, &faces, surface_plane(work->keep, world_frame()));
        loose_loop *boundary = loose_add_loop(work, &faces);
        loose_add_polygon(work, boundary, corners, COUNT_OF(corners));
        /* The edges of a B-rep reach the mesher uncut. */
        for (uint32_t i = 0; i < boundary->in_space.count; i++)
            boundary->in_space.items[i].key = i + 1;
        ck_assert_uint_ge(
            checked_facts(work, mesh_of(model_of(work, &faces), (ik_tessellate_options){0})).open_edges,
            COUNT_OF(corners));
    }
    ASSERT_DIAGNOSTIC("crossing-boundary");
}

TEST_MAIN(the_chord_holds, the_angle_holds, a_torus_at_five_degrees_is_frugal,
          the_default_is_relative_and_the_strictest_limit_wins, a_scaled_instance_keeps_the_chord,
          edge_lengths_hold, the_aspect_holds, even_meshes_keep_the_limits,
          planes_and_cylinders_get_no_inner_points, absurd_and_invalid_limits_are_refused,
          a_large_face_meets_the_limits_on_any_number_of_threads, flat_blocks_of_a_grid_take_fewer_triangles,
          a_winding_ridge_below_the_chord_makes_no_flood, threads_do_not_change_the_mesh,
          any_boundary_gives_a_mesh_with_that_boundary)
