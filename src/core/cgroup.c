#include "core/cgroup.h"

#include "core/compiler.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PATH_BYTES = 4096, /* Linux's PATH_MAX */
    NUMBERS_BYTES = 64 /* a line of two 64-bit numbers */
};

enum version { VERSION_1, VERSION_2, VERSIONS };

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_BYTES];
    int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    return length > 0 && length < PATH_BYTES ? fopen(path, "re") : NULL;
}

/* Whether "cpu" is in a list of controllers or mount options, which this cuts up. */
static bool lists_cpu(char *list)
{
    while (list)
        if (strcmp(strsep(&list, ","), "cpu") == 0)
            return true;
    return false;
}

/* ---- Quotas ---- */

/* Word `index` of a file; 0 unless it is a positive number, which "max" and -1 are not. */
static uint64_t read_number(const char *folder, const char *name, unsigned index)
{
    FILE *file = open_in(folder, name);
    if (!file)
        return 0;
    char line[NUMBERS_BYTES], *rest = fgets(line, sizeof line, file);
    fclose(file);
    for (; index > 0; index--)
        strsep(&rest, " ");
    long long number = rest ? strtoll(rest, NULL, 10) : 0;
    return number > 0 ? (uint64_t)number : 0;
}

static unsigned quota_of(const char *folder, enum version version)
{
    uint64_t quota = read_number(folder, version == VERSION_2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (quota == 0)
        return UINT_MAX;
    uint64_t period = version == VERSION_2 ? read_number(folder, "cpu.max", 1)
                                           : read_number(folder, "cpu.cfs_period_us", 0);
    return period == 0 ? UINT_MAX : (unsigned)MIN((quota - 1) / period + 1, UINT_MAX);
}

/* The least quota from `group` up to the top of what is mounted at `point`. */
static unsigned min_quota(const char *root, const char *point, const char *group,
                          enum version version)
{
    char folder[PATH_BYTES];
    int length = snprintf(folder, sizeof folder, "%s%s%s", root, point, group);
    if (length < 0 || length >= PATH_BYTES)
        return UINT_MAX;
    const char *below_top = folder + strlen(root) + strlen(point);
    unsigned min = quota_of(folder, version);
    for (char *slash; (slash = strrchr(below_top, '/')) != NULL;) {
        *slash = '\0';
        unsigned quota = quota_of(folder, version);
        min = MIN(min, quota);
    }
    return min;
}

/* ---- Finding the groups ---- */

/* Lines are "ID:CONTROLLERS:GROUP"; version 2 has no controllers. The caller frees `groups`. */
static void read_groups(const char *root, char *groups[VERSIONS])
{
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file)
        return;
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, file) > 0;) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":"), *group = strsep(&rest, "\n");
        if (!group)
            continue;
        enum version version = *controllers ? VERSION_1 : VERSION_2;
        if (!groups[version] && (version == VERSION_2 || lists_cpu(controllers)))
            groups[version] = strdup(group);
    }
    free(line);
    fclose(file);
}

/* In mountinfo, white space and backslashes are a backslash and three octal digits. */
static char *unescape(char *path)
{
    char *to = path;
    for (const char *from = path; *from; from++) {
        if (*from == '\\' && strspn(from + 1, "01234567") >= 3) {
            *to++ = (char)((from[1] - '0') * 64 + (from[2] - '0') * 8 + (from[3] - '0'));
            from += 3;
        } else {
            *to++ = *from;
        }
    }
    *to = '\0';
    return path;
}

/* What follows `top` in `path`; NULL unless `path` is `top` or lies below it. */
static const char *path_below(const char *top, const char *path)
{
    size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(path, top, length) != 0)
        return NULL;
    return path[length] == '/' || path[length] == '\0' ? path + length : NULL;
}

/*
 * A line of mountinfo is "ID PARENT DEVICE TOP POINT ... - TYPE SOURCE OPTIONS". TOP is the group
 * that is seen at POINT: in a container, often its own.
 */
static unsigned quota_in_mount(const char *root, char *line, char *const groups[VERSIONS])
{
    enum { FIELDS_BEFORE_TOP = 3 };
    for (unsigned i = 0; i < FIELDS_BEFORE_TOP; i++)
        strsep(&line, " ");
    char *top = strsep(&line, " "), *point = strsep(&line, " ");
    while (line && strcmp(strsep(&line, " "), "-") != 0)
        continue;
    const char *type = strsep(&line, " ");
    strsep(&line, " ");
    char *options = strsep(&line, "\n");
    if (!type || !options)
        return UINT_MAX;
    enum version version = strcmp(type, "cgroup2") == 0 ? VERSION_2 : VERSION_1;
    if (!groups[version] ||
        (version == VERSION_1 && (strcmp(type, "cgroup") != 0 || !lists_cpu(options))))
        return UINT_MAX;
    const char *group = path_below(unescape(top), groups[version]);
    /* A group outside the process's cgroup namespace begins with "/..". */
    if (!group || path_below("/..", group))
        return UINT_MAX;
    return min_quota(root, unescape(point), group, version);
}

unsigned llim_cgroup_cores(const char *root)
{
    FILE *mounts = open_in(root, "proc/self/mountinfo");
    if (!mounts)
        return UINT_MAX;
    char *groups[VERSIONS] = {NULL}, *line = NULL;
    read_groups(root, groups);
    unsigned min = UINT_MAX;
    for (size_t capacity = 0; getline(&line, &capacity, mounts) > 0;) {
        unsigned quota = quota_in_mount(root, line, groups);
        min = MIN(min, quota);
    }
    free(line);
    free(groups[VERSION_1]);
    free(groups[VERSION_2]);
    fclose(mounts);
    return min;
}
