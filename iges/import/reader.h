/* From entities to the kernel's curves and surfaces, which go in work->keep.
 *
 * Each function takes `outer`, the map from the space that the entity is placed in to the wanted one, and
 * applies the entity's own matrix first. Failure gives null or false, and leaves the cause in the reader for
 * the caller to report, since only the caller knows what it costs. */
#pragma once

#include "iges/document.h"
#include "kernel/geometry/surface.h"
#include "kernel/topology/defect.h"

enum { MOST_GEOMETRY_NESTING = 32, FAULT_BYTES = 128 };

typedef struct import_fault {
    const char *code;
    const iges_entity *culprit;
    char text[FAULT_BYTES];
} import_fault;

typedef struct reader {
    job *work;
    const ik_document *document;
    const iges_entity *open[MOST_GEOMETRY_NESTING]; /* being read, outermost first */
    uint32_t depth;
    uint64_t entities_read;
    import_fault fault;
    bool keeps_bad_knots;
    finding_array repairs; /* in work->keep */
} reader;

/* Records the cause, and gives null. */
__attribute__((format(printf, 4, 5))) void *reader_fail(reader *in, const iges_entity *entity,
                                                        const char *code, const char *format, ...);
/* Reports the recorded cause against `entity`, with what was done about it. */
void reader_report(const reader *in, ik_severity severity, const iges_entity *entity, const char *outcome);

/* The target of a pointer that must have one; `what` names it for the message. */
const iges_entity *reader_follow(reader *in, const iges_entity *entity, size_t parameter, const char *what);
/* The same, and the target must be of `type` and not broken. */
const iges_entity *reader_follow_to(reader *in, const iges_entity *entity, size_t parameter, int32_t type,
                                    const char *what);
/* Checks that the entity is whole, and gives the map from its definition space. That of an instance
 * takes in its position. */
bool reader_locate(reader *in, const iges_entity *entity, const transform *outer, transform *map);
/* The same for an entity whose parts are read in turn, until reader_leave: guards against cycles. */
bool reader_enter(reader *in, const iges_entity *entity, const transform *outer, transform *map);
void reader_leave(reader *in);

bool is_curve_type(int32_t type);
bool is_surface_type(int32_t type);

const curve *read_curve(reader *in, const iges_entity *entity, const transform *outer);
/* The curve that a parameter of `parent` points at. */
const curve *read_curve_at(reader *in, const iges_entity *parent, size_t parameter, const transform *outer);
/* The points of a 106, or the one of a 116 or 132. */
const vec3 *read_points(reader *in, const iges_entity *entity, const transform *outer, uint32_t *count);

/* A surface, and what the file's parameter curves mean on it. */
typedef struct support {
    const surface *surface; /* null on failure */
    bool has_parameters;
    transform to_parameters; /* from the file's (u, v) to the kernel's */
} support;

support read_surface(reader *in, const iges_entity *entity, const transform *outer);

/* Single types, for the functions above: `map` already holds the entity's own matrix. */
const curve *read_arc(reader *in, const iges_entity *entity, const transform *map);
const curve *read_conic(reader *in, const iges_entity *entity, const transform *map);
const curve *read_cubic_curve(reader *in, const iges_entity *entity, const transform *map);
const curve *read_nurbs_curve(reader *in, const iges_entity *entity, const transform *map);
const surface *read_cubic_surface(reader *in, const iges_entity *entity, const transform *map);
const surface *read_nurbs_surface(reader *in, const iges_entity *entity, const transform *map);
