#include "kernel/boolean/operands.h"

#include "kernel/math/tolerances.h"
#include "kernel/query/figure.h"
#include "kernel/topology/append.h"
#include "kernel/topology/lumps.h"

void workshop_open(workshop *shop, const job *work)
{
    shop->work = (job){&shop->store, work->scratch, work->state};
    shop->store.escape = shop->bench.escape = work->scratch->escape;
}

void workshop_release(workshop *shop)
{
    arena_release(&shop->store);
    arena_release(&shop->bench);
}

static job take_bench(workshop *shop)
{
    arena_release(&shop->bench);
    return (job){&shop->bench, shop->work.scratch, shop->work.state};
}

body workshop_combine(workshop *shop, ik_boolean_operation operation, const body *first, const body *second,
                      flaw *found)
{
    if (found->what)
        return (body){0};
    arena_mark mark = arena_save(shop->work.scratch);
    job at_bench = take_bench(shop);
    body result = combine_bodies(&at_bench, operation, first, second, shop->tolerance, found);
    result = body_copy(&shop->work, &result);
    arena_rewind(shop->work.scratch, mark);
    return result;
}

static void add_chosen(workshop *shop, const placed_body *whole, const choice *chosen,
                       placed_body_array *lumps)
{
    /* Part of a sound body is sound. */
    flaw ignored = {0};
    arena_mark mark = arena_save(shop->work.scratch);
    placed_body placed = {assemble(&shop->work, &whole->body, chosen, &ignored), whole->attributes};
    arena_rewind(shop->work.scratch, mark);
    if (!body_is_empty(&placed.body))
        PUSH(&shop->store, *lumps, placed);
}

void add_lumps(workshop *shop, const placed_body *whole, placed_body_array *lumps)
{
    const body *solid = &whole->body;
    arena *scratch = shop->work.scratch;
    lump_array found = body_lumps(scratch, solid);
    for (const lump *this_lump = found.items; this_lump < found.items + found.count; this_lump++) {
        choice chosen = {0};
        for (const index_array *uses = this_lump->shells.items;
             uses < this_lump->shells.items + this_lump->shells.count; uses++)
            for (const uint32_t *use = uses->items; use < uses->items + uses->count; use++)
                PUSH(scratch, chosen.faces,
                     (chosen_face){*use / 2,
                                   {this_lump->is_solid && *use % 2, this_lump->is_solid && !(*use % 2)},
                                   false});
        add_chosen(shop, whole, &chosen, lumps);
    }
    choice loose = {0};
    choose_loose_parts(scratch, solid, &loose);
    add_chosen(shop, whole, &loose, lumps);
}

typedef struct cluster {
    body body;
    box3 box;
} cluster;

body join_bodies(workshop *shop, ik_boolean_operation operation, placed_body_array bodies, flaw *found)
{
    if (bodies.count == 1)
        return bodies.items[0].body;
    ARRAY(cluster) clusters = {0};
    for (uint32_t i = 0; i < bodies.count; i++) {
        job at_bench = take_bench(shop);
        cluster this_cluster = {bodies.items[i].body, figure_make(&at_bench, &bodies.items[i].body).box};
        this_cluster.box = box3_grown(
            this_cluster.box, shop->tolerance + COINCIDENT_FRACTION * box3_diagonal(this_cluster.box));
        box3 near = this_cluster.box;
        uint32_t kept = 0;
        for (const cluster *other = clusters.items; other < clusters.items + clusters.count; other++) {
            if (box3_overlap(other->box, near))
                this_cluster =
                    (cluster){workshop_combine(shop, operation, &other->body, &this_cluster.body, found),
                              box3_union(other->box, this_cluster.box)};
            else
                clusters.items[kept++] = *other;
        }
        clusters.count = kept;
        PUSH(&shop->store, clusters, this_cluster);
    }
    body all = {0};
    transform identity = transform_identity();
    for (uint32_t i = 0; i < clusters.count; i++)
        body_append(&shop->work, &all, &clusters.items[i].body, &identity);
    return all;
}

static const attributes *inherited(arena *memory, const attributes *origin, const attributes *outer,
                                   const char *name)
{
    attributes *copy = origin ? COPY_ARRAY(memory, attributes, origin, 1) : NULL;
    if (copy) {
        attributes_inherit(copy, outer);
        copy->name = copy->name || !*name ? copy->name : name;
    }
    return copy;
}

static placed_body place_body(workshop *shop, const ik_model *model, const instance *placed,
                              const body *source)
{
    placed_body member = {.attributes = model->parts.items[placed->part].attributes};
    const char *name = model_body_name(model, placed, NULL);
    attributes_inherit(&member.attributes, &placed->attributes);
    member.attributes.name = *name ? name : NULL;
    body_append(&shop->work, &member.body, source, &placed->placement);
    for (face *f = member.body.faces.items; f < member.body.faces.items + member.body.faces.count; f++)
        f->attributes =
            inherited(&shop->store, f->attributes, &member.attributes, model_body_name(model, placed, f));
    for (edge *line = member.body.edges.items; line < member.body.edges.items + member.body.edges.count;
         line++)
        line->attributes = inherited(&shop->store, line->attributes, &member.attributes, name);
    return member;
}

/* Solids that share a wall were merged already, and do not overlap. */
static bool is_one_piece(arena *scratch, const body *solid)
{
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (is_solid_side(solid, &solid->faces.items[i], 0) &&
            is_solid_side(solid, &solid->faces.items[i], 1))
            return true;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (edge_is_wire(&solid->edges.items[i]))
            return solid->faces.count == 0;
    return body_lumps(scratch, solid).count <= 1;
}

placed_body_array model_bodies(workshop *shop, const ik_model *model, flaw *found)
{
    placed_body_array bodies = {0};
    part_body *known = NEW_ZEROED(&shop->store, part_body, model->parts.count);
    for (const instance *placed = model->instances.items;
         placed < model->instances.items + model->instances.count; placed++) {
        const part *source = &model->parts.items[placed->part];
        const part_body *evaluated = evaluate_part(shop, model, placed->part, known);
        if (evaluated->flaw.what && !found->what)
            *found = evaluated->flaw;
        placed_body member = place_body(shop, model, placed, &evaluated->body);
        if (!source->tree.count && !is_one_piece(shop->work.scratch, &member.body))
            add_lumps(shop, &member, &bodies);
        else if (!body_is_empty(&member.body))
            PUSH(&shop->store, bodies, member);
    }
    return bodies;
}
