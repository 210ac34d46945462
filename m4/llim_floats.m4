# LLIM_EXACT_FLOATS
# The neural method's bytes depend on every float operation being rounded by itself, in the order
# written. These flags must follow the user's CFLAGS, even those that are given to make.
AC_DEFUN([LLIM_EXACT_FLOATS], [
  LLIM_ADD_FLAGS([FLOAT_CFLAGS], [-fno-fast-math -fno-unsafe-math-optimizations -ffp-contract=off])
  AS_CASE([$host_cpu], [i?86], [LLIM_ADD_FLAGS([FLOAT_CFLAGS], [-msse2])])
  AS_CASE([$host_cpu], [i?86 | x86_64], [LLIM_ADD_FLAGS([FLOAT_CFLAGS], [-mfpmath=sse])])
  # There, "standard" makes GCC compute floats as doubles, and "fast" rounds each step.
  AS_CASE([$host_cpu], [s390*], [LLIM_ADD_FLAGS([FLOAT_CFLAGS], [-fexcess-precision=fast])])
  APPEND_FLOAT_CFLAGS='CFLAGS += $(FLOAT_CFLAGS)'
  AS_IF([${MAKE-make} --version 2>/dev/null | grep GNU >/dev/null],
    [APPEND_FLOAT_CFLAGS="override $APPEND_FLOAT_CFLAGS"])
  AC_SUBST([APPEND_FLOAT_CFLAGS])
  AM_SUBST_NOTMAKE([APPEND_FLOAT_CFLAGS])
])
