#include "kernel/topology/append.h"

#include "kernel/base/hash.h"

#include <string.h>

#include "kernel/geometry/copy.h"

/* What was shared stays shared, by a hash table of the things copied so far. */
typedef struct copier {
    arena *memory;
    const transform *map;
    bool is_deep, is_moved;
    arena *scratch;
    key_table *originals;
    const void **copies; /* with room for all */
} copier;

static const void **look_up(const copier *c, const void *original)
{
    return &c->copies[key_table_add(c->scratch, c->originals, (uintptr_t)original)];
}

static const surface *carry_surface(const copier *c, const surface *support)
{
    if (!c->is_deep && !c->is_moved)
        return support;
    const void **slot = look_up(c, support);
    if (!*slot)
        *slot =
            c->is_deep ? surface_copy(c->memory, support) : surface_transformed(c->memory, support, c->map);
    return *slot;
}

static const curve *carry_curve(const copier *c, const curve *path)
{
    if (!path || !(c->is_deep || c->is_moved))
        return path;
    const void **slot = look_up(c, path);
    if (!*slot && path->kind == CURVE_ON_SURFACE) {
        curve *copy = COPY_ARRAY(c->memory, curve, path, 1);
        copy->on_surface.support = carry_surface(c, path->on_surface.support);
        if (c->is_deep)
            copy->on_surface.parameters = curve_copy(c->memory, path->on_surface.parameters);
        *slot = copy;
    }
    if (!*slot)
        *slot = c->is_deep ? curve_copy(c->memory, path) : curve_transformed(c->memory, path, c->map);
    return *slot;
}

attributes attributes_copy(arena *memory, const attributes *source)
{
    attributes copy = *source;
    copy.name = copy.name ? arena_copy_text(memory, copy.name, strlen(copy.name)) : NULL;
    copy.label = copy.label ? arena_copy_text(memory, copy.label, strlen(copy.label)) : NULL;
    return copy;
}

static const attributes *carry_attributes(const copier *c, const attributes *origin)
{
    if (!origin || !c->is_deep)
        return origin;
    const void **slot = look_up(c, origin);
    if (!*slot) {
        attributes copy = attributes_copy(c->memory, origin);
        *slot = COPY_ARRAY(c->memory, attributes, &copy, 1);
    }
    return *slot;
}

static uint32_t shifted(uint32_t index, uint32_t shift)
{
    return index == NONE ? NONE : index + shift;
}

static void append_coedges(const copier *c, body *target, const body *source, const body *before)
{
    uint32_t first = before->coedges.count;
    double scale = transform_largest_scale(c->map);
    RESERVE(c->memory, target->coedges, source->coedges.count);
    for (uint32_t i = 0; i < source->coedges.count; i++) {
        coedge use = source->coedges.items[i];
        trim *path = &use.trim;
        path->curve = carry_curve(c, path->curve);
        path->deviation *= scale;
        if (c->is_deep || c->is_moved)
            path->samples = COPY_ARRAY(c->memory, trim_sample, path->samples, path->count);
        for (uint32_t k = 0; k < path->count && c->is_moved; k++)
            path->samples[k].point = transform_point(c->map, path->samples[k].point);
        PUSH(c->memory, target->coedges,
             (coedge){*path, use.edge + before->edges.count, use.loop + before->loops.count, use.next + first,
                      use.previous + first, use.radial + first, use.reversed});
    }
    /* A mirror reverses the order round each edge. */
    for (uint32_t i = 0; i < source->coedges.count && transform_determinant(c->map) < 0; i++)
        target->coedges.items[first + source->coedges.items[i].radial].radial = first + i;
}

