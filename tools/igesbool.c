#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/boolean.h"
#include "igeskit/combine.h"
#include "tools/cli/formats.h"
#include "tools/cli/input.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"

/* The first four are those of ik_operation, and all are in the order of ik_boolean_operation. */
static const char *const OPERATIONS[] = {"union",   "intersect", "subtract", "xor", "merge",
                                         "imprint", "slice",     "separate", NULL};
enum { MERGE = IK_XOR + 1, IMPRINT, SLICE, SEPARATE };

typedef enum kept_side { KEEP_BELOW, KEEP_ABOVE, KEEP_BOTH } kept_side;

/* Faces are flush within this many steps of a float at their own coordinates. */
#define OPERAND_FLUSH_STEPS 4
/* In diagonals of an operand: the largest coordinate that counts for that, where all are exact faces. */
#define SIZE_REACH 16

static struct {
    int operation;
    double plane[4]; /* a x + b y + c z = d */
    kept_side kept;
    bool is_exact;
} asked;

static const char *parse_side(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"below", "above", "both", NULL});
    *(kept_side *)target = (kept_side)(index < 0 ? 0 : index);
    return index < 0 ? "below, above or both" : NULL;
}

static option_group plane_options = {
    .title = "Booleans",
    .options = (const command_option[]){
        {"plane", 0, "PLANE", parse_plane, asked.plane, "for slice: z=10, or A,B,C,D for Ax + By + Cz = D"},
        {0}}};

static option_group side_options = {
    .options = (const command_option[]){
        {"keep", 0, "SIDE", parse_side, &asked.kept, "for slice: below (default), above or both"}, {0}}};

static option_group exact_options = {
    .options = (const command_option[]){{"exact", 0, NULL, parse_flag, &asked.is_exact,
                                         "on meshes, keep gaps that are no wider than a float's rounding"},
                                        {0}}};

static ik_boolean_options combining = {.size = sizeof combining};

static option_group face_options = {
    .options = (const command_option[]){{"within", 0, "MM", parse_positive_double, &combining.tolerance,
                                         "on exact faces, what is this near is flush"},
                                        {"keep-splits", 0, NULL, parse_flag, &combining.keeps_splits,
                                         "do not rejoin exact faces that lie on one surface"},
                                        {0}}};

static word_list take_operation(word_list *words, bool is_batch)
{
    if (!words->count || (asked.operation = find_word(words->items[0], OPERATIONS)) < 0)
        usage_error(
            "begin with the operation: union, intersect, subtract, xor, merge, imprint, slice or separate");
    *words = (word_list){words->items + 1, words->count - 1};
    if (asked.operation != SLICE)
        refuse_options(&plane_options, "is only for slice");
    if (!plane_options.given)
        refuse_options(&side_options, "is only for slice with --plane");
    if (!is_batch)
        refuse_options(&batch_options, "needs --out-dir DIR");
    refuse_face_choices("needs one input; combine them into IGES first");
    if (is_batch && plane_options.given)
        return (word_list){0};
    size_t count = words->count + batch_has_list();
    if (asked.operation == SLICE && (plane_options.given ? count != 1 : count < 2))
        usage_error("slice takes one input and --plane, or an input and the sheets that cut it");
    bool takes_one = asked.operation == IK_UNION || asked.operation == MERGE || asked.operation >= SLICE;
    if (count < (takes_one ? 1U : 2U))
        usage_error("%s takes %s or more", OPERATIONS[asked.operation],
                    takes_one ? "one input" : "two inputs");
    size_t operands = is_batch ? count - 1 : 0;
    words->count -= operands;
    return (word_list){words->items + words->count, operands};
}

/* What diagnostics about the result begin with. */
static void name_result(const conversion *task)
{
    session_name_file(task->run, task->is_in_batch ? task->output : OPERATIONS[asked.operation]);
}

static uint64_t count_open_edges(const ik_mesh *mesh, double *reach)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_get_facts(mesh, &facts);
    for (int axis = 0; axis < 3; axis++)
        *reach = fmax(*reach, fmax(-facts.low[axis], facts.high[axis]));
    return facts.open_edges;
}

