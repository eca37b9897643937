/* Import runs in two steps. A quick walk from the roots makes a plan: what stands where, in which part. The
 * geometry is then read in parallel, what faces share (surfaces, B-rep edges) first and once. */
#pragma once

#include "iges/import/reader.h"
#include "igeskit/import.h"
#include "kernel/faces/build_faces.h"
#include "kernel/topology/model.h"

/* A face, wire or point. */
typedef struct planned_shape {
    const iges_entity *entity;
    const transform *outer; /* to the part's space, in millimetres */
    attributes attributes;
    uint32_t part, group;
    bool reversed;
} planned_shape;

typedef struct import_plan {
    job *work;
    const ik_document *document;
    ik_import_options options;
    ik_model *model;
    ARRAY(planned_shape) faces;
    ARRAY(planned_shape) wires;
    finding_array *repairs; /* for each part, in its space */
    /* A plan that is one slice of a larger one outlives its model, so the faces point at the attributes in
     * it.
     */
    bool is_slice;
    int64_t direction_votes; /* on B-rep loops, so far: for the standard's way, less those against */
} import_plan;

static inline reader plan_reader(job *work, const import_plan *plan)
{
    return (reader){.work = work,
                    .document = plan->document,
                    .keeps_bad_knots = plan->options.skipped_steps & IK_STEP_SPLINES};
}

/* All of it, given the document, the options and an empty model. The model may stay empty. */
void import_document(job *work, import_plan *plan);
/* Fills the plan, and gives the model its assemblies and empty parts. */
void plan_structure(import_plan *plan);
/* Reads the planned faces and builds them into their parts. */
void import_faces(import_plan *plan);
/* Only reads them, and gives them in scratch. One that is lost has no surface. */
const loose_face *read_loose_faces(import_plan *plan);
/* The entity that a planned face lies on, or null. */
const iges_entity *face_carrier(const ik_document *document, const iges_entity *entity);

/* Appends the uses that an instance or array makes of its base, in the file's unit, before its matrix and
 * its position. */
typedef ARRAY(transform) transform_array;
bool read_placements(reader *in, const iges_entity *entity, transform_array *placements);

/* An instance that places its base once. */
typedef struct known_instance {
    const iges_entity *base;
    transform placement; /* in the file's unit, with its matrix */
    attributes attributes;
} known_instance;

typedef struct known_instances {
    known_instance *items;
    uint32_t count;
    uint32_t *numbers; /* by entity: 1 + its place in `items`, or 0; null if the file has no instance */
} known_instances;

/* In scratch. */
known_instances read_instances(const import_plan *plan);

typedef struct brep_edge {
    curve_span span;
    vec3 vertices[2];
} brep_edge;

/* Edge `index` (from 1) of an edge list (504), from its start vertex to its end vertex. */
bool read_edge(reader *in, const iges_entity *list, uint32_t index, const transform *outer,
               brep_edge *result);

/* The boundaries of a 108, 143, 144 or 402 form 9, or of a surface that stands alone. */
bool read_trimming(reader *in, const iges_entity *entity, const transform *outer, const support *on,
                   arena *memory, loose_face *result);

attributes read_attributes(arena *memory, const ik_document *document, const iges_entity *entity);

bool is_primitive_type(int32_t type);
/* `map` already holds the entity's own matrix. */
bool read_primitive(reader *in, const iges_entity *entity, const transform *map, const attributes *origin,
                    body *result);

typedef struct csg_node csg_node;

typedef struct csg_walk {
    import_plan *plan;
    reader *in;
    /* Plans the faces of a 186 that is an operand. */
    void (*plan_brep)(void *data, const iges_entity *entity, const transform *map, uint32_t part);
    void *data;
    csg_node *nodes; /* by entity; starts null */
} csg_walk;

/* A 180 or 182. Adds the parts of its operands to the model. */
bool read_csg_tree(csg_walk *w, const iges_entity *entity, const transform *outer, csg_tree *tree);
