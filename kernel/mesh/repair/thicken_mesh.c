/* The public face of walls. */
#include "igeskit/mesh_walls.h"

#include <float.h>
#include <inttypes.h>

#include "kernel/math/tolerances.h"
#include "kernel/mesh/repair/repairer.h"
#include "kernel/mesh/repair/thicken_walls.h"

#define WALL_CHORD_FRACTION 5e-4
/* In steps of a float. */
#define THINNEST_WALL_STEPS 16

enum { DOUBLED_EDGE_USES = 4 };

typedef struct wall_request {
    const ik_mesh *mesh;
    double depths[2], thickness;
    ik_wall_options options;
    ik_wall_result result;
} wall_request;

void ik_wall_options_init(ik_wall_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void orient_by_majority(arena *scratch, soup *mesh)
{
    edge_table edges = soup_edges(scratch, mesh, NULL);
    disjoint_sets sets = sets_make(scratch, mesh->triangles.count);
    for (uint32_t i = 0; i < edges.count; i++)
        if (edge_use_count(&edges, i) == 2)
            sets_unite(&sets, edge_sides(&edges, i)[0] / 3, edge_sides(&edges, i)[1] / 3,
                       edge_balance(mesh, &edges, i));
    double *votes = NEW_ZEROED(scratch, double, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        votes[sets_find(&sets, i)] +=
            sets_is_flipped(&sets, i) ? -triangle_area(mesh, i) : triangle_area(mesh, i);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (sets_is_flipped(&sets, i) != (votes[sets_find(&sets, i)] < 0))
            mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
}

/* Numbers the sets of triangles that go on from each other without folding back. */
static uint32_t find_layers(arena *scratch, const soup *mesh, uint32_t **labels)
{
    edge_table edges = soup_edges(scratch, mesh, NULL);
    disjoint_sets sets = sets_make(scratch, mesh->triangles.count);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i), count = edge_use_count(&edges, i);
        for (uint32_t k = 0; k < count * count && count <= DOUBLED_EDGE_USES; k++) {
            uint32_t a = sides[k / count], b = sides[k % count];
            if (side_direction(mesh, a) > side_direction(mesh, b) &&
                v3_angle(area_vector(mesh, a / 3), area_vector(mesh, b / 3)) < PI - CREASE_ANGLE)
                sets_unite(&sets, a / 3, b / 3, false);
        }
    }
    return sets_number(scratch, &sets, labels);
}

static bool encloses_nothing(const soup_shell *at)
{
    return !at->open_edges && fabs(at->volume) < FLT_EPSILON * box3_diagonal(at->box) * at->area;
}

/* A sheet that is written once for each side is closed, and encloses nothing. Takes those out, and gives the
 * first layer of each; or all, if it does not come apart in two. */
static soup take_double_sided(job *work, soup *mesh)
{
    arena *scratch = work->scratch;
    soup_pieces pieces = soup_find_pieces(scratch, mesh, NULL);
    const uint32_t *labels = label_by_piece(scratch, mesh, &pieces);
    const soup_shell *shells = measure_shells(work, mesh, labels, pieces.count);
    /* One that touches a solid is in the solid's piece, but is a shell of its own. */
    shell_set set = find_shells(work, mesh);
    bool *is_flat = NEW_ARRAY(scratch, bool, mesh->triangles.count), has_any = false;
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        is_flat[i] = encloses_nothing(&shells[labels[i]]) || encloses_nothing(&set.shells[set.labels[i]]);
        has_any |= is_flat[i];
    }
    if (!has_any)
        return (soup){0};
    soup flat = soup_take(scratch, mesh, is_flat);
    pieces = soup_find_pieces(scratch, &flat, NULL);
    uint32_t *layers = NULL, layer_count = find_layers(scratch, &flat, &layers),
             *ranks = NEW_ZEROED(scratch, uint32_t, layer_count),
             *counts = NEW_ZEROED(scratch, uint32_t, pieces.count);
    for (uint32_t i = 0; i < flat.triangles.count; i++)
        if (!ranks[layers[i]])
            ranks[layers[i]] = ++counts[piece_of_triangle(&flat, &pieces, i)];
    for (uint32_t i = 0; i < flat.triangles.count; i++)
        if (ranks[layers[i]] == 2 && counts[piece_of_triangle(&flat, &pieces, i)] == 2)
            soup_remove(&flat, i);
    soup_compact(scratch, &flat);
    return flat;
}

