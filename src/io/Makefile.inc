IO_FILES += \
	src/io/archive.c \
	src/io/archive.h \
	src/io/convert.c \
	src/io/formats.c \
	src/io/formats.h \
	src/io/new_file.c \
	src/io/new_file.h \
	src/io/reader.c \
	src/io/reader.h \
	src/io/reader_setup.c \
	src/io/restore.c \
	src/io/restore.h \
	src/io/source.c \
	src/io/writer.c \
	src/io/writer.h \
	src/io/writer_setup.c
