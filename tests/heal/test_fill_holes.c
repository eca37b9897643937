/* Hulls and prisms with faces missing, in any pose, close with their known volumes. */
#include <string.h>

#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

static const ik_heal_options FILLING = {.size = sizeof FILLING, .added_steps = IK_STEP_FILL_HOLES};

/* One side is x = length s + rake z, y = breadth(s) section(w), z = w height(s), for s and w in 0..1. The
 * three are Bezier functions; with a chine the section is a polyline instead. */
typedef struct hull {
    double length, rake;
    double breadth[3], height[3], section[3];
    bool has_chine, is_whole;
} hull;

static double quadratic(const double values[3], double t)
{
    return lerp(lerp(values[0], values[1], t), lerp(values[1], values[2], t), t);
}

/* Boole's rule is exact for the product of two quadratics. */
static double hull_volume(const hull *shape)
{
    const double weights[] = {7, 32, 12, 32, 7}, *section = shape->section;
    double sum = 0;
    for (int i = 0; i < 5; i++)
        sum += weights[i] / 90 * quadratic(shape->breadth, i / 4.0) * quadratic(shape->height, i / 4.0);
    double fullness = shape->has_chine ? (section[0] + 2 * section[1] + section[2]) / 4
                                       : (section[0] + section[1] + section[2]) / 3;
    return (shape->is_whole ? 2 : 1) * shape->length * sum * fullness;
}

static void add_net(job *work, loose_body *faces, const weighted_point *points, knot_vector across)
{
    static const double knots[] = {0, 0, 0, 1, 1, 1};
    nurbs_surface net = {{{knots, 2, 3}, across}, points};
    loose_add_face(work, faces, surface_nurbs(work->keep, net, box2_empty()))->bounded_by_range = true;
}

static void add_hull_side(job *work, loose_body *faces, const hull *shape, double side, double offset)
{
    static const double round[] = {0, 0, 0, 1, 1, 1}, chined[] = {0, 0, 0.5, 1, 1}, flat[] = {0, 0, 1, 1};
    weighted_point *skin = NEW_ARRAY(work->keep, weighted_point, 9),
                   *bottom = NEW_ARRAY(work->keep, weighted_point, 6);
    for (int i = 0; i < 3; i++) {
        for (int k = 0; k < 3; k++) {
            double z = shape->height[i] * k / 2;
            skin[3 * k + i] = weighted(v3(shape->length * i / 2 + shape->rake * z,
                                          offset + side * shape->breadth[i] * shape->section[k], z),
                                       1);
        }
        bottom[i] = weighted(v3(shape->length * i / 2, offset, 0), 1);
        bottom[3 + i] = skin[i];
    }
    add_net(work, faces, skin, shape->has_chine ? (knot_vector){chined, 1, 3} : (knot_vector){round, 2, 3});
    if (shape->section[0] > 0)
        add_net(work, faces, bottom, (knot_vector){flat, 1, 2});
}

static void add_hull(job *work, loose_body *faces, const hull *shape, double offset)
{
    add_hull_side(work, faces, shape, 1, offset);
    if (shape->is_whole)
        add_hull_side(work, faces, shape, -1, offset);
}

/* The bits of `kind` choose whole, transom, sheer, chine, flat bottom and rake. */
static hull random_hull(unsigned kind)
{
    double beam = random_between(150, 400), depth = random_between(200, 400),
           sheer = kind & 4 ? depth / 4 : 0;
    double stern = kind & 2 ? random_between(0.4, 1) : 0;
    return (hull){.length = random_between(3000, 5000),
                  .rake = kind & 32 ? random_between(-0.5, 0.5) : 0,
                  .breadth = {stern * beam, (2 - stern) * beam, 0},
                  .height = {depth + sheer, depth - sheer, depth + sheer * (random_below(2) ? 1 : 2)},
                  .section = {kind & 16 ? 0.5 : 0, kind & 8 ? 0.9 : 1, 1},
                  .has_chine = kind & 8,
                  .is_whole = kind & 1};
}

static vec3 random_vector(double size)
{
    return v3(random_between(-size, size), random_between(-size, size), random_between(-size, size));
}

