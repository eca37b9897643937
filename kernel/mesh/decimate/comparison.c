/* A sample is settled once any triangle is near enough, and those that settled the last samples mostly are.
 * So the tree is searched only where they fail. */
#include "kernel/mesh/decimate/comparison.h"

#include <string.h>

#include "kernel/base/parallel.h"

/* A triangle is sampled at its centre and on a lattice with up to this many steps to a side. */
enum { MOST_LATTICE_STEPS = 6 };
enum { RECENT_TRIANGLES = 4, PILOT_STRIDE = 61 };

typedef struct sampler {
    const indexed_soup *to;
    uint32_t recent[RECENT_TRIANGLES]; /* the latest first; ends at NONE */
    double enough;
    bool raises_enough; /* to the greatest distance so far */
    /* Of the triangle at hand. */
    far_sample farthest;
    cover used;
    int used_count;
} sampler;

static sampler sampler_make(const indexed_soup *to, double enough, bool raises_enough)
{
    sampler made = {to, .enough = enough, .raises_enough = raises_enough};
    memset(made.recent, UINT8_MAX, sizeof made.recent);
    return made;
}

static double distance2_from(const soup *mesh, uint32_t index, vec3 point)
{
    return triangle_distance2(corner_point(mesh, index, 0), corner_point(mesh, index, 1),
                              corner_point(mesh, index, 2), point);
}

/* Puts it first among the recent ones, in exchange for that at `place`. */
static void use_triangle(sampler *s, uint32_t index, int place)
{
    for (; place; place--)
        s->recent[place] = s->recent[place - 1];
    s->recent[0] = index;
    uint32_t origin = s->to->mesh->origins.items[index];
    for (int k = 0; k < s->used_count && k < COVER_TRIANGLES; k++)
        if (s->used.triangles[k] == origin)
            return;
    if (s->used_count++ < COVER_TRIANGLES)
        s->used.triangles[s->used_count - 1] = origin;
}

static void take_sample(sampler *s, vec3 point)
{
    double reach2 = INFINITY;
    for (int k = 0; k < RECENT_TRIANGLES && s->recent[k] != NONE; k++) {
        reach2 = lesser(reach2, distance2_from(s->to->mesh, s->recent[k], point));
        if (reach2 <= square(s->enough)) {
            use_triangle(s, s->recent[k], k);
            return;
        }
    }
    nearest_triangle nearest = find_near_triangle(s->to, point, sqrt(reach2), s->enough);
    if (nearest.index != NONE)
        use_triangle(s, nearest.index, RECENT_TRIANGLES - 1);
    if (nearest.distance > greater(s->enough, s->farthest.distance))
        s->farthest = (far_sample){point, nearest.distance};
    if (s->raises_enough)
        s->enough = greater(s->enough, nearest.distance);
}

/* By the latest triangle. Distance from a triangle is convex, so the corners decide. */
static bool is_covered(const sampler *s, const vec3 corners[3])
{
    for (int k = 0; k < 3; k++)
        if (s->recent[0] == NONE || distance2_from(s->to->mesh, s->recent[0], corners[k]) > square(s->enough))
            return false;
    return true;
}

static int lattice_steps(const collapse_task *task, const soup *mesh, uint32_t index)
{
    double limit = move_limit(task, mesh->triangles.items[index].corners[0]);
    return (int)clamp(ceil(2 * triangle_length(mesh, index) / limit), 1, MOST_LATTICE_STEPS);
}

/* All of the lattice but the corners. */
static void sample_between(sampler *s, const vec3 corners[3], int steps)
{
    vec3 u = v3_scale(v3_sub(corners[1], corners[0]), 1.0 / steps),
         v = v3_scale(v3_sub(corners[2], corners[0]), 1.0 / steps);
    for (int i = 0; i < steps; i++)
        for (int k = !i; k <= steps - i && k < steps; k++)
            take_sample(s, v3_add_scaled(v3_add_scaled(corners[0], u, i), v, k));
}

