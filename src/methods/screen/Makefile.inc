CODEC_FILES += \
	src/methods/screen/screen.c \
	src/methods/screen/screen.h

CODEC_KERNELS += \
	src/methods/screen/screen_kernels.c
