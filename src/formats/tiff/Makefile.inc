IO_FILES += \
	src/formats/tiff/tiff.h

TIFF_FILES += \
	src/formats/tiff/band.c \
	src/formats/tiff/band.h \
	src/formats/tiff/bigtiff.c \
	src/formats/tiff/bigtiff.h \
	src/formats/tiff/codecs.c \
	src/formats/tiff/codecs.h \
	src/formats/tiff/colors.c \
	src/formats/tiff/colors.h \
	src/formats/tiff/contents.c \
	src/formats/tiff/contents.h \
	src/formats/tiff/extents.c \
	src/formats/tiff/extents.h \
	src/formats/tiff/file.c \
	src/formats/tiff/file.h \
	src/formats/tiff/ifd.c \
	src/formats/tiff/ifd.h \
	src/formats/tiff/libtiff.c \
	src/formats/tiff/libtiff.h \
	src/formats/tiff/locator.c \
	src/formats/tiff/locator.h \
	src/formats/tiff/page.c \
	src/formats/tiff/page.h \
	src/formats/tiff/reader.c \
	src/formats/tiff/stack.c \
	src/formats/tiff/stack.h \
	src/formats/tiff/tags.c \
	src/formats/tiff/tags.h \
	src/formats/tiff/writer.c
