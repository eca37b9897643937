/* Corners of triangles that continue each other smoothly form a group, which has one offset point. A vertex
 * whose groups give too thin a wall gets a stricter idea of smooth, until each
 * prism there stands on its own. Faces that two of the solids share cancel at the end. */
#include "kernel/mesh/repair/thicken_slab.h"

#include "kernel/math/tolerances.h"
#include "kernel/mesh/boolean/part_edges.h"
#include "kernel/mesh/repair/paraboloid.h"

/* Of the depth: the least and most that a skin may be off. */
#define FINEST_SLAB_ERROR 2e-3
#define COARSEST_SLAB_ERROR 0.05
/* A prism whose top is less than this fraction of its base is about to turn over. */
#define LEAST_TOP_FRACTION 0.01

/* Triangles at a rim that are this many times as wide as the next are a flat beside a bend, and no part of
 * it. */
#define FLAT_RING_RATIO 3.0

/* A clipped prism goes a little past its centre of curvature, so that it leaves no gap there. */
#define FOCAL_OVERSHOOT 1.02

enum {
    STRICTEST_LEVEL = 4,
    LEVEL_RATIO = 4,
    MOST_GROUPING_ROUNDS = 24,
    CUBES_ROUND_CUBE = 27,
    WIDEST_FAN = 6,
    ROOM_PER_ITEM = 3
};

/* One side of the sheet, which faces that way. */
typedef struct slab_side {
    job *work;
    soup sheet;
    const vec3 *normals;
    const uint32_t *mates; /* by side: the one that runs back along it, or NONE */
    double depth, error, widest_turn;
    bool clips_folds;

    bool *is_folded;  /* by triangle: its prism is clipped */
    bool *is_mitred;  /* by point */
    uint8_t *levels;  /* by point */
    uint32_t *groups; /* by corner, which is numbered as the side that starts there */
    vec3 *directions; /* by group */
    uint32_t group_count, first_point;
    slab *result;
    soup *slab;
    index_array *foci; /* by point of the slab, up to the last top: the one that takes its place */
    key_table arcs;    /* by two offset points */
    index_array inner; /* for each arc, its first inner point */
} slab_side;

static uint32_t previous_side(uint32_t side)
{
    return next_side(next_side(side));
}

static uint32_t *find_mates(arena *memory, const soup *sheet)
{
    edge_table edges = soup_edges(memory, sheet, NULL);
    uint32_t *mates = NEW_ARRAY(memory, uint32_t, 3 * (size_t)sheet->triangles.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i), count = edge_use_count(&edges, i);
        for (uint32_t k = 0; k < count; k++)
            mates[sides[k]] = count == 2 && !edge_balance(sheet, &edges, i) ? sides[!k] : NONE;
    }
    return mates;
}

static double corner_angle(const soup *sheet, uint32_t corner)
{
    vec3 at = side_point(sheet, corner, 0);
    return v3_angle(v3_sub(side_point(sheet, corner, 1), at), v3_sub(side_point(sheet, corner, 2), at));
}

static bool is_hollow(const slab_side *s, uint32_t side)
{
    return v3_dot(v3_cross(s->normals[side / 3], s->normals[s->mates[side] / 3]),
                  v3_sub(side_point(&s->sheet, side, 1), side_point(&s->sheet, side, 0))) < 0;
}

/* Prisms that are to be clipped must share their sides, so the facets of a coarse tube count as smooth. A
 * mitre is the true offset of a hollow edge. */
static void find_mitred_points(slab_side *s)
{
    s->is_mitred = NEW_ZEROED(s->work->scratch, bool, s->sheet.points.count);
    for (uint32_t side = 0; s->clips_folds && side < 3 * s->sheet.triangles.count; side++)
        if (s->mates[side] != NONE && is_hollow(s, side) &&
            v3_angle(s->normals[side / 3], s->normals[s->mates[side] / 3]) > s->widest_turn / 2)
            s->is_mitred[side_corner(&s->sheet, side, 0)] = true;
}

