JBIG_FILES = \
	src/formats/jbig/libjbig.c \
	src/formats/jbig/libjbig.h \
	src/formats/jbig/memory.c \
	src/formats/jbig/reader.c \
	src/formats/jbig/writer.c

IO_FILES += \
	src/formats/jbig/jbig.h
