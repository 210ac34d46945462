/* Control groups, as files in a temporary folder. */
#include "core/cgroup.h"
#include "support.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#define MOUNT_1 "32 31 0:29 / /cg/cpu rw shared:7 - cgroup cgroup rw,cpuacct,cpu\n"
#define MOUNT_2 "41 31 0:38 / /cg rw,relatime - cgroup2 cgroup2 rw,nsdelegate\n"
#define OTHER_MOUNTS                                                                               \
    "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n34 31 0:31 / /cg/set rw - cgroup cgroup rw,cpuset\n"
#define QUOTA_1(group, quota)                                                                      \
    {group "/cpu.cfs_quota_us", quota "\n"},                                                       \
    {                                                                                              \
        group "/cpu.cfs_period_us", "100000\n"                                                     \
    }

static const struct system {
    unsigned cores;
    const char *groups, *mounts;
    struct {
        const char *name, *text;
    } files[6];
} systems[] = {
    {3, "0::/\n", OTHER_MOUNTS MOUNT_2, {{"cg/cpu.max", "300000 100000\n"}}},
    {UINT_MAX, "0::/\n", MOUNT_2, {{"cg/cpu.max", "max 100000\n"}}},
    /* Parts of a core round up. */
    {1, "0::/a\n", MOUNT_2, {{"cg/a/cpu.max", "1000 100000\n"}}},
    {3, "0::/a:b c\n", MOUNT_2, {{"cg/a:b c/cpu.max", "125000 50000\n"}}},
    /* The least of nested groups counts, and neither a sibling's nor one above the mount. */
    {2,
     "0::/a/b/c/d\n",
     MOUNT_2,
     {{"cg/a/b/c/cpu.max", "800 100\n"},
      {"cg/a/b/cpu.max", "200 100\n"},
      {"cg/a/cpu.max", "400 100\n"},
      {"cg/a/x/cpu.max", "100 100\n"},
      {"cpu.max", "100 100\n"}}},
    {4,
     "3:cpuset:/x\n2:cpuacct,cpu:/a/b\n0::/\n",
     OTHER_MOUNTS MOUNT_1 MOUNT_2,
     {QUOTA_1("cg/cpu/a/b", "-1"), QUOTA_1("cg/cpu/a", "350000"), QUOTA_1("cg/set", "1")}},
    /* A container that sees only its own group, with escapes in the paths. */
    {2,
     "1:cpu:/docker/a b/job\n",
     "9 8 0:5 /docker/a\\040b /c\\134g ro - cgroup none rw,cpu\n",
     {QUOTA_1("c\\g", "600000"), QUOTA_1("c\\g/job", "200000")}},
    /* Mounts of groups that the process is not in. */
    {UINT_MAX, "0::/ab\n", "9 8 0:5 /a /cg ro - cgroup2 none rw\n", {{"cg/cpu.max", "1 1\n"}}},
    {UINT_MAX, "0::/../b\n", MOUNT_2, {{"cg/cpu.max", "1 1\n"}}},
    /* What makes no sense is no quota. */
    {UINT_MAX,
     "0::/a/b/c\n",
     MOUNT_2,
     {{"cg/a/b/c/cpu.max", ""},
      {"cg/a/b/cpu.max", "5\n"},
      {"cg/a/cpu.max", "5 0\n"},
      {"cg/cpu.max", "99999999999999999999999 1\n"}}},
    {5, "\n:\n0::/", "\n1 2 3\n1 2 3 / /cg rw - cgroup2\n" MOUNT_2, {{"cg/cpu.max", "5 1"}}},
    {UINT_MAX, "", MOUNT_1 MOUNT_2, {{"cg/cpu.max", "1 1\n"}}},
};

static void make_file(const char *root, const char *name, const char *text)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')) != NULL;) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

START_TEST(the_least_quota_of_the_groups_is_found)
{
    const struct system *system = &systems[_i];
    char root[] = P_tmpdir "/llim-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(root));
    ck_assert_uint_eq(llim_cgroup_cores(root), UINT_MAX);
    make_file(root, "proc/self/cgroup", system->groups);
    make_file(root, "proc/self/mountinfo", system->mounts);
    for (size_t i = 0; i < COUNT_OF(system->files) && system->files[i].name; i++)
        make_file(root, system->files[i].name, system->files[i].text);
    unsigned cores = llim_cgroup_cores(root);
    ck_assert_int_eq(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
    ck_assert_uint_eq(cores, system->cores);
}
END_TEST

DEFINE_TESTS(cgroup)
{
    tcase_add_loop_test(tests, the_least_quota_of_the_groups_is_found, 0, COUNT_OF(systems));
}
