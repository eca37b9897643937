/* Features are added to solids of known volume, and removing them must give that volume and those faces back.
 */
#include <stdio.h>

#include "igeskit/assembly.h"
#include "igeskit/blend.h"
#include "igeskit/construct.h"
#include "igeskit/defeature.h"
#include "igeskit/export.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/sweep.h"
#include "kernel/topology/model.h"
#include "tests/support/in_splines.h"
#include "tests/support/tool.h"
#include "tests/support/walking.h"

#define ORIGIN v3(0, 0, 0)
#define UP(height) v3(0, 0, height)
#define EXACT 1e-9
#define FITTED 2e-6
#define BLOCK_VOLUME 24000
#define CUT(first, second) boolean_of(IK_BOOLEAN_SUBTRACT, first, second)
#define JOIN(first, second) boolean_of(IK_BOOLEAN_UNION, first, second)

enum { MOST_FEATURES = 64 };

static struct {
    ik_feature items[MOST_FEATURES];
    unsigned count, removed;
} heard;

static void hear(const ik_feature *feature, void *data)
{
    (void)data;
    ck_assert_uint_lt(heard.count, MOST_FEATURES);
    heard.items[heard.count++] = *feature;
    heard.removed += feature->is_removed != 0;
}

static void check_body(job *work, void *data)
{
    const ik_model *model = data;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        const char *fault = body_fault(work->scratch, &model->parts.items[i].body);
        ck_assert_msg(!fault, "%s", fault);
    }
}

/* Null if it fails. */
static ik_model *defeatured(const ik_model *model, ik_defeature_options options)
{
    ik_model *result = NULL;
    options.size = sizeof options;
    options.handler = hear;
    heard.count = heard.removed = 0;
    diagnostics_clear();
    if (ik_model_defeature(test_context(), model, &options, &result) != IK_OK)
        return NULL;
    ck_assert_int_eq(job_run(NULL, NULL, check_body, kept_model(result)), IK_OK);
    return result;
}

#define WITHOUT(model, ...) defeatured(model, (ik_defeature_options){__VA_ARGS__})

/* Without the face that is nearest to each point. */
static ik_model *without_faces_at(const ik_model *model, const vec3 *points, size_t count)
{
    ik_id ids[MOST_FEATURES];
    const ik_topology *topology = topology_of(model);
    for (size_t i = 0; i < count; i++)
        ids[i] = nearest_to(topology, IK_TOPOLOGY_FACE, points[i]).id;
    return WITHOUT(model, .faces = ids, .face_count = count);
}

#define WITHOUT_FACES_AT(model, ...)                                                                         \
    without_faces_at(model, (vec3[]){__VA_ARGS__}, sizeof((vec3[]){__VA_ARGS__}) / sizeof(vec3))

#define ASSERT_SOLID(model, wanted_volume, wanted_faces, fraction)                                           \
    assert_solid(model, wanted_volume, wanted_faces, fraction, __LINE__)

static void assert_solid(const ik_model *model, double volume, unsigned faces, double fraction, int line)
{
    model_summary got = summarise_model(model);
    ck_assert_msg(got.solids == 1 && got.sheets == 0 && got.faces == faces &&
                      fabs(got.volume - volume) <= fraction * volume,
                  "line %d: %u solids of %u faces and volume %.12g, not %u and %.12g: %s", line, got.solids,
                  got.faces, got.volume, faces, volume, diagnostics_text());
}

static ik_model *plain_block(void)
{
    return block_between(ORIGIN, v3(40, 30, 20));
}

/* What a fillet takes from an edge along z, with the solid towards the signs of x and y. */
static ik_model *fillet_waste(vec3 corner, double x, double y, double height, double radius)
{
    vec3 centre = v3_add(corner, v3(x * radius, y * radius, 0));
    box3 box = box3_with(box3_with(box3_empty(), corner), v3_add(centre, UP(height)));
    return CUT(block_between(box.low, box.high), cylinder_along(centre, UP(height), radius));
}

