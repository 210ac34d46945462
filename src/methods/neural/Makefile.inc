CODEC_FILES += \
	src/methods/neural/batch.inc.h \
	src/methods/neural/bisection.inc.h \
	src/methods/neural/candidates.inc.h \
	src/methods/neural/features.inc.h \
	src/methods/neural/least_squares.inc.h \
	src/methods/neural/loss.inc.h \
	src/methods/neural/mixture.inc.h \
	src/methods/neural/network.inc.h \
	src/methods/neural/neural.c \
	src/methods/neural/neural.h \
	src/methods/neural/predictors.inc.h \
	src/methods/neural/propagation.inc.h \
	src/methods/neural/wavefront.inc.h

CODEC_KERNELS += \
	src/methods/neural/neural_kernels.c
