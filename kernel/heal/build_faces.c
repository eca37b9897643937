/* Builds each face alone, in parallel, and then gathers the faces of each body into one B-rep. */
#include "kernel/heal/build_faces.h"

#include "kernel/heal/contour.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/editor.h"

/* Two pieces of one input face that are one edge, numbered in the order of their outlines and contours. */
typedef struct seam {
    uint32_t pieces[2];
    double gap;
} seam;

typedef struct built_face {
    const loose_face *input;
    const loose_body *owner;
    finding_array repairs;
    outline_array outlines;
    ARRAY(seam) seams;
    uint32_t piece_count;
    bool is_lost;
} built_face;

typedef struct building {
    const loose_body *bodies;
    built_face *faces;
    uint32_t *first_faces; /* of each body */
} building;

static double range_size(const surface *support)
{
    box3 box = box3_empty();
    for (int i = 0; i < 4; i++)
        for (int k = 0; k < 4; k++)
            box = box3_with(
                box, surface_point(support, v2(lerp(support->range.low.u, support->range.high.u, i / 3.0),
                                               lerp(support->range.low.v, support->range.high.v, k / 3.0))));
    return box3_diagonal(box);
}

static bool has_length(piece_array pieces)
{
    for (uint32_t i = 0; i < pieces.count; i++)
        if (!pieces.items[i].trim.is_degenerate)
            return true;
    return false;
}

static const char *read_contours(face_builder *builder, contour_array *contours)
{
    const loose_face *input = builder->input;
    double size = 0;
    for (const loose_loop *given = input->loops.items; given < input->loops.items + input->loops.count;
         given++) {
        piece_array pieces = {0};
        builder->slack = given->slack;
        const char *fault = choose_pieces(builder, given, &pieces);
        if (fault)
            return fault;
        if (builder->size == 0 || !has_length(pieces))
            continue;
        uint32_t first = contours->count;
        if (given->is_chained && pieces.items->key)
            PUSH(builder->work->scratch, *contours, (contour){.pieces = pieces, .is_chained = true});
        else
            chain_pieces(builder, pieces, contours);
        for (uint32_t i = first, chained = contours->count; i < chained; i++) {
            contours->items[i].is_outer = given->is_outer;
            close_contour(builder, &contours->items[i]);
            uncross_contour(builder, contours, i);
        }
        size = greater(size, builder->size);
    }
    if (!contours->count && input->loops.count && !input->bounded_by_range && !builder->poles.count)
        return "its boundary has no length";
    builder->size =
        input->bounded_by_range || !contours->count ? greater(range_size(builder->support), size) : size;
    return NULL;
}

static const char *find_outlines(face_builder *builder, bool splits_creases, outline_array *outlines)
{
    contour_array contours = {0};
    const char *fault = read_contours(builder, &contours);
    if (!fault)
        fault = open_at_seam(builder, &contours);
    if (fault)
        return fault;
    for (uint32_t i = 0; i < contours.count; i++)
        if (!isfinite(contours.items[i].area + builder->size))
            return "its surface is not finite";
    outline_array wholes = {0};
    nest_contours(builder, contours, &wholes);
    if (wholes.count > 1)
        builder_note(builder, DEFECT_SEVERAL_OUTER_LOOPS,
                     wholes.items[1].contours.items->pieces.items->trim.samples->point, 0);
    for (uint32_t i = 0; i < wholes.count; i++)
        split_at_creases(builder, wholes.items[i], splits_creases, outlines);
    if (outlines->count > wholes.count)
        builder_note(builder, DEFECT_CREASE,
                     LAST(*outlines).contours.items->pieces.items->trim.samples->point, 0);
    return NULL;
}

static const char *skipped_repair(const face_builder *builder, uint32_t skipped_steps)
{
    for (uint32_t i = 0; i < builder->repairs.count; i++) {
        const defect_traits *kind = &DEFECTS[builder->repairs.items[i].defect];
        if (kind->is_error && kind->step & skipped_steps)
            return kind->description;
    }
    return NULL;
}

typedef struct seam_side {
    const trim *trim;
    uint32_t number, outline;
    double order; /* equal for the two sides of a seam */
} seam_side;

static int compare_sides(const void *first, const void *second)
{
    const seam_side *a = first, *b = second;
    return a->order != b->order ? COMPARE(a->order, b->order) : COMPARE(a->number, b->number);
}

/* How far apart two pieces lie that could be the sides of a seam or a crease. */
static double seam_gap(const surface *support, const seam_side *a, const seam_side *b, double reach)
{
    double gap = greater(v3_distance(trim_end(a->trim, 0)->point, trim_end(b->trim, 1)->point),
                         v3_distance(trim_end(a->trim, 1)->point, trim_end(b->trim, 0)->point));
    vec2 start = trim_end(a->trim, 0)->uv, end = trim_end(b->trim, 1)->uv,
         unwrapped = surface_unwrap(support, end, start);
    bool is_across_seam = unwrapped.u != end.u || unwrapped.v != end.v;
    if (gap > lesser(reach, trim_length(a->trim) / 4) || (a->outline == b->outline && !is_across_seam))
        return INFINITY;
    return greater(gap, trim_nearest(b->trim, a->trim->samples[a->trim->count / 2].point).distance);
}

