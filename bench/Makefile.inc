# `make bench IMAGES=FOLDER`. Only this program links CharLS and libjxl.
check_PROGRAMS += llim-bench
llim_bench_SOURCES = \
	bench/chart.c \
	bench/codec.c \
	bench/codec.h \
	bench/main.c \
	bench/peer_charls.c \
	bench/peer_djvu.c \
	bench/peer_g4.c \
	bench/peer_jbig.c \
	bench/peer_jxl.c \
	bench/peer_memcpy.c \
	bench/peer_png.c \
	bench/peer_zstd.c \
	bench/picture.c \
	bench/picture.h \
	bench/results.c \
	bench/results.h
llim_bench_CPPFLAGS = $(AM_CPPFLAGS) $(PNG_CFLAGS) $(TIFF_CFLAGS)
llim_bench_LDADD = libtools.la $(IO_INTERNALS) $(PEER_LIBS) -lm

IMAGES = $(srcdir)/testimages

.PHONY: bench
bench: llim-bench$(EXEEXT)
	./llim-bench $(BENCH_FLAGS) $(IMAGES)
