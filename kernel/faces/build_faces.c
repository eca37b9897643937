/* Builds each face alone, in parallel, and then gathers the faces of each body into one B-rep. */
#include "kernel/faces/build_faces.h"

#include "kernel/base/parallel.h"
#include "kernel/base/topic.h"
#include "kernel/faces/gather_faces.h"
#include "kernel/math/tolerances.h"

typedef struct building {
    const loose_body *bodies;
    built_face *faces;
    uint32_t *first_faces; /* of each body */
} building;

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
    /* A short arc has the same ends as the rest of its circle, and may have no sample between them. */
    if (trim_length(b->trim) > 2 * trim_length(a->trim))
        return INFINITY;
    /* The halves of a thin rod's rim have the same ends too, but part between them. */
    gap = greater(gap, trim_nearest(b->trim, a->trim->samples[a->trim->count / 2].point).distance);
    return gap > trim_length(a->trim) / 4 ? INFINITY : gap;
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
    double reach = NEARLY_COINCIDENT_FRACTION * builder->size;
    for (seam_side *a = sides.items, *end = a + sides.count; a < end; a++) {
        for (seam_side *b = a + 1; a->trim && b < end && b->order - a->order <= reach; b++) {
            double gap = b->trim ? seam_gap(builder->support, a, b, reach) : INFINITY;
            if (gap <= reach) {
                PUSH(job_interim(builder->work), result->seams, (seam){{a->number, b->number}, gap});
                a->trim = b->trim = NULL;
            }
        }
    }
}

/* Only the samples go into the body as they are. */
static void keep_outlines(job *work, built_face *result)
{
    KEEP_ARRAY(job_interim(work), result->outlines);
    for (uint32_t i = 0; i < result->outlines.count; i++) {
        contour_array *contours = &result->outlines.items[i].contours;
        copy_contours(work, contours, true);
        result->contour_count += contours->count;
        for (uint32_t k = 0; k < contours->count; k++)
            result->piece_count += contours->items[k].pieces.count;
    }
}

static void build_face(job *work, void *data, uint32_t index)
{
    built_face *result = &((building *)data)->faces[index];
    const loose_face *input = result->input;
    const loose_body *owner = result->owner;
    if (!input->surface)
        return;
    job_set_topic(work, TOPIC_BUILDING_FACES, input->attributes);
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
    keep_outlines(work, result);
    result->repairs = builder.repairs;
    for (uint32_t i = 0; i < builder.repairs.count && !owner->is_quiet; i++)
        report_repair(work, &builder.repairs.items[i]);
}

static void gather_body(job *work, void *data, uint32_t index)
{
    const building *all = data;
    gather_faces(work, &all->bodies[index], all->faces + all->first_faces[index]);
}

static bool is_large_body(const void *data, uint32_t index)
{
    return ((const building *)data)->bodies[index].faces.count >= LARGE_BODY_FACES;
}

uint32_t build_faces(job *work, const loose_body *bodies, uint32_t count)
{
    ARRAY(built_face) faces = {0};
    uint32_t *first_faces = NEW_ARRAY(work->scratch, uint32_t, count);
    size_t total = 0;
    for (uint32_t i = 0; i < count; i++)
        total += bodies[i].faces.count;
    RESERVE(work->scratch, faces, total);
    for (uint32_t i = 0; i < count; i++) {
        first_faces[i] = faces.count;
        for (uint32_t k = 0; k < bodies[i].faces.count; k++)
            PUSH(work->scratch, faces, (built_face){.input = &bodies[i].faces.items[k], .owner = &bodies[i]});
    }
    building all = {bodies, faces.items, first_faces};
    job_for_each(work, faces.count, build_face, &all);
    job_for_each_uneven(work, count, gather_body, is_large_body, &all);
    uint32_t lost = 0;
    for (uint32_t i = 0; i < faces.count; i++)
        lost += faces.items[i].is_lost;
    return lost;
}
