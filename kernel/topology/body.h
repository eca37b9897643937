/* The radial-edge B-rep (Weiler), in flat arrays.
 *
 * A face has two uses, one for each side: use 2f is the side that the surface's normal points to, and its
 * mate is `use ^ 1`. A shell is a connected set of face uses, which bounds one region. A loop is a cycle of
 * coedges with the face on its left in (u,v): outer loops run counter-clockwise. The coedges of an edge form
 * a ring in radial order. An edge with no coedge is a wire, and a vertex may stand alone. A seam is an edge
 * that one face uses twice; a pole is a degenerate edge, which has no curve and one vertex. */
#pragma once

#include "kernel/base/job.h"
#include "kernel/math/disjoint_sets.h"
#include "kernel/topology/identity.h"
#include "kernel/topology/trim.h"

typedef struct colour {
    float red, green, blue; /* 0..1 */
    bool is_set;
} colour;

/* What the input said about a face, wire or point besides its shape. */
typedef struct attributes {
    place source;
    const char *name, *label; /* may be null */
    colour colour;
    int32_t level;
} attributes;

typedef struct vertex {
    vec3 point;
    double tolerance;             /* reaches the ends of all its coedges */
    const attributes *attributes; /* of a vertex that stands alone; otherwise null */
    identity identity;
} vertex;

typedef struct edge {
    curve_span span; /* from vertices[0] to [1], as the trim of `coedge` runs; no curve if degenerate */
    uint32_t vertices[2];
    uint32_t coedge;              /* into the ring; NONE for a wire */
    double tolerance;             /* reaches all its coedges and their surfaces */
    const attributes *attributes; /* of a wire; otherwise null */
    identity identity;
} edge;

typedef struct coedge {
    trim trim; /* the face's own account of this stretch of boundary, in the loop's direction */
    uint32_t edge, loop;
    uint32_t next, previous; /* in the loop */
    uint32_t radial;         /* next round the edge, right-handed about its direction */
    bool reversed;           /* runs against the edge */
} coedge;

typedef struct loop {
    uint32_t face, coedge;
    bool is_outer;
} loop;

typedef struct face {
    const surface *surface;
    box2 bounds;                     /* in (u,v); no crease lies inside */
    uint32_t first_loop, loop_count; /* the outer loop comes first */
    uint32_t group;                  /* faces of one group are sewn to each other before any other */
    uint32_t shells[2];              /* of its two uses; NONE until regions are found */
    bool reversed;                   /* the outside is behind the surface's normal */
    bool is_of_declared_solid;       /* as part.is_declared_solid */
    const attributes *attributes;
    identity identity;
} face;

typedef struct shell {
    uint32_t region;
    bool is_closed; /* no face has both uses in it */
    bool is_outer;  /* encloses its region */
} shell;

/* Region 0 is the space round everything. */
typedef struct region {
    bool is_solid;
} region;

/* All zero is an empty body. */
typedef struct body {
    ARRAY(vertex) vertices;
    ARRAY(edge) edges;
    ARRAY(coedge) coedges;
    ARRAY(loop) loops;
    ARRAY(face) faces;
    ARRAY(shell) shells;
    ARRAY(region) regions;
} body;

/* Of vertices, edges and faces, by dimension. */
typedef struct body_counts {
    uint32_t at[TOPOLOGY_KINDS];
} body_counts;

static inline body_counts counts_of(const body *solid)
{
    return (body_counts){{solid->vertices.count, solid->edges.count, solid->faces.count}};
}

static inline identity *body_identity(const body *solid, topology_kind kind, uint32_t index)
{
    return kind == OF_VERTEX ? &solid->vertices.items[index].identity
           : kind == OF_EDGE ? &solid->edges.items[index].identity
                             : &solid->faces.items[index].identity;
}

static inline uint32_t coedge_face(const body *solid, uint32_t use)
{
    return solid->loops.items[solid->coedges.items[use].loop].face;
}

/* `end` is 0 where the loop enters the coedge and 1 where it leaves. */
static inline uint32_t coedge_vertex(const body *solid, uint32_t use, int end)
{
    const coedge *c = &solid->coedges.items[use];
    return solid->edges.items[c->edge].vertices[end ^ c->reversed];
}

/* Whether it has a length and one face only. */
static inline bool edge_is_free(const body *solid, uint32_t index)
{
    const edge *e = &solid->edges.items[index];
    return e->span.curve && e->coedge != NONE && solid->coedges.items[e->coedge].radial == e->coedge;
}

static inline place face_source(const body *solid, uint32_t face_index)
{
    const attributes *origin = solid->faces.items[face_index].attributes;
    return origin ? origin->source : NOWHERE;
}

/* Regions must have been found. Side 0 is the one that the surface's normal points to. */
static inline bool is_solid_side(const body *solid, const face *this_face, int side)
{
    return solid->regions.items[solid->shells.items[this_face->shells[side]].region].is_solid;
}

