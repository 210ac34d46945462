CODEC_FILES += \
	src/methods/wave/contexts.h \
	src/methods/wave/flat.inc.h \
	src/methods/wave/grid.h \
	src/methods/wave/lms.inc.h \
	src/methods/wave/presets.c \
	src/methods/wave/presets.h \
	src/methods/wave/recall.c \
	src/methods/wave/recall.h \
	src/methods/wave/recall_model.inc.h \
	src/methods/wave/residual.h \
	src/methods/wave/ripple_model.inc.h \
	src/methods/wave/transpose.h \
	src/methods/wave/wave.c \
	src/methods/wave/wave.h \
	src/methods/wave/wave_model.inc.h \
	src/methods/wave/wavefront.inc.h

CODEC_KERNELS += \
	src/methods/wave/recall_kernels.c \
	src/methods/wave/wave_kernels.c