/* What a fillet adds at the foot of a boss. */
static ik_model *boss_fillet(vec3 foot, double boss, double radius)
{
    return CUT(cylinder_along(foot, UP(radius), boss + radius),
               torus_at(v3_add(foot, UP(radius)), UP(1), boss + radius, radius));
}

START_TEST(holes_go_with_their_tips_steps_and_countersinks)
{
    const ik_model *drill = JOIN(cylinder_along(v3(8, 8, 20), UP(-10), 2),
                                 cone_along(v3(8, 8, 10), UP(-1.2), 2, 0)),
                   *sunk = JOIN(cylinder_along(v3(20, 8, 0), UP(20), 1.5),
                                cone_along(v3(20, 8, 20), UP(-3), 3.5, 0.5)),
                   *bored = JOIN(cylinder_along(v3(30, 20, 0), UP(20), 1),
                                 cylinder_along(v3(30, 20, 16), UP(4), 3));
    const ik_model *part = CUT(CUT(CUT(plain_block(), drill), sunk), bored);
    for (int form = 0; form < 2; form++, part = in_splines(part)) {
        ASSERT_SOLID(WITHOUT(part, .hole_diameter = 6), BLOCK_VOLUME, 6, FITTED);
        ck_assert_uint_eq(heard.removed, 3);
        ASSERT_NEAR(heard.items[0].measure, 3, 1e-6);
        ASSERT_POINT(point_of(heard.items[1].point), v3(8, 8, 15), 1e-6);
        /* The counterbore is too wide, and gets a floor. */
        ASSERT_SOLID(WITHOUT(part, .hole_diameter = 4), BLOCK_VOLUME - PI * 9 * 4, 8, FITTED);
    }
    ASSERT_FRACTION(summarise_model(WITHOUT(part, .hole_diameter = 6, .only_finds = 1)).volume,
                    summarise_model(part).volume, EXACT);
    ck_assert(heard.count == 3 && heard.removed == 0);
}
END_TEST

START_TEST(holes_cross_edges_curved_faces_and_each_other)
{
    const ik_model *across_edge = cylinder_along(v3(10, -5, 5), v3(0, 20, 20), 2),
                   *at_edge = cylinder_along(v3(30, -2, 22), v3(0, 9, -9), 2);
    ASSERT_SOLID(WITHOUT(CUT(CUT(plain_block(), across_edge), at_edge), .hole_diameter = 4), BLOCK_VOLUME, 6,
                 EXACT);
    const ik_model *shaft = cylinder_along(ORIGIN, UP(30), 6),
                   *pinned = CUT(CUT(shaft, cylinder_along(v3(-9, 0, 10), v3(18, 0, 0), 1.5)),
                                 cylinder_along(ORIGIN, UP(30), 2));
    ASSERT_SOLID(WITHOUT(pinned, .hole_diameter = 4), PI * 36 * 30, 3, EXACT);
    ASSERT_SOLID(WITHOUT(pinned, .hole_diameter = 3), PI * 32 * 30, 4, EXACT);
    ASSERT_SOLID(WITHOUT(in_splines(pinned), .hole_diameter = 3), PI * 32 * 30, 4, FITTED);
    const ik_model *bead = CUT(sphere_at(ORIGIN, 5), cylinder_along(UP(-6), UP(12), 1));
    ASSERT_SOLID(WITHOUT(bead, .hole_diameter = 2), PI * 500 / 3, 1, EXACT);
}
END_TEST

