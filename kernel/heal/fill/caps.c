/* Which way of closing an opening is tried first. Planes are the surest, where the rim shows all of them.
 * Next come faces ruled across the beam, and last a smooth patch. */
#include "kernel/heal/fill/caps.h"

/* Bounds on opening.covering. Above the first, a cap would cover the sheet; a slender sheet may be half of a
 * narrow hull, up to the second. Below the third, a piece of a smooth skin is missing. */
#define OUTLINE_COVERING 0.95
#define SLENDER_OUTLINE_COVERING 0.995
#define SKIN_COVERING (-0.85)
#define NARROW_HULL_SLENDERNESS 4
/* Where no plane holds a part of the rim, the tolerance grows by this, up to the reach. */
#define TOLERANCE_GROWTH 10

double slenderness(double length, double area)
{
    return square(length) / area;
}

bool opening_is_flat(const opening *hole)
{
    return opening_height(hole, 0, hole->samples.count, hole->centre, hole->normal) <= hole->tolerance;
}

bool opening_is_outline(const opening *hole)
{
    double radius = 0;
    for (uint32_t i = 0; i < hole->samples.count; i++)
        radius = greater(radius, v3_distance(hole->samples.items[i].point, hole->centre));
    bool may_be_hull =
        slenderness(2 * radius, hole->area) > NARROW_HULL_SLENDERNESS && !opening_is_flat(hole);
    return hole->covering >= (may_be_hull ? SLENDER_OUTLINE_COVERING : OUTLINE_COVERING);
}

/* The edge of a deck with sheer may happen to lie in a plane, which then leans to one side. */
static bool has_leaning_deck(const planar_caps *planar, vec3 beam)
{
    for (uint32_t i = 0; i < planar->deck_normals.count; i++) {
        double sine = fabs(v3_dot(planar->deck_normals.items[i], beam));
        if (sine > LEANING_SINE && v3_length(v3_cross(planar->deck_normals.items[i], beam)) > LEANING_SINE)
            return true;
    }
    return false;
}

static sweep_array find_sweeps(job *work, const opening *hole)
{
    sweep_array sweeps = {0};
    for (opening looser = *hole; !sweeps.count && looser.tolerance <= hole->reach && looser.tolerance > 0;
         looser.tolerance *= TOLERANCE_GROWTH) {
        sweep_across_mirror(work, &looser, &sweeps);
        sweep_onto_planes(work, &looser, &sweeps);
    }
    return sweeps;
}

static void propose(job *work, proposal_array *proposals, cap_array caps)
{
    if (caps.count)
        PUSH(work->scratch, *proposals, caps);
}

static proposal_array propose_bent_caps(job *work, const opening *hole)
{
    proposal_array proposals = {0};
    planar_caps planar = cap_planar_runs(work, hole);
    bool is_notch = planar.caps.count && planar.extensions == planar.caps.count;
    /* Planes that go on from the faces at the ends of a missing fillet would make it a chamfer. */
    bool is_smooth = !is_notch && (planar.curved_extensions || hole->covering < SKIN_COVERING);
    sweep_array sweeps = is_smooth ? (sweep_array){0} : find_sweeps(work, hole);
    bool planes_lead = !planar.has_guess && !planar.has_slot && !(is_smooth && planar.has_curve) &&
                       !(sweeps.count && has_leaning_deck(&planar, sweeps.items->beam));
    if (is_notch || planes_lead)
        propose(work, &proposals, planar.caps);
    for (uint32_t i = 0; i < sweeps.count; i++)
        propose(work, &proposals, sweeps.items[i].caps);
    bool patch_leads = is_smooth || (planar.has_slot && hole->covering < OUTLINE_COVERING);
    if (patch_leads)
        propose(work, &proposals, cap_with_patch(work, hole));
    if (!is_notch && !planes_lead)
        propose(work, &proposals, planar.caps);
    if (!patch_leads && hole->covering < OUTLINE_COVERING)
        propose(work, &proposals, cap_with_patch(work, hole));
    return proposals;
}

proposal_array propose_caps(job *work, const opening *hole)
{
    proposal_array proposals = {0};
    if (!(hole->area > 0 && isfinite(hole->length + hole->area)) || opening_is_outline(hole))
        return proposals;
    if (!opening_is_flat(hole))
        return propose_bent_caps(work, hole);
    loose_loop boundary = {0};
    cap_array caps = {0};
    add_rim_to_loop(work->scratch, hole, 0, hole->length, &boundary);
    add_flat_cap(work, &caps, hole->centre, hole->normal, boundary);
    propose(work, &proposals, caps);
    return proposals;
}
