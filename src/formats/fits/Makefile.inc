IO_FILES += \
	src/formats/fits/fits.h \
	src/formats/fits/reader.c
