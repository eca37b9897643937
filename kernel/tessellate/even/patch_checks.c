/* Keeps patches near the shape. Each is compared with the triangles that it replaces, and with the witnesses,
 * so that small steps cannot add up to a large one. */
#include "kernel/mesh/crossings.h"
#include "kernel/mesh/nearness.h"
#include "kernel/tessellate/even/patches.h"

/* In chords. */
#define MOST_DRIFT 0.5

typedef struct facet_set {
    trial_facet facets[MOST_STAR_SIDES];
    bool is_hard[MOST_STAR_SIDES][3];
    uint32_t count;
} facet_set;

static void add_to_set(const remesher *r, const patch_triangle *member, facet_set *set)
{
    for (int k = 0; k < 3; k++) {
        uint32_t segment = member->sides[k].segment;
        set->is_hard[set->count][k] = segment != NONE && r->segments.items[segment / 2].is_hard;
    }
    set->facets[set->count++] = patch_facet(r, member);
}

static void list_sets(const remesher *r, const mesh_patch *patch, facet_set *old, facet_set *made)
{
    old->count = made->count = 0;
    for (uint32_t i = 0; i < patch->old_count; i++) {
        const even_side *sides = &r->sides.items[3 * (size_t)patch->old[i]];
        add_to_set(r, &(patch_triangle){.sides = {sides[0], sides[1], sides[2]}}, old);
    }
    for (uint32_t i = 0; i < patch->made_count; i++)
        add_to_set(r, &patch->made[i], made);
}

/* Stops at the first that is within `enough`. */
static double distance_to(const facet_set *set, vec3 point, double enough)
{
    double least = INFINITY;
    for (const trial_facet *f = set->facets; f < set->facets + set->count && least > square(enough); f++)
        least =
            lesser(least, triangle_distance2(f->points[0]->at, f->points[1]->at, f->points[2]->at, point));
    return sqrt(least);
}

/* A set that has no hard side may have lost it whole. */
static bool is_near_hard_side(const facet_set *set, vec3 point, double tolerance)
{
    bool has_one = false;
    for (uint32_t h = 0; h < 3 * set->count; h++) {
        const trial_facet *f = &set->facets[h / 3];
        if (!set->is_hard[h / 3][h % 3])
            continue;
        if (segment_distance2(f->points[h % 3]->at, f->points[(h + 1) % 3]->at, point) <= square(tolerance))
            return true;
        has_one = true;
    }
    return !has_one;
}

/* By the corners and the middles of the sides. */
static bool lies_within(const facet_set *from, const facet_set *to, double tolerance)
{
    for (uint32_t h = 0; h < 3 * from->count; h++) {
        const trial_facet *f = &from->facets[h / 3];
        for (int half = 0; half < 2; half++) {
            vec3 sample = v3_lerp(f->points[h % 3]->at, f->points[(h + 1) % 3]->at, half / 2.0);
            if (distance_to(to, sample, tolerance) > tolerance ||
                (from->is_hard[h / 3][h % 3] && !is_near_hard_side(to, sample, tolerance)))
                return false;
        }
    }
    return true;
}

double spare_drift(const patcher *p, const mesh_patch *patch)
{
    facet_set old, made;
    list_sets(p->r, patch, &old, &made);
    double before = 0;
    for (uint32_t h = 3 * patch->old[0]; h < 3 * patch->old[0] + 3; h++)
        if (patch->going == NONE || p->r->sides.items[h].point == patch->going)
            before = greater(before, p->drifts.items[p->r->sides.items[h].point]);
    return before + distance_to(&old, p->r->points.items[p->spare].at, 0);
}

bool is_patch_near(const patcher *p, const mesh_patch *patch)
{
    const remesher *r = p->r;
    facet_set old, made;
    list_sets(r, patch, &old, &made);
    for (uint32_t i = 0; i < made.count; i++) {
        const trial_facet *f = &made.facets[i];
        vec3 area = facet_area(f);
        /* A sliver faces any way, and a surface at its fold both ways, so either reference will do. */
        if ((v3_dot(area, patch->made[i].facing) <= 0 && v3_dot(area, facet_up(f)) <= 0) ||
            longer_sides2(f).u > square(r->limits.max_edge))
            return false;
    }
    const even_point *heir = made.facets[0].points[0];
    double chord = heir->chord, tolerance = p->tolerance * chord;
    bool is_short_step =
        patch->going != NONE && v3_distance(r->points.items[patch->going].at, heir->at) <= tolerance;
    return (is_short_step || (lies_within(&old, &made, tolerance) && lies_within(&made, &old, tolerance))) &&
           (!patch->has_spare || spare_drift(p, patch) <= MOST_DRIFT * chord);
}

