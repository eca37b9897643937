/* A patch is a connected set of faces on one plane, quadric or torus. A flat one is merged where it
 * is. Any other may need seams and poles, so it is built again as one face from the edges round it, and takes
 * their place only if it has their area. */
#include "kernel/faces/build_faces.h"
#include "kernel/geometry/copy.h"
#include "kernel/geometry/recognise.h"
#include "kernel/heal/steps/simplify.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/tessellate/lattice.h"
#include "kernel/topology/append.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/inherit.h"

/* A face may change by no more than this fraction of its own size, and its rough area by the second. */
#define FACE_FRACTION 1e-3
#define AREA_FRACTION 0.1

/* A new seam may add this many coedges; more means that it cuts through holes or a thread. */
enum { SEAM_COEDGES = 4, EVEN_LINES = 5 };

typedef struct face_shape {
    surface_samples samples;
    const surface *simple; /* null if it lies on none */
    double tolerance;
    uint32_t patch;  /* its first face */
    bool is_opposed; /* to the patch's surface */
    double error;
} face_shape;

typedef struct patch {
    index_array faces;
    bool is_flat; /* and to be merged in place */
    body rebuilt; /* no faces: they stay */
} patch;

typedef struct merger {
    const body *solid;
    double tolerance;
    face_shape *shapes;
    patch *patches;           /* by first face */
    const bool *is_candidate; /* null: every face is, and is moved to a simpler surface even alone */
} merger;

/* At the centres of cells, clear of poles. */
static surface_samples sample_face(job *work, const body *solid, uint32_t face_index, double finest)
{
    const face *this_face = &solid->faces.items[face_index];
    box2 box = face_parameter_box(solid, face_index);
    box = (box2){box2_clamp(this_face->bounds, box.low), box2_clamp(this_face->bounds, box.high)};
    if (!(box2_extent(box, 0) > 0 && box2_extent(box, 1) > 0))
        return (surface_samples){NULL, NULL, 0};
    lattice net = lattice_make(work, this_face->surface, box, this_face->bounds, finest);
    for (int axis = 0; axis < 2; axis++) {
        for (int i = 1; i < EVEN_LINES; i++)
            PUSH(work->scratch, net.lines[axis],
                 lerp(box.low.at[axis], box.high.at[axis], (double)i / EVEN_LINES));
        sort_reals(&net.lines[axis]);
    }
    uint32_t columns = net.lines[0].count - 1, count = columns * (net.lines[1].count - 1);
    vec3 *points = NEW_ARRAY(work->keep, vec3, count), *normals = NEW_ARRAY(work->keep, vec3, count);
    for (uint32_t i = 0; i < count; i++) {
        const double *u = net.lines[0].items + i % columns, *v = net.lines[1].items + i / columns;
        points[i] = surface_point_and_normal(this_face->surface, v2((u[0] + u[1]) / 2, (v[0] + v[1]) / 2),
                                             &normals[i]);
    }
    return (surface_samples){points, normals, count};
}

static void recognise_face(job *work, void *data, uint32_t index)
{
    const merger *m = data;
    const surface *support = m->solid->faces.items[index].surface;
    face_shape *shape = &m->shapes[index];
    if (m->is_candidate && !m->is_candidate[index]) {
        *shape = (face_shape){.patch = NONE};
        return;
    }
    double tolerance = lesser(m->tolerance, FACE_FRACTION * box3_diagonal(face_rough_box(m->solid, index)));
    *shape = (face_shape){sample_face(work, m->solid, index, tolerance), NULL, tolerance, NONE, false, 0};
    /* A sliver could not be sewn back for certain. */
    if (!shape->samples.count || face_width(m->solid, index) < m->tolerance)
        return;
    const surface *found =
        surface_is_elementary(support) ? NULL : recognise_surface(work->scratch, shape->samples, tolerance);
    shape->simple = found                                               ? surface_copy(work->keep, found)
                    : surface_is_elementary(support) || m->is_candidate ? support
                                                                        : NULL;
}

static bool look_alike(const face *a, const face *b)
{
    if (!a->attributes || !b->attributes)
        return a->attributes == b->attributes;
    const colour *x = &a->attributes->colour, *y = &b->attributes->colour;
    return a->attributes->level == b->attributes->level && x->is_set == y->is_set && x->red == y->red &&
           x->green == y->green && x->blue == y->blue;
}

