/* Outer and inner are settled by nesting, whatever the input said: a contour inside an outer one is a hole,
 * and any other begins a face of its own. */
#include "kernel/base/parallel.h"
#include "kernel/faces/contour.h"
#include "kernel/math/box_tree.h"
#include "kernel/math/tolerances.h"

/* From this many on, holes are listed neighbour by neighbour, which keeps the mesher's walks short. */
enum { MANY_CONTOURS = 64 };

typedef struct ranked {
    contour contour;
    uint32_t given;   /* its place in the input */
    uint32_t outline; /* that it belongs to */
    uint32_t larger;  /* how many are larger; equal holes, however many, need no test against each other */
    const struct ranked *parent;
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

/* What brings a contour to the same turn of a closed surface as the largest. */
static vec2 shift_of(const surface *support, const ranked *sorted, uint32_t index)
{
    vec2 centre = centre_of(&sorted[index].contour);
    return v2_sub(surface_unwrap(support, centre, centre_of(&sorted[0].contour)), centre);
}

static box3 lifted_box(box2 box, vec2 shift)
{
    return (box3){v3(box.low.u + shift.u, box.low.v + shift.v, 0),
                  v3(box.high.u + shift.u, box.high.v + shift.v, 0)};
}

/* Item i is contour i where it is, and on a closed surface item count + i is where it may be shifted to. */
static void index_contours(face_builder *builder, const ranked *sorted, uint32_t count, box_tree *tree)
{
    vec2 period = builder->support->period;
    uint32_t items = period.u > 0 || period.v > 0 ? 2 * count : count;
    box3 *boxes = NEW_ARRAY(builder->work->scratch, box3, items);
    for (uint32_t i = 0; i < items; i++)
        boxes[i] = lifted_box(sorted[i < count ? i : i - count].contour.box,
                              i < count ? v2(0, 0) : shift_of(builder->support, sorted, i - count));
    box_tree_remake(builder->work, tree, boxes, items);
}

typedef struct nesting {
    const surface *support;
    ranked *sorted;
    uint32_t count;
    box_tree tree; /* empty where the contours are few */
} nesting;

/* The smallest of the larger contours that holds contour `index`. */
static const ranked *find_parent(const nesting *all, uint32_t index)
{
    uint32_t larger = all->sorted[index].larger;
    const contour *inner = &all->sorted[index].contour;
    for (uint32_t i = larger; !all->tree.count && i-- > 0;)
        if (contour_contains(all->support, &all->sorted[i].contour, inner))
            return &all->sorted[i];
    const ranked *parent = NULL;
    box3 centre = lifted_box((box2){centre_of(inner), centre_of(inner)}, v2(0, 0));
    FOR_EACH_OVERLAP (item, &all->tree, &centre) {
        const ranked *other = &all->sorted[item % all->count];
        if (other < all->sorted + larger && (!parent || other > parent) &&
            contour_contains(all->support, &other->contour, inner))
            parent = other;
    }
    return parent;
}

static void find_parents(job *work, void *data, uint32_t first, uint32_t end)
{
    const nesting *all = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        all->sorted[i].parent = find_parent(all, i);
}

static ranked *rank_contours(job *work, contour_array contours)
{
    ranked *sorted = NEW_ARRAY(work->scratch, ranked, contours.count);
    for (uint32_t i = 0; i < contours.count; i++)
        sorted[i] = (ranked){contours.items[i], i, .outline = NONE};
    job_sort(work, sorted, contours.count, sizeof *sorted, compare_by_area);
    for (uint32_t i = 0, larger = 0; i < contours.count; i++) {
        while (larger < i &&
               fabs(sorted[larger].contour.area) > (1 + COINCIDENT_FRACTION) * fabs(sorted[i].contour.area))
            larger++;
        sorted[i].larger = larger;
    }
    return sorted;
}

/* The first contour of an outline is its outer one. */
static void turn_contours(job *work, void *data, uint32_t first, uint32_t end)
{
    contour *contours = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        if ((contours[i].area < 0) != (i > 0))
            contour_reverse(&contours[i]);
}

void nest_contours(face_builder *builder, contour_array contours, outline_array *outlines)
{
    arena *scratch = builder->work->scratch;
    ranked *sorted = rank_contours(builder->work, contours);
    nesting all = {builder->support, sorted, contours.count, {0}};
    if (contours.count >= MANY_CONTOURS)
        index_contours(builder, sorted, contours.count, &all.tree);
    /* On a closed surface, a parent may have to be shifted first. */
    bool is_closed = builder->support->period.u > 0 || builder->support->period.v > 0;
    if (!is_closed)
        job_for_ranges(builder->work, contours.count, find_parents, &all);

    for (uint32_t i = 0; i < contours.count; i++) {
        contour *boundary = &sorted[i].contour;
        const ranked *parent = is_closed ? find_parent(&all, i) : sorted[i].parent;
        vec2 shift = shift_of(builder->support, sorted, i);
        if (!parent && (shift.u != 0 || shift.v != 0)) {
            contour_shift(boundary, shift);
            parent = find_parent(&all, i);
        }
        sorted[i].is_hole = parent && !parent->is_hole;
        sorted[i].outline =
            sorted[i].is_hole ? parent->outline : PUSH(scratch, *outlines, (outline){.bounds = box2_empty()});
        if (sorted[i].is_hole && boundary->is_outer && !parent->contour.is_outer)
            builder_note(builder, DEFECT_SWAPPED_LOOPS, boundary->pieces.items->trim.samples->point,
                         pieces_size(boundary->pieces));

        if (!sorted[i].is_hole || !all.tree.count)
            PUSH(scratch, outlines->items[sorted[i].outline].contours, *boundary);
    }
    for (const box_node *node = all.tree.nodes; node < all.tree.nodes + all.tree.count; node++)
        if (node->item < contours.count && sorted[node->item].is_hole)
            PUSH(scratch, outlines->items[sorted[node->item].outline].contours, sorted[node->item].contour);
    for (const outline *this_outline = outlines->items; this_outline < outlines->items + outlines->count;
         this_outline++)
        job_for_ranges(builder->work, this_outline->contours.count, turn_contours,
                       this_outline->contours.items);
}
