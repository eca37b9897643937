/* Crossings are sought among all the triangles of a mesh, since one face of a sweep can pass through itself.
 * Chords may cut through a thin wall, so a crossing counts only if finer meshes have one too. What is
 * shallower than the chord is then sought on the exact faces. */
#include "kernel/construct/skin.h"

#include "kernel/mesh/grid_mesh.h"
#include "kernel/query/measure/regions.h"
#include "kernel/tessellate/mesher.h"

/* Of the profile's size. */
#define FIRST_CHORD_FRACTION 4e-3

enum { CHORD_ROUNDS = 4, SAMPLING_STRIDE = 64, CHORD_DIVISOR = 5, MOST_CHECKED_TRIANGLES = 200000 };

static soup mesh_for_check(job *work, const body *solid, double chord)
{
    body_mesh mesh = {.body = solid, .scale = 1};
    soup all = {0};
    mesh_bodies(work, &mesh, 1,
                &(ik_tessellate_options){.size = sizeof(ik_tessellate_options), .chord = chord});
    for (const face_mesh *at = mesh.faces; at < mesh.faces + solid->faces.count; at++) {
        uint32_t first = all.points.count;
        for (uint32_t i = 0; i < at->point_count; i++)
            PUSH(work->scratch, all.points, at->points[i]);
        for (const triangle *t = at->triangles; t < at->triangles + at->triangle_count; t++)
            soup_add(work->scratch, &all,
                     (triangle){{first + t->corners[0], first + t->corners[1], first + t->corners[2]}},
                     at->is_tangled);
    }
    soup_weld(work->scratch, &all);
    soup_compact(work->scratch, &all);
    return all;
}

typedef struct crossing_count {
    uint64_t triangles, pairs;
} crossing_count;

/* `*where` is not finite if nothing crosses. */
static crossing_count find_crossing(job *work, const body *solid, double chord, vec3 *where)
{
    arena_mark mark = arena_save(work->scratch);
    job passing = {work->scratch, work->scratch, work->state};
    soup mesh = mesh_for_check(&passing, solid, chord);
    grid_mesh grid = grid_mesh_make(&passing, &mesh);
    /* A few of the triangles are enough to show a gross tangle, in which all the pairs would take long. */
    bool *is_sampled = NEW_ARRAY(work->scratch, bool, mesh.triangles.count);
    for (uint32_t i = 0; i < mesh.triangles.count; i++)
        is_sampled[i] = i % SAMPLING_STRIDE == 0;
    contacts met =
        find_triangle_contacts(&passing, &grid, (contact_query){.suspects = is_sampled, .only_counts = true});
    met.pair_count *= SAMPLING_STRIDE / 2;
    if (!met.pair_count)
        met = find_triangle_contacts(&passing, &grid, (contact_query){.only_counts = true});
    index_array suspects = met.meeting;
    for (uint32_t i = 0; i < mesh.triangles.count; i++)
        if (mesh.origins.items[i])
            PUSH(work->scratch, suspects, i);
    double least = INFINITY;
    *where = v3(NAN, NAN, NAN);
    for (const uint32_t *at = suspects.items; at < suspects.items + suspects.count; at++) {
        vec3 middle = v3_lerp(corner_point(&mesh, *at, 0), corner_point(&mesh, *at, 1), 0.5);
        double area = triangle_area(&mesh, *at);
        *where = area < least ? v3_lerp(middle, corner_point(&mesh, *at, 2), 1.0 / 3) : *where;
        least = lesser(area, least);
    }
    job_rewind_scratch(work, mark);
    return (crossing_count){mesh.triangles.count, met.pair_count};
}

void add_sound_body(job *work, ik_model *model, body made, bool is_closed, double detail, const char *name)
{
    uint32_t use = 0;
    const char *fault = body_fault_at(work->scratch, &made, &use);
    vec3 where = made.coedges.items[use < made.coedges.count ? use : 0].trim.samples->point;
    if (fault)
        FAIL_AT(work, "bad-shape", where, "the %s would not be valid: %s,", name, fault);
    double chord = FIRST_CHORD_FRACTION * detail;
    for (int round = 1;; round++, chord /= CHORD_DIVISOR) {
        crossing_count found = find_crossing(work, &made, chord, &where);
        if (!v3_is_finite(where))
            break;
        /* Chords in a thin wall cross a few neighbours each, and no more. */
        if (round == CHORD_ROUNDS || found.pairs > CHORD_DIVISOR * found.triangles ||
            (round > 1 && found.triangles > MOST_CHECKED_TRIANGLES / CHORD_DIVISOR))
            FAIL_AT(work, "self-intersection", where, "the %s would pass through itself", name);
    }
    for (uint32_t i = 0; i < made.edges.count; i++) {
        if (!(is_closed && edge_is_free(&made, i)) && !edge_is_non_manifold(&made, i))
            continue;
        where = span_point(made.edges.items[i].span, 0.5);
        FAIL_AT(work, "bad-shape", where, "the %s would %s", name,
                edge_is_free(&made, i) ? "be open" : "touch itself");
    }
    require_no_grazing(work, &made, detail, name);
    made = body_with_regions(work, &made, NULL);
    model_add_placed_part(work->keep, model, body_has_solid(&made))->body = made;
}

void add_sound_faces(job *work, ik_model *model, loose_body faces, const attributes *origin, bool is_closed,
                     double detail, const char *name)
{
    body made = {0};
    faces.result = &made;
    faces.is_quiet = true;
    /* The free edges of a narrow sheet, or of a slit in one, must not be taken for a gap. */
    double tolerance = is_closed ? 0 : SEWN_GAP_FRACTION * detail;
    construction site = {work, transform_identity(), origin};
    const char *fault = faces.faces.count ? construct_body_within(&site, faces, tolerance) : "it has no area";
    if (fault || !made.faces.count)
        job_fail(work, IK_ERROR_GEOMETRY, "bad-shape", NOWHERE, "the %s cannot be made: %s", name,
                 fault ? fault : "it has no area");
    add_sound_body(work, model, made, is_closed, detail, name);
}
