# LLIM_KERNELS
# Finds the flags for each target that the *_kernels.c files are compiled for.
# src/core/cpu.c tests at run time for the same instruction sets.
AC_DEFUN([LLIM_KERNELS], [
  LLIM_ADD_FLAGS([SCALAR_CFLAGS], [-fno-tree-vectorize])
  LLIM_ADD_FLAGS([VECTOR_CFLAGS], [-ftree-vectorize -fvect-cost-model=dynamic])
  AC_SUBST([SSE4_CFLAGS], ["-msse4.1 -mpopcnt"])
  AC_SUBST([AVX2_CFLAGS], ["-mavx2 -mbmi -mbmi2 -mlzcnt -mmovbe -mpopcnt"])
  AC_SUBST([AVX512_CFLAGS],
    ["$AVX2_CFLAGS -mavx512bw -mavx512cd -mavx512dq -mavx512vl -mavx512vbmi -mavx512vbmi2 -mavx512bitalg"])
  llim_x86_kernels=no
  AS_IF([test "$host_cpu" = x86_64], [LLIM_IF_FLAGS([$AVX512_CFLAGS], [
    llim_x86_kernels=yes
    # Otherwise GCC 12 rebuilds vector constants inside loops, on the busiest port.
    LLIM_ADD_FLAGS([VECTOR_CFLAGS], [-mtune-ctrl=^inter_unit_moves_to_vec])
    # The kernels order their operations to hide latency, which these two would undo.
    LLIM_ADD_FLAGS([VECTOR_CFLAGS], [-fno-tree-ter -fno-tree-reassoc])
    AC_DEFINE([HAVE_X86_KERNELS], [1], [Kernels are also compiled for SSE4.1, AVX2 and AVX-512.])
  ])])
  AM_CONDITIONAL([X86_KERNELS], [test $llim_x86_kernels = yes])
])
