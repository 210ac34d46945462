# Each folder's Makefile.inc adds its files to these lists.
#
# CODEC is libllim, and IO is libllim-io. COMMON is the little that both need. Each library links a
# hidden copy of it, so that neither exports anything but its header.
# KERNELS are compiled once for every instruction set (see core/cpu.h).
COMMON_FILES =
COMMON_KERNELS =
CODEC_FILES =
CODEC_KERNELS =
IO_FILES =
TIFF_FILES =

include src/core/Makefile.inc
include src/entropy/Makefile.inc
include src/methods/Makefile.inc
include src/container/Makefile.inc
include src/recipe/Makefile.inc
include src/recipe/packings/Makefile.inc
include src/recipe/packings/deflate/Makefile.inc
include src/formats/Makefile.inc
include src/io/Makefile.inc

FOR_SCALAR = $(AM_CFLAGS) $(SCALAR_CFLAGS) -DKERNEL_TARGET=scalar -DKERNEL_SCALAR
FOR_PORTABLE = $(AM_CFLAGS) $(VECTOR_CFLAGS) -DKERNEL_TARGET=portable
FOR_SSE4 = $(AM_CFLAGS) $(VECTOR_CFLAGS) $(SSE4_CFLAGS) -DKERNEL_TARGET=sse4
FOR_AVX2 = $(AM_CFLAGS) $(VECTOR_CFLAGS) $(AVX2_CFLAGS) -DKERNEL_TARGET=avx2
FOR_AVX512 = $(AM_CFLAGS) $(VECTOR_CFLAGS) $(AVX512_CFLAGS) -DKERNEL_TARGET=avx512

COMMON_LIBS = libcommon_scalar.la libcommon_portable.la
libcommon_scalar_la_SOURCES = $(COMMON_KERNELS)
libcommon_scalar_la_CFLAGS = $(FOR_SCALAR)
libcommon_portable_la_SOURCES = $(COMMON_KERNELS)
libcommon_portable_la_CFLAGS = $(FOR_PORTABLE)
if X86_KERNELS
COMMON_LIBS += libcommon_sse4.la libcommon_avx2.la libcommon_avx512.la
libcommon_sse4_la_SOURCES = $(COMMON_KERNELS)
libcommon_sse4_la_CFLAGS = $(FOR_SSE4)
libcommon_avx2_la_SOURCES = $(COMMON_KERNELS)
libcommon_avx2_la_CFLAGS = $(FOR_AVX2)
libcommon_avx512_la_SOURCES = $(COMMON_KERNELS)
libcommon_avx512_la_CFLAGS = $(FOR_AVX512)
endif
libcommon_la_SOURCES = $(COMMON_FILES)
libcommon_la_LIBADD = $(COMMON_LIBS)

CODEC_LIBS = libcodec_scalar.la libcodec_portable.la
libcodec_scalar_la_SOURCES = $(CODEC_KERNELS)
libcodec_scalar_la_CFLAGS = $(FOR_SCALAR)
libcodec_portable_la_SOURCES = $(CODEC_KERNELS)
libcodec_portable_la_CFLAGS = $(FOR_PORTABLE)
if X86_KERNELS
CODEC_LIBS += libcodec_sse4.la libcodec_avx2.la libcodec_avx512.la
libcodec_sse4_la_SOURCES = $(CODEC_KERNELS)
libcodec_sse4_la_CFLAGS = $(FOR_SSE4)
libcodec_avx2_la_SOURCES = $(CODEC_KERNELS)
libcodec_avx2_la_CFLAGS = $(FOR_AVX2)
libcodec_avx512_la_SOURCES = $(CODEC_KERNELS)
libcodec_avx512_la_CFLAGS = $(FOR_AVX512)
endif
libcodec_la_SOURCES = $(CODEC_FILES)
libcodec_la_LIBADD = $(CODEC_LIBS)

noinst_LTLIBRARIES = $(COMMON_LIBS) libcommon.la $(CODEC_LIBS) libcodec.la

# libllim with nothing hidden, for the tests.
CODEC_INTERNALS = libcodec.la libcommon.la $(ZSTD_LIBS) -lm

lib_LTLIBRARIES = libllim.la
libllim_la_SOURCES =
libllim_la_LIBTOOLFLAGS =
libllim_la_LIBADD = $(CODEC_INTERNALS)
libllim_la_LDFLAGS = -version-info 2:0:1 -no-undefined
EXTRA_libllim_la_DEPENDENCIES = src/libllim.map
EXTRA_DIST += src/libllim.map src/libllim-io.map
if VERSION_SCRIPT
libllim_la_LDFLAGS += -Wl,--version-script=$(srcdir)/src/libllim.map
endif

if COMMANDS
noinst_LTLIBRARIES += libio.la
libio_la_SOURCES = $(IO_FILES)
if HAVE_TIFF
libio_la_SOURCES += $(TIFF_FILES)
endif
if LAZY_LOADING
libio_la_SOURCES += src/formats/lazy_library.c
endif
libio_la_CPPFLAGS = $(AM_CPPFLAGS) $(LZMA_CFLAGS) $(ZLIB_CFLAGS) $(PNG_CFLAGS) $(TIFF_CFLAGS)
IMAGE_LIBS = $(LZMA_LIBS) $(NETPBM_LIBS) $(LINKED_FORMAT_LIBS) $(ZLIB_LIBS) $(DL_LIBS)
if WITH_JBIG
libio_la_SOURCES += $(JBIG_FILES)
libio_la_CPPFLAGS += -DWITH_JBIG
endif

# Both libraries with nothing hidden, for the tests, which call the formats' libraries themselves.
IO_INTERNALS = libio.la $(CODEC_INTERNALS) $(IMAGE_LIBS) $(PNG_LIBS) $(TIFF_LIBS) $(JBIG_LIBS)

lib_LTLIBRARIES += libllim-io.la
include_HEADERS += include/llim_io.h
pkgconfig_DATA += llim-io.pc
libllim_io_la_SOURCES =
libllim_io_la_LIBTOOLFLAGS =
libllim_io_la_LIBADD = libio.la libcommon.la libllim.la $(IMAGE_LIBS) $(ZSTD_LIBS) -lm
libllim_io_la_LDFLAGS = -version-info 1:0:0 -no-undefined
EXTRA_libllim_io_la_DEPENDENCIES = src/libllim-io.map
if VERSION_SCRIPT
libllim_io_la_LDFLAGS += -Wl,--version-script=$(srcdir)/src/libllim-io.map
endif

include src/tools/Makefile.inc
endif