/* The angle between facets whose corner lies this fraction of the depth off its arc. */
static double turn_for_error(double error)
{
    return 2 * acos(1 - error);
}

/* The corners of a group, as far as they are near one of them. */
static void add_fan(const slab_side *s, arena *memory, uint32_t first, index_array *corners)
{
    PUSH(memory, *corners, first);
    for (int way = 0; way < 2; way++) {
        uint32_t corner = first;
        for (int i = 0; i < WIDEST_FAN; i++) {
            uint32_t mate = s->mates[way ? corner : previous_side(corner)];
            corner = way && mate != NONE ? next_side(mate) : mate;
            if (corner == NONE || s->groups[corner] != s->groups[first] || corner == first)
                break;
            PUSH(memory, *corners, corner);
        }
    }
}

static double farthest_along(vec3 origin, vec3 way, const vec3 *points, uint32_t count)
{
    double farthest = 0;
    for (uint32_t i = 0; i < count; i++)
        farthest = greater(farthest, fabs(v3_dot(v3_sub(points[i], origin), way)));
    return farthest;
}

/* The triangles at a rim all lie on one side of it, so their mean normal is that of a place further in. The
 * normal on the rim itself is that of a paraboloid through the points of two rings of triangles. */
static vec3 rim_normal(const slab_side *s, arena *memory, uint32_t corner, vec3 mean)
{
    index_array near = {0};
    add_fan(s, memory, corner, &near);
    uint32_t first_ring = near.count;
    for (uint32_t i = 0; i < first_ring; i++) {
        add_fan(s, memory, next_side(near.items[i]), &near);
        add_fan(s, memory, previous_side(near.items[i]), &near);
    }
    vec3 *points = NEW_ARRAY(memory, vec3, 2 * (size_t)near.count);
    for (uint32_t i = 0; i < 2 * near.count; i++)
        points[i] = side_point(&s->sheet, near.items[i / 2], 1 + i % 2);
    vec3 origin = side_point(&s->sheet, corner, 0),
         fitted = paraboloid_normal(memory, origin, mean, points, 2 * near.count),
         lean = v3_sub(fitted, mean);
    double first_width = farthest_along(origin, lean, points, 2 * first_ring),
           second_width = farthest_along(origin, lean, points, 2 * near.count) - first_width;
    bool is_flat = first_width > FLAT_RING_RATIO * second_width;
    return !is_flat && v3_angle(fitted, mean) <= turn_for_error(COARSEST_SLAB_ERROR) / 2 ? fitted : mean;
}

static void square_rims(slab_side *s, arena *memory)
{
    for (uint32_t side = 0; side < 3 * s->sheet.triangles.count; side++) {
        for (int end = 0; end < 2 && s->mates[side] == NONE; end++) {
            uint32_t corner = end ? next_side(side) : side;
            vec3 *direction = &s->directions[s->groups[corner]], mean = v3_unit(*direction);
            arena_mark mark = arena_save(memory);
            vec3 normal = rim_normal(s, memory, corner, mean);
            arena_rewind(memory, mark);
            if (v3_dot(normal, mean) > 0)
                *direction = v3_scale(normal, v3_length(*direction) / v3_dot(normal, mean));
        }
    }
}

