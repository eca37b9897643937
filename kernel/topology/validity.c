/* The one check of everything that body.h promises. */
#include <stdatomic.h>

#include "kernel/base/parallel.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/body.h"

/* Tolerances are measured at samples, and the check takes other ones. */
#define TOLERANCE_MARGIN 4

static const char *face_fault(const body *solid, uint32_t index, uint32_t *coedges_seen)
{
    const face *this_face = &solid->faces.items[index];
    if (!this_face->surface || !this_face->loop_count ||
        (size_t)this_face->first_loop + this_face->loop_count > solid->loops.count)
        return "a face has no surface or no loops";
    for (uint32_t k = this_face->first_loop; k < this_face->first_loop + this_face->loop_count; k++) {
        const loop *cycle = &solid->loops.items[k];
        if (cycle->face != index || cycle->is_outer != (k == this_face->first_loop))
            return "a face and its loop disagree";
        uint32_t at = cycle->coedge;
        do {
            if (at >= solid->coedges.count || ++*coedges_seen > solid->coedges.count)
                return "a loop does not close";
            const coedge *use = &solid->coedges.items[at];
            if (use->loop != k || use->next >= solid->coedges.count ||
                solid->coedges.items[use->next].previous != at)
                return "the links of a loop disagree";
            if (use->edge >= solid->edges.count || use->trim.count < 2)
                return "a coedge has no edge or no trim";
            at = use->next;
        } while (at != cycle->coedge);
    }
    for (int side = 0; side < 2; side++)
        if (solid->shells.count ? this_face->shells[side] >= solid->shells.count
                                : this_face->shells[side] != NONE)
            return "a face use is in no shell";
    return NULL;
}

static const char *edge_fault(const body *solid, uint32_t index, uint32_t *coedges_seen)
{
    const edge *this_edge = &solid->edges.items[index];
    if (this_edge->vertices[0] >= solid->vertices.count || this_edge->vertices[1] >= solid->vertices.count)
        return "an edge has no vertex";
    if (!this_edge->span.curve &&
        (this_edge->vertices[0] != this_edge->vertices[1] || this_edge->coedge == NONE))
        return "a degenerate edge has two vertices or no face";
    for (uint32_t at = this_edge->coedge; at != NONE;) {
        if (at >= solid->coedges.count || ++*coedges_seen > solid->coedges.count)
            return "a radial ring does not close";
        const coedge *use = &solid->coedges.items[at];
        if (use->edge != index || use->trim.is_degenerate != !this_edge->span.curve)
            return "an edge and its coedge disagree";
        if (at == this_edge->coedge && use->reversed)
            return "an edge runs against its first coedge";
        at = use->radial == this_edge->coedge ? NONE : use->radial;
    }
    return NULL;
}

static const char *coedge_fault(arena *scratch, const body *solid, uint32_t index, double noise)
{
    const coedge *use = &solid->coedges.items[index];
    double reach = 0;
    for (int end = 0; end < 2; end++) {
        const vertex *corner = &solid->vertices.items[coedge_vertex(solid, index, end)];
        if (!(v3_distance(trim_end(&use->trim, end)->point, corner->point) <= corner->tolerance + noise))
            return "a coedge ends outside its vertex's tolerance";
        reach = greater(reach, corner->tolerance);
    }
    vec2 end = trim_end(&use->trim, 1)->uv, start = solid->coedges.items[use->next].trim.samples->uv,
         unwrapped = surface_unwrap(solid->faces.items[coedge_face(solid, index)].surface, start, end);
    if (unwrapped.u != start.u || unwrapped.v != start.v)
        return "a loop jumps across a seam";
    const edge *this_edge = &solid->edges.items[use->edge];
    if (this_edge->span.curve) {
        vec3 middle = surface_point(solid->faces.items[coedge_face(solid, index)].surface,
                                    use->trim.samples[use->trim.count / 2].uv);
        vec3 nearest = curve_point(this_edge->span.curve, curve_nearest(scratch, this_edge->span, middle));
        if (!(v3_distance(middle, nearest) <=
              TOLERANCE_MARGIN * greater(this_edge->tolerance, reach) + noise))
            return "a coedge lies outside its edge's tolerance";
    }
    return NULL;
}

/* A sliver's samples may turn either way: only a loop whose area outweighs its gaps and its curves' slack has
 * a direction. */
static bool runs_wrong_way(const body *solid, const loop *cycle, double noise)
{
    double area = cycle_parameter_area(solid, cycle->coedge), doubt = 0, least_scale = INFINITY;
    if (cycle->is_outer ? area >= 0 : area <= 0)
        return false;
    FOR_EACH_COEDGE_OF_CYCLE (at, solid, cycle->coedge) {
        const coedge *use = &solid->coedges.items[at];
        if (use->trim.is_degenerate)
            continue;
        vec3 by[2];
        surface_evaluate(solid->faces.items[cycle->face].surface,
                         v2_lerp(trim_end(&use->trim, 0)->uv, use->trim.samples[1].uv, 0.5), by);
        least_scale = lesser(least_scale, v3_length(v3_cross(by[0], by[1])));
        doubt +=
            trim_length(&use->trim) * (trim_slack(&use->trim) + solid->edges.items[use->edge].tolerance +
                                       solid->vertices.items[coedge_vertex(solid, at, 0)].tolerance + noise);
    }
    return doubt > 0 && fabs(area) * least_scale > doubt;
}

