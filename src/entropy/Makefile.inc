COMMON_FILES += \
	src/entropy/binary.c \
	src/entropy/binary.h \
	src/entropy/bitio.h \
	src/entropy/category.c \
	src/entropy/category.h \
	src/entropy/huffman.c \
	src/entropy/huffman.h

COMMON_KERNELS += \
	src/entropy/category_kernels.c

CODEC_FILES += \
	src/entropy/bitstring.c \
	src/entropy/bitstring.h \
	src/entropy/codebook.c \
	src/entropy/codebook.h \
	src/entropy/frequencies.c \
	src/entropy/frequencies.h \
	src/entropy/golomb.c \
	src/entropy/golomb.h \
	src/entropy/golomb_code.h \
	src/entropy/lane_rans.h \
	src/entropy/lane_rice.h \
	src/entropy/lane_stream.h \
	src/entropy/logistic.c \
	src/entropy/logistic.h \
	src/entropy/lz_dictionary.h \
	src/entropy/mixer.inc.h \
	src/entropy/prefix.c \
	src/entropy/prefix.h \
	src/entropy/rle.c \
	src/entropy/rle.h

CODEC_KERNELS += \
	src/entropy/frequencies_kernels.c

include src/entropy/coders/Makefile.inc
