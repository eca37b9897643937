/* A model: parts, each a B-rep in millimetres, and placed instances of them. The assemblies say how the
 * input nested them; `instances` is the same with the nesting multiplied out. */
#pragma once

#include "igeskit/model.h"
#include "kernel/topology/body.h"

typedef struct part {
    body body;
    attributes attributes;
    bool is_declared_solid; /* the input called it one solid, so a shell inside another is a cavity */
} part;

typedef struct instance {
    uint32_t part;
    transform placement; /* from the part to model space */
    attributes attributes;
} instance;

typedef struct assembly_use {
    uint32_t assembly;
    transform placement; /* from that assembly to the one that uses it */
    attributes attributes;
} assembly_use;

/* Each part belongs to one assembly, and lies in its space. */
typedef struct assembly {
    attributes attributes;
    index_array parts;
    ARRAY(assembly_use) uses;
} assembly;

struct ik_model {
    arena memory;
    ARRAY(part) parts;
    ARRAY(instance) instances;  /* every placed part, with nesting multiplied out */
    ARRAY(assembly) assemblies; /* the first is model space; none at all means just `instances` */
    ARRAY(attributes) groups;   /* face group n is at n - 1 */
    uint32_t lost_faces;        /* in the input, but not built */
    uint32_t blanked_entities, skipped_wires, other_entities;
    ik_unit unit; /* of the input */
};

enum { MOST_INSTANCES = 1 << 20, MOST_NESTING = 100 };

/* Makes `instances` from the assemblies. A use that closes a cycle or nests too deeply is reported and
 * removed, as is one that places nothing; more than MOST_INSTANCES fails the job. */
void model_place_instances(job *work, ik_model *model);

/* Fills in what `own` leaves unsaid of colour and level. */
void attributes_inherit(attributes *own, const attributes *outer);
/* The name, or else the label, or else "". */
const char *attributes_title(const attributes *origin);

/* What to call the placed body that `member` belongs to, which may be null; "" if nothing names it. */
const char *model_body_name(const ik_model *model, const instance *placed, const face *member);

/* A wire's own, and any other edge's first face's. */
static inline const attributes *edge_attributes(const body *solid, const edge *line)
{
    return line->coedge == NONE ? line->attributes
                                : solid->faces.items[coedge_face(solid, line->coedge)].attributes;
}

static inline bool edge_is_wire(const edge *line)
{
    return line->coedge == NONE && line->span.curve;
}

static inline bool body_is_empty(const body *solid)
{
    return solid->vertices.count == 0;
}
