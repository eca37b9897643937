/* Ids of vertices, edges and faces, and where each came from.
 *
 * An operator only copies an identity or merges two. So while a call runs, a new thing has id 0 and the
 * pieces of a split one have the same id; model_assign_ids makes them unique when it ends. */
#pragma once

#include "kernel/base/array.h"

/* Each is its dimension. */
typedef enum topology_kind { OF_VERTEX, OF_EDGE, OF_FACE, TOPOLOGY_KINDS } topology_kind;

enum { MOST_OPERANDS = (1 << 30) - 1 };

/* A node of a tree that never changes, so that copies share it. */
typedef struct ancestor {
    uint32_t id;           /* 0 where it only joins the two earlier ones */
    unsigned operand : 30; /* as in ik_source */
    unsigned kind : 2;
    const struct ancestor *earlier[2];
} ancestor;

typedef struct identity {
    uint32_t id;
    const ancestor *sources;
} identity;

typedef ARRAY(ancestor) ancestor_array;

/* Of one thing that stands for two. The lower id stays, and the other becomes a source. */
identity identity_merged(arena *memory, identity a, identity b, topology_kind kind);
/* With no id, and with its old one as a source. One of another model loses its earlier sources. */
identity identity_as_source(arena *memory, identity old, topology_kind kind, uint32_t operand);
/* Appends each source once, in the order of operand, kind and id. */
void identity_list_sources(arena *scratch, identity subject, ancestor_array *sources);
/* One that refers to nothing outside `memory`. */
identity identity_copy(arena *memory, arena *scratch, identity original);
