# LLIM_PEER(NAME, HEADER, LIBRARY, FUNCTION)
# An optional library that only the benchmark links. Defines HAVE_NAME, and adds to PEER_LIBS.
AC_DEFUN([LLIM_PEER], [
  AC_CHECK_HEADER([$2], [AC_CHECK_LIB([$3], [$4], [
    AC_DEFINE([HAVE_$1], [1], [The benchmark can run $3.])
    PEER_LIBS="$PEER_LIBS -l$3"
  ])])
  AC_SUBST([PEER_LIBS])
])