/* By a plane and by the seam. */
START_TEST(holes_may_be_split)
{
    const ik_model *drilled = CUT(plain_block(), cylinder_along(v3(20, 15, 0), UP(20), 2)),
                   *halved = boolean_of(IK_BOOLEAN_IMPRINT, drilled,
                                        sheet_from(v3(-1, 15, -1), v3(42, 0, 0), UP(22)));
    ck_assert_uint_eq(summarise_model(halved).faces, 13);
    ASSERT_SOLID(WITHOUT(halved, .hole_diameter = 4), BLOCK_VOLUME, 8, EXACT);
    ck_assert(heard.count == 1 && heard.items[0].face_count == 3);
    ASSERT_SOLID(WITHOUT_FACES_AT(halved, v3(20, 17, 10)), BLOCK_VOLUME, 8, EXACT);
}
END_TEST

START_TEST(slots_pins_and_wider_holes_are_not_found)
{
    const ik_model *slot =
        JOIN(JOIN(cylinder_along(v3(10, 10, 0), UP(20), 2), block_between(v3(10, 8, 0), v3(20, 12, 20))),
             cylinder_along(v3(20, 10, 0), UP(20), 2));
    const ik_model *part = JOIN(CUT(CUT(plain_block(), slot), cylinder_along(v3(30, 20, 0), UP(20), 2.1)),
                                cylinder_along(v3(10, 20, 20), UP(5), 1));
    ASSERT_SOLID(WITHOUT(part, .hole_diameter = 4, .fillet_radius = 3), summarise_model(part).volume,
                 summarise_model(part).faces, EXACT);
    ck_assert_uint_eq(heard.count, 0);
    ASSERT_DIAGNOSTIC("like the end of a slot");
}
END_TEST

START_TEST(pockets_notches_and_grooves_are_filled)
{
    const ik_model *pocket = CUT(plain_block(), block_between(v3(10, 10, 15), v3(20, 20, 20)));
    ASSERT_SOLID(WITHOUT_FACES_AT(pocket, v3(15, 15, 15), v3(10, 15, 17), v3(20, 15, 17), v3(15, 10, 17),
                                  v3(15, 20, 17)),
                 BLOCK_VOLUME, 6, EXACT);
    const ik_model *corner = CUT(plain_block(), block_between(v3(30, 20, 10), v3(40, 30, 20)));
    ASSERT_SOLID(WITHOUT_FACES_AT(corner, v3(35, 25, 10), v3(30, 25, 15), v3(35, 20, 15)), BLOCK_VOLUME, 6,
                 EXACT);
    const ik_model *slot = CUT(plain_block(), block_between(v3(10, 0, 15), v3(14, 30, 20)));
    ASSERT_SOLID(WITHOUT_FACES_AT(slot, v3(12, 15, 15), v3(10, 15, 17), v3(14, 15, 17)), BLOCK_VOLUME, 6,
                 EXACT);
    const ik_model *band =
        CUT(block_between(v3(10, -1, -1), v3(14, 31, 21)), block_between(v3(0, 2, 2), v3(40, 28, 18)));
    ASSERT_SOLID(WITHOUT_FACES_AT(CUT(plain_block(), band), v3(10, 15, 19), v3(14, 15, 19), v3(12, 15, 18),
                                  v3(12, 15, 2), v3(12, 2, 10), v3(12, 28, 10)),
                 BLOCK_VOLUME, 6, EXACT);
    const ik_model *shaft = CUT(cylinder_along(ORIGIN, UP(30), 6), torus_at(UP(10), UP(1), 6, 1));
    ASSERT_SOLID(WITHOUT_FACES_AT(shaft, v3(5, 0, 10)), PI * 36 * 30, 3, EXACT);
    const ik_model *hollow = CUT(plain_block(), sphere_at(v3(20, 15, 10), 3));
    ASSERT_SOLID(WITHOUT_FACES_AT(hollow, v3(20, 15, 13)), BLOCK_VOLUME, 6, EXACT);
}
END_TEST

