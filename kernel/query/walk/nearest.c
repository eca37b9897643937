/* The face, edge or vertex that is nearest to a point. */
#include "kernel/query/extrema.h"
#include "kernel/query/walk/topology.h"

typedef struct nearest_search {
    const ik_topology *topology;
    topology_kind kind;
    vec3 point;
    ik_nearest best;
} nearest_search;

/* Of the faces on an edge, the one that the point lies most squarely over. */
static uint32_t facing_face(const body *solid, uint32_t edge_index, vec3 foot, vec3 point)
{
    uint32_t best = NONE;
    double most = -INFINITY;
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index) {
        double inward = v3_dot(coedge_inward(solid, use, foot), v3_sub(point, foot));
        if (best == NONE || inward > most) {
            best = coedge_face(solid, use);
            most = inward;
        }
    }
    return best;
}

/* Gives its index and sets `*foot`, unless none is nearer than `limit`. */
static uint32_t nearest_in_part(arena *scratch, const walked_part *walked, topology_kind kind, vec3 point,
                                double limit, vec3 *foot)
{
    const body *solid = &walked->body;
    uint32_t best = NONE;
    if (kind == OF_VERTEX) {
        for (uint32_t i = 0; i < solid->vertices.count; i++) {
            if (v3_distance(solid->vertices.items[i].point, point) < limit) {
                *foot = solid->vertices.items[best = i].point;
                limit = v3_distance(*foot, point);
            }
        }
        return best;
    }
    extremum found =
        nearest_to_point(scratch, kind == OF_FACE ? &walked->faces : &walked->edges, point, limit);
    if (!(found.distance < limit))
        return NONE;
    *foot = found.places[0].at.point;
    return found.places[0].dimension == (int)kind ? found.places[0].index
                                                  : facing_face(solid, found.places[0].index, *foot, point);
}

static void search_instances(job *work, void *data)
{
    nearest_search *s = data;
    for (uint32_t i = 0; i < s->topology->instances.count; i++, job_poll(work)) {
        const walked_instance *placed = &s->topology->instances.items[i];
        const walked_part *walked =
            placed->distorted ? placed->distorted : &s->topology->parts.items[placed->part];
        transform map = placed->distorted ? transform_identity() : placed->placement,
                  back = transform_inverse(&map);
        vec3 point = transform_point(&back, s->point), foot = point;
        double limit = s->best.distance / transform_largest_scale(&map);
        if (!box3_overlap(walked->whole.box, box3_grown((box3){point, point}, limit)))
            continue;
        arena_mark mark = arena_save(work->scratch);
        uint32_t index = nearest_in_part(work->scratch, walked, s->kind, point, limit, &foot);
        arena_rewind(work->scratch, mark);
        if (index == NONE)
            continue;
        foot = transform_point(&map, foot);
        s->best = (ik_nearest){sizeof s->best,
                               body_identity(&walked->body, s->kind, index)->id,
                               placed->part,
                               placed->number,
                               {foot.x, foot.y, foot.z},
                               v3_distance(foot, s->point)};
    }
    static const char *const NAMES[] = {"vertex", "edge", "face"};
    if (!s->best.id)
        job_fail(work, IK_ERROR_EMPTY, "empty-figure", NOWHERE, "the model has no %s", NAMES[s->kind]);
}

ik_status ik_topology_find_nearest(const ik_context *context, const ik_topology *topology,
                                   ik_topology_kind kind, const double point[3], ik_nearest *nearest)
{
    if (!topology || !point || !nearest)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a topology, a point and a result are needed");
    nearest_search s = {
        topology, kind_of_public(kind), v3(point[0], point[1], point[2]), {.distance = INFINITY}};
    if (s.kind >= TOPOLOGY_KINDS || !v3_is_finite(s.point))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the kind is unknown, or the point is not finite");
    ik_status status = job_run(context, NULL, search_instances, &s);
    if (status == IK_OK)
        copy_sized_struct(nearest, &s.best);
    return status;
}
