#include "iges/author/author.h"

#include <stdlib.h>
#include <string.h>

#include "iges/fields.h"

ik_status ik_author_create(const ik_context *context, ik_document *document, ik_author **author)
{
    if (!document || !author)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the document or the result is null");
    ik_author *made = calloc(1, sizeof *made);
    if (!made)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    made->context = context_on_one_thread(context, &made->last_error);
    made->document = document;
    *author = made;
    return IK_OK;
}

void ik_author_destroy(ik_author *author)
{
    if (!author)
        return;
    arena_release(&author->memory);
    free(author);
}

const char *ik_author_last_error(const ik_author *author)
{
    return author ? author->last_error.text : "";
}

ik_status ik_author_status(const ik_author *author)
{
    return author ? author->status : IK_ERROR_ARGUMENT;
}

bool author_begin(ik_author *author, const char *call)
{
    if (!author || author->status != IK_OK)
        return false;
    author->call = call;
    return true;
}

bool author_require(ik_author *author, bool condition, const char *need)
{
    if (!condition && author->status == IK_OK)
        author->status = context_fail(&author->context, IK_ERROR_ARGUMENT, "bad-argument", "%s needs %s",
                                      author->call, need);
    return condition && author->status == IK_OK;
}

bool author_run(ik_author *author, job_function *function, void *data)
{
    if (author->status == IK_OK)
        author->status = job_run(&author->context, &author->document->memory, function, data);
    return author->status == IK_OK;
}

iges_entity *author_entity(ik_author *author, int32_t number, unsigned kinds)
{
    const iges_entity *entity = document_entity(author->document, number);
    if (author->status != IK_OK)
        return NULL;
    if (entity && kinds & KINDS(entity_row(entity)->kind))
        return document_edit(author->document, number);
    author->status =
        context_fail(&author->context, IK_ERROR_ARGUMENT, "bad-argument", "%s cannot take DE %d (%s)",
                     author->call, number, entity ? entity_row(entity)->name : "no such entity");
    return NULL;
}

vec3 author_vector(ik_author *author, const double xyz[3])
{
    vec3 vector = xyz ? v3(xyz[0], xyz[1], xyz[2]) : v3(0, 0, 0);
    author_require(author, xyz && v3_is_finite(vector), "points and vectors that are finite and not null");
    return vector;
}

vec3 author_direction(ik_author *author, const double xyz[3])
{
    vec3 vector = author_vector(author, xyz);
    author_require(author, v3_length(vector) > 0, "directions that are not zero");
    return v3_unit(vector);
}

static void grow_values(job *work, void *data)
{
    ik_author *author = data;
    RESERVE(work->keep, author->values, 1);
}

void put_value(ik_author *author, iges_value value)
{
    if (author->status == IK_OK && author->values.count == author->values.capacity)
        author->status = job_run(&author->context, &author->memory, grow_values, author);
    if (author->status == IK_OK)
        author->values.items[author->values.count++] = value;
}

void put_integers(ik_author *author, const int32_t *integers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        put_value(author, integer_value(integers[i]));
}

void put_reals(ik_author *author, const double *reals, size_t count)
{
    if (!author_require(author, reals != NULL, "arrays that are not null"))
        return;
    /* Adding zero turns -0 into 0. */
    for (size_t i = 0; i < count && author_require(author, isfinite(reals[i]), "finite numbers"); i++)
        put_value(author, real_value(reals[i] + 0.0));
}

void put_count(ik_author *author, size_t count)
{
    if (author_require(author, count < INT32_MAX, "counts below 2^31"))
        put_value(author, integer_value((int32_t)count));
}

void put_pointers(ik_author *author, const int32_t *entities, size_t count, unsigned kinds)
{
    if (!author_require(author, entities && count > 0, "at least one entity"))
        return;
    put_count(author, count);
    for (size_t i = 0; i < count && author_entity(author, entities[i], kinds); i++)
        put_value(author, integer_value(entities[i]));
}

typedef struct addition {
    ik_author *author;
    job *work;
    iges_entity entity;
} addition;

static void check_target(void *data, const iges_reference *reference)
{
    const addition *self = data;
    if (!document_entity(self->author->document, reference->target))
        job_fail(self->work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                 "%s: its %s is DE %d, which does not exist", self->author->call, reference->field,
                 reference->target);
}

static void check_number(void *data, const field *found)
{
    const addition *self = data;
    for (uint32_t i = found->index; i < found->index + found->width; i++)
        if (found->kind != FIELD_TEXT && found->kind != FIELD_ANY &&
            value_text(entity_value(&self->entity, i)))
            job_fail(self->work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                     "%s: parameter %u (%s) must be a number", self->author->call, i, found->name);
}

static void append_checked(job *work, void *data)
{
    addition *self = data;
    ik_document *document = self->author->document;
    iges_entity *entity = &self->entity;
    self->work = work;
    entity->schema_row = document_use_row(work, document, entity->type, entity->form);
    walk_result walk = walk_fields(document, entity, WALK_EVERYTHING, check_number, self);
    if (walk.bad_count)
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                 "%s: its %s of %d does not fit its %u parameters", self->author->call, walk.bad_count,
                 walk.bad_count_value, entity->count);
    entity_survey(document, entity, check_target, self);
    entity->number =
        document_append(work, document, entity->type, entity->form, entity->values, entity->count);
}

int32_t put_entity(ik_author *author, int32_t type, int32_t form)
{
    addition self = {
        author,
        NULL,
        {.values = author->values.items, .count = author->values.count, .type = type, .form = form}};
    author->values.count = 0;
    return author_run(author, append_checked, &self) ? self.entity.number : 0;
}

typedef struct text_request {
    const char *text;
    iges_value value;
} text_request;

static void keep_text(job *work, void *data)
{
    text_request *request = data;
    request->value = text_value(work->keep, request->text, strlen(request->text));
}

iges_value author_text(ik_author *author, const char *text)
{
    text_request request = {text, empty_value()};
    if (author_require(author, text != NULL, "text that is not null"))
        author_run(author, keep_text, &request);
    return request.value;
}

int32_t ik_add_entity(ik_author *author, int32_t type, int32_t form, const ik_value *parameters, size_t count)
{
    enum { LAST_TYPE = 99999, LAST_FORM = 9999 };
    if (!author_begin(author, __func__) || !author_require(author, parameters || !count, "its parameters"))
        return 0;
    author_require(author, type >= 0 && type <= LAST_TYPE && form >= -1 && form <= LAST_FORM,
                   "a type in 0..99999 and a form in -1..9999");
    for (size_t i = 0; i < count && author_require(author, !isinf(parameters[i].number), "finite numbers");
         i++) {
        iges_value value =
            parameters[i].text ? author_text(author, parameters[i].text) : real_value(parameters[i].number);
        int32_t whole = value_integer(value, 0);
        put_value(author, value.real == whole ? integer_value(whole) : value);
    }
    return put_entity(author, type, form);
}
