#include "tools/cli/conversion.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "igeskit/edit.h"
#include "igeskit/file.h"
#include "tools/cli/heap.h"
#include "tools/cli/input.h"
#include "tools/cli/picture_options.h"
#include "tools/cli/placement.h"
#include "tools/cli/workers.h"

enum { LIST_BYTES = 128 };

static struct {
    const char *output, *format, *folder;
    ik_unit unit;
    bool merges;
} settings;

option_group output_options = {
    .title = "Output",
    .options = (const command_option[]){
        {"output", 'o', "FILE", parse_text, &settings.output,
         "its extension picks the format; - is standard output"},
        {"out-dir", 0, "DIR", parse_text, &settings.folder,
         "convert each input to a file of its name in DIR"},
        {"to", 0, "FORMAT", parse_text, &settings.format, "the format, whatever the extension"},
        {"units", 0, "U", parse_unit, &settings.unit, "write in mm, cm, m, km, um, in, ft, mi, mil or uin"},
        {0}}};

option_group merge_options = {
    .options = (const command_option[]){
        {"merge", 0, NULL, parse_flag, &settings.merges, "join all the inputs into one output"}, {0}}};

static const output_format *format_named(const converter *tool, const char *name)
{
    for (const output_format *const *format = tool->formats; *format; format++)
        if (find_word(name + (*name == '.'), (*format)->names) >= 0)
            return *format;
    return NULL;
}

static const output_format *choose_format(const converter *tool, const char *input)
{
    const char *name = settings.format   ? settings.format
                       : settings.output ? find_extension(settings.output)
                                         : "";
    const output_format *format = *name ? format_named(tool, name) : tool->default_format;
    char first[NAME_MAX + 1];
    copy_without_gzip(input, first);
    if (!*name && tool->repairs_meshes && format_named(tool, find_extension(first)))
        format = format_named(tool, find_extension(first));
    if (format)
        return format;
    char list[LIST_BYTES] = "";
    for (const output_format *const *known = tool->formats; *known; known++)
        (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", *list ? ", " : "",
                       (*known)->names[0]);
    if (!*name)
        usage_error("give the format with --to: %s", list);
    usage_error("cannot write '%s'; the formats are: %s", name, list);
}

/* IN OUT. Two files of one kind could be what a wildcard gave, and then the second is no output. */
static void take_output_word(const converter *tool, word_list *inputs)
{
    char first[NAME_MAX + 1];
    copy_without_gzip(inputs->items[0], first);
    const char *from = find_extension(first), *to = find_extension(inputs->items[1]);
    struct stat existing;
    if (strcasecmp(from, to) == 0 || strcasecmp(to, ".gz") == 0 ||
        (format_named(tool, from) == format_named(tool, to) && stat(inputs->items[1], &existing) == 0))
        usage_error("%s could be a second input; if it is the output, put -o before it", inputs->items[1]);
    settings.output = inputs->items[--inputs->count];
}

static void check_usage(bool only_checks)
{
    if (!settings.output == !settings.folder && !only_checks)
        usage_error("give either -o FILE or --out-dir DIR");
    if (settings.merges && settings.folder)
        usage_error("--merge writes one file; give it with -o");
}

static batch collect_inputs(const converter *tool, word_list words, word_list operands)
{
    /* STL beside IGES is more likely an earlier result than something to turn into STL. */
    const output_format *format = settings.format   ? format_named(tool, settings.format)
                                  : settings.output ? format_named(tool, find_extension(settings.output))
                                                    : tool->default_format;
    bool takes_stl = tool->repairs_meshes || (tool->combine && settings.folder) || !format ||
                     format != format_named(tool, "stl");
    batch list = batch_collect(words, (batch_rules){takes_stl, settings.folder, operands});
    if (settings.output && (list.paths.count > 1 || list.is_open_ended) && !settings.merges && !tool->combine)
        usage_error("several inputs need --out-dir DIR");
    if (settings.output && (list.count < list.paths.count || !list.count))
        usage_error("one output needs inputs, and cannot be shared among shards");
    return list;
}

void refuse_for_format(const char *format, option_group *const *groups)
{
    for (; *groups; groups++)
        if ((*groups)->given)
            usage_error("--%s has no effect on %s", (*groups)->given, format);
}

static bool select_from(conversion *task)
{
    if (task->mesh && chosen_selection())
        session_report(task->run, IK_SEVERITY_ERROR, "no-entities", "STL has no entities for --select");
    return task->mesh ? !chosen_selection() : apply_selection(task->run, task->document);
}

static bool read_noting_colours(conversion *task, const char *path, ik_document **document, ik_mesh **mesh)
{
    ik_stl_facts facts = {.size = sizeof facts};
    bool is_read = read_any_input(task->run, path, document, mesh, &facts);
    task->colours = task->colours ? task->colours : facts.colors;
    return is_read;
}

bool read_into(conversion *task, const char *path)
{
    return read_noting_colours(task, path, &task->document, &task->mesh) && select_from(task);
}

