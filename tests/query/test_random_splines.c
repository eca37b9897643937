/* The solvers on seeded random NURBS, against dense sampling. */
#include "tests/support/draft.h"
#include "tests/support/figures.h"

enum { ROUNDS = 3, SIDE = 6, CURVE_POINTS = 9, CURVE_SAMPLES = 600, GRID = 80 };

/* Shape 0 and shape 1 of the draft. */
typedef struct spline_pair {
    const ik_shape_list *shapes;
    const ik_figure *figures[2];
} spline_pair;

static void fill_weights(double *weights, int count)
{
    for (int i = 0; i < count; i++)
        weights[i] = random_between(0.6, 1.6);
}

static int add_random_curve(double height)
{
    vec3 points[CURVE_POINTS];
    double weights[CURVE_POINTS];
    for (int i = 0; i < CURVE_POINTS; i++)
        for (int k = 0; k < 3; k++)
            points[i].at[k] = k < 2 ? random_between(0.5, 9.5) : random_between(-height, height);
    fill_weights(weights, CURVE_POINTS);
    return add_cubic(points, weights, CURVE_POINTS);
}

/* Hills over the square 0..10. Without weights, x and y follow u and v alike on every such surface. */
static int add_random_hills(double level, bool has_weights)
{
    vec3 points[SIDE * SIDE];
    double weights[SIDE * SIDE];
    for (int i = 0; i < SIDE * SIDE; i++) {
        int row = i / SIDE;
        points[i] = v3(2 * (i % SIDE), 2 * row, level + random_between(-2, 2));
    }
    fill_weights(weights, SIDE * SIDE);
    return add_bicubic(points, has_weights ? weights : NULL, SIDE);
}

static spline_pair pair_of(int first, int second)
{
    spline_pair pair = {.figures = {entity_figure(first), entity_figure(second)}};
    pair.shapes = read_shapes(NULL);
    return pair;
}

static vec3 point_on(const spline_pair *pair, size_t shape, double u, double v)
{
    vec3 point;
    ik_shape_evaluate(pair->shapes, shape, u, v, point.at, NULL, NULL);
    return point;
}

static void sample_curve(const spline_pair *pair, size_t shape, vec3 points[CURVE_SAMPLES + 1])
{
    for (int i = 0; i <= CURVE_SAMPLES; i++)
        points[i] = point_on(pair, shape, (double)i / CURVE_SAMPLES, 0);
}

static double turn_of(vec3 a, vec3 b, vec3 c)
{
    return v3_cross(v3_sub(b, a), v3_sub(c, a)).z;
}

static unsigned count_crossings(const vec3 *a, const vec3 *b)
{
    unsigned count = 0;
    for (int i = 0; i < CURVE_SAMPLES; i++)
        for (int k = a == b ? i + 2 : 0; k < CURVE_SAMPLES; k++)
            count += fabs(a[i].x - b[k].x) < 1 && fabs(a[i].y - b[k].y) < 1 &&
                     turn_of(a[i], a[i + 1], b[k]) * turn_of(a[i], a[i + 1], b[k + 1]) < 0 &&
                     turn_of(b[k], b[k + 1], a[i]) * turn_of(b[k], b[k + 1], a[i + 1]) < 0;
    return count;
}

