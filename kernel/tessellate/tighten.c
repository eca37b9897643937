/* Which faces are meshed more finely because their triangles cross. Thin walls are cured by that. Surfaces
 * that cross, or meet in a cusp, are not, and the way that the crossings change from try to try tells them
 * apart. */
#include "kernel/tessellate/mesher.h"

/* Each try divides the chord by this, which doubles or triples the triangles. */
#define TIGHTENING 3
/* A wall that is thinner than the chord crosses at more than this fraction of its triangles. */
#define WIDESPREAD_FRACTION 0.2
/* The triangles along the line where two surfaces cross grow by this in two tries. */
#define LINE_GROWTH 3

enum { MOST_TRIES = 12, MOST_LOCAL_TRIES = 5, FEW_CROSSINGS = 8 };

static bool is_widespread(const face_mesh *facets)
{
    return facets->crossings >= WIDESPREAD_FRACTION * facets->triangle_count;
}

/* A boundary that still crosses itself at a finer chord truly does, and its face and the neighbours with it.
 */
static bool is_at_crossed_boundary(const body_mesh *mesh, uint32_t index)
{
    const body *solid = mesh->body;
    bool is_found = mesh->faces[index].has_ears && mesh->faces[index].tightened.tries;
    FOR_EACH_COEDGE_OF_FACE (use, solid, index) {
        const face_mesh *other = &mesh->faces[coedge_face(solid, solid->coedges.items[use].radial)];
        is_found |= other->has_ears && other->tightened.tries;
    }
    return is_found;
}

static bool may_tighten(const body_mesh *mesh, const face_mesh *facets)
{
    const tightening *past = &facets->tightened;
    uint32_t crossings = facets->crossings;
    if (!crossings || past->tries == MOST_TRIES ||
        (past->tries && facets->chart.is_flat && facets->triangle_count <= past->triangles))
        return false;
    /* Cutting off a few slivers at an edge changes the shape by less than the chord. */
    if (facets->has_hinged_crossing)
        return crossings >= FEW_CROSSINGS &&
               !is_at_crossed_boundary(mesh, (uint32_t)(facets - mesh->faces)) &&
               (!past->tries || is_widespread(facets) || crossings < past->crossings);
    return is_widespread(facets) || !past->local_tries ||
           (past->local_tries < MOST_LOCAL_TRIES &&
            crossings < LINE_GROWTH * greater(past->first_local_crossings, FEW_CROSSINGS));
}

static void tighten(face_mesh *facets)
{
    tightening *past = &facets->tightened;
    if (!past->tries++) {
        past->asked_chord = facets->limits.chord;
        past->asked_angle = facets->limits.angle;
    }
    if (!is_widespread(facets) && !past->local_tries++)
        past->first_local_crossings = facets->crossings;
    past->crossings = facets->crossings;
    past->triangles = facets->triangle_count;
    facets->limits.chord /= TIGHTENING;
    /* A sag goes as the square of an angle. */
    facets->limits.angle /= sqrt(TIGHTENING);
}

void tighten_crossing_faces(body_mesh *mesh, double most_triangles)
{
    double triangles = 0;
    for (const face_mesh *facets = mesh->faces; facets < mesh->faces + mesh->body->faces.count; facets++)
        triangles += may_tighten(mesh, facets) ? TIGHTENING * (double)facets->triangle_count : 0;
    if (triangles == 0 || triangles > most_triangles)
        return;
    mesh->is_shaped = false;
    for (face_mesh *facets = mesh->faces; facets < mesh->faces + mesh->body->faces.count; facets++)
        facets->is_current = !may_tighten(mesh, facets);
    for (face_mesh *facets = mesh->faces; facets < mesh->faces + mesh->body->faces.count; facets++) {
        if (!facets->is_current)
            tighten(facets);
        facets->crossings = 0;
        facets->has_hinged_crossing = facets->is_pierced = false;
    }
}
