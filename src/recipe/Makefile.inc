IO_FILES += \
	src/recipe/layout.h \
	src/recipe/locator.c \
	src/recipe/locator.h \
	src/recipe/packing.c \
	src/recipe/packing.h
