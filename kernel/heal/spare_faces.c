/* Faces that sewing had no use for: copies of other faces, and slivers narrower than the gaps round them. */
#include "kernel/geometry/point_inversion.h"
#include "kernel/heal/sewer.h"
#include "kernel/math/tolerances.h"

/* A sliver is this narrow beside its own length; a face that is merely small stays. */
#define SLIVER_SHARE 0.02

static bool is_on_boundary(const body *solid, uint32_t face_index, vec3 point, double gap)
{
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const trim *path = &solid->coedges.items[use].trim;
        box3 around = box3_grown((box3){point, point}, gap + trim_slack(path));
        if (box3_overlap(trim_box(path), around) && trim_nearest(path, point).distance <= gap)
            return true;
    }
    return false;
}

/* Whether the boundary of `own`, and points between its samples, lie on `other`. */
static bool lies_on(const body *solid, uint32_t own, uint32_t other, double gap)
{
    const surface *support = solid->faces.items[own].surface,
                  *other_support = solid->faces.items[other].surface;
    box2 box = box2_empty();
    FOR_EACH_COEDGE_OF_FACE (use, solid, own) {
        const trim *path = &solid->coedges.items[use].trim;
        if (!is_on_boundary(solid, other, path->samples[path->count / 2].point, gap))
            return false;
        for (uint32_t i = 0; i < path->count; i++)
            box = box2_with(box, path->samples[i].uv);
    }
    const box2 *bounds = &solid->faces.items[other].bounds;
    vec3 centre = surface_point(support, v2_lerp(box.low, box.high, 0.5));
    foot nearest = surface_nearest_from(other_support, centre, v2_lerp(bounds->low, bounds->high, 0.5));
    return v3_distance(surface_point(other_support, box2_clamp(*bounds, nearest.uv)), centre) <= gap;
}

bool faces_coincide(const body *solid, uint32_t first, uint32_t second, double gap)
{
    return lies_on(solid, first, second, gap) && lies_on(solid, second, first, gap);
}

/* Twice the area over the perimeter, with the area of the polygons in (u,v) scaled as at their samples. */
static double mean_width(const body *solid, uint32_t face_index)
{
    const surface *support = solid->faces.items[face_index].surface;
    double area = 0, perimeter = 0, scale = 0;
    vec2 origin = solid->faces.items[face_index].bounds.low;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *own = &solid->coedges.items[use];
        const trim *path = &own->trim;
        for (uint32_t i = 0; i < path->count; i++) {
            vec2 next = i + 1 < path->count ? path->samples[i + 1].uv
                                            : solid->coedges.items[own->next].trim.samples[0].uv;
            area += v2_cross(v2_sub(path->samples[i].uv, origin), v2_sub(next, origin)) / 2;
        }
        vec3 by[2];
        surface_evaluate(support, path->samples[path->count / 2].uv, by);
        scale = greater(scale, v3_length(v3_cross(by[0], by[1])));
        perimeter += trim_length(path);
    }
    return 2 * fabs(area) * scale / perimeter;
}

typedef struct sheet {
    uint32_t faces, copies;
    bool is_open;
} sheet;

static sheet *list_sheets(sewer *s, bool *any_open)
{
    const body *solid = &s->edit.body;
    sheet *sheets = NEW_ZEROED(s->edit.work->scratch, sheet, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        sheets[sets_find(&s->sheets, i)].faces++;
    for (uint32_t i = 0; i < s->free.count; i++)
        *any_open = sheets[sets_find(&s->sheets, s->free.items[i].face)].is_open = true;
    return sheets;
}

/* For each face of an open sheet, the face of a sounder sheet that it copies, or NONE. */
static uint32_t *find_originals(sewer *s, sheet *sheets, double gap)
{
    const body *solid = &s->edit.body;
    arena *scratch = s->edit.work->scratch;
    box3 *boxes = NEW_ARRAY(scratch, box3, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        boxes[i] = face_rough_box(solid, i);
    box_tree tree = box_tree_make(scratch, boxes, solid->faces.count);
    uint32_t *originals = NEW_ARRAY(scratch, uint32_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        originals[i] = NONE;
        sheet *own = &sheets[sets_find(&s->sheets, i)];
        if (!own->is_open)
            continue;
        box3 around = box3_grown(boxes[i], gap);
        FOR_EACH_OVERLAP (k, &tree, &around) {
            const sheet *other = &sheets[sets_find(&s->sheets, k)];
            bool is_sounder =
                !other->is_open || other->faces > own->faces || (other->faces == own->faces && other < own);
            if (is_sounder && faces_coincide(solid, i, k, gap)) {
                originals[i] = k;
                own->copies++;
                break;
            }
        }
    }
    return originals;
}

uint32_t remove_spare_faces(sewer *s)
{
    const body *solid = &s->edit.body;
    double gap = 2 * s->result.widest_gap + COINCIDENT_SHARE * s->size;
    bool any_open = false;
    sheet *sheets = list_sheets(s, &any_open);
    uint32_t *originals = any_open ? find_originals(s, sheets, gap) : NULL, removed = 0;
    for (uint32_t i = 0; i < solid->faces.count && solid->faces.count > 1; i++) {
        const sheet *own = &sheets[sets_find(&s->sheets, i)];
        double width = own->faces == 1 ? mean_width(solid, i) : INFINITY;
        if (originals && own->copies == own->faces)
            job_report(s->edit.work, IK_SEVERITY_WARNING, "duplicate-face", face_source(solid, i),
                       "the face repeats DE %d; removed it", face_source(solid, originals[i]).entity);
        else if (width <= (own->is_open ? gap : s->widest_gap) &&
                 width <= SLIVER_SHARE * box3_diagonal(face_rough_box(solid, i)))
            job_report(s->edit.work, IK_SEVERITY_WARNING, "sliver-face", face_source(solid, i),
                       "the face is a sliver %.3g mm wide; removed it", width);
        else
            continue;
        editor_remove_face(&s->edit, i);
        removed++;
    }
    s->result.removed_faces += removed;
    return removed;
}
