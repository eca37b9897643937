/* What the readers of text and binary STL share. */
#pragma once

#include "igeskit/stl.h"
#include "kernel/base/file.h"
#include "kernel/base/text.h"
#include "kernel/mesh/bodies.h"

enum { HEADER_BYTES = 80, COUNT_BYTES = 4, RECORD_BYTES = 50, FIRST_RECORD = HEADER_BYTES + COUNT_BYTES };

typedef struct stl_solid {
    const char *name;
    uint32_t first; /* facet */
} stl_solid;

typedef struct stl_reader {
    job *work;
    const input_file *file;
    welder points;
    soup mesh; /* without its points; its origins are the facets */
    ARRAY(stl_solid) solids;
    uint32_t *colours; /* by facet; may be null */
    ik_stl_colors colour_form;
    uint32_t facet_count;
    /* Why the file may have been cut off between two facets. It was, unless what it holds is closed. */
    const char *doubt;
    place end;
    ik_stl_facts facts;
} stl_reader;

static inline bool is_sound_point(vec3 point)
{
    return v3_dot(point, point) < square(LARGEST_COORDINATE);
}

bool looks_like_binary_stl(text_span file);
/* `start` is the beginning of a file, narrowed. */
bool looks_like_text_stl(text_span start);
void read_binary_stl(stl_reader *in);
void read_text_stl(stl_reader *in, text_span text);
/* Trimmed, in UTF-8. */
const char *stl_name(arena *memory, text_span text);
