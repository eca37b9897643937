/* Sections: where two faces cross. The curves of their surfaces are cut at the nodes that lie on both faces,
 * and a piece is kept if it runs inside both and no segment of an edge runs there already. */
#include "kernel/boolean/imprint.h"
#include "kernel/query/surface_intersection.h"

/* Curves are made this much truer than the tolerance. */
#define SECTION_ACCURACY_FRACTION 0.1
/* Where faces cross at a small angle, a gap moves their section by the gap over the sine. This limits that.
 */
#define LEAST_CROSSING_SINE 0.01
#define NODE_REACHES 2.5
/* Two sections between the same nodes are one if they part by less than this fraction of their length. */
#define REPEAT_FRACTION 1e-3

typedef struct face_pair {
    uint32_t faces[2];
    index_array nodes;
    surface_meeting meeting;
} face_pair;

typedef struct section_search {
    imprinter *im;
    ARRAY(face_pair) pairs;
} section_search;

static void intersect_pair(job *work, void *data, uint32_t index)
{
    const imprinter *im = ((section_search *)data)->im;
    face_pair *pair = &((section_search *)data)->pairs.items[index];
    int side = im->face_nodes[pair->faces[1]].count < im->face_nodes[pair->faces[0]].count;
    const index_array *candidates = &im->face_nodes[pair->faces[side]];
    vec3 *hints = NEW_ARRAY(work->scratch, vec3, candidates->count);
    for (const uint32_t *at = candidates->items; at < candidates->items + candidates->count; at++)
        if (has_index(&im->nodes.items[*at].faces, pair->faces[!side]))
            hints[PUSH(work->keep, pair->nodes, *at)] = im->nodes.items[*at].point;
    meeting_request request = {
        {&im->whole->faces[pair->faces[0]].patch, &im->whole->faces[pair->faces[1]].patch},
        im->near.base,
        SECTION_ACCURACY_FRACTION * im->near.base,
        hints,
        pair->nodes.count,
        false};
    /* A closed curve needs a bend, and any other needs nodes. */
    bool are_flat =
        surface_is_plane(request.patches[0]->surface) && surface_is_plane(request.patches[1]->surface);
    if (!are_flat || pair->nodes.count > 1)
        pair->meeting = intersect_surfaces(work->keep, &request);
}

/* Where a point lies on both patches. False if that is farther than `reach`. */
static bool locate_on_pair(const imprinter *im, const face_pair *pair, vec3 point, double reach,
                           spot spots[2])
{
    return element_locate(&im->whole->faces[pair->faces[0]].patch, point, reach, &spots[0]) &&
           element_locate(&im->whole->faces[pair->faces[1]].patch, point, reach, &spots[1]);
}

static bool is_inside_pair(const imprinter *im, const face_pair *pair, vec3 point, double reach,
                           spot spots[2])
{
    return locate_on_pair(im, pair, point, reach, spots) &&
           region_contains(&im->whole->faces[pair->faces[0]], spots[0].uv) &&
           region_contains(&im->whole->faces[pair->faces[1]], spots[1].uv);
}

/* How far from the section something may be that lies on both faces to within `tolerance`. */
static double section_reach(const imprinter *im, const spot spots[2], double tolerance)
{
    double sine = v3_length(v3_cross(spot_normal(&spots[0]), spot_normal(&spots[1])));
    return NODE_REACHES * (im->near.base + greater(im->near.slack, 1) * tolerance) /
           greater(sine, LEAST_CROSSING_SINE);
}

static double node_reach(const imprinter *im, const face_pair *pair, const node *this_node)
{
    spot spots[2];
    double tolerance = this_node->tolerance + greater(im->whole->faces[pair->faces[0]].tolerance,
                                                      im->whole->faces[pair->faces[1]].tolerance);
    double farthest = 2 * NODE_REACHES * (im->near.base + greater(im->near.slack, 1) * tolerance);
    return locate_on_pair(im, pair, this_node->point, farthest, spots) ? section_reach(im, spots, tolerance)
                                                                       : farthest;
}

