IO_FILES += \
	src/formats/png/chunks.c \
	src/formats/png/chunks.h \
	src/formats/png/layout.h \
	src/formats/png/libpng.c \
	src/formats/png/libpng.h \
	src/formats/png/locator.c \
	src/formats/png/locator.h \
	src/formats/png/png.h \
	src/formats/png/reader.c \
	src/formats/png/stream.c \
	src/formats/png/stream.h \
	src/formats/png/survey.c \
	src/formats/png/survey.h \
	src/formats/png/writer.c
