#include <stdlib.h>

#include "igeskit/edit.h"
#include "igeskit/export.h"
#include "igeskit/inspect.h"
#include "igeskit/select.h"
#include "tools/cli/formats.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"

static ik_export_options exporting = {.size = sizeof exporting};

enum { WIDEST_FACET_ANGLE = 75 };

static double facet_angle;

double chosen_facet_angle(void)
{
    return facet_angle;
}

static const char *parse_facet_angle(const char *text, void *target)
{
    return parse_positive_double(text, target) || *(double *)target > WIDEST_FACET_ANGLE ? "degrees up to 75"
                                                                                         : NULL;
}

static const char *parse_form(const char *text, void *target)
{
    static const ik_face_form forms[] = {IK_FORM_BREP, IK_FORM_TRIMMED, IK_FORM_BOUNDED};
    int index = find_word(text, (const char *[]){"brep", "trimmed", "bounded", NULL});
    if (index < 0)
        return "brep, trimmed or bounded";
    *(ik_face_form *)target = forms[index];
    return NULL;
}

option_group iges_options = {.title = "IGES rebuilt from its geometry, and STEP",
                             .options = (const command_option[]){
                                 {"as", 0, "FORM", parse_form, &exporting.form,
                                  "IGES faces as brep (186), trimmed (144) or bounded (143)"},
                                 {"nurbs", 0, NULL, parse_flag, &exporting.nurbs,
                                  "write every curve and surface as a spline (126, 128)"},
                                 {"flatten", 0, NULL, parse_flag, &exporting.flatten,
                                  "write a copy for each instance, and no subfigures"},
                                 {"facet-angle", 0, "DEGREES", parse_facet_angle, &facet_angle,
                                  "with --simplify on STL, keep edges sharper than this (default: 32)"},
                                 {0}}};

static void report_losses(conversion *task, const ik_model *model)
{
    ik_model_facts facts = {.size = sizeof facts};
    if (ik_model_get_facts(model, &facts) == IK_OK && facts.other_entities)
        session_report(task->run, IK_SEVERITY_WARNING, "not-rebuilt",
                       "only shapes are rebuilt, so notes, drawings and the like are left out (%llu in all)",
                       (unsigned long long)facts.other_entities);
}

/* A mesh is repaired as a mesh, and its faces need no sewing. */
static ik_model *model_of_mesh(conversion *task, uint64_t *open_edges)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    task->recognises_surfaces = chosen_healing()->added_steps & IK_STEP_SIMPLIFY;
    if ((!task->is_mesh_sound && !no_healing_options.given && !repair_stage(task, false)) ||
        !decimation_stage(task) || ik_mesh_get_facts(task->mesh, &facts) != IK_OK)
        return NULL;
    *open_edges = facts.open_edges;
    return task->recognises_surfaces ? recognition_stage(task, facet_angle) : faceting_stage(task);
}

/* Another system may read what could not be built, so its entities go along as they were. */
static bool keep_lost_faces(conversion *task, const ik_model *model, ik_document *result)
{
    ik_context *context = task->run->context;
    ik_findings *lost = NULL;
    if (ik_model_get_lost_faces(context, model, &lost) != IK_OK)
        return false;
    size_t count = ik_findings_count(lost), length = 0;
    char *expression = NULL;
    FILE *text = count ? open_memstream(&expression, &length) : NULL;
    for (size_t i = 0; text && i < count; i++) {
        ik_finding face = {.size = sizeof face};
        if (ik_findings_get(lost, i, &face) == IK_OK)
            (void)fprintf(text, "%sde=%d", i ? " or " : "", face.entity);
    }
    ik_selection *selection = NULL;
    bool is_kept = !count || (text && fclose(text) == 0 &&
                              ik_selection_create(context, expression, &selection) == IK_OK &&
                              ik_document_keep(context, task->document, selection) == IK_OK &&
                              ik_document_merge(context, result, task->document) == IK_OK);
    if (count && is_kept)
        session_report(task->run, IK_SEVERITY_WARNING, "kept-unrepaired",
                       "%zu lost %s kept in the output, unrepaired", count,
                       count == 1 ? "face is" : "faces are");
    ik_selection_destroy(selection);
    free(expression);
    ik_findings_destroy(lost);
    return is_kept;
}

