CODEC_FILES += \
	src/methods/patch/insets.c \
	src/methods/patch/insets.h \
	src/methods/patch/letters.c \
	src/methods/patch/letters.h \
	src/methods/patch/patch.c \
	src/methods/patch/rectangle.h
