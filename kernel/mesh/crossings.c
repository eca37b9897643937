/* Each face has a tree of its triangles. A node bounds them three ways: by a box, by a cone round their
 * normals, and by a slab across the cone's axis, which stays thin where long slanted triangles make the boxes
 * fat. */
#include "kernel/mesh/crossings.h"

#include <float.h>

#include "kernel/base/parallel.h"
#include "kernel/math/box_tree.h"
#include "kernel/mesh/exact.h"
#include "kernel/mesh/triangle_pair.h"
#include "kernel/mesh/triangle_tree.h"

/* Of the angles within which normals agree: 45 degrees between faces, and 100 within one. */
static const double AGREEING_COSINES[] = {0.7071, -0.1736}, AGREEING_SINES[] = {0.7071, 0.9848};
enum { BETWEEN_FACES, WITHIN_FACE };

/* In steps of a float at the largest coordinate. A face is flat if its slab is no thicker than the first, and
 * none of its triangles is narrower than the second. */
#define FLAT_STEPS 8
#define SLIVER_STEPS 64
/* In steps of the grid: more than doubles lose in a product with a unit vector. */
#define SLAB_MARGIN 0.01

enum { TRIANGLES_PER_TASK = 64, DEEPEST_MIDDLE_SPLIT = 48 };

typedef struct bounded_triangle {
    float_box box;
    float_vector normal;
    uint32_t index;
} bounded_triangle;

/* In depth-first order. */
typedef struct cone_node {
    float_box box;
    uint32_t first, count, skip;
    float agreement[2]; /* a normal whose product with the axis is above this agrees with all of the node's */
    vec3 axis;
    double low, high;
} cone_node;

typedef struct face_tree {
    uint32_t first, count; /* of the shape's triangles */
    ARRAY(cone_node) nodes;
    index_array crossing; /* pairs that were found while this face was at hand */
    uint32_t flat_count;
    double least_height2;
    bool is_flat;
} face_tree;

typedef struct crossing_search {
    const mesh_shape *shape;
    vec3 *points;          /* on the grid */
    uint32_t (*owners)[2]; /* by point: the first and last face that has it */
    double float_step;
    bounded_triangle *triangles;
    ARRAY(face_tree) faces;
    box3 *boxes;
    box_tree tree;
    bool compares_all;
} crossing_search;

static inline const vec3 *corner_of(const crossing_search *s, uint32_t index, int corner)
{
    return &s->points[s->shape->triangles[index].corners[corner]];
}

/* Gives how many have area. */
static uint32_t bound_triangles(const crossing_search *s, face_tree *face)
{
    uint32_t count = 0;
    for (uint32_t i = face->first; i < face->first + face->count; i++) {
        const vec3 *a = corner_of(s, i, 0), *b = corner_of(s, i, 1), *c = corner_of(s, i, 2);
        vec3 normal = v3_cross(v3_sub(*b, *a), v3_sub(*c, *a));
        double sides2[] = {v3_distance2(*a, *b), v3_distance2(*b, *c), v3_distance2(*c, *a)},
               longest2 = greater(sides2[0], greater(sides2[1], sides2[2])), area2 = v3_dot(normal, normal);
        if (area2 <= square(s->float_step) * longest2) {
            grid_plane plane = plane_through(a, b, c);
            normal = v3((double)plane.normal[0], (double)plane.normal[1], (double)plane.normal[2]);
            area2 = v3_dot(normal, normal);
        }
        if (area2 <= face->least_height2 * longest2)
            face->least_height2 = area2 > 0 ? area2 / longest2 : 0;
        if (area2 > 0)
            s->triangles[face->first + count++] =
                (bounded_triangle){rounded_box(box3_with(box3_with((box3){*a, *a}, *b), *c)),
                                   narrowed(v3_scale(normal, 1 / sqrt(area2))), i};
        else
            face->flat_count += sides2[0] * sides2[1] * sides2[2] > 0;
    }
    return count;
}

