/* Works through a batch in copies of this process, so that small files share the cores and a file that
 * takes all memory costs only itself. What is printed comes in the order of the files. */
#pragma once

#include "tools/cli/batch.h"
#include "tools/cli/session.h"

/* Begins and ends one file of the session. It keeps nothing for the next, which may be in another process. */
typedef void file_function(session *run, FILE *text, const batch *list, size_t index, const void *data);

/* `text` takes what is printed for a person, and may be null. */
void run_batch(session *run, FILE *text, const batch *list, file_function *function, const void *data);
