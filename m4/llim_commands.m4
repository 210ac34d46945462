# LLIM_COMMANDS
# Finds what libllim-io, the commands, their tests and the benchmark need.
# Sets have_tiff, have_jbig, loads_lazily and have_check.
AC_DEFUN([LLIM_COMMANDS], [
  # libnetpbm's pkg-config file is often missing or unusable.
  AC_CHECK_HEADER([netpbm/pam.h], [],
    [AC_MSG_ERROR([libnetpbm's headers are missing (Debian: libnetpbm-dev)])])
  AC_CHECK_LIB([netpbm], [pnm_readpaminit], [AC_SUBST([NETPBM_LIBS], [-lnetpbm])],
    [AC_MSG_ERROR([libnetpbm is missing (Debian: libnetpbm-dev)])])

  PKG_CHECK_MODULES([LZMA], [liblzma >= 5.0.0])
  PKG_CHECK_MODULES([ZLIB], [zlib])
  PKG_CHECK_MODULES([PNG], [libpng >= 1.6])
  AC_CHECK_HEADER([stb/stb_image_write.h], [],
    [AC_MSG_ERROR([stb_image_write is missing (Debian: libstb-dev)])])
  AS_IF([test "$with_tiff" != no], [PKG_CHECK_MODULES([TIFF], [libtiff-4 >= 4.5.0], [
    have_tiff=yes
    AC_DEFINE([HAVE_TIFF], [1], [libtiff is used.])
  ], [AS_IF([test "$with_tiff" = yes],
    [AC_MSG_ERROR([libtiff 4.5 is missing (Debian: libtiff-dev)])],
    [AC_MSG_WARN([libtiff 4.5 is missing, so TIFF files will not be read or written])])])])

  AS_IF([test "$with_jbig" != no], [AC_CHECK_HEADER([jbig.h],
    [AC_CHECK_LIB([jbig], [jbg_newlen], [have_jbig=yes; AC_SUBST([JBIG_LIBS], [-ljbig])])])])
  AS_IF([test "$with_jbig$have_jbig" = yesno],
    [AC_MSG_ERROR([JBIG-KIT is missing (Debian: libjbig-dev)])])

  LLIM_LOAD_OR_LINK([PNG], [libpng], [png_read_row], [libpng])
  AS_IF([test $have_tiff = yes], [LLIM_LOAD_OR_LINK([TIFF], [libtiff], [TIFFClose], [libtiff-4])])
  AS_IF([test $have_jbig = yes], [LLIM_LOAD_OR_LINK([JBIG], [libjbig], [jbg_newlen])])
  AS_IF([test $loads_lazily = yes], [AC_CHECK_FUNC([dlopen], [], [AC_SUBST([DL_LIBS], [-ldl])])])

  # The tests compare fax coding with libtiff's.
  PKG_CHECK_MODULES([CHECK], [check], [have_check=$have_tiff], [have_check=no])

  # The benchmark's peers, beside libpng and libtiff.
  LLIM_PEER([CHARLS], [charls/charls.h], [charls], [charls_jpegls_encoder_create])
  LLIM_PEER([JXL], [jxl/encode.h], [jxl], [JxlEncoderFrameSettingsCreate])
  LLIM_PEER([JBIG], [jbig.h], [jbig], [jbg_enc_init])
])
