CODEC_FILES += \
	src/methods/dct/coefficients.inc.h \
	src/methods/dct/dct.c \
	src/methods/dct/dct.h \
	src/methods/dct/float_transform.inc.h \
	src/methods/dct/grid.inc.h \
	src/methods/dct/pixels.inc.h \
	src/methods/dct/recover.inc.h \
	src/methods/dct/steps.inc.h \
	src/methods/dct/survey.inc.h \
	src/methods/dct/transform.inc.h \
	src/methods/dct/values.inc.h

CODEC_KERNELS += \
	src/methods/dct/dct_kernels.c \
	src/methods/dct/detect_kernels.c
