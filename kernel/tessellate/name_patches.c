/* Each title that the input or a choice gives is one patch. Its name is the title made safe for solvers, with
 * a number after it if that is taken. Names differ in more than their case, since they may name files. */
#include "kernel/tessellate/name_patches.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "kernel/tessellate/options.h"

enum { LONGEST_SAFE_NAME = 64, SUFFIX_BYTES = 12 };

typedef struct text_set {
    hash_table table;
    ARRAY(const char *) texts;
} text_set;

typedef struct namer {
    job *work;
    const face_choices *choices;
    text_set titles, names;
    index_array title_patches, suffixes; /* by title; and by name, the last number put after it */
    key_table face_ids;
    ARRAY(const face *) faces;
} namer;

static uint32_t hash_text(const char *text)
{
    uint64_t state = 0;
    for (; *text; text++)
        state = hash_mix(state, (unsigned char)*text | ' ');
    return hash_finish(state);
}

static bool is_title(const void *texts, uint32_t index, const void *text)
{
    return strcmp(((const char *const *)texts)[index], text) == 0;
}

static bool is_name(const void *texts, uint32_t index, const void *text)
{
    return strcasecmp(((const char *const *)texts)[index], text) == 0;
}

static bool is_word_byte(char byte)
{
    return (byte >= '0' && byte <= '9') || ((byte | ' ') >= 'a' && (byte | ' ') <= 'z') || byte == '_';
}

/* One underscore stands for each run of other bytes between words. */
static void make_safe(const char *title, char name[LONGEST_SAFE_NAME + SUFFIX_BYTES])
{
    size_t length = 0;
    for (bool is_parted = false; *title && length + 1 < LONGEST_SAFE_NAME; title++) {
        if (is_word_byte(*title) && !length && *title <= '9')
            length = (size_t)(stpcpy(name, "patch_") - name);
        else if (is_word_byte(*title) && is_parted && length)
            name[length++] = '_';
        is_parted = !is_word_byte(*title);
        if (!is_parted)
            name[length++] = *title;
    }
    (void)stpcpy(name + length, length ? "" : "patch");
}

static uint32_t add_patch(namer *n, const char *title)
{
    char name[LONGEST_SAFE_NAME + SUFFIX_BYTES];
    make_safe(title, name);
    size_t length = strlen(name);
    for (uint32_t first = NONE;;) {
        uint32_t found = hash_table_add(n->work->scratch, &n->names.table, hash_text(name), is_name,
                                        n->names.texts.items, name, n->names.texts.count);
        if (found == n->names.texts.count)
            break;
        first = first == NONE ? found : first;
        (void)snprintf(name + length, SUFFIX_BYTES, "_%u", ++n->suffixes.items[first]);
    }
    PUSH(n->work->scratch, n->suffixes, 1);
    return PUSH(n->work->keep, n->names.texts, arena_copy_text(n->work->keep, name, strlen(name)));
}

static uint32_t patch_for(namer *n, const char *title)
{
    arena *scratch = n->work->scratch;
    uint32_t found = hash_table_add(scratch, &n->titles.table, hash_text(title), is_title,
                                    n->titles.texts.items, title, n->titles.texts.count);
    if (found == n->titles.texts.count) {
        PUSH(scratch, n->titles.texts, arena_copy_text(scratch, title, strlen(title)));
        PUSH(scratch, n->title_patches, add_patch(n, title));
    }
    return n->title_patches.items[found];
}

/* The triangles of a tree come from the faces of other parts. */
static void index_faces(namer *n)
{
    const ik_model *model = n->choices->model;
    for (const part *owner = model->parts.items; owner < model->parts.items + model->parts.count; owner++)
        for (const face *f = owner->body.faces.items; f < owner->body.faces.items + owner->body.faces.count;
             f++)
            if (key_table_add(n->work->scratch, &n->face_ids, f->identity.id) == n->faces.count)
                PUSH(n->work->scratch, n->faces, f);
}

static void find_patches(namer *n, const instance *placed, const mesh_body *member, size_t number,
                         uint32_t *patches)
{
    const mesh_shape *shape = member->shape;
    uint32_t own = NONE;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        if (i && (!shape->face_ids || shape->face_ids[i] == shape->face_ids[i - 1])) {
            patches[i] = patches[i - 1];
            continue;
        }
        char room[PATCH_NAME_BYTES];
        uint32_t index = shape->face_ids ? key_table_find(&n->face_ids, shape->face_ids[i]) : NONE;
        const char *title = patch_title(n->choices, &n->choices->model->parts.items[placed->part],
                                        index == NONE ? NULL : n->faces.items[index], placed, room);
        if (!title && own == NONE) {
            (void)snprintf(room, sizeof room, "body_%zu", number);
            own = add_patch(n, *member->name ? member->name : room);
        }
        patches[i] = title ? patch_for(n, title) : own;
    }
}

/* An instance whose patches are those of the one before it shares its shape. */
static const mesh_shape *shape_with_patches(namer *n, const instance *placed, const mesh_body *member,
                                            size_t number, const mesh_shape *earlier, uint32_t *room)
{
    uint32_t count = member->shape->triangle_count;
    find_patches(n, placed, member, number, room);
    if (earlier && memcmp(earlier->patches, room, count * sizeof *room) == 0)
        return earlier;
    mesh_shape *shape = COPY_ARRAY(n->work->keep, mesh_shape, member->shape, 1);
    shape->patches = COPY_ARRAY(n->work->keep, uint32_t, room, count);
    return shape;
}

void name_patches(job *work, const face_choices *choices, const part_mesh *parts, ik_mesh *mesh)
{
    const ik_model *model = choices->model;
    namer n = {.work = work, .choices = choices};
    index_faces(&n);
    /* The user's own names come first, so that they stay as they are. */
    for (size_t i = 0; i < choices->options->choice_count; i++)
        if (face_choice_at(choices->options, i).patch)
            patch_for(&n, face_choice_at(choices->options, i).patch);
    const mesh_body **latest = NEW_ZEROED(work->scratch, const mesh_body *, model->parts.count);
    index_array room = {0};
    mesh_body *member = mesh->bodies.items;
    for (const instance *placed = model->instances.items;
         placed < model->instances.items + model->instances.count; placed++, job_poll(work)) {
        const mesh_body *before = latest[placed->part];
        latest[placed->part] = member;
        for (uint32_t i = 0; i < mesh_of_part(&parts[placed->part])->bodies.count; i++, member++) {
            RESERVE(work->scratch, room, member->shape->triangle_count);
            member->shape = shape_with_patches(&n, placed, member, (size_t)(member - mesh->bodies.items) + 1,
                                               before ? before[i].shape : NULL, room.items);
        }
    }
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        mesh_shape *shape = (mesh_shape *)mesh->bodies.items[i].shape;
        shape->patch_names = n.names.texts.items;
        shape->patch_count = n.names.texts.count;
    }
}
