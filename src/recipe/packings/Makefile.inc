IO_FILES += \
	src/recipe/packings/bmp_rle.c \
	src/recipe/packings/fax.h \
	src/recipe/packings/fax_lenient.c \
	src/recipe/packings/fax_pack.c \
	src/recipe/packings/fax_unpack.c \
	src/recipe/packings/ljpeg.h \
	src/recipe/packings/ljpeg_pack.c \
	src/recipe/packings/ljpeg_scan.c \
	src/recipe/packings/ljpeg_unpack.c \
	src/recipe/packings/lzw.h \
	src/recipe/packings/lzw_pack.c \
	src/recipe/packings/lzw_unpack.c \
	src/recipe/packings/packbits.c \
	src/recipe/packings/packings.h
