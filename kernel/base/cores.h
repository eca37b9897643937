#pragma once

/* How many cores the process may keep busy: those that it may run on, within its control groups' quota. */
unsigned usable_cores(void);

/* The least quota of the process's control group and those above it, in cores rounded up; UINT_MAX for none.
 * `membership` is a file as /proc/self/cgroup, and `mounts` a folder as /sys/fs/cgroup. */
unsigned quota_in_cores(const char *membership, const char *mounts);
