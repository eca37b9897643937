/* Solids are damaged at random, and healing must give back their number and volume. */
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

#ifndef TRIALS
#define TRIALS 150
#endif

static vec3 random_vector(double reach)
{
    return v3(random_between(-reach, reach), random_between(-reach, reach), random_between(-reach, reach));
}

/* In one piece, or cut across at a random place, which leaves T-junctions. */
static void add_wall(job *work, loose_body *faces, vec3 a, vec3 b, vec3 c, vec3 d)
{
    if (random_below(3) == 0) {
        vec3 on_ab = v3_lerp(a, b, random_between(0.2, 0.8)), on_dc = v3_lerp(d, c, random_between(0.2, 0.8));
        add_wall(work, faces, on_ab, on_dc, d, a);
        a = on_ab;
        d = on_dc;
    }
    if (random_below(2))
        loose_add_patch(work, faces, (const vec3[]){a, b, c, d});
    else
        loose_add_flat(work, faces, (const vec3[]){a, b, c, d}, 4);
}

/* Each of these lies within 1 of `centre`, and gives its volume. */

/* Over a star-shaped polygon, with a round bore. */
static double add_prism(job *work, loose_body *faces, vec3 centre)
{
    enum { MOST_SIDES = 9 };
    uint32_t sides = 5 + random_below(MOST_SIDES - 4);
    double height = random_between(0.2, 0.9), bore = 0.2, area = -PI * bore * bore;
    vec3 corners[2][MOST_SIDES];
    for (uint32_t i = 0; i < sides; i++) {
        double radius = random_between(0.5, 1), angle = FULL_TURN * i / sides;
        for (int top = 0; top < 2; top++)
            corners[top][i] = v3_add(centre, v3(radius * cos(angle), radius * sin(angle), top * height));
    }
    for (uint32_t i = 0; i < sides; i++) {
        uint32_t next = (i + 1) % sides;
        add_wall(work, faces, corners[0][i], corners[0][next], corners[1][next], corners[1][i]);
        area += v3_cross(v3_sub(corners[0][i], centre), v3_sub(corners[0][next], centre)).z / 2;
    }
    loose_add_cylinder(work, faces, centre, bore, height);
    faces->faces.count -= 2;
    for (int top = 0; top < 2; top++) {
        loose_add_flat(work, faces, corners[top], sides);
        loose_add_edge(
            work, loose_add_loop(work, faces),
            circle_about_z(work, v3_add(centre, v3(0, 0, top * height)), bore, random_between(0, 6)));
    }
    return area * height;
}

/* A cone, a cylinder and a half ball, each in a few sectors. */
static double add_top(job *work, loose_body *faces, vec3 centre)
{
    double radius = random_between(0.3, 0.5);
    vec3 rim = v3_add(centre, v3(radius, 0, 0)), shoulder = v3_add(rim, v3(0, 0, 0.4));
    const curve *profiles[] = {curve_line(work->keep, v3_add(centre, v3(0, 0, -0.6)), rim),
                               curve_line(work->keep, rim, shoulder),
                               curve_conic(work->keep, CURVE_ELLIPSE, v3_add(centre, v3(0, 0, 0.4)),
                                           v3(radius, 0, 0), v3(0, 0, radius), 0, PI / 2)};
    for (size_t i = 0; i < COUNT_OF(profiles); i++) {
        uint32_t sectors = 1 + random_below(3);
        double start = random_between(0, 6), width = FULL_TURN / sectors;
        for (uint32_t k = 0; k < sectors; k++)
            loose_add_face(work, faces,
                           surface_revolution(work->keep, profiles[i], centre, v3(0, 0, 1), start + k * width,
                                              start + (k + 1) * width))
                ->bounded_by_range = true;
    }
    return PI * radius * radius * (0.2 + 0.4 + 2 * radius / 3);
}

static double add_hollow_box(job *work, loose_body *faces, vec3 centre)
{
    loose_add_box(work, faces, v3_sub(centre, v3(0.5, 0.6, 0.7)), v3_add(centre, v3(0.5, 0.6, 0.7)));
    loose_add_cylinder(work, faces, centre, 0.3, 0.5);
    return 1.68 - PI * 0.09 * 0.5;
}

static void break_loop(loose_loop *boundary)
{
    loose_edge *edges = boundary->in_space.items;
    for (uint32_t i = 0; i < boundary->in_space.count; i++) {
        loose_edge *other = &edges[random_below(i + 1)], held = edges[i];
        edges[i] = *other;
        *other = (loose_edge){random_below(2) ? span_reversed(held.span) : held.span, 0};
    }
    boundary->in_space.count -= boundary->in_space.count >= 4 && random_below(2);
}

static void damage(job *work, loose_body *faces, double size)
{
    transform turn = transform_rotation(random_vector(1), random_vector(1), random_between(0, 6)),
              scaling = transform_scaling(size);
    for (uint32_t doubled = random_below(3), given = faces->faces.count; doubled > 0; doubled--)
        PUSH(work->keep, faces->faces, faces->faces.items[random_below(given)]);
    for (uint32_t i = 0; i < faces->faces.count; i++) {
        loose_face *loose = &faces->faces.items[i];
        transform map = turn;
        map.origin = v3_add(map.origin, random_vector(3e-4 * pow(1000, -random_between(0, 1))));
        map = transform_compose(&scaling, &map);
        loose_move_face(work, loose, &map);
        loose->reversed = random_below(2);
        if (loose->loops.count && random_below(3) == 0)
            break_loop(loose->loops.items);
        loose_face *other = &faces->faces.items[random_below(i + 1)], held = *loose;
        *loose = *other;
        *other = held;
    }
}

JOB_TEST(damaged_solids_come_back)
{
    static double (*const makers[])(job *, loose_body *, vec3) = {add_prism, add_top, add_hollow_box};
    for (int trial = 0; trial < TRIALS; trial++) {
        loose_body faces = {0};
        uint32_t bodies = 1 + random_below(3);
        /* From 0.01 mm to 100 m across. */
        double size = 0.005 * pow(1e7, (double)trial / (TRIALS - 1)), volume = 0;
        for (uint32_t i = 0; i < bodies; i++)
            volume += makers[random_below(3)](work, &faces, v3(2.5 * i, 0, 0)) * size * size * size;
        damage(work, &faces, size);
        diagnostics_clear();
        ik_model *model = model_of(work, &faces);
        heal(work, model, NULL);
        ik_mesh_facts facts = checked_facts(work, mesh_of(model, (ik_tessellate_options){.angle = 4}));
        ck_assert_msg(facts.bodies == bodies && facts.closed_bodies == bodies &&
                          fabs(facts.volume - volume) < 0.01 * volume,
                      "trial %d: %d of %d bodies closed, %d wanted; volume %g, wanted %g\n%.900s", trial,
                      (int)facts.closed_bodies, (int)facts.bodies, (int)bodies, facts.volume, volume,
                      diagnostics_text());
        uint32_t repairs = model->repairs.count;
        heal(work, model, NULL);
        ck_assert_uint_eq(model->repairs.count, repairs);
    }
}

TEST_MAIN(damaged_solids_come_back)
