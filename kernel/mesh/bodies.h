/* Between a mesh's placed bodies and a soup. */
#pragma once

#include "kernel/mesh/soup.h"

/* Coordinates must fit a 32-bit float with room to spare. */
#define LARGEST_COORDINATE 1e37
/* Sides are numbered in 32 bits, and a boolean adds to them. */
#define MOST_SOUP_TRIANGLES 500e6

typedef struct source_body {
    const mesh_body *body;
    uint32_t first; /* the origin of its first triangle */
} source_body;

/* What the origins of a soup count through. */
typedef struct mesh_sources {
    ARRAY(source_body) bodies;
    bool are_patches;   /* the bodies' names become those of patches */
    bool keeps_normals; /* each triangle still lies within its origin */
} mesh_sources;

/* All the bodies in model space, facing outward, in scratch. Their points are not joined. */
soup gather_bodies(job *work, const ik_mesh *const *meshes, size_t count, mesh_sources *sources);
/* The index of the body that an origin is in. */
uint32_t source_of(const mesh_sources *sources, uint32_t origin);

/* Adds each connected piece of a compact soup as a body, a closed one together with its cavities. */
void add_bodies(job *work, ik_mesh *result, const soup *mesh, const mesh_sources *sources);

typedef struct soup_shell {
    box3 box;
    double area;
    double volume;             /* negative if it faces inward */
    uint32_t largest_triangle; /* NONE if it has none */
    uint32_t open_edges;
    uint32_t container; /* the smallest closed shell round it, or NONE */
} soup_shell;

/* `labels` gives each triangle's shell. Containers are left NONE. */
soup_shell *measure_shells(job *work, const soup *mesh, const uint32_t *labels, uint32_t count);
/* With `of_cavities`, only finds those that face outward round closed shells that face inward. */
void find_containers(job *work, const soup *mesh, const uint32_t *labels, soup_shell *shells, uint32_t count,
                     bool of_cavities);
