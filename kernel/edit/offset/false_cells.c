/* Where an offset has turned inside out, as in a hole that has closed, the guide may not wind round a place
 * that is in the layer. Its distance from the body gives such a cell away. It is a shell of its own, or leaks
 * to the outside through a neck that the exact sheets do not have. */
#include "kernel/edit/offset/offsetter.h"

/* In accuracies: a shell whose points lie deeper than the second is false. One that is thinner on average
 * than the first is noise, as is a small one that the chord hides, unless the exact sheets enclose it too. */
#define THINNEST_SHELL 5
#define DEEPEST_SHELL 10
/* Of the detail: how deep a triangle of a leak lies, beyond the chord. */
#define LEAK_DEPTH_FRACTION 0.02

enum { VOTES = 9, LONGEST_NECK = 4000 };

typedef struct shell_survey {
    double area, volume, passed;
    double gain;       /* of a doubtful one's volume, on the exact sheets */
    vec3 apex, moment; /* of the area, about the apex */
    bool is_known, is_noise;
    uint32_t votes, deep_votes;
} shell_survey;

static bool is_deep(const offsetter *o, const soup *mesh, uint32_t index, double least)
{
    vec3 point = triangle_centre(mesh, index);
    uint32_t origin = mesh->origins.items[index],
             sheet_index = origin == NONE ? NONE : o->facets.items[origin].sheet;
    if (sheet_index == NONE)
        return true;
    point = sheet_point(&o->sheets.items[sheet_index], parameters_in_facet(o, origin, point)).point;
    /* The nearest point to a wall is on a rim, which counts as the face's unless one steps off the wall. */
    if (o->sheets.items[sheet_index].kind == SHEET_WALL && o->request->growth == GROW_WALL)
        point = v3_add_scaled(point, v3_unit(area_vector(mesh, index)), least + o->gap);
    return depth_in_layer(o->work->scratch, o->ruler, point,
                          o->request->distances[o->sheets.items[sheet_index].use]) > least + o->gap;
}

/* As far as the chord allows, the guide may enclose what the sheets do not. */
static bool is_doubtful(const offsetter *o, const shell_survey *whole)
{
    return whole->area < square(lesser(o->detail, o->size / 20)) &&
           2 * fabs(whole->volume) / whole->area <= THINNEST_SHELL * o->accuracy + o->limits.chord / 2;
}

/* What a shell's volume gains if a triangle moves to its sheet; NaN for a filler, which has none. */
static double volume_to_sheet(const offsetter *o, const soup *mesh, uint32_t index)
{
    uint32_t origin = mesh->origins.items[index];
    if (origin == NONE || o->facets.items[origin].sheet == NONE)
        return NAN;
    vec3 centre = triangle_centre(mesh, index),
         exact = sheet_point(&o->sheets.items[o->facets.items[origin].sheet],
                             parameters_in_facet(o, origin, centre))
                     .point;
    return v3_dot(v3_sub(exact, centre), area_vector(mesh, index)) / 2;
}

static bool is_noise(const offsetter *o, const shell_survey *whole, bool may_be_false)
{
    double thickness = 2 * fabs(whole->volume) / whole->area, thinnest = THINNEST_SHELL * o->accuracy;
    if (!(thickness > thinnest))
        return true;
    if (!is_doubtful(o, whole) || thickness * (1 + whole->gain / whole->volume) > thinnest + o->gap)
        return false;
    vec3 centre = v3_add_scaled(whole->apex, whole->moment, 1 / whole->area);
    return !may_be_false || !o->is_round_everywhere ||
           depth_in_layer(o->work->scratch, o->ruler, centre, o->reach) > -thinnest - o->gap;
}

static void drop_false_shells(const offsetter *o, soup *mesh, bool only_noise)
{
    arena *scratch = o->work->scratch;
    const uint32_t *mates = find_mates(o, mesh);
    disjoint_sets sets = sets_make(scratch, mesh->triangles.count);
    for (uint32_t side = 0; side < 3 * mesh->triangles.count && !o->found->what; side++)
        sets_unite(&sets, side / 3, mates[side] / 3, false);
    uint32_t *labels, count = sets_number(scratch, &sets, &labels);
    shell_survey *shells = NEW_ZEROED(scratch, shell_survey, count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        shell_survey *whole = &shells[labels[i]];
        whole->apex = whole->area > 0 ? whole->apex : corner_point(mesh, i, 0);
        whole->area += triangle_area(mesh, i);
        for (uint32_t k = 0; k < 3; k++)
            whole->moment = v3_add_scaled(whole->moment, v3_sub(corner_point(mesh, i, k), whole->apex),
                                          triangle_area(mesh, i) / 3);
        whole->volume += v3_dot(v3_sub(corner_point(mesh, i, 0), whole->apex), area_vector(mesh, i)) / 6;
    }
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (is_doubtful(o, &shells[labels[i]]))
            shells[labels[i]].gain += volume_to_sheet(o, mesh, i);
    for (uint32_t i = 0; i < mesh->triangles.count && !o->found->what; i++) {
        shell_survey *whole = &shells[labels[i]];
        bool may_be_false = (whole->volume > 0) == (o->request->growth == GROW_INWARD);
        if (!whole->is_known)
            whole->is_noise = is_noise(o, whole, may_be_false);
        whole->is_known = true;
        whole->passed += triangle_area(mesh, i);
        for (; !only_noise && !whole->is_noise && may_be_false &&
               whole->passed > (whole->votes + 0.5) / VOTES * whole->area;
             whole->votes++)
            whole->deep_votes += is_deep(o, mesh, i, DEEPEST_SHELL * o->accuracy);
    }
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (shells[labels[i]].is_noise || 2 * shells[labels[i]].deep_votes > VOTES)
            soup_remove(mesh, i);
    soup_drop_collapsed(mesh);
}

