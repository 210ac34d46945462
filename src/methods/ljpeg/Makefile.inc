COMMON_FILES += \
	src/methods/ljpeg/predict.h

COMMON_KERNELS += \
	src/methods/ljpeg/predict_kernels.c

CODEC_FILES += \
	src/methods/ljpeg/ljpeg.c
