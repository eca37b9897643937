/* From the coarse mesh to the fine one: each triangle becomes four of its own shape, with no search and no
 * flip. Sides that are short, or beside a thin triangle, stay whole. */
#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/tessellate/even/remesher.h"

/* The sine of the least angle of a triangle whose sides are halved, 17 degrees. */
#define HALVED_SINE 0.3
/* A new point that is farther from its side than this fraction of a triangle's height could fold a quarter.
 */
#define MOST_BULGE_FRACTION 0.2
/* In chords: how near to where the normals put it a point must be, for them to be trusted round it. */
#define FORESEEN_CHORDS 0.3
/* A point that asks for less than this fraction of its neighbours' size has that spread. */
#define SUDDEN_SIZE_FRACTION 0.8

/* The fine mesh is given room to grow by a fifth. */
enum { SIDES_PER_TASK = 2048, MARGIN_DIVISOR = 5 };

/* What becomes of a side of the coarse mesh. */
typedef struct halving {
    uint32_t point, wedge; /* in its middle; NONE if it stays whole */
    uint32_t segment;      /* of its second half */
    uint32_t halves[2];    /* in the fine mesh */
} halving;

typedef struct subdivision {
    remesher *r;
    float *heights;    /* by triangle; negative if it is thin, and 0 if it is folded or gone */
    halving *halvings; /* by side */
    index_array sides; /* one of each pair that is to be halved */
    uint32_t first_point;
} subdivision;

static float signed_height(const remesher *r, uint32_t index)
{
    if (r->sides.items[3 * (size_t)index].point == NONE)
        return 0;
    trial_facet f = facet_of(r, 3 * index);
    vec3 area = facet_area(&f);
    double shape = facet_shape(&f);
    float height = shape > 0 ? (float)sqrt(v3_dot(area, area) / longer_sides2(&f).u) : 0;
    return shape < square(HALVED_SINE) ? -height : height;
}

/* A thin triangle gets new points only on chains. */
static double room_beside(const subdivision *s, uint32_t h)
{
    uint32_t twin = s->r->sides.items[h].twin;
    double here = s->heights[h / 3], there = s->heights[(twin == NONE ? h : twin) / 3];
    return MOST_BULGE_FRACTION *
           (s->r->sides.items[h].segment == NONE ? lesser(here, there) : lesser(fabs(here), fabs(there)));
}

static bool is_to_be_halved(const subdivision *s, uint32_t h)
{
    const remesher *r = s->r;
    if (s->heights[h / 3] == 0 || r->sides.items[h].twin < h || room_beside(s, h) <= 0)
        return false;
    const even_point *a = side_start(r, h), *b = side_end(r, h);
    return !(a->is_locked && b->is_locked) &&
           side_length2(r, h) > square(SHORT_SIDE_RATIO * ((double)a->size + b->size));
}

/* Makes room for the new points, wedges and segments. */
static void choose_sides(subdivision *s)
{
    remesher *r = s->r;
    uint32_t wedges = 0, segments = 0;
    for (uint32_t h = 0; h < r->sides.count; h++) {
        if (!is_to_be_halved(s, h))
            continue;
        const even_side *side = &r->sides.items[h];
        halving *plan = &s->halvings[h];
        plan->point = s->first_point + s->sides.count;
        plan->wedge = r->wedges.count + wedges++;
        plan->segment =
            side->segment == NONE ? NONE : 2 * (r->segments.count + segments++) + side->segment % 2;
        s->sides.items[s->sides.count++] = h;
        if (side->twin != NONE)
            s->halvings[side->twin] = (halving){
                plan->point, is_hard_side(r, h) ? r->wedges.count + wedges++ : plan->wedge, .segment = NONE};
    }
    check_triangle_count(r, r->sides.count / 3.0 + 2.0 * s->sides.count);
    size_t margin = ((size_t)r->points.count + s->sides.count) / MARGIN_DIVISOR;
    RESERVE(r->work->scratch, r->points, s->sides.count + margin);
    RESERVE(r->work->scratch, r->wedges, wedges + margin);
    ADD_ITEMS(r->work->scratch, r->points, s->sides.count);
    ADD_ITEMS(r->work->scratch, r->wedges, wedges);
    ADD_ITEMS(r->work->scratch, r->segments, segments);
}

/* Whether the cubic of the normals at the side's ends passes near the point. */
static bool is_foreseen(const remesher *r, uint32_t h, double t, const even_point *point, vec3 normal)
{
    trial_facet f = facet_of(r, h);
    vec3 step = v3_sub(f.points[1]->at, f.points[0]->at);
    double height = v3_dot(normal, v3_sub(point->at, v3_add_scaled(f.points[0]->at, step, t))),
           foreseen =
               t * (1 - t) * lerp(-v3_dot(f.wedges[0]->normal, step), v3_dot(f.wedges[1]->normal, step), t);
    return fabs(height - foreseen) < FORESEEN_CHORDS * point->chord;
}

