# LLIM_SONAME(VARIABLE, LIBS, FUNCTION, STEM)
# Sets VARIABLE to the name under which a program that is linked with LIBS loads the library STEM;
# or to nothing, if that is static or the system's libraries are not ELF.
AC_DEFUN([LLIM_SONAME], [
  AC_MSG_CHECKING([for the soname of $4])
  llim_saved_libs=$LIBS
  LIBS="$2 $LIBS"
  $1=
  AC_LINK_IFELSE([AC_LANG_CALL([], [$3])],
    [$1=$($OBJDUMP -p conftest$EXEEXT 2>/dev/null | sed -n 's/^ *NEEDED  *\($4\.so.*\)/\1/p')])
  LIBS=$llim_saved_libs
  AC_MSG_RESULT([${$1:-none}])
])
