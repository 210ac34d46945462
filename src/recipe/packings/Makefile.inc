IO_FILES += \
	src/recipe/packings/bmp_rle.c \
	src/recipe/packings/lzw.h \
	src/recipe/packings/lzw_pack.c \
	src/recipe/packings/lzw_unpack.c \
	src/recipe/packings/packbits.c \
	src/recipe/packings/packings.h
