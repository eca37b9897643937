/* The parts of a file's name. */
#pragma once

#include <limits.h>
#include <stdbool.h>

const char *base_name(const char *path);
/* Where the extension begins, with its dot, or the end of the text. */
const char *find_extension(const char *path);
/* The name with no folder and no ".gz". */
void copy_without_gzip(const char *path, char name[NAME_MAX + 1]);
/* The same with no extension either; "input" for standard input. */
void copy_stem(const char *path, char stem[NAME_MAX + 1]);
/* Makes the folders that lead to a file. False, with errno set, on failure. */
bool make_folders_for(const char *path);