/* The coedge after `use` in its loop, or else the first of the face's next loop, or else NONE. */
static inline uint32_t next_coedge_of_face(const body *solid, uint32_t use)
{
    const coedge *c = &solid->coedges.items[use];
    const loop *this_loop = &solid->loops.items[c->loop];
    if (c->next != this_loop->coedge)
        return c->next;
    return c->loop + 1 < solid->loops.count && this_loop[1].face == this_loop->face ? this_loop[1].coedge
                                                                                    : NONE;
}

#define FOR_EACH_COEDGE_OF_FACE(use, solid, face_index)                                                      \
    for (uint32_t use = (solid)->loops.items[(solid)->faces.items[face_index].first_loop].coedge;            \
         (use) != NONE; (use) = next_coedge_of_face(solid, use))

static inline uint32_t next_coedge_of_cycle(const body *solid, uint32_t start, uint32_t use)
{
    return solid->coedges.items[use].next == start ? NONE : solid->coedges.items[use].next;
}

/* Round one loop, from any of its coedges. */
#define FOR_EACH_COEDGE_OF_CYCLE(use, solid, start)                                                          \
    for (uint32_t use = (start); (use) != NONE; (use) = next_coedge_of_cycle(solid, start, use))

static inline uint32_t next_coedge_of_edge(const body *solid, uint32_t edge_index, uint32_t use)
{
    uint32_t next = solid->coedges.items[use].radial;
    return next == solid->edges.items[edge_index].coedge ? NONE : next;
}

#define FOR_EACH_COEDGE_OF_EDGE(use, solid, edge_index)                                                      \
    for (uint32_t use = (solid)->edges.items[edge_index].coedge; (use) != NONE;                              \
         (use) = next_coedge_of_edge(solid, edge_index, use))

/* The lowest and highest of a face's coedges. They lie side by side, except in an editor. */
typedef struct coedge_range {
    uint32_t first, last;
} coedge_range;

coedge_range face_coedge_range(const body *solid, uint32_t face_index);

/* Whether the next use round the edge is another of the same face, whose range spares most mates a visit. */
static inline bool coedge_meets_own_face(const body *solid, uint32_t use, coedge_range range)
{
    uint32_t mate = solid->coedges.items[use].radial;
    return mate != use && mate >= range.first && mate <= range.last &&
           coedge_face(solid, mate) == coedge_face(solid, use);
}

bool face_has_seam_or_pole(const body *solid, uint32_t face_index);

/* Whether it has more than two uses. */
static inline bool edge_is_non_manifold(const body *solid, uint32_t index)
{
    uint32_t first = solid->edges.items[index].coedge;
    return first != NONE && solid->coedges.items[solid->coedges.items[first].radial].radial != first;
}

/* The edges, poles left out, that faces connect round the vertex where a coedge starts; each once, and in
 * their order where the faces are manifold there. It reads only loops and rings, so it serves an editor's
 * body too. */
index_array edges_round_vertex(arena *memory, const body *solid, uint32_t use);
/* Of the polygon in (u,v) through the samples of a coedge's loop; positive if it runs counter-clockwise. */
double cycle_parameter_area(const body *solid, uint32_t start);

/* The unit direction in which a coedge's face leaves it, near `point`. */
vec3 coedge_inward(const body *solid, uint32_t use, vec3 point);
/* The angle, right-handed about the span of its edge, at which a coedge's face leaves it. */
double coedge_radial_angle(const body *solid, uint32_t use, curve_span span);

/* `origin` is never null. */
void body_add_wire(arena *memory, body *solid, curve_span span, const attributes *origin);
void body_add_point(arena *memory, body *solid, vec3 point, const attributes *origin);

/* A box round its edges and a few points of each face: a measure of size, not a bound. */
box3 body_rough_box(const body *solid);
/* Round the samples of its trims. */
box2 face_parameter_box(const body *solid, uint32_t face_index);
box3 faces_rough_box(const body *solid);
box3 face_rough_box(const body *solid, uint32_t face_index);
/* That of each face, in scratch; `whole` takes their union. */
box3 *face_rough_boxes(job *work, const body *solid, box3 *whole);
bool body_has_solid(const body *solid);
uint32_t body_free_edge_count(const body *solid);
double body_free_length(const body *solid);
/* In scratch: sets of the faces that hang together by edges of two faces. The parity tells which must turn to
 * agree. */
disjoint_sets body_sheets(job *work, const body *solid);
/* In scratch: for each face, one that stands for its sheet; NONE where the sheet has a free edge. */
uint32_t *body_closed_sheets(job *work, const body *solid);

/* The first way in which the body breaks the rules above, or null. */
const char *body_fault(arena *scratch, const body *solid);
/* The quick half: indices, not distances. `work` lends its threads, and may be null. */
const char *body_link_fault(job *work, const body *solid);
/* As body_fault; sets `*use` if the fault is in the geometry of one coedge. */
const char *body_fault_at(arena *scratch, const body *solid, uint32_t *use);
