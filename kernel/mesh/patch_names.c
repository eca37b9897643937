#include "kernel/mesh/patch_names.h"

#include <string.h>

typedef struct listed_name {
    const char *text;
    uint32_t order;
} listed_name;

static int compare_names(const void *first, const void *second)
{
    const listed_name *a = first, *b = second;
    int order = strcmp(a->text, b->text);
    return order ? order : COMPARE(a->order, b->order);
}

patch_table number_patches(arena *memory, const mesh_body *bodies, size_t count)
{
    ARRAY(listed_name) listed = {0};
    uint32_t *starts = NEW_ARRAY(memory, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        const mesh_shape *shape = bodies[i].shape;
        /* The bodies of one file share one list. */
        bool is_listed = i && shape->patches && shape->patch_names == bodies[i - 1].shape->patch_names;
        starts[i] = is_listed ? starts[i - 1] : listed.count;
        for (uint32_t k = 0; !is_listed && k < (shape->patches ? shape->patch_count : 1); k++)
            PUSH(memory, listed,
                 (listed_name){shape->patches ? shape->patch_names[k] : bodies[i].name, listed.count});
    }
    listed_name *sorted = COPY_ARRAY(memory, listed_name, listed.items, listed.count);
    uint32_t *numbers = NEW_ARRAY(memory, uint32_t, listed.count);
    sort_items(sorted, listed.count, sizeof *sorted, compare_names);
    for (uint32_t i = 0; i < listed.count; i++)
        numbers[sorted[i].order] = i && strcmp(sorted[i].text, sorted[i - 1].text) == 0
                                       ? numbers[sorted[i - 1].order]
                                       : sorted[i].order;
    patch_table table = {.numbers = NEW_ARRAY(memory, const uint32_t *, count)};
    for (uint32_t i = 0; i < listed.count; i++)
        numbers[i] = numbers[i] == i ? PUSH(memory, table.names, listed.items[i].text) : numbers[numbers[i]];
    for (size_t i = 0; i < count; i++)
        table.numbers[i] = numbers + starts[i];
    return table;
}

const char *const *copy_names(arena *memory, const char *const *names, uint32_t count)
{
    const char **copies = NEW_ARRAY(memory, const char *, count);
    for (uint32_t i = 0; i < count; i++)
        copies[i] = arena_copy_text(memory, names[i], strlen(names[i]));
    return copies;
}
