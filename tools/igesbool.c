#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/combine.h"
#include "tools/cli/formats.h"
#include "tools/cli/input.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/stages.h"

/* The first four are those of ik_operation. */
static const char *const OPERATIONS[] = {"union", "intersect", "subtract", "xor", "slice", NULL};
enum { SLICE = IK_XOR + 1 };

typedef enum kept_side { KEEP_BELOW, KEEP_ABOVE, KEEP_BOTH } kept_side;

/* Faces are flush within this many steps of a float at the largest coordinate. */
#define FLUSH_STEPS 4

static struct {
    int operation;
    double plane[4]; /* a x + b y + c z = d */
    kept_side kept;
    bool is_exact;
} asked;

static const char *parse_plane(const char *text, void *target)
{
    double *plane = target;
    const char *axis = *text && text[1] == '=' ? strchr("xyz", *text) : NULL;
    for (int i = 0; axis && i < 3; i++)
        plane[i] = i == *axis - 'x';
    bool is_read = axis ? scan_numbers(text + 2, plane + 3, 1) : scan_numbers(text, plane, 4);
    return is_read && isnormal(plane[0] * plane[0] + plane[1] * plane[1] + plane[2] * plane[2])
               ? NULL
               : "a plane, as in z=10, or A,B,C,D for Ax + By + Cz = D";
}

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

static void take_operation(word_list *words)
{
    if (!words->count || (asked.operation = find_word(words->items[0], OPERATIONS)) < 0)
        usage_error("begin with the operation: union, intersect, subtract, xor or slice");
    *words = (word_list){words->items + 1, words->count - 1};
    if (asked.operation != SLICE) {
        refuse_options(&plane_options, "is only for slice");
        refuse_options(&side_options, "is only for slice");
    }
    if (asked.operation == SLICE && (words->count != 1 || !plane_options.given))
        usage_error("slice takes one input and --plane");
    if (asked.operation != SLICE && words->count < (asked.operation == IK_UNION ? 1U : 2U))
        usage_error("%s takes two inputs or more", OPERATIONS[asked.operation]);
}

static uint64_t count_open_edges(const ik_mesh *mesh, double *reach)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_get_facts(mesh, &facts);
    for (int axis = 0; axis < 3; axis++)
        *reach = fmax(*reach, fmax(-facts.low[axis], facts.high[axis]));
    return facts.open_edges;
}

/* Its stages stay out of the summary and the report. A mesh that is not closed is repaired first. */
static ik_mesh *read_closed_mesh(const conversion *task, const char *path, double *reach)
{
    session unreported = *task->run;
    unreported.result = NULL;
    unreported.summary = NULL;
    conversion operand = {.run = &unreported};
    session_name_file(task->run, path);
    bool is_sound = read_into(&operand, path) &&
                    obtain_mesh(&operand, task->format == &glb_format || task->format == &obj_format);
    uint64_t open_edges = is_sound ? count_open_edges(operand.mesh, reach) : 0;
    if (open_edges && repair_stage(&operand, false) && !(open_edges = count_open_edges(operand.mesh, reach)))
        session_report(task->run, IK_SEVERITY_WARNING, "operand-repaired",
                       "the mesh is not closed; it is repaired first");
    if (open_edges)
        session_report(task->run, IK_SEVERITY_ERROR, "open-operand",
                       "it encloses nothing: %llu edges are open; --fill-holes may close it",
                       (unsigned long long)open_edges);
    ik_document_destroy(operand.document);
    if (is_sound && !open_edges)
        return operand.mesh;
    ik_mesh_destroy(operand.mesh);
    return NULL;
}

static bool slice_mesh(conversion *task, const ik_mesh *mesh, const ik_combine_options *options)
{
    const double *plane = asked.plane;
    double share = plane[3] / (plane[0] * plane[0] + plane[1] * plane[1] + plane[2] * plane[2]);
    const double point[] = {plane[0] * share, plane[1] * share, plane[2] * share},
                 down[] = {-plane[0], -plane[1], -plane[2]};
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

static bool combine_meshes(conversion *task, word_list inputs)
{
    ik_mesh **operands = calloc(inputs.count, sizeof *operands);
    bool succeeded = operands;
    double reach = 0;
    for (size_t i = 0; succeeded && i < inputs.count; i++)
        succeeded = (operands[i] = read_closed_mesh(task, inputs.items[i], &reach)) != NULL;
    ik_combine_options options = {sizeof options, asked.is_exact ? 0 : FLUSH_STEPS * FLT_EPSILON * reach,
                                  task->format != &iges_format,
                                  task->format == &glb_format ? IK_UNIT_METRE : task->unit};
    if (succeeded) {
        session_name_file(task->run, OPERATIONS[asked.operation]);
        session_progress(task->run, "combining");
        succeeded = asked.operation == SLICE
                        ? slice_mesh(task, operands[0], &options)
                        : ik_mesh_combine(task->run->context, (ik_operation)asked.operation,
                                          (const ik_mesh *const *)operands, inputs.count, &options,
                                          &task->mesh) == IK_OK;
    }
    for (size_t i = 0; operands && i < inputs.count; i++)
        ik_mesh_destroy(operands[i]);
    free(operands);
    if (succeeded && !ik_mesh_body_count(task->mesh))
        session_report(task->run, IK_SEVERITY_WARNING, "empty-result", "nothing is left");
    task->is_mesh_sound = true;
    return succeeded;
}

static const converter IGESBOOL = {
    .command = {.name = "igesbool",
                .usage = "usage: igesbool union|intersect|subtract|xor [OPTION...] A B... -o OUT\n"
                         "       igesbool slice [OPTION...] A --plane PLANE -o OUT\n\n"
                         "Combines solids from IGES and STL files; subtract takes all the others from A.\n"
                         "Lengths are millimetres.\n",
                .examples = "  igesbool union body.stl handle.stl -o mug.stl\n"
                            "  igesbool subtract plate.igs pin.stl slot.stl -o cut.3mf --chord 0.01\n"
                            "  igesbool slice statue.stl --plane z=120 --keep both --split -o half.stl\n",
                .groups =
                    (option_group *const[]){&plane_options, &side_options, &exact_options, &output_options,
                                            &text_options, &stl_options, &reading_options, &import_options,
                                            &sampling_options, &triangle_options, &decimation_options,
                                            &healing_options, &common_options, NULL}},
    .formats = (const output_format *const[]){&stl_format, &three_mf_format, &glb_format, &obj_format,
                                              &ply_format, &iges_format, NULL},
    .default_format = &stl_format,
    .take_verb = take_operation,
    .combine = combine_meshes};

int main(int argc, char **argv)
{
    return run_converter(&IGESBOOL, argc, argv);
}
