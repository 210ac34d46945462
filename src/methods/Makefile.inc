CODEC_FILES += \
	src/methods/block.c \
	src/methods/block.h \
	src/methods/levels.c \
	src/methods/levels.h \
	src/methods/lz.c \
	src/methods/method.h \
	src/methods/parse.c \
	src/methods/plane_stats.c \
	src/methods/plane_stats.h \
	src/methods/preprocess.c \
	src/methods/preprocess.h \
	src/methods/registry.c \
	src/methods/reshape.c \
	src/methods/reshape.h \
	src/methods/stored.c \
	src/methods/stored.h \
	src/methods/strategy.c \
	src/methods/strategy.h \
	src/methods/value_map.c \
	src/methods/value_map.h

CODEC_KERNELS += src/methods/plane_stats_kernels.c

include src/methods/bilevel/Makefile.inc
include src/methods/bitplane/Makefile.inc
include src/methods/dct/Makefile.inc
include src/methods/dpcm/Makefile.inc
include src/methods/fax/Makefile.inc
include src/methods/indexed/Makefile.inc
include src/methods/ljpeg/Makefile.inc
include src/methods/mix/Makefile.inc
include src/methods/neural/Makefile.inc
include src/methods/patch/Makefile.inc
include src/methods/screen/Makefile.inc
include src/methods/wave/Makefile.inc
include src/methods/ycbcr/Makefile.inc