static bool place_middle(const subdivision *s, uint32_t h, new_point *made)
{
    const remesher *r = s->r;
    const even_point *a = side_start(r, h), *b = side_end(r, h);
    double first = sqrtf(a->size), second = sqrtf(b->size), t = clamp(first / (first + second), 0.4, 0.6),
           room = room_beside(s, h);
    if (!place_on_side(r, h, t, room / 4, made) ||
        v3_distance2(made->point.at, v3_lerp(a->at, b->at, t)) > square(room))
        return false;
    uint32_t twin = r->sides.items[h].twin;
    made->point.is_foreseen =
        is_foreseen(r, h, t, &made->point, made->wedges[0].normal) &&
        (made->count == 1 || is_foreseen(r, twin, 1 - t, &made->point, made->wedges[1].normal));
    float usual = (float)lerp(a->size, b->size, t);
    made->point.is_queued = made->point.size < SUDDEN_SIZE_FRACTION * usual;
    made->point.size = made->point.size < usual ? made->point.size : usual;
    return true;
}

static void place_middles(job *work, void *data, uint32_t first, uint32_t end)
{
    (void)work;
    const subdivision *s = data;
    remesher *r = s->r;
    for (uint32_t i = first; i < end; i++) {
        uint32_t h = s->sides.items[i], twin = r->sides.items[h].twin;
        halving *plan = &s->halvings[h], *other = twin == NONE ? plan : &s->halvings[twin];
        new_point made;
        if (!place_middle(s, h, &made)) {
            r->points.items[plan->point] = (even_point){side_start(r, h)->at, .side = NONE};
            plan->point = other->point = NONE;
            continue;
        }
        r->points.items[plan->point] = made.point;
        r->wedges.items[plan->wedge] = made.wedges[0];
        if (made.count > 1)
            r->wedges.items[other->wedge] = made.wedges[1];
        if (plan->segment == NONE)
            continue;
        chain_segment *rest = &r->segments.items[plan->segment / 2];
        *rest = *segment_of(r, h);
        *segment_end(r, h, 1) = rest->ends[plan->segment % 2] = made.length;
        /* The twin starts on the new segment. */
        if (twin != NONE) {
            other->segment = r->sides.items[twin].segment;
            r->sides.items[twin].segment = plan->segment ^ 1;
        }
    }
}

/* A corner of what is left of a coarse triangle, and the side that leaves it. */
typedef struct outline_corner {
    even_side side;
    uint32_t *place; /* is told where an outer side goes */
} outline_corner;

static void add_side(remesher *r, const outline_corner *corner)
{
    uint32_t h = r->sides.count++;
    r->sides.items[h] = corner->side;
    r->points.items[corner->side.point].side = h;
    if (corner->place)
        *corner->place = h;
    else if (corner->side.twin != NONE)
        r->sides.items[corner->side.twin].twin = h;
}

/* Makes a triangle of the corner `tip` and its neighbours. The one before it then has the new side. */
static void cut_ear(remesher *r, outline_corner *before, const outline_corner *tip,
                    const outline_corner *after)
{
    add_side(r, before);
    add_side(r, tip);
    add_side(r, &(outline_corner){{after->side.point, after->side.wedge, NONE, NONE}, NULL});
    *before = (outline_corner){{before->side.point, before->side.wedge, r->sides.count - 1, NONE}, NULL};
}

static double corner_distance2(const remesher *r, const outline_corner *a, const outline_corner *b)
{
    return v3_distance2(r->points.items[a->side.point].at, r->points.items[b->side.point].at);
}

/* Cuts off the ears with the shortest sides across them. A new point is never the tip of one, or its
 * triangle would have no area. */
static void divide_irregularly(const subdivision *s, outline_corner *outline, uint32_t count)
{
    remesher *r = s->r;
    for (; count > 3; count--) {
        uint32_t best = 0;
        double least = INFINITY;
        for (uint32_t k = 0; k < count; k++) {
            const outline_corner *before = &outline[(k + count - 1) % count],
                                 *after = &outline[(k + 1) % count];
            bool is_before_new = before->side.point >= s->first_point,
                 is_after_new = after->side.point >= s->first_point,
                 is_ear = outline[k].side.point < s->first_point &&
                          (count == 4 ? is_before_new || is_after_new : is_before_new && is_after_new);
            if (is_ear && corner_distance2(r, before, after) < least) {
                least = corner_distance2(r, before, after);
                best = k;
            }
        }
        cut_ear(r, &outline[(best + count - 1) % count], &outline[best], &outline[(best + 1) % count]);
        memmove(&outline[best], &outline[best + 1], (count - best - 1) * sizeof *outline);
    }
    for (int k = 0; k < 3; k++)
        add_side(r, &outline[k]);
}