static double diagonal_of(const ik_mesh *mesh)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_get_facts(mesh, &facts);
    return hypot(hypot(facts.high[0] - facts.low[0], facts.high[1] - facts.low[1]),
                 facts.high[2] - facts.low[2]);
}

/* A mesh that is not closed is repaired first, and so is an STL that passes through itself. */
static bool close_mesh(const conversion *task, conversion *operand, double *reach)
{
    bool is_stl = operand->mesh;
    if (!obtain_mesh(operand, task->format == &glb_format || task->format == &obj_format))
        return false;
    uint64_t open_edges = count_open_edges(operand->mesh, reach);
    if (!open_edges)
        return !is_stl || uniting_stage(operand);
    if (repair_stage(operand, false) && !(open_edges = count_open_edges(operand->mesh, reach)))
        session_report(task->run, IK_SEVERITY_WARNING, "operand-repaired",
                       "the mesh is not closed; it is repaired first");
    if (open_edges)
        session_report(task->run, IK_SEVERITY_ERROR, "open-operand",
                       "it encloses nothing: %llu edges are open; --fill-holes or --wrap may close it",
                       (unsigned long long)open_edges);
    return !open_edges;
}

static bool slice_mesh(conversion *task, const ik_mesh *mesh, const ik_combine_options *options)
{
    const double *plane = asked.plane, down[] = {-plane[0], -plane[1], -plane[2]};
    double point[3];
    point_of_plane(plane, point);
    const ik_context *context = task->run->context;
    ik_mesh *above = NULL;
    bool succeeded =
        ik_mesh_slice(context, mesh, point, asked.kept == KEEP_ABOVE ? down : plane, options, &task->mesh) ==
            IK_OK &&
        (asked.kept != KEEP_BOTH || (ik_mesh_slice(context, mesh, point, down, options, &above) == IK_OK &&
                                     ik_mesh_merge(context, task->mesh, above) == IK_OK));
    ik_mesh_destroy(above);
    return succeeded;
}

static bool operands_fit(const conversion *task, const conversion *sources, size_t count)
{
    const ik_model **models = need_memory(calloc(count, sizeof *models));
    bool fit = asked.operation != SLICE;
    for (size_t i = 0; i < count; i++)
        fit &= (models[i] = sources[i].model) != NULL;
    fit = fit && ik_models_fit(task->run->context, models, count, &fit) == IK_OK && fit;
    free(models);
    return fit;
}

/* Gives `*result` null where nothing is left. Its diagnostics are dropped, since meshes stand in for a
 * failure. */
static bool try_exact_boolean(const conversion *task, const conversion *sources, size_t count,
                              ik_model **result)
{
    ik_boolean_operation operation = (ik_boolean_operation)(IK_BOOLEAN_UNION + asked.operation);
    ik_status status = IK_OK;
    session_divert_diagnostics(task->run, NULL, NULL);
    for (size_t i = count > 1; i < count && status == IK_OK; i++) {
        ik_model *before = *result;
        *result = NULL;
        status = ik_model_boolean(task->run->context, operation, before ? before : sources[0].model,
                                  i ? sources[i].model : NULL, NULL, result);
        ik_model_destroy(before);
        /* Nothing, with the next operand, is that operand. */
        if (status == IK_ERROR_EMPTY && asked.operation == IK_XOR && i + 1 < count)
            status = ik_model_boolean(task->run->context, IK_BOOLEAN_UNION, sources[++i].model, NULL, NULL,
                                      result);
    }
    session_resume_diagnostics(task->run);
    return status == IK_OK || status == IK_ERROR_EMPTY;
}

static bool is_closed(const ik_mesh *mesh)
{
    double reach = 0;
    return mesh && !count_open_edges(mesh, &reach);
}

/* The meshes of operands that share a curved face would leave slits there, so the exact faces are combined,
 * and the result is meshed. False if the operands' meshes must do. */
