/* From a mesh to a B-rep. Flat regions grow from the largest triangles. The topology is the mesh's own, so
 * nothing needs sewing: a straight run of sides between two regions is one edge. */
#include <string.h>

#include "igeskit/construct.h"
#include "kernel/math/tolerances.h"
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/triangulate/triangulation.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/model.h"

/* Radians. Two sides that turn by more have a vertex between them, however short they are. */
#define STRAIGHT_TURN 1e-3

typedef struct flat_region {
    vec3 area, moment; /* the sums of its triangles' area vectors, and of their centres by area */
    double weight;
    index_array rim; /* its sides that have no twin in it */
    uint32_t colour;
} flat_region;

typedef struct faceting {
    job *work;
    soup mesh;
    const uint32_t *colours;
    double tolerance;
    uint32_t *twins, *edge_of;       /* by side */
    uint32_t *region_of;             /* by triangle */
    uint32_t *rim_count, *vertex_of; /* by point */
    bool *is_traced;                 /* by side */
    ARRAY(flat_region) regions;
    editor edit;
    coedge_plan_array boundary; /* of the face at hand */
} faceting;

typedef struct seed {
    double size;
    uint32_t triangle;
} seed;

static void find_twins(faceting *f)
{
    edge_table edges = soup_edges(f->work->scratch, &f->mesh, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        if (edge_use_count(&edges, i) == 2 && !edge_balance(&f->mesh, &edges, i)) {
            f->twins[sides[0]] = sides[1];
            f->twins[sides[1]] = sides[0];
        }
    }
}

static bool fits_region(const faceting *f, const flat_region *region, uint32_t index)
{
    vec3 normal = v3_unit(region->area), centre = v3_scale(region->moment, 1 / region->weight);
    for (uint32_t k = 0; k < 3; k++)
        if (fabs(v3_dot(v3_sub(corner_point(&f->mesh, index, k), centre), normal)) > f->tolerance)
            return false;
    return v3_dot(area_vector(&f->mesh, index), normal) >= 0 &&
           (!f->colours || f->colours[index] == region->colour);
}

static void take_triangle(faceting *f, flat_region *region, uint32_t index, index_array *members)
{
    vec3 area = area_vector(&f->mesh, index);
    f->region_of[index] = f->regions.count;
    region->area = v3_add(region->area, area);
    for (uint32_t k = 0; k < 3; k++) {
        region->moment = v3_add_scaled(region->moment, corner_point(&f->mesh, index, k), v3_length(area));
        region->weight += v3_length(area);
    }
    PUSH(f->work->scratch, *members, index);
}

static int compare_seeds(const void *first, const void *second)
{
    const seed *a = first, *b = second;
    return a->size != b->size ? COMPARE(b->size, a->size) : COMPARE(a->triangle, b->triangle);
}

static void grow_regions(faceting *f)
{
    uint32_t count = f->mesh.triangles.count;
    seed *seeds = NEW_ARRAY(f->work->scratch, seed, count);
    index_array members = {0};
    for (uint32_t i = 0; i < count; i++)
        seeds[i] = (seed){v3_length(area_vector(&f->mesh, i)), i};
    sort_items(seeds, count, sizeof *seeds, compare_seeds);
    for (uint32_t n = 0; n < count && seeds[n].size > 0; n++) {
        if (f->region_of[seeds[n].triangle] != NONE)
            continue;
        flat_region region = {.colour = f->colours ? f->colours[seeds[n].triangle] : 0};
        members.count = 0;
        take_triangle(f, &region, seeds[n].triangle, &members);
        for (uint32_t i = 0; i < 3 * members.count; i++) {
            uint32_t twin = f->twins[3 * members.items[i / 3] + i % 3];
            if (twin != NONE && f->region_of[twin / 3] == NONE && fits_region(f, &region, twin / 3))
                take_triangle(f, &region, twin / 3, &members);
        }
        for (uint32_t i = 0; i < 3 * members.count; i++) {
            uint32_t side = 3 * members.items[i / 3] + i % 3, twin = f->twins[side];
            if (twin != NONE && f->region_of[twin / 3] == f->regions.count)
                continue;
            PUSH(f->work->scratch, region.rim, side);
            for (uint32_t end = 0; end < 2; end++)
                f->rim_count[side_corner(&f->mesh, side, end)] += twin == NONE ? 2 : 1;
        }
        PUSH(f->work->scratch, f->regions, region);
    }
}

static uint32_t next_on_rim(const faceting *f, uint32_t side)
{
    uint32_t next = next_edge(side);
    while (f->twins[next] != NONE && f->region_of[f->twins[next] / 3] == f->region_of[side / 3])
        next = next_edge(f->twins[next]);
    return next;
}

