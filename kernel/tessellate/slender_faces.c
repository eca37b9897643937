/* A fillet that is too tight to follow costs a body next to nothing. A wire, a pin or a hole as tight would
 * lose a good part of its section, so there the angle holds however small they are. They differ in that the
 * guide's tight sides go all the way round. */
#include "kernel/math/disjoint_sets.h"
#include "kernel/tessellate/even_faces.h"

/* A side that turns by less than this fraction of the angle runs along a bend, or is noise. */
#define LEAST_TURN_FRACTION 0.3
/* The mean of the normals round a circle is 0, round three quarters of one 0.3, and round a half 0.64. */
#define MOST_RING_MEAN 0.3
#define LEAST_RING_TURN (0.75 * FULL_TURN)
/* The diagonal of the box round a ring, which may be oval or slanted. */
#define RING_RADII 7
/* Of the size that a ring asks for: room for the parts of it that are tighter. */
#define RING_SIZE_FRACTION 0.75

/* Of that, where there would be too many triangles. At the first the angle just holds, and beyond the second
 * the section is as good as a polygon of few sides. */
#define SILENT_COARSENING 1.5
#define MOST_COARSENING 3

/* No ring gets a size below this many shortest edges, or this fraction of the finest bend, under which the
 * guide takes a turn for noise. */
#define LEAST_RING_EDGES 4
#define LEAST_RING_FRACTION 0.02

/* Of a body's volume: if this much lies inside tight bends, they all count, as on a wire of half a circle. */
#define SLENDER_VOLUME_FRACTION 0.1

/* Slender faces may take this many triangles in a piece. */
enum { SLENDER_TRIANGLES = 500000 };

/* Tight sides that hang together. */
typedef struct tight_bend {
    vec3 normals; /* weighted by the turns */
    double turn, length;
} tight_bend;

static double ring_size(const even_limits *limits, double length, double turn)
{
    return size_for_angle(limits->angle, turn / length);
}

/* Zero unless its bend is too tight to be followed. */
static tight_bend bend_of_side(const guide *g, const even_limits *limits, uint32_t h)
{
    vec3 from = widened(g->sides.items[h].normal), to = widened(g->sides.items[side_after(h)].normal);
    double turn = v3_distance(from, to),
           length = v3_distance(guide_corner(g, h), guide_corner(g, side_after(h)));
    bool is_tight = turn > LEAST_TURN_FRACTION * limits->angle && length > 0 &&
                    ring_size(limits, length, turn) < limits->finest_bend;
    return is_tight ? (tight_bend){v3_scale(v3_add(from, to), turn / 2), turn, length} : (tight_bend){0};
}

/* Joins the ends of the tight sides, and lists those. No set grows wider than a ring would be, or a long
 * round edge that winds would face all ways too. */
static index_array join_tight_sides(arena *scratch, const guide *g, const even_limits *limits,
                                    disjoint_sets *sets)
{
    index_array tight = {0};
    box3 *boxes = NEW_ARRAY(scratch, box3, g->points.count);
    for (uint32_t i = 0; i < g->points.count; i++)
        boxes[i] = (box3){g->points.items[i].at, g->points.items[i].at};
    for (uint32_t h = 0; h < g->sides.count; h++) {
        if (guide_face_of(g, h / 3)->is_flat || guide_face_of(g, h / 3)->is_folded)
            continue;
        tight_bend bend = bend_of_side(g, limits, h);
        if (bend.turn == 0)
            continue;
        uint32_t from = sets_find(sets, g->sides.items[h].point),
                 to = sets_find(sets, g->sides.items[side_after(h)].point);
        box3 both = box3_union(boxes[from], boxes[to]);
        if (box3_diagonal(both) * bend.turn > RING_RADII * bend.length)
            continue;
        PUSH(scratch, tight, h);
        sets_unite(sets, from, to, false);
        boxes[sets_find(sets, from)] = both;
    }
    return tight;
}

static vec3 guide_area(const guide *g, uint32_t h)
{
    vec3 a = guide_corner(g, h);
    return v3_scale(
        v3_cross(v3_sub(guide_corner(g, side_after(h)), a), v3_sub(guide_corner(g, side_before(h)), a)), 0.5);
}

