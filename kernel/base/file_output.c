#include "kernel/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "igeskit/file.h"
#include "kernel/base/context.h"

#define OPEN_FILES "/proc/self/fd/"

enum { BUFFER_BYTES = 1 << 16, NAMING_ATTEMPTS = 1000, NEW_FILE_MODE = 0666 };

struct output_file {
    const ik_context *context; /* the caller's */
    ik_progress progress;      /* as last told */
    bool is_cancelled;
    job *work;
    output_function *function;
    void *data;
    const char *path;
    int descriptor;
    bool is_standard;
    char target[PATH_MAX], temporary[PATH_MAX]; /* empty where the file is written directly */
    char *buffer;
    size_t used;
};

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* The progress handler of the job: passes on to the caller's whether a temporary file stands. */
static bool relay_progress(const ik_progress *progress, void *data)
{
    output_file *file = data;
    bool has_temporary_file = file->progress.has_temporary_file;
    file->progress = *progress;
    file->progress.has_temporary_file = has_temporary_file;
    return context_may_go_on(file->context, file->progress);
}

/* Gives the open file its temporary name, or else makes a file of that name. */
static bool name_temporary(output_file *file)
{
    file->progress.has_temporary_file = true;
    if ((file->is_cancelled = !context_may_go_on(file->context, file->progress)))
        return false;
    char open_file[PATH_MAX];
    (void)snprintf(open_file, sizeof open_file, OPEN_FILES "%d", file->descriptor);
    bool is_open = file->descriptor >= 0, is_named = false;
    errno = EEXIST;
    for (int attempt = 0; !is_named && errno == EEXIST && attempt < NAMING_ATTEMPTS; attempt++) {
        if (snprintf(file->temporary, PATH_MAX, "%.*s.igeskit-%d-%d.tmp", folder_length(file->target),
                     file->target, (int)getpid(), attempt) >= PATH_MAX)
            errno = ENAMETOOLONG;
        else if (is_open)
            is_named = linkat(AT_FDCWD, open_file, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0;
        else
            is_named = (file->descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                                                NEW_FILE_MODE)) >= 0;
    }
    if (!is_named)
        file->temporary[0] = '\0';
    return is_named;
}

/* Where the system allows, the file has no name until it is whole, so that a run that is killed leaves
 * nothing. */
static bool open_temporary(output_file *file)
{
    char folder[PATH_MAX + 1];
    (void)snprintf(folder, sizeof folder, "%.*s.", folder_length(file->target), file->target);
    file->descriptor =
        access(OPEN_FILES, X_OK) == 0 ? open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, NEW_FILE_MODE) : -1;
    return file->descriptor >= 0 || name_temporary(file);
}

static bool open_output(output_file *file)
{
    struct stat old;
    if (file->is_standard) {
        file->descriptor = STDOUT_FILENO;
        return true;
    }
    if (stat(file->path, &old) != 0) {
        if (snprintf(file->target, PATH_MAX, "%s", file->path) < PATH_MAX)
            return open_temporary(file);
        errno = ENAMETOOLONG;
        return false;
    }
    if (!S_ISREG(old.st_mode)) {
        file->descriptor = open(file->path, O_WRONLY | O_CLOEXEC);
        return file->descriptor >= 0;
    }
    /* A link stays a link, a read-only file stays as it is, and a replaced file keeps its permissions. */
    if (!realpath(file->path, file->target) || access(file->target, W_OK) != 0 || !open_temporary(file))
        return false;
    (void)fchmod(file->descriptor, old.st_mode & ACCESSPERMS);
    return true;
}

static void write_all(job *work, output_file *file, const char *bytes, size_t size)
{
    while (size) {
        job_poll(work);
        ssize_t written = write(file->descriptor, bytes, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written < 0)
            job_fail(work, IK_ERROR_IO, "cannot-write", NOWHERE, "cannot write %s: %s", file->path,
                     strerror(errno));
        bytes += written;
        size -= (size_t)written;
    }
}

static void flush(output_file *file)
{
    write_all(file->work, file, file->buffer, file->used);
    file->used = 0;
}

void output_write(output_file *file, const void *bytes, size_t size)
{
    if (size > BUFFER_BYTES - file->used)
        flush(file);
    if (size > BUFFER_BYTES) {
        write_all(file->work, file, bytes, size);
    } else if (size) {
        memcpy(file->buffer + file->used, bytes, size);
        file->used += size;
    }
}

void output_write_in_loop(job *item, output_file *file, const void *bytes, size_t size)
{
    write_all(item, file, file->buffer, file->used);
    file->used = 0;
    write_all(item, file, bytes, size);
}

void output_text(output_file *file, const char *text)
{
    output_write(file, text, strlen(text));
}

char *output_reserve(output_file *file, size_t size)
{
    if (size > BUFFER_BYTES - file->used)
        flush(file);
    return file->buffer + file->used;
}

void output_advance(output_file *file, const char *end)
{
    file->used = (size_t)(end - file->buffer);
}

static void produce(job *work, void *data)
{
    output_file *file = data;
    file->work = work;
    file->buffer = NEW_ARRAY(work->scratch, char, BUFFER_BYTES);
    file->function(work, file, file->data);
    flush(file);
}

static ik_status fail_writing(const output_file *file)
{
    if (file->is_cancelled)
        return context_fail(file->context, IK_ERROR_CANCELLED, "cancelled", "the work was cancelled");
    return context_fail(file->context, IK_ERROR_IO, "cannot-write", "cannot write %s: %s", file->path,
                        strerror(errno));
}

static ik_status write_and_name(output_file *file)
{
    if (!open_output(file))
        return fail_writing(file);
    ik_context relay = file->context ? *file->context : (ik_context){0};
    ik_context_set_progress(&relay, relay_progress, file);
    ik_status status = job_run(&relay, NULL, produce, file);
    if (status == IK_OK && file->target[0] && !file->temporary[0] && !name_temporary(file))
        status = fail_writing(file);
    if (!file->is_standard && close(file->descriptor) != 0 && status == IK_OK)
        status = fail_writing(file);
    if (!file->temporary[0])
        return status;
    if (status == IK_OK && rename(file->temporary, file->target) != 0)
        status = fail_writing(file);
    if (status != IK_OK)
        unlink(file->temporary);
    return status;
}

ik_status output_file_run(const ik_context *context, const char *path, output_function *function, void *data)
{
    output_file file = {.context = context,
                        .function = function,
                        .data = data,
                        .path = path,
                        .is_standard = !strcmp(path, "-")};
    ik_status status = write_and_name(&file);
    if (file.progress.has_temporary_file) {
        file.progress.has_temporary_file = false;
        (void)context_may_go_on(context, file.progress);
    }
    return status;
}

static void write_bytes(job *work, output_file *file, void *data)
{
    const input_file *contents = data;
    (void)work;
    output_write(file, contents->bytes, contents->size);
}

ik_status ik_write_file(const ik_context *context, const char *path, const void *bytes, size_t length)
{
    if (!path || (!bytes && length))
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a path and bytes are needed");
    return output_file_run(context, path, write_bytes, &(input_file){.bytes = bytes, .size = length});
}
