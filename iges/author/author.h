/* What the ik_add_ and ik_set_ functions share. Each checks its arguments, lists parameters, and ends them
 * with put_entity. All of these do nothing once the author has failed, so a function needs no test between
 * them. */
#pragma once

#include "iges/document.h"
#include "igeskit/author.h"
#include "kernel/base/context.h"

struct ik_author {
    ik_context context;
    error_record last_error;
    ik_document *document;
    ik_status status;
    const char *call; /* for messages */
    arena memory;
    ARRAY(iges_value) values; /* of the entity being made */
};

/* Opens a public call. False if there is no author, or it has failed. */
bool author_begin(ik_author *author, const char *call);
/* Fails the author, with "<call> needs <need>", unless the condition holds. True if the author is still
 * sound. */
bool author_require(ik_author *author, bool condition, const char *need);
/* Runs a job that changes the document. */
bool author_run(ik_author *author, job_function *function, void *data);

/* A set of entity_kind bits. */
#define KINDS(kind) (1U << (kind))
#define ANY_KIND (~0U)

/* Fails the author, and gives null, unless the entity exists and is of one of the kinds. */
iges_entity *author_entity(ik_author *author, int32_t number, unsigned kinds);
/* Fails the author if it is null or not finite. */
vec3 author_vector(ik_author *author, const double xyz[3]);
/* The same, as a unit vector. */
vec3 author_direction(ik_author *author, const double xyz[3]);

iges_value author_text(ik_author *author, const char *text);

void put_value(ik_author *author, iges_value value);
void put_integers(ik_author *author, const int32_t *integers, size_t count);
void put_reals(ik_author *author, const double *reals, size_t count);
void put_count(ik_author *author, size_t count);
/* Their count, and then them. */
void put_pointers(ik_author *author, const int32_t *entities, size_t count, unsigned kinds);
/* Makes an entity of what was put, and gives its number. */
int32_t put_entity(ik_author *author, int32_t type, int32_t form);

#define PUT_INTEGERS(author, ...)                                                                            \
    put_integers(author, (const int32_t[]){__VA_ARGS__}, COUNT_OF(((const int32_t[]){__VA_ARGS__})))
#define PUT_REALS(author, ...)                                                                               \
    put_reals(author, (const double[]){__VA_ARGS__}, COUNT_OF(((const double[]){__VA_ARGS__})))

/* Applies `map` after the entity's own matrix, and gives the entity. */
int32_t author_place(ik_author *author, int32_t entity, const transform *map);
