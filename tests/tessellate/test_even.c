/* Even meshes: their shapes and sizes, what they do with small faces, and the callbacks. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/assembly.h"
#include "igeskit/rounding.h"
#include "kernel/mesh/mesh.h"
#include "tests/support/loose_model.h"
#include "tests/support/meshes.h"
#include "tests/support/solids.h"

typedef struct shapes {
    uint32_t count;
    double least_angle, mean_angle; /* of each triangle's least, in degrees */
    double mean_side, aspect;
} shapes;

/* Of the triangles whose middles lie in the box. */
static shapes shapes_in(const ik_mesh *mesh, box3 box)
{
    shapes found = {.least_angle = 60};
    for (const mesh_body *member = mesh->bodies.items; member < mesh->bodies.items + mesh->bodies.count;
         member++) {
        for (uint32_t n = 0; n < member->shape->triangle_count; n++) {
            vec3 at[3];
            for (int k = 0; k < 3; k++)
                at[k] = transform_point(&member->placement,
                                        member->shape->points[member->shape->triangles[n].corners[k]]);
            vec3 middle = v3_lerp(v3_lerp(at[0], at[1], 0.5), at[2], 1.0 / 3);
            if (!box3_overlap(box, (box3){middle, middle}))
                continue;
            double least = 60;
            for (int k = 0; k < 3; k++) {
                vec3 out = v3_sub(at[(k + 1) % 3], at[k]), back = v3_sub(at[(k + 2) % 3], at[k]);
                least = lesser(least, v3_angle(out, back) / DEGREE);
                found.mean_side += v3_length(out) / 3;
                found.aspect = greater(found.aspect, v3_dot(out, out) / v3_length(v3_cross(out, back)));
            }
            found.count++;
            found.least_angle = lesser(found.least_angle, least);
            found.mean_angle += least;
        }
    }
    found.mean_angle /= found.count;
    found.mean_side /= found.count;
    return found;
}

static box3 slab(double low_x, double high_x)
{
    return (box3){v3(low_x, -1e9, -1e9), v3(high_x, 1e9, 1e9)};
}

static shapes shapes_of(const ik_mesh *mesh)
{
    return shapes_in(mesh, slab(-1e9, 1e9));
}

static double sound_volume(job *work, const ik_mesh *mesh)
{
    ck_assert_str_eq(defects_text(mesh), "none");
    ck_assert_msg(!diagnostics_count(IK_SEVERITY_WARNING), "%s", diagnostics_text());
    return checked_facts(work, mesh).volume;
}

JOB_TEST(a_block_gets_near_equilateral_triangles_of_the_size)
{
    ik_mesh *mesh =
        mesh_of(block_between(v3(0, 0, 0), v3(30, 20, 10)), (ik_tessellate_options){.edge_length = 1.5});
    shapes found = shapes_of(mesh);
    ASSERT_NEAR(sound_volume(work, mesh), 6000, 1e-8);
    ASSERT_FRACTION(found.mean_side, 1.5, 0.08);
    ck_assert_double_gt(found.least_angle, 25);
    ck_assert_double_gt(found.mean_angle, 48);
}

JOB_TEST(drilled_blocks_stay_closed_and_even)
{
    for (int trial = 0; trial < 6; trial++) {
        double radius = random_between(0.3, 3), thickness = random_between(0.4, 8);
        vec3 axis = v3(random_between(-3, 3), random_between(-3, 3), 20);
        ik_model *model = boolean_of(IK_BOOLEAN_SUBTRACT, block_between(v3(-6, -6, 0), v3(6, 6, thickness)),
                                     cylinder_along(v3_scale(axis, -0.2), axis, radius));
        ik_mesh *mesh =
            mesh_of(model, (ik_tessellate_options){.edge_length = random_between(1, 4), .chord = 0.02});
        double slant = v3_length(axis) / axis.z;
        ASSERT_NEAR(sound_volume(work, mesh), thickness * (144 - PI * square(radius) * slant),
                    0.02 * FULL_TURN * radius * thickness * slant);
        ck_assert_double_gt(shapes_of(mesh).least_angle, 20);
    }
}

