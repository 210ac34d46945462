CODEC_FILES += \
	src/methods/neural/batch.h \
	src/methods/neural/forecast.h \
	src/methods/neural/front.h \
	src/methods/neural/guesses.h \
	src/methods/neural/inputs.h \
	src/methods/neural/mixture.h \
	src/methods/neural/network.h \
	src/methods/neural/neural.c \
	src/methods/neural/neural.h \
	src/methods/neural/regression.h

CODEC_KERNELS += \
	src/methods/neural/neural_kernels.c
