#include <stdio.h>
#include <stdlib.h>

#include "kernel/edit/blend/warnings.h"
#include "kernel/edit/check.h"
#include "kernel/query/convexity.h"

enum { MOST_NAMED_PLACES = 5, SAME_PLACE_SIZES = 3, WHAT_TEXT_BYTES = 96 };

static int compare_blemishes(const void *first, const void *second)
{
    const blemish *a = first, *b = second;
    if (a->angle != b->angle || a->gap != b->gap)
        return a->angle != b->angle ? COMPARE(b->angle, a->angle) : COMPARE(b->gap, a->gap);
    int axis = a->point.x != b->point.x ? 0 : a->point.y != b->point.y ? 1 : 2;
    return COMPARE(a->point.at[axis], b->point.at[axis]);
}

static bool is_near_any(blemish_array places, vec3 point, double reach)
{
    for (uint32_t i = 0; i < places.count; i++)
        if (v3_distance(places.items[i].point, point) < reach)
            return true;
    return false;
}

static void report_places(const part_edit *site, const char *code, blemish_array places)
{
    for (uint32_t i = 0; i < places.count && i < MOST_NAMED_PLACES; i++) {
        const blemish *at = &places.items[i];
        char what[WHAT_TEXT_BYTES], where[PLACE_TEXT_BYTES];
        if (at->angle > 0)
            (void)snprintf(what, sizeof what, "the blend misses being tangent by %.1f degrees",
                           at->angle / DEGREE);
        else
            (void)snprintf(what, sizeof what, "the patch of a corner lies %.2g mm off its edge",
                           at->gap * site->scale);
        describe_edit_flaw(site, &(flaw){what, .point = at->point}, where);
        if (i + 1 == MOST_NAMED_PLACES && places.count > MOST_NAMED_PLACES)
            job_report(site->work, IK_SEVERITY_WARNING, code, NOWHERE, "%s, and by less at %u more", where,
                       places.count - MOST_NAMED_PLACES);
        else
            job_report(site->work, IK_SEVERITY_WARNING, code, NOWHERE, "%s", where);
    }
}

void report_blemishes(const part_edit *site, blemish_array blemishes, double size)
{
    blemish_array kinks = {0}, gaps = {0};
    SORT(blemishes, compare_blemishes);
    for (const blemish *at = blemishes.items; at < blemishes.items + blemishes.count; at++) {
        blemish_array *places = at->angle > 0 ? &kinks : &gaps;
        if (!is_near_any(*places, at->point, SAME_PLACE_SIZES * size))
            PUSH(site->work->scratch, *places, *at);
    }
    report_places(site, "blend-not-tangent", kinks);
    report_places(site, "patch-off-edge", gaps);
}

/* A face that was joined to another lives on as one of its sources. */
static void mark_ids(const part_edit *site, identity subject, bool *remains)
{
    ancestor_array sources = {0};
    remains[subject.id] = true;
    identity_list_sources(site->work->scratch, subject, &sources);
    for (const ancestor *source = sources.items; source < sources.items + sources.count; source++)
        if (source->kind == OF_FACE && !source->operand && source->id <= site->model->last_ids[OF_FACE])
            remains[source->id] = true;
}

/* The blended edge of a face that is nearest to a point, or NONE. */
static uint32_t nearest_blended_edge(const body *solid, const bool *is_blended, uint32_t face_index,
                                     vec3 point)
{
    uint32_t nearest = NONE;
    double least = INFINITY;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        double distance = is_blended[half_edge(solid, use)]
                              ? trim_nearest(&solid->coedges.items[use].trim, point).distance
                              : INFINITY;
        nearest = distance < least ? half_edge(solid, use) : nearest;
        least = lesser(distance, least);
    }
    return nearest;
}

/* Whether a face is the wall of a pit that a valley's blend has filled, or of a boss that a ridge's has cut
 * away. Such a wall stands on an inner loop of a blended face, and turns away from the blend. */
static const char *lost_feature_at(const body *solid, const bool *is_blended, uint32_t half)
{
    uint32_t mate = half_mate(solid, half);
    if (mate == half || is_blended[half_edge(solid, half)] ||
        solid->loops.items[solid->coedges.items[mate].loop].is_outer)
        return NULL;
    uint32_t blended = nearest_blended_edge(solid, is_blended, coedge_face(solid, mate),
                                            solid->coedges.items[half].trim.samples->point);
    double angle = edge_convexity(solid, half_edge(solid, half)).sharpest;
    if (blended == NONE || fabs(angle) < CREASE_ANGLE || angle * edge_convexity(solid, blended).sharpest > 0)
        return NULL;
    return angle > 0 ? "a pit under a blend is filled" : "a boss that stood on a blend is cut away";
}

static void report_lost_features(const part_edit *site, index_array edges, const bool *remains)
{
    const body *solid = site->body;
    bool *is_blended = NEW_ZEROED(site->work->scratch, bool, solid->edges.count),
         *is_told = NEW_ZEROED(site->work->scratch, bool, solid->loops.count);
    for (uint32_t i = 0; i < edges.count; i++)
        is_blended[edges.items[i]] = true;
    for (uint32_t half = 0; half < solid->coedges.count; half++) {
        uint32_t index = coedge_face(solid, half), rim = solid->coedges.items[half_mate(solid, half)].loop;
        const char *what = remains[solid->faces.items[index].identity.id] || is_told[rim]
                               ? NULL
                               : lost_feature_at(solid, is_blended, half);
        if (!what)
            continue;
        char where[PLACE_TEXT_BYTES];
        describe_edit_flaw(site, (flaw[]){flaw_at_face(solid, index, what)}, where);
        job_report(site->work, IK_SEVERITY_WARNING, "feature-lost", NOWHERE, "%s", where);
        is_told[rim] = true;
    }
}

void report_consumed_faces(const part_edit *site, index_array edges, const body *result)
{
    uint32_t count = 0, first = NONE;
    bool *remains = NEW_ZEROED(site->work->scratch, bool, (size_t)site->model->last_ids[OF_FACE] + 1);
    for (uint32_t i = 0; i < result->faces.count; i++)
        mark_ids(site, result->faces.items[i].identity, remains);
    for (uint32_t i = 0; i < site->body->faces.count; i++)
        if (!remains[site->body->faces.items[i].identity.id] && !count++)
            first = i;
    if (!count)
        return;
    char what[WHAT_TEXT_BYTES], where[PLACE_TEXT_BYTES];
    (void)snprintf(what, sizeof what,
                   count == 1 ? "%u face lay wholly within the blends and is gone"
                              : "%u faces lay wholly within the blends and are gone, the first",
                   count);
    flaw found = flaw_at_face(site->body, first, what);
    describe_edit_flaw(site, &found, where);
    job_report(site->work, IK_SEVERITY_WARNING, "faces-consumed", NOWHERE, "%s", where);
    report_lost_features(site, edges, remains);
}