static ik_model *prism(const double (*corners)[3], size_t count, const ik_model *arc, double height)
{
    ik_model *outline = NULL, *profile = NULL, *solid = NULL;
    ck_assert_int_eq(ik_model_make_polyline(test_context(), *corners, count, &outline), IK_OK);
    ck_assert_int_eq(ik_model_make_face(test_context(), (const ik_model *[]){kept_model(outline), arc},
                                        arc ? 2 : 1, &profile),
                     IK_OK);
    ck_assert_int_eq(ik_model_extrude(test_context(), kept_model(profile), (double[]){0, 0, height}, &solid),
                     IK_OK);
    return kept_model(solid);
}

/* A cube of 10 with one edge rounded, and a strip of a face beside that. */
static ik_model *rounded_cube(double radius)
{
    const double corners[][3] = {{10 - radius, 10, 0}, {5.01, 10, 0}, {5, 10.0001, 0},
                                 {0, 10, 0},           {0, 0, 0},     {10, 0, 0},
                                 {10, 10 - radius, 0}};
    ik_model *arc = NULL;
    ik_frame frame = {{10 - radius, 10 - radius, 0}, {0, 0, 1}, {1, 0, 0}};
    ck_assert_int_eq(ik_model_make_arc(test_context(), &frame, radius, 90, &arc), IK_OK);
    return prism(corners, COUNT_OF(corners), kept_model(arc), 10);
}

JOB_TEST(thin_smooth_faces_force_no_slivers_and_no_flood)
{
    ik_mesh *mesh = mesh_of(rounded_cube(0.005), (ik_tessellate_options){.edge_length = 1});
    shapes found = shapes_of(mesh);
    ASSERT_NEAR(sound_volume(work, mesh), 1000, 0.1);
    ck_assert_double_gt(found.least_angle, 20);
    ck_assert_uint_lt(found.count, 2 * (uint32_t)(600 / 0.433));
}

JOB_TEST(the_borders_of_patches_are_never_meshed_across)
{
    ik_mesh *mesh = mesh_of(rounded_cube(1),
                            (ik_tessellate_options){.edge_length = 1, .patch_basis = IK_PATCHES_BY_FACE});
    const mesh_shape *shape = mesh->bodies.items[0].shape;
    double areas[9] = {0}, least = INFINITY;
    ck_assert_uint_eq(shape->patch_count, COUNT_OF(areas));
    for (uint32_t n = 0; n < shape->triangle_count; n++) {
        const uint32_t *at = shape->triangles[n].corners;
        areas[shape->patches[n]] += v3_length(v3_cross(v3_sub(shape->points[at[1]], shape->points[at[0]]),
                                                       v3_sub(shape->points[at[2]], shape->points[at[0]]))) /
                                    2;
    }
    for (size_t i = 0; i < COUNT_OF(areas); i++)
        least = lesser(least, areas[i]);
    ASSERT_NEAR(least, 10 * hypot(0.01, 0.0001), 1e-9);
    sound_volume(work, mesh);
}

JOB_TEST(a_flood_for_narrow_sharp_faces_is_refused_with_a_warning)
{
    ik_model *plate = block_between(v3(0, 0, 0), v3(100, 100, 0.01));
    ik_mesh *mesh = mesh_of(plate, (ik_tessellate_options){.edge_length = 10, .chord = 0.001});
    ASSERT_DIAGNOSTIC("warning thin-triangles");
    ASSERT_NEAR(checked_facts(work, mesh).volume, 100, 1e-9);
    ck_assert_uint_lt(shapes_of(mesh).count, 2000);
}

JOB_TEST(the_aspect_holds_at_a_knife_edge)
{
    const double corners[][3] = {{0, 0, 0}, {20, -1, 0}, {20, 1, 0}, {0, 0, 0}};
    ik_mesh *mesh =
        mesh_of(prism(corners, COUNT_OF(corners), NULL, 8), (ik_tessellate_options){.max_aspect = 4});
    ASSERT_FRACTION(sound_volume(work, mesh), 160, 1e-3);
    ck_assert_double_le(shapes_of(mesh).aspect, 4);
}