/* A filler, or a triangle that faces the body. */
static bool is_suspect(const offsetter *o, const soup *mesh, uint32_t index)
{
    uint32_t origin = mesh->origins.items[index], sheet_index = o->facets.items[origin].sheet;
    if (sheet_index == NONE || o->sheets.items[sheet_index].kind >= SHEET_WALL)
        return sheet_index == NONE;
    vec3 grown = v3(0, 0, 0);
    for (int k = 0; k < 3; k++) {
        uint32_t point = o->guide.triangles.items[origin].corners[k];
        grown = v3_add(grown, v3_sub(guide_point(o, point), o->feet.items[point]));
    }
    return v3_dot(grown, area_vector(mesh, index)) * (o->request->growth == GROW_INWARD ? -1 : 1) < 0;
}

/* Marks the suspects and deep triangles that hang together, where one at least is deep. */
static bool *find_leaks(const offsetter *o, const soup *mesh, const uint32_t *mates)
{
    arena *scratch = o->work->scratch;
    bool *is_seen = NEW_ZEROED(scratch, bool, mesh->triangles.count),
         *is_leak = NEW_ZEROED(scratch, bool, mesh->triangles.count);
    double least = LEAK_DEPTH_FRACTION * o->detail + o->limits.chord;
    index_array found = {0};
    for (uint32_t first = 0; first < mesh->triangles.count; first++) {
        if (is_seen[first] || !is_suspect(o, mesh, first))
            continue;
        bool has_deep = false;
        found.count = 0;
        is_seen[first] = true;
        PUSH(scratch, found, first);
        for (uint32_t i = 0; i < found.count; i++) {
            has_deep = has_deep || is_deep(o, mesh, found.items[i], least);
            for (uint32_t k = 0; k < 3; k++) {
                uint32_t next = mates[3 * found.items[i] + k] / 3;
                if (!is_seen[next] &&
                    (is_suspect(o, mesh, next) || (has_deep && is_deep(o, mesh, next, least)))) {
                    is_seen[next] = true;
                    PUSH(scratch, found, next);
                }
            }
            job_poll(o->work);
        }
        for (uint32_t i = 0; i < found.count; i++)
            is_leak[found.items[i]] = has_deep;
    }
    return is_leak;
}

/* By the shortest diagonals, which zips a slit up. */
static void cap_neck(const offsetter *o, soup *caps, const soup *mesh, index_array rim)
{

    while (rim.count >= 3) {
        uint32_t best = 0;
        double least = INFINITY;
        for (uint32_t i = 0; i < rim.count && rim.count <= LONGEST_NECK; i++) {
            double length2 = v3_distance2(mesh->points.items[rim.items[i]],
                                          mesh->points.items[rim.items[(i + 2) % rim.count]]);
            best = length2 < least ? i : best;
            least = lesser(length2, least);
        }
        uint32_t middle = (best + 1) % rim.count;
        soup_add(o->work->scratch, caps,
                 (triangle){{rim.items[best], rim.items[middle], rim.items[(best + 2) % rim.count]}}, NONE);
        for (rim.count--; middle < rim.count; middle++)
            rim.items[middle] = rim.items[middle + 1];
    }
}

/* False if there are none. */
static bool cut_off_leaks(const offsetter *o, soup *mesh)
{
    arena *scratch = o->work->scratch;
    uint32_t count = mesh->triangles.count;
    const uint32_t *mates = find_mates(o, mesh);
    const bool *is_leak = find_leaks(o, mesh, mates);
    bool *is_done = NEW_ZEROED(scratch, bool, 3 * (size_t)count);
    soup caps = {0};
    for (uint32_t first = 0; first < 3 * count; first++) {
        index_array rim = {0};
        for (uint32_t side = first; is_leak[side / 3] && !is_leak[mates[side] / 3] && !is_done[side];) {
            is_done[side] = true;
            PUSH(scratch, rim, side_corner(mesh, side, 0));
            for (side = next_side(side); is_leak[mates[side] / 3];)
                side = next_side(mates[side]);
        }
        cap_neck(o, &caps, mesh, rim);
    }
    for (uint32_t i = 0; i < count; i++)
        if (is_leak[i])
            soup_remove(mesh, i);
    for (uint32_t i = 0; i < caps.triangles.count; i++)
        soup_add(scratch, mesh, caps.triangles.items[i], NONE);
    soup_drop_collapsed(mesh);
    return caps.triangles.count;
}

void drop_false_cells(const offsetter *o, soup *mesh)
{
    drop_false_shells(o, mesh, o->limits.cuts_leaks_first);
    if (!o->found->what && (cut_off_leaks(o, mesh) || o->limits.cuts_leaks_first))
        drop_false_shells(o, mesh, false);
}