static void group_corners(slab_side *s, arena *memory, const double *angles)
{
    uint32_t count = 3 * s->sheet.triangles.count;
    disjoint_sets corners = sets_make(memory, count);
    double cosines[2][STRICTEST_LEVEL + 1];
    for (int level = 0; level <= STRICTEST_LEVEL; level++) {
        cosines[0][level] = cos(s->widest_turn / pow(LEVEL_RATIO, level));
        cosines[1][level] = cos(turn_for_error(COARSEST_SLAB_ERROR) / pow(LEVEL_RATIO, level));
    }
    for (uint32_t side = 0; side < count; side++) {
        uint32_t mate = s->mates[side], point = side_corner(&s->sheet, side, 0);
        if (mate != NONE && s->is_folded[side / 3] == s->is_folded[mate / 3] &&
            v3_dot(s->normals[side / 3], s->normals[mate / 3]) >=
                cosines[s->is_mitred[point] && is_hollow(s, side)][s->levels[point]])
            sets_unite(&corners, side, next_side(mate), false);
    }
    s->group_count = sets_number(memory, &corners, &s->groups);
    s->directions = NEW_ZEROED(memory, vec3, s->group_count);
    double *weights = NEW_ZEROED(memory, double, s->group_count);
    for (uint32_t corner = 0; corner < count; corner++) {
        vec3 *sum = &s->directions[s->groups[corner]];
        *sum = v3_add_scaled(*sum, s->normals[corner / 3], angles[corner]);
        weights[s->groups[corner]] += angles[corner];
    }
    /* So long that its mean height over the triangles is 1, which at a crease is the mitre. */
    for (uint32_t i = 0; i < s->group_count; i++) {
        double length2 = v3_dot(s->directions[i], s->directions[i]);
        s->directions[i] = v3_scale(s->directions[i], length2 > 0 ? weights[i] / length2 : 0);
    }
    square_rims(s, memory);
}

static vec3 offset_corner(const slab_side *s, uint32_t corner)
{
    return v3_add_scaled(side_point(&s->sheet, corner, 0), s->directions[s->groups[corner]], s->depth);
}

/* The area of a prism's section at the fraction t of the depth is c + b t + a t^2, doubled. */
typedef struct section_area {
    double a, b, c;
} section_area;

static section_area prism_sections(const slab_side *s, uint32_t index)
{
    vec3 sides[2], spreads[2], normal = s->normals[index];
    for (uint32_t k = 0; k < 2; k++) {
        sides[k] = v3_sub(corner_point(&s->sheet, index, k + 1), corner_point(&s->sheet, index, 0));
        spreads[k] =
            v3_sub(v3_sub(offset_corner(s, 3 * index + k + 1), offset_corner(s, 3 * index)), sides[k]);
    }
    return (section_area){
        v3_dot(v3_cross(spreads[0], spreads[1]), normal),
        v3_dot(v3_add(v3_cross(sides[0], spreads[1]), v3_cross(spreads[0], sides[1])), normal),
        v3_dot(v3_cross(sides[0], sides[1]), normal)};
}

/* In a dome it turns over twice, so its top looks sound but its section has passed a minimum. */
static bool turns_over(const slab_side *s, uint32_t index)
{
    section_area area = prism_sections(s, index);
    return area.a + area.b + area.c < LEAST_TOP_FRACTION * area.c ||
           (area.b < -2 * area.c && area.b > -2 * area.a);
}

/* False if no vertex needs to be stricter, or can be. */
static bool raise_levels(slab_side *s, arena *memory)
{
    bool *is_raised = NEW_ZEROED(memory, bool, s->sheet.points.count), has_raised = false;
    for (uint32_t i = 0; i < s->sheet.triangles.count; i++) {
        if (s->clips_folds && !s->is_folded[i] && turns_over(s, i))
            has_raised = s->is_folded[i] = true;
        for (uint32_t corner = 3 * i; corner < 3 * i + 3; corner++) {
            vec3 direction = s->directions[s->groups[corner]];
            uint32_t point = side_corner(&s->sheet, corner, 0);
            double error = s->is_mitred[point] ? COARSEST_SLAB_ERROR : s->error;
            is_raised[point] |=
                v3_dot(direction, s->normals[i]) < 1 - error || v3_length(direction) > 1 + 2 * error;
        }
    }
    for (uint32_t i = 0; i < s->sheet.points.count; i++) {
        is_raised[i] &= s->levels[i] < STRICTEST_LEVEL;
        s->levels[i] = (uint8_t)(s->levels[i] + is_raised[i]);
        has_raised |= is_raised[i];
    }
    return has_raised;
}

