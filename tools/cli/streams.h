/* The standard streams, and inputs that are mapped, when other processes do unusual things to them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Writes all of it, and waits where a pipe is full. False, with errno set, on failure. */
bool write_fully(int descriptor, const char *bytes, size_t length);

/* Makes stdout and stderr wait too where they were left non-blocking, as Node.js leaves a pipe. */
void make_streams_wait(void);

/* From now on, a mapped input that shrinks ends the process with a message and exit 1, not with SIGBUS.
 * `*name` is the input at hand, or null. */
void guard_mapped_inputs(const char *tool, const char *const *name);