START_TEST(a_corner_of_a_sheet_that_is_too_sharp_is_reported)
{
    mesh_of(sheet_from(v3(0, 0, 0), v3(10, 0, 0), v3(10, 1, 0)), (ik_tessellate_options){.max_aspect = 4});
    ASSERT_DIAGNOSTIC("warning limit-missed");
    ASSERT_DIAGNOSTIC("the corner at (0, 0, 0) mm is sharper than the aspect limit allows");
    ck_assert_ptr_null(strstr(diagnostics_text(), "miss the aspect limit"));
}
END_TEST

/* Steps far below the chord and short sides leave slivers of faces, which no refinement mends. */
JOB_TEST(the_aspect_holds_on_prisms_with_slivers_of_faces)
{
    for (int trial = 0; trial < 12; trial++) {
        double step = pow(10, random_between(-4.3, -2)), x = random_between(2, 8),
               lean = random_between(-3, 3), height = random_between(0.1, 1);
        const double corners[][3] = {
            {0, 0, 0}, {10, 0, 0}, {10, 5, 0}, {x, 5, 0}, {x + lean * step, 5 + step, 0},
            {0, 5, 0}, {0, 0, 0}};
        ik_mesh *mesh = mesh_of(prism(corners, COUNT_OF(corners), NULL, height),
                                (ik_tessellate_options){.max_aspect = 4, .edge_length = trial % 2});
        ASSERT_FRACTION(sound_volume(work, mesh), height * (50 + x * step / 2), 1e-3);
        ck_assert_double_le(shapes_of(mesh).aspect, 4);
    }
}

JOB_TEST(the_aspect_holds_at_the_tip_of_a_needle)
{
    ik_mesh *mesh =
        mesh_of(cone_along(v3(0, 0, 0), v3(100, 0, 0), 4, 0), (ik_tessellate_options){.max_aspect = 4});
    ASSERT_FRACTION(checked_facts(work, mesh).volume, 1600 * PI / 3, 0.04);
    ck_assert_str_eq(defects_text(mesh), "none");
    ck_assert_double_le(shapes_in(mesh, slab(0, 99.9)).aspect, 4);
}

/* The polygon of the default angle has 12 sides, and 95.5% of the circle's area. */
JOB_TEST(a_wire_as_thin_as_the_chord_stays_round)
{
    for (int is_even = 0; is_even < 2; is_even++) {
        double radius = 0.01 + 0.005 * is_even;
        ik_mesh *mesh =
            mesh_of(cylinder_along(v3(0, 0, 0), v3(1, 2, 2), radius),
                    (ik_tessellate_options){
                        .chord = 0.02, .angle = 15, .edge_length = is_even, .max_aspect = is_even ? 0 : 4});
        ASSERT_FRACTION(sound_volume(work, mesh), 3 * PI * square(radius), 0.045);
    }
}

JOB_TEST(a_half_round_wire_keeps_its_section)
{
    ik_model *wire = boolean_of(IK_BOOLEAN_SUBTRACT, cylinder_along(v3(0, 0, 0), v3(0, 0, 10), 0.01),
                                block_between(v3(0, -1, -1), v3(1, 1, 11)));
    ik_mesh *mesh = mesh_of(wire, (ik_tessellate_options){.edge_length = 1});
    ASSERT_FRACTION(sound_volume(work, mesh), 5 * PI * square(0.01), 0.03);
}

static double aspect_as_floats(const mesh_body *member)
{
    mesh_shape shape = *member->shape;
    shape.points = calloc(shape.point_count, sizeof *shape.points);
    ck_assert_ptr_nonnull(shape.points);
    for (uint32_t i = 0; i < shape.point_count; i++)
        shape.points[i] = widened(narrowed(transform_point(&member->placement, member->shape->points[i])));
    mesh_body rounded = {.shape = &shape, .placement = transform_identity()};
    double aspect = shapes_of(&(ik_mesh){.bodies = {&rounded, 1, 1}}).aspect;
    free(shape.points);
    return aspect;
}