static bool has_vertex(const faceting *f, uint32_t side)
{
    return f->vertex_of[side_corner(&f->mesh, side, 0)] != NONE;
}

static void add_vertex(faceting *f, uint32_t side)
{
    if (!has_vertex(f, side))
        f->vertex_of[side_corner(&f->mesh, side, 0)] =
            editor_add_vertex(&f->edit, (vertex){.point = side_point(&f->mesh, side, 0)});
}

static uint32_t last_of_run(const faceting *f, uint32_t side)
{
    while (!has_vertex(f, next_on_rim(f, side)))
        side = next_on_rim(f, side);
    return side;
}

/* Each side counts once from each of its regions, so two edges that meet count 4. */
static bool is_corner(const faceting *f, uint32_t side, uint32_t next)
{
    vec3 middle = side_point(&f->mesh, next, 0);
    return f->rim_count[side_corner(&f->mesh, next, 0)] != 4 ||
           v3_angle(v3_sub(middle, side_point(&f->mesh, side, 0)),
                    v3_sub(side_point(&f->mesh, next, 1), middle)) > STRAIGHT_TURN;
}

/* A run that bends away from its chord, as a finely meshed circle does, keeps all its points. */
static void check_run(faceting *f, uint32_t side)
{
    vec3 from = side_point(&f->mesh, side, 0), to = side_point(&f->mesh, last_of_run(f, side), 1);
    bool is_bent = false;
    for (uint32_t at = next_on_rim(f, side); !has_vertex(f, at); at = next_on_rim(f, at))
        is_bent |= segment_distance2(from, to, side_point(&f->mesh, at, 0)) > square(f->tolerance);
    for (uint32_t at = next_on_rim(f, side); is_bent && !has_vertex(f, at); at = next_on_rim(f, at))
        add_vertex(f, at);
}

static void place_vertices(faceting *f)
{
    index_array loops = {0};
    bool *is_seen = NEW_ZEROED(f->work->scratch, bool, 3 * (size_t)f->mesh.triangles.count);
    for (const flat_region *region = f->regions.items; region < f->regions.items + f->regions.count;
         region++) {
        for (uint32_t i = 0; i < region->rim.count; i++) {
            uint32_t start = region->rim.items[i];
            if (is_seen[start])
                continue;
            for (uint32_t at = start; !is_seen[at]; at = next_on_rim(f, at)) {
                is_seen[at] = true;
                if (is_corner(f, at, next_on_rim(f, at)))
                    add_vertex(f, start = next_on_rim(f, at));
            }
            add_vertex(f, start);
            PUSH(f->work->scratch, loops, start);
        }
    }
    for (uint32_t i = 0; i < loops.count; i++) {
        uint32_t at = loops.items[i];
        do {
            check_run(f, at);
            at = next_on_rim(f, last_of_run(f, at));
        } while (at != loops.items[i]);
    }
}

/* Gives the first side of the next run. */
static uint32_t plan_coedge(faceting *f, uint32_t side, bool begins_loop, const transform *to_plane,
                            box2 *bounds)
{
    arena *keep = f->work->keep;
    uint32_t last = last_of_run(f, side), index = f->twins[last] == NONE ? NONE : f->edge_of[f->twins[last]];
    uint32_t ends[] = {f->vertex_of[side_corner(&f->mesh, side, 0)],
                       f->vertex_of[side_corner(&f->mesh, last, 1)]};
    vec3 points[] = {side_point(&f->mesh, side, 0), side_point(&f->mesh, last, 1)};
    bool reversed = index != NONE;
    if (!reversed)
        index = f->edge_of[side] =
            editor_add_edge(&f->edit, (edge){curve_whole(curve_line(keep, points[0], points[1])),
                                             .vertices = {ends[0], ends[1]}});
    trim path = {.curve = f->edit.body.edges.items[index].span.curve,
                 .samples = NEW_ARRAY(keep, trim_sample, 2),
                 .count = 2};
    for (int end = 0; end < 2; end++) {
        vec3 local = transform_point(to_plane, points[end]);
        path.samples[end] = (trim_sample){end != reversed, v2(local.x, local.y), points[end]};
        path.deviation = greater(path.deviation, fabs(local.z));
        *bounds = box2_with(*bounds, path.samples[end].uv);
    }
    PUSH(f->work->scratch, f->boundary, (coedge_plan){path, index, reversed, begins_loop});
    return next_on_rim(f, last);
}

