#include "kernel/heal/sew/known_pairs.h"

#include "kernel/base/hash.h"

enum { FEWEST_SLOTS = 1024 };

static uint32_t *slot_of(const known_pairs *known, const uint32_t edges[2])
{
    size_t at = (((uint64_t)edges[0] << 32 | edges[1]) * HASH_MULTIPLIER) >> 32;
    for (;; at++) {
        uint32_t *slot = &known->slots[at & (known->slot_count - 1)];
        const uint32_t *held = *slot ? known->pairs.items[*slot - 1].edges : edges;
        if (held[0] == edges[0] && held[1] == edges[1])
            return slot;
    }
}

pair_facts known_pairs_find(const known_pairs *known, const known_pair *wanted)
{
    uint32_t number = known->slot_count ? *slot_of(known, wanted->edges) : 0;
    const known_pair *found = number ? &known->pairs.items[number - 1] : NULL;
    return found && found->lengths[0] == wanted->lengths[0] && found->lengths[1] == wanted->lengths[1]
               ? found->facts
               : NO_PAIR_FACTS;
}

void known_pairs_add(arena *memory, known_pairs *known, const known_pair *pair)
{
    if (2 * (size_t)known->pairs.count >= known->slot_count) {
        known->slot_count = known->slot_count ? 4 * known->slot_count : FEWEST_SLOTS;
        known->slots = NEW_ZEROED(memory, uint32_t, known->slot_count);
        for (uint32_t i = 0; i < known->pairs.count; i++)
            *slot_of(known, known->pairs.items[i].edges) = i + 1;
    }
    uint32_t *slot = slot_of(known, pair->edges);
    if (*slot) {
        known->pairs.items[*slot - 1] = *pair;
    } else {
        PUSH(memory, known->pairs, *pair);
        *slot = known->pairs.count;
    }
}
