/* A model: parts, each a B-rep in millimetres, and placed instances of them. The assemblies say how the
 * input nested them; `instances` is the same with the nesting multiplied out. */
#pragma once

#include "igeskit/model.h"
#include "kernel/topology/body.h"
#include "kernel/topology/defect.h"

typedef enum csg_step_kind {
    CSG_OPERAND, /* pushes `part` */
    CSG_PLACE,   /* moves the top by `placement` */
    CSG_SELECT,  /* keeps the piece of the top that holds `point`, or is nearest to it */
    CSG_UNION,   /* these three replace the two at the top, of which the upper is the second operand */
    CSG_INTERSECT,
    CSG_SUBTRACT
} csg_step_kind;

typedef struct csg_step {
    csg_step_kind kind;
    union {
        uint32_t part;
        transform placement;
        vec3 point;
    };
} csg_step;

/* A program for a stack of solids, which leaves one. Its operands are earlier parts, B-reps or trees, that
 * belong to no assembly and may serve several trees. So parts can be evaluated in their order, each once. */
typedef ARRAY(csg_step) csg_tree;

typedef struct part {
    body body;
    csg_tree tree; /* if it has steps, the part is their result, and `body` is empty */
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
    ARRAY(instance) instances;         /* every placed part, with nesting multiplied out */
    ARRAY(assembly) assemblies;        /* the first is model space; none at all means just `instances` */
    ARRAY(attributes) groups;          /* face group n is at n - 1 */
    uint32_t lost_faces;               /* in the input, but not built */
    finding_array repairs;             /* since it was made, and the lost faces; in model space */
    uint32_t last_ids[TOPOLOGY_KINDS]; /* the highest given so far; none is given twice */
    uint32_t operand_count;            /* the models that its history names */
    bool is_healed;
    uint32_t blanked_entities, construction_entities, skipped_wires, other_entities;
    ik_unit unit; /* of the input */
};

/* Makes `instances` from the assemblies. A use that closes a cycle or nests too deeply is reported and
 * removed, as is one that places nothing; passing the limit on instances fails the job. */
void model_place_instances(job *work, ik_model *model);

/* model_ids.c: gives a new id to each thing that has none, or one that something before it has. Every call
 * that makes or changes a model ends with this. */
void model_assign_ids(job *work, ik_model *model, bool is_new_model);

/* Runs `fill` as a job on a new, empty model in millimetres, which is given out if the job succeeds. */
typedef void model_filler(job *work, ik_model *model, const void *data);
ik_status model_build(const ik_context *context, model_filler *fill, const void *data, ik_model **model);
/* A copy whose lists of parts, instances and assemblies can be changed, so that a call that fails leaves the
 * model as it was; and the end of a call that succeeds. */
ik_model model_draft(arena *memory, const ik_model *model);
void model_take_draft(ik_model *model, const ik_model *draft);
/* For a model with no assemblies: an empty part, placed once where it is. Valid until the next part. */
part *model_add_placed_part(arena *memory, ik_model *model, bool is_solid);
/* For each part, the largest scale at which it is placed, itself or as an operand; 0 if it is not. */
double *model_part_scales(job *work, const ik_model *model);

/* For each part, the placement of its first instance; the identity for a part that has none. */
transform *model_first_placements(arena *memory, const ik_model *model);
/* Appends findings that are in a part's space to a list in model space. */
void place_findings(arena *memory, finding_array *list, finding_array more, const transform *placement);

bool model_has_trees(const ik_model *model);
/* Reports an error for each placed tree, on behalf of a call that needs exact faces and so leaves it out. */
void model_report_trees(job *work, const ik_model *model);

/* Fills in what `own` leaves unsaid of colour and level. */
void attributes_inherit(attributes *origin, const attributes *outer);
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