static void divide_triangle(const subdivision *s, const even_side *coarse, halving *plans)
{
    outline_corner outline[6];
    uint32_t count = 0;
    for (int k = 0; k < 3; k++) {
        outline[count++] =
            (outline_corner){{coarse[k].point, coarse[k].wedge, NONE, coarse[k].segment}, plans[k].halves};
        if (plans[k].point != NONE)
            outline[count++] = (outline_corner){{plans[k].point, plans[k].wedge, NONE, plans[k].segment},
                                                plans[k].halves + 1};
    }
    if (count < COUNT_OF(outline)) {
        divide_irregularly(s, outline, count);
        return;
    }
    for (int k = 0; k < 6; k += 2)
        cut_ear(s->r, &outline[(k + 5) % 6], &outline[k], &outline[k + 1]);
    for (int k = 1; k < 6; k += 2)
        add_side(s->r, &outline[k]);
}

/* Then they need no look. Its new points must show that the surface holds no surprise. */
static bool has_good_quarters(const subdivision *s, const even_side *coarse, const halving *plans)
{
    const remesher *r = s->r;
    trial_facet f;
    for (int k = 0; k < 3; k++) {
        if (plans[k].point == NONE || coarse[k].segment != NONE)
            return false;
        f.points[k] = &r->points.items[coarse[k].point];
        f.wedges[k] = &r->wedges.items[coarse[k].wedge];
        const even_point *middle = &r->points.items[plans[k].point];
        if (!middle->is_foreseen || middle->is_queued || f.wedges[k]->leeway == 0)
            return false;
    }
    return is_well_within_limits(r, &f);
}

static void divide_triangles(const subdivision *s, const even_side *coarse, const uint32_t *witnesses,
                             uint32_t count)
{
    remesher *r = s->r;
    for (uint32_t h = 0; h < count; h += 3) {
        if (coarse[h].point == NONE)
            continue;
        uint32_t first = r->sides.count / 3, parts[4], part_count = 0;
        uint8_t regular_due =
            witnesses[h / 3] == NONE && has_good_quarters(s, &coarse[h], &s->halvings[h]) ? 0 : LOOK_DUE;
        divide_triangle(s, &coarse[h], &s->halvings[h]);
        for (uint32_t i = first; i < r->sides.count / 3; i++) {
            r->first_witnesses.items[parts[part_count++] = i] = NONE;
            r->dues.items[i] = r->sides.count / 3 - first == COUNT_OF(parts) ? regular_due : ALL_DUE;
        }
        r->first_witnesses.count = r->dues.count = r->sides.count / 3;
        if (witnesses[h / 3] != NONE)
            attach_witnesses(r, witnesses[h / 3], parts, part_count);
    }
    for (uint32_t h = 0; h < count; h++) {
        const halving *plan = &s->halvings[h];
        uint32_t last = plan->point != NONE;
        for (uint32_t k = 0; k <= last && coarse[h].point != NONE && coarse[h].twin != NONE; k++)
            r->sides.items[plan->halves[k]].twin = s->halvings[coarse[h].twin].halves[last - k];
    }
}

void subdivide(remesher *r)
{
    arena *scratch = r->work->scratch;
    uint32_t count = r->sides.count;
    subdivision s = {r,
                     NEW_ARRAY(scratch, float, count / 3),
                     NEW_ARRAY(scratch, halving, count),
                     {NEW_ARRAY(scratch, uint32_t, count), 0, count},
                     r->points.count};
    for (uint32_t i = 0; i < count / 3; i++)
        s.heights[i] = signed_height(r, i);
    for (uint32_t h = 0; h < count; h++)
        s.halvings[h].point = NONE;
    choose_sides(&s);
    job_for_stretches(&(job){scratch, scratch, r->work->state}, s.sides.count, SIDES_PER_TASK, place_middles,
                      &s);
    for (uint32_t i = s.first_point; i < r->points.count; i++)
        if (r->points.items[i].is_queued)
            PUSH(scratch, r->lowered, i);
    const even_side *coarse = r->sides.items;
    const uint32_t *witnesses = r->first_witnesses.items;
    size_t room = count / 3 + 2 * (size_t)s.sides.count;
    room += room / MARGIN_DIVISOR;
    r->sides.items = NULL;
    r->sides.count = r->sides.capacity = 0;
    r->first_witnesses = (index_array){0};
    RESERVE(scratch, r->sides, 3 * room);
    RESERVE(scratch, r->first_witnesses, room);
    RESERVE(scratch, r->dues, room);
    r->warm.count = 0;
    divide_triangles(&s, coarse, witnesses, count);
}
