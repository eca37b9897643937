/* Checks that the segments on each face form a plane graph, and that the sections in it divide it. */
#include "kernel/boolean/imprint.h"

/* A section that divides nothing is harmless if it is no longer than this many tolerances. */
#define STUB_REACHES 50

flaw flaw_at_section(const imprinter *im, uint32_t index, const char *what)
{
    const segment *this_segment = &im->segments.items[index];
    return (flaw){
        what,
        {face_source(im->both, this_segment->faces[0]), face_source(im->both, this_segment->faces[1])},
        span_point(this_segment->span, TESTED_FRACTION)};
}

/* Where the boundary of a solid crosses a face, it must divide it. */
void check_sections(const imprinter *im, const split_body *split, flaw *found)
{
    unsigned *divided = NEW_ZEROED(im->work->scratch, unsigned, split->body.edges.count);
    for (uint32_t i = 0; i < split->body.coedges.count; i++)
        divided[split->body.coedges.items[i].edge] |=
            1U << operand_of(im, 2, split->origins.items[coedge_face(&split->body, i)]);
    for (uint32_t i = 0; i < im->segments.count && !found->what; i++) {
        const segment *this_segment = &im->segments.items[i];
        const node *start = &im->nodes.items[this_segment->nodes[0]],
                   *end = &im->nodes.items[this_segment->nodes[1]];
        for (int operand = 0; operand < 2 && this_segment->edge == NONE; operand++) {
            const face *knife = &im->both->faces.items[this_segment->faces[!operand]];
            if (!(divided[i] & 1U << operand) &&
                is_solid_side(im->both, knife, 0) != is_solid_side(im->both, knife, 1) &&
                v3_distance(start->point, span_point(this_segment->span, TESTED_FRACTION)) >
                    STUB_REACHES * (im->near.base + start->tolerance + end->tolerance))
                *found = flaw_at_section(im, i, "a curve where two faces cross does not close");
        }
    }
}

static bool is_near_end(const imprinter *im, const segment *this_segment, vec3 point)
{
    for (int end = 0; end < 2; end++) {
        const node *at = &im->nodes.items[this_segment->nodes[end]];
        if (v3_distance(at->point, point) <= STUB_REACHES * (im->near.base + at->tolerance))
            return true;
    }
    return false;
}

static void check_pair(imprinter *im, const segment *const pair[2], const element *const paths[2],
                       flaw *found)
{
    contact_array met = find_contacts(im->work->scratch, paths[0], paths[1], im->near.base);
    for (const contact *this_contact = met.items; this_contact < met.items + met.count; this_contact++) {
        vec3 point = this_contact->at.point;
        int side = pair[0]->faces[0] == pair[1]->faces[0];
        if (this_contact->kind != CONTACT_CROSSING || is_near_end(im, pair[0], point) ||
            is_near_end(im, pair[1], point))
            continue;
        bool is_new = pair[0]->edge != NONE;
        for (uint32_t i = 0; i < im->missed_nodes.count; i++)
            is_new &= v3_distance(im->missed_nodes.items[i], point) > STUB_REACHES * im->near.base;
        if (is_new)
            PUSH(im->work->keep, im->missed_nodes, point);
        if (found->what)
            continue;
        *found = pair[0]->edge != NONE ? flaw_at_section(im, (uint32_t)(pair[1] - im->segments.items),
                                                         "faces cross where they also touch")
                                       : (flaw){"a body passes through itself",
                                                {face_source(im->both, pair[0]->faces[side]),
                                                 face_source(im->both, pair[1]->faces[side])},
                                                point};
    }
}

static void check_face(imprinter *im, const index_array *inner, flaw *found)
{
    arena *scratch = im->work->scratch;
    arena_mark mark = arena_save(scratch);
    element *paths = NEW_ARRAY(scratch, element, inner->count);
    box3 *boxes = NEW_ARRAY(scratch, box3, inner->count);
    for (uint32_t i = 0; i < inner->count; i++) {
        paths[i] = element_of_curve(scratch, im->segments.items[inner->items[i]].span);
        boxes[i] = box3_grown(paths[i].box, im->near.base);
    }
    box_tree tree = box_tree_make(scratch, boxes, inner->count);
    for (uint32_t i = 0; i < inner->count; i++) {
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            const segment *pair[2] = {&im->segments.items[inner->items[i]],
                                      &im->segments.items[inner->items[k]]};
            if (k > i && pair[1]->edge == NONE)
                check_pair(im, pair, (const element *[]){&paths[i], &paths[k]}, found);
        }
    }
    arena_rewind(scratch, mark);
}

void check_crossings(imprinter *im, flaw *found)
{
    for (uint32_t i = 0; i < im->both->faces.count; i++) {
        const index_array *inner = &im->inner_segments[i];
        if (!inner->count || im->segments.items[LAST(*inner)].edge != NONE)
            continue;
        index_array shared = shared_segments(im, i);
        if (shared.count > 1)
            check_face(im, &shared, found);
    }
}