static void settle_groups(slab_side *s)
{
    arena *scratch = s->work->scratch;
    double *angles = NEW_ARRAY(scratch, double, 3 * (size_t)s->sheet.triangles.count);
    for (uint32_t corner = 0; corner < 3 * s->sheet.triangles.count; corner++)
        angles[corner] = corner_angle(&s->sheet, corner) + ROUNDING_FRACTION;
    s->is_folded = NEW_ZEROED(scratch, bool, s->sheet.triangles.count);
    s->levels = NEW_ZEROED(scratch, uint8_t, s->sheet.points.count);
    for (int round = 0;; round++) {
        arena_mark mark = arena_save(scratch);
        job_poll(s->work);
        group_corners(s, scratch, angles);
        if (round == MOST_GROUPING_ROUNDS || !raise_levels(s, scratch))
            return;
        job_rewind_scratch(s->work, mark);
    }
}

/* The fraction of the depth at which the top of a prism has no area: the first root of a quadratic. */
static double focal_fraction(const slab_side *s, uint32_t index)
{
    section_area area = prism_sections(s, index);
    double root = 2 * area.c / (sqrt(greater(area.b * area.b - 4 * area.a * area.c, 0)) - area.b);
    return root > 0 ? lesser(root, 1) : 1;
}

/* A point beyond the centre of curvature is nearer to some other part of the sheet, whose wall holds it. */
static void clip_folds(slab_side *s)
{
    double *fractions = NEW_ZEROED(s->work->scratch, double, s->group_count);
    for (uint32_t corner = 0; corner < 3 * s->sheet.triangles.count; corner++)
        if (s->is_folded[corner / 3])
            fractions[s->groups[corner]] =
                greater(FOCAL_OVERSHOOT * focal_fraction(s, corner / 3), fractions[s->groups[corner]]);
    for (uint32_t i = 0; i < s->group_count; i++)
        if (fractions[i] > 0 && fractions[i] < 1)
            s->directions[i] = v3_scale(s->directions[i], fractions[i]);
}

static uint32_t top_of(const slab_side *s, uint32_t corner)
{
    return s->first_point + s->groups[corner];
}

static uint64_t cube_beside(vec3 point, double side, int neighbour)
{
    uint64_t key = 0;
    for (int axis = 0; axis < 3; axis++, neighbour /= 3)
        key = hash_mix(key, (uint64_t)((int64_t)floor(point.at[axis] / side) + (neighbour + 1) % 3 - 1));
    return key;
}

/* Clipped prisms crowd round their centres of curvature, where each would cross all the others. So tops that
 * lie close there become one focus. Those on the rim come first, so that it stays square. */
static void gather_foci(slab_side *s)
{
    arena *scratch = s->work->scratch;
    const vec3 *points = s->slab->points.items;
    double side = COARSEST_SLAB_ERROR * s->depth;
    key_table cubes = {0};
    index_array foci = {0}; /* by cube */
    bool *is_placed = NEW_ZEROED(scratch, bool, s->group_count);
    for (uint32_t n = 0, count = 3 * s->sheet.triangles.count; n < 2 * count; n++) {
        uint32_t corner = n % count, top = top_of(s, corner), focus = NONE;
        if (!s->is_folded[corner / 3] || is_placed[s->groups[corner]] ||
            (n < count && s->mates[corner] != NONE))
            continue;
        is_placed[s->groups[corner]] = true;
        for (int k = 0; k < CUBES_ROUND_CUBE && focus == NONE; k++) {
            uint32_t cube = key_table_find(&cubes, cube_beside(points[top], side, k));
            focus = cube != NONE && v3_distance(points[foci.items[cube]], points[top]) <= side
                        ? foci.items[cube]
                        : NONE;
        }
        if (focus != NONE)
            s->foci->items[top] = focus;
        else if (key_table_add(scratch, &cubes, cube_beside(points[top], side, 0)) == foci.count)
            PUSH(scratch, foci, top);
    }
}

