#include "tools/cli/findings.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "igeskit/measure.h"
#include "tools/cli/stages.h"

/* The histogram of gaps has a bin for each power of ten, in millimetres, from the first. */
enum { MOST_KINDS = 64, FIRST_DECADE = -9, DECADES = 14, LISTED_OF_A_KIND = 3 };

typedef struct kind_tally {
    ik_finding largest;
    uint64_t count, errors;
    double moved;
} kind_tally;

typedef struct tally {
    kind_tally kinds[MOST_KINDS];
    size_t count;
    uint64_t gaps[DECADES];
} tally;

static ik_finding finding_number(const ik_findings *findings, size_t index)
{
    ik_finding found = {.size = sizeof found};
    (void)ik_findings_get(findings, index, &found);
    return found;
}

static void take_tally(const ik_findings *findings, tally *result)
{
    for (size_t i = 0; i < ik_findings_count(findings); i++) {
        ik_finding found = finding_number(findings, i);
        size_t k = 0;
        while (k < result->count && strcmp(result->kinds[k].largest.defect, found.defect) != 0)
            k++;
        if (k == MOST_KINDS)
            continue;
        kind_tally *kind = &result->kinds[k];
        result->count += k == result->count;
        if (kind->count++ == 0 || found.extent > kind->largest.extent)
            kind->largest = found;
        kind->errors += found.is_error;
        kind->moved = fmax(kind->moved, found.moved);
        if (strcmp(found.defect, "gap") == 0)
            result->gaps[(int)fmin(fmax(floor(log10(found.extent)) - FIRST_DECADE, 0), DECADES - 1)]++;
    }
}

static void report_findings(report *result, const ik_findings *findings, bool are_repairs)
{
    report_begin_list(result, are_repairs ? "repairs" : "findings");
    for (size_t i = 0; result && i < ik_findings_count(findings); i++) {
        ik_finding found = finding_number(findings, i);
        report_begin_object(result, are_repairs ? "repair" : "finding");
        report_text(result, "defect", found.defect);
        report_text(result, "description", found.description);
        if (found.step)
            report_text(result, "step", ik_heal_step_name(found.step));
        if (are_repairs)
            report_text(result, "remedy", found.remedy);
        else
            report_flag(result, "is_error", found.is_error);
        report_begin_list(result, "entities");
        for (int k = 0; k < 2; k++)
            if (k ? found.other_entity : found.entity)
                report_integer(result, "entity", k ? found.other_entity : found.entity);
        report_end(result);
        if (isfinite(found.point[0]))
            report_reals(result, "point", found.point, 3);
        report_real(result, "extent", found.extent);
        if (are_repairs)
            report_real(result, "moved", found.moved);
        report_end(result);
    }
    report_end(result);
}

const char *finding_place_text(char text[FINDING_TEXT_BYTES], const ik_finding *found)
{
#define APPEND(...) (void)snprintf(strchr(text, '\0'), FINDING_TEXT_BYTES - strlen(text), __VA_ARGS__)
    text[0] = '\0';
    if (found->entity)
        APPEND(" DE %" PRId32, found->entity);
    if (found->other_entity)
        APPEND(" and %" PRId32, found->other_entity);
    if (isfinite(found->point[0]))
        APPEND(" at (%.6g, %.6g, %.6g)", found->point[0], found->point[1], found->point[2]);
    if (found->extent > 0)
        APPEND(", %.3g mm", found->extent);
    if (found->moved > 0)
        APPEND(", moved %.3g mm", found->moved);
    return text;
}

static void print_finding(conversion *task, const ik_finding *found)
{
    char text[FINDING_TEXT_BYTES];
    session_explain(task->run, "     %s\n", finding_place_text(text, found));
}

/* All of a kind with -v or where they are few; otherwise the largest. */
static void print_kind(conversion *task, const ik_findings *findings, const kind_tally *kind,
                       bool are_repairs)
{
    const ik_finding *largest = &kind->largest;
    bool lists_all = task->run->is_verbose || kind->count <= LISTED_OF_A_KIND;
    session_explain(task->run, "  %" PRIu64 " %s: %s%s%s%s\n", kind->count, largest->defect,
                    largest->description, are_repairs ? "; " : "",
                    are_repairs    ? largest->remedy
                    : kind->errors ? ""
                                   : " (harmless)",
                    lists_all ? "" : ". The largest:");
    for (size_t i = 0; lists_all && i < ik_findings_count(findings); i++) {
        ik_finding found = finding_number(findings, i);
        if (strcmp(found.defect, largest->defect) == 0)
            print_finding(task, &found);
    }
    if (!lists_all)
        print_finding(task, largest);
}