static bool combine_fitting(conversion *task, const conversion *sources, size_t count,
                            const ik_combine_options *options)
{
    if (!operands_fit(task, sources, count))
        return false;
    ik_model *exact = NULL;
    ik_mesh *mesh = NULL;
    bool is_done = try_exact_boolean(task, sources, count, &exact);
    if (exact)
        mesh = meshing_stage(task, exact, task->format == &glb_format || task->format == &obj_format);
    else if (is_done)
        ik_mesh_create(task->run->context, NULL, 0, NULL, 0, &mesh);
    /* The exact boolean leaves the parts of an assembly apart. */
    is_done = is_closed(mesh) && ik_mesh_combine(task->run->context, IK_UNION, (const ik_mesh *[]){mesh}, 1,
                                                 options, &task->mesh) == IK_OK;
    ik_mesh_destroy(mesh);
    ik_model_destroy(exact);
    if (!is_done)
        session_report(task->run, IK_SEVERITY_WARNING, "operands-fit",
                       "the operands share a curved face, and the exact boolean fails; their meshes are "
                       "combined, which may leave slits there");
    return is_done;
}

static bool combine_meshes(conversion *task, word_list inputs, conversion *sources)
{
    refuse_options(&face_options, "is only for exact faces: IGES inputs and IGES output");
    ik_mesh **operands = calloc(inputs.count, sizeof *operands);
    bool succeeded = operands;
    bool has_stl = false;
    double reach = 0, size = 0;
    for (size_t i = 0; succeeded && i < inputs.count; i++) {
        session_name_file(task->run, inputs.items[i]);
        sources[i].keeps_model = true;
        succeeded = close_mesh(task, &sources[i], &reach);
        operands[i] = sources[i].mesh;
        has_stl |= !sources[i].is_meshed;
        size = fmax(size, SIZE_REACH * diagonal_of(operands[i]));
    }
    /* Exact faces were never rounded to floats, so for them only their size counts, not their place. */
    reach = has_stl ? reach : fmin(reach, size);
    ik_combine_options options = {
        sizeof options, asked.is_exact ? 0 : OPERAND_FLUSH_STEPS * FLT_EPSILON * reach,
        !format_is_exact(task->format) && !origin_options.given,
        task->format == &glb_format ? IK_UNIT_METRE : task->unit, OPERAND_FLUSH_STEPS * FLT_EPSILON};
    if (succeeded) {
        name_result(task);
        session_progress(task->run, "combining");
        succeeded = asked.operation == SLICE
                        ? slice_mesh(task, operands[0], &options)
                        : combine_fitting(task, sources, inputs.count, &options) ||
                              ik_mesh_combine(task->run->context, (ik_operation)asked.operation,
                                              (const ik_mesh *const *)operands, inputs.count, &options,
                                              &task->mesh) == IK_OK;
    }
    free(operands);
    if (succeeded && !ik_mesh_body_count(task->mesh))
        session_report(task->run, IK_SEVERITY_WARNING, "empty-result", "nothing is left");
    task->is_mesh_sound = true;
    return succeeded;
}

/* Replaces task->model. `other` may be null. */
static bool apply_operation(conversion *task, const ik_model *other)
{
    const ik_context *context = task->run->context;
    ik_boolean_operation operation = (ik_boolean_operation)(IK_BOOLEAN_UNION + asked.operation);
    ik_model *result = NULL;
    name_result(task);
    session_progress(task->run, "combining");
    if (plane_options.given) {
        double point[3], sense = asked.kept == KEEP_ABOVE ? -1 : 1;
        point_of_plane(asked.plane, point);
        const double normal[] = {sense * asked.plane[0], sense * asked.plane[1], sense * asked.plane[2]};
        ik_model_slice(context, task->model, point, normal, asked.kept == KEEP_BOTH, &combining, &result);
    } else {
        ik_model_boolean(context, operation, task->model, other, &combining, &result);
    }
    ik_model_destroy(task->model);
    task->model = result;
    return result;
}

