#include "tools/cli/paths.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *find_extension(const char *path)
{
    const char *name = base_name(path), *dot = strrchr(name, '.');
    return dot && dot != name ? dot : strchr(name, '\0');
}

void copy_without_gzip(const char *path, char name[NAME_MAX + 1])
{
    (void)snprintf(name, NAME_MAX + 1, "%s", base_name(path));
    if (strcasecmp(find_extension(name), ".gz") == 0)
        name[find_extension(name) - name] = '\0';
}

void copy_stem(const char *path, char stem[NAME_MAX + 1])
{
    copy_without_gzip(strcmp(path, "-") ? path : "input", stem);
    stem[find_extension(stem) - stem] = '\0';
}

bool make_folders_for(const char *path)
{
    char folder[PATH_MAX];
    for (const char *slash = path; *slash && (slash = strchr(slash + 1, '/'));) {
        (void)snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        if (mkdir(folder, ACCESSPERMS) != 0 && errno != EEXIST)
            return false;
    }
    return true;
}
