/* Gives edges the points that faces have asked for. Where one coedge alone has asked, its points keep their
 * numbers, so its face stays as it is. */
#include "kernel/base/parallel.h"
#include "kernel/tessellate/mesher.h"

int compare_requests(const void *first, const void *second)
{
    const split_request *a = first, *b = second;
    if (a->edge != b->edge)
        return COMPARE(a->edge, b->edge);
    if (a->segment != b->segment)
        return COMPARE(a->segment, b->segment);
    if (a->coedge != b->coedge)
        return COMPARE(a->coedge, b->coedge);
    return a->along != b->along ? COMPARE(a->along, b->along) : COMPARE(a->node, b->node);
}

typedef struct request_run {
    const split_request *first, *end;
} request_run;

/* Takes the requests for a segment off the front, and gives those of the coedge that has the most: the points
 * of two could lie too close together. */
static request_run take_most_pressing(request_run *waiting, uint32_t segment)
{
    request_run best = {waiting->first, waiting->first};
    while (waiting->first < waiting->end && waiting->first->segment == segment) {
        request_run run = {waiting->first, waiting->first};
        while (run.end < waiting->end && run.end->segment == segment && run.end->coedge == run.first->coedge)
            run.end++;
        if (run.end - run.first > best.end - best.first)
            best = run;
        waiting->first = run.end;
    }
    return best;
}

static void split_edge(job *work, body_mesh *mesh, request_run waiting)
{
    uint32_t edge_index = waiting.first->edge, sole_asker = waiting.first->coedge;
    for (const split_request *wish = waiting.first; wish < waiting.end; wish++)
        sole_asker = wish->coedge == sole_asker ? sole_asker : NONE;
    const edge_points *coarse = &mesh->edges[edge_index];
    edge_points fine = {0};
    RESERVE(work->keep, fine, coarse->count + (size_t)(waiting.end - waiting.first));
    for (uint32_t i = 0, number = coarse->count; i < coarse->count; i++) {
        PUSH(work->keep, fine, coarse->items[i]);
        for (request_run granted = take_most_pressing(&waiting, i); granted.first < granted.end;
             granted.first++) {
            PUSH(work->keep, fine, granted.first->point);
            LAST(fine).number = number++;
        }
    }
    mesh->edges[edge_index] = fine;
    uint32_t first_use = mesh->body->edges.items[edge_index].coedge, use = first_use;
    do {
        if (use != sole_asker)
            mesh->faces[coedge_face(mesh->body, use)].is_current = false;
        use = mesh->body->coedges.items[use].radial;
    } while (use != first_use);
}

void grant_requests(job *work, body_mesh *mesh, request_array requests)
{
    JOB_SORT(work, requests, compare_requests);
    for (uint32_t first = 0, end = 0; first < requests.count; first = end) {
        while (end < requests.count && requests.items[end].edge == requests.items[first].edge)
            end++;
        split_edge(work, mesh, (request_run){requests.items + first, requests.items + end});
    }
}
