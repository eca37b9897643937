/* A lens or bump that is lower than the guide's chord may not show in it. So each facet that the result does
 * not stand on is probed on its exact sheet. A probe that is clear of the layer must be clear of the result.
 * From the probes that come nearest to that, the search climbs away from the faces that hide them. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/query/extrema.h"

/* Of the detail, beyond the body's gaps: how far before its sheet a probe stands, which is half the thinnest
 * lens that is found; and how far from the result it must then lie to count as lost. */
#define PROBE_HEIGHT_FRACTION 5e-4
#define LOST_HEIGHT_FRACTION 0.005

enum { PROBE_CLIMBS = 16, FACET_PARTS = 6 };

typedef struct probe {
    vec2 uv;
    vec3 point, normal; /* the normal leads out of the layer */
    vec3 away;          /* from the nearest point of the body */
    double depth;       /* by how much it is nearer to that than to its own face */
} probe;

typedef struct detail_check {
    const offsetter *o;
    const figure *result; /* null if nothing is left */
    double height;
    index_array hidden; /* facets */
    probe *probes;      /* for each of those */
    bool *may_climb, *is_lost;
} detail_check;

static const sheet *sheet_of_facet(const offsetter *o, uint32_t facet)
{
    return &o->sheets.items[o->facets.items[facet].sheet];
}

static probe probe_at(arena *scratch, const detail_check *check, const sheet *support, vec2 uv, vec3 outward)
{
    oriented_point at = sheet_point(support, uv);
    probe made = {uv, .normal = v3_scale(at.normal, copysign(1, v3_dot(at.normal, outward)))};
    made.point = v3_add_scaled(at.point, made.normal, check->height);
    made.depth = check->o->reach + check->height -
                 distance_from_body(scratch, check->o->ruler, made.point, &made.away);
    return made;
}

static bool is_clear(const detail_check *check, const probe *at)
{
    return at->depth < check->height / 4;
}

static void probe_facet(job *work, void *data, uint32_t index)
{
    const detail_check *check = data;
    const offsetter *o = check->o;
    uint32_t facet = check->hidden.items[index], first = o->guide.triangles.items[facet].corners[0];
    check->probes[index] = probe_at(work->scratch, check, sheet_of_facet(o, facet),
                                    parameters_in_facet(o, facet, triangle_centre(&o->guide, facet)),
                                    v3_sub(guide_point(o, first), o->feet.items[first]));
}

/* Each step would end the depth if that fell evenly (Polyak's step), and is halved until it helps. */
static probe climb(const offsetter *o, const detail_check *check, const sheet *support, probe at)
{
    double longest = o->size;
    for (int i = 0; i < PROBE_CLIMBS && !is_clear(check, &at); i++) {
        vec3 slope = v3_add_scaled(at.away, at.normal, -v3_dot(at.away, at.normal));
        double length = lesser(at.depth / v3_length(slope), longest);
        /* The depth is convex, so no shorter step can end it. */
        if (!(length * v3_length(slope) > at.depth / 8))
            break;
        vec2 uv = sheet_foot(o, support, v3_add_scaled(at.point, v3_unit(slope), length), at.uv);
        probe next = probe_at(o->work->scratch, check, support, uv, at.normal);
        longest = next.depth < at.depth ? o->size : length / 2;
        at = next.depth < at.depth ? next : at;
    }
    return at;
}

static bool is_lost(const offsetter *o, const detail_check *check, vec3 point)
{
    arena *scratch = o->work->scratch;
    double near = check->height + LOST_HEIGHT_FRACTION * o->detail + 2 * (o->gap + o->accuracy);
    if (check->result &&
        (isfinite(nearest_to_point(scratch, check->result, point, near).distance) ||
         figure_encloses(scratch, check->result, point) == (o->request->growth == GROW_INWARD)))
        return false;
    return !is_near_mitre(o, point) && is_on_growing_side(scratch, o->ruler, point);
}

/* The rounding of a neck's rim may show only in a part of one row of its facets. */
static bool search_facet(const offsetter *o, const detail_check *check, uint32_t facet, probe *at)
{
    const vec2 *uv = o->facets.items[facet].uv;
    for (int i = 1; i < FACET_PARTS; i++) {
        for (int k = 0; k < i; k++) {
            vec2 place = v2_lerp(uv[0], v2_lerp(uv[1], uv[2], (k + 0.5) / i), (double)i / FACET_PARTS);
            *at = probe_at(o->work->scratch, check, sheet_of_facet(o, facet), place, at->normal);
            if (is_clear(check, at) && is_lost(o, check, at->point))
                return true;
        }
    }
    return false;
}

