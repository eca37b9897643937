/* The mesh proposes and the surfaces decide: triangles of two faces that meet are only a hint, since chords
 * cut through thin walls. A finding needs a point on both surfaces, clear of the edges of both faces. */
#include "kernel/heal/collisions.h"

#include "kernel/geometry/point_inversion.h"
#include "kernel/math/box_tree.h"
#include "kernel/math/tolerances.h"

/* Surfaces whose normals differ by less than this sine lie along each other. */
#define PARALLEL_SINE 0.02
/* A point counts if it is this many chords or tolerances from the faces' edges. */
#define CLEARANCE 3

/* Of the default chord: surfaces this near each other meet. */
#define MEETING_CHORDS 4e-3

enum { SETTLING_STEPS = 8, TRIES_PER_PAIR = 6 };

typedef struct facet {
    vec3 corners[3], normal;
    uint32_t face;
} facet;

typedef struct collider {
    repairer *repair;
    const body_mesh *mesh;
    const facet *facets;
    const box3 *boxes;
    box_tree tree;
    const uint32_t *first_facets; /* of each face, and the count */
    const uint32_t *shells;       /* for each face: its closed sheet, or NONE */
    finding_array *found;         /* for each face */
} collider;

/* One face against the others. */
typedef struct inquiry {
    const collider *all;
    job *work;
    surface_finder *finders; /* for each face */
    uint8_t *tries;
} inquiry;

static bool is_over(const facet *this_facet, vec3 point)
{
    for (int i = 0; i < 3; i++)
        if (v3_dot(v3_cross(v3_sub(this_facet->corners[(i + 1) % 3], this_facet->corners[i]),
                            v3_sub(point, this_facet->corners[i])),
                   this_facet->normal) < 0)
            return false;
    return true;
}

/* Adds the points where the sides of `a` pass through `b`. */
static void add_piercings(const facet *a, const facet *b, vec3 *sum, int *count)
{
    for (int i = 0; i < 3; i++) {
        vec3 from = a->corners[i], to = a->corners[(i + 1) % 3];
        double above = v3_dot(v3_sub(from, b->corners[0]), b->normal),
               below = v3_dot(v3_sub(to, b->corners[0]), b->normal);
        if (above * below < 0 && is_over(b, v3_lerp(from, to, above / (above - below)))) {
            *sum = v3_add(*sum, v3_lerp(from, to, above / (above - below)));
            ++*count;
        }
    }
}

/* The middle of what the two triangles have in common, crossing or lying on each other. */
static bool find_hint(const facet *a, const facet *b, double chord, vec3 *hint)
{
    vec3 sum = v3(0, 0, 0);
    int count = 0;
    for (int turn = 0; turn < 2 && fabs(v3_dot(a->normal, b->normal)) > M_SQRT1_2; turn++) {
        const facet *this_facet = turn ? b : a, *other = turn ? a : b;
        for (int i = 0; i < 3; i++) {
            vec3 inner = v3_lerp(
                this_facet->corners[i],
                v3_lerp(this_facet->corners[(i + 1) % 3], this_facet->corners[(i + 2) % 3], 0.5), 0.3);
            if (fabs(v3_dot(v3_sub(inner, other->corners[0]), other->normal)) <= 2 * chord &&
                is_over(other, inner)) {
                sum = v3_add(sum, inner);
                count++;
            }
        }
    }
    if (!count) {
        add_piercings(a, b, &sum, &count);
        add_piercings(b, a, &sum, &count);
    }
    *hint = v3_scale(sum, 1.0 / (count ? count : 1));
    return count > 0;
}

static bool is_clear_of_edges(const body *solid, uint32_t face_index, vec3 point, double chord)
{
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *this_use = &solid->coedges.items[use];
        double margin = CLEARANCE * greater(chord, solid->edges.items[this_use->edge].tolerance);
        if (box3_overlap(box3_grown(trim_box(&this_use->trim), margin + trim_slack(&this_use->trim)),
                         (box3){point, point}) &&
            trim_nearest(&this_use->trim, point).distance < margin)
            return false;
    }
    return true;
}

