#include "tools/cli/input.h"

#include <limits.h>
#include <string.h>

#include "igeskit/edit.h"

static ik_read_options reading = {.size = sizeof reading};
static bool follows_references;
static ik_selection *selection;

static void refuse_selection(const ik_diagnostic *diagnostic, void *unused)
{
    (void)unused;
    if (diagnostic->severity == IK_SEVERITY_ERROR)
        usage_error("--select: %s", diagnostic->message);
}

static const char *parse_selection(const char *text, void *target)
{
    if (selection)
        usage_error("give --select once, and join the conditions with 'and' or 'or'");
    ik_context *context = NULL;
    if (ik_context_create(&context) == IK_OK)
        ik_context_set_handler(context, refuse_selection, NULL);
    ik_status status = ik_selection_create(context, text, target);
    ik_context_destroy(context);
    return status == IK_OK ? NULL : "an expression";
}

option_group reading_options = {
    .title = "Input",
    .options = (const command_option[]){{"input-units", 0, "U", parse_unit, &reading.unit,
                                         "override the unit in the header, or name that of STL"},
                                        {"encoding", 0, "NAME", parse_text, &reading.encoding,
                                         "of text that is not UTF-8 (default: Windows-1252)"},
                                        {"follow-references", 0, NULL, parse_flag, &follows_references,
                                         "load external references (416) from the input's folder"},
                                        {"legacy-instances", 0, NULL, parse_flag, &reading.legacy_instances,
                                         "for IGES that igeskit 0.1.0 rotated or mirrored"},
                                        {0}}};

option_group selection_options = {
    .options = (const command_option[]){{"select", 0, "EXPR", parse_selection, &selection,
                                         "keep part of the file, as in 'level=3 and type=144'"},
                                        {0}}};

static bool follow_references(session *run, ik_document *document, const char *path)
{
    char folder[PATH_MAX] = ".";
    const char *slash = strrchr(path, '/');
    if (slash)
        (void)snprintf(folder, sizeof folder, "%.*s", (int)(slash + 1 - path), path);
    return ik_document_follow_references(run->context, document, folder, &reading) == IK_OK;
}

bool read_any_input(session *run, const char *path, ik_document **document, ik_mesh **mesh,
                    ik_stl_facts *facts)
{
    session_progress(run, "reading");
    if (ik_read_file(run->context, path, &reading, document, mesh, facts) != IK_OK)
        return false;
    if (*mesh || !follows_references || follow_references(run, *document, path))
        return true;
    ik_document_destroy(*document);
    *document = NULL;
    return false;
}

const char *chosen_encoding(void)
{
    return reading.encoding;
}

const ik_selection *chosen_selection(void)
{
    return selection;
}

bool apply_selection(session *run, ik_document *document)
{
    return !selection || ik_document_keep(run->context, document, selection) == IK_OK;
}
