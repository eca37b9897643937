/* From the provisional result of a boolean to a body with true regions, which must agree with what the
 * provisional ones say is solid. */
#include <stdio.h>

#include "kernel/boolean/boolean.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/append.h"

static void fill_regions(body *solid, const body *provisional, flaw *found)
{
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < 2 * solid->faces.count; i++) {
            const face *this_face = &solid->faces.items[i / 2];
            uint32_t index = solid->shells.items[this_face->shells[i % 2]].region;
            bool is_solid = is_solid_side(provisional, &provisional->faces.items[i / 2], (int)(i % 2));
            if (pass == 0 && index != 0)
                solid->regions.items[index].is_solid = is_solid;
            if (pass == 1 && solid->regions.items[index].is_solid != is_solid && !found->what)
                *found = (flaw){"a shell is inside out, or lies in a region that it cannot bound",
                                {face_source(solid, i / 2), NOWHERE},
                                solid->coedges.items[solid->loops.items[this_face->first_loop].coedge]
                                    .trim.samples[0]
                                    .point};
        }
    }
}

static body with_regions(job *work, const body *provisional, flaw *found)
{
    if (!provisional->faces.count || found->what)
        return *provisional;
    body result = body_with_imprinted_regions(work, provisional);
    fill_regions(&result, provisional, found);
    return result;
}

body finish_body(job *work, const body *provisional, bool rejoins, flaw *found)
{
    body joined;
    if (rejoins && !found->what && rejoin_faces(work, provisional, &joined)) {
        flaw seen = {0};
        joined = with_regions(work, &joined, &seen);
        if (!seen.what)
            return joined;
    }
    return with_regions(work, provisional, found);
}

body keep_result(job *work, const body *finished)
{
    body kept = body_copy(work, finished);
    for (uint32_t i = 0; i < kept.faces.count; i++)
        kept.faces.items[i].group = 0;
    return kept;
}

void describe_flaw_place(const flaw *found, char *text, size_t room)
{
    char faces[FLAW_TEXT_BYTES / 4] = "";
    int32_t first = found->faces[0].entity, second = found->faces[1].entity;
    if (first && second && first != second)
        snprintf(faces, sizeof faces, " between the faces DE %d and DE %d", first, second);
    else if (first || second)
        snprintf(faces, sizeof faces, " at the face DE %d", first ? first : second);
    snprintf(text, room, "%s%s, near (%.6g, %.6g, %.6g)", found->what, faces, found->point.x, found->point.y,
             found->point.z);
}

void describe_flaw(const flaw *found, char text[FLAW_TEXT_BYTES])
{
    size_t length = (size_t)snprintf(text, FLAW_TEXT_BYTES, "the exact result is not sound: ");
    describe_flaw_place(found, text + length, FLAW_TEXT_BYTES - length);
}

void require_sound(job *work, const flaw *found)
{
    char text[FLAW_TEXT_BYTES];
    if (!found->what)
        return;
    describe_flaw(found, text);
    job_fail(work, IK_ERROR_GEOMETRY, "boolean-failed", found->faces[0], "%s; " MESH_ADVICE, text);
}
