#include <stdlib.h>

#include "igeskit/defeature.h"
#include "tools/edit/choosing.h"
#include "tools/edit/result_checks.h"

enum { FEATURE_KINDS = IK_FEATURE_FILLET + 1, LISTED_FEATURES = 20 };

static const char *const KIND_NAMES[FEATURE_KINDS] = {"chosen", "hole", "fillet"};

static struct {
    double holes, fillets;
} asked;

static option_group remove_options = {
    .title = "Finding features",
    .options = (const command_option[]){{"holes", 0, "D", parse_positive_double, &asked.holes,
                                         "round holes up to this diameter, with their countersinks"},
                                        {"fillets", 0, "R", parse_positive_double, &asked.fillets,
                                         "fillets up to this radius, with their corners"},
                                        {0}}};

typedef struct tally {
    session *run;
    size_t found[FEATURE_KINDS], removed[FEATURE_KINDS], listed, chosen_faces;
} tally;

static void report_feature(report *result, const ik_feature *feature)
{
    report_begin_object(result, "feature");
    report_text(result, "kind", KIND_NAMES[feature->kind]);
    report_flag(result, "removed", feature->is_removed);
    if (feature->kind != IK_FEATURE_CHOSEN)
        report_real(result, feature->kind == IK_FEATURE_HOLE ? "diameter" : "radius", feature->measure);
    report_reals(result, "point", feature->point, 3);
    report_begin_list(result, "face_ids");
    for (size_t i = 0; i < feature->face_count; i++)
        report_integer(result, "id", feature->faces[i]);
    report_end(result);
    if (feature->reason)
        report_text(result, "reason", feature->reason);
    report_end(result);
}

/* Those that stay are all listed. */
static void note_feature(const ik_feature *feature, void *data)
{
    tally *counts = data;
    counts->found[feature->kind]++;
    counts->removed[feature->kind] += feature->is_removed != 0;
    report_feature(counts->run->result, feature);
    if (feature->kind == IK_FEATURE_CHOSEN)
        counts->chosen_faces += feature->face_count;
    else if (!feature->is_removed || counts->listed++ < LISTED_FEATURES || counts->run->is_verbose)
        session_explain(counts->run, "%-7s  %s %.6g mm at (%.6g, %.6g, %.6g), %zu face%s%s%s\n",
                        feature->is_removed ? "removed" : "kept",
                        feature->kind == IK_FEATURE_HOLE ? "hole of diameter" : "fillet of radius",
                        feature->measure, feature->point[0], feature->point[1], feature->point[2],
                        feature->face_count, feature->face_count == 1 ? "" : "s", feature->reason ? ": " : "",
                        feature->reason ? feature->reason : "");
}

static void summarise(const tally *counts)
{
    session *run = counts->run;
    if (counts->listed > LISTED_FEATURES && !run->is_verbose)
        session_explain(run, "removed  %zu more; -v lists them\n", counts->listed - LISTED_FEATURES);
    if (counts->chosen_faces)
        session_summarise(run, " removed %zu chosen face%s;", counts->chosen_faces,
                          counts->chosen_faces == 1 ? "" : "s");
    if (asked.holes > 0)
        session_summarise(run, " removed %zu of %zu holes;", counts->removed[IK_FEATURE_HOLE],
                          counts->found[IK_FEATURE_HOLE]);
    if (asked.fillets > 0)
        session_summarise(run, " removed %zu of %zu fillets;", counts->removed[IK_FEATURE_FILLET],
                          counts->found[IK_FEATURE_FILLET]);
}

/* False if there were features and none went. */
static bool judge(const tally *counts)
{
    size_t found = 0, removed = 0;
    for (int kind = 0; kind < FEATURE_KINDS; kind++) {
        found += counts->found[kind];
        removed += counts->removed[kind];
    }
    if (!found)
        session_report(counts->run, IK_SEVERITY_WARNING, "nothing-found",
                       "the model has no such features of that size; it is written as it is");
    if (removed < found)
        session_report(counts->run, IK_SEVERITY_ERROR, "features-left",
                       "%zu of the %zu features that were found cannot be removed", found - removed, found);
    return removed || !found;
}

static ik_model *run_remove(conversion *task)
{
    id_list faces = {0};
    tally counts = {.run = task->run};
    ik_model *result = NULL;
    if (choose_faces(task, &faces)) {
        ik_defeature_options options;
        ik_defeature_options_init(&options, sizeof options);
        options.faces = faces.items;
        options.face_count = faces.count;
        options.hole_diameter = asked.holes;
        options.fillet_radius = asked.fillets;
        options.handler = note_feature;
        options.handler_data = &counts;
        report_begin_list(task->run->result, "features");
        ik_model_defeature(task->run->context, task->model, &options, &result);
        report_end(task->run->result);
    }
    free(faces.items);
    if (result && !judge(&counts)) {
        ik_model_destroy(result);
        return NULL;
    }
    result = if_it_reads_back(task, result);
    if (result)
        summarise(&counts);
    return result;
}

static void check_remove_usage(void)
{
    if (!face_choice_options.given && !remove_options.given)
        usage_error("say what to remove: --face-at, --faces, --holes or --fillets");
}

const edit_verb remove_verb = {.name = "remove",
                               .summary = "take faces, holes or fillets away, and extend their neighbours",
                               .synopsis =
                                   "IN --face-at X,Y,Z | --faces WHICH | --holes D | --fillets R -o OUT",
                               .examples = "  igesedit remove part.igs --holes 6 --fillets 2 -o plain.igs\n"
                                           "  igesedit remove part.igs --faces 12,13 -o no-boss.igs\n",
                               .groups = (option_group *const[]){&remove_options, &face_choice_options, NULL},
                               .check_usage = check_remove_usage,
                               .run = run_remove};
