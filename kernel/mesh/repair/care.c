#include "kernel/mesh/repair/care.h"

#include "kernel/math/tolerances.h"
#include "kernel/mesh/boolean/settle.h"
#include "kernel/mesh/repair/holes.h"
#include "kernel/mesh/repair/layers.h"
#include "kernel/mesh/repair/sight.h"

/* To cut more pairs than this, and one for each triangle, would take gigabytes. */
enum { MOST_CUT_PAIRS = 500000 };
enum { PIN_ROUNDS = 3 };

/* The outside may draw back by twice the widest crack and this fraction of the mesh's size, and no more than
 * the second fraction of the area may go farther. */
#define RECESSION_FRACTION 1e-3
#define LOST_FRACTION 2e-3
/* What is seen only through the open end of a tube is inside it: fewer than this fraction of its rays escape.
 */
#define TUBE_OPENNESS 0.4
/* Gives whether any point moved. */
static bool round_as_written(const ik_repair_options *options, soup *mesh)
{
    double size = float_unit(options->unit);
    bool is_moved = false;
    for (uint32_t i = 0; options->single_precision && i < mesh->points.count; i++) {
        vec3 rounded = v3_scale(widened(narrowed(v3_scale(mesh->points.items[i], 1 / size))), size);
        is_moved |= v3_distance2(rounded, mesh->points.items[i]) > 0;
        mesh->points.items[i] = rounded;
    }
    return is_moved;
}

/* The defects as a reader of the file would find them. Points that are equal there become one here too. */
static ik_mesh_defects count_as_written(repairer *r)
{
    arena *scratch = r->work->scratch;
    round_as_written(&r->options, &r->mesh);
    soup_weld(scratch, &r->mesh);
    r->result.removed_triangles += soup_compact(scratch, &r->mesh);
    arena_mark mark = arena_save(scratch);
    soup written = r->mesh;
    KEEP_ARRAY(scratch, written.points);
    double size = float_unit(r->options.unit);
    for (uint32_t i = 0; r->options.single_precision && i < written.points.count; i++)
        written.points.items[i] = widened(narrowed(v3_scale(written.points.items[i], 1 / size)));
    ik_mesh_defects found = count_defects(r->work, &written);
    arena_rewind(scratch, mark);
    return found;
}

static repairer begin_repair(job *work, const given_mesh *given, const ik_repair_options *options,
                             repair_care care)
{
    repairer r = {.work = work,
                  .options = *options,
                  .result = {.size = sizeof r.result,
                             .removed_triangles = given->origin_count - given->mesh.triangles.count},
                  .origins = NEW_ZEROED(work->scratch, origin_facts, given->origin_count),
                  .origin_count = given->origin_count,
                  .care = care};
    soup_append(work->scratch, &r.mesh, &given->mesh);
    return r;
}

static void take_steps(repairer *r)
{
    if (takes_step(r, IK_REPAIR_DUPLICATES))
        remove_duplicates(r);
    bool seeks_layers = takes_step(r, IK_REPAIR_ORIENT) && takes_step(r, IK_REPAIR_INTERSECTIONS);
    if (seeks_layers && r->options.fill_holes && r->options.tolerance == 0 && !soup_is_closed(&r->mesh))
        mark_layers(r);
    close_cracks(r);
    if (takes_step(r, IK_REPAIR_DUPLICATES) && r->result.welded_points + r->result.split_edges)
        remove_duplicates(r);
    if (takes_step(r, IK_REPAIR_ORIENT))
        orient_patches(r);
    bool has_layers = seeks_layers && align_layers(r);
    if (r->options.fill_holes)
        r->result.filled_holes = fill_holes(r->work, &r->mesh, r->origin_count, &r->doubts);
    if (has_layers)
        drop_layers(r);
    enclose_shells(r);
    for (uint32_t i = 0; i < r->mesh.triangles.count; i++) {
        r->result.filled_area += is_cap(r, r->mesh.origins.items[i]) ? triangle_area(&r->mesh, i) : 0;
        r->mesh.origins.items[i] %= r->origin_count;
    }
    for (uint32_t i = 0; i < r->origin_count; i++)
        r->result.turned_triangles += r->origins[i].is_turned;
}

repairer repair_once(job *work, const given_mesh *given, const ik_repair_options *options, repair_care care,
                     ik_mesh_defects *left)
{
    repairer r = begin_repair(work, given, options, care);
    take_steps(&r);
    *left = count_as_written(&r);
    return r;
}

/* A count may rise only where the step that would bring it down was skipped. */
static bool has_risen(const ik_mesh_defects *before, const ik_mesh_defects *after, uint32_t skipped)
{
    const struct {
        bool has_risen;
        uint32_t steps;
    } kinds[] = {{after->open_edges > before->open_edges, 0},
                 {after->misoriented_edges > before->misoriented_edges, IK_REPAIR_ORIENT},
                 {after->non_manifold_edges > before->non_manifold_edges,
                  IK_REPAIR_NON_MANIFOLD | IK_REPAIR_INTERSECTIONS | IK_REPAIR_DUPLICATES | IK_REPAIR_ORIENT},
                 {after->flat_triangles > before->flat_triangles, IK_REPAIR_INTERSECTIONS},
                 {after->duplicate_triangles > before->duplicate_triangles, IK_REPAIR_DUPLICATES},
                 {after->intersections > before->intersections, IK_REPAIR_INTERSECTIONS},
                 {after->inverted_shells > before->inverted_shells, IK_REPAIR_ORIENT}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i].has_risen && !(kinds[i].steps & skipped))
            return true;
    return false;
}