/* Of its corners, only those that `owners` gives to it, unless that is null. */
static void sample_triangle(sampler *s, const collapse_task *task, const soup *mesh, uint32_t index,
                            const uint32_t *owners)
{
    const vec3 corners[] = {corner_point(mesh, index, 0), corner_point(mesh, index, 1),
                            corner_point(mesh, index, 2)};
    s->farthest.distance = 0;
    s->used_count = 0;
    take_sample(s, v3_scale(v3_add(v3_add(corners[0], corners[1]), corners[2]), 1.0 / 3));
    int steps = lattice_steps(task, mesh, index);
    if (steps > 1 && is_covered(s, corners))
        return;
    for (int k = 0; k < 3; k++)
        if (!owners || owners[mesh->triangles.items[index].corners[k]] == index)
            take_sample(s, corners[k]);
    sample_between(s, corners, steps);
}

static void compare_range(job *work, void *data, uint32_t first, uint32_t end)
{
    (void)work;
    const comparison *c = data;
    sampler s = sampler_make(c->to, 0, false);
    for (uint32_t n = first; n < end; n++) {
        uint32_t index = c->triangles.items[n];
        s.enough = move_limit(c->task, c->from->triangles.items[index].corners[0]);
        sample_triangle(&s, c->task, c->from, index, NULL);
        c->farthest[n] = s.farthest;
        int known = s.farthest.distance == 0 && s.used_count <= COVER_TRIANGLES ? s.used_count : 0;
        for (int k = 0; c->covers && k < COVER_TRIANGLES; k++)
            c->covers[index].triangles[k] = k < known ? s.used.triangles[k] : NONE;
    }
}

void run_comparison(job *work, comparison *c)
{
    c->farthest = NEW_ARRAY(work->scratch, far_sample, c->triangles.count);
    job_for_ranges(work, c->triangles.count, compare_range, c);
}

typedef struct distance_search {
    const collapse_task *task;
    const indexed_soup *from, *to;
    uint32_t *owners; /* by point: a triangle that has it */
    uint32_t stride;
    double known;
    double *greatest; /* by range */
} distance_search;

static void search_range(job *work, void *data, uint32_t first, uint32_t end)
{
    (void)work;
    const distance_search *d = data;
    sampler s = sampler_make(d->to, d->known, true);
    for (uint32_t n = first; n < end; n++)
        sample_triangle(&s, d->task, d->from->mesh, d->from->tree.order[(size_t)n * d->stride], d->owners);
    d->greatest[first / RANGE_ITEMS] = s.enough;
}

/* Over every so many triangles; at least `known`. */
static double search_distance(job *work, distance_search d)
{
    const soup *mesh = d.from->mesh;
    arena_mark mark = arena_save(work->scratch);
    uint32_t count = mesh->triangles.count / d.stride;
    d.greatest = NEW_ARRAY(work->scratch, double, range_count(count));
    d.owners = d.stride == 1 ? NEW_ARRAY(work->scratch, uint32_t, mesh->points.count) : NULL;
    for (uint32_t side = 0; d.owners && side < 3 * mesh->triangles.count; side++)
        d.owners[side_corner(mesh, side, 0)] = side / 3;
    job_for_ranges(work, count, search_range, &d);
    for (uint32_t i = 0; i < range_count(count); i++)
        d.known = greater(d.known, d.greatest[i]);
    arena_rewind(work->scratch, mark);
    return d.known;
}

/* A few triangles go first: the greater the distance that is known, the sooner a sample is settled. */
double greatest_distance(job *work, const collapse_task *task, const indexed_soup *a, const indexed_soup *b)
{
    double known = 0;
    for (int pass = 0; pass < 4; pass++)
        known =
            search_distance(work, (distance_search){task, pass % 2 ? a : b, pass % 2 ? b : a,
                                                    .stride = pass < 2 ? PILOT_STRIDE : 1, .known = known});
    return known;
}