static void add_branch_points(imprinter *im, face_pair *pair)
{
    for (uint32_t i = 0; i < pair->meeting.points.count; i++) {
        vec3 point = pair->meeting.points.items[i].point;
        spot spots[2];
        bool is_needed = is_inside_pair(im, pair, point, 2 * im->near.base, spots);
        for (uint32_t k = 0; k < pair->nodes.count && is_needed; k++) {
            const node *this_node = &im->nodes.items[pair->nodes.items[k]];
            is_needed = v3_distance(this_node->point, point) > node_reach(im, pair, this_node);
        }
        if (is_needed)
            PUSH(im->work->keep, pair->nodes, add_node(im, point, 0));
    }
}

typedef struct passage {
    cut cut;
    uint32_t curve;
    double distance;
} passage;

typedef ARRAY(passage) passage_array;

/* Each time that a curve passes the node. Of several curves, only those about as near as the nearest count.
 */
static void add_passages(const imprinter *im, const face_pair *pair, const element *paths, uint32_t index,
                         passage_array *found)
{
    const node *this_node = &im->nodes.items[index];
    double reach = node_reach(im, pair, this_node), nearest = INFINITY;
    box3 near = box3_grown((box3){this_node->point, this_node->point}, reach);
    uint32_t first = found->count;
    for (uint32_t i = 0; i < pair->meeting.curves.count; i++) {
        FOR_EACH_OVERLAP (k, &paths[i].tree, &near) {
            spot foot = element_foot(&paths[i], this_node->point, cell_middle(&paths[i].cells.items[k]));
            double distance = v3_distance(foot.point, this_node->point);
            bool is_new = distance <= reach;
            for (const passage *known = found->items + first; known < found->items + found->count && is_new;
                 known++)
                is_new = known->curve != i ||
                         fabs(known->cut.t - foot.uv.u) * v3_length(foot.by[0]) > distance + im->near.base;
            if (is_new) {
                PUSH(im->work->scratch, *found, (passage){{foot.uv.u, index}, i, distance});
                nearest = lesser(distance, nearest);
            }
        }
    }
    uint32_t kept = first;
    for (uint32_t i = first; i < found->count; i++)
        if (found->items[i].distance <= NODE_REACHES * (nearest + im->near.base + this_node->tolerance))
            found->items[kept++] = found->items[i];
    found->count = kept;
}

static int compare_passages(const void *first, const void *second)
{
    const passage *a = first, *b = second;
    if (a->curve != b->curve)
        return COMPARE(a->curve, b->curve);
    return a->cut.t != b->cut.t ? COMPARE(a->cut.t, b->cut.t) : COMPARE(a->cut.node, b->cut.node);
}

static bool runs_along_edge(const imprinter *im, const face_pair *pair, vec3 point, const spot spots[2],
                            uint32_t master)
{
    const segment *this_segment = &im->segments.items[master];
    return this_segment->edge != NONE && this_segment->operands == BOTH_OPERANDS &&
           has_index(&pair->nodes, this_segment->nodes[0]) &&
           has_index(&pair->nodes, this_segment->nodes[1]) &&
           distance_to_span(im->work->scratch, this_segment->span, point) <=
               section_reach(im, spots, this_segment->tolerance) &&
           face_has_segment(im, pair->faces[0], master) && face_has_segment(im, pair->faces[1], master);
}

static bool is_drawn_already(const imprinter *im, const face_pair *pair, vec3 point, const spot spots[2])
{
    for (int side = 0; side < 2; side++) {
        FOR_EACH_COEDGE_OF_FACE (use, im->both, pair->faces[side]) {
            uint32_t index = im->both->coedges.items[use].edge;
            for (uint32_t i = im->first_segments[index]; i < im->first_segments[index + 1]; i++)
                if (im->segments.items[i].master != NONE &&
                    runs_along_edge(im, pair, point, spots, im->segments.items[i].master))
                    return true;
        }
    }
    return false;
}

/* A surface that is not smooth can make one branch come out as two curves. */
static bool is_repeated(const imprinter *im, const face_pair *pair, cut from, cut to, vec3 point,
                        double reach)
{
    for (uint32_t i = im->segments.count; i--;) {
        const segment *this_segment = &im->segments.items[i];
        if (this_segment->faces[0] != pair->faces[0] || this_segment->faces[1] != pair->faces[1])
            break;
        if (this_segment->nodes[from.node != this_segment->nodes[0]] == from.node &&
            this_segment->nodes[from.node == this_segment->nodes[0]] == to.node &&
            distance_to_span(im->work->scratch, this_segment->span, point) <=
                REPEAT_FRACTION * v3_distance(point, im->nodes.items[from.node].point) + reach)
            return true;
    }
    return false;
}

