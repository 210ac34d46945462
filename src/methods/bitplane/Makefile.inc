CODEC_FILES += \
	src/methods/bitplane/bitplane.c \
	src/methods/bitplane/slice.c \
	src/methods/bitplane/slice.h \
	src/methods/bitplane/template.c \
	src/methods/bitplane/template.h
