/* Small meshes whose measures are known, and what must hold of any result. */
#pragma once

#include "igeskit/combine.h"
#include "igeskit/repair.h"
#include "kernel/mesh/soup.h"
#include "tests/support/suite.h"

/* Loose triangles, as STL has them. Starts all zero. */
typedef struct facet_list {
    vec3 corners[4096][3];
    uint32_t count;
} facet_list;

void add_facet(facet_list *list, vec3 a, vec3 b, vec3 c);
void add_quad(facet_list *list, vec3 a, vec3 b, vec3 c, vec3 d);
/* Two facets a face, in the order -x, +x, -y, +y, -z, +z. */
void add_box_facets(facet_list *list, vec3 low, vec3 high);
/* A sphere of 4 rings (rings - 1) facets. */
void add_ball_facets(facet_list *list, vec3 centre, double radius, int rings);
void turn_facets(facet_list *list, uint32_t first, uint32_t count);
void remove_facets(facet_list *list, uint32_t first, uint32_t count);
void move_facets(facet_list *list, uint32_t first, const transform *map);

/* These meshes are destroyed when the test ends. */
ik_mesh *kept_mesh(ik_mesh *mesh);
ik_mesh *mesh_of_facets(const facet_list *list);
ik_mesh *box_mesh(vec3 low, vec3 high);
ik_mesh *combined(ik_operation operation, const ik_mesh *a, const ik_mesh *b,
                  const ik_combine_options *options);
/* Written as binary STL, and read again. */
ik_mesh *saved_and_read(const ik_mesh *mesh);

ik_mesh_facts mesh_facts(const ik_mesh *mesh);
/* Fails unless it is closed. */
double closed_volume(const ik_mesh *mesh);
/* As in "open 4, intersections 2", or "none". */
const char *defects_text(const ik_mesh *mesh);
/* Gives the path. */
const char *save_stl(const char *name, const ik_mesh *mesh);
