#include "core/cpu.h"

#include "core/cgroup.h"
#include "core/compiler.h"
#include "core/thread.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* glibc has asked the processor already. Under a hypervisor, asking again takes 0.1 ms. */
#if defined(HAVE_X86_KERNELS) && defined(HAVE_SYS_PLATFORM_X86_H)
#include <sys/platform/x86.h>
#endif
#ifdef CPU_FEATURE_ACTIVE
#define CPU_HAS(glibc_name, gcc_name) CPU_FEATURE_ACTIVE(glibc_name)
#else
#define CPU_HAS(glibc_name, gcc_name) __builtin_cpu_supports(gcc_name)
#endif

enum cpu llim_cpu_best(void)
{
#ifdef HAVE_X86_KERNELS
    /*
     * These match the flags in m4/llim_kernels.m4. Every CPU with BMI2 has LZCNT and MOVBE, and
     * every one with AVX512BW has AVX512VL, whose test in glibc 2.36 overflows an int.
     */
    if (!CPU_HAS(SSE4_1, "sse4.1") || !CPU_HAS(POPCNT, "popcnt"))
        return CPU_PORTABLE;
    if (!CPU_HAS(AVX2, "avx2") || !CPU_HAS(BMI1, "bmi") || !CPU_HAS(BMI2, "bmi2"))
        return CPU_SSE4;
    if (!CPU_HAS(AVX512BW, "avx512bw") || !CPU_HAS(AVX512CD, "avx512cd") ||
        !CPU_HAS(AVX512DQ, "avx512dq") || !CPU_HAS(AVX512_VBMI, "avx512vbmi") ||
        !CPU_HAS(AVX512_VBMI2, "avx512vbmi2") || !CPU_HAS(AVX512_BITALG, "avx512bitalg"))
        return CPU_AVX2;
    return CPU_AVX512;
#else
    return CPU_PORTABLE;
#endif
}

const char *llim_cpu_name(enum cpu cpu)
{
    static const char *const names[CPU_TARGETS] = {"scalar", "portable", "sse4", "avx2", "avx512"};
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

unsigned llim_cpu_allowed_cores(void)
{
#ifdef HAVE_SCHED_GETAFFINITY
    /* Linux refuses a mask that is smaller than its own, which has up to 8,192 bits. */
    enum { MAX_CPUS = 32768 };
    cpu_set_t allowed[MAX_CPUS / CPU_SETSIZE];
    if (sched_getaffinity(0, sizeof allowed, allowed) == 0)
        return (unsigned)CPU_COUNT_S(sizeof allowed, allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

unsigned llim_cpu_cores(void)
{
    int cancellation = suspend_cancellation(); /* which would leave files open */
    unsigned allowed = llim_cpu_allowed_cores(), quota = llim_cgroup_cores("");
    resume_cancellation(cancellation);
    return MIN(allowed, quota);
}