/* Whether its top is a triangle still. */
static bool keeps_top(const slab_side *s, uint32_t index)
{
    const uint32_t *foci = s->foci->items;
    return !is_collapsed((triangle){
        {foci[top_of(s, 3 * index)], foci[top_of(s, 3 * index + 1)], foci[top_of(s, 3 * index + 2)]}});
}

static void add_facet(slab_side *s, uint32_t a, uint32_t b, uint32_t c, uint32_t origin)
{
    if (!is_collapsed((triangle){{a, b, c}}))
        soup_add(s->work->scratch, s->slab, (triangle){{a, b, c}}, origin);
}

/* The side of a prism, from the edge up to two offset points. Seen from behind it has the same diagonal. */
static void add_wall(slab_side *s, uint32_t from, uint32_t to, const uint32_t tops[2], uint32_t origin)
{
    add_facet(s, from, to, tops[from < to], origin);
    add_facet(s, from < to ? from : to, tops[1], tops[0], origin);
}

/* The points on the way from one offset point of a vertex to another, both included; the same both ways. */
static index_array arc_between(slab_side *s, uint32_t vertex, uint32_t from, uint32_t to)
{
    arena *scratch = s->work->scratch;
    uint32_t low = from < to ? from : to, high = from ^ to ^ low;
    vec3 centre = s->slab->points.items[vertex];
    vec3 a = v3_sub(s->slab->points.items[low], centre), b = v3_sub(s->slab->points.items[high], centre);
    double angle = v3_angle(a, b);
    uint32_t steps = from == to ? 0 : (uint32_t)greater(ceil(angle / s->widest_turn), 1);
    uint32_t number = key_table_add(scratch, &s->arcs, pair_key(low, high));
    if (number == s->inner.count) {
        PUSH(scratch, s->inner, s->slab->points.count);
        vec3 x = v3_unit(a), y = v3_unit(v3_cross(v3_cross(a, b), a));
        for (uint32_t i = 1; i < steps; i++)
            PUSH(scratch, s->slab->points,
                 v3_add_scaled(v3_add_scaled(centre, x, s->depth * cos(angle * i / steps)), y,
                               s->depth * sin(angle * i / steps)));
    }
    index_array arc = {0};
    for (uint32_t i = 0; i <= steps; i++)
        PUSH(scratch, arc,
             !i           ? from
             : i == steps ? to
                          : s->inner.items[number] + (from == low ? i : steps - i) - 1);
    return arc;
}

/* The triangles between two rows of points that run the same way, the second on the left of the first. */
static void add_band(slab_side *s, index_array right, index_array left, uint32_t origin)
{
    for (uint32_t i = 0, k = 0; i + 1 < right.count || k + 1 < left.count;) {
        bool takes_right =
            k + 1 == left.count ||
            (i + 1 < right.count && (2 * i + 1) * (left.count - 1) < (2 * k + 1) * (right.count - 1));
        add_facet(s, right.items[i], takes_right ? right.items[i + 1] : left.items[k + 1], left.items[k],
                  origin);
        *(takes_right ? &i : &k) += 1;
    }
}

static index_array one_point(slab_side *s, uint32_t point)
{
    return (index_array){COPY_ARRAY(s->work->scratch, uint32_t, &point, 1), 1, 1};
}

/* Whether the prisms on the two sides of an edge part, rather than overlap. */
static bool opens(const slab_side *s, uint32_t side)
{
    uint32_t mate = s->mates[side];
    vec3 along = v3_sub(side_point(&s->sheet, side, 1), side_point(&s->sheet, side, 0));
    const vec3 *at = s->directions;
    return v3_dot(v3_cross(at[s->groups[side]], at[s->groups[next_side(mate)]]), along) > 0 ||
           v3_dot(v3_cross(at[s->groups[next_side(side)]], at[s->groups[mate]]), along) > 0;
}

