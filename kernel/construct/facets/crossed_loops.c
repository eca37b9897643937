#include "kernel/construct/facets/crossed_loops.h"

#include "kernel/math/box_tree.h"

enum { LEAST_LOOP_HALVINGS = 3, MOST_LOOP_HALVINGS = 12 };

typedef struct stroke {
    vec3 ends[2];
    const vec3 *edge_ends;
} stroke;

typedef struct drawing {
    arena *scratch;
    double tolerance;
    const curve *path;
    const vec3 *edge_ends;
    ARRAY(stroke) strokes;
    ARRAY(box3) boxes;
} drawing;

static void draw(drawing *d, double from, double to, int depth)
{
    vec3 a = curve_point(d->path, from), b = curve_point(d->path, to);
    double middle = (from + to) / 2;
    if (d->path->kind != CURVE_LINE && depth < MOST_LOOP_HALVINGS &&
        (depth < LEAST_LOOP_HALVINGS ||
         segment_distance2(a, b, curve_point(d->path, middle)) > square(d->tolerance))) {
        draw(d, from, middle, depth + 1);
        draw(d, middle, to, depth + 1);
        return;
    }
    PUSH(d->scratch, d->strokes, (stroke){{a, b}, d->edge_ends});
    PUSH(d->scratch, d->boxes,
         box3_grown(box3_with((box3){a, a}, b), SAME_SOLUTION_TOLERANCES * d->tolerance));
}

static bool straddles(const stroke *line, const stroke *other, vec3 normal)
{
    vec3 across = v3_cross(v3_sub(line->ends[1], line->ends[0]), normal);
    return v3_dot(v3_sub(other->ends[0], line->ends[0]), across) *
               v3_dot(v3_sub(other->ends[1], line->ends[0]), across) <
           0;
}

static bool edges_meet(const stroke *a, const stroke *b, double tolerance)
{
    for (int i = 0; i < 4; i++)
        if (v3_distance2(a->edge_ends[i / 2], b->edge_ends[i % 2]) <= square(2 * tolerance))
            return true;
    return false;
}

vec3 find_loop_crossing(arena *scratch, const loose_face *shape, vec3 normal, double tolerance)
{
    arena_mark mark = arena_save(scratch);
    drawing d = {scratch, .tolerance = tolerance};
    for (const loose_loop *ring = shape->loops.items; ring < shape->loops.items + shape->loops.count;
         ring++) {
        for (uint32_t i = 0; i < ring->in_space.count; i++) {
            curve_span span = ring->in_space.items[i].span;
            const vec3 ends[] = {curve_point(span.curve, span.from), curve_point(span.curve, span.to)};
            d.path = span.curve;
            d.edge_ends = COPY_ARRAY(scratch, vec3, ends, 2);
            draw(&d, span.from, span.to, 0);
        }
    }
    box_tree tree = box_tree_make(scratch, d.boxes.items, d.boxes.count);
    vec3 found = NO_POINT;
    for (uint32_t i = 0; i < d.strokes.count && !v3_is_finite(found); i++) {
        FOR_EACH_OVERLAP (k, &tree, &d.boxes.items[i]) {
            const stroke *a = &d.strokes.items[i], *b = &d.strokes.items[k];
            if (k > i && straddles(a, b, normal) && straddles(b, a, normal) && !edges_meet(a, b, tolerance))
                found = v3_distance2(a->ends[0], a->ends[1]) < v3_distance2(b->ends[0], b->ends[1])
                            ? a->ends[0]
                            : b->ends[0];
        }
    }
    arena_rewind(scratch, mark);
    return found;
}
