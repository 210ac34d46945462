CODEC_FILES += \
	src/container/bound.c \
	src/container/checksum.h \
	src/container/chunk.c \
	src/container/chunk.h \
	src/container/crop.c \
	src/container/crop.h \
	src/container/decoder.c \
	src/container/decoder.h \
	src/container/delivery.c \
	src/container/directory.c \
	src/container/directory.h \
	src/container/encoder.c \
	src/container/finder.c \
	src/container/finder.h \
	src/container/header.c \
	src/container/header.h \
	src/container/history.c \
	src/container/history.h \
	src/container/index.c \
	src/container/index.h \
	src/container/metadata.c \
	src/container/metadata.h \
	src/container/progress.h \
	src/container/salvage.c \
	src/container/salvage.h \
	src/container/scanner.c \
	src/container/scanner.h \
	src/container/sieve.c \
	src/container/sieve.h \
	src/container/source.c \
	src/container/source.h \
	src/container/strip.c \
	src/container/strip.h

CODEC_KERNELS += \
	src/container/checksum_kernels.c
