CODEC_FILES += \
	src/methods/indexed/indexed.c
