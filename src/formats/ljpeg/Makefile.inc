IO_FILES += \
	src/formats/ljpeg/frame.c \
	src/formats/ljpeg/frame.h \
	src/formats/ljpeg/ljpeg.h \
	src/formats/ljpeg/locator.c \
	src/formats/ljpeg/locator.h \
	src/formats/ljpeg/reader.c \
	src/formats/ljpeg/restarts.c \
	src/formats/ljpeg/restarts.h \
	src/formats/ljpeg/segments.c \
	src/formats/ljpeg/segments.h \
	src/formats/ljpeg/writer.c
