/* The public face of mesh repair and of finding defects. */
#include "kernel/mesh/repair/care.h"
#include "kernel/mesh/repair/facet_order.h"
#include "kernel/mesh/repair/wrap.h"

/* Debris above this fraction of the area is worth a warning. */
#define NOTABLE_DEBRIS_FRACTION 1e-3

typedef struct repair_request {
    const ik_mesh *mesh;
    ik_repair_options options;
    ik_repair_result result;
    ik_mesh_defects defects;
} repair_request;

void ik_repair_options_init(ik_repair_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static given_mesh gather_given(job *work, const ik_mesh *mesh, mesh_sources *sources)
{
    if (!mesh)
        job_fail(work, IK_ERROR_ARGUMENT, "null-argument", NOWHERE, "a mesh is needed");
    given_mesh given = {.mesh = gather_bodies(work, &mesh, 1, sources)};
    given.origin_count = given.mesh.triangles.count;
    soup_weld(work->scratch, &given.mesh);
    uint32_t collapsed = soup_compact(work->scratch, &given.mesh);
    given.is_sorted_by_place = sort_facets_by_place(work, &given.mesh);
    given.defects = count_defects(work, &given.mesh);
    given.defects.flat_triangles += collapsed;
    return given;
}

/* Wraps the open shells, or all, and unites the skin with the rest. */
static void wrap_defects(repairer *r, const given_mesh *given, bool wraps_all, ik_mesh_defects *left)
{
    job *work = r->work;
    shell_set set = find_shells(work, &r->mesh);
    bool *is_taken = NEW_ARRAY(work->scratch, bool, r->mesh.triangles.count);
    for (uint32_t i = 0; i < r->mesh.triangles.count; i++)
        is_taken[i] = wraps_all || set.shells[set.labels[i]].open_edges;
    given_mesh wrapped = {.origin_count = given->origin_count};
    soup_append(work->scratch, &wrapped.mesh, &r->mesh);
    soup taken = soup_take(work->scratch, &wrapped.mesh, is_taken);
    if (!taken.triangles.count)
        return;
    double distance = r->options.wrap - lesser(r->result.farthest_move, r->options.wrap / 2);
    soup skin = wrap_soup(work, &taken, distance);
    soup_append(work->scratch, &wrapped.mesh, &skin);
    ik_repair_options uniting = {.single_precision = r->options.single_precision,
                                 .unit = r->options.unit,
                                 .skipped_steps = IK_REPAIR_DUPLICATES | IK_REPAIR_ORIENT};
    ik_mesh_defects found;
    repairer united = repair_once(work, &wrapped, &uniting, (repair_care){0}, &found);
    if (total_defects(&found) && !wraps_all)
        return;
    *left = found;
    r->mesh = united.mesh;
    r->result.is_wrapped = true;
    r->result.farthest_move += distance;
}

static void report_doubts(const repairer *r)
{
    const repair_doubts *doubts = &r->doubts;
    if (doubts->has_thin_walls)
        job_report(r->work, IK_SEVERITY_WARNING, "thin-walls", NOWHERE,
                   "the walls are hardly thicker than the cracks, of up to %.2g mm, are wide; the volume may "
                   "be wrong",
                   r->result.widest_gap);
    const struct {
        uint32_t count;
        const char *code, *text;
    } kinds[] = {
        {doubts->layers, "layers-united",
         "two shells almost coincide; took them for one surface, not for a hollow wall"},
        {doubts->hollow_layers, "thin-walls",
         "a shell lies just inside another and faces inward; filled their holes and kept the body hollow"},
        {doubts->capped_pairs, "facing-holes",
         "two holes face each other closely; capped each, though a band of facets may be missing between "
         "them"},
        {doubts->bridged_pairs, "facing-holes",
         "two holes face each other closely; joined them by a band of facets, though each may lack a face of "
         "its own"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i].count)
            job_report(r->work, IK_SEVERITY_WARNING, kinds[i].code, NOWHERE, "%s (%u %s)", kinds[i].text,
                       kinds[i].count, kinds[i].count == 1 ? "place" : "places");
}

static void describe_result(repairer *r, const given_mesh *given, const ik_mesh_defects *left)
{
    job *work = r->work;
    r->result.open_edges_before = soup_open_edge_count(work->scratch, &given->mesh);
    r->result.open_edges = soup_open_edge_count(work->scratch, &r->mesh);
    r->result.remaining_defects = total_defects(left);
    if (r->result.thickened_area > 0)
        job_report(
            work, IK_SEVERITY_WARNING, "sheets-thickened", NOWHERE,
            "sheets of %.3g mm2 enclose nothing; gave them a hair's thickness, so that they are closed",
            r->result.thickened_area);
    if (r->result.debris_area > 0) {
        double fraction = r->result.debris_area / soup_area(&given->mesh);
        job_report(work, fraction > NOTABLE_DEBRIS_FRACTION ? IK_SEVERITY_WARNING : IK_SEVERITY_NOTE,
                   "debris-removed", NOWHERE,
                   "fins and specks of %.3g mm2, %.2g%% of the area, enclose next to nothing; removed them",
                   r->result.debris_area, 100 * fraction);
    }
    if (given->origin_count && !r->mesh.triangles.count)
        job_report(work, IK_SEVERITY_ERROR, "empty-result", NOWHERE,
                   "no facet has any area, so nothing is left");
    report_doubts(r);
    report_defects(work, &r->mesh, left);
}

static void repair(job *work, ik_mesh *result, void *data)
{
    repair_request *request = data;
    mesh_sources sources;
    given_mesh given = gather_given(work, request->mesh, &sources);
    ik_mesh_defects left;
    repairer r = repair_with_care(work, &given, &request->options, &left);
    for (int wraps_all = 0; wraps_all < 2 && r.options.wrap > 0 && total_defects(&left); wraps_all++)
        wrap_defects(&r, &given, wraps_all, &left);
    describe_result(&r, &given, &left);
    request->result = r.result;
    if (given.is_sorted_by_place)
        sort_facets_by_origin(work->scratch, &r.mesh, given.origin_count);
    add_bodies(work, result, &r.mesh, &sources);
}

ik_status ik_mesh_repair(const ik_context *context, const ik_mesh *mesh, const ik_repair_options *options,
                         ik_mesh **repaired, ik_repair_result *result)
{
    repair_request request = {mesh, .options.size = sizeof *options};
    ik_repair_options *chosen = &request.options;
    if (options)
        copy_sized_struct(chosen, options);
    if (!(chosen->tolerance >= 0 && chosen->max_tolerance >= 0 && chosen->wrap >= 0 &&
          isfinite(chosen->tolerance + chosen->max_tolerance + chosen->wrap)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a tolerance is negative or not finite");
    ik_status status = mesh_build(context, repair, &request, repaired);
    if (status == IK_OK && result)
        copy_sized_struct(result, &request.result);
    return status;
}

static void find_defects(job *work, void *data)
{
    repair_request *request = data;
    mesh_sources sources;
    request->defects = gather_given(work, request->mesh, &sources).defects;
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
