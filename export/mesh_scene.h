/* What the writers of mesh files share. */
#pragma once

#include "igeskit/mesh_files.h"
#include "kernel/base/file.h"
#include "kernel/base/number.h"
#include "kernel/mesh/mesh.h"

/* For triangles with no colour, in a format where some have one. */
#define PLAIN_COLOUR 0xFFC0C0C0U

typedef struct mesh_file {
    const ik_mesh *mesh;
    const char *companion;        /* the name of a second file that this one refers to, or null */
    ik_mesh_file_options options; /* with a unit and a name */
} mesh_file;

/* Checks the arguments, and runs `write` with a mesh_file as its data. */
ik_status write_mesh_file(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                          const ik_mesh_file_options *options, output_function *write);
/* The same for a file and its companion, whose task comes first. */
ik_status write_mesh_files(const ik_context *context, mesh_file file, const ik_mesh_file_options *options,
                           const output_task *tasks, size_t count);

/* A body in the file's space. */
typedef struct file_body {
    const mesh_body *source;
    const char *name;
    float_vector *points;
    triangle *triangles;
    float_vector *normals; /* by corner; may be null */
} file_body;

/* In scratch. `map` is from the shape's own space, and may mirror. */
file_body make_file_body(job *work, const mesh_file *file, uint32_t index, const transform *map);
/* The same, in model space and the file's unit. */
file_body place_file_body(job *work, const mesh_file *file, uint32_t index);
const char *file_body_name(const mesh_file *file, uint32_t index);

/* A body as an instance: of the earlier body whose triangles it can share, or else of itself. Only a rigid
 * motion or an even scale is left to the file; `baked` goes into the points. Both maps are in the file's
 * space. */
typedef struct file_instance {
    uint32_t original;
    transform baked, placement;
} file_instance;

file_instance *find_instances(job *work, const ik_mesh *mesh, const transform *to_file);

/* The distinct colours, rising; 0 is among them if a triangle has none. Empty if none has one. */
index_array find_palette(job *work, const ik_mesh *mesh);
uint32_t palette_index(index_array palette, uint32_t packed);

/* Text that grows in an arena; not terminated. */
typedef struct text_buffer {
    arena *memory;
    ARRAY(char) bytes;
} text_buffer;

void append_bytes(text_buffer *text, const void *bytes, size_t length);
__attribute__((format(printf, 2, 3))) void append_format(text_buffer *text, const char *format, ...);
/* `before`, and then the number. */
void append_double(text_buffer *text, const char *before, double value);
void append_float(text_buffer *text, const char *before, float value);
void append_integer(text_buffer *text, const char *before, uint64_t value);
/* Writes the text and empties it, if it is long or `always`. */
void flush_text(output_file *file, text_buffer *text, bool always);
/* UTF-8, with control characters as spaces. */
char *printable_name(arena *memory, const char *name);