/* Whether the face lies on the patch's surface; if so it joins. */
static bool try_to_join(arena *scratch, merger *m, uint32_t face_index, uint32_t first)
{
    face_shape *shape = &m->shapes[face_index];
    if (shape->patch != NONE || !shape->simple || shape->simple->kind != m->shapes[first].simple->kind ||
        !look_alike(&m->solid->faces.items[face_index], &m->solid->faces.items[first]))
        return false;
    shape->error = samples_distance(scratch, shape->samples, m->shapes[first].simple, &shape->is_opposed);
    if (!(shape->error <= shape->tolerance))
        return false;
    shape->patch = first;
    PUSH(scratch, m->patches[first].faces, face_index);
    return true;
}

static void grow_patch(arena *scratch, merger *m, uint32_t first)
{
    const body *solid = m->solid;
    try_to_join(scratch, m, first, first);
    for (uint32_t i = 0; i < m->patches[first].faces.count; i++)
        FOR_EACH_COEDGE_OF_FACE (use, solid, m->patches[first].faces.items[i])
            if (!edge_is_non_manifold(solid, solid->coedges.items[use].edge))
                try_to_join(scratch, m, coedge_face(solid, solid->coedges.items[use].radial), first);
}

static bool runs_backwards(const merger *m, uint32_t use)
{
    return m->shapes[coedge_face(m->solid, use)].is_opposed;
}

static uint32_t successor(const merger *m, uint32_t use)
{
    return runs_backwards(m, use) ? m->solid->coedges.items[use].previous : m->solid->coedges.items[use].next;
}

/* With the patch on both sides; or a pole, whose only use is its own mate. */
static bool is_inner(const merger *m, uint32_t use)
{
    const body *solid = m->solid;
    const coedge *this_use = &solid->coedges.items[use], *mate = &solid->coedges.items[this_use->radial];
    return this_use->trim.is_degenerate || (mate != this_use && mate->radial == use &&
                                            m->shapes[coedge_face(solid, use)].patch ==
                                                m->shapes[coedge_face(solid, this_use->radial)].patch &&
                                            (this_use->reversed != runs_backwards(m, use)) !=
                                                (mate->reversed != runs_backwards(m, this_use->radial)));
}

static loose_loop trace_loop(arena *scratch, const merger *m, uint32_t first, bool *is_traced)
{
    loose_loop boundary = {0};
    for (uint32_t use = first; !is_traced[use];) {
        is_traced[use] = true;
        curve_span span = trim_span(&m->solid->coedges.items[use].trim);
        PUSH(scratch, boundary.in_space,
             (loose_edge){runs_backwards(m, use) ? span_reversed(span) : span, 0});
        for (use = successor(m, use); is_inner(m, use);)
            use = successor(m, m->solid->coedges.items[use].radial);
    }
    return boundary;
}

static void rebuild_patch(job *work, const merger *m, uint32_t first, bool *is_traced)
{
    const body *solid = m->solid;
    patch *this_patch = &m->patches[first];
    const face *model = &solid->faces.items[first];
    loose_face merged = {.surface = m->shapes[first].simple,
                         .loops_are_directed = true,
                         .reversed = model->reversed != m->shapes[first].is_opposed,
                         .group = model->group,
                         .attributes = model->attributes};
    double area = 0, rebuilt_area = 0;
    uint32_t coedges = 0;
    index_array edges = {0};
    for (uint32_t i = 0; i < this_patch->faces.count; i++) {
        merged.identity = identity_merged(work->keep, merged.identity,
                                          solid->faces.items[this_patch->faces.items[i]].identity, OF_FACE);
        area += face_rough_area(solid, this_patch->faces.items[i]);
        FOR_EACH_COEDGE_OF_FACE (use, solid, this_patch->faces.items[i]) {
            coedges++;
            if (!solid->coedges.items[use].trim.is_degenerate)
                PUSH(work->scratch, edges, solid->coedges.items[use].edge);
            if (!is_traced[use] && !is_inner(m, use))
                PUSH(work->scratch, merged.loops, trace_loop(work->scratch, m, use, is_traced));
        }
    }
    build_faces(work,
                &(loose_body){.faces = {&merged, 1, 1}, .result = &this_patch->rebuilt, .is_quiet = true}, 1);
    for (uint32_t i = 0; i < this_patch->rebuilt.faces.count; i++)
        rebuilt_area += face_rough_area(&this_patch->rebuilt, i);
    if (!(fabs(rebuilt_area - area) <= AREA_FRACTION * area) || this_patch->rebuilt.faces.count > 1 ||
        this_patch->rebuilt.coedges.count > coedges + SEAM_COEDGES)
        this_patch->rebuilt.faces.count = 0;
    else
        body_inherit_identities(work->scratch, &this_patch->rebuilt, solid, edges, m->tolerance);
}

