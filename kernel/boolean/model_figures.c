/* The queries that need booleans: the figure of a model, which may hold trees, and its clashes. */
#include <string.h>

#include "kernel/boolean/operands.h"
#include "kernel/query/answers.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/topology/append.h"

typedef struct model_source {
    const ik_model *model;
    workshop *shop;
} model_source;

static void fill_figure(job *work, ik_figure *result, const void *data)
{
    const model_source *source = data;
    flaw found = {0};
    workshop_open(source->shop, work);
    placed_body_array bodies = model_bodies(source->shop, source->model, &found);
    require_sound(work, &found);
    body all = {0};
    transform identity = transform_identity();
    for (const placed_body *placed = bodies.items; placed < bodies.items + bodies.count; placed++) {
        const attributes *first = placed->body.faces.count ? placed->body.faces.items[0].attributes : NULL;
        const char *name = placed->attributes.name ? placed->attributes.name
                           : first                 ? attributes_title(first)
                                                   : "";
        body_append(&source->shop->work, &all, &placed->body, &identity);
        PUSH(work->keep, result->bodies,
             (figure_body){{.end = counts_of(&all)}, arena_copy_text(work->keep, name, strlen(name))});
    }
    result->body = body_copy(work, &all);
    figure_index_bodies(work, result);
}

ik_status ik_figure_of_model(const ik_context *context, const ik_model *model, ik_figure **figure)
{
    workshop shop = {.keeps_ids = true};
    ik_status status =
        figure_build(context, fill_figure, model ? &(model_source){model, &shop} : NULL, figure);
    workshop_release(&shop);
    return status;
}

typedef struct clash {
    uint32_t bodies[2];
    bool meets;
    ik_relation relation;
    figure_place places[2];
    double volume;
    flaw flaw;
} clash;

typedef struct clash_search {
    const query *q;
    ARRAY(clash) pairs;
} clash_search;

static body body_of(job *work, const figure *shape)
{
    choice chosen = {.joins_all = true};
    for (uint32_t i = shape->first.at[2]; i < shape->end.at[2]; i++)
        PUSH(work->scratch, chosen.faces,
             (chosen_face){i,
                           {is_solid_side(shape->body, &shape->body->faces.items[i], 0),
                            is_solid_side(shape->body, &shape->body->faces.items[i], 1)},
                           false});
    return assemble(work, shape->body, &chosen, &(flaw){0});
}

static double enclosed_volume(arena *scratch, const body *solid)
{
    double volume = 0;
    transform centring = transform_translation(v3_scale(solid->vertices.items[0].point, -1));
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        int sense =
            is_solid_side(solid, &solid->faces.items[i], 1) - is_solid_side(solid, &solid->faces.items[i], 0);
        volume += sense ? sense * measure_face(scratch, solid, i, &centring).volume.size : 0;
    }
    return volume;
}

static figure_place some_place(const figure *shape)
{
    const trim_sample *at = shape->faces[shape->first.at[2]].rims.items[0].trim.samples;
    return (figure_place){2, shape->first.at[2], element_at(&shape->faces[shape->first.at[2]].patch, at->uv)};
}

static void examine_pair(job *work, void *data, uint32_t index)
{
    const query *q = ((clash_search *)data)->q;
    clash *this_clash = &((clash_search *)data)->pairs.items[index];
    const figure *figures[2] = {&q->figures[0]->bodies.items[this_clash->bodies[0]].figure,
                                &q->figures[0]->bodies.items[this_clash->bodies[1]].figure};
    extremum nearest = figure_nearest(work->scratch, figures, q->tolerance);
    this_clash->meets = nearest.distance <= q->tolerance;
    for (int side = 0; side < 2; side++)
        this_clash->places[side] = this_clash->meets ? nearest.places[side] : some_place(figures[side]);
    for (int side = 0; side < 2 && !this_clash->meets; side++)
        this_clash->meets = figure_encloses(work->scratch, figures[!side], this_clash->places[side].at.point);
    if (!this_clash->meets)
        return;
    body first = body_of(work, figures[0]), second = body_of(work, figures[1]);
    body shared = combine_bodies(work, IK_BOOLEAN_INTERSECT, &first, &second, 0, &this_clash->flaw);
    this_clash->relation = this_clash->flaw.what    ? IK_RELATION_PLAIN
                           : body_is_empty(&shared) ? IK_RELATION_TANGENT
                                                    : IK_RELATION_INSIDE;
    this_clash->volume =
        this_clash->relation == IK_RELATION_INSIDE ? enclosed_volume(work->scratch, &shared) : 0;
}

static void find_clashes(query *q)
{
    const ik_figure *all = q->figures[1] = q->figures[0];
    box3 *boxes = NEW_ARRAY(q->work->scratch, box3, all->bodies.count);
    for (uint32_t i = 0; i < all->bodies.count; i++)
        boxes[i] = box3_grown(all->bodies.items[i].figure.box, q->tolerance);
    box_tree tree = box_tree_make(q->work->scratch, boxes, all->bodies.count);
    clash_search search = {.q = q};
    for (uint32_t i = 0; i < all->bodies.count; i++) {
        real_array others = {0};
        FOR_EACH_OVERLAP (k, &tree, &boxes[i])
            if (k > i && all->bodies.items[i].figure.face_tree.count &&
                all->bodies.items[k].figure.face_tree.count)
                PUSH(q->work->scratch, others, k);
        sort_reals(&others);
        for (uint32_t k = 0; k < others.count; k++)
            PUSH(q->work->scratch, search.pairs, (clash){.bodies = {i, (uint32_t)others.items[k]}});
    }
    /* The booleans' memory need not last as long as the answers. */
    job passing = {q->work->scratch, q->work->scratch, q->work->state};
    job_for_each(&passing, search.pairs.count, examine_pair, &search);
    for (const clash *this_clash = search.pairs.items; this_clash < search.pairs.items + search.pairs.count;
         this_clash++) {
        char text[FLAW_TEXT_BYTES];
        if (this_clash->meets)
            add_answer(q, this_clash->relation, this_clash->places)->facts.value = this_clash->volume;
        if (this_clash->flaw.what) {
            describe_flaw(&this_clash->flaw, text);
            job_report(q->work, IK_SEVERITY_WARNING, "clash-unsettled", this_clash->flaw.faces[0],
                       "%s; the two bodies meet, but may only touch", text);
        }
    }
}

ik_status ik_find_clashes(const ik_context *context, const ik_figure *assembly,
                          const ik_query_options *options, ik_answers **answers)
{
    return run_query(context, find_clashes, (query){.figures = {assembly}}, 1, options, answers);
}
