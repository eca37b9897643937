/* Products and their assemblies. Readers show the names of products only, and expect each to hold either
 * shapes or other products. So a named body among others becomes a product, and so do the remaining shapes of
 * an assembly.
 *
 * Few readers take a colour from an instance. An assembly that leaves something uncoloured is therefore
 * written once for each colour that it is placed in. */
#include <string.h>

#include "export/step/writer.h"

/* In the file's unit, for a product of points alone, which has no size to go by. */
#define POINT_UNCERTAINTY 1e-7

typedef struct product {
    step_id definition, representation, origin;
    const char *name;
    double uncertainty;
} product;

typedef struct component {
    product used;
    transform placement;
    const char *name;
} component;

typedef ARRAY(component) component_array;

typedef enum colour_need { NEED_UNKNOWN, NEEDS_NO_COLOUR, NEEDS_COLOUR } colour_need;

typedef struct product_writer {
    step_writer *out;
    key_table variants; /* a definition and a colour */
    ARRAY(product) written;
    colour_need *needs; /* by definition */
    uint32_t product_count, occurrence_count;
} product_writer;

static step_id write_context(step_writer *out, double uncertainty)
{
    step_id measure = step_entity(
        &out->file,
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(%r),%e,'distance_accuracy_value','widest gap')",
        uncertainty > 0 ? uncertainty : POINT_UNCERTAINTY, out->units[0]);
    return step_entity(&out->file,
                       "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((%e))"
                       "GLOBAL_UNIT_ASSIGNED_CONTEXT((%e,%e,%e))REPRESENTATION_CONTEXT('','3D'))",
                       measure, out->units[0], out->units[1], out->units[2]);
}

static step_id write_origin(step_file *file)
{
    transform identity = transform_identity();
    return write_step_frame(file, &identity);
}

/* Given its name and representation. Some readers merge products of one id, so a number tells them apart. */
static void define_product(product_writer *w, product *result)
{
    step_file *file = &w->out->file;
    step_id item = step_entity(file, "PRODUCT('%i',%s,'',(%e))", ++w->product_count, result->name,
                               w->out->product_context);
    step_entity(file, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(%e))", item);
    step_id formation = step_entity(file, "PRODUCT_DEFINITION_FORMATION('','',%e)", item);
    result->definition =
        step_entity(file, "PRODUCT_DEFINITION('design','',%e,%e)", formation, w->out->definition_context);
    step_id form = step_entity(file, "PRODUCT_DEFINITION_SHAPE('','',%e)", result->definition);
    step_entity(file, "SHAPE_DEFINITION_REPRESENTATION(%e,%e)", form, result->representation);
}

/* Solids, sheets and wires each have their own kind of representation. */
static product write_leaf(product_writer *w, step_shapes *shapes, const char *name)
{
    static const char *const KINDS[] = {"ADVANCED_BREP_", "MANIFOLD_SURFACE_",
                                        "GEOMETRICALLY_BOUNDED_WIREFRAME_"};
    step_file *file = &w->out->file;
    step_id context = write_context(w->out, shapes->uncertainty);
    product result = {.origin = write_origin(file), .name = name, .uncertainty = shapes->uncertainty};
    index_array lists[] = {shapes->solids, shapes->sheets, {0}};
    if (shapes->wires.count)
        PUSH(file->work->keep, lists[2], step_entity(file, "GEOMETRIC_CURVE_SET('',%l)", shapes->wires));
    bool is_mixed = !!lists[0].count + !!lists[1].count + !!lists[2].count > 1;
    if (is_mixed)
        result.representation =
            step_entity(file, "SHAPE_REPRESENTATION(%s,(%e),%e)", name, result.origin, context);
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        if (!lists[i].count)
            continue;
        if (!is_mixed)
            PUSH(file->work->keep, lists[i], result.origin);
        step_id kind =
            step_entity(file, "%wSHAPE_REPRESENTATION(%s,%l,%e)", KINDS[i], name, lists[i], context);
        if (is_mixed)
            step_entity(file, "SHAPE_REPRESENTATION_RELATIONSHIP('','',%e,%e)", result.representation, kind);
        else
            result.representation = kind;
    }
    if (shapes->styles.count)
        step_entity(file, "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',%l,%e)", shapes->styles,
                    context);
    define_product(w, &result);
    return result;
}

