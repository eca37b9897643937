/* Sewing joins free edges in rounds of growing tolerance. Good pairs lock early, so a wide late round cannot
 * crush a thin wall. Only the vertices of joined edges merge, so parts that merely touch stay apart. */
#pragma once

#include "kernel/base/parallel.h"
#include "kernel/heal/repair.h"
#include "kernel/heal/sew/known_pairs.h"
#include "kernel/math/box_tree.h"
#include "kernel/topology/editor.h"

/* Of the piece's size. Ties wait until gaps up to this are sewn, and no gap this narrow is unusual. */
#define TIE_GAP_FRACTION 1e-5
/* A gap this many times the widest sewn so far is unusual for the piece. */
#define UNUSUAL_GAP_RATIO 16

typedef struct free_edge {
    uint32_t edge, face;
    uint32_t corners[2]; /* its vertices */
    double length;
    vec3 middle, ends[2];
} free_edge;

typedef struct sewer {
    editor edit;
    known_pairs known;
    disjoint_sets sheets; /* of faces; the parity says which must be turned to agree */
    repairer *repair;
    double size; /* of the body */
    double widest_gap;
    bool within_groups; /* this round joins only faces of one group */
    /* For cell structures: sewn edges are listed as free too, and take further faces. Across a wide gap they
     * take only free edges, so that a thin wall stays. */
    bool joins_cells, is_wide, takes_only_free;
    /* As of the last sewer_list_free_edges. */
    ARRAY(free_edge) free;
    ARRAY(box3) boxes;
    box_tree free_boxes;
} sewer;

/* An edge runs as its first coedge does. */
static inline const trim *sewer_trim(const sewer *s, uint32_t edge_index)
{
    return &s->edit.body.coedges.items[s->edit.body.edges.items[edge_index].coedge].trim;
}

/* The free edge at a node of their tree, or NONE. Searches that go in this order find what they need in the
 * cache. */
static inline uint32_t sewer_side_at(const sewer *s, uint32_t node)
{
    return s->free_boxes.nodes[node].item;
}

static inline bool sewer_may_join(const sewer *s, const free_edge *a, const free_edge *b)
{
    if (s->joins_cells)
        return !(s->is_wide || s->takes_only_free) || edge_is_free(&s->edit.body, a->edge) ||
               edge_is_free(&s->edit.body, b->edge);
    return !s->within_groups ||
           s->edit.body.faces.items[a->face].group == s->edit.body.faces.items[b->face].group;
}

/* sew.c */
sewer sewer_begin(repairer *r, const body *loose);
/* Rounds of growing gaps, up to the given one. */
void sew_rounds(sewer *s, double last_gap);
/* Whether nothing that was sewn so far, and nothing that the caller said, makes a gap this wide likely. */
bool sewer_finds_unusual(const sewer *s, double gap);
/* Between small faces of a large piece, a gap that is wide for them is one only where it is usual. */
bool sewer_finds_too_wide(const sewer *s, double gap, const uint32_t faces[2]);
void sewer_list_free_edges(sewer *s);
/* Asks the cache for the edges that come some nodes later in their tree, and for their geometry. */
void sewer_fetch_ahead(const sewer *s, uint32_t node);

/* Each step gives the number of changes that it made. */

/* pair_edges.c: joins edges that lie within `gap` of each other all along. Where three or more coincide, they
 * are left alone unless `settle_ties`. */
uint32_t pair_edges(sewer *s, double gap, bool settle_ties);
/* layers.c: the place of a pair among those round one edge, where `stacks` lists the sides that lie on each
 * of its two, itself included: lower for nearer layers and narrower wedges, and infinite if their layers
 * differ. */
double layered_rank(const sewer *s, const uint32_t sides[2], const index_array stacks[2]);
/* split_edges.c: splits edges where a neighbour ends on them, farther than `margin` from their own ends. */
uint32_t split_edges(sewer *s, double gap, double margin);
