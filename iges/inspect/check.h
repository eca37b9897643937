/* The parts of ik_document_check. */
#pragma once

#include "iges/fields.h"

typedef struct checker {
    job *work;
    const ik_document *document;
    const iges_entity *entity; /* not broken */
} checker;

#define FINDING(self, severity, code, ...)                                                                   \
    job_report((self)->work, IK_SEVERITY_##severity, code, entity_place((self)->entity), __VA_ARGS__)

/* Each pointer's target: its type, and its status. */
void check_pointers(checker *self);
/* What the numbers of the entity's type must satisfy. */
void check_numbers(checker *self);
void check_cycles(job *work, const ik_document *document);
