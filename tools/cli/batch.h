/* Which files a run works on: those named, those in folders and those in a list, or one shard of them. */
#pragma once

#include "tools/cli/options.h"

/* --files-from and --shard; --base and --resume, which need an output for each input. */
extern option_group batch_options, batch_output_options;

typedef struct batch_file {
    char *path;
    char *name; /* for its output: below the output folder, with no extension */
} batch_file;

typedef struct batch {
    batch_file *files;
    size_t count, capacity;
    word_list paths;    /* of all shards */
    bool is_open_ended; /* a folder or a list gave some of them */
} batch;

typedef struct batch_rules {
    bool takes_stl;            /* from folders, besides IGES */
    const char *output_folder; /* may be null; if not, it is not searched, and names must differ */
} batch_rules;

/* Exits on wrong usage. */
batch batch_collect(word_list words, batch_rules rules);
void batch_release(batch *list);

/* Whether --resume was given, and the output is no older than the input. */
bool batch_has_finished(const char *input, const char *output);
