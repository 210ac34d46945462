IO_FILES += \
	src/formats/mrc/mrc.h \
	src/formats/mrc/reader.c
