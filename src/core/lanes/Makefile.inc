COMMON_FILES += \
	src/core/lanes/avx2.h \
	src/core/lanes/avx512.h \
	src/core/lanes/generic.h \
	src/core/lanes/neon.h \
	src/core/lanes/shuffles.c \
	src/core/lanes/shuffles.h \
	src/core/lanes/x86.h
