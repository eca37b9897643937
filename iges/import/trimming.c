/* The loops of trimmed (144, 142), bounded (143, 141) and planar (108, 402 form 9) faces. */
#include "iges/import/plan.h"

typedef struct trimmer {
    reader *in;
    const support *on;
    arena *memory;
    loose_face *face;
} trimmer;

static bool add_space_curve(const trimmer *t, loose_loop *ring, const iges_entity *parent, size_t parameter,
                            const transform *map, bool reversed)
{
    const curve *path = read_curve_at(t->in, parent, parameter, map);
    if (path)
        PUSH(t->memory, ring->in_space,
             (loose_edge){reversed ? span_reversed(curve_whole(path)) : curve_whole(path), 0});
    return path;
}

static bool add_parameter_curve(const trimmer *t, loose_loop *ring, const iges_entity *parent,
                                size_t parameter)
{
    const curve *path = read_curve_at(t->in, parent, parameter, &t->on->to_parameters);
    if (path)
        PUSH(t->memory, ring->in_parameters, curve_whole(path));
    return path;
}

/* A loop needs one of its two accounts to be whole. */
static bool finish_loop(const trimmer *t, const iges_entity *entity, loose_loop ring, bool space_failed,
                        bool parameters_failed)
{
    if (space_failed)
        ring.in_space.count = 0;
    if (parameters_failed)
        ring.in_parameters.count = 0;
    if (!ring.in_space.count && !ring.in_parameters.count)
        return !space_failed && !parameters_failed &&
               reader_fail(t->in, entity, "missing-part", "it has no curve that can be used on its surface");
    if (space_failed || parameters_failed)
        reader_report(t->in, IK_SEVERITY_WARNING, entity,
                      space_failed ? "the parameter curve is used alone" : "the 3D curve is used alone");
    PUSH(t->memory, t->face->loops, ring);
    return true;
}

static bool add_curve_on_surface(const trimmer *t, const iges_entity *entity, const transform *map,
                                 bool is_outer)
{
    loose_loop ring = {.is_outer = is_outer};
    bool parameters_failed =
        t->on->has_parameters && entity_integer(entity, 3) && !add_parameter_curve(t, &ring, entity, 3);
    bool space_failed = entity_integer(entity, 4) && !add_space_curve(t, &ring, entity, 4, map, false);
    return finish_loop(t, entity, ring, space_failed, parameters_failed);
}

static bool add_boundary(const trimmer *t, const iges_entity *entity, const transform *map, bool is_outer)
{
    enum { REVERSED_SENSE = 2 };
    loose_loop ring = {.is_outer = is_outer};
    bool space_failed = false, parameters_failed = false, has_parameters = t->on->has_parameters;
    size_t at = 5;
    for (int32_t i = 0; i < entity_integer(entity, 4) && at <= entity->count; i++) {
        space_failed |=
            !add_space_curve(t, &ring, entity, at, map, entity_integer(entity, at + 1) == REVERSED_SENSE);
        size_t count = (size_t)entity_integer(entity, at + 2);
        has_parameters &= count > 0;
        for (size_t k = 0; has_parameters && !parameters_failed && k < count; k++)
            parameters_failed = !add_parameter_curve(t, &ring, entity, at + 3 + k);
        at += 3 + count;
    }
    if (!has_parameters)
        ring.in_parameters.count = 0;
    return finish_loop(t, entity, ring, space_failed, parameters_failed);
}

/* The loop that a parameter points at: a 141, a 142, or any closed curve in space. */
static bool add_loop(const trimmer *t, const iges_entity *parent, size_t parameter, const transform *outer,
                     bool is_outer)
{
    const iges_entity *entity = reader_follow(t->in, parent, parameter, "boundary");
    transform map;
    if (!entity || !reader_locate(t->in, entity, outer, &map))
        return false;
    if (entity->type == 141)
        return add_boundary(t, entity, &map, is_outer);
    if (entity->type == 142)
        return add_curve_on_surface(t, entity, &map, is_outer);
    loose_loop ring = {.is_outer = is_outer};
    return add_space_curve(t, &ring, parent, parameter, outer, false) &&
           finish_loop(t, entity, ring, false, false);
}

static bool add_loops(const trimmer *t, const iges_entity *entity, size_t first, int32_t count,
                      const transform *map)
{
    for (int32_t i = 0; i < count; i++)
        if (!add_loop(t, entity, first + (size_t)i, map, false))
            return false;
    return true;
}

/* The edge of a surface itself: a plane's bounding curve, or any other's range. */
static bool add_own_edge(const trimmer *t, const iges_entity *entity, const transform *outer, bool is_outer)
{
    transform map;
    if (entity->type == 108 && entity_integer(entity, 5))
        return reader_locate(t->in, entity, outer, &map) && add_loop(t, entity, 5, &map, is_outer);
    box2 range = t->on->surface->range;
    t->face->bounded_by_range = true;
    return (is_outer && isfinite(box2_extent(range, 0) + box2_extent(range, 1))) ||
           reader_fail(t->in, entity, "unbounded-surface", "nothing bounds it");
}

static bool trim_144(const trimmer *t, const iges_entity *entity, const transform *map)
{
    /* Writers get the flag wrong both ways. With holes it is safe to go by the pointer; with none, a missing
     * outer loop would leave the face untrimmed. */
    bool has_outer = entity_integer(entity, 4) || (entity_integer(entity, 2) && !entity_integer(entity, 3));
    if (entity_integer(entity, 2) && !has_outer)
        job_report(t->in->work, IK_SEVERITY_WARNING, "no-outer-loop", entity_place(entity),
                   "it promises an outer loop and lists only holes; the edge of its surface is used");
    box2 range = t->on->surface->range;
    const iges_entity *carrier = entity_pointer(t->in->document, entity, 1);
    bool is_endless = !isfinite(box2_extent(range, 0) + box2_extent(range, 1)) &&
                      !(carrier->type == 108 && entity_integer(carrier, 5));
    if (has_outer ? !add_loop(t, entity, 4, map, true)
                  : !(is_endless && entity_integer(entity, 3)) && !add_own_edge(t, carrier, map, true))
        return false;
    return add_loops(t, entity, 5, entity_integer(entity, 3), map);
}

static bool trim_plane_with_holes(const trimmer *t, const iges_entity *entity, const transform *map)
{
    for (int32_t i = 0; i <= entity_integer(entity, 2); i++) {
        const iges_entity *plane = reader_follow_to(t->in, entity, 3 + (size_t)i, 108, "plane");
        if (!plane || !add_own_edge(t, plane, map, i == 0))
            return false;
    }
    return true;
}

bool read_trimming(reader *in, const iges_entity *entity, const transform *outer, const support *on,
                   arena *memory, loose_face *result)
{
    trimmer t = {in, on, memory, result};
    transform map;
    if (is_surface_type(entity->type))
        return add_own_edge(&t, entity, outer, true);
    if (!reader_locate(in, entity, outer, &map))
        return false;
    if (entity->type == 144)
        return trim_144(&t, entity, &map);
    if (entity->type == 402)
        return trim_plane_with_holes(&t, entity, &map);
    if (!entity_integer(entity, 3))
        return add_own_edge(&t, entity_pointer(in->document, entity, 2), &map, true);
    return add_loops(&t, entity, 4, entity_integer(entity, 3), &map);
}