static void append_faces(const copier *c, body *target, const body *source, const body *before)
{
    bool is_mirrored = transform_determinant(c->map) < 0;
    for (const loop *this_loop = source->loops.items; this_loop < source->loops.items + source->loops.count;
         this_loop++)
        PUSH(c->memory, target->loops,
             (loop){this_loop->face + before->faces.count, this_loop->coedge + before->coedges.count,
                    this_loop->is_outer});
    for (const face *this_face = source->faces.items; this_face < source->faces.items + source->faces.count;
         this_face++) {
        face moved = *this_face;
        moved.surface = carry_surface(c, this_face->surface);
        moved.first_loop += before->loops.count;
        moved.reversed ^= is_mirrored;
        moved.attributes = carry_attributes(c, this_face->attributes);
        for (int side = 0; side < 2; side++)
            moved.shells[side] = shifted(this_face->shells[side ^ is_mirrored], before->shells.count);
        PUSH(c->memory, target->faces, moved);
    }
    uint32_t shift = before->regions.count ? before->regions.count - 1 : 0;
    for (uint32_t i = before->regions.count > 0; i < source->regions.count; i++)
        PUSH(c->memory, target->regions, source->regions.items[i]);
    for (const shell *this_shell = source->shells.items;
         this_shell < source->shells.items + source->shells.count; this_shell++)
        PUSH(c->memory, target->shells,
             (shell){this_shell->region ? this_shell->region + shift : 0, this_shell->is_closed,
                     this_shell->is_outer});
}

static void append(job *work, body *target, const body *source, const transform *map, bool is_deep)
{
    size_t most = !is_deep && transform_is_identity(map)
                      ? 0
                      : 2 * ((size_t)source->coedges.count + source->edges.count + source->faces.count) +
                            source->vertices.count;
    key_table originals = {0};
    copier c = {work->keep,
                map,
                is_deep,
                !transform_is_identity(map),
                work->scratch,
                &originals,
                NEW_ZEROED(work->scratch, const void *, most)};
    body before = *target;
    double scale = transform_largest_scale(map);
    for (const vertex *this_vertex = source->vertices.items;
         this_vertex < source->vertices.items + source->vertices.count; this_vertex++)
        PUSH(c.memory, target->vertices,
             (vertex){transform_point(map, this_vertex->point), this_vertex->tolerance * scale,
                      carry_attributes(&c, this_vertex->attributes), this_vertex->identity});
    for (const edge *this_edge = source->edges.items; this_edge < source->edges.items + source->edges.count;
         this_edge++)
        PUSH(c.memory, target->edges,
             (edge){{carry_curve(&c, this_edge->span.curve), this_edge->span.from, this_edge->span.to},
                    {this_edge->vertices[0] + before.vertices.count,
                     this_edge->vertices[1] + before.vertices.count},
                    shifted(this_edge->coedge, before.coedges.count),
                    this_edge->tolerance * scale,
                    carry_attributes(&c, this_edge->attributes),
                    this_edge->identity});
    append_coedges(&c, target, source, &before);
    append_faces(&c, target, source, &before);
}

void body_append(job *work, body *target, const body *source, const transform *map)
{
    append(work, target, source, map, false);
}

body body_copy(job *work, const body *source)
{
    body copy = {0};
    transform unmoved = transform_identity();
    append(work, &copy, source, &unmoved, true);
    for (topology_kind kind = 0; kind < TOPOLOGY_KINDS; kind++) {
        for (uint32_t i = 0; i < counts_of(&copy).at[kind]; i++) {
            arena_mark mark = arena_save(work->scratch);
            *body_identity(&copy, kind, i) =
                identity_copy(work->keep, work->scratch, *body_identity(&copy, kind, i));
            job_rewind_scratch(work, mark);
        }
    }
    return copy;
}

body body_as_source(arena *memory, const body *original, uint32_t operand)
{
    body copy = *original;
    KEEP_ARRAY(memory, copy.vertices);
    KEEP_ARRAY(memory, copy.edges);
    KEEP_ARRAY(memory, copy.faces);
    for (topology_kind kind = 0; kind < TOPOLOGY_KINDS; kind++)
        for (uint32_t i = 0; i < counts_of(&copy).at[kind]; i++)
            *body_identity(&copy, kind, i) =
                identity_as_source(memory, *body_identity(&copy, kind, i), kind, operand);
    return copy;
}
