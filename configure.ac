AC_PREREQ([2.70])
AC_INIT([llim], [0.1.0])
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
LLIM_KERNELS
LLIM_EXACT_FLOATS

# libllim.
AC_CHECK_FUNCS([sched_getaffinity])
PKG_CHECK_MODULES([ZSTD], [libzstd >= 1.4.0])
PKG_CHECK_MODULES([XXHASH], [libxxhash >= 0.8.0])

# The commands. libnetpbm's pkg-config file is often missing or unusable.
AC_CHECK_HEADER([netpbm/pam.h], [],
  [AC_MSG_ERROR([libnetpbm's headers are missing (Debian: libnetpbm-dev)])])
AC_CHECK_LIB([netpbm], [pnm_readpaminit], [AC_SUBST([NETPBM_LIBS], [-lnetpbm])],
  [AC_MSG_ERROR([libnetpbm is missing (Debian: libnetpbm-dev)])])

PKG_CHECK_MODULES([PNG], [libpng >= 1.6 zlib])
AC_CHECK_HEADER([stb/stb_image_write.h], [],
  [AC_MSG_ERROR([stb_image_write is missing (Debian: libstb-dev)])])
AC_ARG_WITH([tiff], [AS_HELP_STRING([--without-tiff], [do not read or write TIFF files])])
have_tiff=no
AS_IF([test "$with_tiff" != no], [PKG_CHECK_MODULES([TIFF], [libtiff-4 >= 4.5.0], [
  have_tiff=yes
  AC_DEFINE([HAVE_TIFF], [1], [libtiff is used.])
], [AS_IF([test "$with_tiff" = yes], [AC_MSG_ERROR([libtiff 4.5 is missing (Debian: libtiff-dev)])],
  [AC_MSG_WARN([libtiff 4.5 is missing, so TIFF files will not be read or written])])])])
AM_CONDITIONAL([HAVE_TIFF], [test $have_tiff = yes])

# The tests, which compare fax coding with libtiff's.
PKG_CHECK_MODULES([CHECK], [check], [have_check=$have_tiff], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test $have_check = yes])

# The benchmark's peers, beside libpng and libtiff.
LLIM_PEER([CHARLS], [charls/charls.h], [charls], [charls_jpegls_encoder_create])
LLIM_PEER([JXL], [jxl/encode.h], [jxl], [JxlEncoderFrameSettingsCreate])
LLIM_PEER([JBIG], [jbig.h], [jbig], [jbg_enc_init])

AC_CONFIG_FILES([Makefile llim.pc])
AC_OUTPUT
