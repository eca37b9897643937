/* Following external references. The file that a 416 names is read, followed in its turn, cut down to what
 * the reference names, and merged in; the 416 then becomes a definition or a group of that. */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "iges/fields.h"
#include "iges/graph.h"
#include "iges/placement.h"
#include "iges/renumber.h"
#include "igeskit/edit.h"
#include "kernel/base/context.h"

enum { DEEPEST_REFERENCE = 16, MOST_FILES = 10000, WHOLE_FILE = 1, MESSAGE_BYTES = 1024 };

typedef struct follower {
    const ik_context *context;
    const ik_read_options *options;
    char *folder; /* resolved */
    const char *open_paths[DEEPEST_REFERENCE];
    unsigned depth, files_read;
} follower;

static bool is_inside(const char *folder, const char *path)
{
    size_t length = strlen(folder);
    struct stat facts;
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || length == 1) &&
           stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
}

/* Gives the resolved path, to be freed, or null. Links that lead out of the folder count as outside. */
static char *resolve(const follower *self, const char *name)
{
    char joined[2 * PATH_MAX];
    (void)snprintf(joined, sizeof joined, "%s/%s", self->folder, name);
    char *path = realpath(joined, NULL);
    if (path && is_inside(self->folder, path))
        return path;
    free(path);
    return NULL;
}

/* The name may be a path on the author's machine, in a case that did not matter there. */
static char *find_file(const follower *self, const char *name)
{
    char *path = resolve(self, name);
    for (const char *at = name; *at; at++)
        name = strchr("/\\:]", *at) ? at + 1 : name;
    path = path ? path : resolve(self, name);
    struct dirent **entries = NULL;
    int count = path ? 0 : scandir(self->folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        if (!path && strcasecmp(entries[i]->d_name, name) == 0)
            path = resolve(self, entries[i]->d_name);
        free(entries[i]);
    }
    free((void *)entries);
    return path;
}

static bool is_text(iges_value value, const iges_text *text)
{
    return text && value_text(value) && strcmp(value_text(value)->bytes, text->bytes) == 0;
}

/* A file lists its public names in an index; failing that, a definition's own name serves. */
static int32_t find_symbol(const ik_document *document, const iges_text *symbol)
{
    int32_t found = 0;
    for (uint32_t i = 0; i < document->entities.count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        bool is_index = entity->type == 402 && (entity->form == 2 || entity->form == 12);
        for (size_t at = 2; is_index && at < entity->own_count; at += 2)
            if (is_text(entity_value(entity, at), symbol) && entity_pointer(document, entity, at + 1))
                return entity_integer(entity, at + 1);
        if (!found && entity_is_definition(entity) && is_text(entity_value(entity, 2), symbol))
            found = entity->number;
    }
    return found;
}

typedef struct graft {
    ik_document *document, *other;
    int32_t reference, symbol; /* the symbol is 0 for the whole file */
    uint32_t first;            /* of the merged entities */
} graft;

static int32_t merged_symbol(const graft *self)
{
    return self->symbol + 2 * (int32_t)self->first;
}

static void cut_to_symbol(job *work, void *data)
{
    const graft *self = data;
    ik_document *other = self->other;
    link_table children = find_children(work->scratch, other);
    bool *is_needed = NEW_ZEROED(work->scratch, bool, other->entities.count);
    is_needed[self->symbol / 2] = true;
    mark_reached(work->scratch, &children, other->entities.count, ROLES_OF_NEEDED, is_needed);
    for (uint32_t i = 0; i < other->entities.count; i++)
        if (!is_needed[i])
            entity_remove(&other->entities.items[i]);
    document_update_roles(other);
}

static bool stands_in_model(const iges_entity *entity)
{
    entity_kind kind = entity_row(entity)->kind;
    if (entity->roles & ROLES_OF_PLACED || entity_is_definition(entity))
        return false;
    return entity_is_container(entity) || (entity->type == 402 && entity_row(entity)->is_built) ||
           (kind != KIND_OTHER && kind != KIND_STRUCTURE && kind != KIND_ATTRIBUTE);
}

static int32_t to_reference(void *data, int32_t target)
{
    const graft *self = data;
    return target == merged_symbol(self) ? self->reference : target;
}

/* The definition takes the reference's DE number, and keeps its own matrix and lists. */
static void take_place_of_reference(job *work, graft *self)
{
    ik_document *document = self->document;
    iges_entity *named = document_edit(document, merged_symbol(self)),
                *heir = document_edit(document, self->reference), reference = *heir;
    *heir = *named;
    heir->number = reference.number;
    heir->color = reference.color ? reference.color : heir->color;
    heir->level = reference.level ? reference.level : heir->level;
    entity_remove(named);
    for (uint32_t i = self->first; i < document->entities.count; i++)
        entity_map_pointers(document, &document->entities.items[i], to_reference, self);
    transform outer;
    if (reference.matrix && entity_transform(document, &reference, &outer))
        entity_move(work, document, reference.number, &outer);
    document_update_roles(document);
}

static int32_t append_instance(job *work, ik_document *document, const iges_entity *definition)
{
    iges_value values[] = {integer_value(definition->number), real_value(0), real_value(0), real_value(0),
                           real_value(1)};
    return document_append(work, document, definition->type == 308 ? 408 : 420, 0, values, COUNT_OF(values));
}

