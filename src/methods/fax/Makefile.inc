COMMON_FILES += \
	src/methods/fax/codes.c \
	src/methods/fax/codes.h \
	src/methods/fax/rows.c \
	src/methods/fax/rows.h

COMMON_KERNELS += \
	src/methods/fax/decode_kernels.c \
	src/methods/fax/encode_kernels.c

CODEC_FILES += \
	src/methods/fax/fax.c