static bool merge_input(conversion *task, const char *path)
{
    ik_document *document = NULL;
    ik_mesh *mesh = NULL;
    session_name_file(task->run, path);
    bool is_sound = read_noting_colours(task, path, &document, &mesh);
    if (is_sound && !mesh != !task->mesh) {
        session_report(task->run, IK_SEVERITY_ERROR, "mixed-inputs",
                       "IGES and STL cannot be merged; convert one first, or use igesbool union");
        is_sound = false;
    }
    is_sound = is_sound && (mesh ? ik_mesh_merge(task->run->context, task->mesh, mesh)
                                 : ik_document_merge(task->run->context, task->document, document)) == IK_OK;
    ik_document_destroy(document);
    ik_mesh_destroy(mesh);
    return is_sound;
}

/* The selection is made after merging, since it may match nothing in some of the files. */
static bool read_merged(conversion *task, word_list inputs)
{
    bool is_sound = read_noting_colours(task, inputs.items[0], &task->document, &task->mesh);
    for (size_t i = 1; is_sound && i < inputs.count; i++)
        is_sound = merge_input(task, inputs.items[i]);
    if (is_sound && inputs.count > 1)
        session_name_file(task->run, "the merged inputs");
    if (is_sound && task->mesh && !ik_mesh_body_count(task->mesh)) {
        session_report(task->run, IK_SEVERITY_ERROR, "no-triangles", "the file has no facets");
        return false;
    }
    return is_sound && select_from(task);
}

static const output_format *format_for(const converter *tool, const char *input)
{
    return tool->only_checks && *tool->only_checks ? tool->check : choose_format(tool, input);
}

/* With an output folder, the first of the inputs is file `index` of the list. */
static void convert(const converter *tool, session *run, word_list inputs, const batch *list, size_t index)
{
    const output_format *format = format_for(tool, inputs.items[0]);
    char stem[NAME_MAX + 1], path[PATH_MAX];
    copy_stem(inputs.items[0], stem);
    conversion task = {.run = run,
                       .output = settings.folder ? path : settings.output,
                       .name = stem,
                       .unit = settings.unit,
                       .format = format,
                       .repairs_meshes = tool->repairs_meshes,
                       .is_in_batch = !settings.output && list->paths.count > 1};
    bool succeeded = false;
    session_begin_file(run, inputs.items[0]);
    if (!settings.folder || batch_name_output(run, list, index, format->names[0], path)) {
        if (task.output) {
            report_text(run->result, "output", task.output);
            report_text(run->result, "format", format->names[0]);
        }
        if (settings.folder && batch_has_finished(list, index, path)) {
            session_skip_file(run);
            return;
        }
        const char *title = task.output ? task.output : inputs.items[0];
        session_summarise(run, "%s:",
                          strcmp(title, "-") ? title
                          : task.output      ? "standard output"
                                             : "standard input");
        succeeded = tool->combine ? tool->combine(&task, inputs) : read_merged(&task, inputs);
    }
    succeeded = succeeded && apply_placement(run, task.document, task.mesh) &&
                (!tool->prepare || tool->prepare(&task)) && format->write(&task);
    ik_model_destroy(task.model);
    ik_mesh_destroy(task.mesh);
    ik_document_destroy(task.document);
    session_end_file(run, succeeded);
}

static void convert_in_batch(session *run, FILE *text, const batch *list, size_t index, const void *tool)
{
    (void)text;
    word_list operands = list->rules.operands,
              inputs = {need_memory(calloc(operands.count + 1, sizeof(char *))), operands.count + 1};
    for (size_t i = 0; i < inputs.count; i++)
        inputs.items[i] = i ? operands.items[i - 1] : list->files[index].path;
    convert(tool, run, inputs, list, index);
    free(inputs.items);
}

int run_converter(const converter *tool, int argc, char **argv)
{
    tune_heap();
    word_list inputs = parse_command_line(&tool->command, argc, argv);
    if (tool->takes_output_as_word && inputs.count == 2 && !settings.output && !settings.folder &&
        !settings.merges)
        take_output_word(tool, &inputs);
    word_list operands = tool->take_verb ? tool->take_verb(&inputs, settings.folder) : (word_list){0};
    bool only_checks = tool->only_checks && *tool->only_checks;
    if (only_checks)
        refuse_options(&output_options, "has no effect with --check");
    batch list = collect_inputs(tool, inputs, operands);
    check_usage(only_checks);
    bool is_standard = ik_path_is_standard_output(settings.output);
    for (size_t i = 0; i < list.paths.count; i++)
        format_for(tool, list.paths.items[i])
            ->check_usage(is_standard       ? "-"
                          : settings.output ? settings.output
                                            : "");
    session run = session_open(batch_all_inputs(&list), is_standard);
    if (settings.output && session_is_input(&run, settings.output))
        usage_error("the output %s is an input, and would be overwritten", settings.output);
    if (settings.output && session_is_report(settings.output))
        usage_error("the output and the report are the same file");
    check_picture_usage(&run, list.paths.count > 1, settings.output);
    if (settings.output)
        convert(tool, &run, list.paths, &list, 0);
    else
        run_batch(&run, run.summary, &list, convert_in_batch, tool);
    int status = session_close(&run);
    batch_release(&list);
    return status;
}