START_TEST(holes_that_stay_go_on_to_the_new_face)
{
    const ik_model *bores =
        JOIN(JOIN(cylinder_along(v3(13, 13, 0), UP(40), 1), cylinder_along(v3(17, 13, 10), UP(30), 1)),
             block_between(v3(14, 16, 0), v3(16, 18, 40)));
    const double volume = BLOCK_VOLUME - PI * 30 - 80;
    const ik_model *pocket = CUT(CUT(plain_block(), cylinder_along(v3(15, 15, 15), UP(5), 6)), bores);
    ASSERT_SOLID(WITHOUT_FACES_AT(pocket, v3(11, 15, 15), v3(9, 15, 17)), volume, 13, EXACT);
    const ik_model *boss = CUT(JOIN(plain_block(), cylinder_along(v3(15, 15, 20), UP(5), 6)), bores);
    ASSERT_SOLID(WITHOUT_FACES_AT(boss, v3(11, 15, 25), v3(9, 15, 22)), volume, 13, EXACT);
    const ik_model *pierced = CUT(CUT(plain_block(), fillet_waste(ORIGIN, 1, 1, 20, 8)),
                                  cylinder_along(v3(4, -1, 10), v3(0, 32, 0), 1));
    ASSERT_SOLID(WITHOUT(pierced, .fillet_radius = 8), BLOCK_VOLUME - PI * 30, 7, EXACT);
}
END_TEST

START_TEST(neighbours_meet_in_points_and_curves)
{
    ASSERT_SOLID(WITHOUT_FACES_AT(cone_along(ORIGIN, UP(4), 6, 3), UP(4)), PI * 36 * 8 / 3, 2, EXACT);
    const ik_model *clipped = CUT(plain_block(), sphere_at(v3(40, 30, 20), 5));
    ASSERT_SOLID(WITHOUT_FACES_AT(clipped, v3(37, 27, 17)), BLOCK_VOLUME, 6, EXACT);
    /* A nick across the curve in which a branch meets a pipe. */
    const ik_model *tee =
        JOIN(cylinder_along(v3(-15, 0, 0), v3(30, 0, 0), 6), cylinder_along(ORIGIN, UP(12), 4));
    vec3 nick = v3(4 * cos(1), 4 * sin(1), sqrt(36 - square(4 * sin(1))));
    ASSERT_SOLID(WITHOUT_FACES_AT(CUT(tee, sphere_at(nick, 1)), v3_scale(nick, 0.85)),
                 summarise_model(tee).volume, 5, FITTED);
}
END_TEST

START_TEST(freeform_neighbours_are_extended)
{
    ik_model *egg = NULL;
    ck_assert_int_eq(ik_model_make_ellipsoid(test_context(), NULL, 10, 7, 5, &egg), IK_OK);
    const ik_model *half = CUT(kept_model(egg), block_between(v3(-11, -11, -11), v3(11, 11, 0))),
                   *worked =
                       CUT(CUT(half, cylinder_along(v3(-3, 2, -1), UP(9), 1)), sphere_at(v3(6, 5.6, 0), 1));
    double volume = PI * 10 * 7 * 5 * 2 / 3;
    ASSERT_SOLID(WITHOUT_FACES_AT(worked, v3(-2, 2, 2), v3(5.6, 5, 0.5)), volume, 2, FITTED);
    ASSERT_SOLID(WITHOUT_FACES_AT(in_splines(worked), v3(-2, 2, 2), v3(5.6, 5, 0.5)), volume, 2, FITTED);
}
END_TEST

START_TEST(fillets_are_found_by_radius)
{
    const ik_model *part = CUT(CUT(plain_block(), fillet_waste(ORIGIN, 1, 1, 20, 3)),
                               fillet_waste(v3(40, 30, 0), -1, -1, 20, 5));
    part = JOIN(JOIN(part, boss_fillet(v3(20, 15, 20), 4, 2)), cylinder_along(v3(20, 15, 20), UP(10), 4));
    double volume = BLOCK_VOLUME + PI * 16 * 10;
    for (int form = 0; form < 2; form++, part = in_splines(part)) {
        ASSERT_SOLID(WITHOUT(part, .fillet_radius = 3), volume - 25 * (1 - PI / 4) * 20, 9, FITTED);
        ck_assert_uint_eq(heard.removed, 2);
        ASSERT_NEAR(heard.items[0].measure, 2, 1e-5);
        ASSERT_SOLID(WITHOUT(part, .fillet_radius = 5), volume, 8, FITTED);
    }
}
END_TEST