static bool keeps_outside(repairer *r, const given_mesh *given)
{
    arena_mark mark = arena_save(r->work->scratch);
    soup all = {0};
    soup_append(r->work->scratch, &all, &r->mesh);
    soup_append(r->work->scratch, &all, &r->debris);
    double tolerance = 2 * r->result.widest_gap + RECESSION_FRACTION * box3_diagonal(soup_box(&given->mesh));
    recession found = measure_recession(
        r->work, &given->mesh, &all,
        (recession_query){r->result.widest_gap, tolerance, r->joined_shells ? TUBE_OPENNESS : 0});
    arena_rewind(r->work->scratch, mark);
    r->result.farthest_move = found.farthest;
    return found.lost_area <= LOST_FRACTION * soup_area(&given->mesh);
}

/* Pins the places of the defects that have become more, so that the next try leaves the cracks there open. */
static bool pin_defects(const repairer *r, const ik_mesh_defects *before, const ik_mesh_defects *after,
                        repair_care *care)
{
    if (!(r->result.welded_points + r->result.split_edges) || care->pin_rounds++ >= PIN_ROUNDS)
        return false;
    const bool *is_marked = mark_defects(r->work, &r->mesh,
                                         after->misoriented_edges > before->misoriented_edges ||
                                             after->non_manifold_edges > before->non_manifold_edges,
                                         after->intersections > before->intersections ||
                                             after->flat_triangles > before->flat_triangles);
    uint32_t count = care->pins.count;
    for (uint32_t i = 0; i < r->mesh.points.count; i++)
        if (is_marked[i])
            PUSH(job_interim(r->work), care->pins, r->mesh.points.items[i]);
    care->pin_reach = greater(care->pin_reach,
                              2 * r->result.widest_gap + COINCIDENT_FRACTION * box_reach(soup_box(&r->mesh)));
    return care->pins.count > count;
}

/* Changes the plan for the next try, in the way that gives up least. False if nothing is left to give up. */
static bool take_more_care(const repairer *r, const ik_mesh_defects *before, const ik_mesh_defects *after,
                           ik_repair_options *options, repair_care *care)
{
    if (r->joined_shells)
        care->joins_open_shells = false;
    else if (r->has_left_sheets && !care->thickens_sheets)
        care->thickens_sheets = true;
    else if (after->open_edges > before->open_edges && before->duplicate_triangles &&
             !care->keeps_doubled_borders)
        care->keeps_doubled_borders = true;
    else if (options->fill_holes && r->result.filled_holes)
        options->fill_holes = care->thickens_sheets = false;
    else if (pin_defects(r, before, after, care))
        return true;
    else if (takes_step(r, IK_REPAIR_INTERSECTIONS))
        options->skipped_steps |= IK_REPAIR_INTERSECTIONS;
    else if (r->result.welded_points + r->result.split_edges)
        options->skipped_steps |= IK_REPAIR_WELD | IK_REPAIR_T_JUNCTIONS;
    else
        return false;
    return true;
}

static void report_care(const repairer *r, const ik_repair_options *asked, const char *reason)
{
    uint32_t skipped = r->options.skipped_steps & ~asked->skipped_steps;
    const struct {
        bool holds;
        const char *text;
    } kinds[] = {{asked->fill_holes && !r->options.fill_holes, "holes are not filled"},
                 {skipped & IK_REPAIR_WELD, "cracks are not closed"},
                 {!(skipped & IK_REPAIR_WELD) && r->care.pins.count, "some cracks are not closed"},
                 {skipped & IK_REPAIR_INTERSECTIONS, "facets that cross are not cut"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i].holds)
            job_report(r->work, IK_SEVERITY_WARNING, "repair-held-back", NOWHERE, "%s, since that would %s",
                       kinds[i].text, reason);
}

static bool is_sound_already(repairer *r, const given_mesh *given, ik_mesh_defects *left)
{
    if (total_defects(&given->defects) > r->result.removed_triangles)
        return false;
    *left = round_as_written(&r->options, &r->mesh) ? count_as_written(r)
                                                    : (ik_mesh_defects){.size = sizeof *left};
    return !total_defects(left);
}

repairer repair_with_care(job *work, const given_mesh *given, const ik_repair_options *asked,
                          ik_mesh_defects *left)
{
    arena_mark mark = arena_save(work->scratch);
    ik_repair_options options = *asked;
    repair_care care = {.joins_open_shells = given->defects.intersections};
    repairer r = begin_repair(work, given, &options, care);
    if (is_sound_already(&r, given, left))
        return r;
    if (given->defects.intersections > MOST_CUT_PAIRS + (uint64_t)given->origin_count)
        options.skipped_steps |= IK_REPAIR_INTERSECTIONS;
    uint32_t skipped = options.skipped_steps;
    const char *reason = "take too much memory";
    do {
        arena_rewind(work->scratch, mark);
        r = repair_once(work, given, &options, care, left);
        bool is_worse = has_risen(&given->defects, left, skipped);
        if (!is_worse && keeps_outside(&r, given)) {
            report_care(&r, asked, reason);
            return r;
        }
        reason = is_worse ? "add defects" : "lose surface that can be seen";
    } while (take_more_care(&r, &given->defects, left, &options, &care));
    job_report(work, asked->wrap > 0 ? IK_SEVERITY_NOTE : IK_SEVERITY_ERROR, "not-repaired", NOWHERE,
               "the mesh is left as it was, since every repair would %s", reason);
    r = begin_repair(work, given, &options, care);
    *left = count_as_written(&r);
    return r;
}
