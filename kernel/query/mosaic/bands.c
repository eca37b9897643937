#include "kernel/query/mosaic/bands.h"

#include "kernel/math/tolerances.h"

enum { SIDES_IN_STRETCH = 2, SIDES_IN_BAND = 4, MOST_BANDS = 256, PERIOD_SHIFTS = 5 };

static uint32_t band_at(const banded_outline *outline, double v)
{
    return (uint32_t)clamp((v - outline->low) * outline->bands_per_unit, 0, outline->count - 1);
}

/* Only the last stretch of a rim has a gap to the next. Its bounds reach across that. */
static rim stretch_of(const rim *whole, uint32_t first)
{
    rim part = *whole;
    bool is_last = first + SIDES_IN_STRETCH + 1 >= whole->trim.count;
    part.trim.samples += first;
    part.trim.count = is_last ? whole->trim.count - first : SIDES_IN_STRETCH + 1;
    part.next_start = is_last ? whole->next_start : trim_end(&part.trim, 1)->uv;
    box2 bounds = box2_with(box2_empty(), part.next_start);
    for (uint32_t i = 0; i < part.trim.count; i++)
        bounds = box2_with(bounds, part.trim.samples[i].uv);
    part.bounds = (box2){v2_sub(bounds.low, part.bulge), v2_add(bounds.high, part.bulge)};
    return part;
}

banded_outline outline_in_bands(arena *memory, const face_region *region)
{
    const rim *rims = region->rims.items;
    uint32_t sides = 0;
    for (uint32_t i = 0; i < region->rims.count; i++)
        sides += rims[i].trim.count - 1;
    uint32_t count = (uint32_t)clamp((double)sides / SIDES_IN_BAND, 1, MOST_BANDS);
    banded_outline outline = {region, NEW_ZEROED(memory, rim_array, count), count, region->patch.bounds.low.v,
                              count / box2_extent(region->patch.bounds, 1)};
    for (uint32_t i = 0; i < region->rims.count; i++) {
        for (uint32_t first = 0; first + 1 < rims[i].trim.count; first += SIDES_IN_STRETCH) {
            rim part = stretch_of(&rims[i], first);
            for (uint32_t k = band_at(&outline, part.bounds.low.v);
                 k <= band_at(&outline, part.bounds.high.v); k++)
                PUSH(memory, outline.bands[k], part);
        }
    }
    return outline;
}

/* None at all, and then a period each way. A seam need not be straight, so an outline may span more than one.
 */
static bool period_shift(const element *patch, int number, vec2 *shift)
{
    *shift = v2(0, 0);
    if (number == 0)
        return true;
    int axis = (number - 1) / 2;
    shift->at[axis] = (number % 2 ? 1 : -1) * patch->surface->period.at[axis];
    return patch->wraps[axis];
}

bool outline_contains(const banded_outline *outline, vec2 uv)
{
    const element *patch = &outline->region->patch;
    vec2 shift;
    uv = region_unwrap(outline->region, uv);
    for (int i = 0; i < PERIOD_SHIFTS; i++)
        if (period_shift(patch, i, &shift) &&
            rims_contain(patch->surface, &outline->bands[band_at(outline, uv.v + shift.v)],
                         v2_add(uv, shift)))
            return true;
    return false;
}

static bool bands_reach(const banded_outline *outline, vec2 low, vec2 high)
{
    for (uint32_t k = band_at(outline, low.v); k <= band_at(outline, high.v); k++) {
        for (uint32_t i = 0; i < outline->bands[k].count; i++) {
            const box2 *side = &outline->bands[k].items[i].bounds;
            if (side->low.u <= high.u && low.u <= side->high.u && side->low.v <= high.v &&
                low.v <= side->high.v)
                return true;
        }
    }
    return false;
}

bool outline_may_cross(const banded_outline *outline, box2 bounds)
{
    vec2 shift, margin = v2(NEARLY_COINCIDENT_FRACTION * box2_extent(bounds, 0),
                            NEARLY_COINCIDENT_FRACTION * box2_extent(bounds, 1));
    for (int i = 0; i < PERIOD_SHIFTS; i++)
        if (period_shift(&outline->region->patch, i, &shift) &&
            bands_reach(outline, v2_add(v2_sub(bounds.low, margin), shift),
                        v2_add(v2_add(bounds.high, margin), shift)))
            return true;
    return false;
}
