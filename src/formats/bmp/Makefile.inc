IO_FILES += \
	src/formats/bmp/bmp.h \
	src/formats/bmp/reader.c
