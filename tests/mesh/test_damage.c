/* Sound meshes are damaged in every combination of ways, and repair must give back their outside and volume.
 */
#include <string.h>

#include "igeskit/stl.h"
#include "kernel/mesh/nearness.h"
#include "tests/support/meshes.h"
#include "tests/support/tool.h"

enum { HOLES = 1, FLIPS = 2, DOUBLED = 4, OVERLAPPING = 8, WALLS = 16, JITTER = 32, ALL_DAMAGE = 64 };
enum { SHAPES = 4, TORUS_STEPS = 10, PROBES = 12 };

static facet_list list;

static void add_mesh_facets(const ik_mesh *mesh)
{
    for (const mesh_body *at = mesh->bodies.items; at < mesh->bodies.items + mesh->bodies.count; at++)
        for (uint32_t i = 0; i < at->shape->triangle_count; i++) {
            const uint32_t *corners = at->shape->triangles[i].corners;
            add_facet(&list, at->shape->points[corners[0]], at->shape->points[corners[1]],
                      at->shape->points[corners[2]]);
        }
}

static vec3 torus_point(int around, int across)
{
    double u = FULL_TURN * (around % TORUS_STEPS) / TORUS_STEPS,
           v = FULL_TURN * (across % TORUS_STEPS) / TORUS_STEPS;
    return v3((30 + 12 * cos(v)) * cos(u), (30 + 12 * cos(v)) * sin(u), 12 * sin(v));
}

/* A ball, a torus, a box with a square hole, or the sample flange; turned at random. */
static const ik_mesh *sound_shape(int kind)
{
    static ik_mesh *flange;
    list.count = 0;
    if (kind == 0)
        add_ball_facets(&list, v3(0, 0, 0), 40, 6);
    for (int i = 0; kind == 1 && i < TORUS_STEPS * TORUS_STEPS; i++) {
        int u = i / TORUS_STEPS;
        add_quad(&list, torus_point(u, i), torus_point(u + 1, i), torus_point(u + 1, i + 1),
                 torus_point(u, i + 1));
    }
    if (kind == 2)
        add_mesh_facets(combined(IK_SUBTRACT, box_mesh(v3(0, 0, 0), v3(60, 50, 30)),
                                 box_mesh(v3(20, 20, -1), v3(40, 30, 31)), NULL));
    if (kind == 3 && !flange) {
        const char *path = temporary_path("flange.stl");
        RUN_FOR(0, "igestess", SAMPLE("flange"), "-o", path, "--chord", "2", "--angle", "50");
        ck_assert_int_eq(ik_mesh_read_stl(test_context(), path, IK_UNIT_NONE, &flange, NULL), IK_OK);
        kept_mesh(flange);
    }
    if (kind == 3)
        add_mesh_facets(flange);
    transform turn =
        transform_rotation(v3(1, 2, 3), v3(random_between(-1, 1), 1, 0.3), random_between(0, PI));
    move_facets(&list, 0, &turn);
    return saved_and_read(mesh_of_facets(&list));
}

static vec3 facet_centre(uint32_t index)
{
    const vec3 *at = list.corners[index];
    return v3_lerp(v3_lerp(at[0], at[1], 0.5), at[2], 1.0 / 3);
}

/* It hangs from a side of the facet, into the material. */
static void add_inner_wall(uint32_t index)
{
    const vec3 *at = list.corners[index],
               normal = v3_unit(v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0])));
    add_facet(&list, at[0], at[1], v3_add_scaled(facet_centre(index), normal, -0.2));
}

static bool shares_side(uint32_t index, uint32_t other)
{
    int shared = 0;
    for (int k = 0; k < 9; k++)
        shared += v3_distance2(list.corners[index][k / 3], list.corners[other][k % 3]) == 0;
    return shared > 1;
}

/* Two holes that shared a side with each other, or with a wall, could be mended in more than one way. Gives
 * how many of the first `count` facets are left. */
