/* The public face of blends between loose faces. The work is done in model space, and its result goes back to
 * the space of the first face's part. */
#include <stdio.h>

#include "igeskit/assembly.h"
#include "kernel/boolean/operands.h"
#include "kernel/edit/between/between.h"
#include "kernel/edit/check.h"
#include "kernel/edit/parts.h"
#include "kernel/edit/size_search.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/append.h"
#include "kernel/topology/shells.h"

/* Of the least radius: the default tolerance, where that is finer than the faces'. */
#define BETWEEN_SPLINE_FRACTION 1e-4
/* Of the faces' size: the least radius, and the finest tolerance. */
#define LEAST_RADIUS_FRACTION 1e-6
#define LEAST_TOLERANCE_FRACTION 1e-9

enum { MOST_LAW_RADII = 4096 };

typedef struct face_home {
    uint32_t part, placements;
    const instance *placed; /* the first */
} face_home;

typedef struct between_call {
    ik_model *model;
    ik_id faces[2];
    ik_between_options asked;
    ik_between_result facts;
    workshop shop, trial_shop;
} between_call;

void ik_between_options_init(ik_between_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static face_home find_home(job *work, const ik_model *model, ik_id id)
{
    face_home home = {NONE, 0, NULL};
    for (uint32_t i = 0; i < model->parts.count; i++)
        home.part = index_of_id(&model->parts.items[i].body, OF_FACE, id) == NONE ? home.part : i;
    for (uint32_t i = model->instances.count; i-- > 0;) {
        if (model->instances.items[i].part == home.part) {
            home.placed = &model->instances.items[i];
            home.placements++;
        }
    }
    if (!home.placed)
        job_fail(work, IK_ERROR_ARGUMENT, "unknown-id", NOWHERE, "the model has no face with the id %u", id);
    return home;
}

/* One blend must serve every placement of a part. */
static void require_one_blend(job *work, const ik_model *model, const face_home homes[2])
{
    transform back = transform_inverse(&homes[0].placed->placement);
    bool is_one = homes[0].part == homes[1].part || (homes[0].placements == 1 && homes[1].placements == 1);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        transform step = transform_compose(&model->instances.items[i].placement, &back);
        is_one &= model->instances.items[i].part != homes[0].part ||
                  (transform_is_similarity(&step) &&
                   fabs(transform_largest_scale(&step) - 1) < COINCIDENT_FRACTION);
    }
    if (!is_one)
        job_fail(
            work, IK_ERROR_GEOMETRY, "blend-failed", NOWHERE,
            "cannot blend the faces: a part of theirs is placed several times, and one blend cannot serve "
            "each place; flatten the model first");
}

static body placed_parts(job *work, const ik_model *model, const face_home homes[2])
{
    body both = {0};
    for (int side = 0; side <= (homes[0].part != homes[1].part); side++) {
        uint32_t first = both.faces.count;
        body own = body_with_regions(work, &model->parts.items[homes[side].part].body, NULL);
        body_append(work, &both, &own, &homes[side].placed->placement);
        /* The second part's faces may leave it, and take along what it says of them. */
        for (face *shape = both.faces.items + first; side && shape < both.faces.items + both.faces.count;
             shape++) {
            attributes *origin = NEW(work->keep, attributes);
            *origin = shape->attributes ? *shape->attributes : *origin;
            attributes_inherit(origin, &homes[side].placed->attributes);
            shape->attributes = origin;
        }
    }
    return both;
}

static double extreme_radius(const ik_between_options *asked, double (*choose)(double, double))
{
    double radius = asked->radii[0];
    for (size_t i = 1; i < asked->radius_count; i++)
        radius = choose(radius, asked->radii[i]);
    return radius;
}

static double size_of_faces(const body *both, const ik_id faces[2])
{
    return box3_diagonal(box3_union(face_rough_box(both, index_of_id(both, OF_FACE, faces[0])),
                                    face_rough_box(both, index_of_id(both, OF_FACE, faces[1]))));
}

static bool is_in_proportion(const ik_between_options *asked, double size)
{
    return extreme_radius(asked, fmin) >= LEAST_RADIUS_FRACTION * size &&
           LEAST_RADIUS_FRACTION * extreme_radius(asked, fmax) <= size;
}

static void require_blendable(job *work, const between_call *call, const body *both)
{
    double size = size_of_faces(both, call->faces);
    if (!is_in_proportion(&call->asked, size))
        job_fail(work, IK_ERROR_GEOMETRY, "blend-failed", NOWHERE,
                 "cannot blend the faces: the radius is out of all proportion to their size of %.3g mm",
                 size);
    for (int side = 0; side < 2 && !call->asked.keeps_faces; side++) {
        uint32_t index = index_of_id(both, OF_FACE, call->faces[side]);
        const face *shape = &both->faces.items[index];
        if (is_solid_side(both, shape, 0) || is_solid_side(both, shape, 1))
            job_fail(
                work, IK_ERROR_GEOMETRY, "not-blendable", face_source(both, index),
                "cannot trim the face %u to a blend, as that would open its solid; keep the faces whole, "
                "or unite the solids and fillet their edge",
                call->faces[side]);
    }
}

