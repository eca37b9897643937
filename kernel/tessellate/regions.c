/* Face uses that look at each other round an edge form a shell. A shell of positive volume encloses a region;
 * any other is the outside of a connected piece, and lies in the smallest region that holds it. Regions are
 * solid and void in turn from the outside in. */
#include "kernel/tessellate/regions.h"

#include <stdatomic.h>

#include "kernel/base/parallel.h"
#include "kernel/math/box_tree.h"

/* An open sheet whose area vectors cancel to within this fraction is a solid with a hole, and has an outside.
 */
#define NEARLY_CLOSED_FRACTION 0.2

enum { CONTAINMENT_PROBES = 12 };

typedef struct face_measures {
    box3 box;
    vec3 area_vector;
    double area, volume; /* of the cone from the body's first vertex */
} face_measures;

typedef struct shell_measures {
    index_array uses;
    box3 box;
    double volume;  /* of the region on its side */
    bool has_back;  /* some face of it has another shell behind */
    uint32_t piece; /* the shell that is the outside of its connected piece */
} shell_measures;

typedef struct classifier {
    job *work;
    const body_mesh *mesh;
    body result;
    face_measures *faces;
    shell_measures *shells;
} classifier;

static face_measures measure_face(const face_mesh *facets, vec3 origin)
{
    face_measures sums = {box3_empty(), v3(0, 0, 0), 0, 0};
    for (uint32_t i = 0; i < facets->point_count; i++)
        sums.box = box3_with(sums.box, facets->points[i]);
    for (uint32_t i = 0; i < facets->triangle_count; i++) {
        const uint32_t *corners = facets->triangles[i].corners;
        vec3 a = facets->points[corners[0]],
             twice = v3_cross(v3_sub(facets->points[corners[1]], a), v3_sub(facets->points[corners[2]], a));
        sums.area_vector = v3_add_scaled(sums.area_vector, twice, 0.5);
        sums.area += v3_length(twice) / 2;
        sums.volume += v3_dot(v3_sub(a, origin), twice) / 6;
    }
    return sums;
}

typedef struct facing_uses {
    const body *solid;
    uint32_t *pairs; /* for each coedge, the two face uses that look at each other beyond it */
} facing_uses;

static void list_facing_uses(job *work, void *data, uint32_t first, uint32_t end)
{
    const facing_uses *list = data;
    const body *solid = list->solid;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        const coedge *use = &solid->coedges.items[i];
        uint32_t *pair = &list->pairs[2 * (size_t)i];
        pair[0] = pair[1] = 2 * coedge_face(solid, i) + use->reversed;
        if (!use->trim.is_degenerate)
            pair[1] = 2 * coedge_face(solid, use->radial) + !solid->coedges.items[use->radial].reversed;
    }
}

void find_body_shells(job *work, body *solid)
{
    arena *scratch = work->scratch;
    uint32_t use_count = 2 * solid->faces.count;
    disjoint_sets sets = sets_make(scratch, use_count);
    facing_uses list = {solid, NEW_ARRAY(scratch, uint32_t, 2 * (size_t)solid->coedges.count)};
    job_for_rows(work, solid->coedges.count, 0, list_facing_uses, &list);
    for (size_t i = 0; i < solid->coedges.count; i++)
        sets_unite(&sets, list.pairs[2 * i], list.pairs[2 * i + 1], false);
    uint32_t *numbers = NEW_ZEROED(scratch, uint32_t, use_count);
    for (uint32_t use = 0; use < use_count; use++) {
        uint32_t *number = &numbers[sets_find(&sets, use)];
        if (!*number)
            *number = 1 + PUSH(work->keep, solid->shells, (shell){0, true, false});
        solid->faces.items[use / 2].shells[use % 2] = *number - 1;
    }
}

static void measure_faces(job *work, void *data, uint32_t first, uint32_t end)
{
    const classifier *c = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        c->faces[i] = measure_face(&c->mesh->faces[i], c->result.vertices.items[0].point);
}