/* cos(limit - spread), where the spread is within the limit. */
static void set_agreement(cone_node *node, double cosine)
{
    double sine = sqrt(greater(1 - square(cosine), 0));
    for (int i = BETWEEN_FACES; i <= WITHIN_FACE; i++)
        node->agreement[i] = cosine > AGREEING_COSINES[i]
                                 ? (float)(AGREEING_COSINES[i] * cosine + AGREEING_SINES[i] * sine)
                                 : INFINITY;
}

static void bound_directions(const crossing_search *s, cone_node *node)
{
    const bounded_triangle *first = s->triangles + node->first, *end = first + node->count;
    vec3 sum = v3(0, 0, 0);
    for (const bounded_triangle *at = first; at < end; at++)
        sum = v3_add(sum, widened(at->normal));
    vec3 axis = v3_unit(sum);
    double cosine = v3_dot(sum, sum) > 0 ? 1 : -1, low = INFINITY, high = -INFINITY;
    for (const bounded_triangle *at = first; at < end; at++) {
        cosine = lesser(v3_dot(axis, widened(at->normal)), cosine);
        for (int k = 0; k < 3; k++) {
            double height = v3_dot(axis, *corner_of(s, at->index, k));
            low = lesser(height, low);
            high = greater(height, high);
        }
    }
    node->axis = axis;
    node->low = low - SLAB_MARGIN;
    node->high = high + SLAB_MARGIN;
    set_agreement(node, s->compares_all ? -1 : cosine);
}

/* At the middle of the longest side of their centres' box. Gives how many are below it. */
static uint32_t split_triangles(bounded_triangle *items, uint32_t count)
{
    box3 centres = box3_empty();
    for (const bounded_triangle *at = items; at < items + count; at++)
        centres = box3_with(centres, v3(at->box.low[0] + at->box.high[0], at->box.low[1] + at->box.high[1],
                                        at->box.low[2] + at->box.high[2]));
    vec3 size = v3_sub(centres.high, centres.low);
    int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    float middle = (float)lerp(centres.low.at[axis], centres.high.at[axis], 0.5);
    uint32_t below = 0;
    for (uint32_t i = 0; i < count; i++) {
        bounded_triangle held = items[i];
        items[i] = items[below];
        items[below] = held;
        below += held.box.low[axis] + held.box.high[axis] < middle;
    }
    return below && below < count ? below : count / 2;
}

/* `like` has the cone and slab already, or is null. */
static void add_nodes(arena *memory, const crossing_search *s, face_tree *face, uint32_t first,
                      uint32_t count, const cone_node *like, int depth)
{
    cone_node node = like ? *like : (cone_node){0};
    node.first = first;
    node.count = count;
    if (!like)
        bound_directions(s, &node);
    uint32_t index = PUSH(memory, face->nodes, node);
    if (count > LEAF_TRIANGLES) {
        uint32_t below =
            depth < DEEPEST_MIDDLE_SPLIT ? split_triangles(s->triangles + first, count) : count / 2;
        like = node.high - node.low <= FLAT_STEPS * s->float_step ? &node : NULL;
        add_nodes(memory, s, face, first, below, like, depth + 1);
        add_nodes(memory, s, face, first + below, count - below, like, depth + 1);
        const cone_node *left = &face->nodes.items[index + 1];
        node.box = float_box_union(left->box, face->nodes.items[left->skip].box);
    } else {
        node.box = s->triangles[first].box;
        for (uint32_t i = first + 1; i < first + count; i++)
            node.box = float_box_union(node.box, s->triangles[i].box);
    }
    face->nodes.items[index].box = node.box;
    face->nodes.items[index].skip = face->nodes.count;
}