/* At 30 m, floats are 0.002 mm apart, which is about the width of the triangles. */
START_TEST(an_aspect_that_rounding_spoils_is_reported)
{
    ik_model *pin = cylinder_along(v3(0, 0, 0), v3(0.1, 0.2, 0.2), 0.03);
    for (int is_far = 0; is_far < 2; is_far++) {
        ik_mesh *mesh = mesh_of(pin, (ik_tessellate_options){.max_aspect = 4});
        ik_rounding_options options = {sizeof options, .origin = {3e4 * is_far, 3e4 * is_far, 3e4 * is_far},
                                       .max_aspect = 4};
        ck_assert_int_eq(ik_mesh_round(test_context(), mesh, &options, NULL), IK_OK);
        ck_assert_int_eq(aspect_as_floats(mesh->bodies.items) > 4, is_far);
        ck_assert_int_eq(strstr(diagnostics_text(), "miss the aspect limit") != NULL, is_far);
    }
}
END_TEST

JOB_TEST(pins_and_holes_as_thin_as_the_chord_stay_round)
{
    for (int trial = 0; trial < 4; trial++) {
        double radius = random_between(0.02, 0.15), sign = trial % 2 ? 1 : -1;
        ik_model *plate = boolean_of(sign > 0 ? IK_BOOLEAN_UNION : IK_BOOLEAN_SUBTRACT,
                                     block_between(v3(-50, -50, -2), v3(50, 50, 0)),
                                     cylinder_along(v3(0, 0, -2), v3(0, 0, 4), radius));
        ik_mesh *mesh = mesh_of(plate, (ik_tessellate_options){.edge_length = 5});
        ASSERT_FRACTION(sign * (sound_volume(work, mesh) - 20000), 2 * PI * square(radius), 0.045);
    }
}

START_TEST(a_wire_too_slender_to_stay_round_is_reported)
{
    mesh_of(cylinder_along(v3(0, 0, 0), v3(100, 0, 0), 0.002), (ik_tessellate_options){.edge_length = 2});
    ASSERT_DIAGNOSTIC("is too slender");
}
END_TEST

JOB_TEST(a_wall_thinner_than_the_chord_does_not_cross)
{
    ik_model *tube = boolean_of(IK_BOOLEAN_SUBTRACT, cylinder_along(v3(0, 0, 0), v3(0, 0, 3), 5),
                                cylinder_along(v3(0, 0, -1), v3(0, 0, 5), 4.96));
    ASSERT_FRACTION(
        sound_volume(work, mesh_of(tube, (ik_tessellate_options){.edge_length = 3, .chord = 0.3})),
        3 * PI * (25 - square(4.96)), 0.2);
}

JOB_TEST(a_thin_hollow_ball_is_not_pierced)
{
    ik_model *ball =
        boolean_of(IK_BOOLEAN_SUBTRACT, sphere_at(v3(0, 0, 0), 50), sphere_at(v3(0, 0, 0), 49.97));
    ik_tessellate_options options = {.size = sizeof options};
    ik_tessellate_options_suit(&options, IK_MESH_FOR_FEA);
    ASSERT_FRACTION(sound_volume(work, mesh_of(ball, options)), 4 * PI / 3 * (pow(50, 3) - pow(49.97, 3)),
                    0.1);
}

JOB_TEST(a_pin_thinner_than_the_chord_does_not_crumple)
{
    ik_model *plate = boolean_of(IK_BOOLEAN_UNION, block_between(v3(-50, -50, -5), v3(50, 50, 0)),
                                 cylinder_along(v3(0, 0, 0), v3(0, 0, 5), 0.03));
    ik_mesh *mesh = mesh_of(plate, (ik_tessellate_options){.max_aspect = 4});
    /* Its section lies between a polygon of 12 sides in the circle, and the circle. */
    double section = (sound_volume(work, mesh) - 50000) / 5 / square(0.03);
    ck_assert_msg(section > 3 && section < PI, "%g", section);
    ck_assert_double_le(shapes_of(mesh).aspect, 4);
}