static void follow_probe(job *work, void *data, uint32_t index)
{
    const detail_check *check = data;
    offsetter o = *check->o;
    o.work = work;
    probe *at = &check->probes[index];
    uint32_t facet = check->hidden.items[index];
    if (check->may_climb[index])
        *at = climb(&o, check, sheet_of_facet(&o, facet), *at);
    check->is_lost[index] =
        (is_clear(check, at) && is_lost(&o, check, at->point)) ||
        (sheet_of_facet(&o, facet)->kind == SHEET_PIPE && at->depth < LOST_HEIGHT_FRACTION * o.detail &&
         search_facet(&o, check, facet, at));
}

/* Gives by point of the guide the least depth of the facets round it, so far only of those that show. */
static double *list_hidden_facets(detail_check *check, const skin *outside, const network *net)
{
    const offsetter *o = check->o;
    bool *shows = NEW_ZEROED(o->work->scratch, bool, o->facets.count),
         *is_face = NEW_ZEROED(o->work->scratch, bool, net->patch_count);
    for (uint32_t run = 0; run < 2 * net->borders.count; run++)
        is_face[net->borders.items[run / 2].patches[run % 2]] |= !net->borders.items[run / 2].is_collapsed;
    for (uint32_t i = 0; i < outside->mesh.triangles.count; i++) {
        uint32_t origin = outside->mesh.origins.items[i];
        if (origin != NONE && is_face[outside->patches[i]] &&
            outside->facets[i].sheet == o->facets.items[origin].sheet)
            shows[origin] = true;
    }
    double *least = NEW_ARRAY(o->work->scratch, double, o->guide.points.count);
    for (uint32_t i = 0; i < o->guide.points.count; i++)
        least[i] = INFINITY;
    for (uint32_t i = 0; i < o->facets.count; i++) {
        for (int k = 0; k < 3 && shows[i]; k++)
            least[o->guide.triangles.items[i].corners[k]] = -INFINITY;
        if (!shows[i] && o->facets.items[i].sheet != NONE && sheet_of_facet(o, i)->kind < SHEET_WALL)
            PUSH(o->work->scratch, check->hidden, i);
    }
    return least;
}

/* Those that are less deep than all their neighbours, and hidden by a face that looks at them. */
static void choose_climbers(const detail_check *check, double *least)
{
    const triangle *facets = check->o->guide.triangles.items;
    for (uint32_t n = 0; n < 3 * check->hidden.count; n++) {
        double *depth = &least[facets[check->hidden.items[n / 3]].corners[n % 3]];
        *depth = lesser(*depth, check->probes[n / 3].depth);
    }
    for (uint32_t i = 0; i < check->hidden.count; i++) {
        const probe *at = &check->probes[i];
        check->may_climb[i] = v3_dot(at->away, at->normal) < 0;
        for (int k = 0; k < 3; k++)
            check->may_climb[i] &= at->depth <= least[facets[check->hidden.items[i]].corners[k]];
    }
}

flaw find_lost_detail(const offsetter *o, const skin *outside, const network *net, const body *result)
{
    if (!o->has_one_distance || o->request->growth == GROW_WALL)
        return (flaw){0};
    job passing = {o->work->scratch, o->work->scratch, o->work->state};
    detail_check check = {o, .height = PROBE_HEIGHT_FRACTION * o->detail + 2 * o->gap};
    double *least = list_hidden_facets(&check, outside, net);
    uint32_t count = check.hidden.count;
    figure shape = count && result->faces.count ? figure_make(&passing, result) : (figure){0};
    check.result = result->faces.count ? &shape : NULL;
    check.probes = NEW_ARRAY(passing.scratch, probe, count);
    check.may_climb = NEW_ARRAY(passing.scratch, bool, count);
    check.is_lost = NEW_ARRAY(passing.scratch, bool, count);
    job_for_each(o->work, count, probe_facet, &check);
    choose_climbers(&check, least);
    job_for_each(o->work, count, follow_probe, &check);
    for (uint32_t i = 0; i < count; i++)
        if (check.is_lost[i])
            return (flaw){"a piece of the offset is too thin to be built",
                          {face_source(o->body, sheet_of_facet(o, check.hidden.items[i])->use / 2), NOWHERE},
                          check.probes[i].point};
    return (flaw){0};
}
