#include <stdio.h>
#include <stdlib.h>

#include "kernel/edit/blend/warnings.h"
#include "kernel/edit/check.h"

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

void report_consumed_faces(const part_edit *site, const body *result)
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
}
