#include "kernel/base/hash.h"

enum { FEWEST_SLOTS = 16 };

static bool never_matches(const void *items, uint32_t index, const void *key)
{
    (void)items, (void)index, (void)key;
    return false;
}

void hash_table_reserve(arena *memory, hash_table *table, size_t count)
{
    size_t size = FEWEST_SLOTS;
    while (size < count + count / 2)
        size *= 2;
    if (size <= table->mask + 1)
        return;
    hash_table old = *table;
    table->slots = NEW_ZEROED(memory, hash_slot, size);
    table->mask = size - 1;
    for (size_t i = 0; old.count && i <= old.mask; i++)
        if (old.slots[i].successor)
            *hash_table_probe(table, old.slots[i].hash, never_matches, NULL, NULL) = old.slots[i];
}

static uint32_t hash_key(uint64_t key)
{
    return hash_finish(hash_mix(0, key));
}

static bool is_key(const void *keys, uint32_t index, const void *key)
{
    return ((const uint64_t *)keys)[index] == *(const uint64_t *)key;
}

uint32_t key_table_add(arena *memory, key_table *table, uint64_t key)
{
    uint32_t number = hash_table_add(memory, &table->index, hash_key(key), is_key, table->keys.items, &key,
                                     table->keys.count);
    return number < table->keys.count ? number : PUSH(memory, table->keys, key);
}

uint32_t key_table_find(const key_table *table, uint64_t key)
{
    return hash_table_find(&table->index, hash_key(key), is_key, table->keys.items, &key);
}