JOB_TEST(a_needle_stays_even_though_its_tip_misses_the_limits)
{
    ik_tessellate_options options = {.size = sizeof options};
    ik_tessellate_options_suit(&options, IK_MESH_FOR_FEA);
    ik_mesh *mesh = mesh_of(cone_along(v3(0, 0, 0), v3(100, 0, 0), 1, 0), options);
    ck_assert_str_eq(defects_text(mesh), "none");
    ASSERT_FRACTION(checked_facts(work, mesh).volume, 100 * PI / 3, 0.05);
    ck_assert_double_gt(shapes_in(mesh, slab(0, 80)).mean_angle, 40);
}

JOB_TEST(the_aspect_makes_no_wedge_of_a_thin_plate)
{
    ik_mesh *mesh = mesh_of(block_between(v3(0, 0, 0), v3(10, 10, 0.02)),
                            (ik_tessellate_options){.max_aspect = 5, .chord = 0.1});
    ASSERT_FRACTION(sound_volume(work, mesh), 2, 1e-3);
    ck_assert_double_le(shapes_of(mesh).aspect, 5);
}

static double fine_near_the_end(const double point[3], uint32_t face_id, double proposed, void *limit)
{
    (void)face_id;
    return point[0] < *(const double *)limit ? proposed / 10 : 0;
}

JOB_TEST(sizes_come_from_a_function_and_grow_as_asked)
{
    ik_model *sheet = sheet_from(v3(0, 0, 0), v3(40, 0, 0), v3(0, 6, 0));
    for (int i = 1; i <= 2; i++) {
        ik_mesh *mesh = mesh_of(sheet, (ik_tessellate_options){.edge_length = 2,
                                                               .growth = 1 + 0.1 * i,
                                                               .size_function = fine_near_the_end,
                                                               .user_data = &(double){2}});
        ASSERT_NEAR(checked_facts(work, mesh).area, 240, 1e-9);
        ASSERT_FRACTION(shapes_in(mesh, slab(0, 1.8)).mean_side, 0.2, 0.12);
        ASSERT_FRACTION(shapes_in(mesh, slab(5, 9)).mean_side, 0.2 + 5 * 0.1 * i, 0.2);
        ASSERT_FRACTION(shapes_in(mesh, slab(25, 40)).mean_side, 2, 0.15);
    }
}

JOB_TEST(sizes_grow_with_the_distance_from_the_eye)
{
    ik_mesh *mesh = mesh_of(sheet_from(v3(0, -5, 0), v3(60, 0, 0), v3(0, 10, 0)),
                            (ik_tessellate_options){.edge_length = 0.5, .eye = (double[]){-20, 0, 0}});
    ASSERT_NEAR(checked_facts(work, mesh).area, 600, 1e-9);
    ASSERT_FRACTION(shapes_in(mesh, slab(0, 4)).mean_side, 0.5 * 22 / 20, 0.12);
    ASSERT_FRACTION(shapes_in(mesh, slab(50, 60)).mean_side, 0.5 * 75 / 20, 0.12);
}

JOB_TEST(a_chosen_face_gets_a_size_of_its_own)
{
    ik_model *block = block_between(v3(0, 0, 0), v3(20, 5, 5));
    const body *solid = only_body(block);
    uint32_t end = 0;
    while (face_rough_box(solid, end).high.x > 0)
        end++;
    ik_face_choice choice = {sizeof choice, .face_ids = &solid->faces.items[end].identity.id,
                             .face_id_count = 1, .edge_length = 0.25};
    ik_mesh *mesh = mesh_of(block, (ik_tessellate_options){.edge_length = 1,
                                                           .choices = (const ik_face_choice *[]){&choice},
                                                           .choice_count = 1});
    ASSERT_FRACTION(shapes_in(mesh, slab(-1, 0)).mean_side, 0.25, 0.12);
    ASSERT_FRACTION(shapes_in(mesh, slab(10, 21)).mean_side, 1, 0.12);
    ASSERT_NEAR(sound_volume(work, mesh), 500, 1e-9);
}