START_TEST(ids_stay_and_placed_parts_go_by_model_size)
{
    const ik_model *drilled =
        CUT(CUT(plain_block(), cylinder_along(v3(20, 15, 0), UP(20), 1)), fillet_waste(ORIGIN, 1, 1, 20, 1));
    const ik_topology *before = topology_of(drilled),
                      *after = topology_of(WITHOUT(drilled, .hole_diameter = 2, .fillet_radius = 1));
    ck_assert_uint_eq(FACE_NEAR(after, 5, 5, 20), FACE_NEAR(before, 5, 5, 20));
    ck_assert_uint_eq(EDGE_NEAR(after, 20, 0, 20), EDGE_NEAR(before, 20, 0, 20));
    ck_assert_uint_eq(VERTEX_NEAR(after, 40, 0, 20), VERTEX_NEAR(before, 40, 0, 20));
    ck_assert(part_at(after, 0).edge_count == 12 && part_at(after, 0).vertex_count == 8);

    static const double PLACES[] = {2,  0, 0, 100, 0, 2, 0, 0, 0, 0, 2, 0,
                                    -2, 0, 0, 0,   0, 2, 0, 0, 0, 0, 2, 0};
    ik_model *assembly = NULL;
    ck_assert_int_eq(ik_model_create(test_context(), &assembly), IK_OK);
    ck_assert_int_eq(ik_model_add(test_context(), kept_model(assembly), drilled, PLACES, 2, NULL), IK_OK);
    ck_assert(WITHOUT(assembly, .hole_diameter = 3) && heard.count == 0);
    ASSERT_FRACTION(summarise_model(WITHOUT(assembly, .hole_diameter = 4, .fillet_radius = 2)).volume,
                    16 * BLOCK_VOLUME, EXACT);
    ASSERT_POINT(point_of(heard.items[0].point), v3(140, 30, 20), 1e-6);
}
END_TEST

/* The fillet's edge would lie in the hole. */
static ik_model *bracket_with_blocked_fillet(void)
{
    const ik_model *step = CUT(plain_block(), block_between(v3(20, 15, 0), v3(40, 30, 20)));
    return CUT(JOIN(step, fillet_waste(v3(20, 15, 0), 1, 1, 20, 8)),
               cylinder_along(v3(20, 15, 0), UP(20), 1));
}

START_TEST(what_cannot_go_is_refused_with_its_place)
{
    ck_assert_ptr_null(WITHOUT_FACES_AT(plain_block(), v3(20, 15, 20)));
    ASSERT_DIAGNOSTIC("the faces round it do not meet when they are extended, near (");
    /* A hole from below and a cavity reach into a boss, so without the boss they would break through. */
    const ik_model *boss = CUT(JOIN(plain_block(), cylinder_along(v3(20, 15, 20), UP(10), 4)),
                               cylinder_along(v3(20, 15, 0), UP(25), 0.01));
    ck_assert_ptr_null(WITHOUT_FACES_AT(boss, v3(24, 15, 25), v3(22, 15, 30)));
    ASSERT_DIAGNOSTIC("two faces would cross");
    const ik_model *dome =
        CUT(JOIN(plain_block(), cylinder_along(v3(20, 15, 20), UP(10), 6)), sphere_at(v3(20, 15, 17.5), 3));
    ck_assert_ptr_null(WITHOUT_FACES_AT(dome, v3(26, 15, 25), v3(22, 15, 30)));
    const ik_model *blocked = bracket_with_blocked_fillet();
    ASSERT_SOLID(WITHOUT(blocked, .fillet_radius = 8), summarise_model(blocked).volume, 10, EXACT);
    ck_assert(heard.count == 1 && heard.removed == 0);
    ASSERT_DIAGNOSTIC("feature-kept");
    ASSERT_SOLID(WITHOUT(blocked, .fillet_radius = 8, .hole_diameter = 2), BLOCK_VOLUME * 0.75, 8, EXACT);
    ck_assert_ptr_null(WITHOUT_FACES_AT(sheet_from(ORIGIN, v3(1, 0, 0), v3(0, 1, 0)), ORIGIN));
    ck_assert_ptr_null(WITHOUT_FACES_AT(sphere_at(ORIGIN, 1), UP(1)));
    ck_assert_ptr_null(WITHOUT(blocked, .hole_diameter = 0));
    ck_assert_ptr_null(WITHOUT(blocked, .fillet_radius = NAN));
    ck_assert_ptr_null(WITHOUT(blocked, .faces = &(ik_id){999}, .face_count = 1));
    ASSERT_DIAGNOSTIC("no face with the id 999");
}
END_TEST

