/* The Start and Global sections. */
#pragma once

#include "iges/document.h"
#include "iges/text/cards.h"

enum { VERSION_5_3 = 11 };

typedef struct header_field_row {
    const char *name;
    char kind; /* a field_kind */
} header_field_row;

/* By header_field. */
extern const header_field_row HEADER_FIELDS[HEADER_FIELD_END];

/* A bad field is reported and takes its default. Says whether all text is UTF-8. */
bool read_header(job *work, const card_deck *deck, iges_header *header);
void header_set_defaults(arena *memory, iges_header *header, ik_unit unit);
/* Changes what the file's lengths mean, and none of them. */
void header_set_unit(arena *memory, iges_header *header, ik_unit unit);
/* "5.3"; empty for a flag that names no version. */
const char *header_version_name(const iges_header *header);
