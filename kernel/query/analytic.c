#include "kernel/query/analytic.h"

static analytic as_plane(const element *patch, double tolerance)
{
    const cell *first = &patch->cells.items[patch->cells.count / 2];
    vec3 normal = first->axes[2];
    for (const cell *this_cell = patch->cells.items; this_cell < patch->cells.items + patch->cells.count;
         this_cell++)
        if (!(fabs(v3_dot(v3_sub(this_cell->centre, first->centre), normal)) +
                  cell_reach(this_cell, normal) <=
              tolerance))
            return (analytic){0};
    return (analytic){.kind = ANALYTIC_PLANE, .origin = first->centre, .axis = normal};
}

analytic recognise_analytic(const element *patch, double tolerance)
{
    analytic flat = as_plane(patch, tolerance);
    return flat.kind == ANALYTIC_PLANE ? flat : surface_analytic(patch->surface, tolerance);
}
