/* The public face of lofts and checked sweeps. */
#include "igeskit/sweep.h"

#include "kernel/construct/loft.h"
#include "kernel/construct/path_sweep.h"
#include "kernel/construct/plane_chains.h"
#include "kernel/construct/skin.h"
#include "kernel/geometry/handles.h"

#define DEGREES_IN_TURN 360

typedef struct sweep_request {
    const ik_model *profile, *path;
    bool follows_path;
    sweep motion;
    ik_sweep_options options;
} sweep_request;

void ik_sweep_options_init(ik_sweep_options *options, size_t size)
{
    init_sized_struct(options, size);
}

void ik_loft_options_init(ik_loft_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static chain_array checked_chains(job *work, const ik_model *model, double tolerance)
{
    REQUIRE_ARGUMENT(work, model, "a model is needed");
    REQUIRE_ARGUMENT(work, tolerance >= 0 && isfinite(tolerance), "the tolerance is negative or not finite");
    return model_chains(work, model, tolerance);
}

static void add_profile(job *work, profile_array *profiles, chain_array chains, loose_face cap)
{
    profile shape = {.chains = chains, .cap = cap};
    for (uint32_t i = 0; i < chains.count; i++) {
        chain_samples samples = sample_chain(work->scratch, &chains.items[i]);
        for (uint32_t k = 0; k < samples.count; k++)
            PUSH(work->scratch, shape.samples, samples.items[k]);
    }
    if (!chains.count)
        job_fail(work, IK_ERROR_GEOMETRY, "bad-shape", NOWHERE, "a face of the profile has no boundary");
    PUSH(work->scratch, *profiles, shape);
}

static profile_array face_profiles(job *work, const ik_model *model, bool has_caps)
{
    profile_array profiles = {0};
    for (const instance *placed = model->instances.items;
         placed < model->instances.items + model->instances.count; placed++) {
        const body *source = &model->parts.items[placed->part].body;
        if (source->faces.count && !body_free_edge_count(source))
            FAIL_AT(work, "bad-shape", transform_point(&placed->placement, source->vertices.items->point),
                    "a profile is curves or faces, but there is a solid");
        for (uint32_t i = 0; i < source->faces.count; i++)
            add_profile(work, &profiles, face_chains(work, source, i, &placed->placement),
                        has_caps ? profile_of_face(work, source, i, placed) : (loose_face){0});
    }
    return profiles;
}

static void add_filled_profiles(job *work, profile_array *profiles, chain_array rings)
{
    drawing_array sheets = sort_into_planes(work, rings, v3(0, 0, 0));
    loose_body caps = {0};
    for (drawing *sheet = sheets.items; sheet < sheets.items + sheets.count; sheet++) {
        nest_chains(work, sheet);
        add_drawing_faces(work, sheet, &caps);
    }
    for (const loose_face *cap = caps.faces.items; cap < caps.faces.items + caps.faces.count; cap++) {
        chain_array chains = {0};
        for (const loose_loop *ring = cap->loops.items; ring < cap->loops.items + cap->loops.count; ring++) {
            PUSH(work->scratch, chains, (chain){.is_closed = true, .attributes = cap->attributes});
            for (uint32_t i = 0; i < ring->in_space.count; i++)
                PUSH(work->scratch, LAST(chains).pieces, ring->in_space.items[i].span);
        }
        add_profile(work, profiles, chains, *cap);
    }
}

static void warn_of_branches(job *work, chain_array chains)
{
    for (uint32_t i = 0; i < chains.count; i++) {
        if (!chains.items[i].joins_branches)
            continue;
        vec3 point = chain_end(&chains.items[i], 0);
        job_report(work, IK_SEVERITY_WARNING, "outline-branches", NOWHERE,
                   "an outline gives sheets and no solid: it branches at (%.6g, %.6g, %.6g)", point.x,
                   point.y, point.z);
        return;
    }
}

static profile_array find_profiles(job *work, const sweep_request *asked, chain_array chains)
{
    profile_array profiles = face_profiles(work, asked->profile, !asked->options.open_ends);
    chain_array rings = {0};
    if (!profiles.count && !asked->options.open_ends)
        warn_of_branches(work, chains);
    for (uint32_t i = 0, count = profiles.count ? 0 : chains.count; i < count; i++) {
        chain *links = &chains.items[i];
        if (links->is_closed && !asked->options.open_ends &&
            fit_plane(sample_chain(work->scratch, links), &(transform){0}) == IS_FLAT)
            PUSH(work->scratch, rings, *links);
        else
            add_profile(work, &profiles, (chain_array){links, 1, 1}, (loose_face){0});
    }
    add_filled_profiles(work, &profiles, rings);
    if (!profiles.count)
        job_fail(work, IK_ERROR_EMPTY, "no-curves", NOWHERE, "there are no curves or faces to sweep");
    return profiles;
}

/* The gap of a split ring looks like that of a sloppy file, so a path that is closed over one is told of. */
static void warn_of_closed_gap(job *work, const chain *path)
{
    double size = box3_diagonal(samples_box(sample_chain(work->scratch, path)));
    if (path->is_closed && path->widest_gap > DISTINCT_FRACTION * size)
        job_report(
            work, IK_SEVERITY_WARNING, "path-closed", NOWHERE,
            "the path has a gap of %.3g mm at (%.6g, %.6g, %.6g); closed it, which a smaller limit on gaps "
            "would prevent",
            path->widest_gap, path->gap_place.x + 0.0, path->gap_place.y + 0.0, path->gap_place.z + 0.0);
}

/* Takes it out of `chains` if it is one of them. */
static chain take_path(job *work, const sweep_request *asked, chain_array *chains)
{
    chain_array found =
        asked->path ? checked_chains(work, asked->path, asked->options.tolerance) : (chain_array){0};
    for (uint32_t i = chains->count; !asked->path && i-- > 0;) {
        if (chains->items[i].is_closed)
            continue;
        PUSH(work->scratch, found, chains->items[i]);
        chains->items[i] = chains->items[--chains->count];
    }
    if (!found.count)
        job_fail(work, IK_ERROR_EMPTY, "no-path", NOWHERE,
                 asked->path ? "the path has no curves"
                             : "no path is given, and no chain of the profile is open");
    if (found.count > 1)
        FAIL_AT(work, "bad-path", chain_end(found.items, 1),
                "the path must be one chain, but it is %u; one ends", found.count);
    if (asked->options.tolerance == 0)
        warn_of_closed_gap(work, found.items);
    return found.items[0];
}

/* Sewing would close it, in some places or all. */
static void require_clear_slit(job *work, const sweep *motion, const profile *shape, double size)
{
    for (const chain *links = shape->chains.items; links < shape->chains.items + shape->chains.count;
         links++) {
        for (uint32_t i = 0; i < links->pieces.count; i++) {
            double slit = sweep_slit_width(motion, links->pieces.items[i]);
            vec3 point = span_point(links->pieces.items[i], 0.5);
            if (isfinite(slit) &&
                slit <= 2 * SEWN_GAP_FRACTION * greater(size, 2 * slit / (FULL_TURN - motion->angle)))
                FAIL_AT(work, "bad-shape", point,
                        "turn by 360 degrees, or by less than this: a slit of %.3g mm cannot be told from a "
                        "seam,",
                        slit);
        }
    }
}

static void sweep_evenly(job *work, const sweep *motion, const profile *shape, ik_model *result)
{
    const char *name = motion->angle > 0 ? "revolution" : "extrusion";
    double size = box3_diagonal(samples_box(shape->samples));
    require_clear_slit(work, motion, shape, size);
    if (shape->cap.surface) {
        body made = {0};
        const char *fault =
            sweep_face(&(construction){work, transform_identity(), shape->chains.items->attributes}, motion,
                       &shape->cap, &made);
        if (fault)
            FAIL_AT(work, "bad-shape", shape->samples.items->point,
                    "the %s cannot be made: %s; the profile starts", name, fault);
        add_sound_body(work, result, made, true, size, name);
        return;
    }
    if (motion->angle == 0 && v3_length(motion->direction) <= 2 * SEWN_GAP_FRACTION * size)
        FAIL_AT(work, "bad-shape", shape->samples.items->point,
                "the extrusion is too short for the profile that starts");
    loose_body faces = {0};
    for (const chain *links = shape->chains.items; links < shape->chains.items + shape->chains.count; links++)
        for (uint32_t i = 0; i < links->pieces.count; i++)
            add_swept_side(work, motion, curve_whole(curve_of_span(work->keep, links->pieces.items[i])),
                           &faces);
    add_sound_faces(work, result, faces, shape->chains.items->attributes, false, size, name);
}

static void fill_sweep(job *work, ik_model *result, const void *data)
{
    const sweep_request *asked = data;
    const sweep *motion = &asked->motion;
    chain_array chains = checked_chains(work, asked->profile, asked->options.tolerance);
    result->unit = asked->profile->unit;
    if (asked->follows_path) {
        chain path = take_path(work, asked, &chains);
        sweep_along_path(work, find_profiles(work, asked, chains), path, asked->options.align, result);
        return;
    }
    REQUIRE_ARGUMENT(work,
                     isnormal(v3_dot(motion->direction, motion->direction)) &&
                         v3_is_finite(motion->axis_point) && !isnan(motion->angle),
                     "the direction is zero, or the axis or angle is out of range");
    profile_array profiles = find_profiles(work, asked, chains);
    for (uint32_t i = 0; i < profiles.count; i++)
        sweep_evenly(work, motion, &profiles.items[i], result);
}

static ik_status make_sweep(const ik_context *context, sweep_request asked, const ik_sweep_options *options,
                            ik_model **result)
{
    asked.options.size = sizeof asked.options;
    if (options)
        copy_sized_struct(&asked.options, options);
    return model_build(context, fill_sweep, &asked, result);
}

static vec3 vector_or_nan(const double *xyz)
{
    return xyz ? v3(xyz[0], xyz[1], xyz[2]) : v3(NAN, NAN, NAN);
}

ik_status ik_model_sweep(const ik_context *context, const ik_model *profile, const ik_model *path,
                         const ik_sweep_options *options, ik_model **result)
{
    return make_sweep(context, (sweep_request){profile, path, .follows_path = true}, options, result);
}

ik_status ik_model_extrude_outlines(const ik_context *context, const ik_model *profile, const double shift[3],
                                    const ik_sweep_options *options, ik_model **result)
{
    return make_sweep(context, (sweep_request){profile, .motion.direction = vector_or_nan(shift)}, options,
                      result);
}

ik_status ik_model_revolve_outlines(const ik_context *context, const ik_model *profile,
                                    const double axis_point[3], const double axis[3], double degrees,
                                    const ik_sweep_options *options, ik_model **result)
{
    sweep motion = {v3_unit(vector_or_nan(axis)), vector_or_nan(axis_point),
                    degrees > 0 && degrees <= DEGREES_IN_TURN ? degrees / DEGREES_IN_TURN * FULL_TURN : NAN};
    return make_sweep(context, (sweep_request){profile, .motion = motion}, options, result);
}

typedef struct loft_request {
    const ik_model *const *models;
    size_t count;
    ik_loft_options options;
} loft_request;

static section point_section(job *work, const ik_model *model)
{
    const instance *placed = model->instances.items;
    const body *source = model->instances.count == 1 ? &model->parts.items[placed->part].body : NULL;
    if (!source || source->vertices.count != 1 || source->edges.count)
        job_fail(work, IK_ERROR_EMPTY, "no-curves", NOWHERE,
                 "a model of sections has no curves, and is not one point");
    return (section){.centre = transform_point(&placed->placement, source->vertices.items->point)};
}

static void fill_loft(job *work, ik_model *result, const void *data)
{
    const loft_request *asked = data;
    const ik_loft_options *options = &asked->options;
    section_array sections = {0};
    REQUIRE_ARGUMENT(work, asked->models && asked->count, "there are no sections");
    for (size_t i = 0; i < asked->count; i++) {
        chain_array chains = checked_chains(work, asked->models[i], options->tolerance);
        for (uint32_t k = 0; k < chains.count; k++)
            PUSH(work->scratch, sections, section_make(work, chains.items[k]));
        if (chains.count)
            result->unit = asked->models[i]->unit;
        else
            PUSH(work->scratch, sections, point_section(work, asked->models[i]));
    }
    loft_sections(work, sections,
                  (loft_style){options->ruled, options->periodic, options->sort, options->open_ends}, result);
}

ik_status ik_model_loft(const ik_context *context, const ik_model *const *sections, size_t count,
                        const ik_loft_options *options, ik_model **result)
{
    loft_request asked = {sections, count, {.size = sizeof asked.options}};
    if (options)
        copy_sized_struct(&asked.options, options);
    return model_build(context, fill_loft, &asked, result);
}
