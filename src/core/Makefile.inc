COMMON_FILES += \
	src/core/buffer.c \
	src/core/buffer.h \
	src/core/bytes.h \
	src/core/cgroup.c \
	src/core/cgroup.h \
	src/core/compiler.h \
	src/core/cpu.c \
	src/core/cpu.h \
	src/core/error.c \
	src/core/error.h \
	src/core/float_environment.h \
	src/core/floats.h \
	src/core/hash.h \
	src/core/image.c \
	src/core/image.h \
	src/core/lanes.h \
	src/core/number_set.c \
	src/core/number_set.h \
	src/core/plane.c \
	src/core/plane.h \
	src/core/pool.c \
	src/core/pool.h \
	src/core/sample_type.c \
	src/core/sample_type.h \
	src/core/thread.c \
	src/core/thread.h \
	src/core/version.c \
	src/core/workspace.c \
	src/core/workspace.h

COMMON_KERNELS += \
	src/core/plane_kernels.c

include src/core/lanes/Makefile.inc
