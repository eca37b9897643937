/* Constrained Delaunay triangulation in the plane, by edge flips (Lawson; Sloan for constraints).
 *
 * Points have integer coordinates, so that the orientation test, on which validity rests, is exact. Triangle
 * t owns the half-edges 3t, 3t+1 and 3t+2, counter-clockwise. Points 0 to 3 are a frame round all others. A
 * triangle with no twins is unused, and has winding 0. */
#pragma once

#include "kernel/base/array.h"

/* Coordinates run from 0 to this. */
enum { SITE_RANGE = 1 << 29, FRAME_SITES = 4 };

typedef struct site {
    int32_t x, y;
} site;

typedef struct half_edge {
    uint32_t from, twin;
    uint32_t constraint; /* the caller's number of a constraint that runs this way, or NONE */
} half_edge;

typedef struct triangulation {
    arena *memory;
    ARRAY(site) sites;
    index_array outgoing; /* for each site, a half-edge that leaves it */
    ARRAY(half_edge) edges;
    ARRAY(int32_t) windings; /* for each triangle; set by triangulation_find_windings, and kept by changes */
    index_array touched;     /* triangles that changed; the caller may empty it */
    index_array suspects;    /* half-edges that may not be Delaunay */
    uint32_t random;
} triangulation;

static inline uint32_t next_edge(uint32_t h)
{
    return h % 3 == 2 ? h - 2 : h + 1;
}
static inline uint32_t previous_edge(uint32_t h)
{
    return h % 3 == 0 ? h + 2 : h - 1;
}

/* Twice the area of the triangle; positive if it is counter-clockwise. */
static inline int64_t orientation(site a, site b, site c)
{
    return ((int64_t)b.x - a.x) * ((int64_t)c.y - a.y) - ((int64_t)b.y - a.y) * ((int64_t)c.x - a.x);
}

/* Whether it lies on a constraint of either direction, or on the frame. */
static inline bool is_fixed(const triangulation *t, uint32_t h)
{
    const half_edge *e = &t->edges.items[h];
    return e->constraint != NONE || e->twin == NONE || t->edges.items[e->twin].constraint != NONE;
}

triangulation triangulation_make(arena *memory, uint32_t expected_sites);

/* For one of several threads that change parts of it which are cut apart: the same sites and triangles, as if
 * those ended at `triangle_count`. The parts share sites, so its `outgoing` is its own, and starts unset. */
triangulation triangulation_part(const triangulation *whole, arena *memory, uint32_t triangle_count);

/* Joins two half-edges that were cut apart. */
static inline void triangulation_link(triangulation *t, uint32_t h, uint32_t twin)
{
    t->edges.items[h] = (half_edge){t->edges.items[h].from, twin, NONE};
    t->edges.items[twin] = (half_edge){t->edges.items[twin].from, h, NONE};
}

/* A half-edge of a triangle that holds the point, found by a walk from `h`; NONE if that meets a cut. It
 * changes only `random`. */
uint32_t triangulation_locate(triangulation *t, site point, uint32_t h);
/* NONE if there is none. */
uint32_t triangulation_find_edge(const triangulation *t, uint32_t from, uint32_t to);

/* Gives the number of the new site, or of the one that stood there already; NONE on a constraint or beyond a
 * cut. The search starts at site `near`. */
uint32_t triangulation_insert(triangulation *t, site point, uint32_t near);

/* What stands in a constraint's way: another one, or a site on it. */
typedef struct obstacle {
    uint32_t constraint, site;
} obstacle;

/* False, with nothing changed, if there is an obstacle. */
bool triangulation_constrain(triangulation *t, uint32_t from, uint32_t to, uint32_t number, obstacle *found);

/* How many times the constraints wind round each triangle, counter-clockwise. */
void triangulation_find_windings(triangulation *t);

/* Flips until no edge wants to, where only these half-edges may at first. */
void triangulation_relax_from(triangulation *t, index_array edges);
bool triangulation_can_flip(const triangulation *t, uint32_t h);
void triangulation_flip(triangulation *t, uint32_t h);
/* Inserts a site on or very near an edge that is not fixed. NONE if that would turn a triangle over. */
uint32_t triangulation_split(triangulation *t, uint32_t h, site point);
/* The same for an edge that is a constraint one way; its later half gets the new `number`. */
uint32_t triangulation_split_constraint(triangulation *t, uint32_t h, site point, uint32_t number);
