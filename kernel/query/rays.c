/* Rays against faces and facets. A ray through an edge meets several faces there, which are one hit: it
 * enters or leaves if they all say so, and otherwise only touches. */
#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"

static ik_relation passage(vec3 normal, vec3 direction)
{
    return v3_dot(normal, direction) < 0 ? IK_RELATION_ENTERING : IK_RELATION_LEAVING;
}

static void hit_faces(query *q)
{
    const figure *target = &q->figures[0]->whole;
    ray_hit_array hits = figure_cast_ray(q->work->scratch, target, q->point, q->direction, q->tolerance);
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++) {
        /* In a gap between two faces, it belongs to both. */
        bool is_in_gap =
            hit->is_on_edge && region_classify(&target->faces[hit->face], &hit->at,
                                               q->tolerance + target->faces[hit->face].tolerance) != OUTSIDE;
        if (hit->kind == CONTACT_COINCIDENT || !(hit->is_in_face || is_in_gap))
            continue;
        ik_relation relation =
            hit->kind == CONTACT_TANGENT
                ? IK_RELATION_TANGENT
                : passage(outward_normal(target->body, hit->face, hit->at.uv), q->direction);
        answer *this_answer = add_answer(q, relation, (figure_place[]){{2, hit->face, hit->at}, NO_PLACE});
        this_answer->facts.value = hit->distance;
        this_answer->facts.error = hit->is_on_edge ? target->faces[hit->face].tolerance : 0;
    }
}

/* Moeller and Trumbore's test. */
static void hit_facet(query *q, const facet *this_facet)
{
    vec3 first = v3_sub(this_facet->corners[1], this_facet->corners[0]),
         second = v3_sub(this_facet->corners[2], this_facet->corners[0]);
    vec3 normal = v3_cross(first, second), offset = v3_sub(q->point, this_facet->corners[0]),
         swing = v3_cross(offset, q->direction);
    double rise = -v3_dot(q->direction, normal), distance = v3_dot(offset, normal) / rise;
    vec2 uv = v2(v3_dot(second, swing) / rise, -v3_dot(first, swing) / rise);
    if (!(fabs(rise) > ROUNDING_FRACTION * v3_length(normal)) || distance < -q->tolerance ||
        lesser(lesser(uv.u, uv.v), 1 - uv.u - uv.v) < -ROUNDING_FRACTION)
        return;
    ik_answer *facts =
        &add_answer(q, passage(normal, q->direction), (figure_place[]){NO_PLACE, NO_PLACE})->facts;
    put_vector(facts->points[0], v3_add_scaled(q->point, q->direction, distance));
    put_vector(facts->normals[0], v3_unit(normal));
    facts->uv[0][0] = uv.u;
    facts->uv[0][1] = uv.v;
    facts->entities[0] = this_facet->entity;
    facts->bodies[0] = this_facet->body;
    facts->value = greater(distance, 0);
}

static void hit_facets(query *q)
{
    const ik_figure *target = q->figures[0];
    box3 box = target->whole.box;
    double length = v3_distance(q->point, v3_lerp(box.low, box.high, 0.5)) + box3_diagonal(box);
    element ray = element_of_curve(
        q->work->scratch,
        curve_whole(curve_line(q->work->scratch, q->point, v3_add_scaled(q->point, q->direction, length))));
    FOR_EACH_NEAR_CELL (i, &target->facet_tree, &ray.cells.items[0], q->tolerance)
        hit_facet(q, &target->facets.items[i]);
}

static int compare_hits(const void *first, const void *second)
{
    const ik_answer *a = first, *b = second;
    if (a->value != b->value)
        return COMPARE(a->value, b->value);
    if (a->bodies[0] != b->bodies[0])
        return COMPARE(a->bodies[0], b->bodies[0]);
    return a->entities[0] != b->entities[0] ? COMPARE(a->entities[0], b->entities[0])
                                            : COMPARE(a->uv[0][0], b->uv[0][0]);
}

void find_ray_hits(query *q)
{
    if (q->figures[0]->facets.count)
        hit_facets(q);
    else
        hit_faces(q);
    SORT(q->result->items, compare_hits);
    answer *hits = q->result->items.items;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < q->result->items.count; i++) {
        const ik_answer *found = &hits[i].facts;
        ik_answer *same = NULL;
        for (uint32_t k = kept; k-- && found->value - hits[k].facts.value <=
                                           SAME_SOLUTION_TOLERANCES * (q->tolerance + found->error);)
            same = hits[k].facts.bodies[0] == found->bodies[0] ? &hits[k].facts : same;
        if (!same)
            hits[kept++] = hits[i];
        else if (same->relation != found->relation)
            same->relation = IK_RELATION_TANGENT;
    }
    q->result->items.count = kept;
}
