/* Refining a narrow face takes triangles in proportion to its length over its width. Where an even mesh has
 * so much of that kind that it would be a flood, the narrowest faces keep their thin triangles. */
#include "kernel/tessellate/even/remesher.h"

/* Each side of a narrow face adds this many triangles over the slope, for each size along it: the integral of
 * 1 / (0.433 h^2) as h grows away from it. */
#define GRADED_TRIANGLES 2.3

/* Narrow faces may take this many triangles, and this many for each that the mesh has. */
enum { NARROW_TRIANGLES = 150000, NARROW_TRIANGLES_PER_TRIANGLE = 3 };
/* Each class of widths is wider than the last by a factor of root 2. */
enum { WIDTH_CLASSES = 32 };

void ration_narrow_faces(remesher *r)
{
    double costs[WIDTH_CLASSES] = {0}, finest = r->limits.finest_shape, left = NARROW_TRIANGLES;
    for (uint32_t h = 0; h < r->sides.count; h += 3) {
        if (r->sides.items[h].point == NONE)
            continue;
        left += NARROW_TRIANGLES_PER_TRIANGLE;
        if (!segment_of(r, h) && !segment_of(r, h + 1) && !segment_of(r, h + 2))
            continue;
        trial_facet f = facet_of(r, h);
        double longest =
                   sqrt(greater(side_length2(r, h), greater(side_length2(r, h + 1), side_length2(r, h + 2)))),
               height = v3_length(facet_area(&f)) / longest;
        if (height >= finest && facet_thinness(r, &f) > 0)
            costs[(int)lesser(2 * log2(height / finest), WIDTH_CLASSES - 1)] +=
                longest / (SIZE_PER_HEIGHT * height) * (1 + GRADED_TRIANGLES / r->limits.slope);
    }
    int rank = WIDTH_CLASSES;
    while (rank > 0 && costs[rank - 1] <= left)
        left -= costs[--rank];
    if (rank > 0)
        job_report(r->work, IK_SEVERITY_WARNING, "thin-triangles", NOWHERE,
                   "the narrowest faces of a body keep thin triangles, since good ones would be a flood; an "
                   "aspect limit refines them all");
    r->limits.finest_shape = finest * exp2(rank / 2.0);
}
