#include "tools/cli/options.h"

#include <getopt.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/units.h"
#include "tools/cli/code_pages.h"
#include "tools/cli/limit_options.h"
#include "tools/report/report.h"

enum { MOST_OPTIONS = 128, FIRST_CODE = 256, HELP_COLUMN = 26, MESSAGE_BYTES = 1024 };

/* What getopt_long needs, and the way back from its answers. */
typedef struct option_index {
    struct option rows[MOST_OPTIONS + 1];
    char letters[2 * MOST_OPTIONS + 2];
    const command_option *options[MOST_OPTIONS];
    option_group *groups[MOST_OPTIONS];
    int count;
} option_index;

static const char *running_tool = "igeskit";
static bool wants_help, wants_version;

static option_group built_in = {
    .options = (const command_option[]){{"help", 'h', NULL, parse_flag, &wants_help, "show this help"},
                                        {"version", 0, NULL, parse_flag, &wants_version, "show the version"},
                                        {0}}};

const char *tool_name(void)
{
    return running_tool;
}

void usage_error(const char *format, ...)
{
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "%s: ", running_tool);
    print_plain_text(stderr, message);
    fprintf(stderr, "\nTry '%s --help'.\n", running_tool);
    exit(EXIT_USAGE);
}

void *need_memory(void *allocated)
{
    if (allocated)
        return allocated;
    fprintf(stderr, "%s: out of memory\n", running_tool);
    exit(EXIT_FAILED);
}

void refuse_options(const option_group *group, const char *reason)
{
    if (group->given)
        usage_error("--%s %s", group->given, reason);
}

static void print_group(const option_group *group)
{
    if (group->title)
        printf("\n%s:\n", group->title);
    for (const command_option *option = group->options; option->name; option++) {
        int width = option->letter ? printf("  -%c, ", option->letter) : printf("  ");
        width += printf("--%s %s", option->name, option->argument ? option->argument : "");
        printf("%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", option->help);
    }
}

static void print_help(const command *tool)
{
    fputs(tool->usage, stdout);
    for (option_group *const *group = tool->groups; *group; group++)
        print_group(*group);
    print_group(&built_in);
    print_group(&limit_options);
    printf(
        "\nExamples:\n%s\nExit status: 0 done; 1 failed; 2 wrong usage; 3 done, but something is missing or "
        "wrong.\n",
        tool->examples);
}

static void index_group(option_index *index, option_group *group)
{
    for (const command_option *option = group->options; option->name && index->count < MOST_OPTIONS;
         option++) {
        int code = option->letter ? option->letter : FIRST_CODE + index->count;
        index->rows[index->count] = (struct option){option->name, option->argument != NULL, NULL, code};
        index->options[index->count] = option;
        index->groups[index->count++] = group;
        char *end = strchr(index->letters, '\0');
        end[0] = option->letter;
        end[1] = option->letter && option->argument ? ':' : '\0';
    }
}

static void take_option(const option_index *index, int code, const char *word)
{
    for (int i = 0; i < index->count; i++) {
        const command_option *option = index->options[i];
        if (index->rows[i].val == code) {
            const char *wanted = option->parse(optarg, option->target);
            if (wanted)
                usage_error("--%s takes %s, not '%s'", option->name, wanted, optarg);
            index->groups[i]->given = option->name;
            return;
        }
        if (index->rows[i].val == optopt && (code == ':' || code == '?'))
            usage_error("--%s %s", option->name, code == ':' ? "needs a value" : "takes no value");
    }
    if (optopt)
        usage_error("unknown option -%c", optopt);
    usage_error("unknown or ambiguous option %s", word);
}

word_list parse_command_line(const command *tool, int argc, char **argv)
{
    map_code_pages();
    running_tool = tool->name;
    option_index index = {.letters = ":"};
    for (option_group *const *group = tool->groups; *group; group++)
        index_group(&index, *group);
    index_group(&index, &built_in);
    index_group(&index, &limit_options);
    for (int code; (code = getopt_long(argc, argv, index.letters, index.rows, NULL)) != -1;)
        take_option(&index, code, argv[optind - 1]);
    if (wants_help)
        print_help(tool);
    else if (wants_version)
        printf("%s %s\n", tool->name, ik_version());
    else
        return (word_list){argv + optind, (size_t)(argc - optind)};
    exit(fflush(stdout) == 0 ? EXIT_DONE : EXIT_FAILED);
}

const char *parse_flag(const char *text, void *target)
{
    (void)text;
    *(bool *)target = true;
    return NULL;
}

const char *parse_text(const char *text, void *target)
{
    *(const char **)target = text;
    return *text ? NULL : "some text";
}

bool scan_numbers(const char *text, double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *end = NULL;
        numbers[i] = strtod(text, &end);
        if (end == text || !isfinite(numbers[i]) || *end != (i + 1 < count ? ',' : '\0'))
            return false;
        text = end + 1;
    }
    return true;
}

const char *parse_positive_double(const char *text, void *target)
{
    return scan_numbers(text, target, 1) && *(double *)target > 0 ? NULL : "a number above 0";
}

const char *parse_positive_unsigned(const char *text, void *target)
{
    double number = 0;
    if (!scan_numbers(text, &number, 1) || number < 1 || number > UINT_MAX || number != floor(number))
        return "a whole number above 0";
    *(unsigned *)target = (unsigned)number;
    return NULL;
}

const char *parse_unit(const char *text, void *target)
{
    *(ik_unit *)target = ik_unit_from_name(text);
    return *(ik_unit *)target ? NULL : "a unit (mm, cm, m, km, um, in, ft, mi, mil or uin)";
}

int find_word(const char *text, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (strcasecmp(text, words[i]) == 0)
            return i;
    return -1;
}

const char *parse_plane(const char *text, void *target)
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

void point_of_plane(const double plane[4], double point[3])
{
    for (int k = 0; k < 3; k++)
        point[k] = plane[k] * (plane[3] / (plane[0] * plane[0] + plane[1] * plane[1] + plane[2] * plane[2]));
}

const char *parse_view(const char *text, void *target)
{
    static const double views[][3] = {{0, 0, 1}, {0, 0, -1}, {0, -1, 0}, {0, 1, 0},
                                      {1, 0, 0}, {-1, 0, 0}, {1, -1, 1}};
    double *view = target;
    int index =
        find_word(text, (const char *[]){"top", "bottom", "front", "back", "right", "left", "iso", NULL});
    if (index >= 0)
        memcpy(view, views[index], sizeof *views);
    else if (!scan_numbers(text, view, 3) || (view[0] == 0 && view[1] == 0 && view[2] == 0))
        return "top, bottom, front, back, right, left, iso, or a direction as in 1,-2,1";
    return NULL;
}
