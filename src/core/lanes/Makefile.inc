COMMON_FILES += \
	src/core/lanes/avx2.inc.h \
	src/core/lanes/avx512.inc.h \
	src/core/lanes/generic.inc.h \
	src/core/lanes/neon.inc.h \
	src/core/lanes/shuffles.c \
	src/core/lanes/shuffles.h \
	src/core/lanes/sse4.inc.h \
	src/core/lanes/transpose.inc.h \
	src/core/lanes/wasm.inc.h \
	src/core/lanes/x86.inc.h \
	src/core/lanes/x86_unmasked.inc.h