static void add_face(faceting *f, const flat_region *region, const attributes *origin)
{
    arena *keep = f->work->keep, *scratch = f->work->scratch;
    transform frame =
                  transform_frame(v3_scale(region->moment, 1 / region->weight), region->area, v3(0, 0, 0)),
              to_plane = transform_inverse(&frame);
    index_array starts = {0};
    double largest = -INFINITY;
    for (uint32_t i = 0; i < region->rim.count; i++) {
        uint32_t start = region->rim.items[i];
        if (f->is_traced[start] || !has_vertex(f, start))
            continue;
        double area = 0;
        for (uint32_t at = start; !f->is_traced[at]; at = next_on_rim(f, at)) {
            f->is_traced[at] = true;
            area += v3_dot(v3_cross(v3_sub(side_point(&f->mesh, at, 0), frame.origin),
                                    v3_sub(side_point(&f->mesh, at, 1), frame.origin)),
                           frame.z);
        }
        PUSH(scratch, starts, start);
        if (area > largest) {
            LAST(starts) = starts.items[0];
            starts.items[0] = start;
            largest = area;
        }
    }
    face result = {.surface = surface_plane(keep, &frame), .bounds = box2_empty(), .attributes = origin};
    f->boundary.count = 0;
    for (uint32_t i = 0; i < starts.count; i++) {
        uint32_t side = starts.items[i];
        do
            side = plan_coedge(f, side, side == starts.items[i], &to_plane, &result.bounds);
        while (side != starts.items[i]);
    }
    if (starts.count)
        editor_add_face(&f->edit, result, f->boundary);
}

static uint32_t *none_of(arena *memory, size_t count)
{
    return memset(NEW_ARRAY(memory, uint32_t, count), UINT8_MAX, count * sizeof(uint32_t));
}

static attributes coloured(uint32_t packed)
{
    vec3 rgb = unpacked_colour(packed);
    return (attributes){.colour = {(float)rgb.x, (float)rgb.y, (float)rgb.z, packed != 0}};
}

static void add_faceted_part(job *work, const mesh_body *source, double tolerance, part *result)
{
    arena *scratch = work->scratch;
    mesh_sources sources;
    const ik_mesh alone = {.bodies = {(mesh_body *)source, 1, 1}};
    soup mesh = gather_bodies(work, (const ik_mesh *[]){&alone}, 1, &sources);
    size_t sides = 3 * (size_t)mesh.triangles.count;
    faceting f = {work,
                  mesh,
                  source->shape->colours,
                  tolerance > 0 ? tolerance : COINCIDENT_FRACTION * box_reach(soup_box(&mesh)),
                  none_of(scratch, sides),
                  none_of(scratch, sides),
                  none_of(scratch, mesh.triangles.count),
                  NEW_ZEROED(scratch, uint32_t, mesh.points.count),
                  none_of(scratch, mesh.points.count),
                  .is_traced = NEW_ZEROED(scratch, bool, sides),
                  .edit = editor_begin(work, NULL)};
    find_twins(&f);
    grow_regions(&f);
    place_vertices(&f);
    for (uint32_t i = 0; i < f.regions.count; i++) {
        attributes origin = coloured(f.regions.items[i].colour ? f.regions.items[i].colour : source->colour);
        add_face(&f, &f.regions.items[i], COPY_ARRAY(work->keep, attributes, &origin, 1));
    }
    result->body = editor_finish(&f.edit);
    result->attributes = coloured(source->colour);
    result->attributes.name =
        *source->name ? arena_copy_text(work->keep, source->name, strlen(source->name)) : NULL;
}

typedef struct faceting_request {
    const ik_mesh *mesh;
    double tolerance;
} faceting_request;

static void fill_model(job *work, ik_model *model, const void *data)
{
    const faceting_request *asked = data;
    if (!asked->mesh || !(asked->tolerance >= 0))
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                 "there is no mesh, or the tolerance is negative");
    if (!asked->mesh->bodies.count)
        job_fail(work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE, "the mesh has no triangles");
    for (uint32_t i = 0; i < asked->mesh->bodies.count; i++) {
        const mesh_body *source = &asked->mesh->bodies.items[i];
        arena_mark mark = arena_save(work->scratch);
        add_faceted_part(work, source, asked->tolerance,
                         model_add_placed_part(work->keep, model, !source->shape->open_edges));
        arena_rewind(work->scratch, mark);
    }
}

ik_status ik_model_from_mesh(const ik_context *context, const ik_mesh *mesh, double tolerance,
                             ik_model **model)
{
    return model_build(context, fill_model, &(faceting_request){mesh, tolerance}, model);
}
