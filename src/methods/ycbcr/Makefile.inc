CODEC_FILES += \
	src/methods/ycbcr/colours.h \
	src/methods/ycbcr/downsample.inc.h \
	src/methods/ycbcr/estimate.inc.h \
	src/methods/ycbcr/fit.inc.h \
	src/methods/ycbcr/layout.inc.h \
	src/methods/ycbcr/mcu.inc.h \
	src/methods/ycbcr/misfit.inc.h \
	src/methods/ycbcr/remainder.c \
	src/methods/ycbcr/scatter.h \
	src/methods/ycbcr/upsample.inc.h \
	src/methods/ycbcr/ycbcr.c \
	src/methods/ycbcr/ycbcr.h

CODEC_KERNELS += \
	src/methods/ycbcr/render_kernels.c \
	src/methods/ycbcr/unmix_kernels.c