static loose_blender begin_blend(job *work, const between_call *call, const ik_between_options *asked,
                                 const body *both)
{
    double least = extreme_radius(asked, fmin), most = extreme_radius(asked, fmax);
    loose_blender b = {work, asked, .radius = (least + most) / 2, .size = size_of_faces(both, call->faces),
                       .facts = {.size = sizeof b.facts, .face = call->model->last_ids[OF_FACE]}};
    b.tolerance = asked->tolerance > 0
                      ? lesser(asked->tolerance, REACH_FRACTION * least)
                      : lesser(BETWEEN_SPLINE_FRACTION * least, COINCIDENT_FRACTION * b.size);
    b.tolerance = greater(b.tolerance, LEAST_TOLERANCE_FRACTION * b.size);
    for (int side = 0; side < 2; side++)
        b.grounds[side] =
            ground_make(work->keep, both, index_of_id(both, OF_FACE, call->faces[side]), b.size + 2 * most);
    return b;
}

/* The face that goes on smoothly from an edge that passes through a point, or NONE. */
static uint32_t smooth_neighbour(const loose_blender *b, const ground *base, vec3 point)
{
    FOR_EACH_COEDGE_OF_FACE (use, base->body, base->face) {
        const coedge *c = &base->body->coedges.items[use];
        uint32_t next = coedge_face(base->body, c->radial);
        if (next != base->face && !c->trim.is_degenerate &&
            trim_nearest(&c->trim, point).distance <=
                SAME_SOLUTION_TOLERANCES * b->tolerance + base->outline.tolerance &&
            v3_angle(coedge_inward(base->body, use, point), coedge_inward(base->body, c->radial, point)) >
                PI - CREASE_ANGLE)
            return next;
    }
    return NONE;
}

static void warn_of_neighbours(const loose_blender *b, const course *path)
{
    for (int i = 0; i < 4; i++) {
        const ground *base = &b->grounds[i / 2];
        cross_section at;
        if (b->facts.is_closed || !course_section(b, path, rail_range(b, path, i / 2).ends[i % 2], &at))
            continue;
        uint32_t next = smooth_neighbour(b, base, at.points[i / 2]);
        if (next == NONE)
            continue;
        job_report(b->work, IK_SEVERITY_WARNING, "blend-stops-short", face_source(base->body, next),
                   "the blend does not roll on to the tangent face %u; if the two lie on one surface, "
                   "simplifying the "
                   "model makes them one",
                   base->body->faces.items[next].identity.id);
        return;
    }
}

static void warn_of_halts(const loose_blender *b, const course *path)
{
    for (int end = 0; end < 2; end++) {
        for (int side = 0; side < 2; side++) {
            place_range range = rail_range(b, path, side);
            cross_section at;
            if (!range.is_halted[end] || !course_section(b, path, range.ends[end], &at))
                continue;
            job_report(
                b->work, IK_SEVERITY_WARNING, "blend-stops-short", NOWHERE,
                "the blend ends inside a face, near (%.6g, %.6g, %.6g), where the ball can roll no farther",
                at.points[side].x, at.points[side].y, at.points[side].z);
            break;
        }
    }
}

static bool make_blend(loose_blender *b, const body *both, course *path, body *made)
{
    sleeve tube;
    body blend = {0};
    if (!choose_course(b, path) || (b->asked->radius_count > 1 && !apply_radius_law(b, path)) ||
        !make_sleeve(b, path, sleeve_range(b, path), &tube) || !make_blend_face(b, path, &tube, &blend))
        return false;
    *made = b->asked->keeps_faces ? blend : *both;
    if (b->asked->keeps_faces)
        checked_body(b->work, &blend, (expectation){.detail = b->radius}, &b->flaw);
    else if (!join_blend(b, path, &tube, &blend, made))
        return false;
    return !b->flaw.what;
}

typedef struct between_trial {
    between_call *call;
    const body *both;
} between_trial;

static bool works_at(void *data, double size, bool is_thorough, uint64_t *cost)
{
    (void)is_thorough;
    const between_trial *trial = data;
    between_call *call = trial->call;
    arena *scratch = call->shop.work.scratch;
    arena_mark mark = arena_save(scratch);
    ik_between_options smaller = call->asked;
    double *radii = NEW_ARRAY(scratch, double, smaller.radius_count), asked = extreme_radius(&smaller, fmax);
    for (size_t i = 0; i < smaller.radius_count; i++)
        radii[i] = smaller.radii[i] / asked * size;
    smaller.radii = radii;
    workshop_open(&call->trial_shop, &call->shop.work);
    loose_blender b = begin_blend(&call->trial_shop.work, call, &smaller, trial->both);
    course path = {0};
    bool works = is_in_proportion(&smaller, b.size) && make_blend(&b, trial->both, &path, &(body){0});
    *cost += path.stations.count;
    workshop_release(&call->trial_shop);
    arena_rewind(scratch, mark);
    return works;
}

