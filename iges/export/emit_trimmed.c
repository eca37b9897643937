/* Trimmed (144) and bounded (143) surfaces. A pole has a parameter curve and no 3D curve. The faces of one
 * solid or group are listed in a 402, which keeps its name and keeps touching bodies apart. */
#include "iges/export/emitter.h"

enum { PARAMETRIC_USE = 5, GROUP_WITHOUT_BACK_POINTERS = 7, EQUAL_PREFERENCE = 3 };
enum { PARAMETERS_PREFERRED_IN_142 = 1, PARAMETERS_PREFERRED_IN_141 = 2 };

/* The curves of one loop, in order; a pole has 0 in `in_space`, and is never first. */
typedef struct loop_curves {
    entity_list in_space, in_parameters;
    uint32_t poles;
} loop_curves;

static loop_curves emit_loop_curves(const emitter *out, const prepared_part *source, uint32_t first,
                                    bool is_flipped)
{
    arena *scratch = out->work->scratch;
    const coedge *coedges = source->body.coedges.items;
    for (uint32_t start = first; !source->edges[coedges[first].edge] && coedges[first].next != start;)
        first = coedges[first].next;
    loop_curves curves = {0};
    for (uint32_t use = first; !curves.in_space.count || use != first; use = next_written(source, use)) {
        const curve *plain = source->edges[coedges[use].edge];
        bool is_backward = (plain && coedges[use].reversed) != is_flipped;
        int32_t in_space =
            plain ? emit_curve(out, is_backward ? plain_curve_reversed(scratch, plain) : plain) : 0;
        int32_t in_parameters = emit_pcurve(out, source->pcurves[use], is_backward);
        PUSH(scratch, curves.in_space, in_space);
        PUSH(scratch, curves.in_parameters, in_parameters);
        curves.poles += !plain;
    }
    return curves;
}

static int32_t emit_chain(const emitter *out, entity_list pieces, uint8_t use)
{
    entity_list present = {0};
    for (uint32_t i = 0; i < pieces.count; i++)
        if (pieces.items[i])
            PUSH(out->work->scratch, present, pieces.items[i]);
    if (present.count < 2)
        return present.count ? present.items[0] : 0;
    record values = {0};
    add_list(out, &values, present);
    int32_t entity = emit(out, 102, 0, values);
    document_edit(out->document, entity)->use = use;
    return entity;
}

static int32_t emit_curve_on_surface(const emitter *out, int32_t support, loop_curves curves)
{
    int32_t in_parameters = emit_chain(out, curves.in_parameters, PARAMETRIC_USE);
    int32_t in_space = emit_chain(out, curves.in_space, 0);
    return EMIT_INTEGERS(out, 142, 0, 0, support, in_parameters, in_space,
                         curves.poles ? PARAMETERS_PREFERRED_IN_142 : EQUAL_PREFERENCE);
}

/* A pole's parameter curve goes with the 3D curve before it. */
static int32_t emit_boundary(const emitter *out, int32_t support, loop_curves curves)
{
    record values = {0};
    add_integer(out, &values, 1);
    add_integer(out, &values, curves.poles ? PARAMETERS_PREFERRED_IN_141 : EQUAL_PREFERENCE);
    add_integer(out, &values, support);
    add_integer(out, &values, curves.in_space.count - curves.poles);
    for (uint32_t i = 0, end = 1; i < curves.in_space.count; i = end++) {
        while (end < curves.in_space.count && !curves.in_space.items[end])
            end++;
        add_integer(out, &values, curves.in_space.items[i]);
        add_integer(out, &values, 1);
        add_list(out, &values, (entity_list){curves.in_parameters.items + i, end - i, 0});
    }
    return emit(out, 141, 0, values);
}

static int32_t emit_face(const emitter *out, const prepared_part *source, uint32_t index)
{
    arena_mark mark = arena_save(out->work->scratch);
    const face *f = &source->body.faces.items[index];
    bool is_bounded = source->form == IK_FORM_BOUNDED;
    int32_t support = emit_surface(out, &source->surfaces[index]);
    record values = {0};
    add_integer(out, &values, is_bounded ? 1 : support);
    add_integer(out, &values, is_bounded ? support : 1);
    add_integer(out, &values, f->loop_count - !is_bounded);
    for (uint32_t i = 0; i < f->loop_count; i++) {
        loop_curves curves = emit_loop_curves(out, source, source->body.loops.items[f->first_loop + i].coedge,
                                              source->surfaces[index].is_flipped);
        add_integer(out, &values, (is_bounded ? emit_boundary : emit_curve_on_surface)(out, support, curves));
    }
    int32_t entity = emit(out, is_bounded ? 143 : 144, 0, values);
    attributes origin = placed_attributes(source, f->attributes);
    describe(out, entity, &origin);
    arena_rewind(out->work->scratch, mark);
    return entity;
}

void emit_trimmed(const emitter *out, const prepared_part *source, entity_list *roots)
{
    arena *scratch = out->work->scratch;
    const body *solid = &source->body;
    ARRAY(uint64_t) by_group = {0};
    for (uint32_t i = 0; i < solid->faces.count; i++)
        PUSH(scratch, by_group, (uint64_t)solid->faces.items[i].group << 32 | i);
    SORT(by_group, compare_uint64s);
    for (uint32_t i = 0; i < by_group.count;) {
        const face *first = &solid->faces.items[(uint32_t)by_group.items[i]];
        bool is_grouped = first->group || source->source->is_declared_solid ||
                          (source->placed && source->placed->attributes.source.entity);
        entity_list members = {0}, *list = is_grouped ? &members : roots;
        for (; i < by_group.count && by_group.items[i] >> 32 == first->group; i++) {
            int32_t entity = emit_face(out, source, (uint32_t)by_group.items[i]);
            PUSH(scratch, *list, entity);
        }
        if (!is_grouped)
            continue;
        record values = {0};
        add_list(out, &values, members);
        int32_t group = emit(out, 402, GROUP_WITHOUT_BACK_POINTERS, values);
        attributes origin = whole_attributes(out, source, first);
        describe(out, group, &origin);
        PUSH(scratch, *roots, group);
    }
}