static bool write_model(conversion *task, const ik_model *model, ik_export_options options, bool keeps_lost)
{
    ik_document *result = NULL;
    options.unit = task->unit;
    options.original = task->document;
    options.bare_polygons = task->mesh;
    session_progress(task->run, "writing");
    bool succeeded = ik_model_export(task->run->context, model, &options, &result) == IK_OK &&
                     (!keeps_lost || keep_lost_faces(task, model, result)) &&
                     ik_document_write_file(task->run->context, result, task->output) == IK_OK;
    ik_document_destroy(result);
    return succeeded;
}

const ik_export_options *chosen_export(void)
{
    return &exporting;
}

ik_model *rebuilding_stage(conversion *task, bool heals)
{
    uint64_t free_edges = 0;
    ik_model *model = task->mesh ? model_of_mesh(task, &free_edges) : import_stage(task, true);
    if (!model || (heals && !task->mesh && !healing_stage(task, model, &free_edges)) ||
        !evaluation_stage(task, model)) {
        ik_model_destroy(model);
        return NULL;
    }
    report_losses(task, model);
    check_closure(task, free_edges);
    return model;
}

static bool write_rebuilt(conversion *task, bool heals)
{
    ik_model *model = rebuilding_stage(task, heals);
    bool succeeded = model && write_model(task, model, exporting, heals);
    ik_model_destroy(model);
    return succeeded;
}

void check_exact_usage(const char *format)
{
    refuse_for_format(format, (option_group *[]){&text_options, &stl_options, &origin_options, &obj_options,
                                                 &svg_options, NULL});
    check_stage_usage();
    if (facet_angle > 0 && !(chosen_healing()->added_steps & IK_STEP_SIMPLIFY))
        usage_error("--facet-angle has no effect without --simplify");
    check_decimation_usage();
}

static void check_converted_usage(const char *output)
{
    (void)output;
    check_exact_usage("IGES");
}

/* What makes sense for an STL input is known to be wrong only once the input is read. */
static void check_document_usage(void)
{
    refuse_for_format("IGES to IGES",
                      (option_group *[]){&sampling_options, &triangle_options, &decimation_options, NULL});
    if (!iges_options.given)
        refuse_options(&import_options,
                       "has no effect: IGES to IGES keeps every entity unless it is rebuilt");
    for (option_group **group =
             (option_group *[]){&healing_options, &no_healing_options, &closure_options, NULL};
         *group; group++)
        if (exporting.form != IK_FORM_BREP)
            refuse_options(*group, "has no effect on IGES output without --as brep");
    if (no_healing_options.given)
        refuse_options(&closure_options, "has no effect on IGES output with --no-heal");
}

static void summarise_entities(conversion *task)
{
    ik_inspector *inspector = NULL;
    ik_document_facts facts = {.size = sizeof facts};
    if (task->run->summary && ik_inspector_create(task->run->context, task->document, &inspector) == IK_OK &&
        ik_inspect_document(inspector, &facts) == IK_OK) {
        summarise_count(task, facts.entities, "entity kept", "entities kept");
        session_summarise(task->run, ", in %s", ik_unit_symbol(task->unit ? task->unit : facts.unit));
    }
    ik_inspector_destroy(inspector);
}

static bool write_converted(conversion *task)
{
    if (task->model) {
        ik_export_options options = exporting;
        options.form = options.form == IK_FORM_AS_READ ? IK_FORM_BREP : options.form;
        return write_model(task, task->model, options, false);
    }
    if (task->mesh) {
        ik_face_form given = exporting.form;
        exporting.form = given == IK_FORM_AS_READ ? IK_FORM_BREP : given;
        bool succeeded = write_rebuilt(task, false);
        exporting.form = given;
        return succeeded;
    }
    check_document_usage();
    if (iges_options.given)
        return write_rebuilt(task, exporting.form == IK_FORM_BREP);
    session_progress(task->run, "writing");
    summarise_entities(task);
    return (!task->unit ||
            ik_document_convert_unit(task->run->context, task->document, task->unit) == IK_OK) &&
           ik_document_write_file(task->run->context, task->document, task->output) == IK_OK;
}

static void check_healed_usage(const char *output)
{
    check_converted_usage(output);
    if (exporting.form == IK_FORM_AS_READ)
        exporting.form = IK_FORM_BREP;
}

static bool write_healed(conversion *task)
{
    return write_rebuilt(task, true);
}

static const char *const NAMES[] = {"igs", "iges", NULL};
const output_format iges_format = {NAMES, check_converted_usage, write_converted};
const output_format healed_iges_format = {NAMES, check_healed_usage, write_healed};
