/* Replaces missing faces. Each opening has proposals for its caps (fill/caps.h). In each round every opening
 * that is still open tries its next one, and keeps it if it can be built, closes the opening, and neither
 * crosses nor lies on the sheet. */
#include "kernel/heal/fill/caps.h"
#include "kernel/heal/fill/crossing_caps.h"
#include "kernel/topology/append.h"
#include "kernel/topology/shells.h"

static const char IS_OUTLINE[] = "it is the outline of a nearly flat sheet, which a cap would only cover",
                  FITS_NOTHING[] = "no plane or smooth patch comes within the tolerance of its edges",
                  IS_TANGLED[] = "the boundary of its cap would cross itself or leave the cap's surface",
                  STAYS_OPEN[] = "its cap could not be sewn to its edges",
                  COLLIDES[] = "its cap would cross or lie on the faces round it";

typedef enum fill_state { FILL_OPEN, FILL_ON_TRIAL, FILL_DONE, FILL_SHARED } fill_state;

typedef struct fill {
    const opening *hole;
    uint32_t neighbour; /* a face on the rim */
    proposal_array proposals;
    uint32_t tried;
    fill_state state; /* shared: it is an inner loop of another's cap */
    const char *obstacle;
    body caps;
} fill;

typedef struct filler {
    repairer *repair;
    const body *solid;
    ARRAY(fill) fills;
    body filled;
    index_array labels; /* by face of `filled`: 1 + the fill whose cap is on trial, or 0 */
} filler;

/* By the winding number of the outer rim. */
static bool lies_within(const opening *inner, const opening *outer)
{
    vec3 point = inner->samples.items->point;
    if (inner->area >= outer->area ||
        opening_height(inner, 0, inner->samples.count, outer->centre, outer->normal) >
            greater(inner->tolerance, outer->tolerance))
        return false;
    double angle = 0;
    for (uint32_t i = 0; i < outer->samples.count; i++) {
        vec3 from = v3_sub(opening_sample_at(outer, i)->point, point),
             to = v3_sub(opening_sample_at(outer, i + 1)->point, point);
        angle += atan2(v3_dot(v3_cross(from, to), outer->normal), v3_dot(from, to));
    }
    return angle > PI;
}

static int compare_areas(const void *first, const void *second)
{
    const fill *a = first, *b = second;
    return a->hole->area != b->hole->area ? COMPARE(b->hole->area, a->hole->area) : COMPARE(a->hole, b->hole);
}

/* A missing flat face gets its own holes back. The fills are sorted, so an outer one comes first. */
static void nest_flat_openings(filler *f)
{
    arena *scratch = f->repair->work->scratch;
    for (fill *outer = f->fills.items, *end = outer + f->fills.count; outer < end; outer++) {
        if (outer->state == FILL_SHARED || !outer->proposals.count || !opening_is_flat(outer->hole))
            continue;
        box3 box = box3_grown(outer->hole->box, outer->hole->reach);
        for (fill *inner = outer + 1; inner < end; inner++) {
            if (inner->state == FILL_SHARED || !box3_overlap(box, inner->hole->box) ||
                !lies_within(inner->hole, outer->hole))
                continue;
            loose_loop boundary = {0};
            add_rim_to_loop(scratch, inner->hole, 0, inner->hole->length, &boundary);
            PUSH(scratch, outer->proposals.items->items->loops, boundary);
            inner->state = FILL_SHARED;
        }
    }
}

static void list_fills(filler *f)
{
    job *work = f->repair->work;
    disjoint_sets sheets = body_sheets(work, f->solid);
    opening_array holes = find_openings(f->repair, f->solid, &sheets);
    for (const opening *hole = holes.items; hole < holes.items + holes.count; hole++)
        PUSH(work->scratch, f->fills,
             (fill){.hole = hole,
                    .neighbour = coedge_face(f->solid, hole->sides.items->coedge),
                    .proposals = propose_caps(work, hole)});
    SORT(f->fills, compare_areas);
    nest_flat_openings(f);
}

static void reject(fill *this_fill, const char *obstacle)
{
    this_fill->state = FILL_OPEN;
    this_fill->obstacle = this_fill->obstacle ? this_fill->obstacle : obstacle;
}

/* The new faces look like their neighbour, and have no entity of their own. */
static bool build_caps(job *work, const face *neighbour, cap_array caps, fill *this_fill)
{
    attributes *origin = neighbour->attributes ? COPY_ARRAY(work->keep, attributes, neighbour->attributes, 1)
                                               : NEW(work->keep, attributes);
    origin->source = NOWHERE;
    origin->name = origin->label = NULL;
    finding_array repairs = {0};
    this_fill->caps = (body){0};
    loose_body faces = {.result = &this_fill->caps, .repairs = &repairs, .is_quiet = true};
    for (loose_face *cap = caps.items; cap < caps.items + caps.count; cap++) {
        cap->group = neighbour->group;
        cap->attributes = origin;
        PUSH(work->scratch, faces.faces, *cap);
    }
    bool is_sound = build_faces(work, &faces, 1) == 0 && this_fill->caps.faces.count >= caps.count;
    for (uint32_t i = 0; i < repairs.count; i++)
        is_sound &= repairs.items[i].defect != DEFECT_CROSSING_LOOP &&
                    repairs.items[i].defect != DEFECT_LOOP_GAP && repairs.items[i].defect != DEFECT_SPIKE;
    for (uint32_t i = 0; i < this_fill->caps.coedges.count; i++)
        is_sound &= this_fill->caps.coedges.items[i].trim.deviation <= this_fill->hole->reach;
    return is_sound;
}

