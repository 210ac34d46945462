CODEC_FILES += \
	src/methods/mix/bisection.inc.h \
	src/methods/mix/blank.inc.h \
	src/methods/mix/candidates.inc.h \
	src/methods/mix/decision.inc.h \
	src/methods/mix/evidence.inc.h \
	src/methods/mix/followers.inc.h \
	src/methods/mix/matches.inc.h \
	src/methods/mix/mix.c \
	src/methods/mix/mix.h \
	src/methods/mix/model.inc.h \
	src/methods/mix/predictors.inc.h \
	src/methods/mix/sample.inc.h \
	src/methods/mix/template.inc.h

CODEC_KERNELS += \
	src/methods/mix/mix_kernels.c
