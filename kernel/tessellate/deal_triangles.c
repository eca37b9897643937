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
        if (segment_of(r, h) && r->points.items[point].vertex == NONE)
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
    if (over->is_flat ||
        (!d->has_parameters && (!d->has_normals || (over->is_fenced && f.wedges[0]->leeway > 0))))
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

static bool is_same_corner(const dealer *d, const face_mesh *facets, uint32_t number, uint32_t h, vec2 uv)
{
    if (number >= facets->point_count || facets->names[number].index != d->r->sides.items[h].point)
        return false;
    vec2 period = facets->chart.surface->period,
         step = d->has_parameters ? v2_sub(facets->parameters[number], uv) : v2(0, 0);
    return !(period.u > 0 && fabs(step.u) > period.u / 4) && !(period.v > 0 && fabs(step.v) > period.v / 4) &&
           !(d->has_normals && d->r->wedges.items[d->r->sides.items[h].wedge].leeway == 0);
}

static uint32_t add_corner(const dealer *d, const guide_face *over, face_mesh *facets, uint32_t h)
{
    const even_side *side = &d->r->sides.items[h];
    uint32_t *number = &d->numbers[side->wedge];
    vec2 uv = v2(0, 0);
    if (!d->has_parameters && is_same_corner(d, facets, *number, h, uv))
        return *number;
    oriented_point corner = find_corner(d, over, h, &uv);
    if (d->has_parameters && is_same_corner(d, facets, *number, h, uv))
        return *number;
    *number = facets->point_count++;
    facets->points[*number] = corner.point;
    facets->names[*number] = (point_name){NONE, side->point};
    facets->origins[*number] = d->origins ? d->origins[side->point] : FACE_POINT;
    if (d->has_normals)
        facets->normals[*number] = narrowed(corner.normal);
    if (d->has_parameters)
        facets->parameters[*number] = uv;
    return *number;
}

static void fill_face(const dealer *d, const guide_face *over, uint32_t first, uint32_t count)
{
    arena *scratch = d->work->scratch, *keep = d->work->keep;
    arena_mark mark = arena_save(scratch);
    face_mesh *facets = &d->piece->owner->mesh->faces[over->index];
    size_t most = 3 * (size_t)count;
    facets->points = NEW_ARRAY(scratch, vec3, most);
    facets->names = NEW_ARRAY(scratch, point_name, most);
    facets->origins = NEW_ARRAY(scratch, point_name, most);
    facets->normals = NEW_ARRAY(scratch, float_vector, most * d->has_normals);
    facets->parameters = NEW_ARRAY(scratch, vec2, most * d->has_parameters);
    facets->triangles = NEW_ARRAY(keep, triangle, count);
    facets->triangle_count = count;
    facets->point_count = facets->misses = facets->excused = 0;
    for (uint32_t i = 0; i < count; i++) {
        facet_verdict verdict = judge_triangle(d->r, first + i);
        facets->misses += verdict != FACET_GOOD;
        facets->excused += verdict == FACET_EXCUSED;
        for (uint32_t k = 0; k < 3; k++)
            facets->triangles[i].corners[over->sign < 0 ? (3 - k) % 3 : k] =
                add_corner(d, over, facets, 3 * (first + i) + k);
    }
    most = facets->point_count;
    facets->points = COPY_ARRAY(keep, vec3, facets->points, most);
    facets->names = COPY_ARRAY(keep, point_name, facets->names, most);
    facets->origins = COPY_ARRAY(keep, point_name, facets->origins, most);
    facets->normals = COPY_ARRAY(keep, float_vector, facets->normals, most * d->has_normals);
    facets->parameters = COPY_ARRAY(keep, vec2, facets->parameters, most * d->has_parameters);
    facets->is_even = true;
    facets->least_height = d->r->least_height;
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
    uint32_t count = r->sides.count / 3, *starts = NEW_ZEROED(scratch, uint32_t, (size_t)g->faces.count + 1);
    for (uint32_t i = 0; i < count; i++)
        starts[r->faces[i] + 1]++;
    for (uint32_t i = 0; i < g->faces.count; i++)
        starts[i + 1] += starts[i];
    for (uint32_t i = 0; i < g->faces.count; i++, job_poll(work))
        if (piece->owner->mesh->faces[g->faces.items[i].index].triangle_count)
            fill_face(&d, &g->faces.items[i], starts[i], starts[i + 1] - starts[i]);
}
