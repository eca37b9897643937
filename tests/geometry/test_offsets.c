/* An offset is its base moved along the normal at the same (u,v), in the simplest kind that can be so. */
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/surface_kind.h"
#include "tests/support/geometries.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

static const surface *checked_offset(job *work, const surface *base, double distance)
{
    const surface *moved = surface_offset(work->keep, base, distance);
    for (int i = 0; i < 10; i++) {
        vec2 uv = random_parameters(base);
        vec3 normal, point = surface_point_and_normal(base, uv, &normal);
        ASSERT_POINT(surface_point(moved, uv), v3_add_scaled(point, normal, distance), 1e-11);
    }
    return moved;
}

JOB_TEST(every_kind_is_offset_along_its_normal_in_any_frame)
{
    const transform maps[] = {transform_identity(), transform_scaling(-2.5), *skew_map()};
    for (int i = 0; i < TEST_SURFACES; i++) {
        for (size_t k = 0; k < COUNT_OF(maps); k++) {
            const surface *base = surface_transformed(work->keep, test_surface(work->keep, i), &maps[k]);
            checked_offset(work, base, 0.3);
            checked_offset(work, base, -0.2);
        }
    }
}

enum { SIMPLE_SURFACES = 13, ELEMENTARY_SURFACES = 5 };

static const surface *simple_surface(job *work, int index)
{
    arena *memory = work->keep;
    const curve *slant = curve_line(memory, v3(3, 4, 0), v3(0, 0, 2));
    const curve *arc = curve_conic(memory, CURVE_ELLIPSE, v3(-5, 0, 1), v3(0, 0, 2), v3(2, 0, 0), 0, 4);
    const curve *half = curve_conic(memory, CURVE_ELLIPSE, v3(0, 0, 1), v3(0, 0, 2), v3(0, 2, 0), 0, PI);
    const curve *profiles[] = {slant, arc, half, curve_line(memory, v3(0, 1, 1), v3(0, 3, 1))};
    if (index < ELEMENTARY_SURFACES)
        return test_surface(memory, index);
    if (index < ELEMENTARY_SURFACES + 4)
        return surface_revolution(memory, profiles[index - ELEMENTARY_SURFACES], v3(0, 0, 0), v3(0, 0, 1), 1,
                                  5);
    if (index < ELEMENTARY_SURFACES + 6)
        return surface_extrusion(memory, profiles[index % 2], v3(0, -3, 0));
    if (index == ELEMENTARY_SURFACES + 6) /* the inner part of a torus that crosses its axis */
        return surface_with_range(memory, surface_torus(memory, world_frame(), 1, 2),
                                  (box2){v2(0, 2.2), v2(6, 4)});
    return surface_transformed(memory, wavy_surface(memory, 3, 2),
                               &(transform){.x = v3(1, 2, 3), .y = v3(0, 1, -1)});
}

/* The longest distances pass through the axis or centre. */
JOB_TEST(planes_quadrics_and_tori_stay_what_they_are)
{
    const double distances[] = {0.4, -0.4, 3.3, -3.3};
    for (int i = 0; i < SIMPLE_SURFACES * 8; i++) {
        transform map = transform_scaling(i / SIMPLE_SURFACES % 2 ? -1.5 : 1);
        const surface *base =
            surface_transformed(work->keep, simple_surface(work, i % SIMPLE_SURFACES), &map);
        double distance = distances[i / SIMPLE_SURFACES / 2];
        const surface *moved = checked_offset(work, base, distance);
        if (base->kind->type == IK_SURFACE_CONE && fabs(distance) > 1)
            continue;
        ck_assert_msg(moved->kind == base->kind, "case %d", i);
        vec3 point = surface_point(moved, random_parameters(moved));
        surface_finder finder = {.support = moved, .scratch = work->scratch};
        if (surface_analytic(moved, 1e-9).kind != ANALYTIC_NONE)
            ASSERT_NEAR(surface_nearest(&finder, point).distance, 0, 1e-9);
    }
}

JOB_TEST(a_cone_slides_along_its_axis_even_where_that_is_stretched)
{
    const transform tall = {v3(1, 0, 0), v3(0, 1, 0), v3(0, 0, 4), v3(0, 0, 0)};
    const surface *cone = surface_with_range(work->keep, surface_cone(work->keep, &tall, 3, atan(3)),
                                             (box2){v2(0, 0), v2(6, 2)});
    /* Its slope is 3 in 4 and its apex is at -4, which moves by the distance over the sine, 3 / 5. */
    const surface *wider = checked_offset(work, cone, 0.6);
    ck_assert_ptr_eq(wider->kind, cone->kind);
    ASSERT_POINT(surface_poles(work->scratch, wider).items[0].point, v3(0, 0, -5), 1e-14);
}

JOB_TEST(what_is_no_quadric_again_stays_a_general_offset)
{
    const curve *through_axis = curve_line(work->keep, v3(-1, 0, 0), v3(2, 0, 3));
    const curve *skew_line = curve_line(work->keep, v3(2, -1, 0), v3(2, 1, 3));
    const surface *bases[] = {
        surface_transformed(work->keep, test_surface(work->keep, 1), skew_map()),
        surface_torus(work->keep, world_frame(), 1, 2),
        surface_revolution(work->keep, through_axis, v3(0, 0, 0), v3(0, 0, 1), 0, 6),
        surface_revolution(work->keep, skew_line, v3(0, 0, 0), v3(0, 0, 1), 0, 6),
        surface_extrusion(work->keep, circle_about_z(work, v3(0, 0, 0), 2, 0).curve, v3(1, 0, 1))};
    for (size_t i = 0; i < COUNT_OF(bases); i++)
        ck_assert_int_eq(checked_offset(work, bases[i], 0.3)->kind->type, IK_SURFACE_OFFSET);
}

JOB_TEST(offsets_of_offsets_add_up_however_many)
{
    const surface *base = test_surface(work->keep, 5), *moved = base;
    transform mirror = transform_scaling(-1);
    for (int i = 0; i < 40; i++)
        moved = checked_offset(work, surface_transformed(work->keep, moved, &mirror), i % 2 ? 0.01 : -0.01);
    vec2 uv = random_parameters(base);
    ASSERT_POINT(surface_point(moved, uv), surface_point(surface_offset(work->keep, base, 0.4), uv), 1e-12);
}

TEST_MAIN(every_kind_is_offset_along_its_normal_in_any_frame, planes_quadrics_and_tori_stay_what_they_are,
          a_cone_slides_along_its_axis_even_where_that_is_stretched,
          what_is_no_quadric_again_stays_a_general_offset, offsets_of_offsets_add_up_however_many)