static void add_edge_solids(slab_side *s, uint32_t side)
{
    uint32_t mate = s->mates[side], origin = 2 * s->sheet.origins.items[side / 3];
    uint32_t from = side_corner(&s->sheet, side, 0), to = side_corner(&s->sheet, side, 1);
    const uint32_t tops[] = {top_of(s, side), top_of(s, next_side(side))};
    if (mate != NONE && tops[0] == top_of(s, next_side(mate)) && tops[1] == top_of(s, mate))
        return;
    if (mate == NONE || !opens(s, side < mate ? side : mate)) {
        add_wall(s, from, to, tops, origin);
    } else if (side < mate) {
        index_array start = arc_between(s, from, tops[0], top_of(s, next_side(mate)));
        index_array end = arc_between(s, to, tops[1], top_of(s, mate));
        add_band(s, start, end, origin + 1);
        add_band(s, one_point(s, from), start, origin);
        add_band(s, end, one_point(s, to), origin);
    }
}

/* Fills the cone between the offset points round a vertex: a spherical wedge from their mean direction to
 * each step that goes counter-clockwise round it. */
static void add_vertex_cone(slab_side *s, uint32_t first_corner, bool *is_done)
{
    arena *scratch = s->work->scratch;
    uint32_t vertex = side_corner(&s->sheet, first_corner, 0), corner = first_corner,
             origin = 2 * s->sheet.origins.items[corner / 3];
    index_array ring = {0};
    vec3 centre = s->slab->points.items[vertex], sum = v3(0, 0, 0);
    for (; corner != NONE && !is_done[corner]; corner = s->mates[previous_side(corner)]) {
        uint32_t next = s->mates[previous_side(corner)];
        is_done[corner] = true;
        if (next != NONE && s->groups[next] != s->groups[corner])
            PUSH(scratch, ring, top_of(s, corner));
    }
    if (corner != first_corner || ring.count < 3)
        return;
    for (uint32_t i = 0; i < ring.count; i++) {
        vec3 a = v3_unit(v3_sub(s->slab->points.items[ring.items[i]], centre)),
             b = v3_unit(v3_sub(s->slab->points.items[ring.items[(i + 1) % ring.count]], centre));
        sum = v3_add_scaled(sum, v3_add(a, b), v3_distance(a, b));
    }
    vec3 axis = v3_unit(sum);
    uint32_t apex = PUSH(scratch, s->slab->points, v3_add_scaled(centre, axis, s->depth));
    for (uint32_t i = 0; i < ring.count; i++) {
        uint32_t from = ring.items[i], to = ring.items[(i + 1) % ring.count];
        if (v3_dot(v3_cross(v3_sub(s->slab->points.items[from], centre),
                            v3_sub(s->slab->points.items[to], centre)),
                   axis) <= 0)
            continue;
        index_array rim = arc_between(s, vertex, from, to), spoke = arc_between(s, vertex, from, apex);
        add_band(s, one_point(s, vertex), rim, origin);
        add_band(s, spoke, one_point(s, vertex), origin);
        for (uint32_t k = 1; k < rim.count; k++) {
            index_array next = arc_between(s, vertex, rim.items[k], apex);
            add_band(s, next, spoke, origin + 1);
            spoke = next;
        }
        add_band(s, one_point(s, vertex), spoke, origin);
    }
}

