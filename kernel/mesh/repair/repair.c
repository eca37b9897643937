/* The order of the repairs, and the public face of them and of finding defects. */
#include <float.h>

#include "kernel/mesh/boolean/flush.h"
#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/repair/holes.h"
#include "kernel/mesh/repair/repairer.h"

enum { PARTING_ROUNDS = 4 };

/* With holes filled, flat sheets that are together below this fraction of the area are debris. */
#define DEBRIS_FRACTION 0.01
/* Shells are flush within this many steps of a float at the largest coordinate. */
#define SHELL_FLUSH_STEPS 2

typedef struct repair_request {
    const ik_mesh *mesh;
    repairer state;
    ik_mesh_defects defects;
} repair_request;

void ik_repair_options_init(ik_repair_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static soup gather_welded(job *work, const ik_mesh *mesh, mesh_sources *sources, uint64_t *collapsed)
{
    if (!mesh)
        job_fail(work, IK_ERROR_ARGUMENT, "null-argument", NOWHERE, "a mesh is needed");
    soup whole = gather_bodies(work, &mesh, 1, sources);
    soup_weld(work->scratch, &whole);
    *collapsed = soup_compact(work->scratch, &whole);
    return whole;
}

static void remove_debris(repairer *r)
{
    soup *mesh = &r->mesh;
    soup_pieces pieces = soup_find_pieces(r->work->scratch, mesh, NULL);
    const bool *is_flat = find_flat_pieces(r->work, mesh, &pieces);
    double areas[2] = {0, 0};
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        areas[is_flat[piece_of_triangle(mesh, &pieces, i)]] += v3_length(area_vector(mesh, i));
    for (uint32_t i = 0; areas[true] < DEBRIS_FRACTION * areas[false] && i < mesh->triangles.count; i++)
        if (is_flat[piece_of_triangle(mesh, &pieces, i)])
            soup_remove(mesh, i);
    r->result.removed_triangles += soup_compact(r->work->scratch, mesh);
}

static void orient_shells(repairer *r, const shell_set *set)
{
    soup *mesh = &r->mesh;
    const bool *is_inverted = find_inverted_shells(r->work, mesh, set);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (is_inverted[set->labels[i]])
            mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
        r->result.turned_triangles += is_inverted[set->labels[i]] != r->is_turned[mesh->origins.items[i]];
    }
}

/* Moves the open shells to a soup of their own. The labels follow the triangles that stay. */
static soup take_sheets(repairer *r, shell_set *set)
{
    arena *scratch = r->work->scratch;
    soup *mesh = &r->mesh, sheets = {0};
    for (uint32_t i = 0, kept = 0; i < mesh->triangles.count; i++) {
        if (!set->shells[set->labels[i]].open_edges) {
            set->labels[kept++] = set->labels[i];
        } else {
            soup_add(scratch, &sheets, mesh->triangles.items[i], mesh->origins.items[i]);
            soup_remove(mesh, i);
        }
    }
    if (sheets.triangles.count) {
        sheets.points.count = sheets.points.capacity = mesh->points.count;
        sheets.points.items = COPY_ARRAY(scratch, vec3, mesh->points.items, mesh->points.count);
        soup_compact(scratch, &sheets);
        soup_compact(scratch, mesh);
    }
    return sheets;
}

static void settle(repairer *r, const bool *is_doubtful)
{
    if (r->options.single_precision && takes_step(r, IK_REPAIR_INTERSECTIONS))
        settle_in_floats(r->work, &r->mesh, is_doubtful, r->options.unit);
    else
        soup_compact(r->work->scratch, &r->mesh);
}

static void repair_solids(repairer *r, double overshoot)
{
    if (takes_step(r, IK_REPAIR_INTERSECTIONS)) {
        resolved outside = resolve_soup(r->work, &r->mesh, &(resolution){.fills_inverted = true});
        close_steps(r->work, &outside, overshoot);
        r->mesh = outside.mesh;
        r->result.resolved_intersections = outside.meeting_pairs;
        r->result.removed_triangles += outside.flat_triangles;
        settle(r, outside.is_disturbed);
    }
    for (int round = 0; round < PARTING_ROUNDS && takes_step(r, IK_REPAIR_NON_MANIFOLD); round++) {
        const bool *is_new = part_edges(r, &r->mesh);
        if (!is_new)
            break;
        settle(r, is_new);
    }
}

