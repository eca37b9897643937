/* Refining a narrow face takes triangles in proportion to its length over its width. Where an even mesh has
 * so much of that kind that it would be a flood, the narrowest faces keep their thin triangles. */
#include "kernel/tessellate/even/remesher.h"

/* Narrow faces may take this many triangles, and this many for each that the mesh has. */
enum { NARROW_TRIANGLES = 150000, NARROW_TRIANGLES_PER_TRIANGLE = 3 };
/* Each class of widths is wider than the last by a factor of root 2. */
enum { WIDTH_CLASSES = 32 };

/* Gives the first class that there are triangles for, with all wider ones. */
static int narrowest_afforded(remesher *r)
{
    double costs[WIDTH_CLASSES] = {0}, finest = r->limits.finest_shape;
    FOR_EACH_WARM_TRIANGLE (index, r) {
        if (!has_chain_side(r, index))
            continue;
        trial_facet f = facet_of(r, 3 * index);
        double longest = sqrt(longer_sides2(&f).u), height = v3_length(facet_area(&f)) / longest;
        if (height >= finest && facet_thinness(r, &f) > 0)
            costs[(int)lesser(2 * log2(height / finest), WIDTH_CLASSES - 1)] +=
                longest / (SIZE_PER_HEIGHT * height) * (1 + GRADED_TRIANGLES / r->limits.slope);
    }
    int rank = WIDTH_CLASSES;
    for (double left = r->spare_triangles; rank > 0 && costs[rank - 1] <= left;)
        left -= costs[--rank];
    return rank;
}

bool has_flood_of_narrow_faces(remesher *r)
{
    r->spare_triangles = NARROW_TRIANGLES + NARROW_TRIANGLES_PER_TRIANGLE * square(r->scale) * r->dues.count;
    return narrowest_afforded(r) > 0;
}

void ration_narrow_faces(remesher *r)
{
    int rank = narrowest_afforded(r);
    if (rank > 0 && !r->limits.is_uncrossed)
        job_report(r->work, IK_SEVERITY_WARNING, "thin-triangles", NOWHERE,
                   "the narrowest faces of a body keep thin triangles, since good ones would be a flood; an "
                   "aspect limit refines them all");
    r->limits.finest_shape *= exp2(rank / 2.0);
}
