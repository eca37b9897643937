/* Runs one step on one body, and keeps its result only if it does no harm. */
#include "kernel/heal/pipeline/pipeline.h"
#include "kernel/math/tolerances.h"

enum { SEWING_ATTEMPTS = 3 };

/* Of what stays open: sewing is tried again only if this much has another free edge beside it. */
#define CRACKED_FRACTION 0.9
/* Of the default reach. */
#define WIDEST_RETRY 3

/* Multiples of the piece's size, which sets the rounds, and of its reach. */
static const struct {
    double size, reach;
    bool splits_last;
} SEWING_RETRIES[] = {{1, 1, true}, {2, 1, false}, {1, WIDEST_RETRY, false}};

uint32_t count_closed_sheets(job *work, const body *solid)
{
    const uint32_t *roots = body_closed_sheets(work, solid);
    uint32_t closed = 0;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        closed += roots[i] == i;
    return closed;
}

static const char *find_harm(const step_rule *rule, const repairer *r, const body *before, const body *after)
{
    if (!(r->counts.farthest_move <= r->reach * (1 + ROUNDING_FRACTION)))
        return "it would move something farther than the tolerance allows";
    const char *fault = body_link_fault(r->work, after);
    if (fault)
        return fault;
    if (loses_a_face(r->work->scratch, before, after, r->repairs))
        return "it would lose a face";
    /* Splitting raises the count alone, and moving a vertex the length alone. */
    if (rule->step != IK_STEP_SEW && body_free_edge_count(after) > body_free_edge_count(before) &&
        body_free_length(after) > body_free_length(before) + r->reach)
        return "it would open the body";
    if (rule->step == IK_STEP_SIMPLIFY &&
        count_closed_sheets(r->work, after) != count_closed_sheets(r->work, before))
        return "it would change the number of shells";
    fault = rule->moves_geometry ? body_fault(r->work->scratch, after) : NULL;
    return fault && !body_fault(r->work->scratch, before) ? fault : NULL;
}

/* Sewing goes by thresholds, and a piece's box grows and shrinks as it is turned. So where what stays open is
 * mostly cracks, other rounds are tried, and then a wider reach if gaps nearly that wide were sewn. A try
 * counts only if it closes a sheet. */
static void sew_again(const step_rule *rule, repairer fresh, const body *loose, outcome *result)
{
    double widest = result->repair.counts.widest_gap, open_length = body_free_length(result->body);
    if (open_length == 0 || widest <= COINCIDENT_FRACTION * fresh.size ||
        body_crack_length(fresh.work, result->body, WIDEST_RETRY * fresh.reach) <
            CRACKED_FRACTION * open_length)
        return;
    uint32_t closed = count_closed_sheets(fresh.work, result->body);
    for (size_t i = 0; i < COUNT_OF(SEWING_RETRIES); i++) {
        repairer r = fresh;
        body sewn = *loose;
        if (SEWING_RETRIES[i].reach > 1 &&
            (fresh.is_reach_given || widest * SEWING_RETRIES[i].reach < fresh.reach))
            continue;
        r.size *= SEWING_RETRIES[i].size;
        r.reach *= SEWING_RETRIES[i].reach;
        r.splits_last = SEWING_RETRIES[i].splits_last;
        if (rule->run(&r, &sewn) && count_closed_sheets(r.work, &sewn) > closed &&
            body_free_length(&sewn) < open_length / 2 && !find_harm(rule, &r, loose, &sewn)) {
            result->repair = r;
            *result->body = sewn;
            return;
        }
    }
}

void try_step(const step_rule *rule, repairer fresh, outcome *result)
{
    /* Gaps that meet at a vertex add up, and then narrower sewing may still be allowed. */
    for (int attempt = 0; attempt < (rule->step == IK_STEP_SEW ? SEWING_ATTEMPTS : 1); attempt++) {
        repairer r = fresh;
        body repaired = *result->body;
        if (!rule->run(&r, &repaired))
            return;
        result->harm = find_harm(rule, &r, result->body, &repaired);
        if (!result->harm) {
            result->repair = r;
            result->has_changed = true;
            body loose = *result->body;
            *result->body = repaired;
            if (rule->step == IK_STEP_SEW)
                sew_again(rule, fresh, &loose, result);
            return;
        }
        fresh.tolerance = (fresh.tolerance > 0 ? fresh.tolerance : fresh.reach) / 2;
    }
}