static ik_model *moved_at_random(ik_model *model, double scale, vec3 *points, size_t count)
{
    transform turn = transform_rotation(v3(random_between(-50, 50), 0, 9),
                                        v3_unit(v3(random_between(-1, 1), random_between(-1, 1), 0.3)),
                                        random_between(0, FULL_TURN)),
              growth = transform_scaling(scale), map = transform_compose(&growth, &turn);
    double rows[12];
    for (size_t i = 0; i < 3; i++) {
        const double row[] = {map.x.at[i], map.y.at[i], map.z.at[i], map.origin.at[i]};
        memcpy(rows + 4 * i, row, sizeof row);
    }
    for (size_t i = 0; i < count; i++)
        points[i] = transform_point(&map, points[i]);
    ck_assert_int_eq(ik_model_transform(test_context(), model, rows), IK_OK);
    return model;
}

/* Cuts the edge at x = 40, y = 0 by `first` along x and `second` along y. */
static ik_model *chamfer_waste(double first, double second)
{
    ik_frame frame = {{40 - first, 0, 0}, {0, 0, 1}, {first, second, 0}};
    frame.origin[0] += 10 * second / hypot(first, second);
    frame.origin[1] -= 10 * first / hypot(first, second);
    ik_model *waste = NULL;
    ck_assert_int_eq(ik_model_make_block(test_context(), &frame, 20, 10, 20, &waste), IK_OK);
    return kept_model(waste);
}

START_TEST(random_features_give_back_the_block)
{
    for (int trial = 0; trial < 12; trial++) {
        double first = random_between(0.5, 6), second = random_between(0.5, 6), boss = random_between(1, 4),
               radius = random_between(0.1, 5), bore = random_between(0.2, 2),
               scale = pow(10, random_between(-2, 2));
        vec3 foot = v3(random_between(26, 32), random_between(14, 22), 20),
             mouth = v3(random_between(10, 16), random_between(10, 20), 20),
             lean = v3(random_between(-0.2, 0.2), random_between(-0.2, 0.2), -1);
        ik_model *part = CUT(CUT(plain_block(), chamfer_waste(first, second)),
                             fillet_waste(v3(0, 30, 0), 1, -1, 20, radius));
        part = CUT(JOIN(part, cylinder_along(foot, UP(6), boss)),
                   cylinder_along(v3_add_scaled(mouth, lean, -2), v3_scale(lean, trial % 2 ? 30 : 12), bore));
        vec3 points[] = {v3(40 - first / 2, second / 2, 10), v3_add(foot, UP(6)),
                         v3_add(foot, v3(boss, 0, 3))};
        part = moved_at_random(part, scale, points, COUNT_OF(points));
        part = without_faces_at(trial % 3 ? part : in_splines(part), points, COUNT_OF(points));
        ck_assert_msg(part, "trial %d: %s", trial, diagnostics_text());
        ASSERT_SOLID(WITHOUT(part, .hole_diameter = 2 * bore * scale, .fillet_radius = radius * scale),
                     BLOCK_VOLUME * pow(scale, 3), 6, FITTED);
        ck_assert_uint_eq(heard.removed, 2);
    }
}
END_TEST

