/* Each face has a cone tree. The triangles of one leaf go down another face's tree together, as a packet,
 * each in a lane of its own. */
#include "kernel/mesh/crossings.h"

#include "kernel/base/parallel.h"
#include "kernel/math/box_tree.h"
#include "kernel/mesh/cone_tree.h"
#include "kernel/mesh/triangle_pair.h"

enum { TRIANGLES_PER_TASK = 64, PACKET_GROUPS = CONE_LEAF_TRIANGLES / FLOAT_LANES, THREE_CORNERS = 7 };

typedef struct face_tree {
    uint32_t first, count; /* of the shape's triangles */
    cone_tree tree;
    index_array crossing; /* pairs that were found while this face was at hand */
} face_tree;

typedef struct crossing_search {
    const mesh_shape *shape;
    float_lanes *points;   /* on the grid */
    uint32_t (*owners)[2]; /* by point: the first and last face that has it */
    cone_triangle *triangles;
    ARRAY(face_tree) faces;
    box3 *boxes;
    box_tree tree;
    bool compares_all;
} crossing_search;

/* Four triangles, coordinate by coordinate. */
typedef struct lane_group {
    float_lanes low[3], high[3], normal[3], corners[3][3];
} lane_group;

/* Sets of its triangles are masks, with bit i for triangle i. */
typedef struct packet {
    const cone_triangle *triangles;
    unsigned all;
    lane_group groups[PACKET_GROUPS];
} packet;

static void make_trees(job *work, void *data, uint32_t first, uint32_t end)
{
    const crossing_search *s = data;
    const cone_tree_input input = {s->points, s->shape->triangles, s->compares_all};
    for (uint32_t i = first; i < end; i++) {
        face_tree *face = &s->faces.items[i];
        face->tree = cone_tree_make(work->keep, &input, face->first, face->count, s->triangles + face->first);
        lanes_box box =
            face->tree.nodes.count ? face->tree.nodes.items->box : (lanes_box){s->points[0], s->points[0]};
        s->boxes[i] = (box3){point_of_lanes(box.low), point_of_lanes(box.high)};
    }
}

/* Spare lanes repeat the last triangle. */
static void fill_packet(const crossing_search *s, const cone_triangle *triangles, uint32_t count,
                        packet *probes)
{
    probes->triangles = triangles;
    probes->all = (1U << count) - 1;
    for (uint32_t g = 0; g < PACKET_GROUPS; g++) {
        lane_group *group = &probes->groups[g];
        float_lanes normals[FLOAT_LANES], corners[3][FLOAT_LANES];
        for (uint32_t lane = 0, i = g * FLOAT_LANES; lane < FLOAT_LANES; lane++, i++) {
            const cone_triangle *probe = &triangles[i < count ? i : count - 1];
            normals[lane] = probe->normal;
            for (int k = 0; k < 3; k++)
                corners[k][lane] = s->points[probe->corners[k]];
        }
        transpose_points(normals, group->normal);
        for (int k = 0; k < 3; k++)
            transpose_points(corners[k], group->corners[k]);
        for (int axis = 0; axis < 3; axis++) {
            lanes_box range =
                lanes_box_round(group->corners[0][axis], group->corners[1][axis], group->corners[2][axis]);
            group->low[axis] = range.low;
            group->high[axis] = range.high;
        }
    }
}

/* Those that reach the box, and whose normal has a product of at most `cosine` with the direction. */
static inline unsigned near_and_turned(const packet *probes, lanes_box box, float_lanes direction,
                                       float cosine)
{
    unsigned found = 0;
    for (int g = 0; g < PACKET_GROUPS; g++) {
        const lane_group *group = &probes->groups[g];
        integer_lanes holds = lanes_dot(direction, group->normal) <= cosine;
        for (int axis = 0; axis < 3; axis++)
            holds &= (group->low[axis] <= box.high[axis]) & (group->high[axis] >= box.low[axis]);
        found |= lane_bits(holds) << g * FLOAT_LANES;
    }
    return found;
}

