#include "kernel/query/figure.h"

#include "kernel/math/tolerances.h"

#define GOLDEN_ANGLE 2.399963229728653
/* Of a box, and of its distance from the origin. */
#define CLASSIFYING_FRACTION 1e-9
#define LAST_DIGITS_FRACTION 1e-14

enum { MOST_CLASSIFYING_RAYS = 12, AGREEING_RAYS = 2 };

static void prepare_face(job *work, void *data, uint32_t index)
{
    figure *shape = data;
    shape->faces[index] = face_region_make(work->keep, shape->body, index);
}

static void prepare_edge(job *work, void *data, uint32_t index)
{
    figure *shape = data;
    const edge *line = &shape->body->edges.items[index];
    vec3 start = shape->body->vertices.items[line->vertices[0]].point;
    shape->edges[index] =
        line->span.curve ? element_of_curve(work->keep, line->span) : (element){.box = {start, start}};
}

/* Over the listed edges or faces; with no list, over those that the figure's counts span. */
static box_tree tree_over(arena *memory, figure *shape, topology_kind kind, const index_array *listed)
{
    uint32_t first = shape->first.at[kind], count = listed ? listed->count : shape->end.at[kind] - first;
    box3 *boxes = NEW_ARRAY(memory, box3, count);
    for (uint32_t n = 0; n < count; n++) {
        uint32_t i = listed ? listed->items[n] : first + n;
        boxes[n] = kind == OF_FACE ? box3_grown(shape->faces[i].box, shape->faces[i].tolerance)
                                   : box3_grown(shape->edges[i].box, shape->body->edges.items[i].tolerance);
        shape->box = box3_union(shape->box, boxes[n]);
    }
    box_tree tree = box_tree_make(memory, boxes, count);
    for (box_node *node = tree.nodes; node < tree.nodes + tree.count; node++)
        if (node->item != NONE)
            node->item = listed ? listed->items[node->item] : first + node->item;
    return tree;
}

figure figure_part(arena *memory, const figure *whole, body_counts first, body_counts end)
{
    figure shape = {whole->body, whole->faces, whole->edges, first, end, .box = box3_empty()};
    shape.edge_tree = tree_over(memory, &shape, OF_EDGE, NULL);
    shape.face_tree = tree_over(memory, &shape, OF_FACE, NULL);
    for (uint32_t i = first.at[0]; i < end.at[0]; i++)
        shape.box = box3_with(shape.box, shape.body->vertices.items[i].point);
    return shape;
}

figure figure_unprepared(arena *memory, const body *solid)
{
    return (figure){.body = solid,
                    .faces = NEW_ARRAY(memory, face_region, solid->faces.count),
                    .edges = NEW_ARRAY(memory, element, solid->edges.count),
                    .box = box3_empty()};
}

figure figure_make(job *work, const body *solid)
{
    figure shape = figure_unprepared(work->keep, solid);
    job_for_each(work, solid->faces.count, prepare_face, &shape);
    job_for_each(work, solid->edges.count, prepare_edge, &shape);
    return figure_part(work->keep, &shape, shape.first, counts_of(solid));
}

figure figure_of_members(arena *memory, const figure *whole, index_array edges, index_array faces)
{
    figure shape = {whole->body, whole->faces, whole->edges, .box = box3_empty()};
    shape.edge_tree = tree_over(memory, &shape, OF_EDGE, &edges);
    shape.face_tree = tree_over(memory, &shape, OF_FACE, &faces);
    return shape;
}

typedef struct face_choice {
    figure shape;
    index_array faces, edges;
} face_choice;

static void prepare_chosen(job *work, void *data, uint32_t index)
{
    face_choice *chosen = data;
    if (index < chosen->faces.count)
        prepare_face(work, &chosen->shape, chosen->faces.items[index]);
    else
        prepare_edge(work, &chosen->shape, chosen->edges.items[index - chosen->faces.count]);
}

figure figure_of_faces(job *work, const figure *whole, index_array faces)
{
    const body *solid = whole->body;
    face_choice chosen = {*whole, faces, {0}};
    for (uint32_t i = 0; i < faces.count; i++)
        FOR_EACH_COEDGE_OF_FACE (use, solid, faces.items[i])
            if (solid->edges.items[solid->coedges.items[use].edge].coedge == use)
                PUSH(work->scratch, chosen.edges, solid->coedges.items[use].edge);
    job_for_each(work, faces.count + chosen.edges.count, prepare_chosen, &chosen);
    return figure_of_members(work->keep, whole, chosen.edges, faces);
}

