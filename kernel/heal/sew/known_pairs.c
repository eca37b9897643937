#include "kernel/heal/sew/known_pairs.h"

pair_facts known_pairs_find(const known_pairs *known, const known_pair *wanted)
{
    uint32_t number = key_table_find(&known->numbers, pair_key(wanted->edges[0], wanted->edges[1]));
    const known_pair *found = number != NONE ? &known->pairs.items[number] : NULL;
    return found && found->lengths[0] == wanted->lengths[0] && found->lengths[1] == wanted->lengths[1]
               ? found->facts
               : NO_PAIR_FACTS;
}

void known_pairs_add(arena *memory, known_pairs *known, const known_pair *pair)
{
    uint32_t number = key_table_add(memory, &known->numbers, pair_key(pair->edges[0], pair->edges[1]));
    if (number < known->pairs.count)
        known->pairs.items[number] = *pair;
    else
        PUSH(memory, known->pairs, *pair);
}