static void attach(job *work, void *data)
{
    graft *self = data;
    ik_document *document = self->document;
    ARRAY(int32_t) members = {0};
    const iges_entity *named = self->symbol ? document_entity(document, merged_symbol(self)) : NULL;
    bool is_definition = document_entity(document, self->reference)->roles & ROLE_PART;
    if (named && entity_is_definition(named) && is_definition) {
        take_place_of_reference(work, self);
        return;
    }
    if (named)
        PUSH(work->scratch, members,
             entity_is_definition(named) ? append_instance(work, document, named) : named->number);
    for (uint32_t i = self->first; !named && i < document->entities.count; i++)
        if (stands_in_model(&document->entities.items[i]))
            PUSH(work->scratch, members, document->entities.items[i].number);

    const iges_entity *reference = document_entity(document, self->reference);
    for (uint32_t i = 0; i < members.count; i++)
        if (document_entity(document, members.items[i]))
            document_edit(document, members.items[i])->subordinate |=
                is_definition ? PHYSICALLY_DEPENDENT : LOGICALLY_DEPENDENT;
    if (is_definition)
        replace_with_subfigure(work, document, self->reference, entity_value(reference, self->symbol ? 2 : 1),
                               members.items, members.count);
    else
        replace_with_group(work, document, self->reference, members.items, members.count);
    document_update_roles(document);
}

typedef struct relay {
    const ik_context *outer;
    const iges_entity *reference;
    const char *name;
} relay;

/* What is said of the other file is said at the reference, since its own DE numbers mean nothing here. */
static void relay_diagnostic(const ik_diagnostic *inner, void *data)
{
    const relay *self = data;
    char message[MESSAGE_BYTES];
    if (inner->entity)
        (void)snprintf(message, sizeof message, "%s: DE %d: %s", self->name, inner->entity, inner->message);
    else
        (void)snprintf(message, sizeof message, "%s: %s", self->name, inner->message);
    place where = entity_place(self->reference);
    context_deliver(self->outer, &(ik_diagnostic){sizeof(ik_diagnostic), inner->severity, inner->code,
                                                  message, where.entity, where.entity_type, where.line});
}

static ik_status follow_all(follower *self, ik_document *document);

static const char *find_obstacle(const follower *self, const char *path)
{
    if (!path)
        return "no such file is inside the folder";
    for (unsigned i = 0; i < self->depth; i++)
        if (strcmp(self->open_paths[i], path) == 0)
            return "it refers back to itself";
    return self->depth == DEEPEST_REFERENCE || self->files_read == MOST_FILES
               ? "there are too many references"
               : NULL;
}

/* Null, after an error, if the file cannot be had. */
static ik_document *load(follower *self, const ik_context *context, const char *name)
{
    ik_document *other = NULL;
    char *path = find_file(self, name);
    const char *obstacle = find_obstacle(self, path);
    if (obstacle) {
        context_fail(context, IK_ERROR_IO, "reference-not-followed", "%s; the reference stays", obstacle);
    } else if (ik_document_read_file(context, path, self->options, &other) == IK_OK) {
        const ik_context *outer = self->context;
        self->files_read++;
        self->open_paths[self->depth++] = path;
        self->context = context;
        if (follow_all(self, other) != IK_OK) {
            ik_document_destroy(other);
            other = NULL;
        }
        self->context = outer;
        self->depth--;
    }
    free(path);
    return other;
}

static ik_status follow(follower *self, ik_document *document, iges_entity reference)
{
    const iges_text *name = value_text(entity_value(&reference, 1));
    relay voice = {self->context, &reference, name ? name->bytes : ""};
    ik_context context = self->context ? *self->context : (ik_context){0};
    ik_context_set_handler(&context, relay_diagnostic, &voice);
    if (reference.form > LOGICAL_REFERENCE_FORM) {
        context_fail(&context, IK_ERROR_IO, "reference-not-followed",
                     "it is in the receiving system, not in a file; the reference stays");
        return IK_OK;
    }
    graft task = {document, load(self, &context, voice.name), reference.number, 0, document->entities.count};
    if (!task.other)
        return IK_OK;
    ik_status status = IK_OK;
    if (reference.form != WHOLE_FILE)
        task.symbol = find_symbol(task.other, value_text(entity_value(&reference, 2)));
    if (reference.form != WHOLE_FILE && !task.symbol) {
        context_fail(&context, IK_ERROR_IO, "reference-not-followed",
                     "it does not define the name; the reference stays");
    } else {
        status = task.symbol ? job_run(&context, &task.other->memory, cut_to_symbol, &task) : IK_OK;
        status = status == IK_OK ? ik_document_merge(&context, document, task.other) : status;
        status = status == IK_OK ? job_run(&context, &document->memory, attach, &task) : status;
    }
    ik_document_destroy(task.other);
    return status;
}

static ik_status follow_all(follower *self, ik_document *document)
{
    ik_status status = IK_OK;
    /* Those that come in with a file have been tried already. */
    for (uint32_t i = 0, count = document->entities.count; i < count && status == IK_OK; i++) {
        iges_entity entity = document->entities.items[i];
        /* A logical reference relates two entities, and brings neither into the other's model (4.138). */
        if (entity.type == 416 && entity.form != LOGICAL_REFERENCE_FORM && !entity.is_broken)
            status = follow(self, document, entity);
    }
    return status;
}

ik_status ik_document_follow_references(const ik_context *context, ik_document *document, const char *folder,
                                        const ik_read_options *options)
{
    if (!document || !folder)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the document or the folder is null");
    follower self = {.context = context, .options = options, .folder = realpath(folder, NULL)};
    if (!self.folder)
        return context_fail(context, IK_ERROR_IO, "cannot-read", "the folder %s cannot be found", folder);
    ik_status status = follow_all(&self, document);
    free(self.folder);
    return status;
}
