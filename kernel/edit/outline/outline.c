/* The public face of outlines. */
#include "igeskit/outline.h"

#include "kernel/edit/outline/offset_outline.h"
#include "kernel/geometry/copy.h"
#include "kernel/geometry/handles.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/geometry/spline_strip.h"
#include "kernel/geometry/to_nurbs.h"
#include "kernel/query/measure/regions.h"

enum { MOST_CHAIN_SITES = 1 << 16 };

typedef struct outline_request outline_request;
typedef void outline_maker(job *work, const outline_request *asked, chain_array chains, ik_model *result);

struct outline_request {
    outline_maker *make;
    const ik_model *curves;
    double distance;
    ik_outline_options options;
};

void ik_outline_options_init(ik_outline_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static vec3 chosen_normal(const outline_request *asked)
{
    return v3(asked->options.normal[0], asked->options.normal[1], asked->options.normal[2]);
}

static void fill_from_chains(job *work, ik_model *result, const void *data)
{
    const outline_request *asked = data;
    const ik_outline_options *options = &asked->options;
    REQUIRE_ARGUMENT(work, asked->curves, "a model is needed");
    REQUIRE_ARGUMENT(work,
                     options->tolerance >= 0 && options->fit_tolerance >= 0 &&
                         isfinite(options->tolerance + options->fit_tolerance) &&
                         v3_is_finite(chosen_normal(asked)),
                     "a tolerance is negative, or it or the normal is not finite");
    chain_array chains = model_chains(work, asked->curves, options->tolerance);
    if (!chains.count)
        job_fail(work, IK_ERROR_EMPTY, "no-curves", NOWHERE, "the model has no curves and no free edges");
    result->unit = asked->curves->unit;
    asked->make(work, asked, chains, result);
}

static ik_status make_from_chains(const ik_context *context, outline_request asked,
                                  const ik_outline_options *options, ik_model **result)
{
    asked.options.size = sizeof asked.options;
    if (options)
        copy_sized_struct(&asked.options, options);
    return model_build(context, fill_from_chains, &asked, result);
}

static void add_wire(job *work, ik_model *result, const curve *path, const attributes *origin)
{
    if (!result->parts.count)
        model_add_placed_part(work->keep, result, false);
    body_add_wire(work->keep, &result->parts.items->body, curve_whole(path), origin);
}

static void add_chains(job *work, const outline_request *asked, chain_array chains, ik_model *result)
{
    (void)asked;
    for (uint32_t i = 0; i < chains.count; i++)
        add_wire(work, result, chain_curve(work, &chains.items[i]), chains.items[i].attributes);
}

ik_status ik_model_chain_curves(const ik_context *context, const ik_model *curves,
                                const ik_outline_options *options, ik_model **result)
{
    return make_from_chains(context, (outline_request){.make = add_chains, .curves = curves}, options,
                            result);
}

/* Each piece takes a range as long as itself. */
static const curve *exact_spline(job *work, const chain *links)
{
    spline_strip *pieces = NEW_ARRAY(work->scratch, spline_strip, links->pieces.count);
    double start = 0, error = 0;
    for (uint32_t i = 0; i < links->pieces.count; i++) {
        const curve *piece = curve_of_span(work->scratch, links->pieces.items[i]);
        double length = span_length(work->scratch, curve_whole(piece));
        nurbs_curve spline = curve_to_nurbs(work->scratch, piece, piece->start, piece->end,
                                            COINCIDENT_FRACTION * length, &error);
        pieces[i] = strip_over(work->scratch, curve_strip(spline), start, start + length);
        start += length;
    }
    spline_strip joined = pieces[0];
    strip_join(work->scratch, pieces, links->pieces.count, &joined);
    return curve_nurbs(work->scratch, strip_curve(joined), 0, start);
}

static vec3 point_along(const void *path, double fraction)
{
    return curve_point(path, fraction);
}

static const curve *smooth_spline(job *work, const curve *exact, double tolerance)
{
    const curve *even = curve_by_length(work->scratch, exact);
    double error = 0;
    nurbs_curve spline =
        fit_curve(work->scratch, &(curve_fit){point_along, NULL, even, tolerance, MOST_CHAIN_SITES},
                  curve_sites(work->scratch, even, 0, 1), &error);
    vec3 start = curve_point(exact, exact->start);
    if (!(error <= tolerance))
        FAIL_AT(work, "fit-failed", start, "no smooth spline comes within %g mm of the chain that starts",
                tolerance);
    return curve_nurbs(work->scratch, spline, 0, 1);
}

static void add_splines(job *work, const outline_request *asked, chain_array chains, ik_model *result)
{
    for (uint32_t i = 0; i < chains.count; i++) {
        const curve *spline = exact_spline(work, &chains.items[i]);
        if (asked->options.fit_tolerance > 0)
            spline = smooth_spline(work, spline, asked->options.fit_tolerance);
        add_wire(work, result, curve_copy(work->keep, spline), chains.items[i].attributes);
    }
}

ik_status ik_model_spline_chains(const ik_context *context, const ik_model *curves,
                                 const ik_outline_options *options, ik_model **result)
{
    return make_from_chains(context, (outline_request){.make = add_splines, .curves = curves}, options,
                            result);
}

static void add_offsets(job *work, const outline_request *asked, chain_array chains, ik_model *result)
{
    REQUIRE_ARGUMENT(work, isnormal(square(asked->distance)), "the distance is zero or out of range");
    outline_offset how = {asked->distance, asked->options.sharp_corners, asked->options.both_sides};
    for (uint32_t i = 0; i < chains.count && !asked->options.both_sides; i++)
        if (chains.items[i].joins_branches)
            FAIL_AT(work, "outline-branches", chain_end(&chains.items[i], 0),
                    "an outline has no one side to be offset to: it branches");
    drawing_array sheets = sort_into_planes(work, chains, chosen_normal(asked));
    for (drawing *sheet = sheets.items; sheet < sheets.items + sheets.count; sheet++) {
        nest_chains(work, sheet);
        chain_array offsets = offset_drawing(work, sheet, how);
        for (uint32_t i = 0; i < offsets.count; i++)
            offsets.items[i] = chain_moved(work, &offsets.items[i], &sheet->frame);
        add_chains(work, asked, offsets, result);
    }
    if (!result->parts.count)
        job_fail(work, IK_ERROR_EMPTY, "empty-result", NOWHERE,
                 "nothing is left of the outlines: none has room for an offset of %g mm", asked->distance);
}

ik_status ik_model_offset_outlines(const ik_context *context, const ik_model *curves, double distance,
                                   const ik_outline_options *options, ik_model **result)
{
    return make_from_chains(context,
                            (outline_request){.make = add_offsets, .curves = curves, .distance = distance},
                            options, result);
}

static void add_faces(job *work, const outline_request *asked, chain_array chains, ik_model *result)
{
    drawing_array sheets = sort_into_planes(work, chains, chosen_normal(asked));
    loose_body all = {0};
    for (drawing *sheet = sheets.items; sheet < sheets.items + sheets.count; sheet++) {
        nest_chains(work, sheet);
        add_drawing_faces(work, sheet, &all);
    }
    for (loose_face *flat = all.faces.items; flat < all.faces.items + all.faces.count; flat++) {
        body built = {0};
        vec3 start = span_point(flat->loops.items->in_space.items->span, 0);
        if (build_faces(work, &(loose_body){.faces = {flat, 1, 1}, .result = &built, .is_quiet = true}, 1) ||
            !built.faces.count || body_fault(work->scratch, &built))
            FAIL_AT(work, "bad-shape", start, "no sound face can be made of the outline that starts");
        model_add_placed_part(work->keep, result, false)->body = body_with_regions(work, &built, NULL);
    }
}

ik_status ik_model_fill_outlines(const ik_context *context, const ik_model *curves,
                                 const ik_outline_options *options, ik_model **result)
{
    return make_from_chains(context, (outline_request){.make = add_faces, .curves = curves}, options, result);
}