/* A triangle of the rounds may have used up most of the chord already, at the middles of its sides. */
static void add_witnesses(patcher *p, uint32_t index)
{
    remesher *r = p->r;
    if (index >= p->first_new_triangle || p->is_witnessed[index])
        return;
    p->is_witnessed[index] = true;
    for (uint32_t h = 3 * index; h < 3 * index + 3; h++) {
        trial_facet f = facet_of(r, h);
        const chain_segment *segment = segment_of(r, h);
        double chord = f.points[0]->chord;
        vec3 middle = v3_lerp(f.points[0]->at, f.points[1]->at, 0.5);
        if (side_length2(r, h) < square(chord))
            continue;
        vec3 foot =
            segment
                ? guide_chain_spot(r->guide, segment->chain, (segment->ends[0] + segment->ends[1]) / 2).point
                : guide_locate(r->guide, f.wedges[0]->home, f.points[0]->at, middle, chord / 4).point;
        witness added = {v3_distance(foot, middle) < chord || segment ? foot : middle, NONE};
        attach_witnesses(r, PUSH(r->work->scratch, r->witnesses, added), &index, 1);
    }
}

static bool keeps_witnesses(patcher *p, const mesh_patch *patch)
{
    const remesher *r = p->r;
    facet_set old, made;
    list_sets(r, patch, &old, &made);
    double chord = made.facets[0].points[0]->chord;
    for (uint32_t i = 0; i < patch->old_count; i++) {
        add_witnesses(p, patch->old[i]);
        for (uint32_t k = r->first_witnesses.items[patch->old[i]]; k != NONE;
             k = r->witnesses.items[k].next) {
            double distance = distance_to(&made, r->witnesses.items[k].at, chord);
            if (distance > chord && distance > distance_to(&old, r->witnesses.items[k].at, 0))
                return false;
        }
    }
    return true;
}

typedef struct small_mesh {
    index_array numbers; /* of its points in the whole */
    ARRAY(float_vector) points;
    ARRAY(triangle) triangles;
} small_mesh;

static void add_to_small_mesh(const remesher *r, const even_side sides[3], small_mesh *mesh)
{
    triangle added;
    for (int k = 0; k < 3; k++) {
        uint32_t n = 0;
        while (n < mesh->numbers.count && mesh->numbers.items[n] != sides[k].point)
            n++;
        if (n == mesh->numbers.count) {
            PUSH(r->work->scratch, mesh->numbers, sides[k].point);
            PUSH(r->work->scratch, mesh->points, narrowed(r->points.items[sides[k].point].at));
        }
        added.corners[k] = n;
    }
    PUSH(r->work->scratch, mesh->triangles, added);
}

/* Those from `first` on are the patch, which the search takes for a face of its own. */
static bool has_crossings(job *work, const small_mesh *mesh, uint32_t first)
{
    mesh_shape shape = {.triangles = mesh->triangles.items,
                        .entities = NEW_ZEROED(work->scratch, int32_t, mesh->triangles.count),
                        .point_count = mesh->points.count,
                        .triangle_count = mesh->triangles.count};
    for (uint32_t i = first; i < shape.triangle_count; i++)
        shape.entities[i] = 1;
    return find_crossings(work, &shape, mesh->points.items).triangles.count > 0;
}

/* Among the triangles that have a corner on it, where there were none. */
static bool adds_crossings(const patcher *p, const mesh_patch *patch)
{
    const remesher *r = p->r;
    arena_mark mark = arena_save(r->work->scratch);
    index_array near = {0};
    for (uint32_t i = 0; i < patch->old_count; i++)
        PUSH(r->work->scratch, near, patch->old[i]);
    small_mesh mesh = {0};
    for (uint32_t i = 0; i < 3 * patch->old_count; i++) {
        FOR_EACH_CORNER (h, p, r->sides.items[3 * patch->old[i / 3] + i % 3].point) {
            if (has_index(&near, h / 3))
                continue;
            PUSH(r->work->scratch, near, h / 3);
            add_to_small_mesh(r, &r->sides.items[h - h % 3], &mesh);
        }
    }
    uint32_t first = mesh.triangles.count;
    for (uint32_t i = 0; i < patch->made_count; i++)
        add_to_small_mesh(r, patch->made[i].sides, &mesh);
    bool crosses = has_crossings(r->work, &mesh, first);
    mesh.triangles.count = first;
    for (uint32_t i = 0; crosses && i < patch->old_count; i++)
        add_to_small_mesh(r, &r->sides.items[3 * (size_t)patch->old[i]], &mesh);
    bool adds = crosses && !has_crossings(r->work, &mesh, first);
    job_rewind_scratch(r->work, mark);
    return adds;
}

bool is_patch_sound(patcher *p, const mesh_patch *patch)
{
    return keeps_witnesses(p, patch) && !adds_crossings(p, patch);
}
