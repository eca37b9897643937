/* What sewing has found out about pairs of free edges. Ties wait for a wider round, so the same pairs come
 * up again. */
#pragma once

#include "kernel/base/hash.h"

typedef struct pair_facts {
    double between; /* negative until it is measured, like the demerit */
    int demerit;
    bool opposite;
} pair_facts;

#define NO_PAIR_FACTS ((pair_facts){-1, -1, false})

typedef struct known_pair {
    uint32_t edges[2];
    double lengths[2]; /* a split edge keeps its number, but not its length */
    pair_facts facts;
} known_pair;

typedef struct known_pairs {
    ARRAY(known_pair) pairs;
    key_table numbers; /* of the pairs, by their edges */
} known_pairs;

/* Those of the pair with the edges and lengths of `wanted`, or none. */
pair_facts known_pairs_find(const known_pairs *known, const known_pair *wanted);
void known_pairs_add(arena *memory, known_pairs *known, const known_pair *pair);