START_TEST(flat_curves_cross_and_bend_as_their_polygons_do)
{
    for (int round = 0; round < ROUNDS; round++) {
        draft_begin(2, 1);
        int first = add_random_curve(0);
        spline_pair pair = pair_of(first, add_random_curve(0));
        vec3 a[CURVE_SAMPLES + 1], b[CURVE_SAMPLES + 1];
        sample_curve(&pair, 0, a);
        sample_curve(&pair, 1, b);
        const found_list *found = FIND(ik_find_intersections, pair.figures[0], pair.figures[1], NULL);
        ck_assert_uint_eq(found->count, count_crossings(a, b));
        for (const ik_answer *this_answer = found->items; this_answer < found->items + found->count;
             this_answer++)
            ASSERT_POINT(point_on(&pair, 0, this_answer->uv[0][0], 0),
                         point_on(&pair, 1, this_answer->uv[1][0], 0), 1e-8);
        ck_assert_uint_eq(FIND(ik_find_self_intersections, pair.figures[0], NULL)->count,
                          count_crossings(a, a));
        unsigned inflections = 0, level = 0;
        for (int i = 0; i + 3 <= CURVE_SAMPLES; i++)
            inflections += turn_of(a[i], a[i + 1], a[i + 2]) * turn_of(a[i + 1], a[i + 2], a[i + 3]) < 0;
        for (int i = 0; i + 2 <= CURVE_SAMPLES; i++)
            level += (a[i + 1].y - a[i].y) * (a[i + 2].y - a[i + 1].y) < 0;
        ck_assert_uint_eq(FIND(ik_find_curve_features, IK_FEATURE_INFLECTION, pair.figures[0], NULL)->count,
                          inflections);
        ck_assert_uint_eq(
            FIND(ik_find_curve_features, IK_FEATURE_TANGENT, pair.figures[0], v3(1, 0, 0).at)->count, level);
    }
}
END_TEST

START_TEST(no_sample_beats_an_extremum)
{
    enum { STEPS = 30, CURVE_STEP = 4 };
    for (int round = 0; round < ROUNDS; round++) {
        draft_begin(2, 1);
        int path = add_random_curve(1);
        spline_pair pair = pair_of(path, add_random_hills(3.5, true));
        vec3 samples[CURVE_SAMPLES + 1];
        sample_curve(&pair, 0, samples);
        double least = INFINITY, most = 0;
        for (int i = 0; i < (STEPS + 1) * (STEPS + 1); i++) {
            int row = i / (STEPS + 1);
            vec3 point = point_on(&pair, 1, (double)(i % (STEPS + 1)) / STEPS, (double)row / STEPS);
            for (int k = 0; k <= CURVE_SAMPLES; k += CURVE_STEP) {
                least = lesser(v3_distance(point, samples[k]), least);
                most = greater(v3_distance(point, samples[k]), most);
            }
        }
        for (int is_far = 0; is_far < 2; is_far++) {
            const ik_answer *found =
                FIND(ik_find_extrema, is_far ? IK_EXTREMUM_FARTHEST : IK_EXTREMUM_NEAREST, pair.figures[0],
                     pair.figures[1], NULL)
                    ->items;
            ASSERT_NEAR(found->value, is_far ? most + 0.1 : least - 0.1, 0.1 + 1e-9);
            ASSERT_POINT(point_of(found->points[0]), point_on(&pair, 0, found->uv[0][0], 0), 1e-9);
        }
    }
}
END_TEST

START_TEST(a_point_has_a_normal_at_each_turn_of_its_distance)
{
    for (int round = 0; round < ROUNDS; round++) {
        draft_begin(2, 1);
        int path = add_random_curve(3);
        spline_pair pair = pair_of(path, path);
        vec3 samples[CURVE_SAMPLES + 1], point = v3(random_between(0, 10), 5, 1);
        sample_curve(&pair, 0, samples);
        unsigned turns = 0;
        for (int i = 1; i < CURVE_SAMPLES; i++)
            turns += (v3_distance(samples[i], point) - v3_distance(samples[i - 1], point)) *
                         (v3_distance(samples[i + 1], point) - v3_distance(samples[i], point)) <
                     0;
        ck_assert_uint_eq(
            FIND(ik_find_extrema, IK_EXTREMUM_NORMAL, pair.figures[0], point_figure(point), NULL)->count,
            turns);
    }
}
END_TEST

/* The height of shape 1 over a point, by Newton's method on x and y. */
static double height_over(const spline_pair *pair, vec3 point)
{
    vec2 uv = v2(point.x / 10, point.y / 10);
    vec3 at, by[2];
    for (int i = 0; i < 8; i++) {
        ik_shape_evaluate(pair->shapes, 1, uv.u, uv.v, at.at, by[0].at, by[1].at);
        uv = v2(uv.u + (point.x - at.x) / by[0].x, uv.v + (point.y - at.y) / by[1].y);
    }
    return at.z - point.z;
}

