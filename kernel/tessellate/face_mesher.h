/* The state of one face while it is meshed, shared by the steps. */
#pragma once

#include "kernel/mesh/triangulate/triangulation.h"
#include "kernel/tessellate/face_grid.h"
#include "kernel/tessellate/mesher.h"

/* A point of the face's mesh. A seam or a pole gives several of these one name. */
typedef struct mesh_node {
    vec2 uv;
    vec3 point, normal; /* on the surface; errors are measured here, so that a gap does not count as one */
    vec3 output;        /* where the mesh has it */
    point_name name;
    int free_axis; /* at a pole, the parameter that makes no difference; otherwise -1 */
} mesh_node;

/* A node on the boundary, and the segment from it to the next. */
typedef struct boundary_node {
    mesh_node node;
    vec2 place; /* in the chart */
    site site;
    uint32_t next, previous;  /* `next` is NONE once it is taken out */
    uint32_t coedge, segment; /* of the edge; the coedge is NONE where the segment cannot be split */
    uint32_t requested[2];    /* the requests that made its ends, in the edge's direction, or NONE */
    bool has_asked;           /* for a point that it could not take at once */
} boundary_node;

typedef struct edge_error {
    uint64_t key;
    vec3 normal, offset; /* at its middle, and from there to the middle of the straight side */
    double sag;          /* signed */
} edge_error;

/* The latest errors of sides. Flips move half-edges about, so an entry counts only if its key is right. */
typedef struct side_cache {
    edge_error *entries; /* a ring */
    uint32_t mask, added;
    index_array slots; /* for each half-edge from `first` on, its entry or NONE */
    uint32_t first;
} side_cache;

/* A miss is excused where the limit is not meant to hold. */
enum { UNMEASURED, WAITING, SETTLED, MISSED, EXCUSED };

typedef struct face_mesher {
    job *work;
    const body_mesh *mesh;
    uint32_t face;
    face_mesh *result;
    const chart *chart;
    const mesh_limits *limits;
    ARRAY(boundary_node) boundary;
    ARRAY(triangle) ears; /* of boundary nodes that were taken out to untangle it */
    vec2 origin;          /* sites are (place - origin) * scale */
    double scale;
    triangulation plane;
    ARRAY(mesh_node) nodes; /* for each site */
    request_array requests;
    face_grid grid;
    ARRAY(uint8_t) verdicts; /* of refinement, for each triangle */
    side_cache sides;
    double least_cosine;
    bool may_request;
    size_t most_points;      /* refinement stops there */
    bool is_piece;           /* this is a tile, or the band round the core; see tiles.c */
    uint32_t first_triangle; /* of that piece */
} face_mesher;

static inline site mesher_site(const face_mesher *m, vec2 place)
{
    return (site){(int32_t)clamp((place.u - m->origin.u) * m->scale, 0, SITE_RANGE),
                  (int32_t)clamp((place.v - m->origin.v) * m->scale, 0, SITE_RANGE)};
}

static inline vec2 mesher_place(const face_mesher *m, site at)
{
    return v2(m->origin.u + (at.x + 0.5) / m->scale, m->origin.v + (at.y + 0.5) / m->scale);
}

static inline uint32_t site_of(const face_mesher *m, uint32_t h)
{
    return m->plane.edges.items[h].from;
}

static inline mesh_node grid_node(const face_grid *g, uint32_t column, uint32_t row)
{
    return (mesh_node){.uv = v2(g->lines[0][column], g->lines[1][row]), .name = FACE_POINT, .free_axis = -1};
}

/* face_boundary.c */
mesh_node mesher_node(const face_mesher *m, vec2 uv);
/* Gives nodes that have only their parameters a point and a normal. */
void mesher_place_nodes(const face_mesher *m, uint32_t first, uint32_t end);
vec2 parameters_on_coedge(const face_mesher *m, uint32_t use_index, const edge_point *at);
void gather_boundary(face_mesher *m);

/* split_boundary.c */
/* Where in the chart the true boundary is, halfway along a segment. */
vec2 boundary_middle(const face_mesher *m, uint32_t index);
/* Asks for a point at a fraction of a boundary segment. False if it cannot have one. */
bool request_split(face_mesher *m, uint32_t index, double fraction);
/* The same for a half-edge on the boundary. False unless the triangulation has the point now. */
bool split_boundary(face_mesher *m, uint32_t h, double fraction);
/* Whether the face is likely to be meshed again. */
bool requests_concern_others(const face_mesher *m);
/* Gives the points the numbers that they will have on their edges. False unless the face has them all. */
bool number_requests(face_mesher *m);

/* insert_boundary.c */
typedef struct boundary_sites {
    uint32_t *sites;            /* for each boundary node; NONE where it is taken out */
    index_array owners;         /* for each site, its boundary node */
    index_array repeats;        /* nodes that found their site taken */
    index_array loose_segments; /* those that are no constraints yet */
} boundary_sites;

/* Begins the triangulation anew, with the boundary's nodes as its sites. */
boundary_sites insert_boundary(face_mesher *m, uint32_t expected_sites);
void make_boundary_nodes(face_mesher *m, const boundary_sites *found, uint32_t expected_sites);

/* untangle.c: triangulates the boundary. False if it crosses itself and finer edges were requested. */
bool triangulate_boundary(face_mesher *m, bool may_request);

/* facet_error.c */
typedef struct facet_error {
    double excess;   /* the worst error over its limit: above 1 is too much */
    int side;        /* the one to split, from corner `side` to the next */
    double fraction; /* where */
    enum { BY_LENGTH, BY_ANGLE } cause;
    bool misses_length; /* whatever is worst */
} facet_error;

void prepare_facet_errors(face_mesher *m, uint32_t triangles);
/* Their sides nearly fill one call of surface_sample. */
enum { SCREENED_TRIANGLES = 21 };
/* Evaluates the sides of up to that many triangles together, and settles those that are plainly good. */
void screen_facets(face_mesher *m, const uint32_t *triangles, uint32_t count);
/* Of the triangle that begins with half-edge `first`. */
facet_error measure_facet(face_mesher *m, uint32_t first);

typedef struct flip_trial {
    uint32_t h;
    double excess; /* the worse of the two triangles that the flip would give */
    edge_error diagonal;
} flip_trial;

/* An excess of `enough` or more may be less than the true one. */
flip_trial try_flip(face_mesher *m, uint32_t h, double enough);
/* Settles the two triangles if they are good. */
void make_flip(face_mesher *m, const flip_trial *trial);

/* grid.c */
void plan_grid(face_mesher *m);
/* All points but those inside the core, which becomes a hole. */
void insert_grid(face_mesher *m);

/* core_cells.c */
/* Of those that begin in an even row. The core's nodes must be placed. */
void find_flat_blocks(const face_mesher *m, uint32_t row);
/* Appends the triangles of the core's cells in a box of the grid, for which there must be room. Sides that
 * get no twin are fences. */
void fill_core_cells(face_mesher *m, const uint32_t low[2], const uint32_t high[2]);

/* tiles.c: fills the core, and does most of the refinement. */
void refine_in_tiles(face_mesher *m);
/* refine.c */
void refine(face_mesher *m);
