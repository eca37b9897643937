#include <stdlib.h>
#include <string.h>

#include "tools/cli/formats.h"
#include "tools/cli/input.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"
#include "tools/edit/verb.h"

#define VERB(name) extern const edit_verb name;
#include "verbs.list"
#undef VERB

#define VERB(name) &(name),
static const edit_verb *const VERBS[] = {
#include "verbs.list"
    NULL};

enum { MOST_GROUPS = 64, HELP_BYTES = 8192, VERB_COLUMN = 10 };

static option_group *const SHARED_GROUPS[] = {
    &output_options,  &iges_options,   &text_options,         &stl_options,      &origin_options,
    &reading_options, &import_options, &sampling_options,     &triangle_options, &decimation_options,
    &healing_options, &batch_options,  &batch_output_options, &common_options,   NULL};

static const edit_verb *verb;

static word_list take_verb(word_list *words, bool is_batch)
{
    if (!verb || !words->count || strcmp(words->items[0], verb->name) != 0)
        usage_error("begin with what to do, as in: igesedit fillet IN --radius 2 -o OUT");
    *words = (word_list){words->items + 1, words->count - 1};
    if (!is_batch)
        refuse_options(&batch_options, "needs --out-dir DIR");
    if (!is_batch && words->count != 1)
        usage_error("%s takes one input; several need --out-dir DIR", verb->name);
    if (verb->check_usage)
        verb->check_usage();
    return (word_list){0};
}

static bool edit_input(conversion *task, word_list inputs)
{
    if (!read_into(task, inputs.items[0]) || !(task->model = operand_stage(task)) ||
        !evaluation_stage(task, task->model))
        return false;
    ik_mesh_destroy(task->mesh);
    task->mesh = NULL;
    session_progress(task->run, "editing");
    ik_model *result = verb->run(task);
    ik_model_destroy(task->model);
    task->model = result;
    if (!result)
        return false;
    if (format_is_exact(task->format)) {
        refuse_for_format(
            task->format == &step_format ? "exact STEP" : "exact IGES",
            (option_group *[]){&sampling_options, &triangle_options, &decimation_options, NULL});
        describe_model(task, result);
        return true;
    }
    ik_document_destroy(task->document);
    task->document = NULL;
    task->is_mesh_sound = true;
    task->mesh = meshing_stage(task, result, task->format == &glb_format || task->format == &obj_format);
    return task->mesh;
}

/* Verbs give one option different meanings, so the verb is found before the options are read. */
static const edit_verb *find_verb(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        for (const edit_verb *const *known = VERBS; *known; known++)
            if (strcmp(argv[i], (*known)->name) == 0)
                return *known;
    return NULL;
}

static void add_groups(option_group **all, option_group *const *more)
{
    for (; more && *more; more++) {
        size_t count = 0;
        while (all[count] && all[count] != *more)
            count++;
        if (count + 1 < MOST_GROUPS)
            all[count] = *more;
    }
}

#define APPEND(text, ...) (void)snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

int main(int argc, char **argv)
{
    static option_group *groups[MOST_GROUPS];
    static char usage[HELP_BYTES], examples[HELP_BYTES];
    verb = find_verb(argc, argv);
    const edit_verb *const *shown = verb ? (const edit_verb *const[]){verb, NULL} : VERBS;
    APPEND(
        usage,
        "usage: igesedit %s %s\n\n"
        "Changes the exact faces of a model. It heals the input, and checks the result before writing it.\n"
        "IGES output is B-rep; STEP and mesh formats work too. Lengths are millimetres.\n\nVerbs:\n",
        verb ? verb->name : "VERB", verb ? verb->synopsis : "IN [OPTION...] -o OUT");
    for (; *shown; shown++) {
        APPEND(usage, "  %-*s  %s\n", VERB_COLUMN, (*shown)->name, (*shown)->summary);
        APPEND(examples, "%s", (*shown)->examples);
        add_groups(groups, (*shown)->groups);
    }
    add_groups(groups, SHARED_GROUPS);
    const converter tool = {.command = {"igesedit", usage, examples, groups},
                            .formats = (const output_format *const[]){&iges_format, &step_format, &stl_format,
                                                                      &three_mf_format, &glb_format,
                                                                      &obj_format, &ply_format, NULL},
                            .default_format = &iges_format,
                            .take_verb = take_verb,
                            .combine = edit_input};
    return run_converter(&tool, argc, argv);
}