/* The faces that a blend has added. */
static ik_model *without_new_faces(const ik_model *blended, const ik_model *plain)
{
    ik_id ids[MOST_FEATURES];
    size_t count = 0;
    ik_part part = part_at(topology_of(blended), 0);
    for (size_t i = 0; i < part.face_count; i++) {
        ck_assert_uint_lt(count, MOST_FEATURES);
        ids[count] = part.faces[i];
        count += part.faces[i] > plain->last_ids[OF_FACE];
    }
    return WITHOUT(blended, .faces = ids, .face_count = count);
}

START_TEST(random_blends_give_back_their_edges)
{
    const ik_model *shapes[] = {plain_block(),
                                CUT(plain_block(), block_between(v3(20, 15, 10), v3(40, 30, 20))),
                                JOIN(plain_block(), cone_along(v3(20, 15, 20), UP(9), 8, 6))};
    const double volumes[] = {BLOCK_VOLUME, BLOCK_VOLUME - 3000, BLOCK_VOLUME + PI * 3 * 148};
    for (int trial = 0; trial < 12; trial++) {
        const ik_model *plain = shapes[trial % 3];
        ik_part part = part_at(topology_of(plain), 0);
        ik_id edges[MOST_FEATURES];
        size_t count = 0;
        double size = random_between(0.2, 3), chance = random_between(0.3, 1.2);
        for (size_t i = 0; i < part.edge_count; i++)
            if (edge_by_id(topology_of(plain), part.edges[i]).convexity > IK_CONVEXITY_SMOOTH &&
                random_between(0, 1) < chance)
                edges[count++] = part.edges[i];
        ik_model *blended = NULL;
        ik_status status =
            trial % 2
                ? ik_model_chamfer(test_context(), plain, edges, count,
                                   &(ik_chamfer){.size = sizeof(ik_chamfer), .distances = {size}}, NULL,
                                   &blended, NULL)
                : ik_model_fillet(test_context(), plain, edges, count,
                                  &(ik_fillet){.size = sizeof(ik_fillet), .radii = &size, .radius_count = 1},
                                  NULL, &blended, NULL);
        ck_assert_msg(status == IK_OK, "trial %d: %s", trial, diagnostics_text());
        const ik_model *back = trial % 2 ? without_new_faces(kept_model(blended), plain)
                                         : WITHOUT(kept_model(blended), .fillet_radius = size);
        ASSERT_SOLID(back, volumes[trial % 3], (unsigned)part.face_count, FITTED);
    }
}
END_TEST

static ik_model *filleted(const ik_model *plain, const ik_id *edges, size_t count, double radius)
{
    ik_model *blended = NULL;
    ik_fillet shape = {.size = sizeof shape, .radii = &radius, .radius_count = 1};
    ck_assert_msg(ik_model_fillet(test_context(), plain, edges, count, &shape, NULL, &blended, NULL) == IK_OK,
                  "%s", diagnostics_text());
    return kept_model(blended);
}

/* Convex and concave fillets meet in patches at the ends of its step. With a flat through the axis, the seam
 * runs along an edge. */
START_TEST(a_shaft_with_a_flat_comes_back)
{
    const double half_chords[] = {3, 5};
    for (size_t i = 0; i < COUNT_OF(half_chords); i++) {
        double flat = sqrt(25 - square(half_chords[i])),
               segment = 25 * acos(flat / 5) - flat * half_chords[i];
        const ik_model *shaft =
            CUT(cylinder_along(ORIGIN, UP(30), 5), block_between(v3(-9, flat, 15), v3(9, 9, 35)));
        ik_part part = part_at(topology_of(shaft), 0);
        ik_id edges[MOST_FEATURES];
        size_t count = 0;
        for (size_t k = 0; k < part.edge_count; k++)
            if (edge_by_id(topology_of(shaft), part.edges[k]).convexity > IK_CONVEXITY_SMOOTH)
                edges[count++] = part.edges[k];
        ASSERT_SOLID(WITHOUT(filleted(shaft, edges, count, 0.3), .fillet_radius = 0.3),
                     750 * PI - 15 * segment, 5, FITTED);
    }
}
END_TEST

