#include "kernel/exchange/prepared.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/regions.h"

static void prepare_edge(job *work, void *data, uint32_t index)
{
    prepared_part *result = data;
    const body *solid = &result->body;
    const edge *e = &solid->edges.items[index];
    result->edges[index] = NULL;
    if (!e->span.curve)
        return;

    curve_span span = e->span;
    span.curve = curve_transformed(work->scratch, span.curve, &result->map);
    result->edges[index] =
        plain_curve(work, span, result->nurbs_only, result->tolerance, edge_attributes(solid, e)->source);
}

static bool is_polygon(const prepared_part *result, uint32_t index)
{
    FOR_EACH_COEDGE_OF_FACE (use, &result->body, index) {
        const curve *plain = result->edges[result->body.coedges.items[use].edge];
        if (!plain || plain->kind != CURVE_LINE)
            return false;
    }
    return result->surfaces[index].kind == PREPARED_PLANE;
}

static void prepare_face(job *work, void *data, uint32_t index)
{
    prepared_part *result = data;
    const body *solid = &result->body;
    const face *f = &solid->faces.items[index];
    /* Only a shell can say that a face looks the other way; a face alone needs its surface turned. */
    bool flip = result->form != IK_FORM_BREP && f->reversed != result->is_mirrored;
    parameter_map parameters;
    result->surfaces[index] = prepare_surface(work, result, f, flip, &parameters);
    result->surfaces[index].is_bare |= result->bare_polygons && is_polygon(result, index);
    if (result->surfaces[index].is_bare)
        return;
    FOR_EACH_COEDGE_OF_FACE (use, solid, index)
        result->pcurves[use] = prepare_pcurve(work, result, use, &parameters);
}

void prepare_part(job *work, prepared_part *result)
{
    body *solid = &result->body;
    *solid = result->source->body;
    if (result->form == IK_FORM_BREP && solid->faces.count)
        *solid = body_with_regions(work, solid, NULL);
    if (result->omits_poles)
        cut_pole_caps(work, solid);
    halve_closed_edges(work, solid);
    result->is_mirrored = transform_determinant(&result->map) < 0;
    result->size = box3_diagonal(body_rough_box(solid)) * transform_largest_scale(&result->map);
    if (result->tolerance == 0)
        result->tolerance = COINCIDENT_FRACTION * result->size;
    result->edges = NEW_ARRAY(work->keep, const curve *, solid->edges.count);
    result->surfaces = NEW_ARRAY(work->keep, prepared_surface, solid->faces.count);
    result->pcurves = NEW_ARRAY(work->keep, nurbs_curve, solid->coedges.count);
    job_for_each(work, solid->edges.count, prepare_edge, result);
    job_for_each(work, solid->faces.count, prepare_face, result);
}
