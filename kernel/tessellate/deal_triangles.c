/* Gives the triangles of an even mesh to their faces. */
#include <string.h>

#include "kernel/geometry/point_inversion.h"
#include "kernel/tessellate/even_faces.h"

typedef struct dealer {
    job *work;
    const even_piece *piece;
    const remesher *r;
    bool has_normals, has_parameters;
    point_name *origins; /* by point */
    uint32_t *numbers;   /* by wedge: its latest point in any face */
} dealer;

static point_name *find_origins(arena *scratch, const remesher *r)
{
    point_name *origins = NEW_ARRAY(scratch, point_name, r->points.count);
    for (uint32_t i = 0; i < r->points.count; i++)
        origins[i] = (point_name){NONE, r->points.items[i].vertex};
    for (uint32_t h = 0; h < r->sides.count; h++) {
        uint32_t point = r->sides.items[h].point;
        if (point != NONE && segment_of(r, h) && r->points.items[point].vertex == NONE)
            origins[point].edge =
                guide_chain_spot(r->guide, segment_of(r, h)->chain, *segment_end(r, h, 0)).link->edge;
    }
    return origins;
}

/* The corner's (u,v) and normal on the face, from a seed in the middle of its triangle. */
static oriented_point find_corner(const dealer *d, const guide_face *over, uint32_t h, vec2 *uv)
{
    const remesher *r = d->r;
    trial_facet f = facet_of(r, h);
    oriented_point found = {f.points[0]->at, v3_scale(f.wedges[0]->normal, over->sign)};
    if (over->is_flat)
        found.normal = over->surface->frame.z;
    if (over->is_flat || (!d->has_parameters && over->is_fenced && f.wedges[0]->leeway > 0))
        return found;
    f = facet_of(r, h - h % 3);
    vec2 seed =
        guide_locate(r->guide, f.wedges[0]->home, f.points[0]->at, facet_middle(&f), f.points[0]->chord).uv;
    *uv = surface_nearest_from(over->surface, found.point, seed).uv;
    /* A triangle may reach across a seam, but not across a crease. */
    for (int axis = 0; axis < 2; axis++)
        if (over->surface->period.at[axis] == 0)
            uv->at[axis] = clamp(uv->at[axis], over->bounds.low.at[axis], over->bounds.high.at[axis]);
    surface_point_and_normal(over->surface, *uv, &found.normal);
    return found;
}

/* A face's points while they are found. */
typedef struct face_corners {
    index_array sides; /* one that starts at each */
    ARRAY(float_vector) normals;
    ARRAY(vec2) parameters;
} face_corners;

static inline bool is_corner_of(const dealer *d, const face_corners *found, uint32_t number, uint32_t h)
{
    return number < found->sides.count &&
           d->r->sides.items[found->sides.items[number]].point == d->r->sides.items[h].point;
}

static bool is_across_seam(const guide_face *over, vec2 step)
{
    vec2 period = over->surface->period;
    return (period.u > 0 && fabs(step.u) > period.u / 4) || (period.v > 0 && fabs(step.v) > period.v / 4);
}

/* Corners with one wedge are one point, unless a seam or a blurred normal parts them. */
static uint32_t add_oriented_corner(const dealer *d, const guide_face *over, face_corners *found, uint32_t h)
{
    uint32_t wedge_index = d->r->sides.items[h].wedge, *number = &d->numbers[wedge_index];
    bool is_known = is_corner_of(d, found, *number, h) && d->r->wedges.items[wedge_index].leeway > 0;
    if (is_known && !d->has_parameters)
        return *number;
    vec2 uv = v2(0, 0);
    oriented_point corner = find_corner(d, over, h, &uv);
    if (is_known && !is_across_seam(over, v2_sub(found->parameters.items[*number], uv)))
        return *number;
    PUSH(d->work->scratch, found->normals, narrowed(corner.normal));
    if (d->has_parameters)
        PUSH(d->work->scratch, found->parameters, uv);
    return *number = PUSH(d->work->scratch, found->sides, h);
}

static inline uint32_t add_corner(const dealer *d, const guide_face *over, face_corners *found, uint32_t h)
{
    if (d->has_normals)
        return add_oriented_corner(d, over, found, h);
    uint32_t wedge_index = d->r->sides.items[h].wedge, *number = &d->numbers[wedge_index];
    if (!is_corner_of(d, found, *number, h))
        *number = PUSH(d->work->scratch, found->sides, h);
    return *number;
}