static uint32_t make_holes(uint32_t count, uint32_t first_wall)
{
    uint32_t holes[2] = {0, 0};
    for (bool is_clear = false; !is_clear;) {
        holes[0] = random_below(count / 2);
        holes[1] = count / 2 + random_below(count / 2);
        is_clear = !shares_side(holes[0], holes[1]);
        for (uint32_t i = first_wall; i < list.count; i++)
            is_clear &= !shares_side(holes[0], i) && !shares_side(holes[1], i);
    }
    remove_facets(&list, holes[1], 1);
    remove_facets(&list, holes[0], 1);
    return count - 2;
}

/* Gives the solid that the damaged facets stand for. */
static const ik_mesh *damage(const ik_mesh *sound, unsigned kinds)
{
    list.count = 0;
    add_mesh_facets(sound);
    uint32_t count = list.count;
    if (kinds & OVERLAPPING) {
        static facet_list peg;
        vec3 centre = facet_centre(random_below(count));
        peg.count = 0;
        add_ball_facets(&peg, centre, 7, 4);
        add_ball_facets(&list, centre, 7, 4);
        sound = combined(IK_UNION, sound, mesh_of_facets(&peg), NULL);
    }
    uint32_t first_wall = list.count;
    for (uint32_t i = 0; kinds & WALLS && i < 3; i++)
        add_inner_wall(i * count / 3 + random_below(count / 3));
    if (kinds & HOLES)
        count = make_holes(count, first_wall);
    for (uint32_t i = 0; kinds & DOUBLED && i < count; i++)
        add_facet(&list, list.corners[i][1], list.corners[i][2], list.corners[i][0]);
    for (uint32_t i = 0; kinds & FLIPS && i < list.count; i++)
        turn_facets(&list, i, random_below(2));
    for (uint32_t i = 0; kinds & JITTER && i < 9 * list.count; i++)
        list.corners[i / 9][i / 3 % 3].at[i % 3] += random_between(-2e-4, 2e-4);
    return sound;
}

/* From facets of one mesh, taken at random, to all of the other. */
static double farthest_probe(const ik_mesh *from, const ik_mesh *to)
{
    vec3 probes[PROBES];
    list.count = 0;
    add_mesh_facets(from);
    for (int k = 0; k < PROBES; k++)
        probes[k] = facet_centre(random_below(list.count));
    list.count = 0;
    add_mesh_facets(to);
    double farthest = 0;
    for (int k = 0; k < PROBES; k++) {
        double nearest = INFINITY;
        for (uint32_t i = 0; i < list.count; i++)
            nearest = lesser(nearest, triangle_distance2(list.corners[i][0], list.corners[i][1],
                                                         list.corners[i][2], probes[k]));
        farthest = greater(farthest, nearest);
    }
    return sqrt(farthest);
}

START_TEST(repair_gives_back_the_outside_and_the_volume)
{
    const ik_repair_options options = {.size = sizeof options, .fill_holes = true, .single_precision = true};
    for (unsigned kinds = 0; kinds < ALL_DAMAGE; kinds++) {
        const ik_mesh *wanted = damage(sound_shape((int)random_below(SHAPES)), kinds);
        ik_mesh *repaired = NULL;
        ik_mesh_repair(test_context(), saved_and_read(mesh_of_facets(&list)), &options, &repaired, NULL);
        const ik_mesh *result = saved_and_read(kept_mesh(repaired));
        ck_assert_msg(strcmp(defects_text(result), "none") == 0, "damage %u leaves %s", kinds,
                      defects_text(result));
        double error = closed_volume(result) / closed_volume(wanted) - 1,
               distance = greater(farthest_probe(wanted, result), farthest_probe(result, wanted));
        ck_assert_msg(fabs(error) < 1e-4 && distance < 2e-3, "damage %u: volume off by %g, surface by %g",
                      kinds, error, distance);
    }
}
END_TEST

TEST_MAIN(repair_gives_back_the_outside_and_the_volume)
