/* Union-find. Each member also has a parity against its set's root, for those who orient things. */
#pragma once

#include "kernel/base/array.h"

typedef struct set_member {
    uint32_t parent;
    bool is_flipped; /* against the parent */
    uint8_t rank;
} set_member;

typedef ARRAY(set_member) disjoint_sets;

disjoint_sets sets_make(arena *memory, uint32_t count);
uint32_t sets_add(arena *memory, disjoint_sets *sets);
uint32_t sets_find(disjoint_sets *sets, uint32_t member);
/* The same, but it changes nothing, so threads may share the sets. */
static inline uint32_t sets_root(const disjoint_sets *sets, uint32_t member)
{
    while (sets->items[member].parent != member)
        member = sets->items[member].parent;
    return member;
}
bool sets_is_flipped(disjoint_sets *sets, uint32_t member);
/* `differ`: the two have opposite parity. False if they were one set already, with the other relation. */
bool sets_unite(disjoint_sets *sets, uint32_t a, uint32_t b, bool differ);
/* Numbers the sets in the order of their first members, and gives their count. `labels` are by member. */
uint32_t sets_number(arena *memory, disjoint_sets *sets, uint32_t **labels);
