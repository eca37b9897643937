/* What the steps of finding regions share. A component is a connected set of faces. One of its shells is its
 * outside, and each other one encloses a region. */
#pragma once

#include "kernel/query/figure.h"
#include "kernel/query/measure/regions.h"

typedef struct component {
    index_array faces, shells;
    uint32_t outside;
    box3 rough;         /* round points of its faces */
    figure shape;       /* made on demand */
    uint32_t container; /* the innermost shell of another component that encloses it, or NONE */
    uint32_t depth;     /* how many do */
} component;

/* Of the cone from a component's centre to a face, or to a shell. */
typedef struct cone_volume {
    double volume, error, area;
} cone_volume;

typedef struct region_finder {
    body *solid;
    const face_estimate *estimates;
    bool is_imprinted;
    figure whole; /* unprepared but for the components' own */
    ARRAY(component) components;
    uint32_t *shell_components; /* these two by shell */
    cone_volume *shell_volumes;
} region_finder;

static inline bool component_is_closed(const component *piece)
{
    return piece->shells.count > 1;
}

static inline void prepare_component(job *work, const region_finder *finder, component *piece)
{
    if (!piece->shape.body)
        piece->shape = figure_of_faces(work, &finder->whole, piece->faces);
}

/* The shell that a ray is in before it meets a face, or after. */
static inline uint32_t shell_at_hit(const body *solid, const ray_hit *hit, vec3 direction, bool is_after)
{
    return solid->faces.items[hit->face].shells[(v3_dot(spot_normal(&hit->at), direction) > 0) != is_after];
}

/* outsides.c: sets `outside`, and turns an open sheet that is nearly closed to face outward. */
void find_outside(job *work, const region_finder *finder, component *piece);
/* nesting.c: sets `container` and `depth` of all. */
void find_containers_of_components(job *work, region_finder *finder);
