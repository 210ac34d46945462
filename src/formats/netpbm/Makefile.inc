IO_FILES += \
	src/formats/netpbm/header.c \
	src/formats/netpbm/header.h \
	src/formats/netpbm/libnetpbm.c \
	src/formats/netpbm/libnetpbm.h \
	src/formats/netpbm/netpbm.h \
	src/formats/netpbm/plain.c \
	src/formats/netpbm/plain.h \
	src/formats/netpbm/raw.c \
	src/formats/netpbm/raw.h \
	src/formats/netpbm/reader.c \
	src/formats/netpbm/spacing.c \
	src/formats/netpbm/spacing.h \
	src/formats/netpbm/text.h \
	src/formats/netpbm/writer.c
