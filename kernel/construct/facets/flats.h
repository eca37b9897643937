/* A mesh divided into flats: the connected sets of triangles of one plane and colour. */
#pragma once

#include "kernel/mesh/soup.h"
#include "kernel/topology/body.h"

typedef struct flat {
    vec3 area, moment; /* the sums of its triangles' area vectors, and of their corners by area */
    double weight;
    index_array triangles;
    index_array rim; /* its sides that have no twin in it */
    uint32_t colour;
} flat;

typedef struct flat_map {
    job *work;
    soup mesh;
    const uint32_t *colours; /* by triangle; may be null */
    uint32_t body_colour;
    double tolerance;
    uint32_t *twins;   /* by side; NONE unless its edge has two triangles that agree */
    uint32_t *flat_of; /* by triangle; may be NONE for one with no area */
    ARRAY(flat) flats; /* in the order of their largest triangles */
} flat_map;

/* In scratch. */
flat_map find_flats(job *work, const mesh_body *source, double tolerance);

static inline vec3 flat_centre(const flat *piece)
{
    return v3_scale(piece->moment, 1 / piece->weight);
}

static inline double flat_area(const flat *piece)
{
    return piece->weight / 6;
}

/* The flat across a side, or NONE. */
static inline uint32_t flat_beyond(const flat_map *map, uint32_t side)
{
    return map->twins[side] == NONE ? NONE : map->flat_of[map->twins[side] / 3];
}

/* The next side round the triangles that have the same label. */
uint32_t next_on_rim(const flat_map *map, const uint32_t *labels, uint32_t side);
attributes colour_attributes(uint32_t packed);
/* Filled with NONE. */
uint32_t *unset_indices(arena *memory, size_t count);