static void find_seams(face_builder *builder, built_face *result)
{
    ARRAY(seam_side) sides = {0};
    uint32_t number = 0;
    for (uint32_t i = 0; i < result->outlines.count; i++) {
        contour_array contours = result->outlines.items[i].contours;
        for (const contour *boundary = contours.items; boundary < contours.items + contours.count;
             boundary++) {
            for (uint32_t k = 0; k < boundary->pieces.count; k++, number++) {
                const trim *path = &boundary->pieces.items[k].trim;
                double order =
                    v3_dot(v3_lerp(trim_end(path, 0)->point, trim_end(path, 1)->point, 0.5), SKEW_DIRECTION);
                if (!path->is_degenerate)
                    PUSH(builder->work->scratch, sides, (seam_side){path, number, i, order});
            }
        }
    }
    SORT(sides, compare_sides);
    double reach = NEARLY_COINCIDENT_SHARE * builder->size;
    for (seam_side *a = sides.items, *end = a + sides.count; a < end; a++) {
        for (seam_side *b = a + 1; a->trim && b < end && b->order - a->order <= reach; b++) {
            double gap = b->trim ? seam_gap(builder->support, a, b, reach) : INFINITY;
            if (gap <= reach) {
                PUSH(builder->work->keep, result->seams, (seam){{a->number, b->number}, gap});
                a->trim = b->trim = NULL;
            }
        }
    }
}

static void keep_outlines(arena *keep, built_face *result)
{
    KEEP_ARRAY(keep, result->outlines);
    for (uint32_t i = 0; i < result->outlines.count; i++) {
        contour_array *contours = &result->outlines.items[i].contours;
        KEEP_ARRAY(keep, *contours);
        for (contour *boundary = contours->items; boundary < contours->items + contours->count; boundary++) {
            KEEP_ARRAY(keep, boundary->pieces);
            result->piece_count += boundary->pieces.count;
            for (uint32_t k = 0; k < boundary->pieces.count; k++) {
                trim *path = &boundary->pieces.items[k].trim;
                path->samples = COPY_ARRAY(keep, trim_sample, path->samples, path->count);
            }
        }
    }
}

static void build_face(job *work, void *data, uint32_t index)
{
    built_face *result = &((building *)data)->faces[index];
    const loose_face *input = result->input;
    const loose_body *owner = result->owner;
    if (!input->surface)
        return;
    face_builder builder = {.work = work,
                            .input = input,
                            .support = input->surface,
                            .source = input->attributes ? input->attributes->source : NOWHERE,
                            .poles = surface_poles(work->scratch, input->surface),
                            .finder = {.support = input->surface, .scratch = work->scratch}};
    const char *fault = find_outlines(&builder, !(owner->skipped_steps & IK_STEP_CREASES), &result->outlines);
    fault = fault ? fault : skipped_repair(&builder, owner->skipped_steps);
    if (fault) {
        if (!owner->is_quiet)
            job_report(work, IK_SEVERITY_ERROR, "face-lost", builder.source, "%s; the face is lost", fault);
        *result = (built_face){.input = input, .is_lost = true};
        PUSH(work->keep, result->repairs,
             (finding){.defect = DEFECT_LOST_FACE, .source = builder.source, .point = NO_POINT});
        return;
    }
    if (builder.size == 0) {
        if (!owner->is_quiet)
            job_report(work, IK_SEVERITY_WARNING, "empty-face", builder.source,
                       "the face is a single point; left it out");
        *result = (built_face){.input = input};
        return;
    }
    if (input->surface->period.u > 0 || input->surface->period.v > 0 || result->outlines.count > 1)
        find_seams(&builder, result);
    keep_outlines(work->keep, result);
    result->repairs = builder.repairs;
    for (uint32_t i = 0; i < builder.repairs.count && !owner->is_quiet; i++)
        report_repair(work, &builder.repairs.items[i]);
}

typedef struct keyed_edge {
    uint64_t key;
    double low, high;
    uint32_t edge;
} keyed_edge;

typedef ARRAY(keyed_edge) keyed_edge_array;

