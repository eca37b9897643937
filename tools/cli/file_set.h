/* Tells whether a file is one of many, by whatever route each is named. */
#pragma once

#include <sys/stat.h>

#include "tools/cli/options.h"

/* All zero is a set that has not been looked at. */
typedef struct file_set {
    struct file_identity *sorted;
    size_t count;
} file_set;

/* `paths` must be the same in each call; "-" is standard input. */
bool file_set_has(file_set *set, word_list paths, const struct stat *file);
void file_set_release(file_set *set);