/* Angles in radial order fall once on the way round. Faces that lie on each other may come in any order. */
static bool is_out_of_order(const body *solid, uint32_t edge_index)
{
    const edge *line = &solid->edges.items[edge_index];
    double turned = 0, last = coedge_radial_angle(solid, line->coedge, line->span);
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index) {
        double angle = coedge_radial_angle(solid, solid->coedges.items[use].radial, line->span);
        turned += fmod(angle - last + CREASE_ANGLE + 2 * FULL_TURN, FULL_TURN) - CREASE_ANGLE;
        last = angle;
    }
    return turned > FULL_TURN + PI;
}

static const char *order_fault(const body *solid, double noise, uint32_t *use)
{
    for (const loop *cycle = solid->loops.items; cycle < solid->loops.items + solid->loops.count; cycle++) {
        if (runs_wrong_way(solid, cycle, noise)) {
            *use = cycle->coedge;
            return "a loop does not have its face on the left";
        }
    }
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        if (edge_is_non_manifold(solid, i) && is_out_of_order(solid, i)) {
            *use = solid->edges.items[i].coedge;
            return "the faces round an edge are not in radial order";
        }
    }
    return NULL;
}

static const char *shells_fault(const body *solid)
{
    for (uint32_t i = 0; i < solid->shells.count; i++)
        if (solid->shells.items[i].region >= solid->regions.count)
            return "a shell is in no region";
    if (solid->regions.count && solid->regions.items[0].is_solid)
        return "the outer region is solid";
    for (uint32_t i = 0; i < solid->coedges.count && solid->shells.count; i++) {
        const coedge *use = &solid->coedges.items[i];
        if (use->trim.is_degenerate)
            continue;
        /* Turning right-handed about the edge leaves a face that runs with it by the front. */
        const face *from = &solid->faces.items[coedge_face(solid, i)],
                   *to = &solid->faces.items[coedge_face(solid, use->radial)];
        if (from->shells[use->reversed] != to->shells[!solid->coedges.items[use->radial].reversed])
            return "two face uses that look at each other are in different shells";
    }
    return NULL;
}

static const char *corner_fault(const body *solid, uint32_t index, uint32_t *coedges_seen)
{
    ++*coedges_seen;
    return coedge_vertex(solid, index, 1) != coedge_vertex(solid, solid->coedges.items[index].next, 0)
               ? "two coedges of a loop do not meet at a vertex"
               : NULL;
}

typedef const char *link_check(const body *solid, uint32_t index, uint32_t *coedges_seen);

typedef struct link_survey {
    const body *solid;
    link_check *check;
    atomic_uint_fast64_t coedges_seen;
    atomic_bool has_fault;
} link_survey;

static void survey_links(job *work, void *data, uint32_t first, uint32_t end)
{
    link_survey *survey = data;
    uint32_t seen = 0;
    (void)work;
    for (uint32_t i = first; i < end && !survey->has_fault; i++)
        if (survey->check(survey->solid, i, &seen))
            survey->has_fault = true;
    survey->coedges_seen += seen;
}

/* The checks of `count` items must meet each coedge once. Given a job, its threads confirm a sound body. */
static const char *check_links(job *work, const body *solid, link_check *check, uint32_t count)
{
    if (work) {
        link_survey survey = {.solid = solid, .check = check};
        job_for_rows(work, count, 0, survey_links, &survey);
        if (!survey.has_fault && survey.coedges_seen == solid->coedges.count)
            return NULL;
    }
    const char *fault = NULL;
    uint32_t seen = 0;
    for (uint32_t i = 0; i < count && !fault; i++)
        fault = check(solid, i, &seen);
    return fault || seen == solid->coedges.count ? fault : "a coedge is in no loop or no ring";
}

const char *body_link_fault(job *work, const body *solid)
{
    const char *fault = check_links(work, solid, face_fault, solid->faces.count);
    fault = fault ? fault : check_links(work, solid, edge_fault, solid->edges.count);
    fault = fault ? fault : check_links(work, solid, corner_fault, solid->coedges.count);
    return fault ? fault : shells_fault(solid);
}

const char *body_fault_at(arena *scratch, const body *solid, uint32_t *use)
{
    const char *fault = body_link_fault(NULL, solid);
    double noise = fault ? 0 : COINCIDENT_FRACTION * box3_diagonal(body_rough_box(solid));
    for (uint32_t i = 0; i < solid->coedges.count && !fault; i++) {
        fault = coedge_fault(scratch, solid, i, noise);
        *use = fault ? i : *use;
    }
    return fault ? fault : order_fault(solid, noise, use);
}

const char *body_fault(arena *scratch, const body *solid)
{
    return body_fault_at(scratch, solid, &(uint32_t){NONE});
}