static void keep_points(const dealer *d, const face_corners *found, face_mesh *facets)
{
    arena *keep = d->work->keep;
    facets->point_count = found->sides.count;
    facets->points = NEW_ARRAY(keep, vec3, facets->point_count);
    facets->names = NEW_ARRAY(keep, point_name, facets->point_count);
    facets->origins = d->origins ? NEW_ARRAY(keep, point_name, facets->point_count) : NULL;
    facets->normals = COPY_ARRAY(keep, float_vector, found->normals.items, found->normals.count);
    facets->parameters = COPY_ARRAY(keep, vec2, found->parameters.items, found->parameters.count);
    for (uint32_t i = 0; i < facets->point_count; i++) {
        uint32_t point = d->r->sides.items[found->sides.items[i]].point;
        facets->points[i] = d->r->points.items[point].at;
        facets->names[i] = (point_name){NONE, point};
        if (d->origins)
            facets->origins[i] = d->origins[point];
    }
}

/* It faces the shortest side. */
static vec3 sharpest_corner(const remesher *r, uint32_t index)
{
    uint32_t shortest = 3 * index;
    for (uint32_t h = 3 * index + 1; h < 3 * index + 3; h++)
        shortest = side_length2(r, h) < side_length2(r, shortest) ? h : shortest;
    return side_start(r, side_before(shortest))->at;
}

static void note_verdict(const dealer *d, uint32_t index, face_mesh *facets)
{
    facet_verdict verdict = d->r->verdicts.items[index];
    facets->misses += verdict == FACET_MISSED || verdict == FACET_EXCUSED;
    facets->excused += verdict == FACET_EXCUSED;
    if (verdict != FACET_CORNERED && verdict != FACET_THIN)
        return;
    flawed_triangles *flawed = verdict == FACET_THIN ? &facets->thin : &facets->cornered;
    if (!flawed->count++)
        flawed->place = placed_point(d->piece->owner, sharpest_corner(d->r, index));
}

static void fill_face(const dealer *d, const guide_face *over, uint32_t first, uint32_t count)
{
    arena_mark mark = arena_save(d->work->scratch);
    face_mesh *facets = &d->piece->owner->mesh->faces[over->index];
    face_corners found = {0};
    RESERVE(d->work->scratch, found.sides, count);
    facets->triangles = NEW_ARRAY(d->work->keep, triangle, count);
    facets->triangle_count = count;
    facets->misses = facets->excused = facets->thin.count = facets->cornered.count = 0;
    bool is_reversed = over->sign < 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = d->r->order.items[first + i], *corners = facets->triangles[i].corners;
        note_verdict(d, index, facets);
        corners[0] = add_corner(d, over, &found, 3 * index);
        corners[1 + is_reversed] = add_corner(d, over, &found, 3 * index + 1);
        corners[2 - is_reversed] = add_corner(d, over, &found, 3 * index + 2);
    }
    keep_points(d, &found, facets);
    facets->is_even = true;
    facets->crossings = 0;
    facets->is_pierced = false;
    job_rewind_scratch(d->work, mark);
}

void deal_triangles(job *work, const even_piece *piece, const remesher *r)
{
    arena *scratch = work->scratch;
    const ik_tessellate_options *options = piece->owner->choices->options;
    const guide *g = r->guide;
    dealer d = {
        work,
        piece,
        r,
        options->normals || options->triangle_handler,
        options->triangle_handler,
        options->extras & IK_MESH_POINT_IDS ? find_origins(scratch, r) : NULL,
        memset(NEW_ARRAY(scratch, uint32_t, r->wedges.count), 0xFF, r->wedges.count * sizeof(uint32_t))};
    uint32_t count = r->order.count, *starts = NEW_ZEROED(scratch, uint32_t, (size_t)g->faces.count + 1);
    for (uint32_t i = 0; i < count; i++)
        starts[r->faces[i] + 1]++;
    for (uint32_t i = 0; i < g->faces.count; i++)
        starts[i + 1] += starts[i];
    for (uint32_t i = 0; i < g->faces.count; i++, job_poll(work))
        if (piece->owner->mesh->faces[g->faces.items[i].index].triangle_count)
            fill_face(&d, &g->faces.items[i], starts[i], starts[i + 1] - starts[i]);
}
