/* Distances from the body's exact faces, which owe nothing to how the offset was made. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/query/extrema.h"

/* Of the detail: how far a point of the result may be from where it should, beyond the body's gaps. */
#define DISTANCE_MISS_FRACTION 0.01
#define GAPS_PER_DISTANCE_MISS 2

/* Where a face has no true normal, it has no sides either. */
#define SURE_SIDE_COSINE 0.99

enum { SPOTS_PER_FACE = 4, SPOTS_PER_EDGE = 3 };

struct ruler {
    const offset_request *request;
    figure shape;
    double *least[2]; /* by vertex and by edge: the least distance of the sides there; 0 on a rim */
    double reach;
};

const ruler *make_ruler(job *work, const offset_request *request)
{
    const body *solid = request->body;
    ruler gauge = {request, figure_make(work, solid), {0}, 0};
    for (int dimension = 0; dimension < 2; dimension++) {
        gauge.least[dimension] = NEW_ARRAY(work->scratch, double, counts_of(solid).at[dimension]);
        for (uint32_t i = 0; i < counts_of(solid).at[dimension]; i++)
            gauge.least[dimension][i] = INFINITY;
    }
    for (uint32_t i = 0; i < 2 * solid->coedges.count; i++) {
        uint32_t edge_index = solid->coedges.items[i / 2].edge;
        double distance = request->distances[2 * coedge_face(solid, i / 2) + i % 2];
        if (distance < 0)
            continue;
        gauge.reach = greater(gauge.reach, distance);
        distance = edge_is_free(solid, edge_index) ? 0 : distance;
        double *places[] = {&gauge.least[1][edge_index], &gauge.least[0][coedge_vertex(solid, i / 2, 0)],
                            &gauge.least[0][coedge_vertex(solid, i / 2, 1)]};
        for (size_t k = 0; k < COUNT_OF(places); k++)
            *places[k] = lesser(*places[k], distance);
    }
    return COPY_ARRAY(work->scratch, ruler, &gauge, 1);
}

double depth_in_layer(arena *scratch, const ruler *gauge, vec3 point, double most)
{
    arena_mark mark = arena_save(scratch);
    extremum nearest = nearest_to_point(scratch, &gauge->shape, point, 2 * gauge->reach);
    arena_rewind(scratch, mark);
    const figure_place *at = &nearest.places[0];
    if (!isfinite(nearest.distance))
        return -gauge->reach;
    if (at->dimension < 2)
        return lesser(gauge->least[at->dimension][at->index], most) - nearest.distance;
    const double *sides = gauge->request->distances + 2 * (size_t)at->index;
    double cosine = v3_dot(v3_unit(v3_sub(point, at->at.point)), spot_normal(&at->at));
    if (sides[0] < 0 || sides[1] < 0)
        return lesser(greater(sides[0], sides[1]), most) - nearest.distance;
    return lesser(fabs(cosine) > SURE_SIDE_COSINE ? sides[cosine < 0] : lesser(sides[0], sides[1]), most) -
           nearest.distance;
}

double distance_from_body(arena *scratch, const ruler *gauge, vec3 point, vec3 *away)
{
    arena_mark mark = arena_save(scratch);
    extremum nearest = nearest_to_point(scratch, &gauge->shape, point, 2 * gauge->reach);
    arena_rewind(scratch, mark);
    *away = isfinite(nearest.distance) ? v3_unit(v3_sub(point, nearest.places[0].at.point)) : v3(0, 0, 0);
    return lesser(nearest.distance, 2 * gauge->reach);
}

bool is_on_growing_side(arena *scratch, const ruler *gauge, vec3 point)
{
    return figure_encloses(scratch, &gauge->shape, point) == (gauge->request->growth == GROW_INWARD);
}

typedef struct distance_check {
    const offsetter *o;
    const body *result;
    const uint32_t *face_sheets;
    flaw *flaws; /* by face */
} distance_check;

static void check_point(job *work, const distance_check *check, uint32_t face_index, uint32_t other,
                        vec3 point, double slack)
{
    const offsetter *o = check->o;
    const sheet *support = &o->sheets.items[check->face_sheets[face_index]];
    const double *distances = o->request->distances;
    double most = lesser(distances[support->use], distances[o->sheets.items[other].use]);
    double allowed = DISTANCE_MISS_FRACTION * o->detail + GAPS_PER_DISTANCE_MISS * o->gap + slack,
           depth = depth_in_layer(work->scratch, o->ruler, point, most);

    if (depth > allowed || (o->is_round_everywhere && depth < -allowed))
        check->flaws[face_index] =
            (flaw){depth > 0 ? "the offset would come too near" : "the offset would stray too far",
                   {face_source(o->body, support->use / 2), NOWHERE},
                   point};
}

static void check_face(job *work, void *data, uint32_t index)
{
    const distance_check *check = data;
    const body *result = check->result;
    /* A wall stands on the body, and its distance from that is not fixed. */
    if (check->o->sheets.items[check->face_sheets[index]].kind >= SHEET_WALL)
        return;
    face_region outline = face_region_make(work->scratch, result, index);
    spot inner;
    for (int i = 0; i < SPOTS_PER_FACE; i++)
        if (region_inner_spot(&outline, i, &inner))
            check_point(work, check, index, check->face_sheets[index], inner.point, outline.tolerance);
    FOR_EACH_COEDGE_OF_FACE (use, result, index) {
        const edge *line = &result->edges.items[result->coedges.items[use].edge];
        uint32_t other = check->face_sheets[coedge_face(result, result->coedges.items[use].radial)];
        if (!line->span.curve || line->coedge != use || check->o->sheets.items[other].kind >= SHEET_WALL)
            continue;
        for (int i = 0; i < SPOTS_PER_EDGE; i++)
            check_point(work, check, index, other,
                        span_point(line->span, (i + TESTED_FRACTION) / SPOTS_PER_EDGE), line->tolerance);
    }
}

void check_distances(offsetter *o, const body *result, const uint32_t *face_sheets)
{
    distance_check check = {o, result, face_sheets, NEW_ZEROED(o->work->scratch, flaw, result->faces.count)};
    job_for_each(o->work, result->faces.count, check_face, &check);
    for (uint32_t i = 0; i < result->faces.count && !o->found->what; i++)
        *o->found = check.flaws[i];
}