/* Moves the hint onto both surfaces, and tells what it found there, or DEFECT_COUNT. */
static defect confirm(inquiry *q, const uint32_t faces[2], vec3 *point, double chord)
{
    const body *solid = q->all->mesh->body;
    vec3 hint = *point, feet[2], normals[2];
    vec2 uv[2];
    for (int i = 0; i < 2; i++) {
        q->finders[faces[i]].support = solid->faces.items[faces[i]].surface;
        q->finders[faces[i]].scratch = q->work->scratch;
        uv[i] = surface_nearest(&q->finders[faces[i]], hint).uv;
    }
    double near = MEETING_CHORDS * chord;
    for (int step = 0; step < SETTLING_STEPS && v3_distance(*point, hint) < CLEARANCE * chord; step++) {
        for (int i = 0; i < 2; i++) {
            const surface *support = q->finders[faces[i]].support;
            /* Kept to the face's own part of the surface, which may pass by again elsewhere. */
            box2 bounds = solid->faces.items[faces[i]].bounds;
            uv[i] =
                box2_clamp(bounds, surface_unwrap(support, surface_nearest_from(support, *point, uv[i]).uv,
                                                  v2_lerp(bounds.low, bounds.high, 0.5)));
            feet[i] = surface_point_and_normal(support, uv[i], &normals[i]);
        }
        double cosine = v3_dot(normals[0], normals[1]), sine2 = 1 - cosine * cosine;
        if (v3_distance(feet[0], feet[1]) <= near)
            return sine2 < square(PARALLEL_SINE) ? DEFECT_OVERLAPPING_FACES : DEFECT_SELF_INTERSECTION;
        if (sine2 < square(PARALLEL_SINE))
            break;
        vec3 across = v3_add_scaled(normals[1], normals[0], -cosine);
        *point = v3_add_scaled(feet[0], across, v3_dot(v3_sub(feet[1], feet[0]), normals[1]) / sine2);
    }
    return DEFECT_COUNT;
}

static void test_pair(inquiry *q, const facet *a, const facet *b, double chord)
{
    const body *solid = q->all->mesh->body;
    const uint32_t faces[] = {a->face, b->face};
    vec3 point;
    if (!find_hint(a, b, chord, &point) || !is_clear_of_edges(solid, a->face, point, chord) ||
        !is_clear_of_edges(solid, b->face, point, chord))
        return;
    defect kind = confirm(q, faces, &point, chord);
    q->tries[b->face] = kind == DEFECT_COUNT ? (uint8_t)(q->tries[b->face] + 1) : TRIES_PER_PAIR;
    if (kind != DEFECT_COUNT) {
        double extent = lesser(box3_diagonal(face_rough_box(solid, a->face)),
                               box3_diagonal(face_rough_box(solid, b->face)));
        PUSH(q->work->keep, q->all->found[a->face], finding_at(solid, kind, faces, point, extent));
    }
}

static void test_face(job *work, void *data, uint32_t index)
{
    const collider *c = data;
    uint32_t count = c->mesh->body->faces.count;
    double chord = c->mesh->faces[index].limits.chord;
    inquiry q = {c, work, NULL, NULL};
    for (uint32_t i = c->first_facets[index]; i < c->first_facets[index + 1]; i++) {
        FOR_EACH_OVERLAP (k, &c->tree, &c->boxes[i]) {
            uint32_t other = c->facets[k].face;
            if (other <= index || (c->shells[index] != c->shells[other] && c->shells[index] != NONE &&
                                   c->shells[other] != NONE))
                continue;
            if (!q.tries) {
                q.finders = NEW_ZEROED(work->scratch, surface_finder, count);
                q.tries = NEW_ZEROED(work->scratch, uint8_t, count);
            }
            if (q.tries[other] < TRIES_PER_PAIR)
                test_pair(&q, &c->facets[i], &c->facets[k], chord);
        }
    }
}

static void collide(repairer *r, const body_mesh *mesh, const uint32_t *shells)
{
    const body *solid = mesh->body;
    arena *scratch = r->work->scratch;
    uint32_t count = solid->faces.count, *first_facets = NEW_ZEROED(scratch, uint32_t, (size_t)count + 1);
    ARRAY(facet) facets = {0};
    ARRAY(box3) boxes = {0};
    for (uint32_t i = 0; i < count; i++) {
        const face_mesh *this_mesh = &mesh->faces[i];
        for (const triangle *t = this_mesh->triangles; t < this_mesh->triangles + this_mesh->triangle_count;
             t++) {
            vec3 a = this_mesh->points[t->corners[0]], b = this_mesh->points[t->corners[1]],
                 c = this_mesh->points[t->corners[2]];
            PUSH(scratch, facets, (facet){{a, b, c}, v3_unit(v3_cross(v3_sub(b, a), v3_sub(c, a))), i});
            PUSH(scratch, boxes,
                 box3_grown(box3_with(box3_with((box3){a, a}, b), c), this_mesh->limits.chord / 2));
        }
        first_facets[i + 1] = facets.count;
    }
    collider c = {r,
                  mesh,
                  facets.items,
                  boxes.items,
                  box_tree_make(scratch, boxes.items, boxes.count),
                  first_facets,
                  shells,
                  NEW_ZEROED(scratch, finding_array, count)};
    job_for_each(r->work, count, test_face, &c);
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t k = 0; k < c.found[i].count; k++)
            PUSH(r->work->keep, r->repairs, c.found[i].items[k]);
}

void find_collisions(repairer *r, const body_mesh *mesh)
{
    collide(r, mesh, body_closed_sheets(r->work, mesh->body));
}

void find_collisions_of_one_solid(repairer *r, const body_mesh *mesh)
{
    collide(r, mesh, NEW_ZEROED(r->work->scratch, uint32_t, mesh->body->faces.count));
}