START_TEST(a_round_on_a_thin_wedge_is_listed)
{
    const double slope = tan(5 * DEGREE);
    ik_model *outline = NULL, *wedge = NULL;
    ck_assert_int_eq(ik_model_make_polyline(test_context(),
                                            (double[]){0, 0, 0, 90, 0, 0, 90, 90 * slope, 0, 0, 0, 0}, 4,
                                            &outline),
                     IK_OK);
    ck_assert_int_eq(
        ik_model_extrude_outlines(test_context(), kept_model(outline), (double[]){0, 0, 20}, NULL, &wedge),
        IK_OK);
    ik_id tip = EDGE_NEAR(topology_of(kept_model(wedge)), 0, 0, 10);
    const ik_model *rounded = filleted(wedge, &tip, 1, 1);
    ck_assert(WITHOUT(rounded, .fillet_radius = 1) && heard.count == 1 && heard.removed == 0);
    ASSERT_DIAGNOSTIC("meet only far away");
    ASSERT_SOLID(WITHOUT_FACES_AT(rounded, v3(21.9, 1, 10)), 90 * 90 * slope * 10, 5, FITTED);
}
END_TEST

static const char *written(const ik_model *model, const char *name)
{
    ik_document *document = NULL;
    const char *path = temporary_path(name);
    ck_assert_int_eq(ik_model_export(test_context(), model, NULL, &document), IK_OK);
    ck_assert_int_eq(ik_document_write_file(test_context(), document, path), IK_OK);
    ik_document_destroy(document);
    return path;
}

START_TEST(the_tool_lists_what_went_and_what_stays)
{
    const char *blocked = written(bracket_with_blocked_fillet(), "blocked.igs"),
               *both =
                   written(CUT(bracket_with_blocked_fillet(), fillet_waste(ORIGIN, 1, 1, 20, 2)), "both.igs"),
               *output = temporary_path("plain.igs");
    ASSERT_CONTAINS(RUN_FOR(1, "igesedit", "remove", blocked, "--fillets", "8", "-o", output).errors,
                    "the fillet of radius 8 mm stays");
    ck_assert_ptr_null(fopen(output, "r"));
    const char *xml = RUN_FOR(3, "igesedit", "remove", both, "--fillets", "8", "-o", output, "--xml").output;
    ck_assert_str_eq(report_value(xml, "count(//feature[removed='true'][kind='fillet'])"), "1");
    ASSERT_CONTAINS(report_value(xml, "//feature[removed='false']/reason"), "near (");
    ASSERT_CONTAINS(RUN_FOR(0, "igesedit", "remove", both, "--holes", "1", "-o", output).errors,
                    "no such features");
    RUN_FOR(2, "igesedit", "remove", both, "-o", output);
}
END_TEST

TEST_MAIN(holes_go_with_their_tips_steps_and_countersinks, holes_cross_edges_curved_faces_and_each_other,
          holes_may_be_split, slots_pins_and_wider_holes_are_not_found,
          pockets_notches_and_grooves_are_filled, holes_that_stay_go_on_to_the_new_face,
          neighbours_meet_in_points_and_curves, freeform_neighbours_are_extended, fillets_are_found_by_radius,
          ids_stay_and_placed_parts_go_by_model_size, what_cannot_go_is_refused_with_its_place,
          random_features_give_back_the_block, random_blends_give_back_their_edges,
          a_shaft_with_a_flat_comes_back, a_round_on_a_thin_wedge_is_listed,
          the_tool_lists_what_went_and_what_stays)
