CODEC_FILES += \
	src/methods/screen/screen.c \
	src/methods/screen/screen.h \
	src/methods/screen/screen_model.inc.h

CODEC_KERNELS += \
	src/methods/screen/screen_kernels.c
