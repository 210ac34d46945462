/* The CPU quota that Linux's control groups, of version 1 or 2, put on this process. */
#ifndef LLIM_CORE_CGROUP_H
#define LLIM_CORE_CGROUP_H

/*
 * The least quota of the process's groups and of those above them, rounded up to whole cores;
 * UINT_MAX if there is none to be read. `root` goes before every path: "" but in tests.
 */
unsigned llim_cgroup_cores(const char *root);

#endif