/* Turns, shifts and scales the faces. Gives the growth of volumes. */
static double pose_at_random(job *work, loose_body *faces)
{
    double scale = pow(10, random_between(-3, 2));
    transform map = transform_frame(random_vector(1e5 * scale), v3_unit(random_vector(1)), random_vector(1));
    map.x = v3_scale(map.x, scale);
    map.y = v3_scale(map.y, scale);
    map.z = v3_scale(map.z, scale);
    for (uint32_t i = 0; i < faces->faces.count; i++)
        loose_move_face(work, &faces->faces.items[i], &map);
    return scale * scale * scale;
}

static void assert_closes(job *work, loose_body *faces, double volume, unsigned trial)
{
    diagnostics_clear();
    ik_model *model = model_of(work, faces);
    ck_assert_msg(heal(work, model, &FILLING).free_edges == 0, "%u stays open: %s", trial,
                  diagnostics_text());
    double got = exact_measures(model).volume;
    ck_assert_msg(fabs(got - volume) < 1e-4 * volume, "%u has %g of its volume", trial, got / volume);
}

JOB_TEST(hulls_close_with_level_decks)
{
    for (unsigned kind = 0; kind < 64; kind++) {
        loose_body faces = {0};
        hull shape = random_hull(kind);
        add_hull(work, &faces, &shape, 0);
        assert_closes(work, &faces, pose_at_random(work, &faces) * hull_volume(&shape), kind);
    }
}

JOB_TEST(a_catamaran_closes_and_the_ground_is_left_alone)
{
    for (int power = 2; power <= 8; power += 3) {
        double size = pow(10, power);
        loose_body faces = {0};
        hull shape = random_hull(7);
        add_hull(work, &faces, &shape, -1000);
        add_hull(work, &faces, &shape, 1000);
        double z = -size - 1e4;
        loose_add_flat(work, &faces,
                       (const vec3[]){v3(0, 0, z), v3(size, 0, z), v3(size, size, z), v3(0, size, z)}, 4);
        ik_model *model = model_of(work, &faces);
        diagnostics_clear();
        ik_heal_result result = heal(work, model, &FILLING);
        ck_assert_uint_eq(result.filled_holes, 2);
        ck_assert_uint_eq(result.free_edges, 4);
        ASSERT_FRACTION(exact_measures(model).volume, 2 * hull_volume(&shape), 1e-4);
        ASSERT_DIAGNOSTIC("outline of a nearly flat sheet");
    }
}

enum { MOST_CORNERS = 8 };

/* The walls, the bottom and the top, but for those whose bits are in `missing`. Gives the volume. */
static double add_prism(job *work, loose_body *faces, const vec3 *base, uint32_t count, double height,
                        unsigned missing)
{
    vec3 top[MOST_CORNERS];
    double area = 0;
    for (uint32_t i = 0; i < count; i++)
        top[i] = v3(base[i].x, base[i].y, height);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t next = (i + 1) % count;
        area += v3_cross(base[i], base[next]).z / 2;
        if (!(missing >> i & 1))
            loose_add_flat(work, faces, (const vec3[]){base[i], base[next], top[next], top[i]}, 4);
    }
    for (uint32_t end = 0; end < 2; end++)
        if (!(missing >> (count + end) & 1))
            loose_add_flat(work, faces, end ? top : base, count);
    return area * height;
}

JOB_TEST(a_box_closes_without_any_three_faces)
{
    const vec3 base[] = {v3(0, 0, 0), v3(20, 0, 0), v3(20, 30, 0), v3(0, 30, 0)};
    for (unsigned missing = 1; missing < 64; missing++) {
        if (__builtin_popcount(missing) > 3)
            continue;
        loose_body faces = {0};
        double volume = add_prism(work, &faces, base, 4, 40, missing);
        assert_closes(work, &faces, pose_at_random(work, &faces) * volume, missing);
    }
}

