IO_FILES += \
	src/formats/fax/fax.h \
	src/formats/fax/locator.c \
	src/formats/fax/locator.h \
	src/formats/fax/page.c \
	src/formats/fax/page.h \
	src/formats/fax/reader.c \
	src/formats/fax/writer.c