typedef struct receiver {
    const body *solid;
    size_t faces, triangles, most_faces;
    double volume;
} receiver;

static bool receive(const ik_face_triangles *given, void *data)
{
    receiver *r = data;
    const face *source = &r->solid->faces.items[r->faces];
    ck_assert_uint_eq(given->face_id, source->identity.id);
    for (size_t i = 0; i < given->triangle_count; i++) {
        vec3 at[3];
        vec2 uv[3];
        for (int k = 0; k < 3; k++) {
            size_t n = given->triangles[3 * i + (size_t)k];
            at[k] = point_of(&given->points[3 * n]);
            uv[k] = v2(given->parameters[2 * n], given->parameters[2 * n + 1]);
            ASSERT_POINT(surface_point(source->surface, uv[k]), at[k], 1e-6);
        }
        vec3 area = v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0]));
        const float *normal = &given->normals[3 * (size_t)given->triangles[3 * i]];
        ASSERT_NEAR(v3_angle(area, v3(normal[0], normal[1], normal[2])), 0, 15.1 * DEGREE);
        /* So no triangle straddles the seam in (u, v). */
        ASSERT_POINT(surface_point(source->surface, v2_lerp(uv[0], uv[1], 0.5)), v3_lerp(at[0], at[1], 0.5),
                     0.1);
        r->volume += v3_dot(at[0], area) / 6;
    }
    r->triangles += given->triangle_count;
    return ++r->faces < r->most_faces;
}

JOB_TEST(a_handler_gets_each_face_with_parameters_and_normals)
{
    ik_model *pin = cylinder_along(v3(1, 2, 3), v3(2, 1, 6), 3);
    for (int is_even = 0; is_even < 2; is_even++) {
        receiver r = {only_body(pin), .most_faces = 4};
        ik_tessellate_options options = {sizeof options, .edge_length = is_even, .triangle_handler = receive,
                                         .user_data = &r};
        ik_mesh_facts facts = checked_facts(work, mesh_of(pin, options));
        ck_assert_uint_eq(r.faces, 3);
        ck_assert_uint_eq(r.triangles, facts.triangles);
        ASSERT_FRACTION(r.volume, facts.volume, 1e-9);
        r = (receiver){only_body(pin), .most_faces = 1};
        ik_mesh *mesh = NULL;
        ck_assert_int_eq(ik_model_tessellate(test_context(), pin, &options, &mesh), IK_ERROR_CANCELLED);
        ck_assert_uint_eq(r.faces, 1);
    }
}

typedef struct timeline {
    atomic_size_t sizes;
    size_t faces, sizes_at_first_face, last_part;
} timeline;

static double count_size(const double point[3], uint32_t face_id, double proposed, void *data)
{
    (void)point;
    (void)face_id;
    ((timeline *)data)->sizes++;
    return proposed;
}

static bool note_face(const ik_face_triangles *given, void *data)
{
    timeline *seen = data;
    ck_assert_uint_ge(given->part, seen->last_part);
    seen->last_part = given->part;
    if (!seen->faces++)
        seen->sizes_at_first_face = seen->sizes;
    return true;
}

JOB_TEST(a_handler_gets_the_first_parts_before_the_last_are_meshed)
{
    ik_model *row = block_between(v3(0, 0, 0), v3(4, 4, 4));
    for (int i = 1; i < 24; i++)
        ck_assert_int_eq(ik_model_add(test_context(), row,
                                      block_between(v3(5 * i, 0, 0), v3(5 * i + 4, 4, 4)), NULL, 0, NULL),
                         IK_OK);
    timeline seen = {0};
    ik_tessellate_options options = {sizeof options, .edge_length = 1, .size_function = count_size,
                                     .user_data = &seen};
    size_t triangles = checked_facts(work, mesh_of(row, options)).triangles;
    seen.sizes = 0;
    options.triangle_handler = note_face;
    ik_mesh_facts facts = checked_facts(work, mesh_of(row, options));
    ck_assert_uint_eq(seen.faces, 144);
    ck_assert_uint_lt(seen.sizes_at_first_face, seen.sizes / 2);
    ck_assert_uint_eq(facts.triangles, triangles);
    ASSERT_NEAR(facts.volume, 24 * 64, 1e-8);
}