/* A sector of a cylinder holds its curved area times half its radius. `tight` is in ascending order. */
static bool is_slender_body(const guide *g, const even_limits *limits, index_array tight)
{
    double sectors = 0, volume = 0;
    vec3 opening = v3(0, 0, 0);
    for (uint32_t i = 0; i < tight.count; i++) {
        uint32_t h = tight.items[i];
        if (i && tight.items[i - 1] / 3 == h / 3)
            continue;
        tight_bend bend = bend_of_side(g, limits, h);
        sectors += v3_length(guide_area(g, h)) * bend.length / bend.turn / 2;
    }
    for (uint32_t h = 0; tight.count && h < g->sides.count; h += 3) {
        vec3 area = guide_area(g, h);
        volume += v3_dot(v3_sub(guide_corner(g, h), guide_corner(g, 0)), area) / 3;
        opening = v3_add(opening, area);
    }
    /* A sheet has no volume to lose: its opening makes the sum depend on where it is measured from. */
    return sectors > SLENDER_VOLUME_FRACTION * fabs(volume) &&
           v3_length(opening) * limits->diagonal < SLENDER_VOLUME_FRACTION * fabs(volume);
}

/* Gives a side of the tightest ring, or NONE. */
static uint32_t follow_rings(arena *scratch, guide *g, const even_limits *limits)
{
    disjoint_sets sets = sets_make(scratch, g->points.count);
    index_array tight = join_tight_sides(scratch, g, limits, &sets);
    const guide_side *sides = g->sides.items;
    tight_bend *bends = NEW_ZEROED(scratch, tight_bend, tight.count ? g->points.count : 0);
    for (const uint32_t *h = tight.items; h < tight.items + tight.count; h++) {
        tight_bend *sum = &bends[sets_find(&sets, sides[*h].point)], part = bend_of_side(g, limits, *h);
        *sum = (tight_bend){v3_add(sum->normals, part.normals), sum->turn + part.turn,
                            sum->length + part.length};
    }
    uint32_t tightest = NONE;
    bool takes_arcs = is_slender_body(g, limits, tight);
    for (const uint32_t *h = tight.items; h < tight.items + tight.count; h++) {
        const tight_bend *sum = &bends[sets_find(&sets, sides[*h].point)];
        guide_face *over = &g->faces.items[g->triangle_faces.items[*h / 3]];
        if (!takes_arcs &&
            (sum->turn < LEAST_RING_TURN || v3_length(sum->normals) > MOST_RING_MEAN * sum->turn))
            continue;
        over->finest_bend =
            lesser(over->finest_bend, RING_SIZE_FRACTION * ring_size(limits, sum->length, sum->turn));
        over->is_slender = true;
        if (tightest == NONE || over->finest_bend < guide_face_of(g, tightest / 3)->finest_bend)
            tightest = *h;
    }
    return tightest;
}

static double count_slender_triangles(const guide *g, double least_size)
{
    double count = 0;
    for (uint32_t h = 0; h < g->sides.count; h += 3) {
        const guide_face *over = guide_face_of(g, h / 3);
        const guide_side *corners = &g->sides.items[h];
        double size = ((double)corners[0].size + corners[1].size + corners[2].size) / 3;
        if (over->is_slender)
            count += v3_length(guide_area(g, h)) /
                     (EQUILATERAL_AREA * square(greater(size, greater(over->finest_bend, least_size))));
    }
    return count;
}

void find_slender_faces(job *work, const even_piece *piece, guide *g)
{
    const even_limits *limits = &piece->limits;
    arena_mark mark = arena_save(work->scratch);
    uint32_t tightest = follow_rings(work->scratch, g, limits);
    job_rewind_scratch(work, mark);
    if (tightest == NONE)
        return;
    const guide_face *narrowest = guide_face_of(g, tightest / 3);
    double wanted = narrowest->finest_bend,
           least = greater(wanted, greater(LEAST_RING_EDGES * limits->min_edge,
                                           LEAST_RING_FRACTION * limits->finest_bend));
    while (least < limits->finest_bend &&
           count_slender_triangles(g, least) > SLENDER_TRIANGLES + limits->likely_triangles)
        least *= M_SQRT2;
    for (guide_face *over = g->faces.items; over < g->faces.items + g->faces.count; over++) {
        over->is_hair = over->is_slender && least >= MOST_COARSENING * over->finest_bend;
        over->is_slender &= !over->is_hair;
        over->finest_bend = over->is_slender ? lesser(greater(over->finest_bend, least), limits->finest_bend)
                                             : greater(over->finest_bend, limits->finest_bend);
        over->is_slight &= !over->is_slender;
    }
    vec3 at = placed_point(piece->owner, guide_corner(g, tightest));
    if (least > SILENT_COARSENING * wanted && !limits->is_uncrossed)
        job_report(
            work, IK_SEVERITY_WARNING, "limit-missed",
            face_source(piece->owner->mesh->body, narrowest->index),
            "the wire, pin or hole at (%g, %g, %g) mm is too slender for triangles of this shape to keep it "
            "round, so it may lose much of its section; an ordinary mesh keeps it",
            at.x, at.y, at.z);
}
