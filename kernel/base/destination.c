#include "kernel/base/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "igeskit/file.h"

#define OPEN_FILES "/proc/self/fd/"

enum { NAMING_ATTEMPTS = 1000, NEW_FILE_MODE = 0666, MOST_LINKS = 40, DECIMAL = 10, NO_DESCRIPTOR = -1 };

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

static void copy_folder(const char *path, char folder[PATH_MAX + 1])
{
    (void)snprintf(folder, PATH_MAX + 1, "%.*s.", folder_length(path), path);
}

/* Which of this process's open files the path is the entry of, as /dev/fd/1 is. */
static int named_descriptor(const char *path)
{
    const char *name = path + folder_length(path);
    if (!*name || name[strspn(name, "0123456789")])
        return NO_DESCRIPTOR;
    char folder[PATH_MAX + 1], resolved[PATH_MAX], open_files[PATH_MAX];
    copy_folder(path, folder);
    long number = strtol(name, NULL, DECIMAL);
    return number <= INT_MAX && realpath(folder, resolved) && realpath(OPEN_FILES, open_files) &&
                   strcmp(resolved, open_files) == 0
               ? (int)number
               : NO_DESCRIPTOR;
}

/* Follows the links that a path ends in, until an open file or a name that is no link and need not exist. */
static bool follow_links(const char *path, char end[PATH_MAX], int *descriptor)
{
    *descriptor = strcmp(path, "-") == 0 ? STDOUT_FILENO : NO_DESCRIPTOR;
    if (*descriptor != NO_DESCRIPTOR)
        return true;
    char link[PATH_MAX];
    for (int links = 0, kept = 0; links <= MOST_LINKS; links++) {
        if (snprintf(end + kept, (size_t)(PATH_MAX - kept), "%s", links ? link : path) >= PATH_MAX - kept) {
            errno = ENAMETOOLONG;
            return false;
        }
        *descriptor = named_descriptor(end);
        ssize_t length = *descriptor == NO_DESCRIPTOR ? readlink(end, link, sizeof link - 1) : 0;
        if (length <= 0)
            return true;
        link[length] = '\0';
        kept = *link == '/' ? 0 : folder_length(end);
    }
    errno = ELOOP;
    return false;
}

bool ik_path_is_standard_output(const char *path)
{
    char end[PATH_MAX];
    int descriptor = NO_DESCRIPTOR;
    return path && follow_links(path, end, &descriptor) && descriptor == STDOUT_FILENO;
}

/* Gives the open file its temporary name, or else makes a file of that name. */
static bool name_temporary(destination *file)
{
    if (!file->may_name(file->data))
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
static bool open_temporary(destination *file)
{
    char folder[PATH_MAX + 1];
    copy_folder(file->target, folder);
    file->descriptor = access(OPEN_FILES, X_OK) == 0
                           ? open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, NEW_FILE_MODE)
                           : NO_DESCRIPTOR;
    return file->must_close = file->descriptor >= 0 || name_temporary(file);
}

/* A link stays a link, a read-only file stays as it is, and a replaced file keeps its permissions. A file
 * that is open already is written where it stands, so that `>>` appends. */
bool destination_open(destination *file, const char *path)
{
    if (!follow_links(path, file->target, &file->descriptor))
        return false;
    if (file->descriptor != NO_DESCRIPTOR) {
        file->target[0] = '\0';
        return true;
    }
    /* By the path as given, so that a link that the system would not follow is refused. */
    struct stat old;
    if (stat(path, &old) != 0)
        return errno == ENOENT && open_temporary(file);
    if (!S_ISREG(old.st_mode)) {
        file->target[0] = '\0';
        file->descriptor = open(path, O_WRONLY | O_CLOEXEC);
        return file->must_close = file->descriptor >= 0;
    }
    if (access(file->target, W_OK) != 0 || !open_temporary(file))
        return false;
    (void)fchmod(file->descriptor, old.st_mode & ACCESSPERMS);
    return true;
}

bool destination_close(destination *file)
{
    if (!file->must_close)
        return true;
    if (file->target[0] && !file->temporary[0] && !name_temporary(file))
        return false;
    file->must_close = false;
    return close(file->descriptor) == 0;
}

bool destination_commit(destination *file)
{
    if (file->temporary[0] && rename(file->temporary, file->target) != 0)
        return false;
    file->temporary[0] = '\0';
    return true;
}

void destination_release(destination *file)
{
    if (file->must_close)
        close(file->descriptor);
    if (file->temporary[0])
        unlink(file->temporary);
}
