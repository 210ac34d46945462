IO_FILES += \
	src/recipe/assembly.c \
	src/recipe/assembly.h \
	src/recipe/builder.c \
	src/recipe/builder.h \
	src/recipe/byte_queue.h \
	src/recipe/chunks.c \
	src/recipe/chunks.h \
	src/recipe/color_table.c \
	src/recipe/color_table.h \
	src/recipe/interpreter.c \
	src/recipe/interpreter.h \
	src/recipe/layout.h \
	src/recipe/locator.c \
	src/recipe/locator.h \
	src/recipe/other_bytes.c \
	src/recipe/other_bytes.h \
	src/recipe/packer.h \
	src/recipe/packing.c \
	src/recipe/packing.h \
	src/recipe/padding.c \
	src/recipe/padding.h \
	src/recipe/palette_index.c \
	src/recipe/palette_index.h \
	src/recipe/quotes.c \
	src/recipe/quotes.h \
	src/recipe/records.c \
	src/recipe/records.h \
	src/recipe/render.c \
	src/recipe/render.h \
	src/recipe/repacker.c \
	src/recipe/repacker.h \
	src/recipe/restorer.c \
	src/recipe/restorer.h \
	src/recipe/row_filters.c \
	src/recipe/row_filters.h \
	src/recipe/row_window.c \
	src/recipe/row_window.h \
	src/recipe/step_writer.c \
	src/recipe/step_writer.h \
	src/recipe/steps.c \
	src/recipe/steps.h \
	src/recipe/steps_codec.c \
	src/recipe/steps_codec.h \
	src/recipe/stream_matcher.c \
	src/recipe/stream_matcher.h \
	src/recipe/unpacked.c \
	src/recipe/unpacked.h

# Only libllim-io uses these, but it has no kernels of its own.
COMMON_FILES += src/recipe/file_hash.h
COMMON_KERNELS += src/recipe/file_hash_kernels.c
