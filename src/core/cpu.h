/*
 * Choosing an instruction set at run time.
 *
 * A file named *_kernels.c is compiled once for each target below, with KERNEL_TARGET set to its
 * name, and defines a table of functions. Every target's table gives the same bytes.
 */
#ifndef LLIM_CORE_CPU_H
#define LLIM_CORE_CPU_H

/* Each needs the ones before it. */
enum cpu {
    CPU_SCALAR,   /* no vector code */
    CPU_PORTABLE, /* what every CPU of the architecture has: SSE2, NEON */
    CPU_SSE4,     /* SSE4.1 and POPCNT */
    CPU_AVX2,
    CPU_AVX512,
    CPU_TARGETS
};

/* The best that this CPU and this build support. */
enum cpu llim_cpu_best(void);

/* The same, but no higher than LLIM_CPU in the environment, if that names a target. */
enum cpu llim_cpu_select(void);

const char *llim_cpu_name(enum cpu cpu);

/* The cores that the calling thread's affinity allows; at least 1. */
unsigned llim_cpu_allowed_cores(void);

/* Those that the process's CPU quota allows too, which takes far longer to find. */
unsigned llim_cpu_cores(void);

#ifdef HAVE_X86_KERNELS
#define KERNEL_TABLES(name)                                                                        \
    &name##_scalar, &name##_portable, &name##_sse4, &name##_avx2, &name##_avx512
#elif defined(__wasm__) /* where an engine takes all of a module or none, so there is no choice */
#define KERNEL_TABLES(name) &name##_portable, &name##_portable
#else
#define KERNEL_TABLES(name) &name##_scalar, &name##_portable
#endif

/* Declares every target's `struct name`, and name_for(cpu), which picks one. */
#define DECLARE_KERNELS(name)                                                                      \
    extern const struct name llim_##name##_scalar, llim_##name##_portable, llim_##name##_sse4,     \
        llim_##name##_avx2, llim_##name##_avx512;                                                  \
    static inline const struct name *name##_for(enum cpu cpu)                                      \
    {                                                                                              \
        static const struct name *const tables[] = {KERNEL_TABLES(llim_##name)};                   \
        return tables[cpu];                                                                        \
    }

#define KERNEL_JOIN(name, target) llim_##name##_##target
#define KERNEL_NAME(name, target) KERNEL_JOIN(name, target)

/* Begins the definition of this target's table. */
#define DEFINE_KERNELS(name) const struct name KERNEL_NAME(name, KERNEL_TARGET)

#endif
