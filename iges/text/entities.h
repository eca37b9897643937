/* The Directory and Parameter sections. */
#pragma once

#include "iges/document.h"
#include "iges/text/cards.h"
#include "kernel/base/file.h"

/* Where an entity's parameters are. */
typedef struct card_run {
    uint32_t first, count; /* a count of 0 if they are missing */
    uint16_t schema_row;
} card_run;

/* Finds each entity's cards, and compiles the layouts that the entities need. */
card_run *locate_parameters(job *work, const card_deck *deck, ik_document *document);

/* Fills all but the values, and marks the entity broken if a field that matters is unreadable. */
void read_directory_entry(job *work, const card_section *directory, uint32_t index, iges_entity *entity);

/* Says whether all text is UTF-8. */
bool read_entities(job *work, const card_deck *deck, const input_file *file, ik_document *document);