static void describe_gaps(conversion *task, const tally *all)
{
    report *result = task->run->result;
    bool has_title = false;
    report_begin_list(result, "gap_histogram");
    for (int i = 0; i < DECADES; i++) {
        if (!all->gaps[i])
            continue;
        double from = pow(10, FIRST_DECADE + i), to = pow(10, FIRST_DECADE + i + 1);
        report_begin_object(result, "bin");
        report_real(result, "from", from);
        report_real(result, "to", to);
        report_count(result, "count", all->gaps[i]);
        report_end(result);
        session_explain(task->run, "%s      %g to %g mm: %" PRIu64 "\n",
                        has_title ? "" : "  gaps by width:\n", from, to, all->gaps[i]);
        has_title = true;
    }
    report_end(result);
}

void describe_diagnosis(conversion *task, const ik_findings *findings, const char *name, const char *title,
                        bool is_verdict)
{
    report *result = task->run->result;
    tally all = {.count = 0};
    take_tally(findings, &all);
    uint64_t errors = 0;
    session_explain(task->run, "%s:%s\n", title, all.count ? "" : " " NOTHING_WRONG);
    for (const kind_tally *kind = all.kinds; kind < all.kinds + all.count; kind++) {
        print_kind(task, findings, kind, false);
        errors += kind->errors;
    }
    report_begin_object(result, name);
    report_count(result, "errors", errors);
    describe_gaps(task, &all);
    report_findings(result, findings, false);
    report_end(result);
    if (is_verdict)
        summarise_count(task, errors, "error", "errors");
    if (is_verdict && errors)
        session_report(task->run, IK_SEVERITY_ERROR, "unsound",
                       "it is not a sound solid as it stands: %" PRIu64 " of its findings are errors",
                       errors);
}

static void report_census(report *result, const char *name, const ik_census *census)
{
    report_begin_object(result, name);
    report_count(result, "faces", census->faces);
    report_count(result, "edges", census->edges);
    report_count(result, "free_edges", census->free_edges);
    report_count(result, "non_manifold_edges", census->non_manifold_edges);
    report_count(result, "tiny_edges", census->tiny_edges);
    report_real(result, "loosest_edge", census->loosest_edge);
    report_end(result);
}

void describe_step(const ik_step_result *step, void *task)
{
    session *run = ((conversion *)task)->run;
    report_begin_object(run->result, "step");
    report_text(run->result, "name", ik_heal_step_name(step->step));
    report_count(run->result, "repair_count", step->repairs);
    report_count(run->result, "undone_parts", step->undone_parts);
    report_real(run->result, "farthest_move", step->farthest_move);
    report_census(run->result, "census_before", step->before);
    report_census(run->result, "census_after", step->after);
    report_end(run->result);
    if (step->repairs || step->undone_parts || step->before->free_edges != step->after->free_edges)
        session_explain(run,
                        "Step %s%s: faces %" PRIu64 " -> %" PRIu64 ", free edges %" PRIu64 " -> %" PRIu64
                        ", loosest edge %.2g -> %.2g mm\n",
                        ik_heal_step_name(step->step),
                        step->undone_parts ? " (undone where it did harm)" : "", step->before->faces,
                        step->after->faces, step->before->free_edges, step->after->free_edges,
                        step->before->loosest_edge, step->after->loosest_edge);
}

void describe_repairs(conversion *task, const ik_findings *repairs, double farthest_move)
{
    tally all = {.count = 0};
    take_tally(repairs, &all);
    if (all.count)
        session_explain(task->run, "Repairs (nothing moved farther than %.3g mm):\n", farthest_move);
    for (const kind_tally *kind = all.kinds; kind < all.kinds + all.count; kind++)
        print_kind(task, repairs, kind, true);
    report_findings(task->run->result, repairs, true);
}

void describe_regions(conversion *task, const ik_model *model)
{
    session *run = task->run;
    ik_measurement *measured = NULL;
    if ((!run->result && !run->summary) || ik_model_measure(run->context, model, &measured) != IK_OK)
        return;
    report_begin_list(run->result, "regions");
    for (size_t i = 0, number = 0; i < ik_measurement_body_count(measured); i++) {
        ik_measures cell = {.size = sizeof cell};
        if (ik_measurement_get_body(measured, i, &cell) != IK_OK || cell.kind == IK_BODY_WIRES)
            continue;
        number++;
        if (cell.kind != IK_BODY_SOLID)
            continue;
        report_begin_object(run->result, "region");
        report_count(run->result, "number", number);
        report_real(run->result, "volume", cell.volume);
        report_reals(run->result, "centroid", cell.centroid, 3);
        report_end(run->result);
        session_explain(run, "Region %zu: %.6g mm3 round (%.6g, %.6g, %.6g)\n", number, cell.volume,
                        cell.centroid[0], cell.centroid[1], cell.centroid[2]);
    }
    report_end(run->result);
    ik_measurement_destroy(measured);
}
