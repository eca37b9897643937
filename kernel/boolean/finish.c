/* What a result goes through before it is given out. */
#include <stdio.h>

#include "kernel/boolean/boolean.h"
#include "kernel/tessellate/regions.h"

static flaw flaw_at_face(const body *solid, uint32_t index, const char *what)
{
    const trim *path =
        &solid->coedges.items[solid->loops.items[solid->faces.items[index].first_loop].coedge].trim;
    return (flaw){what, {face_source(solid, index), NOWHERE}, path->samples[0].point};
}

static body with_true_regions(job *work, const body *given)
{
    body bare = *given;
    bare.regions.count = bare.shells.count = 0;
    body_mesh mesh = {.body = &bare, .scale = 1};
    mesh_bodies(work, &mesh, 1, &(ik_tessellate_options){.size = sizeof(ik_tessellate_options)});
    return find_regions(work, &mesh);
}

/* Regions take what the provisional ones say of them, since a wall may have solid on both sides. */
static void fill_regions(body *solid, const body *provisional, flaw *found)
{
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < 2 * solid->faces.count; i++) {
            face *own = &solid->faces.items[i / 2];
            uint32_t index = solid->shells.items[own->shells[i % 2]].region;
            bool is_solid = is_solid_side(provisional, &provisional->faces.items[i / 2], (int)(i % 2));
            own->reversed = provisional->faces.items[i / 2].reversed;
            if (pass == 0 && index != 0)
                solid->regions.items[index].is_solid = is_solid;
            if (pass == 1 && solid->regions.items[index].is_solid != is_solid && !found->what)
                *found = flaw_at_face(solid, i / 2,
                                      "a shell is inside out, or lies in no region that it could bound");
        }
    }
}

body finish_body(job *work, const body *provisional, bool rejoins, flaw *found)
{
    (void)rejoins;
    if (!provisional->faces.count)
        return *provisional;
    body result = with_true_regions(work, provisional);
    fill_regions(&result, provisional, found);
    return result;
}

void describe_flaw(const flaw *found, char text[FLAW_TEXT_BYTES])
{
    char faces[FLAW_TEXT_BYTES / 4] = "";
    int32_t first = found->faces[0].entity, second = found->faces[1].entity;
    if (first && second && first != second)
        snprintf(faces, sizeof faces, " between the faces DE %d and DE %d", first, second);
    else if (first || second)
        snprintf(faces, sizeof faces, " at the face DE %d", first ? first : second);
    snprintf(text, FLAW_TEXT_BYTES, "the exact result is not sound: %s%s, near (%.6g, %.6g, %.6g)",
             found->what, faces, found->point.x, found->point.y, found->point.z);
}
