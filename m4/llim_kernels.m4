# LLIM_KERNELS
# Finds the flags for each target that the *_kernels.c files are compiled for.
# src/core/cpu.c tests at run time for the same instruction sets.
AC_DEFUN([LLIM_KERNELS], [
  LLIM_ADD_FLAGS([SCALAR_CFLAGS], [-fno-tree-vectorize])
  LLIM_ADD_FLAGS([VECTOR_CFLAGS], [-ftree-vectorize -fvect-cost-model=dynamic])
  AC_SUBST([AVX2_CFLAGS], ["-mavx2 -mbmi -mbmi2 -mlzcnt -mmovbe -mpopcnt"])
  AC_SUBST([AVX512_CFLAGS],
    ["$AVX2_CFLAGS -mavx512bw -mavx512dq -mavx512vl -mavx512vbmi -mavx512vbmi2"])
  llim_x86_kernels=no
  AS_IF([test "$host_cpu" = x86_64], [LLIM_IF_FLAGS([$AVX512_CFLAGS], [
    llim_x86_kernels=yes
    AC_DEFINE([HAVE_X86_KERNELS], [1], [Kernels are also compiled for AVX2 and AVX-512.])
  ])])
  AM_CONDITIONAL([X86_KERNELS], [test $llim_x86_kernels = yes])
])