static bool combine_faces(conversion *task, word_list inputs, conversion *sources)
{
    refuse_options(&exact_options, "is only for meshes");
    for (size_t i = 0; i < inputs.count; i++) {
        session_name_file(task->run, inputs.items[i]);
        ik_model *this_model = operand_stage(&sources[i]);
        bool succeeded = this_model && (i == 0 || apply_operation(task, this_model));
        if (i == 0)
            task->model = this_model;
        else
            ik_model_destroy(this_model);
        if (!succeeded)
            return false;
    }
    if (inputs.count == 1 && !apply_operation(task, NULL))
        return false;
    if (!format_is_exact(task->format)) {
        task->is_mesh_sound = true;
        return (task->mesh = meshing_stage(task, task->model,
                                           task->format == &glb_format || task->format == &obj_format));
    }
    refuse_for_format(task->format == &step_format ? "exact STEP" : "exact IGES",
                      (option_group *[]){&sampling_options, &triangle_options, &decimation_options, NULL});
    describe_model(task, task->model);
    task->document = sources[0].document;
    sources[0].document = NULL;
    return true;
}

/* IGES to IGES is exact, and so is what has no meaning for meshes. The operands' own stages are not reported.
 */
static bool combine_inputs(conversion *task, word_list inputs)
{
    session unreported = *task->run;
    unreported.result = NULL;
    unreported.summary = NULL;
    conversion *sources = calloc(inputs.count, sizeof *sources);
    bool succeeded = sources, is_exact = format_is_exact(task->format);
    for (size_t i = 0; succeeded && i < inputs.count; i++) {
        sources[i].run = &unreported;
        session_name_file(task->run, inputs.items[i]);
        succeeded = read_into(&sources[i], inputs.items[i]);
        is_exact &= !sources[i].mesh;
        task->colours = task->colours ? task->colours : sources[i].colours;
    }
    is_exact |= asked.operation > IK_XOR && !plane_options.given;
    succeeded = succeeded && (is_exact ? combine_faces : combine_meshes)(task, inputs, sources);
    for (size_t i = 0; sources && i < inputs.count; i++) {
        ik_mesh_destroy(sources[i].mesh);
        ik_model_destroy(sources[i].model);
        ik_document_destroy(sources[i].document);
    }
    free(sources);
    return succeeded;
}

static const converter IGESBOOL = {
    .command = {.name = "igesbool",
                .usage =
                    "usage: igesbool union|intersect|subtract|xor|merge|imprint [OPTION...] A B... -o OUT\n"
                    "       igesbool slice [OPTION...] A (--plane PLANE | SHEET...) -o OUT\n"
                    "       igesbool separate [OPTION...] A... -o OUT\n\n"
                    "Combines shapes from IGES and STL files; subtract takes all the others from A.\n"
                    "IGES to IGES or STEP works on the exact faces, and takes sheets and wires too.\n"
                    "With --out-dir, A is a folder, and each file in it takes the place of A in turn.\n"
                    "Lengths are millimetres.\n",
                .examples = "  igesbool subtract plate.igs drill.igs -o drilled.igs\n"
                            "  igesbool slice hull.igs bulkheads.igs -o compartments.igs\n"
                            "  igesbool subtract plates drill.igs --out-dir drilled --to igs\n"
                            "  igesbool union body.stl handle.stl -o mug.stl\n"
                            "  igesbool subtract plate.igs pin.stl slot.stl -o cut.3mf --chord 0.01\n"
                            "  igesbool slice statue.stl --plane z=120 --keep both --split -o half.stl\n",
                .groups =
                    (option_group *const[]){
                        &plane_options, &side_options, &exact_options, &face_options, &output_options,
                        &iges_options, &text_options, &stl_options, &origin_options, &reading_options,
                        &import_options, &sampling_options, &triangle_options, &decimation_options,
                        &healing_options, &batch_options, &batch_output_options, &common_options, NULL}},
    .formats = (const output_format *const[]){&stl_format, &three_mf_format, &glb_format, &obj_format,
                                              &ply_format, &iges_format, &step_format, NULL},
    .default_format = &stl_format,
    .take_verb = take_operation,
    .combine = combine_inputs};

int main(int argc, char **argv)
{
    return run_converter(&IGESBOOL, argc, argv);
}
