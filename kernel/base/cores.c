/* A group may use `quota` microseconds of processor time in each `period`. Version 2 of control groups has
 * both in cpu.max, where "max" is no limit. Version 1 has a file for each, and -1 is no limit. */
#include "kernel/base/cores.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MEMBERSHIP_BYTES = 8192, SETTING_BYTES = 64, DECIMAL = 10 };

/* Empty if the file cannot be read. */
static char *read_start(const char *path, char *text, size_t room)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = descriptor >= 0 ? read(descriptor, text, room - 1) : 0;
    if (descriptor >= 0)
        close(descriptor);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

static char *read_setting(const char *folder, const char *name, char text[SETTING_BYTES])
{
    char path[PATH_MAX + NAME_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    return read_start(path, text, SETTING_BYTES);
}

static unsigned quota_of_group(const char *folder, bool is_unified)
{
    char text[SETTING_BYTES], *rest = NULL;
    long long quota =
        strtoll(read_setting(folder, is_unified ? "cpu.max" : "cpu.cfs_quota_us", text), &rest, DECIMAL);
    if (quota <= 0)
        return UINT_MAX;
    long long period =
        strtoll(is_unified ? rest : read_setting(folder, "cpu.cfs_period_us", text), NULL, DECIMAL);
    return period > 0 && quota / period < UINT_MAX ? (unsigned)((quota - 1) / period + 1) : UINT_MAX;
}

/* In a container the mount may be the group itself, so the folders below it need not exist. */
static unsigned quota_up_from(const char *mounts, const char *group, bool is_unified)
{
    char folder[PATH_MAX];
    const char *hierarchy = is_unified ? "" : "/cpu";
    unsigned least = UINT_MAX;
    if (snprintf(folder, sizeof folder, "%s%s%s", mounts, hierarchy, strcmp(group, "/") ? group : "") >=
        PATH_MAX)
        return least;
    for (char *below = folder + strlen(mounts) + strlen(hierarchy), *end = strchr(below, '\0'); end;
         end = strrchr(below, '/')) {
        *end = '\0';
        unsigned quota = quota_of_group(folder, is_unified);
        least = quota < least ? quota : least;
    }
    return least;
}

static bool lists_cpu(char *controllers)
{
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, "cpu") == 0)
            return true;
    return false;
}

unsigned quota_in_cores(const char *membership, const char *mounts)
{
    char text[MEMBERSHIP_BYTES], *lines = read_start(membership, text, sizeof text);
    unsigned least = UINT_MAX;
    /* A line is NUMBER:CONTROLLERS:GROUP, and version 2 lists no controllers. */
    for (char *line; (line = strsep(&lines, "\n"));) {
        strsep(&line, ":");
        char *controllers = strsep(&line, ":");
        if (!line || (*controllers && !lists_cpu(controllers)))
            continue;
        unsigned quota = quota_up_from(mounts, line, !*controllers);
        least = quota < least ? quota : least;
    }
    return least;
}

unsigned usable_cores(void)
{
    /* Read once, since it takes longer than a small call does. */
    static atomic_uint known_quota;
    cpu_set_t allowed;
    unsigned cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (unsigned)CPU_COUNT(&allowed) : 1;
    if (cores == 1)
        return 1;
    unsigned quota = known_quota;
    if (!quota)
        known_quota = quota = quota_in_cores("/proc/self/cgroup", "/sys/fs/cgroup");
    return quota < cores ? quota : cores;
}