static void begin_trial(const filler *f, fill *this_fill)
{
    while (this_fill->state == FILL_OPEN && this_fill->tried < this_fill->proposals.count) {
        this_fill->state = FILL_ON_TRIAL;
        if (!build_caps(f->repair->work, &f->solid->faces.items[this_fill->neighbour],
                        this_fill->proposals.items[this_fill->tried++], this_fill))
            reject(this_fill, IS_TANGLED);
    }
}

/* Makes `filled` of the body and every cap that is kept or on trial. */
static void sew_caps_in(filler *f)
{
    job *work = f->repair->work;
    transform identity = transform_identity();
    repairer local = *f->repair;
    double gap = 0;
    body caps = {0};
    f->labels.count = 0;
    while (f->labels.count < f->solid->faces.count)
        PUSH(work->scratch, f->labels, 0);
    for (uint32_t i = 0; i < f->fills.count; i++) {
        const fill *this_fill = &f->fills.items[i];
        if (this_fill->state != FILL_ON_TRIAL && this_fill->state != FILL_DONE)
            continue;
        body_append(work, &caps, &this_fill->caps, &identity);
        for (uint32_t k = 0; k < this_fill->caps.faces.count; k++)
            PUSH(work->scratch, f->labels, this_fill->state == FILL_ON_TRIAL ? i + 1 : 0);
        gap = greater(gap, this_fill->hole->tolerance);
        local.size = lesser(local.size, this_fill->hole->sheet_size);
    }
    f->filled = *f->solid;
    if (!caps.faces.count)
        return;
    body bare = *f->solid;
    body_forget_regions(work->scratch, &bare);
    f->filled = (body){0};
    body_append(work, &f->filled, &bare, &identity);
    body_append(work, &f->filled, &caps, &identity);
    sew_quietly(&local, &f->filled, gap);
    assert(f->filled.faces.count == f->labels.count);
}

/* Only the sheet that a cap closes can stand in its way: a mast may pass through a deck, and a dome may stand
 * on the ground. */
static bool *find_colliding_fills(const filler *f)
{
    job *work = f->repair->work;
    uint32_t count = f->filled.faces.count;
    disjoint_sets sheets = body_sheets(work, &f->filled);
    index_array *members = NEW_ZEROED(work->scratch, index_array, count);
    bool *has_trial = NEW_ZEROED(work->scratch, bool, count),
         *collides = NEW_ZEROED(work->scratch, bool, f->fills.count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t sheet = sets_find(&sheets, i), label = f->labels.items[i];
        if (label && f->fills.items[label - 1].state != FILL_ON_TRIAL)
            continue;
        PUSH(work->scratch, members[sheet], i);
        has_trial[sheet] |= label != 0;
    }
    for (uint32_t i = 0; i < count; i++)
        if (has_trial[i])
            find_crossing_caps(work, &f->filled, members[i], f->labels.items, collides);
    return collides;
}

/* Gives whether all passed. */
static bool judge_trials(filler *f)
{
    bool all_pass = true;
    for (uint32_t i = 0; i < f->filled.coedges.count; i++) {
        uint32_t label = f->labels.items[coedge_face(&f->filled, i)];
        if (label && edge_is_free(&f->filled, f->filled.coedges.items[i].edge)) {
            reject(&f->fills.items[label - 1], STAYS_OPEN);
            all_pass = false;
        }
    }
    const bool *collides = find_colliding_fills(f);
    for (uint32_t i = 0; i < f->fills.count; i++) {
        if (collides[i])
            reject(&f->fills.items[i], COLLIDES);
        else if (f->fills.items[i].state == FILL_ON_TRIAL)
            f->fills.items[i].state = FILL_DONE;
        all_pass &= !collides[i];
    }
    return all_pass;
}

static void report_fill(const filler *f, const fill *this_fill)
{
    const opening *hole = this_fill->hole;
    if (this_fill->state == FILL_DONE) {
        note_repair(f->repair, f->solid, DEFECT_HOLE, FACES(this_fill->neighbour, NONE), hole->centre,
                    hole->length, 0);
        f->repair->counts.filled_holes++;
    } else if (this_fill->state == FILL_OPEN) {
        vec3 point = hole->samples.items->point;
        job_report(f->repair->work, IK_SEVERITY_WARNING, "hole-not-filled",
                   face_source(f->solid, this_fill->neighbour),
                   "the opening that passes (%.6g, %.6g, %.6g), %.4g mm round, stays open: %s", point.x,
                   point.y, point.z, hole->length,
                   this_fill->obstacle        ? this_fill->obstacle
                   : opening_is_outline(hole) ? IS_OUTLINE
                                              : FITS_NOTHING);
    }
}

bool replace_missing_faces(repairer *r, body *solid)
{
    if (!body_free_edge_count(solid))
        return false;
    filler f = {.repair = r, .solid = solid};
    list_fills(&f);
    do {
        for (uint32_t i = 0; i < f.fills.count; i++)
            begin_trial(&f, &f.fills.items[i]);
        sew_caps_in(&f);
    } while (!judge_trials(&f));
    for (uint32_t i = 0; i < f.fills.count; i++)
        report_fill(&f, &f.fills.items[i]);
    bool has_caps = f.filled.faces.count > solid->faces.count;
    *solid = f.filled;
    return has_caps;
}
