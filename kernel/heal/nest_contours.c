/* Outer and inner are settled by nesting, whatever the input said: a contour inside an outer one is a hole,
 * and any other begins a face of its own. */
#include "kernel/heal/contour.h"
#include "kernel/math/tolerances.h"

typedef struct ranked {
    contour contour;
    uint32_t given;   /* its place in the input */
    uint32_t outline; /* that it belongs to */
    bool is_hole;
} ranked;

static int compare_by_area(const void *first, const void *second)
{
    const ranked *a = first, *b = second;
    int order = COMPARE(fabs(b->contour.area), fabs(a->contour.area));
    return order ? order : COMPARE(a->given, b->given);
}

static vec2 centre_of(const contour *boundary)
{
    return v2_lerp(boundary->box.low, boundary->box.high, 0.5);
}

/* The smallest of the larger contours that holds contour `index`. */
static const ranked *find_parent(const surface *support, const ranked *sorted, uint32_t larger,
                                 uint32_t index)
{
    for (uint32_t i = larger; i-- > 0;)
        if (contour_contains(support, &sorted[i].contour, &sorted[index].contour))
            return &sorted[i];
    return NULL;
}

void nest_contours(face_builder *builder, contour_array contours, outline_array *outlines)
{
    arena *scratch = builder->work->scratch;
    ranked *sorted = NEW_ARRAY(scratch, ranked, contours.count);
    for (uint32_t i = 0; i < contours.count; i++)
        sorted[i] = (ranked){contours.items[i], i, NONE, false};
    sort_items(sorted, contours.count, sizeof *sorted, compare_by_area);

    for (uint32_t i = 0, larger = 0; i < contours.count; i++) {
        contour *boundary = &sorted[i].contour;
        /* Equal holes, however many, need no test against each other. */
        while (larger < i &&
               fabs(sorted[larger].contour.area) > (1 + COINCIDENT_SHARE) * fabs(boundary->area))
            larger++;
        const ranked *parent = find_parent(builder->support, sorted, larger, i);
        vec2 shift =
            v2_sub(surface_unwrap(builder->support, centre_of(boundary), centre_of(&sorted[0].contour)),
                   centre_of(boundary));
        if (!parent && (shift.u != 0 || shift.v != 0)) {
            contour_shift(boundary, shift);
            parent = find_parent(builder->support, sorted, larger, i);
        }
        sorted[i].is_hole = parent && !parent->is_hole;
        sorted[i].outline =
            sorted[i].is_hole ? parent->outline : PUSH(scratch, *outlines, (outline){.bounds = box2_empty()});
        if (sorted[i].is_hole && boundary->is_outer && !parent->contour.is_outer)
            builder_note(builder, DEFECT_SWAPPED_LOOPS, boundary->pieces.items->trim.samples->point,
                         pieces_size(boundary->pieces));
        if ((boundary->area < 0) != sorted[i].is_hole)
            contour_reverse(boundary);
        PUSH(scratch, outlines->items[sorted[i].outline].contours, *boundary);
    }
}
