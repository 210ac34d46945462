CODEC_FILES += \
	src/entropy/coders/adaptive_huffman.c \
	src/entropy/coders/arithmetic.c \
	src/entropy/coders/coder.h \
	src/entropy/coders/extended_huffman.c \
	src/entropy/coders/huffman.c \
	src/entropy/coders/lz78.c \
	src/entropy/coders/lzw.c \
	src/entropy/coders/rice.c \
	src/entropy/coders/rle.c \
	src/entropy/coders/shannon_fano.c