/* A turned line or arc is as exact as a cone or torus, and is how some of those are written. */
static bool is_simple(arena *scratch, const surface *support)
{
    const curve *profile = surface_meridian(scratch, support).curve;
    return surface_is_plane(support) || (profile && profile->kind <= CURVE_ELLIPSE);
}

typedef struct rebuilding {
    const merger *merger;
    bool *is_traced; /* each patch has coedges of its own */
} rebuilding;

static bool is_plain_and_flat(const merger *m, uint32_t first)
{
    const index_array *faces = &m->patches[first].faces;
    for (uint32_t i = 0; i < faces->count; i++)
        if (face_has_seam_or_pole(m->solid, faces->items[i]))
            return false;
    return surface_is_plane(m->shapes[first].simple);
}

static void rebuild_if_changed(job *work, void *data, uint32_t index)
{
    const rebuilding *all = data;
    const merger *m = all->merger;
    uint32_t count = m->patches[index].faces.count;
    if (!(count > 1 || (count == 1 && !m->is_candidate &&
                        !is_simple(work->scratch, m->solid->faces.items[index].surface))))
        return;
    m->patches[index].is_flat = is_plain_and_flat(m, index);
    if (!m->patches[index].is_flat)
        rebuild_patch(work, m, index, all->is_traced);
}

static bool merge_flat_patch(editor *edit, const merger *m, uint32_t first)
{
    index_array faces = m->patches[first].faces;
    for (uint32_t i = 0; i < faces.count; i++)
        if (!editor_replace_surface(edit, faces.items[i], m->shapes[first].simple))
            return false;
    return faces.count == 1 || editor_merge_faces(edit, faces);
}

bool merge_faces(repairer *r, body *solid, double tolerance, const bool *is_candidate)
{
    job *work = r->work;
    uint32_t count = solid->faces.count, given = r->repairs.count;
    merger m = {solid, tolerance, NEW_ARRAY(work->scratch, face_shape, count),
                NEW_ZEROED(work->scratch, patch, count), is_candidate};
    job_for_each(work, count, recognise_face, &m);
    for (uint32_t i = 0; i < count; i++)
        if (m.shapes[i].simple)
            grow_patch(work->scratch, &m, i);
    job_for_each(work, count, rebuild_if_changed,
                 &(rebuilding){&m, NEW_ZEROED(work->scratch, bool, solid->coedges.count)});

    editor edit = editor_begin(work, solid);
    double gap = COINCIDENT_FRACTION * r->size;
    for (uint32_t i = 0; i < count; i++) {
        const face_shape *shape = &m.shapes[i];
        if (shape->patch == i && m.patches[i].is_flat)
            m.patches[i].is_flat = merge_flat_patch(&edit, &m, i);
        if (shape->patch == NONE ||
            !(m.patches[shape->patch].is_flat || m.patches[shape->patch].rebuilt.faces.count))
            continue;
        FOR_EACH_COEDGE_OF_FACE (use, solid, i)
            gap = greater(gap, 2 * greater(solid->vertices.items[coedge_vertex(solid, use, 0)].tolerance,
                                           solid->edges.items[solid->coedges.items[use].edge].tolerance));
        if (shape->patch != i || shape->simple != solid->faces.items[i].surface)
            note_repair(r, solid, shape->patch == i ? DEFECT_NEEDLESS_SPLINE : DEFECT_NEEDLESS_EDGE,
                        FACES(i, shape->patch), shape->samples.points[shape->samples.count / 2],
                        box3_diagonal(face_rough_box(solid, i)), shape->error);
        if (!m.patches[shape->patch].is_flat)
            editor_remove_face(&edit, i);
    }
    if (r->repairs.count == given)
        return false;
    body merged = editor_finish(&edit);
    transform identity = transform_identity();
    for (uint32_t i = 0; i < count; i++)
        if (m.patches[i].rebuilt.faces.count)
            body_append(work, &merged, &m.patches[i].rebuilt, &identity);
    sew_quietly(r, &merged, gap);
    *solid = merged;
    return true;
}