static inline unsigned in_slab(const packet *probes, const cone_node *node)
{
    unsigned found = 0;
    for (int g = 0; g < PACKET_GROUPS; g++) {
        const lane_group *group = &probes->groups[g];
        lanes_box heights = lanes_box_round(lanes_dot(node->axis, group->corners[0]),
                                            lanes_dot(node->axis, group->corners[1]),
                                            lanes_dot(node->axis, group->corners[2]));
        found |= lane_bits((heights.low <= node->high) & (heights.high >= node->low)) << g * FLOAT_LANES;
    }
    return found;
}

/* Whether the corners that are not shared are all plainly below a slab, or all above it. */
static inline bool are_on_one_side(float_lanes heights, float low, float high, unsigned shared)
{
    unsigned above = lane_bits(heights > high + PLAIN_HEIGHT),
             below = lane_bits(heights < low - PLAIN_HEIGHT);
    return (shared != THREE_CORNERS) & (((above | shared) & THREE_CORNERS) == THREE_CORNERS ||
                                        ((below | shared) & THREE_CORNERS) == THREE_CORNERS);
}

static inline float_lanes corner_heights(const crossing_search *s, const cone_triangle *facet,
                                         float_lanes origin, float_lanes direction)
{
    const uint32_t *at = facet->corners;
    return dot_with_each(direction,
                         (const float_lanes[]){s->points[at[0]] - origin, s->points[at[1]] - origin,
                                               s->points[at[2]] - origin, origin});
}

/* Whether a triangle rises clear of a flat face from the corners that they share. */
static inline bool stands_on(const crossing_search *s, const cone_triangle *probe, uint32_t face_index)
{
    const cone_node *root = s->faces.items[face_index].tree.nodes.items;
    unsigned shared = 0;
    for (int k = 0; k < 3; k++) {
        const uint32_t *owners = s->owners[probe->corners[k]];
        shared |= (unsigned)((owners[0] == face_index) | (owners[1] == face_index)) << k;
    }
    return are_on_one_side(corner_heights(s, probe, (float_lanes){0}, root->axis), root->low, root->high,
                           shared);
}

/* Whether the corners of `other` that `base` lacks are plainly on one side of its plane. */
static inline bool lies_aside(const crossing_search *s, const cone_triangle *base, const cone_triangle *other)
{
    const uint32_t *at = base->corners;
    integer_lanes numbers = {(int32_t)other->corners[0], (int32_t)other->corners[1],
                             (int32_t)other->corners[2], (int32_t)NONE};
    unsigned shared =
        lane_bits((numbers == (int32_t)at[0]) | (numbers == (int32_t)at[1]) | (numbers == (int32_t)at[2]));
    return are_on_one_side(corner_heights(s, other, s->points[at[0]], base->normal), 0, 0, shared);
}

static bool cross_exactly(const crossing_search *s, const cone_triangle *a, const cone_triangle *b)
{
    vec3 at[2][3];
    for (int k = 0; k < 3; k++) {
        at[0][k] = point_of_lanes(s->points[a->corners[k]]);
        at[1][k] = point_of_lanes(s->points[b->corners[k]]);
    }
    return triangles_cross((const vec3 *const[]){&at[0][0], &at[0][1], &at[0][2]},
                           (const vec3 *const[]){&at[1][0], &at[1][1], &at[1][2]});
}

/* One face's triangles on their way through the trees of others. */
typedef struct probing {
    arena *memory;
    const crossing_search *search;
    uint32_t face;
    packet probes;
} probing;

/* Notes the first triangle of the leaf that each of the `near` ones crosses, and gives those that have one.
 */
static unsigned test_leaf(const probing *p, unsigned near, const cone_triangle *others, uint32_t count,
                          float cosine)
{
    const crossing_search *s = p->search;
    unsigned crossed = 0;
    for (const cone_triangle *other = others; other < others + count; other++) {
        unsigned left =
            near & ~crossed &
            near_and_turned(&p->probes, cone_triangle_box(s->points, other), other->normal, cosine);
        for (; left; left &= left - 1) {
            int lane = __builtin_ctz(left);
            const cone_triangle *probe = &p->probes.triangles[lane];
            if (probe == other || lies_aside(s, probe, other) || lies_aside(s, other, probe) ||
                !cross_exactly(s, probe, other))
                continue;
            PUSH(p->memory, s->faces.items[p->face].crossing, probe->index);
            PUSH(p->memory, s->faces.items[p->face].crossing, other->index);
            crossed |= 1U << lane;
        }
    }
    return crossed;
}