JOB_TEST(solids_that_share_a_face_share_its_triangles)
{
    ik_model *cells = boolean_of(IK_BOOLEAN_MERGE, block_between(v3(0, 0, 0), v3(5, 5, 5)),
                                 block_between(v3(5, 0, 0), v3(9, 5, 5)));
    ik_mesh *mesh = mesh_of(cells, (ik_tessellate_options){.edge_length = 1});
    ik_mesh_facts facts = checked_facts(work, mesh);
    ck_assert_uint_eq(facts.closed_bodies, 2);
    ASSERT_NEAR(facts.volume, 225, 1e-9);
    ck_assert_double_gt(shapes_of(mesh).least_angle, 20);
    shapes wall[2];
    for (int i = 0; i < 2; i++)
        wall[i] = shapes_in(&(ik_mesh){.bodies = {&mesh->bodies.items[i], 1, 1}}, slab(5 - 1e-9, 5 + 1e-9));
    ck_assert_uint_eq(wall[0].count, wall[1].count);
    ASSERT_NEAR(wall[0].mean_angle, wall[1].mean_angle, 1e-9);
}

START_TEST(bad_options_are_refused)
{
    ik_model *block = block_between(v3(0, 0, 0), v3(9, 9, 9));
    ik_mesh *mesh = NULL;
    ik_tessellate_options bad[] = {{.edge_length = -1},
                                   {.growth = 1},
                                   {.eye = (double[]){0, NAN, 0}},
                                   {.choice_count = 1},
                                   {.edge_length = 1, .min_edge = 2},
                                   {.patch_basis = (ik_patch_basis)7}};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        bad[i].size = sizeof *bad;
        ck_assert_int_eq(ik_model_tessellate(test_context(), block, &bad[i], &mesh), IK_ERROR_ARGUMENT);
    }
    ik_tessellate_options tiny = {sizeof tiny, .edge_length = 1e-6};
    ck_assert_int_eq(ik_model_tessellate(test_context(), block, &tiny, &mesh), IK_ERROR_LIMIT);
    ASSERT_DIAGNOSTIC("too-many-triangles");
}
END_TEST

TEST_MAIN(a_block_gets_near_equilateral_triangles_of_the_size, drilled_blocks_stay_closed_and_even,
          thin_smooth_faces_force_no_slivers_and_no_flood, the_borders_of_patches_are_never_meshed_across,
          a_flood_for_narrow_sharp_faces_is_refused_with_a_warning, the_aspect_holds_at_a_knife_edge,
          the_aspect_holds_on_prisms_with_slivers_of_faces, the_aspect_holds_at_the_tip_of_a_needle,
          a_wire_as_thin_as_the_chord_stays_round, a_half_round_wire_keeps_its_section,
          an_aspect_that_rounding_spoils_is_reported, pins_and_holes_as_thin_as_the_chord_stay_round,
          a_wire_too_slender_to_stay_round_is_reported, a_corner_of_a_sheet_that_is_too_sharp_is_reported,
          a_wall_thinner_than_the_chord_does_not_cross, a_thin_hollow_ball_is_not_pierced,
          a_pin_thinner_than_the_chord_does_not_crumple, a_needle_stays_even_though_its_tip_misses_the_limits,
          the_aspect_makes_no_wedge_of_a_thin_plate, sizes_come_from_a_function_and_grow_as_asked,
          sizes_grow_with_the_distance_from_the_eye, a_chosen_face_gets_a_size_of_its_own,
          a_handler_gets_each_face_with_parameters_and_normals,
          a_handler_gets_the_first_parts_before_the_last_are_meshed,
          solids_that_share_a_face_share_its_triangles, bad_options_are_refused)
