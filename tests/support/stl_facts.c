#include "tests/support/stl_facts.h"

#include <stdlib.h>

#include "kernel/base/file.h"
#include "tests/support/handwritten.h"

enum { HEADER_BYTES = 80, RECORD_BYTES = 50, FACET_FLOATS = 12 };

/* Any odd mixing of two points' bits: the sum over a closed mesh's sides then cancels. */
static uint64_t hash_side(const float *from, const float *to)
{
    uint32_t words[6];
    memcpy(words, from, sizeof words / 2);
    memcpy(words + 3, to, sizeof words / 2);
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        hash = (hash ^ words[i]) * 0x9E3779B97F4A7C15U + 1;
        hash ^= hash >> 29;
    }
    return hash;
}

static void add_facet(stl_facts *facts, uint64_t *balance, const float values[FACET_FLOATS])
{
    vec3 rows[4];
    for (size_t i = 0; i < FACET_FLOATS; i++)
        rows[i / 3].at[i % 3] = values[i];
    vec3 twice = v3_cross(v3_sub(rows[2], rows[1]), v3_sub(rows[3], rows[1]));
    ASSERT_POINT(rows[0], v3_unit(twice), 1e-6);
    facts->triangles++;
    facts->area += v3_length(twice) / 2;
    facts->volume += v3_dot(rows[1], twice) / 6;
    for (size_t i = 1; i <= 3; i++) {
        size_t next = i % 3 + 1;
        *balance +=
            hash_side(values + 3 * i, values + 3 * next) - hash_side(values + 3 * next, values + 3 * i);
        facts->longest_side = greater(facts->longest_side, v3_distance(rows[i], rows[next]));
        for (int axis = 0; axis < 3; axis++) {
            facts->low[axis] = lesser(facts->low[axis], rows[i].at[axis]);
            facts->high[axis] = greater(facts->high[axis], rows[i].at[axis]);
        }
    }
}

static void read_ascii(char *text, stl_facts *facts, uint64_t *balance)
{
    ASSERT_CONTAINS(text, "\nendsolid ");
    float values[FACET_FLOATS];
    size_t count = 0;
    for (char *word; (word = strsep(&text, " \n"));) {
        for (int i = 0; i < 3 && (!strcmp(word, "normal") || !strcmp(word, "vertex")) && count < FACET_FLOATS;
             i++)
            values[count++] = strtof(text, &text);
        if (strcmp(word, "endfacet") == 0 && count == FACET_FLOATS) {
            add_facet(facts, balance, values);
            count = 0;
        }
    }
}

stl_facts read_stl_facts(const char *path)
{
    stl_facts facts = {.low = {INFINITY, INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY, -INFINITY}};
    uint64_t balance = 0;
    input_file file;
    ck_assert_int_eq(input_file_open(NULL, path, &file), IK_OK);
    ck_assert_uint_gt(file.size, strlen("solid"));
    if (memcmp(file.bytes, "solid", strlen("solid")) == 0) {
        read_ascii(load_text(path), &facts, &balance);
    } else {
        uint32_t count = 0;
        memcpy(&count, file.bytes + HEADER_BYTES, sizeof count);
        ck_assert_uint_eq(file.size, HEADER_BYTES + sizeof count + (size_t)RECORD_BYTES * count);
        for (size_t i = 0; i < count; i++) {
            float values[FACET_FLOATS];
            memcpy(values, file.bytes + HEADER_BYTES + sizeof count + RECORD_BYTES * i, sizeof values);
            add_facet(&facts, &balance, values);
        }
    }
    input_file_close(&file);
    facts.is_closed = balance == 0;
    return facts;
}