JOB_TEST(prisms_close_without_neighbouring_faces)
{
    for (unsigned trial = 0; trial < 100; trial++) {
        uint32_t count = 5 + random_below(MOST_CORNERS - 4);
        vec3 base[MOST_CORNERS];
        for (uint32_t i = 0; i < count; i++) {
            double angle = FULL_TURN * (i + random_between(-0.2, 0.2)) / count;
            base[i] = v3(30 * cos(angle), 20 * sin(angle), 0);
        }
        unsigned top = 2U << count, choices[] = {3, 7, 1 | top, 3 | top, 1 | top | top / 2};
        loose_body faces = {0};
        double volume = add_prism(work, &faces, base, count, random_between(5, 80), choices[trial % 5]);
        assert_closes(work, &faces, pose_at_random(work, &faces) * volume, trial);
    }
}

/* A block with a step, whose inner corner is rounded; the round face is missing. */
JOB_TEST(a_missing_fillet_comes_back_round)
{
    const vec3 path[] = {v3(5, 8, 0),  v3(5, 10, 0), v3(0, 10, 0), v3(0, 0, 0),
                         v3(10, 0, 0), v3(10, 5, 0), v3(8, 5, 0)};
    loose_body faces = {0};
    for (size_t i = 1; i < COUNT_OF(path); i++)
        loose_add_flat(work, &faces,
                       (const vec3[]){path[i - 1], path[i], v3(path[i].x, path[i].y, 6),
                                      v3(path[i - 1].x, path[i - 1].y, 6)},
                       4);
    for (int z = 0; z <= 6; z += 6) {
        transform frame = transform_translation(v3(0, 0, z));
        loose_add_face(work, &faces, surface_plane(work->keep, &frame));
        loose_loop *boundary = loose_add_loop(work, &faces);
        for (size_t i = 1; i < COUNT_OF(path); i++)
            loose_add_edge(work, boundary,
                           curve_whole(curve_line(work->keep, v3_add(path[i - 1], frame.origin),
                                                  v3_add(path[i], frame.origin))));
        loose_add_edge(work, boundary,
                       (curve_span){circle_about_z(work, v3(8, 8, z), 3, 0).curve, 1.5 * PI, PI});
    }
    assert_closes(work, &faces, 6 * (75 + 9 - 9 * PI / 4), 0);
}

/* The rim of half a band lies in three planes, which would cut a slot. */
JOB_TEST(half_of_a_turned_band_comes_back_turned)
{
    const vec3 profile[] = {v3(0, 0, 0), v3(4, 0, 0), v3(4, 0, 2), v3(3, 0, 4), v3(3, 0, 6), v3(0, 0, 6)};
    loose_body faces = {0};
    for (size_t i = 1; i < COUNT_OF(profile); i++)
        for (int half = i == 3; half < 2; half++)
            loose_add_face(work, &faces,
                           surface_revolution(work->keep, curve_line(work->keep, profile[i - 1], profile[i]),
                                              v3(0, 0, 0), v3(0, 0, 1), half * PI, (half + 1) * PI))
                ->bounded_by_range = true;
    assert_closes(work, &faces, PI * (32 + 2.0 / 3 * (16 + 12 + 9) + 18), 0);
}

/* A cup whose bottom rises in a spire through its mouth. */
JOB_TEST(a_cap_that_would_cross_its_sheet_is_refused)
{
    const vec3 base[] = {v3(0, 0, 0), v3(20, 0, 0), v3(20, 30, 0), v3(0, 30, 0)};
    loose_body faces = {0};
    add_prism(work, &faces, base, 4, 10, 48);
    for (int i = 0; i < 4; i++)
        loose_add_flat(work, &faces, (const vec3[]){base[i], base[(i + 1) % 4], v3(10, 15, 25)}, 3);
    ik_heal_result result = heal(work, model_of(work, &faces), &FILLING);
    ck_assert_uint_eq(result.filled_holes, 0);
    ck_assert_uint_eq(result.free_edges, 4);
    ASSERT_DIAGNOSTIC("hole-not-filled");
    ASSERT_DIAGNOSTIC(", 10), 100 mm round, stays open: its cap would cross");
}

TEST_MAIN(half_of_a_turned_band_comes_back_turned, hulls_close_with_level_decks,
          a_catamaran_closes_and_the_ground_is_left_alone, a_box_closes_without_any_three_faces,
          prisms_close_without_neighbouring_faces, a_missing_fillet_comes_back_round,
          a_cap_that_would_cross_its_sheet_is_refused)