static void write_occurrence(product_writer *w, const product *whole, const component *member, step_id frame)
{
    step_file *file = &w->out->file;
    step_id usage = step_entity(file, "NEXT_ASSEMBLY_USAGE_OCCURRENCE('%i',%s,'',%e,%e,$)",
                                ++w->occurrence_count, *member->name ? member->name : member->used.name,
                                whole->definition, member->used.definition);
    step_id form = step_entity(file, "PRODUCT_DEFINITION_SHAPE('','',%e)", usage),
            move = step_entity(file, "ITEM_DEFINED_TRANSFORMATION('','',%e,%e)", member->used.origin, frame);
    step_id relation = step_entity(file,
                                   "(REPRESENTATION_RELATIONSHIP('','',%e,%e)"
                                   "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(%e)"
                                   "SHAPE_REPRESENTATION_RELATIONSHIP())",
                                   member->used.representation, whole->representation, move);
    step_entity(file, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(%e,%e)", relation, form);
}

static product write_assembly(product_writer *w, component_array members, const char *name)
{
    step_file *file = &w->out->file;
    product result = {.origin = write_origin(file), .name = name};
    index_array frames = {0};
    for (uint32_t i = 0; i < members.count; i++) {
        const transform *map = &members.items[i].placement;
        transform frame = transform_frame(map->origin, map->z, map->x);
        PUSH(file->work->keep, frames, write_step_frame(file, &frame));
        result.uncertainty = greater(result.uncertainty, members.items[i].used.uncertainty);
    }
    PUSH(file->work->keep, frames, result.origin);
    result.representation = step_entity(file, "SHAPE_REPRESENTATION(%s,%l,%e)", name, frames,
                                        write_context(w->out, result.uncertainty));
    define_product(w, &result);
    for (uint32_t i = 0; i < members.count; i++) {
        write_occurrence(w, &result, &members.items[i], frames.items[i]);
        job_poll(file->work);
    }
    return result;
}

/* The shapes of an assembly: first the nameless, then those of each named part or group. */
typedef struct shape_sets {
    ARRAY(step_shapes) sets;
    key_table owners; /* of all but the first */
} shape_sets;

static void write_part(step_writer *out, const prepared_part *parts, uint32_t index, colour inherited,
                       const char *title, shape_sets *found)
{
    job *work = out->file.work;
    const prepared_part *source = &parts[index];
    arena_mark mark = arena_save(work->scratch);
    part_writer w = begin_step_part(out, source, inherited);
    lump_array lumps = body_lumps(work->scratch, &source->body);
    for (uint32_t i = 0; i < lumps.count; i++) {
        const face *first = lump_first_face(&source->body, &lumps.items[i]);
        attributes origin = lump_attributes(out->plan.model, source, first);
        const char *name = attributes_title(&origin);
        uint32_t set = !*name || strcmp(name, title) == 0
                           ? 0
                           : 1 + key_table_add(work->keep, &found->owners, pair_key(index, first->group));
        if (set == found->sets.count)
            PUSH(work->keep, found->sets, (step_shapes){0});
        write_step_lump(&w, &lumps.items[i], &found->sets.items[set]);
    }
    write_step_wires(&w, &found->sets.items[0]);
    arena_rewind(work->scratch, mark);
}

/* It has no definition if there is nothing in it. `fallback` names it if nothing else does. */
static product write_product(product_writer *w, const prepared_part *parts, uint32_t count, colour inherited,
                             component_array members, const char *title, const char *fallback)
{
    arena *keep = w->out->file.work->keep;
    shape_sets found = {0};
    PUSH(keep, found.sets, (step_shapes){0});
    for (uint32_t i = 0; i < count; i++)
        write_part(w->out, parts, i, inherited, title, &found);
    const step_shapes *nameless = &found.sets.items[0];
    uint32_t first = nameless->solids.count || nameless->sheets.count || nameless->wires.count ? 0 : 1;
    const char *name = *title ? title : fallback;
    if (!members.count && found.sets.count == first + 1)
        return write_leaf(w, &found.sets.items[first],
                          first && !*title ? found.sets.items[first].name : name);
    for (uint32_t i = first; i < found.sets.count; i++) {
        product leaf = write_leaf(w, &found.sets.items[i], i ? found.sets.items[i].name : name);
        PUSH(keep, members, (component){leaf, transform_identity(), ""});
    }
    return members.count ? write_assembly(w, members, name) : (product){0};
}

static bool has_uncoloured(const body *solid)
{
    bool is_found = false;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        is_found |= !solid->faces.items[i].attributes->colour.is_set;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        is_found |= edge_is_wire(&solid->edges.items[i]) && !solid->edges.items[i].attributes->colour.is_set;
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        is_found |=
            solid->vertices.items[i].attributes && !solid->vertices.items[i].attributes->colour.is_set;
    return is_found;
}

static bool needs_colour(product_writer *w, uint32_t index)
{
    if (w->needs[index] == NEED_UNKNOWN) {
        const definition *source = &w->out->plan.definitions.items[index];
        const assembly *group = &w->out->plan.model->assemblies.items[source->assembly];
        bool is_needed = false;
        for (uint32_t i = 0; i < group->parts.count; i++)
            is_needed |= has_uncoloured(&source->parts[i].body);
        for (uint32_t i = 0; i < group->uses.count; i++)
            is_needed |=
                !group->uses.items[i].attributes.colour.is_set && needs_colour(w, source->inner.items[i]);
        w->needs[index] = is_needed ? NEEDS_COLOUR : NEEDS_NO_COLOUR;
    }
    return w->needs[index] == NEEDS_COLOUR;
}

static product write_definition(product_writer *w, uint32_t index, colour inherited, const char *fallback)
{
    arena *keep = w->out->file.work->keep;
    const prepared_model *plan = &w->out->plan;
    inherited = needs_colour(w, index) ? inherited : (colour){0};
    uint32_t variant =
        key_table_add(keep, &w->variants, pair_key(index, step_colour_number(w->out, inherited)));
    if (variant < w->written.count)
        return w->written.items[variant];
    PUSH(keep, w->written, (product){0});
    const definition *source = &plan->definitions.items[index];
    const assembly *group = &plan->model->assemblies.items[source->assembly];
    component_array members = {0};
    for (uint32_t i = 0; i < group->uses.count; i++) {
        const assembly_use *use = &group->uses.items[i];
        double scale = 1;
        component member = {
            write_definition(w, source->inner.items[i],
                             use->attributes.colour.is_set ? use->attributes.colour : inherited, "part"),
            rigid_placement(plan, source, use, source->inner.items[i], &scale),
            attributes_title(&use->attributes)};
        if (member.used.definition)
            PUSH(keep, members, member);
    }
    return w->written.items[variant] = write_product(w, source->parts, group->parts.count, inherited, members,
                                                     attributes_title(&group->attributes), fallback);
}

void write_step_products(step_writer *out, const char *name)
{
    job *work = out->file.work;
    const prepared_model *plan = &out->plan;
    product_writer w = {.out = out, .needs = NEW_ZEROED(work->keep, colour_need, plan->definitions.count)};
    product top = plan->is_flat ? write_product(&w, plan->flattened, plan->model->instances.count,
                                                (colour){0}, (component_array){0}, "", name)
                                : write_definition(&w, 0, (colour){0}, name);
    if (!top.definition)
        job_fail(work, IK_ERROR_EMPTY, "no-geometry", NOWHERE,
                 "the model has no faces, curves or points to write");
}
