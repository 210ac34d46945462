# LLIM_IF_FLAGS(FLAGS, IF-ACCEPTED, [IF-NOT])
AC_DEFUN([LLIM_IF_FLAGS], [
  AC_MSG_CHECKING([whether $CC accepts $1])
  llim_saved_cflags=$CFLAGS
  CFLAGS="-Werror $1"
  AC_COMPILE_IFELSE([AC_LANG_SOURCE([[int probe(void); int probe(void) { return 0; }]])],
    [llim_accepted=yes], [llim_accepted=no])
  CFLAGS=$llim_saved_cflags
  AC_MSG_RESULT([$llim_accepted])
  AS_IF([test $llim_accepted = yes], [$2], [$3])
])

# LLIM_ADD_FLAGS(VARIABLE, FLAG...)
# Appends each flag that the compiler accepts.
AC_DEFUN([LLIM_ADD_FLAGS], [
  for llim_flag in $2; do
    LLIM_IF_FLAGS([$llim_flag], [$1="$$1 $llim_flag"])
  done
  AC_SUBST([$1])
])
