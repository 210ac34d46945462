#include "formats/png/libpng.h"

#ifdef PNG_SONAME
DEFINE_LAZY_LIBRARY(llim_load_libpng, "png", PNG_SONAME, LIBPNG_FUNCTIONS)
#else
DEFINE_LINKED_LIBRARY(llim_load_libpng)
#endif
