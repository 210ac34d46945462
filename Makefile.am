ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -include config.h -I$(srcdir)/include -I$(srcdir)/src $(ZSTD_CFLAGS) $(XXHASH_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden $(WARNING_CFLAGS)
@APPEND_FLOAT_CFLAGS@

# Compile each file once: the static library is made of the same objects as the shared one.
AM_LIBTOOLFLAGS = --tag=disable-static

include_HEADERS = include/llim.h
pkgconfig_DATA = llim.pc
dist_man_MANS = man/img-encode.1 man/img-decode.1 man/img-convert.1 man/img-info.1 \
	man/pnmtollim.1 man/llimtopnm.1
dist_doc_DATA = README.md LICENSE docs/architecture.md docs/benchmarks.md docs/format.md \
	docs/formats.md docs/library.md docs/methods.md
EXTRA_DIST = scripts testimages

include src/Makefile.inc
include bench/Makefile.inc
include tests/Makefile.inc
