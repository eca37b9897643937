/* From a mesh to a model, body by body. The methods are in facets/. */
#include <inttypes.h>
#include <string.h>

#include "igeskit/construct.h"
#include "igeskit/recognise.h"
#include "kernel/construct/facets/curved_body.h"
#include "kernel/construct/facets/flat_body.h"
#include "kernel/topology/model.h"

/* The defaults. The first two are fractions of a body's diagonal. The angle lies between those of polygons
 * with 11 and 12 sides: meshers seldom make a circle coarser, and designers seldom make a prism finer. */
#define POINT_TOLERANCE_FRACTION 1e-5
#define MOST_SAG_FRACTION 5e-3
#define DEFAULT_FACET_DEGREES 32
#define MOST_FACET_DEGREES 75
/* What is left is tried again with this many times the default tolerance, since the edges of many models lie
 * off their faces. */
#define LOOSE_TOLERANCE_RATIO 10

typedef struct faceting_request {
    const ik_mesh *mesh;
    double flatness;
    const ik_recognise_options *options; /* null for planes alone */
    ik_recognise_result *result;
} faceting_request;

static void count_patches(const patch_map *all, ik_recognise_result *result)
{
    uint64_t *const counts[] = {[ANALYTIC_NONE] = &result->splines,       [ANALYTIC_PLANE] = &result->planes,
                                [ANALYTIC_CYLINDER] = &result->cylinders, [ANALYTIC_CONE] = &result->cones,
                                [ANALYTIC_SPHERE] = &result->spheres,     [ANALYTIC_TORUS] = &result->tori};
    for (uint32_t i = 0; i < all->patches.count; i++)
        *counts[all->patches.items[i].shape.kind] += all->patches.items[i].flats.count > 0;
    for (uint32_t i = 0; i < all->map->flats.count; i++)
        result->planes += all->patch_of[i] == NONE;
}

static bool has_patches(const patch_map *all)
{
    for (uint32_t i = 0; i < all->patches.count; i++)
        if (all->patches.items[i].flats.count)
            return true;
    return false;
}

static void find_patches(patch_map *all)
{
    find_round_patches(all);
    absorb_slivers(all);
    find_freeform_patches(all);
    absorb_slivers(all);
}

static body recognised_body(const flat_map *map, const faceting_request *asked)
{
    const ik_recognise_options *options = asked->options;
    double size = box3_diagonal(soup_box(&map->mesh));
    /* The detail of a long shaft is no coarser than that of a short one. */
    double girth = lesser(size, sqrt(soup_area(&map->mesh)));
    double most_sag = options->max_deviation > 0 ? options->max_deviation
                                                 : greater(MOST_SAG_FRACTION * size, options->tolerance),
           tolerance = options->tolerance > 0 ? options->tolerance
                                              : greater(POINT_TOLERANCE_FRACTION * girth, map->tolerance);
    patch_map all =
        patch_map_make(map, lesser(tolerance, most_sag), most_sag,
                       (options->facet_angle > 0 ? options->facet_angle : DEFAULT_FACET_DEGREES) * DEGREE);
    find_patches(&all);
    if (options->tolerance == 0) {
        all.tolerance = lesser(LOOSE_TOLERANCE_RATIO * tolerance, most_sag);
        find_patches(&all);
    }
    flatten_level_cones(&all);
    /* A flat sheet can have round borders. */
    curved_body built =
        has_patches(&all) || !soup_is_closed(&map->mesh) ? build_curved_body(&all) : (curved_body){0};
    count_patches(&all, asked->result);
    asked->result->left_faceted += built.given_up;
    asked->result->deviation = greater(asked->result->deviation, built.deviation);
    return built.body.faces.count ? built.body : build_flat_body(map);
}

static void fill_model(job *work, ik_model *model, const void *data)
{
    const faceting_request *asked = data;
    if (!asked->mesh || !(asked->flatness >= 0))
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                 "there is no mesh, or the tolerance is negative");
    if (!asked->mesh->bodies.count)
        job_fail(work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE, "the mesh has no triangles");
    for (uint32_t i = 0; i < asked->mesh->bodies.count; i++) {
        const mesh_body *source = &asked->mesh->bodies.items[i];
        arena_mark mark = arena_save(work->scratch);
        flat_map map = find_flats(work, source, asked->flatness);
        part *made = model_add_placed_part(work->keep, model, !source->shape->open_edges);
        made->body = asked->options ? recognised_body(&map, asked) : build_flat_body(&map);
        made->attributes = colour_attributes(source->colour);
        made->attributes.name =
            *source->name ? arena_copy_text(work->keep, source->name, strlen(source->name)) : NULL;
        arena_rewind(work->scratch, mark);
    }
    if (asked->options && asked->result->left_faceted)
        job_report(work, IK_SEVERITY_WARNING, "left-faceted", NOWHERE,
                   "%" PRIu64
                   " of the curved surfaces that were found made no sound face; their facets are kept",
                   asked->result->left_faceted);
}

ik_status ik_model_from_mesh(const ik_context *context, const ik_mesh *mesh, double tolerance,
                             ik_model **model)
{
    return model_build(context, fill_model, &(faceting_request){mesh, tolerance, NULL, NULL}, model);
}

void ik_recognise_options_init(ik_recognise_options *options, size_t size)
{
    init_sized_struct(options, size);
}

ik_status ik_model_recognise_mesh(const ik_context *context, const ik_mesh *mesh,
                                  const ik_recognise_options *options, ik_model **model,
                                  ik_recognise_result *result)
{
    ik_recognise_options chosen = {.size = sizeof chosen};
    ik_recognise_result found = {.size = sizeof found};
    if (options)
        copy_sized_struct(&chosen, options);
    if (!(chosen.tolerance >= 0 && chosen.max_deviation >= 0 && isfinite(chosen.tolerance) &&
          chosen.facet_angle >= 0 && chosen.facet_angle <= MOST_FACET_DEGREES))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "a tolerance or the facet angle is out of range");
    ik_status status = model_build(context, fill_model, &(faceting_request){mesh, 0, &chosen, &found}, model);
    if (status == IK_OK && result)
        copy_sized_struct(result, &found);
    return status;
}
