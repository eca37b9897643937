/* The hash table. It finds items that the caller holds elsewhere, and gives their indices.
 *
 * Open addressing with linear probing, never more than three quarters full. A slot holds its item's hash, so
 * a probe seldom reads an item, and growth reads none. The probe is inlined, and `matches` with it. */
#pragma once

#include "kernel/base/array.h"

/* 2^64 over the golden ratio: a product with it has every bit of the other factor mixed into its upper half.
 */
#define HASH_MULTIPLIER 0x9E3779B97F4A7C15U

#define HASH_INLINE __attribute__((always_inline)) static inline

/* Mixes a word into a state that starts at 0. */
static inline uint64_t hash_mix(uint64_t state, uint64_t word)
{
    return (state ^ word ^ (state ^ word) >> 32) * HASH_MULTIPLIER;
}

static inline uint32_t hash_finish(uint64_t state)
{
    return (uint32_t)(state >> 32);
}

typedef struct hash_slot {
    uint32_t hash, successor; /* of the item's index; 0 in an empty slot */
} hash_slot;

/* All zero is an empty table. */
typedef struct hash_table {
    hash_slot *slots;
    size_t mask, count;
} hash_table;

/* Whether the item at `index` has the key. */
typedef bool hash_match(const void *items, uint32_t index, const void *key);

/* Makes room for `count` items in all. */
void hash_table_reserve(arena *memory, hash_table *table, size_t count);

/* The slot of the key, or the empty one where it belongs. */
HASH_INLINE hash_slot *hash_table_probe(const hash_table *table, uint32_t hash, hash_match *matches,
                                        const void *items, const void *key)
{
    for (size_t at = hash;; at++) {
        hash_slot *slot = &table->slots[at & table->mask];
        if (!slot->successor || (slot->hash == hash && matches(items, slot->successor - 1, key)))
            return slot;
    }
}

/* The index of the item with the key, or NONE. */
HASH_INLINE uint32_t hash_table_find(const hash_table *table, uint32_t hash, hash_match *matches,
                                     const void *items, const void *key)
{
    return table->slots ? hash_table_probe(table, hash, matches, items, key)->successor - 1 : NONE;
}

/* The same, but a new key gets `index`. The caller then stores its item there. */
HASH_INLINE uint32_t hash_table_add(arena *memory, hash_table *table, uint32_t hash, hash_match *matches,
                                    const void *items, const void *key, uint32_t index)
{
    if (table->count >= table->mask - table->mask / 4)
        hash_table_reserve(memory, table, table->count + 1);
    hash_slot *slot = hash_table_probe(table, hash, matches, items, key);
    if (!slot->successor) {
        *slot = (hash_slot){hash, index + 1};
        table->count++;
    }
    return slot->successor - 1;
}

/* Fetches the slot of a key that is about to be used. GCC drops a call that does only this, unless it is
 * inlined. */
HASH_INLINE void hash_table_expect(const hash_table *table, uint32_t hash)
{
    __builtin_prefetch(&table->slots[hash & table->mask]);
}

/* The table for keys that fit a word: numbers them from 0, in the order in which they first come. All zero is
 * empty. */
typedef struct key_table {
    ARRAY(uint64_t) keys;
    hash_table index;
} key_table;

static inline uint64_t pair_key(uint32_t first, uint32_t second)
{
    return (uint64_t)first << 32 | second;
}

uint32_t key_table_add(arena *memory, key_table *table, uint64_t key);
/* NONE if it is not there. */
uint32_t key_table_find(const key_table *table, uint64_t key);
