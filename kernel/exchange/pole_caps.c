/* For a format with no edge at a pole. There a loop that runs up a seam and down again jumps by a period in
 * (u,v), and the receiver must guess where the rest of it belongs. Open CASCADE often takes the wrong side of
 * the loop if a hole breaks the seam between two poles, or if a free-form face has one pole and a slanted
 * rim. So such a face loses a cap at each pole, cut off along a parallel that meets nothing but the seam. The
 * shape stays the same. */
#include "kernel/exchange/prepared.h"
#include "kernel/geometry/analytic.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/editor.h"

/* Of the way from a pole to the nearest other boundary: the most that a cap takes. */
#define CAP_FRACTION 0.35
/* Of the same way: a rim that varies by less is a parallel. */
#define LEVEL_RIM_FRACTION 0.01

enum { MOST_CAP_HALVINGS = 24 };

bool is_seam_pole(const body *solid, uint32_t use)
{
    const coedge *uses = solid->coedges.items, *after = &uses[uses[use].next];
    return uses[use].trim.is_degenerate && !after->trim.is_degenerate &&
           uses[use].next != uses[use].previous && after->edge == uses[uses[use].previous].edge;
}

/* The parameter that changes on leaving the pole. */
static int axis_from_pole(const trim *pole)
{
    vec2 run = v2_sub(trim_end(pole, 1)->uv, trim_end(pole, 0)->uv);
    return fabs(run.u) > fabs(run.v);
}

typedef struct pole_distances {
    double nearest;           /* of any boundary */
    double rim_low, rim_high; /* of the pole's own loop */
} pole_distances;

/* In the parameter that leaves the pole, and apart from its seam. */
static pole_distances distances_from(const body *solid, uint32_t pole)
{
    const coedge *uses = solid->coedges.items;
    int along = axis_from_pole(&uses[pole].trim);
    double level = trim_end(&uses[pole].trim, 0)->uv.at[along];
    pole_distances found = {INFINITY, INFINITY, 0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, coedge_face(solid, pole)) {
        if (use == pole || uses[use].edge == uses[uses[pole].next].edge)
            continue;
        for (uint32_t i = 0; i < uses[use].trim.count; i++) {
            double distance = fabs(uses[use].trim.samples[i].uv.at[along] - level);
            found.nearest = lesser(found.nearest, distance);
            if (uses[use].loop == uses[pole].loop) {
                found.rim_low = lesser(found.rim_low, distance);
                found.rim_high = greater(found.rim_high, distance);
            }
        }
    }
    return found;
}

/* Gives how many poles of the face need a cap. */
static uint32_t find_poles(const body *solid, uint32_t index, double tolerance, uint32_t poles[2])
{
    const coedge *uses = solid->coedges.items;
    uint32_t count = 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, index)
        if (count < 2 && is_seam_pole(solid, use))
            poles[count++] = use;
    if (count == 2)
        return uses[uses[poles[0]].next].edge != uses[uses[poles[1]].next].edge ? 2 : 0;
    if (!count)
        return 0;
    analytic_kind kind = surface_analytic(solid->faces.items[index].surface, tolerance).kind;
    pole_distances found = distances_from(solid, poles[0]);
    return (kind == ANALYTIC_NONE || kind == ANALYTIC_TORUS) &&
           found.rim_high > (1 + LEVEL_RIM_FRACTION) * found.rim_low;
}

/* The parameter of the seam's edge where the cap ends; NAN if there is no room for one. */
static double find_cut(const body *solid, uint32_t pole, const surface *support)
{
    const coedge *this_use = &solid->coedges.items[pole], *seam = &solid->coedges.items[this_use->next];
    vec2 top = trim_end(&this_use->trim, 1)->uv;
    int along = axis_from_pole(&this_use->trim);
    double room = CAP_FRACTION * distances_from(solid, pole).nearest;
    curve_span span = solid->edges.items[seam->edge].span;
    span = seam->reversed ? span_reversed(span) : span;
    for (int i = 1; i <= MOST_CAP_HALVINGS; i++) {
        double t = lerp(span.from, span.to, ldexp(1, -i));
        vec2 uv = trim_at(&seam->trim, support, trim_nearest(&seam->trim, curve_point(span.curve, t)).t).uv;
        if (fabs(uv.at[along] - top.at[along]) < room)
            return t;
    }
    return NAN;
}

/* Records the face's origin for the piece that is added. */
static void cut_cap(editor *edit, uint32_t pole, index_array *origins)
{
    body *solid = &edit->body;
    uint32_t index = coedge_face(solid, pole);
    const surface *support = solid->faces.items[index].surface;
    double t = find_cut(solid, pole, support);
    if (isnan(t))
        return;
    editor_split_edge(edit, solid->coedges.items[solid->coedges.items[pole].next].edge, t);
    const coedge *uses = solid->coedges.items;
    uint32_t from = uses[uses[pole].next].next, to = uses[pole].previous, origin = origins->items[index];
    vec2 start = trim_end(&uses[from].trim, 0)->uv, end = trim_end(&uses[to].trim, 0)->uv;
    /* Exactly level, so that on a turned surface it is a circle. */
    int along = axis_from_pole(&uses[pole].trim);
    end.at[along] = start.at[along];
    trim parallel = trim_line(edit->work->keep, edit->work->keep, support, start, end);
    if (editor_split_face(edit, index, from, to, parallel) != NONE)
        PUSH(edit->work->scratch, *origins, origin);
}

void cut_pole_caps(job *work, body *solid)
{
    index_array poles = {0}, origins = {0};
    double tolerance = COINCIDENT_FRACTION * box3_diagonal(body_rough_box(solid));
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        uint32_t found[2], count = find_poles(solid, i, tolerance, found);
        for (uint32_t k = 0; k < count; k++)
            PUSH(work->scratch, poles, found[k]);
    }
    if (!poles.count)
        return;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        PUSH(work->scratch, origins, i);
    editor edit = editor_begin(work, solid);
    for (uint32_t i = 0; i < poles.count; i++)
        cut_cap(&edit, poles.items[i], &origins);
    body capped = editor_finish(&edit);
    assert(capped.faces.count == origins.count);
    capped.shells = solid->shells;
    capped.regions = solid->regions;
    for (uint32_t use = 0; use < 2 * capped.faces.count; use++)
        capped.faces.items[use / 2].shells[use % 2] =
            solid->faces.items[origins.items[use / 2]].shells[use % 2];
    *solid = capped;
}
