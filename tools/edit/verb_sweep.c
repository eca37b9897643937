#include "tools/edit/outline_options.h"
#include "tools/edit/result_checks.h"

static const char *path_file;
static bool aligns;

static option_group path_options = {
    .title = "Sweeping",
    .options = (const command_option[]){
        {"path", 0, "FILE", parse_text, &path_file,
         "its curves are the path (default: the one open chain of IN)"},
        {"align", 0, NULL, parse_flag, &aligns,
         "first centre the profile on the path's start, and stand it across the path"},
        {0}}};

static ik_model *sweep(conversion *task)
{
    ik_model *result = NULL, *path = path_file ? read_other_model(task, path_file) : NULL;
    ik_sweep_options options = chosen_sweep();
    options.align = aligns;
    if (path || !path_file)
        ik_model_sweep(task->run->context, task->model, path, &options, &result);
    ik_model_destroy(path);
    return if_it_reads_back(task, result);
}

const edit_verb sweep_verb = {
    .name = "sweep",
    .summary = "sweep curves or faces along a path",
    .synopsis = "IN [--path FILE] [OPTION...] -o OUT",
    .examples = "  igesedit sweep profile.igs --path route.igs --align -o rail.igs\n",
    .groups = (option_group *const[]){&path_options, &chaining_options, &end_options, NULL},
    .run = sweep};
