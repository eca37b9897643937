#include "igeskit/file.h"
#include "tools/cli/picture_options.h"
#include "tools/cli/stages.h"
#include "tools/cli/workers.h"
#include "tools/query/inquiry.h"

static bool read_figure(inquiry *task, int side, const char *path)
{
    session *run = task->run;
    conversion source = {.run = run};
    session_name_file(run, path);
    if (read_into(&source, path) && source.mesh && task->asked->verb == RAY) {
        ik_figure_of_mesh(run->context, source.mesh, &task->figures[side]);
    } else if (source.mesh || source.document) {
        ik_model *model = operand_stage(&source);
        if (model)
            ik_figure_of_model(run->context, model, &task->figures[side]);
        if (side == 0 && picture_path())
            task->model = model;
        else
            ik_model_destroy(model);
    }
    task->is_faceted |= side == 0 && source.mesh;
    ik_mesh_destroy(source.mesh);
    ik_document_destroy(source.document);
    return task->figures[side];
}

static bool inquire(inquiry *task, const char *path)
{
    const query_request *asked = task->asked;
    bool succeeded = read_figure(task, 0, path);
    if (succeeded && asked->second.count && asked->verb != DEVIATION)
        succeeded = read_figure(task, 1, asked->second.items[0]);
    if (succeeded && asked->has_point)
        succeeded = ik_figure_of_point(task->run->context, asked->point, &task->figures[1]) == IK_OK;
    succeeded = succeeded && (asked->verb == DRAWING     ? give_drawing
                              : asked->verb == DEVIATION ? give_deviations
                                                         : give_answers)(task);
    ik_figure_destroy(task->figures[0]);
    ik_figure_destroy(task->figures[1]);
    ik_model_destroy(task->model);
    return succeeded;
}

static void query_file(session *run, FILE *text, const batch *list, size_t index, const void *request)
{
    const query_request *asked = request;
    const batch_file *file = &list->files[index];
    char path[PATH_MAX];
    session_begin_file(run, file->path);
    if (asked->folder && !batch_name_output(run, list, index, format_extension(asked->format), path)) {
        session_end_file(run, false);
        return;
    }
    if (asked->folder && batch_has_finished(list, index, path)) {
        report_text(run->result, "output", path);
        session_skip_file(run);
        return;
    }
    if (text && (list->paths.count > 1 || list->is_open_ended)) {
        print_plain_text(text, file->path);
        fputs(":\n", text);
    }
    session_end_file(
        run, inquire(&(inquiry){run, asked, .output = asked->folder ? path : asked->output}, file->path));
}

int main(int argc, char **argv)
{
    batch list;
    const query_request *asked = read_request(argc, argv, &list);
    session run = session_open(batch_all_inputs(&list), ik_path_is_standard_output(asked->output));
    if (asked->output && (session_is_input(&run, asked->output) || session_is_report(asked->output)))
        usage_error("the output %s is an input or the report, and would be overwritten", asked->output);
    check_picture_usage(&run, list.paths.count > 1 || list.is_open_ended, asked->output);
    run_batch(&run, run.summary, &list, query_file, asked);
    int status = session_close(&run);
    batch_release(&list);
    return status;
}