START_TEST(a_curve_pierces_hills_where_its_height_changes_sign)
{
    for (int round = 0; round < ROUNDS; round++) {
        draft_begin(2, 1);
        int path = add_random_curve(2);
        spline_pair pair = pair_of(path, add_random_hills(0, false));
        vec3 samples[CURVE_SAMPLES + 1];
        sample_curve(&pair, 0, samples);
        unsigned changes = 0;
        for (int i = 0; i < CURVE_SAMPLES; i++)
            changes += height_over(&pair, samples[i]) * height_over(&pair, samples[i + 1]) < 0;
        const found_list *found = FIND(ik_find_intersections, pair.figures[0], pair.figures[1], NULL);
        ck_assert_uint_eq(found->count, changes);
        for (unsigned i = 0; i < found->count; i++)
            ASSERT_NEAR(height_over(&pair, point_of(found->items[i].points[0])), 0, 1e-8);
    }
}
END_TEST

/* The length of the level line on which the two hills are equally high, triangle by triangle. */
static double sampled_meeting_length(const spline_pair *pair)
{
    static vec3 points[GRID + 1][GRID + 1];
    static double gaps[GRID + 1][GRID + 1];
    for (int i = 0; i <= GRID; i++) {
        for (int k = 0; k <= GRID; k++) {
            points[i][k] = point_on(pair, 0, (double)i / GRID, (double)k / GRID);
            gaps[i][k] = point_on(pair, 1, (double)i / GRID, (double)k / GRID).z - points[i][k].z;
        }
    }
    double length = 0;
    for (int n = 0; n < 2 * GRID * GRID; n++) {
        int i = n / 2 / GRID, k = n / 2 % GRID,
            corners[3][2] = {{i, k}, {i + n % 2, k + 1 - n % 2}, {i + 1, k + 1}}, count = 0;
        vec3 ends[3];
        for (int side = 0; side < 3; side++) {
            const int *a = corners[side], *b = corners[(side + 1) % 3];
            if ((gaps[a[0]][a[1]] > 0) != (gaps[b[0]][b[1]] > 0))
                ends[count++] = v3_lerp(points[a[0]][a[1]], points[b[0]][b[1]],
                                        gaps[a[0]][a[1]] / (gaps[a[0]][a[1]] - gaps[b[0]][b[1]]));
        }
        length += count == 2 ? v3_distance(ends[0], ends[1]) : 0;
    }
    return length;
}

START_TEST(hills_meet_along_their_level_line)
{
    for (int round = 0; round < ROUNDS; round++) {
        draft_begin(2, 1);
        int first = add_random_hills(0, false);
        spline_pair pair = pair_of(first, add_random_hills(0, false));
        const found_list *found = FIND(ik_find_intersections, pair.figures[0], pair.figures[1],
                                       &(ik_query_options){sizeof(ik_query_options), 1e-5});
        ASSERT_FRACTION(found->length, sampled_meeting_length(&pair), 0.01);
        for (unsigned i = 0; i < 10 * found->count; i++) {
            const ik_answer *this_answer = &found->items[i / 10];
            double uv[2][2];
            vec3 point;
            ck_assert_int_eq(ik_answers_evaluate(found->handle, i / 10,
                                                 random_between(this_answer->range[0], this_answer->range[1]),
                                                 point.at, uv),
                             IK_OK);
            ASSERT_NEAR(this_answer->error, 0, 1e-5);
            for (size_t side = 0; side < 2; side++)
                ASSERT_POINT(point_on(&pair, side, uv[side][0], uv[side][1]), point, 1e-5);
        }
    }
}
END_TEST

TEST_MAIN(flat_curves_cross_and_bend_as_their_polygons_do, no_sample_beats_an_extremum,
          a_point_has_a_normal_at_each_turn_of_its_distance,
          a_curve_pierces_hills_where_its_height_changes_sign, hills_meet_along_their_level_line)