static void add_slab_side(slab_side *s)
{
    arena *scratch = s->work->scratch;
    uint32_t count = s->sheet.triangles.count;
    vec3 *normals = NEW_ARRAY(scratch, vec3, count);
    for (uint32_t i = 0; i < count; i++)
        normals[i] = v3_unit(area_vector(&s->sheet, i));
    s->normals = normals;
    s->mates = find_mates(scratch, &s->sheet);
    find_mitred_points(s);
    settle_groups(s);
    clip_folds(s);
    s->first_point = s->slab->points.count;
    ADD_ITEMS(scratch, s->slab->points, s->group_count);

    for (uint32_t corner = 0; corner < 3 * count; corner++)
        s->slab->points.items[top_of(s, corner)] = offset_corner(s, corner);
    for (uint32_t point = s->foci->count; point < s->slab->points.count; point++)
        PUSH(scratch, *s->foci, point);
    if (s->clips_folds)
        gather_foci(s);
    for (uint32_t i = 0; i < count; i++) {
        soup_add(scratch, s->slab, (triangle){{top_of(s, 3 * i), top_of(s, 3 * i + 1), top_of(s, 3 * i + 2)}},
                 2 * s->sheet.origins.items[i] + 1);
        if (turns_over(s, i)) {
            s->result->has_folds = true;
            s->result->crowding[side_corner(&s->sheet, 3 * i, 0)] += keeps_top(s, i);
        }
    }
    bool *is_done = NEW_ZEROED(scratch, bool, 3 * (size_t)count);
    for (uint32_t side = 0; side < 3 * count; side++) {
        uint32_t before = s->slab->triangles.count;
        add_edge_solids(s, side);

        if (!is_done[side])
            add_vertex_cone(s, side, is_done);
        /* The rim is one smooth skin, unless its prisms fold. */
        if (s->mates[side] != NONE || (turns_over(s, side / 3) && keeps_top(s, side / 3)))
            s->result->crowding[side_corner(&s->sheet, side, 0)] += s->slab->triangles.count - before;
    }
}

static void move_to_foci(soup *mesh, index_array foci)
{
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++) {
        uint32_t *point = &mesh->triangles.items[side / 3].corners[side % 3];
        *point = *point < foci.count ? foci.items[*point] : *point;
    }
    soup_drop_collapsed(mesh);
}

slab make_slab(job *work, const soup *sheet, slab_sizes sizes)
{
    arena *scratch = work->scratch;
    slab result = {.mesh.points = sheet->points,
                   .crowding = NEW_ZEROED(scratch, uint32_t, sheet->points.count)};
    /* The tables that make a slab are several times its size. If it fits in this room, they go. */
    soup room = soup_with_room(scratch, ROOM_PER_ITEM * (size_t)sheet->points.count,
                               ROOM_PER_ITEM * (size_t)sheet->triangles.count);
    arena_mark mark = arena_save(scratch);
    KEEP_ARRAY(scratch, result.mesh.points);
    index_array foci = {0};
    for (int behind = 0; behind < 2; behind++) {
        slab_side s = {.work = work,
                       .sheet = *sheet,
                       .depth = sizes.depths[behind],
                       .clips_folds = sizes.clips_folds,
                       .result = &result,
                       .slab = &result.mesh,
                       .foci = &foci};
        KEEP_ARRAY(scratch, s.sheet.triangles);
        for (uint32_t i = 0; behind && i < sheet->triangles.count; i++)
            s.sheet.triangles.items[i] = triangle_turned(sheet->triangles.items[i]);
        for (uint32_t i = 0; s.depth == 0 && i < sheet->triangles.count; i++)
            soup_add(scratch, &result.mesh, s.sheet.triangles.items[i], 2 * sheet->origins.items[i]);
        if (s.depth == 0)
            continue;
        s.error = clamp(sizes.chord / s.depth, FINEST_SLAB_ERROR, COARSEST_SLAB_ERROR);
        s.widest_turn = turn_for_error(s.error);
        add_slab_side(&s);
    }
    if (sizes.clips_folds)
        move_to_foci(&result.mesh, foci);
    bool *is_marked = NEW_ARRAY(scratch, bool, result.mesh.points.count);
    for (uint32_t i = 0; i < result.mesh.points.count; i++)
        is_marked[i] = true;
    cancel_opposites(scratch, &result.mesh, is_marked);
    soup_compact(scratch, &result.mesh);
    assert(soup_is_closed(&result.mesh));
    if (result.mesh.points.count <= room.points.capacity &&
        result.mesh.triangles.count <= room.triangles.capacity) {
        soup_append(scratch, &room, &result.mesh);
        result.mesh = room;
        job_rewind_scratch(work, mark);
    }
    return result;
}