static void repair(job *work, ik_mesh *result, void *data)
{
    repair_request *request = data;
    repairer *r = &request->state;
    mesh_sources sources;
    r->work = work;
    r->mesh = gather_welded(work, request->mesh, &sources, &r->result.removed_triangles);
    size_t origins = r->mesh.triangles.count + r->result.removed_triangles;
    r->votes = NEW_ZEROED(work->scratch, int32_t, origins);
    r->is_duplicated = NEW_ZEROED(work->scratch, bool, origins);
    r->is_turned = NEW_ZEROED(work->scratch, bool, origins);
    r->result.open_edges_before = soup_open_edge_count(work->scratch, &r->mesh);

    if (takes_step(r, IK_REPAIR_DUPLICATES))
        remove_duplicates(r);
    close_cracks(r);
    if (takes_step(r, IK_REPAIR_DUPLICATES) && r->result.welded_points + r->result.split_edges)
        remove_duplicates(r);
    if (takes_step(r, IK_REPAIR_ORIENT))
        orient_patches(r);
    if (r->options.fill_holes)
        r->result.filled_holes = fill_holes(work, &r->mesh);
    if (r->options.fill_holes && !soup_is_closed(&r->mesh))
        remove_debris(r);
    shell_set set = find_shells(work, &r->mesh);
    if (takes_step(r, IK_REPAIR_ORIENT))
        orient_shells(r, &set);
    soup sheets = take_sheets(r, &set);
    double overshoot = 0, flush = SHELL_FLUSH_STEPS * FLT_EPSILON * box_reach(soup_box(&r->mesh));
    if (set.count > 1 && takes_step(r, IK_REPAIR_INTERSECTIONS))
        overshoot = overshoot_flush_faces(work, &r->mesh, set.labels, flush, 1);
    repair_solids(r, overshoot);
    soup_append(work->scratch, &r->mesh, &sheets);

    r->result.open_edges = soup_open_edge_count(work->scratch, &r->mesh);
    add_bodies(work, result, &r->mesh, &sources);
}

ik_status ik_mesh_repair(const ik_context *context, const ik_mesh *mesh, const ik_repair_options *options,
                         ik_mesh **repaired, ik_repair_result *result)
{
    repair_request request = {mesh,
                              .state = {.options.size = sizeof *options, .result.size = sizeof *result}};
    ik_repair_options *chosen = &request.state.options;
    if (options)
        copy_sized_struct(chosen, options);
    if (!(chosen->tolerance >= 0 && chosen->max_tolerance >= 0 &&
          isfinite(chosen->tolerance + chosen->max_tolerance)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a tolerance is negative or not finite");
    ik_status status = mesh_build(context, repair, &request, repaired);
    if (status == IK_OK && result)
        copy_sized_struct(result, &request.state.result);
    return status;
}

static void find_defects(job *work, void *data)
{
    repair_request *request = data;
    ik_mesh_defects *found = &request->defects;
    mesh_sources sources;
    soup mesh = gather_welded(work, request->mesh, &sources, &found->flat_triangles);
    arena_mark mark = arena_save(work->scratch);
    shell_set set = find_shells(work, &mesh);
    const bool *is_inverted = find_inverted_shells(work, &mesh, &set);
    for (uint32_t i = 0; i < set.count; i++)
        found->inverted_shells += is_inverted[i] && !set.shells[i].open_edges;
    arena_rewind(work->scratch, mark);

    edge_table edges = soup_edges(work->scratch, &mesh, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        found->open_edges += edge_use_count(&edges, i) == 1;
        found->misoriented_edges += edge_use_count(&edges, i) == 2 && edge_balance(&mesh, &edges, i);
        found->non_manifold_edges += edge_use_count(&edges, i) > 2;
    }
    const uint32_t *firsts = find_duplicates(work->scratch, &mesh, &edges);
    for (uint32_t i = 0; i < mesh.triangles.count; i++)
        if (firsts[i] != i)
            soup_remove(&mesh, i);
    arena_rewind(work->scratch, mark);
    found->duplicate_triangles = soup_compact(work->scratch, &mesh);

    grid_mesh grid = grid_mesh_make(work, &mesh);
    found->flat_triangles += grid.flat_triangles.count;
    found->intersections =
        find_triangle_contacts(work, &grid, (contact_query){.only_counts = true}).pair_count;
}

ik_status ik_mesh_find_defects(const ik_context *context, const ik_mesh *mesh, ik_mesh_defects *defects)
{
    if (!defects)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "there is no place for the defects");
    repair_request request = {mesh, .defects.size = sizeof *defects};
    ik_status status = job_run(context, NULL, find_defects, &request);
    if (status == IK_OK)
        copy_sized_struct(defects, &request.defects);
    return status;
}
