#include "kernel/heal/repair.h"

#include "kernel/math/tolerances.h"
#include "kernel/query/measure/mass_properties.h"

repairer repairer_for(job *work, const body *solid, const ik_heal_options *options, double scale)
{
    box3 whole;
    face_rough_boxes(work, solid, &whole);
    repairer r = {.work = work,
                  .size = box3_diagonal(whole),
                  .tolerance = options->tolerance / scale,
                  .is_reach_given = options->tolerance > 0 || options->max_tolerance > 0,
                  .keeps_cells = options->added_steps & IK_STEP_NON_MANIFOLD,
                  .skips_sewing = options->skipped_steps & IK_STEP_SEW};
    r.reach = options->max_tolerance > 0 ? options->max_tolerance / scale
              : r.tolerance > 0          ? r.tolerance
                                         : REACH_FRACTION * r.size;
    r.tolerance = lesser(r.tolerance, r.reach);
    return r;
}

finding finding_at(const body *solid, defect kind, const uint32_t faces[2], vec3 point, double extent)
{
    finding found = {.defect = kind, .point = point, .extent = extent};
    if (faces[0] != NONE)
        found.source = face_source(solid, faces[0]);
    if (faces[1] != NONE && faces[1] != faces[0])
        found.other_entity = face_source(solid, faces[1]).entity;
    return found;
}

void note_repair(repairer *r, const body *solid, defect kind, const uint32_t faces[2], vec3 point,
                 double extent, double moved)
{
    PUSH(r->work->keep, r->repairs, finding_at(solid, kind, faces, point, extent));
    LAST(r->repairs).moved = moved;
    LAST(r->repairs).size = r->size;
    r->counts.farthest_move = greater(r->counts.farthest_move, moved);
}

void note_removal(repairer *r, const body *solid, defect kind, const uint32_t faces[2], double width)
{
    box3 box = face_rough_box(solid, faces[0]);
    note_repair(r, solid, kind, faces, v3_lerp(box.low, box.high, 0.5),
                kind == DEFECT_SLIVER_FACE ? width : box3_diagonal(box), width);
    LAST(r->repairs).removed_face = solid->faces.items[faces[0]].identity.id;
    LAST(r->repairs).area = face_area(r->work->scratch, solid, faces[0]);
    r->counts.removed_area += LAST(r->repairs).area;
}

/* Twice the area over the perimeter, with the area of the polygons in (u,v) scaled as at their samples. */
double face_width(const body *solid, uint32_t face_index)
{
    const surface *support = solid->faces.items[face_index].surface;
    double area = 0, perimeter = 0, scale = 0;
    vec2 origin = solid->faces.items[face_index].bounds.low;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *this_use = &solid->coedges.items[use];
        const trim *path = &this_use->trim;
        for (uint32_t i = 0; i < path->count; i++) {
            vec2 next = i + 1 < path->count ? path->samples[i + 1].uv
                                            : solid->coedges.items[this_use->next].trim.samples[0].uv;
            area += v2_cross(v2_sub(path->samples[i].uv, origin), v2_sub(next, origin)) / 2;
        }
        vec3 by[2];
        surface_evaluate(support, path->samples[path->count / 2].uv, by);
        scale = greater(scale, v3_length(v3_cross(by[0], by[1])));
        perimeter += trim_length(path);
    }
    return 2 * fabs(area) * scale / perimeter;
}
