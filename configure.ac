AC_PREREQ([2.70])
AC_INIT([llim], [1.1.0])
AC_CONFIG_SRCDIR([include/llim.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AC_PROG_AWK
AM_PROG_AR
LT_INIT([pic-only])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
LLIM_ADD_FLAGS([WARNING_CFLAGS],
  [-Wall -Wextra -Wconversion -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_ARG_ENABLE([assertions],
  [AS_HELP_STRING([--enable-assertions], [check what the code assumes, and abort if it is false])])
AS_IF([test "$enable_assertions" != yes], [AC_DEFINE([NDEBUG], [1], [Assertions are off.])])
LLIM_KERNELS
LLIM_EXACT_FLOATS

# libllim.
AC_CHECK_FUNCS([sched_getaffinity pthread_setaffinity_np])
AC_CHECK_HEADERS([sys/platform/x86.h])
PKG_CHECK_MODULES([ZSTD], [libzstd >= 1.4.0])
PKG_CHECK_MODULES([XXHASH], [libxxhash >= 0.8.0])

AC_MSG_CHECKING([whether the linker takes a version script])
llim_saved_ldflags=$LDFLAGS
LDFLAGS="$LDFLAGS -Wl,--version-script=conftest.map"
echo 'PROBE { local: *; };' >conftest.map
AC_LINK_IFELSE([AC_LANG_PROGRAM()], [have_version_script=yes], [have_version_script=no])
LDFLAGS=$llim_saved_ldflags
AC_MSG_RESULT([$have_version_script])
AM_CONDITIONAL([VERSION_SCRIPT], [test $have_version_script = yes])

AC_ARG_ENABLE([commands],
  [AS_HELP_STRING([--disable-commands], [build only libllim, which needs no image library])])
AC_ARG_WITH([tiff], [AS_HELP_STRING([--without-tiff], [do not read or write TIFF files])])
AC_ARG_ENABLE([lazy-loading], [AS_HELP_STRING([--disable-lazy-loading],
  [link libpng, libtiff and JBIG-KIT, rather than load each when a file needs it])])
AC_ARG_WITH([jbig],
  [AS_HELP_STRING([--without-jbig], [do not read or write JBIG files, nor link JBIG-KIT (GPL)])])
have_tiff=no
loads_lazily=no
have_jbig=no
have_check=no
AS_IF([test "$enable_commands" != no], [LLIM_COMMANDS])
AM_CONDITIONAL([COMMANDS], [test "$enable_commands" != no])
AM_CONDITIONAL([HAVE_TIFF], [test $have_tiff = yes])
AM_CONDITIONAL([LAZY_LOADING], [test $loads_lazily = yes])
AM_CONDITIONAL([WITH_JBIG], [test $have_jbig = yes])
AM_CONDITIONAL([HAVE_CHECK], [test $have_check = yes])

# Plug-ins, for which libllim is enough.
AC_ARG_WITH([hdf5], [AS_HELP_STRING([--with-hdf5], [build the HDF5 filter])], [], [with_hdf5=no])
AS_IF([test "$with_hdf5" != no], [PKG_CHECK_MODULES([HDF5], [hdf5 >= 1.10])])
AC_ARG_WITH([hdf5-plugin-dir],
  [AS_HELP_STRING([--with-hdf5-plugin-dir=DIR], [install it there @<:@LIBDIR/hdf5/plugin@:>@])],
  [hdf5plugindir=$withval], [hdf5plugindir='${libdir}/hdf5/plugin'])
AC_SUBST([hdf5plugindir])
AM_CONDITIONAL([WITH_HDF5], [test "$with_hdf5" != no])
AC_ARG_WITH([gdk-pixbuf],
  [AS_HELP_STRING([--with-gdk-pixbuf], [build the gdk-pixbuf loader and thumbnailer])],
  [], [with_gdk_pixbuf=no])
AS_IF([test "$with_gdk_pixbuf" != no], [
  PKG_CHECK_MODULES([PIXBUF], [gdk-pixbuf-2.0 >= 2.36])
  PKG_CHECK_VAR([PIXBUF_VERSION], [gdk-pixbuf-2.0], [gdk_pixbuf_binary_version])])
AM_CONDITIONAL([WITH_PIXBUF], [test "$with_gdk_pixbuf" != no])

AC_CONFIG_FILES([Makefile llim.pc llim-io.pc])
AC_OUTPUT
