/* The command line, as tables: one row an option gives its parsing and its line of --help. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2, EXIT_INCOMPLETE = 3 };

/* Stores an option's value. Gives null, or what the value should have been, as in "a number above 0". */
typedef const char *option_parser(const char *text, void *target);

typedef struct command_option {
    const char *name;
    char letter;          /* 0 for none */
    const char *argument; /* its name in the help; null for a flag */
    option_parser *parse;
    void *target;
    const char *help;
} command_option;

typedef struct option_group {
    const char *title;             /* null: goes on under the last one */
    const command_option *options; /* ends with an empty row */
    const char *given;             /* set by parsing: the name of one that was given */
} option_group;

typedef struct command {
    const char *name;
    const char *usage, *examples; /* whole lines */
    option_group *const *groups;  /* ends with null */
} command;

typedef struct word_list {
    char **items;
    size_t count;
} word_list;

/* Gives the words that are not options. Answers --help and --version, and wrong usage, by exiting. */
word_list parse_command_line(const command *tool, int argc, char **argv);
const char *tool_name(void);
__attribute__((format(printf, 1, 2))) _Noreturn void usage_error(const char *format, ...);
/* Gives the allocation back, or exits if it is null. */
void *need_memory(void *allocated);
/* A usage error if an option of the group was given: "--NAME `reason`". */
void refuse_options(const option_group *group, const char *reason);

/* Parsers, named for the type of their target. */
const char *parse_flag(const char *text, void *target);
const char *parse_text(const char *text, void *target);
const char *parse_positive_double(const char *text, void *target);
const char *parse_positive_unsigned(const char *text, void *target);
const char *parse_unit(const char *text, void *target);
/* Four doubles, for a x + b y + c z = d. */
const char *parse_plane(const char *text, void *target);
void point_of_plane(const double plane[4], double point[3]);
/* Three doubles, towards the eye. */
const char *parse_view(const char *text, void *target);

/* Whether the text is exactly `count` finite numbers with commas between. */
bool scan_numbers(const char *text, double *numbers, size_t count);
/* The place of the text in a list that ends with null, in any case; or -1. */
int find_word(const char *text, const char *const *words);