/* Each triangle of the packet stops at the first of the face's that it crosses. */
static void test_face(const probing *p, uint32_t target)
{
    const crossing_search *s = p->search;
    const cone_tree *tree = &s->faces.items[target].tree;
    float cosine = s->compares_all ? INFINITY : SAME_WAY_COSINE;
    unsigned active = p->probes.all;
    for (uint32_t n = 0; active && n < tree->nodes.count;) {
        const cone_node *node = &tree->nodes.items[n];
        unsigned near = active & near_and_turned(&p->probes, node->box, node->axis, node->agreement);
        near = near ? near & in_slab(&p->probes, node) : 0;
        if (n == 0 && tree->is_flat && p->face != target)
            for (unsigned left = active = near; left; left &= left - 1)
                near = active ^= (unsigned)stands_on(s, &p->probes.triangles[__builtin_ctz(left)], target)
                                 << __builtin_ctz(left);
        n = near ? n + 1 : node->skip;
        if (near && node->count <= CONE_LEAF_TRIANGLES)
            active &= ~test_leaf(p, near, tree->triangles + node->first, node->count, cosine);
    }
}

/* Tests the triangles under a node against the `targets`, which it reorders. */
static void probe_node(probing *p, uint32_t index, uint32_t *targets, uint32_t count)
{
    const face_tree *faces = p->search->faces.items;
    const cone_tree *tree = &faces[p->face].tree;
    const cone_node *node = &tree->nodes.items[index];
    uint32_t near = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t target = targets[i];
        targets[i] = targets[near];
        targets[near] = target;
        near += lanes_boxes_overlap(&node->box, &faces[target].tree.nodes.items->box);
    }
    if (near && node->count > CONE_LEAF_TRIANGLES) {
        probe_node(p, index + 1, targets, near);
        probe_node(p, node[1].skip, targets, near);
    } else if (near) {
        fill_packet(p->search, tree->triangles + node->first, node->count, &p->probes);
        for (uint32_t i = 0; i < near; i++)
            test_face(p, targets[i]);
    }
}

/* A flat face is the better target, and else the larger. */
static bool is_better_target(const face_tree *a, const face_tree *b)
{
    return a->tree.is_flat != b->tree.is_flat ? a->tree.is_flat
           : a->count != b->count             ? a->count > b->count
                                              : a > b;
}

static void search_faces(job *work, void *data, uint32_t first, uint32_t end)
{
    const crossing_search *s = data;
    probing p = {work->keep, s, .face = first};
    index_array targets = {0};
    for (; p.face < end; p.face++) {
        const face_tree *face = &s->faces.items[p.face];
        if (!face->tree.nodes.count)
            continue;
        targets.count = 0;
        /* A face whose normals all agree with one axis does not turn back to meet itself. */
        if (face->tree.nodes.items->agreement > 1)
            PUSH(work->scratch, targets, p.face);
        FOR_EACH_OVERLAP (other, &s->tree, &s->boxes[p.face])
            if (s->faces.items[other].tree.nodes.count && is_better_target(&s->faces.items[other], face))
                PUSH(work->scratch, targets, other);
        probe_node(&p, 0, targets.items, targets.count);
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
    s->points = NEW_ARRAY(scratch, float_lanes, s->shape->point_count);
    for (uint32_t i = 0; i < s->shape->point_count; i++) {
        vec3 at = v3_scale(widened(points[i]), scale);
        s->points[i] = (float_lanes){(float)(at.x + rounder - rounder), (float)(at.y + rounder - rounder),
                                     (float)(at.z + rounder - rounder), 0};
    }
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
            PUSH(scratch, s->faces, (face_tree){.first = i});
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
    crossing_search s = {shape, .triangles = NEW_ARRAY(scratch, cone_triangle, shape->triangle_count),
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
        found.flat_count += face->tree.flat_count;
        least_height2 = lesser(face->tree.least_height2, least_height2);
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
