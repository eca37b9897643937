/* The open file behind an output's path. A regular file is written under no name or a temporary one, and
 * takes its own when it is whole. Anything else is written directly. */
#pragma once

#include <limits.h>
#include <stdbool.h>

typedef struct destination {
    /* Asked before a temporary name is made; false refuses it. */
    bool (*may_name)(void *data);
    void *data;
    int descriptor;
    bool must_close;
    char target[PATH_MAX], temporary[PATH_MAX]; /* empty where the file is written directly */
} destination;

/* The steps, in order. Each sets errno where it fails. Only the last changes what the path names. */
bool destination_open(destination *file, const char *path);
bool destination_close(destination *file);
bool destination_commit(destination *file);
/* After any of the steps or none: leaves no open or temporary file. */
void destination_release(destination *file);
