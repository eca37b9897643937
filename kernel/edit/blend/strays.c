/* A cutter that is wider than a wall reaches across the gap behind it, and one that is wider than a groove
 * reaches through its side. What it would take or fill there is a stray: a lump of the change that has none
 * of the ribbon's edges on it. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/blend/cutter.h"
#include "kernel/query/figure.h"
#include "kernel/topology/lumps.h"

static bool touches_edges(const blender *b, const ribbon *band, const figure *shape)
{
    const guide *path = &band->guide;
    for (const stretch *part = band->stretches.items; part < band->stretches.items + band->stretches.count;
         part++) {
        double low = part->sections.items->place, high = LAST(part->sections).place;
        if (!path->is_closed) {
            low = greater(low, 0);
            high = lesser(high, path->length);
        }
        guide_spot at = guide_at(path, lerp(low, high, TESTED_FRACTION));
        if (low < high && figure_face_at(shape, at.point, 2 * (b->near + at.gap), &(spot){0}) != NONE)
            return true;
    }
    return false;
}

static void choose_lump(arena *memory, const lump *piece, choice *chosen)
{
    index_array uses = lump_uses(memory, piece);
    for (const uint32_t *use = uses.items; use < uses.items + uses.count; use++)
        PUSH(memory, chosen->faces, (chosen_face){*use / 2, {*use % 2, !(*use % 2)}, false});
}

static choice choose_strays(blender *b, const ribbon *band, const body *change, flaw *found)
{
    arena *scratch = b->work->scratch;
    lump_array lumps = body_lumps(scratch, change);
    choice strays = {0};
    for (uint32_t i = 0; i < lumps.count && lumps.count > 1 && !found->what; i++) {
        choice one = {0};
        choose_lump(scratch, &lumps.items[i], &one);
        body alone = assemble(b->work, change, &one, found);
        if (!found->what && !touches_edges(b, band, (figure[]){figure_make(b->work, &alone)}))
            choose_lump(scratch, &lumps.items[i], &strays);
    }
    return strays;
}

bool spare_strays(blender *b, const ribbon *band, body *piece)
{
    flaw found = {0};
    body solid = without_marks(b->work, b->choice->source);
    body change = combine_bodies(b->work, band->sense < 0 ? IK_BOOLEAN_INTERSECT : IK_BOOLEAN_SUBTRACT, piece,
                                 &solid, b->near, &found);
    change = finish_body(b->work, &change, false, &found);
    if (found.what)
        return false;
    change = without_marks(b->work, &change);
    choice strays = choose_strays(b, band, &change, &found);
    if (found.what || !strays.faces.count)
        return !found.what;
    body spared = assemble(b->work, &change, &strays, &found);
    if (!found.what)
        *piece = combine_bodies(b->work, IK_BOOLEAN_SUBTRACT, piece, &spared, b->near, &found);
    return !found.what;
}
