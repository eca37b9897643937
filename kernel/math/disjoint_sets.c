#include "kernel/math/disjoint_sets.h"

disjoint_sets sets_make(arena *memory, uint32_t count)
{
    disjoint_sets sets = {0};
    RESERVE(memory, sets, count);
    for (; sets.count < count; sets.count++)
        sets.items[sets.count] = (set_member){sets.count, false, 0};
    return sets;
}

uint32_t sets_add(arena *memory, disjoint_sets *sets)
{
    return PUSH(memory, *sets, (set_member){sets->count, false, 0});
}

/* Leaves `member` directly under its root. Union by rank keeps the recursion shallow. */
uint32_t sets_find(disjoint_sets *sets, uint32_t member)
{
    set_member *self = &sets->items[member];
    uint32_t parent = self->parent;
    if (sets->items[parent].parent != parent) {
        self->parent = sets_find(sets, parent);
        self->is_flipped ^= sets->items[parent].is_flipped;
    }
    return self->parent;
}

bool sets_is_flipped(disjoint_sets *sets, uint32_t member)
{
    sets_find(sets, member);
    return sets->items[member].is_flipped;
}

bool sets_unite(disjoint_sets *sets, uint32_t a, uint32_t b, bool differ)
{
    set_member *root = &sets->items[sets_find(sets, a)], *child = &sets->items[sets_find(sets, b)];
    bool roots_differ = differ ^ sets->items[a].is_flipped ^ sets->items[b].is_flipped;
    if (root == child)
        return !roots_differ;
    if (root->rank < child->rank) {
        set_member *held = root;
        root = child;
        child = held;
    }
    root->rank = (uint8_t)(root->rank + (root->rank == child->rank));
    child->parent = root->parent;
    child->is_flipped = roots_differ;
    return true;
}

uint32_t sets_number(arena *memory, disjoint_sets *sets, uint32_t **labels)
{
    uint32_t count = 0, *numbers = *labels = NEW_ARRAY(memory, uint32_t, sets->count);
    for (uint32_t i = 0; i < sets->count; i++)
        numbers[i] = NONE;
    for (uint32_t i = 0; i < sets->count; i++) {
        uint32_t root = sets_find(sets, i);
        numbers[i] = numbers[root] = numbers[root] == NONE ? count++ : numbers[root];
    }
    return count;
}
