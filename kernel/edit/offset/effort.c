/* The bound on an offset's work. Most of it goes into cutting guides, and the other steps take a bounded
 * number of rounds on what that leaves. It is a count, so that a result does not depend on the machine. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/mesh/grid_mesh.h"

/* All the guides of an offset may cost this many facets, and so many more for each facet of the first. The
 * finest guide has about nine times as many as that, and may be cut four times. */
#define BASE_EFFORT 3e6
#define EFFORT_PER_FIRST_FACET 50.0

/* As measured: a cut takes as long as two facets, and a pair of cuts in one triangle as long as one. */
#define EFFORT_PER_CUT 2.0

enum { TANGLE_SAMPLING_STRIDE = 64 };

/* From a few of the triangles, since in a gross tangle even listing the cuts would take long. A pair cuts
 * both. */
static double estimate_cuts(const offsetter *o, const grid_mesh *grid, uint32_t *example)
{
    bool *is_sampled = NEW_ARRAY(o->work->scratch, bool, o->guide.triangles.count);
    for (uint32_t i = 0; i < o->guide.triangles.count; i++)
        is_sampled[i] = scramble(i) % TANGLE_SAMPLING_STRIDE == 0;
    contacts met =
        find_triangle_contacts(o->work, grid, (contact_query){.suspects = is_sampled, .only_counts = true});
    *example = met.meeting.count ? met.meeting.items[met.meeting.count / 2] : 0;
    return (double)met.pair_count * TANGLE_SAMPLING_STRIDE;
}

/* Gives the pairs of cuts that lie in one triangle, and the triangle with the most. */
static double count_cut_pairs(const offsetter *o, cut_array cuts, uint32_t *worst)
{
    uint32_t *counts = NEW_ZEROED(o->work->scratch, uint32_t, o->guide.triangles.count);
    double pairs = 0;
    for (uint32_t i = 0; i < cuts.count; i++) {
        uint32_t index = cuts.items[i].triangle;
        pairs += counts[index]++;
        *worst = counts[index] > counts[*worst] ? index : *worst;
    }
    return pairs;
}

static bool can_afford(const offsetter *o, double cost)
{
    return o->effort->spent + cost <= o->effort->allowed;
}

bool spend_on_guide(const offsetter *o)
{
    uint32_t facets = o->guide.triangles.count, worst = 0;
    if (!facets)
        return true;
    if (o->effort->allowed == 0)
        o->effort->allowed = BASE_EFFORT + EFFORT_PER_FIRST_FACET * facets;
    o->effort->spent += facets;
    arena_mark mark = arena_save(o->work->scratch);
    grid_mesh grid = grid_mesh_make(o->work, &o->guide);
    bool is_affordable = can_afford(o, EFFORT_PER_CUT * estimate_cuts(o, &grid, &worst));
    if (is_affordable) {
        cut_array cuts = find_triangle_contacts(o->work, &grid, (contact_query){0}).cuts;
        double pairs = count_cut_pairs(o, cuts, &worst);
        o->effort->spent += EFFORT_PER_CUT * cuts.count;
        is_affordable = can_afford(o, pairs);
        o->effort->spent += is_affordable ? pairs : 0;
    }
    if (!is_affordable)
        note_flaw(o, o->facets.items[worst].sheet, corner_point(&o->guide, worst, 0),
                  "too many offset faces cross in one place");
    job_rewind_scratch(o->work, mark);
    return is_affordable;
}
