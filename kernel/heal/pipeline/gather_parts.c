/* Some systems put each face of a body in a subfigure, or a 186, of its own. */
#include "kernel/heal/pipeline/pipeline.h"
#include "kernel/topology/append.h"
#include "kernel/topology/shells.h"

/* Faces take along what their instance and part said of them. */
static void inherit_attributes(arena *memory, body *whole, uint32_t first_face, const attributes *outer)
{
    for (uint32_t i = first_face; i < whole->faces.count && (outer->colour.is_set || outer->level); i++) {
        face *this_face = &whole->faces.items[i];
        if (!this_face->attributes)
            continue;
        attributes *merged = COPY_ARRAY(memory, attributes, this_face->attributes, 1);
        attributes_inherit(merged, outer);
        this_face->attributes = merged;
    }
}

static void leave_assemblies(arena *memory, ik_model *draft, const bool *is_marked)
{
    for (uint32_t i = 0; i < draft->assemblies.count; i++) {
        index_array given = draft->assemblies.items[i].parts, kept = {0};
        for (uint32_t k = 0; k < given.count; k++)
            if (!is_marked[given.items[k]])
                PUSH(memory, kept, given.items[k]);
        draft->assemblies.items[i].parts = kept;
        KEEP_ARRAY(memory, draft->assemblies.items[i].uses);
    }
}

uint32_t gather_parts(job *work, ik_model *draft, const bool *is_marked)
{
    body whole = {0};
    uint32_t kept = 0;
    for (uint32_t i = 0; i < draft->instances.count; i++) {
        instance placed = draft->instances.items[i];
        if (!is_marked[placed.part]) {
            draft->instances.items[kept++] = placed;
            continue;
        }
        uint32_t first_face = whole.faces.count;
        body_append(work, &whole, &draft->parts.items[placed.part].body, &placed.placement);
        inherit_attributes(work->keep, &whole, first_face, &placed.attributes);
    }
    body_forget_regions(work->keep, &whole);
    draft->instances.count = kept;
    leave_assemblies(work->keep, draft, is_marked);
    for (uint32_t i = 0; i < draft->parts.count; i++)
        if (is_marked[i])
            draft->parts.items[i].body = (body){0};
    uint32_t index = PUSH(work->keep, draft->parts, (part){.body = whole});
    if (draft->assemblies.count) {
        PUSH(work->keep, draft->assemblies.items[0].parts, index);
        model_place_instances(work, draft);
    } else {
        PUSH(work->keep, draft->instances, (instance){.part = index, .placement = transform_identity()});
    }
    return index;
}