static void add_loop(editor *edit, const contour *boundary, bool is_outer, keyed_edge_array *keyed)
{
    body *solid = &edit->body;
    arena *scratch = edit->work->scratch;
    uint32_t count = boundary->pieces.count, first_use = solid->coedges.count,
             first_vertex = solid->vertices.count;
    uint32_t number = PUSH(scratch, solid->loops, (loop){solid->faces.count, first_use, is_outer});
    for (uint32_t i = 0; i < count; i++) {
        PUSH(scratch, solid->vertices, (vertex){boundary->pieces.items[i].trim.samples[0].point, 0, NULL});
        sets_add(scratch, &edit->vertices);
    }
    for (uint32_t i = 0; i < count; i++) {
        const piece *part = &boundary->pieces.items[i];
        uint32_t next = (i + 1) % count, previous = (i + count - 1) % count;
        edge own = {trim_span(&part->trim),
                    {first_vertex + i, first_vertex + next},
                    first_use + i,
                    part->trim.deviation,
                    NULL};
        if (part->trim.is_degenerate) {
            own.span = (curve_span){NULL, 0, 0};
            sets_unite(&edit->vertices, own.vertices[0], own.vertices[1], false);
        }
        uint32_t index = PUSH(scratch, solid->edges, own);
        PUSH(scratch, solid->coedges,
             (coedge){part->trim, index, number, first_use + next, first_use + previous, first_use + i,
                      false});
        if (part->key && own.span.curve)
            PUSH(scratch, *keyed,
                 (keyed_edge){part->key, lesser(own.span.from, own.span.to),
                              greater(own.span.from, own.span.to), index});
    }
}

static void add_face(editor *edit, const built_face *built, keyed_edge_array *keyed)
{
    body *solid = &edit->body;
    const loose_face *input = built->input;
    uint32_t first_edge = solid->edges.count;
    for (uint32_t i = 0; i < built->outlines.count; i++) {
        const outline *shape = &built->outlines.items[i];
        face own = {input->surface, shape->bounds, solid->loops.count, shape->contours.count,
                    input->group,   {NONE, NONE},  input->reversed,    input->attributes};
        for (uint32_t k = 0; k < shape->contours.count; k++)
            add_loop(edit, &shape->contours.items[k], k == 0, keyed);
        PUSH(edit->work->scratch, solid->faces, own);
    }
    for (uint32_t i = 0; i < built->seams.count; i++) {
        const seam *joint = &built->seams.items[i];
        editor_join_edges(edit, first_edge + joint->pieces[0], first_edge + joint->pieces[1], true,
                          joint->gap);
    }
}

static int compare_keys(const void *first, const void *second)
{
    const keyed_edge *a = first, *b = second;
    if (a->key != b->key)
        return COMPARE(a->key, b->key);
    return a->low != b->low ? COMPARE(a->low, b->low) : COMPARE(a->edge, b->edge);
}

/* Where more than two faces share a key, or one side was split, sewing decides. */
static void join_keyed_edges(editor *edit, keyed_edge_array keyed)
{
    SORT(keyed, compare_keys);
    for (uint32_t i = 0, run = 1; i < keyed.count; i += run) {
        const keyed_edge *a = &keyed.items[i], *b = a + 1;
        for (run = 1; i + run < keyed.count && a[run].key == a->key && a[run].low == a->low;)
            run++;
        if (run != 2 || a->high != b->high || !edge_is_free(&edit->body, a->edge) ||
            !edge_is_free(&edit->body, b->edge))
            continue;
        bool opposite =
            edit->body.edges.items[a->edge].span.from != edit->body.edges.items[b->edge].span.from;
        editor_join_edges(edit, a->edge, b->edge, opposite, 0);
    }
}

static void gather_body(job *work, void *data, uint32_t index)
{
    const building *all = data;
    const loose_body *input = &all->bodies[index];
    const built_face *faces = all->faces + all->first_faces[index];
    editor edit = editor_begin(work, input->result);
    size_t pieces = 0;
    for (uint32_t i = 0; i < input->faces.count; i++)
        pieces += faces[i].piece_count;
    RESERVE(work->scratch, edit.body.vertices, pieces);
    RESERVE(work->scratch, edit.body.edges, pieces);
    RESERVE(work->scratch, edit.body.coedges, pieces);
    keyed_edge_array keyed = {0};
    for (uint32_t i = 0; i < input->faces.count; i++)
        add_face(&edit, &faces[i], &keyed);
    for (uint32_t i = 0; i < input->faces.count && input->repairs; i++)
        for (uint32_t k = 0; k < faces[i].repairs.count; k++)
            PUSH(work->keep, *input->repairs, faces[i].repairs.items[k]);
    join_keyed_edges(&edit, keyed);
    *input->result = editor_finish(&edit);
}

uint32_t build_faces(job *work, const loose_body *bodies, uint32_t count)
{
    ARRAY(built_face) faces = {0};
    uint32_t *first_faces = NEW_ARRAY(work->scratch, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        first_faces[i] = faces.count;
        for (uint32_t k = 0; k < bodies[i].faces.count; k++)
            PUSH(work->scratch, faces, (built_face){.input = &bodies[i].faces.items[k], .owner = &bodies[i]});
    }
    building all = {bodies, faces.items, first_faces};
    job_for_each(work, faces.count, build_face, &all);
    job_for_each(work, count, gather_body, &all);
    uint32_t lost = 0;
    for (uint32_t i = 0; i < faces.count; i++)
        lost += faces.items[i].is_lost;
    return lost;
}
