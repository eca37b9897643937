/* The public face of offsets. A part is taken apart into its solids, its sheets and the rest; each call
 * changes one or two of those, and puts them together again. */
#include "igeskit/offset.h"

#include "kernel/boolean/boolean.h"
#include "kernel/edit/check.h"
#include "kernel/edit/offset/offset_body.h"
#include "kernel/edit/parts.h"
#include "kernel/topology/append.h"

/* Of a part's size: a distance that is less is lost in the gaps of any model, and one that is more leaves no
 * trace of its shape. */
#define LEAST_DISTANCE_FRACTION 1e-6
#define MOST_DISTANCE_FRACTION 1e3

typedef struct offset_call {
    double distance;
    ik_offset_options options;
    bool is_inward;
} offset_call;

/* Some of a part's faces, as a body with provisional regions. */
typedef struct portion {
    body body;
    double *distances; /* by face: in the part's space, and not negative */
    bool *is_chosen;
} portion;

void ik_offset_options_init(ik_offset_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static double distance_of_face(const part_edit *site, const offset_call *call, uint32_t index)
{
    double distance = call->distance;
    for (size_t i = 0; i < call->options.face_count; i++)
        if (call->options.faces[i].face == site->body->faces.items[index].identity.id)
            distance = call->options.faces[i].distance;
    return fabs(distance) / site->scale;
}

/* A wall between two solids is in neither portion. */
static portion take_portion(const part_edit *site, const offset_call *call, bool of_solids)
{
    arena *scratch = site->work->scratch;
    const body *whole = site->body;
    portion taken = {.distances = NEW_ARRAY(scratch, double, whole->faces.count),
                     .is_chosen = NEW_ARRAY(scratch, bool, whole->faces.count)};
    choice chosen = {0};
    for (uint32_t i = 0; i < whole->faces.count; i++) {
        chosen_face next = {i,
                            {is_solid_side(whole, &whole->faces.items[i], 0),
                             is_solid_side(whole, &whole->faces.items[i], 1)},
                            false};
        if (next.is_solid[0] + next.is_solid[1] != of_solids)
            continue;
        taken.distances[chosen.faces.count] = distance_of_face(site, call, i);
        taken.is_chosen[chosen.faces.count] = has_index(&site->chosen, i);
        PUSH(scratch, chosen.faces, next);
    }
    flaw found = {0};
    if (chosen.faces.count)
        taken.body = assemble(site->work, whole, &chosen, &found);
    require_no_flaw(site, "offset-failed", "offset", &found);
    double size = box3_diagonal(faces_rough_box(&taken.body));
    for (uint32_t i = 0; i < chosen.faces.count; i++)
        if (taken.distances[i] != 0 && !(taken.distances[i] > LEAST_DISTANCE_FRACTION * size &&
                                         taken.distances[i] < MOST_DISTANCE_FRACTION * size))
            job_fail(site->work, IK_ERROR_ARGUMENT, "bad-argument", face_source(&taken.body, i),
                     "%g mm is out of all proportion to a part of size %g mm",
                     taken.distances[i] * site->scale, size * site->scale);
    return taken;
}

static bool has_distance(const portion *faces)
{
    for (uint32_t i = 0; i < faces->body.faces.count; i++)
        if (faces->distances[i] > 0)
            return true;
    return false;
}

/* The front and back of each face move by these multiples of its distance; a negative one stays out. */
static body grow_portion(const part_edit *site, const offset_call *call, const portion *faces,
                         offset_request request, const double factors[2], flaw *found)
{
    double *distances = NEW_ARRAY(site->work->scratch, double, 2 * (size_t)faces->body.faces.count);
    for (uint32_t use = 0; use < 2 * faces->body.faces.count; use++) {
        double factor = factors[faces->body.faces.items[use / 2].reversed != use % 2];
        distances[use] = factor < 0 ? -1 : factor * faces->distances[use / 2];
    }
    request.body = &faces->body;
    request.distances = distances;
    request.is_sharp = call->options.sharp_corners;
    flaw omitted;
    body result = offset_body(site->work, &request, found, &omitted);
    if (omitted.what) {
        char text[PLACE_TEXT_BYTES];
        describe_edit_flaw(site, &omitted, text);
        job_report(site->work, IK_SEVERITY_WARNING, "detail-lost", omitted.faces[0], "%s; it is left out",
                   text);
    }
    return result;
}

static body offset_solids(const part_edit *site, const offset_call *call, const portion *solids, flaw *found)
{
    if (!has_distance(solids))
        return finish_body(site->work, &solids->body, false, found);
    return grow_portion(site, call, solids,
                        (offset_request){.growth = call->is_inward ? GROW_INWARD : GROW_OUTWARD},
                        (double[]){call->is_inward ? -1 : 1, call->is_inward ? 1 : -1}, found);
}

/* One side of a wall. Where faces meet at an acute angle, only a wall on both sides hides their ends. */
static body offset_sheets(const part_edit *site, const offset_call *call, const portion *sheets, flaw *found)
{
    if (!has_distance(sheets))
        return finish_body(site->work, &sheets->body, false, found);
    offset_request request = {.growth = GROW_WALL, .kept_side = call->is_inward ? KEEP_BACK : KEEP_FRONT};
    body result =
        grow_portion(site, call, sheets, request, (double[]){!call->is_inward, call->is_inward}, found);
    if (!found->what)
        return result;
    *found = (flaw){0};
    return grow_portion(site, call, sheets, request, (double[]){1, 1}, found);
}

static void add_body(job *work, body *whole, const body *more)
{
    transform identity = transform_identity();
    if (!body_is_empty(more))
        body_append(work, whole, more, &identity);
}

static body with_loose_parts(const part_edit *site, const body *solids, const body *sheets)
{
    choice chosen = {0};
    choose_loose_parts(site->work->scratch, site->body, &chosen);
    body whole = {0};
    add_body(site->work, &whole, solids);
    add_body(site->work, &whole, sheets);
    if (chosen.wires.count || chosen.points.count) {
        body loose = assemble(site->work, site->body, &chosen, &(flaw){0});
        add_body(site->work, &whole, &loose);
    }
    return whole;
}

static bool offset_part(const part_edit *site, void *data, body *result)
{
    flaw found = {0};
    portion solids = take_portion(site, data, true), sheets = take_portion(site, data, false);
    if (!has_distance(&solids) && !has_distance(&sheets))
        return false;
    body moved_solids = offset_solids(site, data, &solids, &found);
    require_no_flaw(site, "offset-failed", "offset", &found);
    body moved_sheets = offset_sheets(site, data, &sheets, &found);
    require_no_flaw(site, "offset-failed", "offset", &found);
    if (!moved_solids.faces.count && !moved_sheets.faces.count)
        job_report(site->work, IK_SEVERITY_WARNING, "part-vanishes", face_source(site->body, 0),
                   "nothing is left of this face's part");
    *result = moved_solids.faces.count || moved_sheets.faces.count
                  ? with_loose_parts(site, &moved_solids, &moved_sheets)
                  : (body){0};
    return true;
}

static void require_openings(const part_edit *site, const portion *solids, const body *cavity)
{
    for (uint32_t i = 0; i < solids->body.faces.count; i++) {
        if (solids->is_chosen[i] &&
            index_of_id(cavity, OF_FACE, solids->body.faces.items[i].identity.id) == NONE) {
            flaw found = flaw_at_face(&solids->body, i, "the walls leave no opening");
            require_no_flaw(site, "shell-failed", "shell", &found);
        }
    }
}

static body with_closed_cavity(job *work, const body *solids, const body *cavity, flaw *found)
{
    body both = {0};
    add_body(work, &both, solids);
    add_body(work, &both, cavity);
    choice chosen = {0};
    for (uint32_t i = 0; i < both.faces.count; i++) {
        bool is_front_solid = is_solid_side(&both, &both.faces.items[i], 0) == (i < solids->faces.count);
        PUSH(work->scratch, chosen.faces, (chosen_face){i, {is_front_solid, !is_front_solid}, false});
    }
    body draft = assemble(work, &both, &chosen, found);
    return finish_body(work, &draft, false, found);
}

static bool shell_part(const part_edit *site, void *data, body *result)
{
    job *work = site->work;
    flaw found = {0};
    portion solids = take_portion(site, data, true), sheets = take_portion(site, data, false);
    for (uint32_t i = 0; i < sheets.body.faces.count && !found.what; i++)
        found =
            sheets.is_chosen[i] ? flaw_at_face(&sheets.body, i, "an open face must bound a solid") : found;
    for (uint32_t i = 0; i < solids.body.faces.count; i++)
        solids.distances[i] = solids.is_chosen[i] ? 0 : solids.distances[i];
    if (solids.body.faces.count && !has_distance(&solids))
        found = flaw_at_face(&solids.body, 0, "every face would be open");
    body cavity = found.what ? (body){0} : offset_solids(site, data, &solids, &found);
    require_no_flaw(site, "shell-failed", "shell", &found);
    require_openings(site, &solids, &cavity);
    if (solids.body.faces.count && !cavity.faces.count)
        job_report(work, IK_SEVERITY_WARNING, "no-cavity", face_source(&solids.body, 0),
                   "this face's part is nowhere thicker than two walls; it stays solid");
    if (!cavity.faces.count)
        return false;
    cavity = body_as_source(work->keep, &cavity, 0);
    body hollow;
    if (site->chosen.count) {
        body draft = combine_bodies(work, IK_BOOLEAN_SUBTRACT, &solids.body, &cavity, 0, &found);
        hollow = checked_body(work, &draft, (expectation){.is_closed = true}, &found);
    } else {
        hollow = with_closed_cavity(work, &solids.body, &cavity, &found);
    }
    body kept = finish_body(work, &sheets.body, false, &found);
    require_no_flaw(site, "shell-failed", "shell", &found);
    *result = with_loose_parts(site, &hollow, &kept);
    return true;
}

static bool thicken_part(const part_edit *site, void *data, body *result)
{
    static const double FACTORS[][2] = {
        [IK_WALL_FRONT] = {1, 0}, [IK_WALL_BACK] = {0, 1}, [IK_WALL_BOTH] = {0.5, 0.5}};
    const offset_call *call = data;
    flaw found = {0};
    portion solids = take_portion(site, call, true), sheets = take_portion(site, call, false);
    if (!sheets.body.faces.count)
        return false;
    body wall = grow_portion(site, call, &sheets, (offset_request){.growth = GROW_WALL},
                             FACTORS[call->options.side], &found);
    if (!found.what && !wall.faces.count)
        found = flaw_at_face(&sheets.body, 0, "the sheet has no area, or is a tube narrower than its wall");
    body kept = finish_body(site->work, &solids.body, false, &found);
    require_no_flaw(site, "thicken-failed", "thicken", &found);
    *result = with_loose_parts(site, &kept, &wall);
    return true;
}

static void require_faces(job *work, void *data, uint32_t changed_parts)
{
    (void)data;
    if (!changed_parts)
        job_fail(work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE, "the model has no faces to offset");
}

static void require_cavities(job *work, void *data, uint32_t changed_parts)
{
    (void)data;
    if (!changed_parts)
        job_fail(work, IK_ERROR_GEOMETRY, "shell-failed", NOWHERE,
                 "cannot shell: the model has no solid that is thicker than two walls");
}

static void require_sheets(job *work, void *data, uint32_t changed_parts)
{
    (void)data;
    if (!changed_parts)
        job_fail(work, IK_ERROR_EMPTY, "no-sheets", NOWHERE,
                 "the model has no open surface to thicken; a solid can be shelled or offset");
}

static bool has_face(const ik_model *model, ik_id id)
{
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (index_of_id(&model->parts.items[i].body, OF_FACE, id) != NONE)
            return true;
    return false;
}

/* Thicknesses are positive; the distances of an offset have one sign, and one at least is not 0. */
static ik_status read_call(const ik_context *context, const ik_model *model, const ik_offset_options *options,
                           bool is_thickness, offset_call *call)
{
    call->options.size = sizeof call->options;
    if (options)
        copy_sized_struct(&call->options, options);
    if (!model || (call->options.face_count && !call->options.faces))
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "the model or the list of faces is missing");
    double least = call->distance, most = call->distance, sum = call->distance;
    for (size_t i = 0; i < call->options.face_count; i++) {
        const ik_face_distance *given = &call->options.faces[i];
        if (!has_face(model, given->face))
            return context_fail(context, IK_ERROR_ARGUMENT, "unknown-id",
                                "the model has no face with the id %u", given->face);
        least = lesser(least, given->distance);
        most = greater(most, given->distance);
        sum += given->distance;
    }
    if (!isfinite(sum) || (is_thickness ? least <= 0 : (least < 0) == (most > 0)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s",
                            is_thickness ? "a thickness must be above 0"
                                         : "the distances must have one sign, and not all be 0");
    if ((unsigned)call->options.side > IK_WALL_BOTH)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the side is out of range");
    call->is_inward |= least < 0;
    return IK_OK;
}

ik_status ik_model_offset(const ik_context *context, const ik_model *model, double distance,
                          const ik_offset_options *options, ik_model **result)
{
    offset_call call = {.distance = distance};
    ik_status status = read_call(context, model, options, false, &call);
    return status != IK_OK ? status
                           : edit_parts(context, model, (id_choice){.kind = OF_FACE}, offset_part,
                                        require_faces, &call, result);
}

ik_status ik_model_shell(const ik_context *context, const ik_model *model, double thickness,
                         const ik_id *open_faces, size_t open_face_count, const ik_offset_options *options,
                         ik_model **result)
{
    offset_call call = {.distance = thickness, .is_inward = true};
    ik_status status = read_call(context, model, options, true, &call);
    return status != IK_OK
               ? status
               : edit_parts(context, model, (id_choice){OF_FACE, open_faces, open_face_count, true},
                            shell_part, require_cavities, &call, result);
}

ik_status ik_model_thicken(const ik_context *context, const ik_model *model, double thickness,
                           const ik_offset_options *options, ik_model **result)
{
    offset_call call = {.distance = thickness};
    ik_status status = read_call(context, model, options, true, &call);
    return status != IK_OK ? status
                           : edit_parts(context, model, (id_choice){.kind = OF_FACE}, thicken_part,
                                        require_sheets, &call, result);
}
