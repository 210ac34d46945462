#include "core/cpu.h"

#include "core/compiler.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum cpu llim_cpu_best(void)
{
#ifdef HAVE_X86_KERNELS
    /* These match the flags in m4/llim_kernels.m4. Every CPU with BMI2 has LZCNT and MOVBE. */
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
        !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("popcnt"))
        return CPU_PORTABLE;
    if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512vl") ||
        !__builtin_cpu_supports("avx512cd") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vbmi") || !__builtin_cpu_supports("avx512vbmi2") ||
        !__builtin_cpu_supports("avx512bitalg"))
        return CPU_AVX2;
    return CPU_AVX512;
#else
    return CPU_PORTABLE;
#endif
}

const char *llim_cpu_name(enum cpu cpu)
{
    static const char *const names[CPU_TARGETS] = {"scalar", "portable", "avx2", "avx512"};
    return names[cpu];
}

enum cpu llim_cpu_select(void)
{
    enum cpu best = llim_cpu_best();
    const char *wanted = getenv("LLIM_CPU");
    if (!wanted)
        return best;
    if (strcmp(wanted, "sse2") == 0 || strcmp(wanted, "neon") == 0)
        return CPU_PORTABLE;
    for (enum cpu cpu = CPU_SCALAR; cpu < best; cpu++)
        if (strcmp(wanted, llim_cpu_name(cpu)) == 0)
            return cpu;
    return best;
}

unsigned llim_cpu_cores(void)
{
#ifdef HAVE_SCHED_GETAFFINITY
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}
