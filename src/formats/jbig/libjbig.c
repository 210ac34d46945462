#include "formats/jbig/libjbig.h"

#ifdef JBIG_SONAME
DEFINE_LAZY_LIBRARY(llim_load_libjbig, "jbig", JBIG_SONAME, LIBJBIG_FUNCTIONS)
#else
DEFINE_LINKED_LIBRARY(llim_load_libjbig)
#endif
