CODEC_FILES += \
	src/methods/dpcm/dpcm.c \
	src/methods/dpcm/residuals.c \
	src/methods/dpcm/residuals.h
