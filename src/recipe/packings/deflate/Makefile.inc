IO_FILES += \
	src/recipe/packings/deflate/chains.h \
	src/recipe/packings/deflate/deflate.c \
	src/recipe/packings/deflate/deflate.h \
	src/recipe/packings/deflate/matcher.c \
	src/recipe/packings/deflate/matcher.h \
	src/recipe/packings/deflate/model.c \
	src/recipe/packings/deflate/model.h \
	src/recipe/packings/deflate/model_token.c \
	src/recipe/packings/deflate/model_trees.c \
	src/recipe/packings/deflate/predictor.c \
	src/recipe/packings/deflate/predictor.h \
	src/recipe/packings/deflate/read.c \
	src/recipe/packings/deflate/settings.c \
	src/recipe/packings/deflate/trees.c \
	src/recipe/packings/deflate/trees.h \
	src/recipe/packings/deflate/write.c
