/* A face's wishes for finer edges. It takes the new point at once where it can, so that it learns in one
 * round all that it needs, and is done if no other face asks for a point on that edge. */
#include "kernel/tessellate/face_mesher.h"

/* How often a segment of an edge may be split. */
enum { MOST_GENERATIONS = 3 };

/* In the direction of the edge. */
static const edge_point *segment_end(const face_mesher *m, const boundary_node *from, int end)
{
    uint32_t edge_index = m->mesh->body->coedges.items[from->coedge].edge;
    return from->requested[end] != NONE ? &m->requests.items[from->requested[end]].point
                                        : &m->mesh->edges[edge_index].items[from->segment + (uint32_t)end];
}

static edge_point point_on_segment(const face_mesher *m, const boundary_node *from, double fraction)
{
    const coedge *use = &m->mesh->body->coedges.items[from->coedge];
    return edge_point_between(m->mesh, use->edge, segment_end(m, from, 0), segment_end(m, from, 1),
                              use->reversed ? 1 - fraction : fraction);
}

vec2 boundary_middle(const face_mesher *m, uint32_t index)
{
    const boundary_node *from = &m->boundary.items[index];
    if (from->coedge == NONE)
        return v2_lerp(from->place, m->boundary.items[from->next].place, 0.5);
    edge_point middle = point_on_segment(m, from, 0.5);
    return chart_place(m->chart,
                       box2_clamp(m->chart->bounds, parameters_on_coedge(m, from->coedge, &middle)));
}

bool request_split(face_mesher *m, uint32_t index, double fraction)
{
    boundary_node *from = &m->boundary.items[index];
    if (from->coedge == NONE || from->has_asked)
        return false;
    uint32_t edge_index = m->mesh->body->coedges.items[from->coedge].edge;
    double length = v3_distance(from->node.output, m->boundary.items[from->next].node.output);
    if (!(length * lesser(fraction, 1 - fraction) >= shortest_segment(m->mesh, edge_index)))
        return false;
    split_request wish = {
        edge_index, from->segment, from->coedge, NONE, 0, point_on_segment(m, from, fraction)};
    wish.along = fabs(wish.point.t - m->mesh->edges[edge_index].items[0].t);
    PUSH(m->work->scratch, m->requests, wish);
    return from->has_asked = true;
}

static bool take_requested_point(face_mesher *m, uint32_t h, split_request *wish)
{
    uint32_t index = m->plane.edges.items[h].constraint, number = (uint32_t)(wish - m->requests.items);
    boundary_node added = m->boundary.items[index];
    added.node = mesher_node(m, parameters_on_coedge(m, wish->coedge, &wish->point));
    added.node.output = wish->point.point;
    added.node.name = (point_name){wish->edge, m->mesh->edges[wish->edge].count + number};
    added.place = chart_place(m->chart, added.node.uv);
    added.site = mesher_site(m, added.place);
    PUSH(m->work->scratch, m->nodes, added.node);
    wish->node = triangulation_split_constraint(&m->plane, h, added.site, m->boundary.count);
    if (wish->node == NONE) {
        m->nodes.count--;
        return false;
    }
    bool reversed = m->mesh->body->coedges.items[wish->coedge].reversed;
    boundary_node *from = &m->boundary.items[index];
    from->has_asked = added.has_asked = false;
    from->requested[!reversed] = added.requested[reversed] = number;
    from->next = m->boundary.items[added.next].previous = m->boundary.count;
    added.previous = index;
    PUSH(m->work->scratch, m->boundary, added);
    return true;
}

bool split_boundary(face_mesher *m, uint32_t h, double fraction)
{
    uint32_t index = m->plane.edges.items[h].constraint;
    const boundary_node *from = &m->boundary.items[index];
    if (from->coedge == NONE)
        return false;
    uint32_t generation =
        (uint32_t)greater(segment_end(m, from, 0)->generation, segment_end(m, from, 1)->generation);
    if (generation >= MOST_GENERATIONS || !request_split(m, index, fraction))
        return false;
    LAST(m->requests).point.generation = generation + 1;
    return take_requested_point(m, h, &LAST(m->requests));
}

bool requests_concern_others(const face_mesher *m)
{
    for (const split_request *wish = m->requests.items; wish < m->requests.items + m->requests.count; wish++)
        if (wish->node == NONE || m->mesh->body->coedges.items[wish->coedge].radial != wish->coedge)
            return true;
    return false;
}

bool number_requests(face_mesher *m)
{
    SORT(m->requests, compare_requests);
    bool has_all = true;
    for (split_request *wish = m->requests.items; wish < m->requests.items + m->requests.count; wish++) {
        wish->point.number = wish > m->requests.items && wish[-1].edge == wish->edge
                                 ? wish[-1].point.number + 1
                                 : m->mesh->edges[wish->edge].count;
        if (wish->node == NONE)
            has_all = false;
        else
            m->nodes.items[wish->node].name.index = wish->point.number;
    }
    return has_all;
}