static void add_section(imprinter *im, const face_pair *pair, const meeting_curve *path, cut from, cut to)
{
    curve_span span = {path->curve, from.t, to.t};
    vec3 middle = span_point(span, TESTED_FRACTION);
    const node *start = &im->nodes.items[from.node];
    spot spots[2];
    if (!(to.t > from.t) || !is_inside_pair(im, pair, middle, 2 * (im->near.base + path->error), spots) ||
        (from.node == to.node && v3_distance(middle, start->point) <= node_reach(im, pair, start)) ||
        is_drawn_already(im, pair, middle, spots) ||
        is_repeated(im, pair, from, to, middle, section_reach(im, spots, path->error)))
        return;
    if (to.t > path->curve->end)
        span.curve = curve_with_range(im->work->keep, path->curve, from.t, to.t);
    uint32_t index = PUSH(im->work->keep, im->segments,
                          (segment){span,
                                    {from.node, to.node},
                                    path->error,
                                    NONE,
                                    {pair->faces[0], pair->faces[1]},
                                    im->segments.count,
                                    false,
                                    BOTH_OPERANDS});
    for (int side = 0; side < 2; side++)
        PUSH(im->work->keep, im->inner_segments[pair->faces[side]], index);
}

static void cut_curve(imprinter *im, const face_pair *pair, const meeting_curve *path,
                      const passage *passages, uint32_t count)
{
    const curve *shape = path->curve;
    for (uint32_t i = 1; i < count; i++)
        add_section(im, pair, path, passages[i - 1].cut, passages[i].cut);
    vec3 start = curve_point(shape, shape->start);
    if (v3_distance(start, curve_point(shape, shape->end)) > im->near.base)
        return;
    if (count && shape->kind == CURVE_ELLIPSE) {
        add_section(im, pair, path, passages[count - 1].cut,
                    (cut){passages[0].cut.t + FULL_TURN, passages[0].cut.node});
        return;
    }
    if (count > 1 && passages[0].cut.node == passages[count - 1].cut.node &&
        v3_distance(start, im->nodes.items[passages[0].cut.node].point) <=
            node_reach(im, pair, &im->nodes.items[passages[0].cut.node]))
        return;
    cut ends[2] = {{shape->start, im->nodes.count}, {shape->end, im->nodes.count}};
    add_node(im, start, 0);
    add_section(im, pair, path, ends[0], count ? passages[0].cut : ends[1]);
    if (count)
        add_section(im, pair, path, passages[count - 1].cut, ends[1]);
}

static void cut_curves(imprinter *im, face_pair *pair)
{
    arena *scratch = im->work->scratch;
    uint32_t count = pair->meeting.curves.count;
    element *paths = NEW_ARRAY(scratch, element, count);
    passage_array passages = {0};
    add_branch_points(im, pair);
    for (uint32_t i = 0; i < count && pair->nodes.count; i++)
        paths[i] = element_of_curve(scratch, curve_whole(pair->meeting.curves.items[i].curve));
    for (uint32_t i = 0; i < pair->nodes.count; i++)
        add_passages(im, pair, paths, pair->nodes.items[i], &passages);
    SORT(passages, compare_passages);
    for (uint32_t i = 0, first = 0, end = 0; i < count; i++, first = end) {
        while (end < passages.count && passages.items[end].curve == i)
            end++;
        cut_curve(im, pair, &pair->meeting.curves.items[i], end > first ? passages.items + first : NULL,
                  end - first);
    }
}

void find_sections(imprinter *im)
{
    section_search search = {.im = im};
    for (uint32_t i = 0; i < im->operands[0].end.at[2]; i++) {
        box3 near = box3_grown(im->whole->faces[i].box, im->near.base);
        FOR_EACH_OVERLAP (k, &im->operands[1].face_tree, &near)
            PUSH(im->work->scratch, search.pairs, (face_pair){.faces = {i, k}});
    }
    job_for_each(im->work, search.pairs.count, intersect_pair, &search);
    for (uint32_t i = 0; i < search.pairs.count; i++)
        if (search.pairs.items[i].meeting.curves.count)
            cut_curves(im, &search.pairs.items[i]);
}
