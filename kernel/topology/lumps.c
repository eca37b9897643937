#include "kernel/topology/lumps.h"

typedef struct sorter {
    arena *memory;
    lump_array lumps;
    /* Each holds 1 + an index, or 0. */
    uint32_t *lump_of_region, *sheet_of_shell, *place_of_shell;
} sorter;

static lump *lump_at(sorter *s, uint32_t *slot, bool is_solid)
{
    if (!*slot) {
        *slot = 1 + PUSH(s->memory, s->lumps, (lump){.is_solid = is_solid});
        PUSH(s->memory, LAST(s->lumps).shells, (index_array){0});
    }
    return &s->lumps.items[*slot - 1];
}

static void add_to_solid(sorter *s, const body *solid, uint32_t inner_shell, uint32_t outward_use)
{
    const shell *wall = &solid->shells.items[inner_shell];
    lump *piece = lump_at(s, &s->lump_of_region[wall->region], true);
    uint32_t *slot = &s->place_of_shell[inner_shell];
    if (!*slot)
        *slot = 1 + (wall->is_outer ? 0 : PUSH(s->memory, piece->shells, (index_array){0}));
    PUSH(s->memory, piece->shells.items[*slot - 1], outward_use);
}

lump_array body_lumps(arena *memory, const body *solid)
{
    sorter s = {.memory = memory,
                .lump_of_region = NEW_ZEROED(memory, uint32_t, solid->regions.count),
                .sheet_of_shell = NEW_ZEROED(memory, uint32_t, solid->shells.count),
                .place_of_shell = NEW_ZEROED(memory, uint32_t, solid->shells.count)};
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        const face *f = &solid->faces.items[i];
        uint32_t regions[2] = {solid->shells.items[f->shells[0]].region,
                               solid->shells.items[f->shells[1]].region};
        bool bounds_solid = false;
        for (uint32_t side = 0; side < 2 && regions[0] != regions[1]; side++) {
            if (solid->regions.items[regions[side]].is_solid) {
                add_to_solid(&s, solid, f->shells[side], 2 * i + !side);
                bounds_solid = true;
            }
        }
        if (!bounds_solid) {
            lump *sheet = lump_at(&s, &s.sheet_of_shell[f->shells[f->reversed]], false);
            PUSH(memory, sheet->shells.items[0], 2 * i + f->reversed);
        }
    }
    return s.lumps;
}

index_array lump_uses(arena *memory, const lump *piece)
{
    index_array uses = piece->shells.items[0];
    uses.capacity = uses.count;
    for (uint32_t i = 1; i < piece->shells.count; i++)
        for (uint32_t k = 0; k < piece->shells.items[i].count; k++)
            PUSH(memory, uses, piece->shells.items[i].items[k]);
    return uses;
}
