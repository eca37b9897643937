/* Chains pieces by their ends in space, where seams and poles leave no gap. At a vertex that the loop passes
 * twice, as it does both ends of a seam, the way on is the piece that the input placed on the same side of
 * the seam, and failing that the next in the given order. */
#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

/* Ends this near, as a fraction of the loop's size, may be taken to meet. */
#define MEETING_FRACTION 1e-2
/* Another end must be this many times nearer to overrule the given order. */
#define OVERRULING_RATIO 4

static vec3 end_point(const piece *part, int end)
{
    return trim_end(&part->trim, end)->point;
}

/* Whether each piece's `end` meets the other end of the next in the list. */
static bool is_in_order(piece_array pieces, int end, double reach)
{
    for (uint32_t i = 0; i < pieces.count; i++)
        if (v3_distance(end_point(&pieces.items[i], end),
                        end_point(&pieces.items[(i + 1) % pieces.count], !end)) > reach)
            return false;
    return true;
}

static void reverse_list(piece_array pieces)
{
    for (uint32_t i = 0; i < pieces.count / 2; i++) {
        piece held = pieces.items[i];
        pieces.items[i] = pieces.items[pieces.count - 1 - i];
        pieces.items[pieces.count - 1 - i] = held;
    }
}

/* The same stretch in the same direction; the two sides of a seam run opposite ways. */
static bool repeats(const piece *a, const piece *b, double reach)
{
    if (v3_distance(end_point(a, 0), end_point(b, 0)) > reach ||
        v3_distance(end_point(a, 1), end_point(b, 1)) > reach ||
        v3_distance(end_point(a, 0), end_point(a, 1)) <= 2 * reach)
        return false;
    return trim_nearest(&b->trim, a->trim.samples[a->trim.count / 2].point).distance <= reach;
}

static void drop_repeats(piece_array *pieces, double reach)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < pieces->count; i++) {
        uint32_t earlier = 0;
        while (earlier < kept && !repeats(&pieces->items[i], &pieces->items[earlier], reach))
            earlier++;
        if (earlier == kept)
            pieces->items[kept++] = pieces->items[i];
    }
    pieces->count = kept;
}

typedef struct link {
    uint32_t index;
    int end;
    double distance;
} link;

static bool lie_across_seam(const surface *support, const piece *a, int a_end, const piece *b, int b_end)
{
    vec2 uv = trim_end(&b->trim, b_end)->uv,
         near = surface_unwrap(support, uv, trim_end(&a->trim, a_end)->uv);
    return a->is_placed && b->is_placed && (near.u != uv.u || near.v != uv.v);
}

/* The unused piece that goes on from an end of `from`, searched for after piece `last`. */
static link find_next(const face_builder *builder, piece_array pieces, const bool *used, uint32_t last,
                      const piece *from, int from_end)
{
    double tight = NEARLY_COINCIDENT_FRACTION * builder->size;
    link best = {NONE, 0, INFINITY};
    for (uint32_t step = 1; step < pieces.count; step++) {
        uint32_t i = (last + step) % pieces.count;
        for (int end = 0; end < 2 && !used[i]; end++) {
            link found = {i, end, v3_distance(end_point(from, from_end), end_point(&pieces.items[i], end))};
            if (best.distance > tight && found.distance * OVERRULING_RATIO < best.distance)
                best = found;
            bool is_candidate = found.distance <= tight && best.distance <= tight;
            if (is_candidate && !lie_across_seam(builder->support, from, from_end, &pieces.items[i], end))
                return found;
        }
    }
    return best;
}

/* Gives the number of links that differ from the given order. */
static uint32_t follow_chain(face_builder *builder, piece_array pieces, bool *used, uint32_t first,
                             contour *chain)
{
    double reach = MEETING_FRACTION * builder->size;
    uint32_t turned = 0, moved = 0;
    for (link next = {first, 0, 0}; next.index != NONE;) {
        uint32_t last = next.index;
        piece *part = &pieces.items[last];
        used[last] = true;
        if (next.end)
            trim_reverse(&part->trim);
        turned += (uint32_t)next.end;
        PUSH(builder->work->scratch, chain->pieces, *part);
        next = find_next(builder, pieces, used, last, part, 1);
        if (next.distance > reach) {
            vec3 start = end_point(chain->pieces.items, 0);
            if (v3_distance(end_point(part, 1), start) <= reach)
                break;
            /* All that connects to the start goes before a leap across a gap. */
            link before = find_next(builder, pieces, used, last, chain->pieces.items, 0);
            if (before.distance <= reach) {
                contour_reverse(chain);
                turned = chain->pieces.count - turned;
                next = before;
            }
        }
        moved += next.index != NONE && next.index != last + 1;
    }
    if (2 * turned > chain->pieces.count)
        contour_reverse(chain);
    return turned + moved;
}

void chain_pieces(face_builder *builder, piece_array pieces, contour_array *contours)
{
    arena *scratch = builder->work->scratch;
    double tight = NEARLY_COINCIDENT_FRACTION * builder->size;
    bool is_forward = is_in_order(pieces, 1, tight),
         is_backward = !is_forward && is_in_order(pieces, 0, tight);
    if (is_backward) {
        reverse_list(pieces);
        builder_note(builder, DEFECT_UNORDERED_LOOP, end_point(pieces.items, 0), builder->size);
    }
    if (is_forward || is_backward) {
        PUSH(scratch, *contours, (contour){.pieces = pieces});
        return;
    }
    uint32_t given = pieces.count;
    drop_repeats(&pieces, COINCIDENT_FRACTION * builder->size);
    uint32_t changes = given - pieces.count;
    bool *used = NEW_ZEROED(scratch, bool, pieces.count);
    for (uint32_t first = 0; first < pieces.count; first++) {
        if (used[first])
            continue;
        contour chain = {0};
        changes += follow_chain(builder, pieces, used, first, &chain);
        PUSH(scratch, *contours, chain);
    }
    if (changes)
        builder_note(builder, DEFECT_UNORDERED_LOOP, end_point(pieces.items, 0), builder->size);
}
