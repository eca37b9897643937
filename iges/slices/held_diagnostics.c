#include "iges/slices/held_diagnostics.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/context.h"

typedef struct waiting_diagnostic {
    rank order;
    ik_diagnostic diagnostic; /* its code is a constant, and its message belongs to it */
} waiting_diagnostic;

/* Reading goes by faces alone. Each later stage takes the parts in turn, and a part is uncrossed before the
 * flaws of the next are told. */
rank rank_of(uint32_t stage, uint32_t part, uint32_t face, size_t arrival)
{
    return (rank){stage < TOPIC_MESHING ? stage : TOPIC_MESHING, stage < TOPIC_BUILDING_FACES ? 0 : part,
                  stage, face, arrival};
}

int compare_ranked(const void *first, const void *second)
{
    const rank *a = first, *b = second;
    if (a->stage != b->stage)
        return COMPARE(a->stage, b->stage);
    if (a->part != b->part)
        return COMPARE(a->part, b->part);
    if (a->later_stage != b->later_stage)
        return COMPARE(a->later_stage, b->later_stage);
    return a->face != b->face ? COMPARE(a->face, b->face) : COMPARE(a->arrival, b->arrival);
}

static bool make_room(held_diagnostics *held)
{
    if (held->count < held->capacity)
        return true;
    waiting_diagnostic *items = realloc(held->items, (2 * held->capacity + 1) * sizeof *items);
    if (items) {
        held->items = items;
        held->capacity = 2 * held->capacity + 1;
    }
    return items;
}

void hold_diagnostic(held_diagnostics *held, const ik_diagnostic *diagnostic, rank order)
{
    size_t size = strlen(diagnostic->message) + 1;
    char *message = make_room(held) ? malloc(size) : NULL;
    if (!message) {
        held->lacks_memory = true;
        return;
    }
    held->items[held->count] = (waiting_diagnostic){order, *diagnostic};
    held->items[held->count++].diagnostic.message = memcpy(message, diagnostic->message, size);
}

void deliver_diagnostics(held_diagnostics *held, const ik_context *context)
{
    SORT(*held, compare_ranked);
    for (size_t i = 0; i < held->count; i++)
        context_deliver(context, &held->items[i].diagnostic);
}

void release_diagnostics(held_diagnostics *held)
{
    for (size_t i = 0; i < held->count; i++)
        free((char *)held->items[i].diagnostic.message);
    free(held->items);
    *held = (held_diagnostics){0};
}