figure figure_near_box(arena *memory, const figure *shape, box3 box)
{

    index_array edges = {0}, faces = {0};
    FOR_EACH_OVERLAP (i, &shape->edge_tree, &box)
        PUSH(memory, edges, i);
    FOR_EACH_OVERLAP (i, &shape->face_tree, &box)
        PUSH(memory, faces, i);
    return figure_of_members(memory, shape, edges, faces);
}

double default_tolerance(box3 first, box3 second)
{
    double smaller = lesser(box3_diagonal(first), box3_diagonal(second)),
           larger = greater(box3_diagonal(first), box3_diagonal(second));
    box3 all = box3_with(box3_union(first, second), v3(0, 0, 0));
    double size = smaller > 0  ? greater(smaller, NEARLY_COINCIDENT_FRACTION * larger)
                  : larger > 0 ? larger
                               : 1;
    return greater(COINCIDENT_FRACTION * size, ROUNDING_FRACTION * box3_diagonal(all));
}

double classifying_tolerance(box3 box)
{
    return greater(CLASSIFYING_FRACTION * box3_diagonal(box),
                   LAST_DIGITS_FRACTION * box3_diagonal(box3_with(box, v3(0, 0, 0))));
}

vec3 skew_direction(int number)
{
    double height = cos(1 + number * GOLDEN_ANGLE / SKEW_DIRECTION.x), out = sqrt(1 - square(height));
    double angle = SKEW_DIRECTION.y + number * GOLDEN_ANGLE;
    return v3(out * cos(angle), out * sin(angle), height);
}

static int compare_hits(const void *first, const void *second)
{
    const ray_hit *a = first, *b = second;
    return a->distance != b->distance ? COMPARE(a->distance, b->distance) : COMPARE(a->face, b->face);
}

ray_hit_array figure_cast_ray(arena *memory, const figure *target, vec3 origin, vec3 direction,
                              double tolerance)
{
    ray_hit_array hits = {0};
    double half = box3_diagonal(target->box) / 2 + 2 * tolerance;
    double middle = v3_dot(v3_sub(v3_lerp(target->box.low, target->box.high, 0.5), origin), direction);
    if (!target->face_tree.count || middle + half <= 0)
        return hits;
    element ray =
        element_of_curve(memory, curve_whole(curve_conic(memory, CURVE_LINE, origin, direction, v3(0, 0, 0),
                                                         greater(middle - half, 0), middle + half)));
    FOR_EACH_NEAR_CELL (i, &target->face_tree, &ray.cells.items[0], tolerance) {
        const face_region *region = &target->faces[i];
        contact_array met = find_contacts(memory, &ray, &region->patch, tolerance);
        for (const contact *at = met.items; at < met.items + met.count; at++) {
            spot place = element_at(&region->patch, region_unwrap(region, at->at.uv));
            containment found = region_classify(region, &place, tolerance + 2 * region->tolerance);
            if (found != OUTSIDE)
                PUSH(memory, hits,
                     (ray_hit){at->at.t, i, place, at->kind, found == ON_BOUNDARY,
                               found == INSIDE || region_classify(region, &place, tolerance) != OUTSIDE});
        }
    }
    SORT(hits, compare_hits);
    return hits;
}

/* The first face that a ray meets shows it the point's region, unless it grazes or meets an edge. */
bool figure_encloses(arena *scratch, const figure *target, vec3 point)
{
    if (!box3_overlap(target->box, (box3){point, point}))
        return false;
    const body *solid = target->body;
    double tolerance = classifying_tolerance(target->box);
    int clear[2] = {0, 0}, doubtful[2] = {0, 0};
    for (int i = 0; i < MOST_CLASSIFYING_RAYS && clear[0] < AGREEING_RAYS && clear[1] < AGREEING_RAYS; i++) {
        arena_mark mark = arena_save(scratch);
        vec3 direction = skew_direction(i);
        ray_hit_array hits = figure_cast_ray(scratch, target, point, direction, tolerance);
        const ray_hit *first = hits.items;
        bool is_inside = hits.count && is_solid_side(solid, &solid->faces.items[first->face],
                                                     v3_dot(spot_normal(&first->at), direction) > 0);
        (hits.count && (first->is_on_edge || first->kind != CONTACT_CROSSING) ? doubtful
                                                                              : clear)[is_inside]++;
        arena_rewind(scratch, mark);
    }
    return clear[0] != clear[1] ? clear[1] > clear[0] : doubtful[1] > doubtful[0];
}

uint32_t figure_face_at(const figure *target, vec3 point, double tolerance, spot *found)
{
    box3 near = box3_grown((box3){point, point}, tolerance);
    FOR_EACH_OVERLAP (i, &target->face_tree, &near)
        if (region_locate(&target->faces[i], point, tolerance, found) != OUTSIDE)
            return i;
    return NONE;
}
