CODEC_FILES += \
	src/methods/bilevel/clusters.c \
	src/methods/bilevel/clusters.h \
	src/methods/bilevel/components.c \
	src/methods/bilevel/components.h \
	src/methods/bilevel/context.c \
	src/methods/bilevel/context.h \
	src/methods/bilevel/glyph.c \
	src/methods/bilevel/glyph.h \
	src/methods/bilevel/halftone.c \
	src/methods/bilevel/halftone.h \
	src/methods/bilevel/layout.c \
	src/methods/bilevel/layout.h \
	src/methods/bilevel/layout_search.c \
	src/methods/bilevel/pixel_bytes.h \
	src/methods/bilevel/prototypes.c \
	src/methods/bilevel/prototypes.h \
	src/methods/bilevel/run_mode.inc.h \
	src/methods/bilevel/window.h

CODEC_KERNELS += \
	src/methods/bilevel/context_kernels.c \
	src/methods/bilevel/glyph_kernels.c
