#include "tests/support/tool.h"

#include <fcntl.h>
#include <libxml/xmlschemas.h>
#include <libxml/xpath.h>
#include <limits.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

tool_run run_tool_on(const char *input, const char *const *words)
{
    char program[PATH_MAX];
    snprintf(program, sizeof program, "%s/bin/%s", BUILD_DIRECTORY, words[0]);
    const char *output = temporary_path("tool-output"), *errors = temporary_path("tool-errors");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, input ? input : "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    pid_t child;
    int status;
    ck_assert_int_eq(posix_spawn(&child, program, &actions, NULL, (char *const *)words, environ), 0);
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    posix_spawn_file_actions_destroy(&actions);
    return (tool_run){WIFEXITED(status) ? WEXITSTATUS(status) : -1, load_text(output), load_text(errors)};
}

tool_run run_tool_for(int status, const char *const *words)
{
    tool_run run = run_tool_on(NULL, words);
    /* A sanitizer exits with 1, as a tool that fails does. */
    ck_assert_msg(run.status == status && !strstr(run.errors, "Sanitizer") &&
                      !strstr(run.errors, "runtime error"),
                  "%s gave %d, where %d was wanted: %.1500s", words[0], run.status, status, run.errors);
    return run;
}

static bool is_valid(xmlDoc *document)
{
    xmlSchemaParserCtxt *parser = xmlSchemaNewParserCtxt(SOURCE_DIRECTORY "/docs/igeskit-report.xsd");
    xmlSchema *schema = xmlSchemaParse(parser);
    xmlSchemaValidCtxt *validator = xmlSchemaNewValidCtxt(schema);
    bool is_sound = schema && xmlSchemaValidateDoc(validator, document) == 0;
    xmlSchemaFreeValidCtxt(validator);
    xmlSchemaFree(schema);
    xmlSchemaFreeParserCtxt(parser);
    return is_sound;
}

const char *report_value(const char *xml, const char *path)
{
    static char value[1024];
    xmlDoc *document = xmlReadMemory(xml, (int)strlen(xml), "report.xml", NULL, XML_PARSE_NONET);
    ck_assert_msg(document && is_valid(document), "not a valid report: %.1000s", xml);
    xmlXPathContext *context = xmlXPathNewContext(document);
    xmlXPathObject *found = xmlXPathEvalExpression((const xmlChar *)path, context);
    xmlChar *text = xmlXPathCastToString(found);
    snprintf(value, sizeof value, "%s", (const char *)text);
    xmlFree(text);
    xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
    xmlFreeDoc(document);
    return value;
}
