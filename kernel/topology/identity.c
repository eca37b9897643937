#include "kernel/topology/identity.h"

static const ancestor *new_ancestor(arena *memory, ancestor value)
{
    return COPY_ARRAY(memory, ancestor, &value, 1);
}

identity identity_merged(arena *memory, identity a, identity b, topology_kind kind)
{
    bool keeps_first = !b.id || (a.id && a.id <= b.id);
    uint32_t kept = keeps_first ? a.id : b.id, dropped = a.id == b.id ? 0 : keeps_first ? b.id : a.id;
    if (!dropped && (!a.sources || !b.sources || a.sources == b.sources))
        return (identity){kept, a.sources ? a.sources : b.sources};
    return (identity){kept, new_ancestor(memory, (ancestor){dropped, 0, kind & 3U, {a.sources, b.sources}})};
}

identity identity_as_source(arena *memory, identity old, topology_kind kind, uint32_t operand)
{
    return (identity){
        0, new_ancestor(
               memory,
               (ancestor){old.id, operand & MOST_OPERANDS, kind & 3U, {operand ? NULL : old.sources, NULL}})};
}

static int compare_ancestors(const void *first, const void *second)
{
    const ancestor *a = first, *b = second;
    if (a->operand != b->operand)
        return COMPARE(a->operand, b->operand);
    return a->kind != b->kind ? COMPARE(a->kind, b->kind) : COMPARE(a->id, b->id);
}

void identity_list_sources(arena *scratch, identity subject, ancestor_array *sources)
{
    uint32_t first = sources->count, kept = first;
    if (subject.sources)
        PUSH(scratch, *sources, *subject.sources);
    /* The list is its own queue, since a tree may be as deep as a vertex has edges. */
    for (uint32_t i = first; i < sources->count; i++) {
        for (int k = 0; k < 2; k++) {
            const ancestor *earlier = sources->items[i].earlier[k];
            if (earlier)
                PUSH(scratch, *sources, *earlier);
        }
    }
    if (sources->count - first > 1)
        sort_items(sources->items + first, sources->count - first, sizeof(ancestor), compare_ancestors);
    for (uint32_t i = first; i < sources->count; i++)
        if (sources->items[i].id &&
            (kept == first || compare_ancestors(&sources->items[kept - 1], &sources->items[i])))
            sources->items[kept++] = sources->items[i];
    sources->count = kept;
}

identity identity_copy(arena *memory, arena *scratch, identity original)
{
    ancestor_array sources = {0};
    identity_list_sources(scratch, original, &sources);
    identity copy = {original.id, NULL};
    for (uint32_t i = sources.count; i--;) {
        const ancestor *source = &sources.items[i];
        copy.sources =
            new_ancestor(memory, (ancestor){source->id, source->operand, source->kind, {copy.sources}});
    }
    return copy;
}