static _Noreturn void give_up(job *work, between_call *call, const body *both, const loose_blender *b)
{
    char where[PLACE_TEXT_BYTES], advice[ADVICE_TEXT_BYTES];
    describe_flaw_place(&b->flaw, where, sizeof where);
    call->facts.largest_size =
        largest_working_size(extreme_radius(&call->asked, fmax), works_at, &(between_trial){call, both});
    describe_working_size("radius", call->facts.largest_size, call->asked.radius_count > 1, advice);
    job_fail(work, IK_ERROR_GEOMETRY, "blend-failed", face_source(both, b->grounds[0].face),
             "cannot blend the faces %u and %u: %s; %s", call->faces[0], call->faces[1], where, advice);
}

static void add_part_beside(job *work, ik_model *model, uint32_t neighbour, body made)
{
    part added = {made, .attributes = model->parts.items[neighbour].attributes};
    added.attributes.name = added.attributes.label = NULL;
    uint32_t index = PUSH(work->keep, model->parts, added);
    for (assembly *group = model->assemblies.items; group < model->assemblies.items + model->assemblies.count;
         group++)
        if (has_index(&group->parts, neighbour))
            PUSH(work->keep, group->parts, index);
    model_place_instances(work, model);
}

static void run_between(job *work, void *data)
{
    between_call *call = data;
    ik_model *model = call->model;
    face_home homes[] = {find_home(work, model, call->faces[0]), find_home(work, model, call->faces[1])};
    require_one_blend(work, model, homes);
    workshop_open(&call->shop, work);
    job *bench = &call->shop.work;
    body both = placed_parts(bench, model, homes), made, moved = {0};
    require_blendable(work, call, &both);
    if (model->last_ids[OF_FACE] == UINT32_MAX)
        job_fail(work, IK_ERROR_LIMIT, "too-many-ids", NOWHERE, "the model has run out of ids");
    model->last_ids[OF_FACE]++;
    loose_blender b = begin_blend(bench, call, &call->asked, &both);
    course path = {0};
    if (!make_blend(&b, &both, &path, &made))
        give_up(work, call, &both, &b);
    warn_of_halts(&b, &path);
    warn_of_neighbours(&b, &path);
    transform back = transform_inverse(&homes[0].placed->placement);
    body_append(bench, &moved, &made, &back);
    moved = body_with_regions(bench, &moved, NULL);
    moved = keep_result(work, &moved);
    if (call->asked.keeps_faces) {
        add_part_beside(work, model, homes[0].part, moved);
    } else {
        model->parts.items[homes[1].part].body = (body){0};
        model->parts.items[homes[0].part].body = moved;
    }
    model_assign_ids(work, model, false);
    call->facts = b.facts;
}

static bool is_null_or_finite(const double *point)
{
    return !point || v3_is_finite(v3(point[0], point[1], point[2]));
}

static const char *between_fault(const ik_between_options *asked)
{
    if (!asked->radii || !asked->radius_count || asked->radius_count > MOST_LAW_RADII)
        return "a blend needs from 1 to 4096 radii";
    for (size_t i = 0; i < asked->radius_count; i++)
        if (!(asked->radii[i] > 0 && isfinite(asked->radii[i])))
            return "each radius must be finite and above 0";
    if ((unsigned)asked->section > IK_SECTION_G3 || (unsigned)asked->arc > IK_ARC_COMPLEMENTARY ||
        (unsigned)asked->ends > IK_ENDS_UNTRIMMED || (unsigned)asked->sides[0] > IK_BALL_BEHIND ||
        (unsigned)asked->sides[1] > IK_BALL_BEHIND)
        return "the section, the arc, the ends or a side is unknown";
    if (asked->section != IK_SECTION_CIRCLE && asked->arc != IK_ARC_PLAIN)
        return "only a circular section has a mirrored or complementary arc";
    if (!is_null_or_finite(asked->near_point) || !is_null_or_finite(asked->kept_points[0]) ||
        !is_null_or_finite(asked->kept_points[1]))
        return "a point is not finite";
    return asked->tolerance >= 0 && isfinite(asked->tolerance) ? NULL
                                                               : "the tolerance is negative or not finite";
}

ik_status ik_model_blend_between(const ik_context *context, const ik_model *model, ik_id first_face,
                                 ik_id second_face, const ik_between_options *options, ik_model **result,
                                 ik_between_result *facts)
{
    if (!model || !options || !result)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "the model, the options or the place for the result is missing");
    between_call call = {
        .faces = {first_face, second_face}, .asked.size = sizeof call.asked, .facts.size = sizeof call.facts};
    copy_sized_struct(&call.asked, options);
    const char *fault =
        first_face == second_face ? "a blend needs two different faces" : between_fault(&call.asked);
    if (fault)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s", fault);
    ik_status status = ik_model_copy(context, model, &call.model);
    if (status == IK_OK)
        status = job_run(context, &call.model->memory, run_between, &call);
    workshop_release(&call.shop);
    workshop_release(&call.trial_shop);
    if (status == IK_OK)
        *result = call.model;
    else
        ik_model_destroy(call.model);
    if (facts)
        copy_sized_struct(facts, &call.facts);
    return status;
}