static void make_trees(job *work, void *data, uint32_t first, uint32_t end)
{
    const crossing_search *s = data;
    for (uint32_t i = first; i < end; i++) {
        face_tree *face = &s->faces.items[i];
        uint32_t count = bound_triangles(s, face);
        s->boxes[i] = (box3){s->points[0], s->points[0]};
        if (!count)
            continue;
        face->nodes.capacity = count / 2 + 1;
        face->nodes.items = NEW_ARRAY(work->keep, cone_node, face->nodes.capacity);
        add_nodes(work->keep, s, face, face->first, count, NULL, 0);
        const cone_node *root = face->nodes.items;
        face->is_flat = root->high - root->low <= FLAT_STEPS * s->float_step && root->agreement[0] < 1 &&
                        face->least_height2 > square(SLIVER_STEPS * s->float_step);
        s->boxes[i] = (box3){v3(root->box.low[0], root->box.low[1], root->box.low[2]),
                             v3(root->box.high[0], root->box.high[1], root->box.high[2])};
    }
}

static inline bool misses_slab(const cone_node *node, const vec3 *const corners[3])
{
    double a = v3_dot(node->axis, *corners[0]), b = v3_dot(node->axis, *corners[1]),
           c = v3_dot(node->axis, *corners[2]);
    return (int)(lesser(a, lesser(b, c)) > node->high) | (int)(greater(a, greater(b, c)) < node->low);
}

/* Whether a triangle rises clear of a flat face from the corners that they share. */
static inline bool stands_on(const crossing_search *s, uint32_t index, uint32_t face_index)
{
    const cone_node *root = s->faces.items[face_index].nodes.items;
    double clearance = SLIVER_STEPS * s->float_step;
    int above = 0, below = 0, shared = 0;
    for (int k = 0; k < 3; k++) {
        uint32_t point = s->shape->triangles[index].corners[k];
        double height = v3_dot(root->axis, s->points[point]);
        above += height > root->high + clearance;
        below += height < root->low - clearance;
        shared += (s->owners[point][0] == face_index) | (s->owners[point][1] == face_index);
    }
    return shared < 3 && (shared + above == 3 || shared + below == 3);
}

/* Whether the corners of `other` that `base` lacks are plainly on one side of its plane. The normal is
 * rounded to floats, so that takes a margin. */
static inline bool lies_aside(const crossing_search *s, const bounded_triangle *base, uint32_t other)
{
    const uint32_t *numbers = s->shape->triangles[base->index].corners;
    vec3 normal = widened(base->normal), origin = s->points[numbers[0]];
    double margin = SLIVER_STEPS * s->float_step;
    int above = 0, below = 0, shared = 0;
    for (int k = 0; k < 3; k++) {
        uint32_t point = s->shape->triangles[other].corners[k];
        double height = v3_dot(normal, v3_sub(s->points[point], origin));
        above += height > margin;
        below += height < -margin;
        shared += (point == numbers[0]) | (point == numbers[1]) | (point == numbers[2]);
    }
    return shared < 3 && (shared + above == 3 || shared + below == 3);
}

/* Stops at the first triangle of the face that it crosses, and gives that, or NONE. */
static uint32_t first_crossed(const crossing_search *s, const bounded_triangle *probe, const face_tree *face,
                              int relation)
{
    const vec3 *const corners[] = {corner_of(s, probe->index, 0), corner_of(s, probe->index, 1),
                                   corner_of(s, probe->index, 2)};
    vec3 normal = widened(probe->normal);
    for (uint32_t n = 0; n < face->nodes.count;) {
        const cone_node *node = &face->nodes.items[n];
        bool is_near = float_boxes_overlap(&node->box, &probe->box) &&
                       v3_dot(node->axis, normal) <= node->agreement[relation] && !misses_slab(node, corners);
        n = is_near ? n + 1 : node->skip;
        for (uint32_t i = 0; is_near && node->count <= LEAF_TRIANGLES && i < node->count; i++) {
            const bounded_triangle *other = &s->triangles[node->first + i];
            if (float_boxes_overlap(&other->box, &probe->box) &&
                (s->compares_all ? other != probe
                                 : v3_dot(widened(other->normal), normal) <= AGREEING_COSINES[relation]) &&
                !lies_aside(s, probe, other->index) && !lies_aside(s, other, probe->index) &&
                triangles_cross(corners, (const vec3 *const[]){corner_of(s, other->index, 0),
                                                               corner_of(s, other->index, 1),
                                                               corner_of(s, other->index, 2)}))
                return other->index;
        }
    }
    return NONE;
}

