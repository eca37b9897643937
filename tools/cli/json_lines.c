#include "tools/cli/json_lines.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/cli/options.h"
#include "tools/cli/streams.h"

bool json_lines_open(json_lines *lines, const char *path, bool keeps_old_lines)
{
    int descriptor =
        open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | (keeps_old_lines ? 0 : O_TRUNC), DEFFILEMODE);
    *lines = (json_lines){descriptor >= 0, descriptor, 0};
    return lines->is_open;
}

/* A line goes out in one write, so that it stays whole where several runs share the file. */
void json_lines_write(json_lines *lines, const report *result, size_t mark)
{
    if (!lines->is_open || lines->error)
        return;
    char *text = NULL;
    size_t length = 0;
    FILE *stream = need_memory(open_memstream(&text, &length));
    report_print_lines(result, mark, stream);
    if (fclose(stream) != 0 || !write_fully(lines->descriptor, text, length))
        lines->error = errno;
    free(text);
}

int json_lines_close(json_lines *lines)
{
    if (lines->is_open && lines->descriptor != STDOUT_FILENO && close(lines->descriptor) != 0 &&
        !lines->error)
        lines->error = errno;
    lines->is_open = false;
    return lines->error;
}
