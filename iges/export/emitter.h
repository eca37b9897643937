/* Appending the entities of prepared parts. Each `emit` function gives a DE number. */
#pragma once

#include "iges/document.h"
#include "kernel/exchange/prepared.h"
#include "kernel/mesh/soup.h"

/* The parameters of one entity, in the scratch arena. */
typedef ARRAY(iges_value) record;
typedef ARRAY(int32_t) entity_list;

typedef struct emitter {
    job *work;
    ik_document *document;
    const ik_model *model;
} emitter;

void add_integer(const emitter *out, record *values, int64_t integer);
void add_real(const emitter *out, record *values, double real);
void add_vector(const emitter *out, record *values, vec3 vector);
/* A count, then the pointers. */
void add_list(const emitter *out, record *values, entity_list list);
int32_t emit(const emitter *out, int32_t type, int32_t form, record values);
int32_t emit_integers(const emitter *out, int32_t type, int32_t form, const int32_t *integers, size_t count);
#define EMIT_INTEGERS(out, type, form, ...)                                                                  \
    emit_integers(out, type, form, (const int32_t[]){__VA_ARGS__}, COUNT_OF(((const int32_t[]){__VA_ARGS__})))

/* Gives the entity a name, label, colour and level. */
void describe(const emitter *out, int32_t entity, const attributes *origin);

/* Once all entities stand: lets each face keep its own colour and level. */
void set_hierarchy_flags(const emitter *out);

int32_t emit_point(const emitter *out, vec3 point);
int32_t emit_direction(const emitter *out, vec3 direction);
int32_t emit_line(const emitter *out, vec3 from, vec3 to);
int32_t emit_curve(const emitter *out, const curve *plain);
int32_t emit_pcurve(const emitter *out, nurbs_curve spline, bool reversed);
int32_t emit_surface(const emitter *out, const prepared_surface *support);

/* emit_facets.c */

/* The points and directions that the bare planes of a part have in common. */
typedef struct plane_sharing {
    uint32_t *anchors; /* by face: the vertex that its plane stands on, plus 1; or 0 */
    int32_t *points;   /* by vertex: its entity, once written */
    welder normals;
    int32_t *directions; /* by normal, likewise */
    double brevity;      /* how far a coordinate may move to lose digits; 0 unless all faces are bare */
} plane_sharing;

/* With no more digits than a float has, if that is near enough. */
vec3 brief_point(const plane_sharing *shared, vec3 point);
plane_sharing plan_plane_sharing(arena *scratch, const prepared_part *source);
int32_t emit_bare_plane(const emitter *out, const prepared_part *source, plane_sharing *shared,
                        uint32_t face_index);

/* Both append what stands at the top of a part's faces. */
void emit_brep(const emitter *out, const prepared_part *source, entity_list *roots);
void emit_trimmed(const emitter *out, const prepared_part *source, entity_list *roots);

prepared_surface choose_iges_surface(job *work, surface_task *task);

static inline attributes whole_attributes(const emitter *out, const prepared_part *source, const face *member)
{
    return lump_attributes(out->model, source, member);
}

/* The coedges of a loop in the order in which they are written: backward on a flipped surface. */
static inline uint32_t next_written(const prepared_part *source, uint32_t use)
{
    const coedge *c = &source->body.coedges.items[use];
    return source->surfaces[coedge_face(&source->body, use)].is_flipped ? c->previous : c->next;
}
