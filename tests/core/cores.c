/* The default number of threads: affinity, and control groups as files in a temporary folder. */
#include "core/cgroup.h"
#include "support.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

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

START_TEST(affinity_limits_the_cores)
{
    cpu_set_t before[8], one[8] = {0};
    ck_assert_int_eq(sched_getaffinity(0, sizeof before, before), 0);
    CPU_SET_S(sched_getcpu(), sizeof one, one);
    ck_assert_int_eq(sched_setaffinity(0, sizeof one, one), 0);
    unsigned cores = llim_cpu_cores();
    ck_assert_int_eq(sched_setaffinity(0, sizeof before, before), 0);
    ck_assert_uint_eq(cores, 1);
}
END_TEST

enum { LARGE_MACHINE_CPUS = 8192, LARGE_MACHINE_ALLOWED = 37 };

static bool on_large_machine;

/* Takes the place of the C library's, and can answer as Linux does on a large machine. */
int sched_getaffinity(pid_t pid, size_t cpusetsize, cpu_set_t *cpuset)
{
    CPU_ZERO_S(cpusetsize, cpuset);
    if (!on_large_machine)
        return syscall(SYS_sched_getaffinity, pid, cpusetsize, cpuset) < 0 ? -1 : 0;
    if (cpusetsize < CPU_ALLOC_SIZE(LARGE_MACHINE_CPUS)) {
        errno = EINVAL;
        return -1;
    }
    for (size_t i = 1; i <= LARGE_MACHINE_ALLOWED; i++)
        CPU_SET_S(LARGE_MACHINE_CPUS - i, cpusetsize, cpuset);
    return 0;
}

START_TEST(affinity_is_read_past_1024_cpus)
{
    on_large_machine = true;
    unsigned cores = llim_cpu_cores(), quota = llim_cgroup_cores("");
    on_large_machine = false;
    ck_assert_uint_eq(cores, MIN(LARGE_MACHINE_ALLOWED, quota));
}
END_TEST

DEFINE_TESTS(cores)
{
    tcase_add_loop_test(tests, the_least_quota_of_the_groups_is_found, 0, COUNT_OF(systems));
    tcase_add_test(tests, affinity_limits_the_cores);
    tcase_add_test(tests, affinity_is_read_past_1024_cpus);
}
