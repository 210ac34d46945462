IO_FILES += \
	src/io/convert.c \
	src/io/formats.c \
	src/io/formats.h \
	src/io/new_file.c \
	src/io/new_file.h \
	src/io/reader.c \
	src/io/reader.h \
	src/io/reader_setup.c \
	src/io/writer.c \
	src/io/writer.h \
	src/io/writer_setup.c
