#include "formats/tiff/libtiff.h"

#ifdef TIFF_SONAME
DEFINE_LAZY_LIBRARY(llim_load_libtiff, "tiff", TIFF_SONAME, LIBTIFF_FUNCTIONS)
#else
DEFINE_LINKED_LIBRARY(llim_load_libtiff)
#endif