static void test_faces(arena *memory, const crossing_search *s, uint32_t probing, uint32_t target,
                       index_array *found)
{
    const face_tree *probes = &s->faces.items[probing], *face = &s->faces.items[target];
    const float_box *box = &face->nodes.items->box;
    bool is_flat = face->is_flat && probing != target;
    for (uint32_t n = 0; n < probes->nodes.count;) {
        const cone_node *node = &probes->nodes.items[n];
        bool is_near = float_boxes_overlap(&node->box, box);
        n = is_near ? n + 1 : node->skip;
        for (uint32_t i = 0; is_near && node->count <= LEAF_TRIANGLES && i < node->count; i++) {
            const bounded_triangle *probe = &s->triangles[node->first + i];
            if (!float_boxes_overlap(&probe->box, box) || (is_flat && stands_on(s, probe->index, target)))
                continue;
            uint32_t crossed = first_crossed(s, probe, face, probing == target ? WITHIN_FACE : BETWEEN_FACES);
            if (crossed != NONE) {
                PUSH(memory, *found, probe->index);
                PUSH(memory, *found, crossed);
            }
        }
    }
}

/* A flat face is the better target, and else the larger. */
static bool is_better_target(const face_tree *a, const face_tree *b)
{
    return a->is_flat != b->is_flat ? a->is_flat : a->count != b->count ? a->count > b->count : a > b;
}

static void search_faces(job *work, void *data, uint32_t first, uint32_t end)
{
    const crossing_search *s = data;
    for (uint32_t i = first; i < end; i++) {
        face_tree *face = &s->faces.items[i];
        if (!face->nodes.count)
            continue;
        /* Normals within half the limit of the axis all agree. */
        if (face->nodes.items->agreement[BETWEEN_FACES] > 1)
            test_faces(work->keep, s, i, i, &face->crossing);
        FOR_EACH_OVERLAP (other, &s->tree, &s->boxes[i])
            if (s->faces.items[other].nodes.count && is_better_target(&s->faces.items[other], face))
                test_faces(work->keep, s, i, other, &face->crossing);
    }
}

/* Gives the scale, a power of two. */
static double place_on_grid(arena *scratch, crossing_search *s, const float_vector *points)
{
    /* A double this large has no fraction, so adding it rounds. */
    const double rounder = 0x1.8p52;
    double reach = FLT_MIN;
    for (uint32_t i = 0; i < s->shape->point_count; i++)
        for (int axis = 0; axis < 3; axis++)
            reach = greater(fabsf(points[i].at[axis]), reach);
    int exponent = 0;
    (void)frexp(reach, &exponent);
    double scale = ldexp(1, GRID_BITS - exponent);
    s->float_step = ldexp(1, GRID_BITS - FLT_MANT_DIG);
    s->points = NEW_ARRAY(scratch, vec3, s->shape->point_count);
    for (uint32_t i = 0; i < s->shape->point_count; i++)
        for (int axis = 0; axis < 3; axis++)
            s->points[i].at[axis] = points[i].at[axis] * scale + rounder - rounder;
    return scale;
}

