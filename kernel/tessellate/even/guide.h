/* The guide is an ordinary mesh of some faces, which knows the (u,v) of each corner and the curve under each
 * side on an edge. It never changes. Walking over it finds the face under a point and a seed on its surface,
 * across seams, poles and smooth edges alike, and never leaps to the far side of a thin wall. */
#pragma once

#include "kernel/geometry/surface.h"
#include "kernel/mesh/mesh.h"

/* Triangle n has the sides 3n to 3n + 2, each from its own corner to the next. */
static inline uint32_t side_after(uint32_t h)
{
    return h + 1 - 3U * (h % 3 == 2);
}

static inline uint32_t side_before(uint32_t h)
{
    return h - 1 + 3U * (h % 3 == 0);
}

typedef struct guide_face {
    const surface *surface;
    box2 bounds;
    double sign;        /* of the triangles' normals against the surface's */
    double finest_bend; /* the angle asks for no smaller size on it */
    uint32_t index;     /* in the body */
    uint32_t region;    /* shared by faces that hang together by soft edges */
    bool is_flat;       /* then `surface` is a plane with true lengths */
    bool is_fenced;     /* all its edges are hard */
    bool is_crossed;    /* by another, or by itself, however fine its triangles */
    bool is_slight;     /* so narrow that its bending does not count */
    bool is_slender;    /* it goes round a wire, a pin or a hole */
    bool is_hair;       /* as that, but too slender to be followed */
    bool is_folded;     /* somewhere, so that no triangles there keep the limits */
} guide_face;

typedef struct guide_side {
    uint32_t point;
    uint32_t twin; /* the next side in the ring of those between the same points; NONE if it is alone */
    uint32_t link; /* NONE inside a face and on a seam */
    float size;    /* that the curvature allows at its corner */
    float gap;     /* from its corner to the surface */
    vec2 uv;
    float_vector normal;
    bool is_hard;
} guide_side;

/* One side's stretch of an edge. */
typedef struct chain_link {
    const curve *curve; /* null if it is straight */
    double t[2];
    vec3 offsets[2]; /* from the curve to the points */
    double sizes[2]; /* that its curvature allows */
    uint32_t side;   /* which runs its way */
    uint32_t chain;
    uint32_t edge;   /* in the body, or NONE */
    bool is_uniform; /* its parameter runs about as its length does */
} chain_link;

/* Links end to end, with lengths along them as the parameter. A hard chain stays in the mesh; a soft one may
 * be meshed across. */
typedef struct guide_chain {
    uint32_t first, count;
    const double *starts; /* of each link, and the end of the last */
    bool is_closed, is_hard;
} guide_chain;

typedef struct guide_point {
    vec3 at;
    uint32_t vertex; /* in the body, or NONE */
    bool is_locked;  /* the triangles round it are not one fan */
} guide_point;

/* The gradients of a triangle's second and third barycentric weights; zero if it has no area. */
typedef struct guide_frame {
    vec3 origin, gradients[2];
} guide_frame;

typedef struct guide {
    ARRAY(guide_face) faces;
    ARRAY(guide_point) points;
    ARRAY(guide_side) sides;
    index_array triangle_faces;
    guide_frame *frames;
    ARRAY(chain_link) links;
    ARRAY(guide_chain) chains;
} guide;

static inline vec3 guide_corner(const guide *g, uint32_t h)
{
    return g->points.items[g->sides.items[h].point].at;
}

static inline const guide_face *guide_face_of(const guide *g, uint32_t home)
{
    return &g->faces.items[g->triangle_faces.items[home]];
}

/* Whether it has one twin, which runs the other way. */
static inline bool is_guide_side_paired(const guide *g, uint32_t h)
{
    const guide_side *sides = g->sides.items;
    uint32_t twin = sides[h].twin;
    return twin != NONE && sides[twin].twin == h && sides[twin].point != sides[h].point;
}

/* A point of a true surface. */
typedef struct guide_foot {
    vec3 point, normal;
    vec2 uv;
    double size;     /* that the curvature allows */
    uint32_t home;   /* the triangle that it lies over */
    bool is_blocked; /* the walk to it ended at a hard edge */
} guide_foot;

/* Fills in the frames. */
void guide_make_frames(arena *memory, guide *g);

/* The foot of `target`, to within `slack` along the surface, found by a walk from `start` over `home`. */
guide_foot guide_locate(const guide *g, uint32_t home, vec3 start, vec3 target, double slack);

/* Only the triangle that it lies over. */
uint32_t guide_home(const guide *g, uint32_t home, vec3 start, vec3 target);

/* A point of a true curve. */
typedef struct chain_spot {
    vec3 point;
    double size, fraction; /* the latter along the link */
    const chain_link *link;
} chain_spot;

chain_spot guide_chain_spot(const guide *g, uint32_t chain, double length);
/* Its foot on the face of a side in its link's ring. */
guide_foot guide_beside(const guide *g, const chain_spot *spot, uint32_t side, double slack);

/* chains.c: locks points, and sorts the links into chains. Sides that are not paired get a link if they have
 * none. */
void guide_make_chains(arena *memory, guide *g);
