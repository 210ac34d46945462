IO_FILES += \
	src/formats/bitmaps.c \
	src/formats/bitmaps.h \
	src/formats/input.c \
	src/formats/input.h \
	src/formats/losses.c \
	src/formats/losses.h \
	src/formats/metadata_queue.c \
	src/formats/metadata_queue.h \
	src/formats/output.c \
	src/formats/output.h \
	src/formats/properties.c \
	src/formats/properties.h \
	src/formats/reader.c \
	src/formats/reader.h \
	src/formats/samples.c \
	src/formats/samples.h \
	src/formats/settings.h \
	src/formats/table.c \
	src/formats/table.h \
	src/formats/temporary.c \
	src/formats/temporary.h \
	src/formats/text.c \
	src/formats/text.h \
	src/formats/unsupported.c \
	src/formats/unsupported.h \
	src/formats/writer.c \
	src/formats/writer.h

include src/formats/fax/Makefile.inc
include src/formats/jbig/Makefile.inc
include src/formats/ljpeg/Makefile.inc
include src/formats/netpbm/Makefile.inc
include src/formats/png/Makefile.inc
include src/formats/tiff/Makefile.inc