static void list_faces(arena *scratch, crossing_search *s)
{
    const mesh_shape *shape = s->shape;
    s->owners = (uint32_t(*)[2])NEW_ARRAY(scratch, uint32_t, 2 * (size_t)shape->point_count);
    for (uint32_t i = 0; i < shape->point_count; i++)
        s->owners[i][0] = s->owners[i][1] = NONE;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        if (!i || shape->entities[i] != shape->entities[i - 1] ||
            (shape->face_ids && shape->face_ids[i] != shape->face_ids[i - 1]))
            PUSH(scratch, s->faces, (face_tree){.first = i, .least_height2 = square(ldexp(1, GRID_BITS))});
        LAST(s->faces).count++;
        for (int k = 0; k < 3; k++) {
            uint32_t *owners = s->owners[shape->triangles[i].corners[k]];
            owners[owners[0] != NONE] = s->faces.count - 1;
        }
    }
}

/* Whether a triangle of one face has a corner on an edge with the other face. */
static bool has_corner_on(const crossing_search *s, uint32_t index, uint32_t face, uint32_t other_face)
{
    bool has_one = false;
    for (int k = 0; k < 3; k++) {
        const uint32_t *owners = s->owners[s->shape->triangles[index].corners[k]];
        has_one |= face != other_face && (owners[0] == other_face || owners[1] == other_face);
    }
    return has_one;
}

static void list_crossings(arena *scratch, const crossing_search *s, crossings *found)
{
    uint32_t *faces = NEW_ARRAY(scratch, uint32_t, s->shape->triangle_count);
    for (uint32_t i = 0; i < s->faces.count; i++)
        for (uint32_t k = 0; k < s->faces.items[i].count; k++)
            faces[s->faces.items[i].first + k] = i;
    bool *crosses = NEW_ZEROED(scratch, bool, s->shape->triangle_count);
    found->is_hinged = NEW_ZEROED(scratch, bool, s->shape->triangle_count);
    for (const face_tree *face = s->faces.items; face < s->faces.items + s->faces.count; face++) {
        for (uint32_t i = 0; i < face->crossing.count; i++) {
            uint32_t index = face->crossing.items[i], other = face->crossing.items[i ^ 1];
            crosses[index] = true;
            found->is_hinged[index] |= has_corner_on(s, index, faces[index], faces[other]) ||
                                       has_corner_on(s, other, faces[other], faces[index]);
        }
    }
    for (uint32_t i = 0; i < s->shape->triangle_count; i++)
        if (crosses[i])
            PUSH(scratch, found->triangles, i);
}

static crossings search_crossings(job *work, const mesh_shape *shape, const float_vector *points,
                                  bool compares_all)
{
    arena *scratch = work->scratch;
    job passing = {scratch, scratch, work->state};
    crossing_search s = {shape, .triangles = NEW_ARRAY(scratch, bounded_triangle, shape->triangle_count),
                         .compares_all = compares_all};
    double scale = place_on_grid(scratch, &s, points), least_height2 = INFINITY;
    list_faces(scratch, &s);
    s.boxes = NEW_ARRAY(scratch, box3, s.faces.count);
    uint32_t width =
        1 + (uint32_t)((uint64_t)TRIANGLES_PER_TASK * s.faces.count / (shape->triangle_count + 1));
    job_for_stretches(&passing, s.faces.count, width, make_trees, &s);
    s.tree = box_tree_make(scratch, s.boxes, s.faces.count);
    job_for_stretches(&passing, s.faces.count, width, search_faces, &s);
    crossings found = {0};
    bool has_any = false;
    for (const face_tree *face = s.faces.items; face < s.faces.items + s.faces.count; face++) {
        has_any |= face->crossing.count > 0;
        found.flat_count += face->flat_count;
        least_height2 = lesser(face->least_height2, least_height2);
    }
    if (has_any)
        list_crossings(scratch, &s, &found);
    found.least_height = sqrt(least_height2) / scale;
    return found;
}

crossings find_crossings(job *work, const mesh_shape *shape, const float_vector *points)
{
    return search_crossings(work, shape, points, false);
}

crossings find_all_crossings(job *work, const mesh_shape *shape, const float_vector *points)
{
    return search_crossings(work, shape, points, true);
}
