CODEC_FILES += \
	src/container/bound.c \
	src/container/checksum.h \
	src/container/chunk.c \
	src/container/chunk.h \
	src/container/chunk_parser.c \
	src/container/chunk_parser.h \
	src/container/chunk_resync.c \
	src/container/chunk_resync.h \
	src/container/chunk_writer.c \
	src/container/chunk_writer.h \
	src/container/crop.c \
	src/container/crop.h \
	src/container/decoder.c \
	src/container/decoder.h \
	src/container/decoder_delivery.c \
	src/container/decoder_delivery.h \
	src/container/decoder_pipeline.c \
	src/container/encoder.c \
	src/container/encoder.h \
	src/container/encoder_pipeline.c \
	src/container/header.c \
	src/container/header.h \
	src/container/index.c \
	src/container/index.h \
	src/container/metadata.c \
	src/container/metadata.h \
	src/container/palette.c \
	src/container/palette.h \
	src/container/palette_order.c \
	src/container/palette_order.h \
	src/container/progress.h \
	src/container/recipe_queue.c \
	src/container/recipe_queue.h \
	src/container/reference_image.c \
	src/container/reference_image.h \
	src/container/salvage.c \
	src/container/salvage.h \
	src/container/seek_table.c \
	src/container/seek_table.h \
	src/container/source.c \
	src/container/source.h \
	src/container/strip.c \
	src/container/strip.h \
	src/container/strip_locator.c \
	src/container/strip_locator.h \
	src/container/wide_keys.c \
	src/container/wide_keys.h \
	src/container/wide_plan.c \
	src/container/wide_plan.h \
	src/container/wide_split.c \
	src/container/wide_split.h \
	src/container/wide_strip.c \
	src/container/wide_strip.h

CODEC_KERNELS += \
	src/container/checksum_kernels.c
