# LLIM_LOAD_OR_LINK(PREFIX, STEM, FUNCTION, [PACKAGE])
# Decides whether libllim-io loads a library when a file needs it, or links it. PREFIX_LIBS links
# it, its file's name begins with STEM, it has FUNCTION, and pkg-config knows it as PACKAGE.
# One that is static, or not ELF, has no soname and is linked.
AC_DEFUN([LLIM_LOAD_OR_LINK], [
  AC_MSG_CHECKING([under which name to load $2])
  llim_soname=
  llim_saved_libs=$LIBS
  LIBS="$$1_LIBS $LIBS"
  AS_IF([test "$enable_lazy_loading" != no && test "$enable_shared" = yes],
    [AC_LINK_IFELSE([AC_LANG_CALL([], [$3])],
      [llim_soname=$($OBJDUMP -p conftest$EXEEXT 2>/dev/null | sed -n 's/^ *NEEDED  *$2/$2/p')])])
  LIBS=$llim_saved_libs
  AC_MSG_RESULT([${llim_soname:-none; it is linked}])
  AS_IF([test -n "$llim_soname"], [
    loads_lazily=yes
    AC_DEFINE_UNQUOTED([$1_SONAME], ["$llim_soname"], [$2 is loaded under this name.])
  ], [
    AC_SUBST([LINKED_FORMAT_LIBS], ["$LINKED_FORMAT_LIBS $$1_LIBS"])
    m4_ifval([$4], [AC_SUBST([LINKED_FORMAT_PACKAGES], ["$LINKED_FORMAT_PACKAGES $4"])],
      [AC_SUBST([LINKED_$1_LIBS], [$$1_LIBS])])
  ])
])