/* Leaves the closed shells in `mesh`, facing outward. */
static soup take_sheets(job *work, soup *mesh, const mesh_sources *sources)
{
    arena *scratch = work->scratch;
    bool *is_taken = NEW_ARRAY(scratch, bool, mesh->triangles.count);
    soup single = take_double_sided(work, mesh);
    /* Closed bodies stay out of the welding, so that those which touch stay apart. */
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        is_taken[i] =
            sources->bodies.items[source_of(sources, mesh->origins.items[i])].body->shape->open_edges;
    soup rest = soup_take(scratch, mesh, is_taken), sheets = {0};
    soup_append(scratch, &rest, &single);
    soup_weld(scratch, &rest);
    soup_compact(scratch, &rest);
    if (rest.triangles.count) {
        orient_by_majority(scratch, &rest);
        shell_set set = find_shells(work, &rest);
        for (uint32_t i = 0; i < rest.triangles.count; i++)
            is_taken[i] = set.shells[set.labels[i]].open_edges;
        sheets = soup_take(scratch, &rest, is_taken);
        soup_append(scratch, mesh, &rest);
    }
    if (mesh->triangles.count) {
        shell_set set = find_shells(work, mesh);
        const bool *is_inverted = find_inverted_shells(work, mesh, &set);
        for (uint32_t i = 0; i < mesh->triangles.count; i++)
            if (is_inverted[set.labels[i]])
                mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
    }
    return sheets;
}

/* As take_sheets, but its tables go, which are several times as large as the mesh. */
static soup take_sheets_only(job *work, soup *mesh, const mesh_sources *sources)
{
    size_t count = mesh->triangles.count;
    soup rooms[] = {soup_with_room(work->scratch, 3 * count, count),
                    soup_with_room(work->scratch, 3 * count, count)};
    arena_mark mark = arena_save(work->scratch);
    soup sheets = take_sheets(work, mesh, sources), *parts[] = {&sheets, mesh};
    for (int i = 0; i < 2; i++) {
        soup_compact(work->scratch, parts[i]);
        soup_append(work->scratch, &rooms[i], parts[i]);
    }
    job_rewind_scratch(work, mark);
    *mesh = rooms[1];
    return rooms[0];
}

static void thicken(job *work, ik_mesh *result, void *data)
{
    wall_request *asked = data;
    mesh_sources sources;
    soup solids = gather_bodies(work, &asked->mesh, 1, &sources);
    double reach = box_reach(soup_box(&solids));
    if (!solids.triangles.count)
        job_fail(work, IK_ERROR_EMPTY, "no-triangles", NOWHERE, "the mesh has no triangles");
    if (asked->thickness < THINNEST_WALL_STEPS * FLT_EPSILON * reach ||
        asked->thickness > LARGEST_COORDINATE - reach)
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                 "32-bit floats cannot hold a wall of %g mm at coordinates of up to %g mm", asked->thickness,
                 reach);
    soup sheets = take_sheets_only(work, &solids, &sources);
    asked->result.sheet_area = soup_area(&sheets);
    double chord = asked->options.chord > 0 ? asked->options.chord
                                            : WALL_CHORD_FRACTION * box3_diagonal(soup_box(&sheets));
    walled_soup walls =
        make_walls(work, sheets, &solids, (slab_sizes){{asked->depths[0], asked->depths[1]}, chord, false},
                   asked->options.unit);
    asked->result.remaining_flaws = walls.flaws;
    asked->result.traced_area = walls.traced_area;
    asked->result.traced_thickness = walls.traced_thickness;
    if (walls.traced_thickness > asked->thickness)
        job_report(work, IK_SEVERITY_ERROR, "wall-too-thick", NOWHERE,
                   "%.3g mm2 of the surface is too tangled to offset, and too large to trace a wall of %g "
                   "mm; its wall "
                   "is %.3g mm thick instead",
                   walls.traced_area, asked->thickness, walls.traced_thickness);
    if (!walls.mesh.triangles.count)
        job_fail(work, IK_ERROR_EMPTY, "empty-result", NOWHERE,
                 "no triangle has any area, so nothing is left");
    if (asked->result.remaining_flaws)
        job_report(work, IK_SEVERITY_WARNING, "crossing-slivers", NOWHERE,
                   "%" PRIu64
                   " slivers are too fine for 32-bit floats, and cross or have no area after rounding",
                   asked->result.remaining_flaws);
    add_bodies(work, result, &walls.mesh, &sources);
}

ik_status ik_mesh_thicken(const ik_context *context, const ik_mesh *mesh, double front, double back,
                          const ik_wall_options *options, ik_mesh **thickened, ik_wall_result *result)
{
    wall_request asked = {
        mesh, {front, back}, front + back, {.size = sizeof asked.options}, {.size = sizeof asked.result}};
    if (options)
        copy_sized_struct(&asked.options, options);
    if (!mesh || !(front >= 0 && back >= 0 && front + back > 0 && asked.options.chord >= 0 &&
                   isfinite(front + back + asked.options.chord)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the mesh is missing, or a depth or the chord is out of range");
    ik_status status = mesh_build(context, thicken, &asked, thickened);
    if (status == IK_OK && result)
        copy_sized_struct(result, &asked.result);
    return status;
}
