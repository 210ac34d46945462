CODEC_FILES += \
	src/methods/bilevel/canvas.h \
	src/methods/bilevel/clusters.c \
	src/methods/bilevel/clusters.h \
	src/methods/bilevel/context.c \
	src/methods/bilevel/context.h \
	src/methods/bilevel/glyph.c \
	src/methods/bilevel/glyph.h \
	src/methods/bilevel/guide.c \
	src/methods/bilevel/guide.h \
	src/methods/bilevel/layout.c \
	src/methods/bilevel/layout.h \
	src/methods/bilevel/screening.c \
	src/methods/bilevel/screening.h \
	src/methods/bilevel/shapes.c \
	src/methods/bilevel/shapes.h \
	src/methods/bilevel/typeset.c

CODEC_KERNELS += \
	src/methods/bilevel/context_kernels.c \
	src/methods/bilevel/glyph_kernels.c
