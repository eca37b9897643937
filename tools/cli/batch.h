/* Which files a run works on: those named, those in folders and those in a list, or one shard of them. */
#pragma once

#include <limits.h>

#include "tools/cli/session.h"

/* --files-from and --shard; --base and --resume, which need an output for each input. */
extern option_group batch_options, batch_output_options;

typedef struct batch_file {
    char *path;
    char *name; /* for its output: below the output folder, with no extension */
} batch_file;

typedef struct batch_rules {
    bool takes_stl;            /* from folders, besides IGES */
    const char *output_folder; /* may be null; if not, it is not searched, and names must differ */
    word_list operands;        /* further files, which go with each input */
} batch_rules;

typedef struct batch {
    batch_file *files;
    size_t count, capacity;
    word_list paths;    /* of all shards */
    bool is_open_ended; /* a folder or a list gave some of them */
    batch_rules rules;
} batch;

/* Whether --files-from was given. */
bool batch_has_list(void);
/* Exits on wrong usage. */
batch batch_collect(word_list words, batch_rules rules);
void batch_release(batch *list);
/* The paths of all shards, and then the operands. */
word_list batch_all_inputs(const batch *list);

/* Makes the folders for it too. If it cannot be written, says why. */
bool batch_name_output(session *run, const batch *list, size_t index, const char *extension,
                       char path[PATH_MAX]);
/* Whether --resume was given, and the output is no older than the input and the operands. */
bool batch_has_finished(const batch *list, size_t index, const char *output);