static void measure_shells(classifier *c)
{
    body *solid = &c->result;
    c->shells = NEW_ARRAY(c->work->scratch, shell_measures, solid->shells.count);
    for (uint32_t i = 0; i < solid->shells.count; i++)
        c->shells[i] = (shell_measures){.box = box3_empty(), .piece = NONE};
    for (uint32_t use = 0; use < 2 * solid->faces.count; use++) {
        const uint32_t *sides = solid->faces.items[use / 2].shells;
        shell_measures *measures = &c->shells[sides[use % 2]];
        PUSH(c->work->scratch, measures->uses, use);
        measures->box = box3_union(measures->box, c->faces[use / 2].box);
        measures->volume += use % 2 ? c->faces[use / 2].volume : -c->faces[use / 2].volume;
        measures->has_back |= sides[0] != sides[1];
        solid->shells.items[sides[use % 2]].is_closed &= sides[0] != sides[1];
    }
    /* Of the shells of one connected piece, the one of least volume is its outside. */
    disjoint_sets pieces = sets_make(c->work->scratch, solid->shells.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        sets_unite(&pieces, solid->faces.items[i].shells[0], solid->faces.items[i].shells[1], false);
    for (uint32_t i = 0; i < solid->shells.count; i++) {
        uint32_t *outside = &c->shells[sets_find(&pieces, i)].piece;
        if (*outside == NONE || c->shells[i].volume < c->shells[*outside].volume)
            *outside = i;
    }
    for (uint32_t i = 0; i < solid->shells.count; i++) {
        c->shells[i].piece = c->shells[sets_find(&pieces, i)].piece;
        solid->shells.items[i].is_outer = c->shells[i].piece != i;
    }
}

/* Whether a ray along z from the origin meets the triangle. Two triangles judge their common side alike. */
static bool ray_meets(const vec3 p[3])
{
    bool is_over = false;
    for (int k = 0; k < 3; k++) {
        vec3 a = p[k], b = p[(k + 1) % 3];
        is_over ^= (a.y > 0) != (b.y > 0) && (a.y > 0 ? b.x * a.y > a.x * b.y : a.x * b.y > b.x * a.y);
    }
    if (!is_over)
        return false;
    vec3 normal = v3_cross(v3_sub(p[1], p[0]), v3_sub(p[2], p[0]));
    return v3_dot(normal, p[0]) * normal.z > 0;
}

static bool encloses_point(const classifier *c, const shell_measures *measures, vec3 point)
{
    box3 ray = {point, v3(point.x, point.y, INFINITY)};
    bool inside = false;
    for (uint32_t n = 0; n < measures->uses.count; n++) {
        uint32_t face_index = measures->uses.items[n] / 2;
        const face_mesh *facets = &c->mesh->faces[face_index];
        uint32_t count = box3_overlap(c->faces[face_index].box, ray) ? facets->triangle_count : 0;
        for (const triangle *facet = facets->triangles; facet < facets->triangles + count; facet++) {
            const vec3 *a = &facets->points[facet->corners[0]], *b = &facets->points[facet->corners[1]],
                       *d = &facets->points[facet->corners[2]];
            if (((a->y > point.y) + (b->y > point.y) + (d->y > point.y)) % 3)
                inside ^= ray_meets((const vec3[]){v3_sub(*a, point), v3_sub(*b, point), v3_sub(*d, point)});
        }
    }
    return inside;
}

typedef struct containment {
    const classifier *c;
    const shell_measures *around, *within;
    atomic_bool has_point_outside;
} containment;

static void probe_shell(job *work, void *data, uint32_t probe)
{
    containment *test = data;
    const index_array *uses = &test->within->uses;
    const face_mesh *facets =
        &test->c->mesh->faces[uses->items[(size_t)probe * uses->count / CONTAINMENT_PROBES] / 2];
    (void)work;
    if (!facets->triangle_count || test->has_point_outside)
        return;
    const uint32_t *corners =
        facets->triangles[(size_t)probe * facets->triangle_count / CONTAINMENT_PROBES].corners;
    vec3 point = v3_lerp(v3_lerp(facets->points[corners[0]], facets->points[corners[1]], SKEW_DIRECTION.x),
                         facets->points[corners[2]], SKEW_DIRECTION.x);
    if (!encloses_point(test->c, test->around, point))
        test->has_point_outside = true;
}

/* Parts of an assembly overlap and touch, so every probe must be inside. */
static bool encloses_shell(const classifier *c, uint32_t outer, uint32_t inner)
{
    const shell_measures *around = &c->shells[outer], *within = &c->shells[inner];
    const face *faces = c->result.faces.items;
    if (faces[around->uses.items[0] / 2].group != faces[within->uses.items[0] / 2].group)
        return false;
    for (int axis = 0; axis < 3; axis++)
        if (within->box.low.at[axis] <= around->box.low.at[axis] ||
            within->box.high.at[axis] >= around->box.high.at[axis])
            return false;
    containment test = {c, around, within, false};
    job_for_each(c->work, CONTAINMENT_PROBES, probe_shell, &test);
    return !test.has_point_outside;
}

typedef struct ranked_shell {
    double size;
    bool is_outer;
    uint32_t index;
} ranked_shell;

/* A piece comes after all that could hold it, and its outside before its other shells. */
static int compare_shells(const void *first, const void *second)
{
    const ranked_shell *a = first, *b = second;
    if (a->size != b->size)
        return COMPARE(b->size, a->size);
    return a->is_outer != b->is_outer ? COMPARE(a->is_outer, b->is_outer) : COMPARE(a->index, b->index);
}

static uint32_t region_round(const classifier *c, const box_tree *tree, uint32_t inner)
{
    uint32_t best = NONE;
    box3 corner = {c->shells[inner].box.low, c->shells[inner].box.low};
    FOR_EACH_OVERLAP (i, tree, &corner)
        if (c->result.shells.items[i].region && c->result.shells.items[i].is_outer &&
            (best == NONE || c->shells[i].volume < c->shells[best].volume) && encloses_shell(c, i, inner))
            best = i;
    return best == NONE ? 0 : c->result.shells.items[best].region;
}

static void nest_shells(classifier *c)
{
    body *solid = &c->result;
    uint32_t count = solid->shells.count;
    ranked_shell *order = NEW_ARRAY(c->work->scratch, ranked_shell, count);
    box3 *boxes = NEW_ARRAY(c->work->scratch, box3, count);
    for (uint32_t i = 0; i < count; i++) {
        order[i] =
            (ranked_shell){fabs(c->shells[c->shells[i].piece].volume), solid->shells.items[i].is_outer, i};
        boxes[i] = c->shells[i].box;
    }
    sort_items(order, count, sizeof *order, compare_shells);
    box_tree tree = {0};
    box_tree_remake(c->work, &tree, boxes, count);
    PUSH(c->work->keep, solid->regions, (region){false});
    for (uint32_t n = 0; n < count; n++) {
        uint32_t i = order[n].index;
        shell *this_shell = &solid->shells.items[i];
        if (this_shell->is_outer) {
            region around = solid->regions.items[solid->shells.items[c->shells[i].piece].region];
            this_shell->region = PUSH(c->work->keep, solid->regions, (region){!around.is_solid});
        } else if (c->shells[i].has_back) {
            this_shell->region = region_round(c, &tree, i);
        }
    }
}

static void orient_open_sheet(classifier *c, const shell_measures *measures)
{
    face *faces = c->result.faces.items;
    face_measures sums = {measures->box, v3(0, 0, 0), 0, 0};
    for (uint32_t n = 0; n < measures->uses.count; n += 2) {
        uint32_t i = measures->uses.items[n] / 2;
        double sign = faces[i].reversed ? -1 : 1;
        sums.area_vector = v3_add_scaled(sums.area_vector, c->faces[i].area_vector, sign);
        sums.area += c->faces[i].area;
        sums.volume += sign * c->faces[i].volume;
    }
    vec3 to_centre =
        v3_sub(v3_lerp(measures->box.low, measures->box.high, 0.5), c->result.vertices.items[0].point);
    if (v3_length(sums.area_vector) < NEARLY_CLOSED_FRACTION * sums.area &&
        sums.volume < v3_dot(to_centre, sums.area_vector) / 3)
        for (uint32_t n = 0; n < measures->uses.count; n += 2)
            faces[measures->uses.items[n] / 2].reversed ^= true;
}

/* Turns the faces of each sheet to agree, the way that most of them were given. */
static void agree_within_sheets(job *work, body *solid)
{
    disjoint_sets sheets = body_sheets(work, solid);
    int64_t *votes = NEW_ZEROED(work->scratch, int64_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        votes[sets_find(&sheets, i)] +=
            solid->faces.items[i].reversed != sets_is_flipped(&sheets, i) ? 1 : -1;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        solid->faces.items[i].reversed = sets_is_flipped(&sheets, i) != (votes[sets_find(&sheets, i)] > 0);
}

body find_regions(job *work, const body_mesh *mesh)
{
    if (mesh->body->regions.count)
        return *mesh->body;
    classifier c = {.work = work, .mesh = mesh, .result = *mesh->body};
    body *solid = &c.result;
    solid->faces.items =
        COPY_ARRAY(work->keep, face, solid->faces.items, solid->faces.capacity = solid->faces.count);
    solid->shells.count = solid->shells.capacity = solid->regions.count = solid->regions.capacity = 0;
    c.faces = NEW_ARRAY(work->scratch, face_measures, solid->faces.count);
    job_for_ranges(work, solid->faces.count, measure_faces, &c);
    agree_within_sheets(work, solid);
    find_body_shells(work, solid);
    measure_shells(&c);
    nest_shells(&c);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        face *this_face = &solid->faces.items[i];
        if (is_solid_side(solid, this_face, 0) != is_solid_side(solid, this_face, 1))
            this_face->reversed = is_solid_side(solid, this_face, 0);
    }
    for (uint32_t i = 0; i < solid->shells.count; i++)
        if (!c.shells[i].has_back)
            orient_open_sheet(&c, &c.shells[i]);
    return c.result;
}

body body_with_regions(job *work, const body *solid)
{
    body_mesh mesh = {.body = solid, .scale = 1};
    if (!solid->regions.count)
        mesh_bodies(work, &mesh, 1, &(ik_tessellate_options){.size = sizeof(ik_tessellate_options)});
    return find_regions(work, &mesh);
}

void model_find_regions(job *work, const ik_model *model, uint32_t part_index, body *result)
{
    *result = body_with_regions(work, &model->parts.items[part_index].body);
}
