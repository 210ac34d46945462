#include "formats/tiff/libtiff.h"

#include "formats/lazy_library.h"

#ifdef TIFF_SONAME
NOTE_DEPENDENCY("tiff", TIFF_SONAME);

struct libtiff llim_libtiff;

llim_status llim_load_libtiff(struct error *error)
{
#define DESCRIBE(name) {#name, &llim_libtiff.call_##name},
    static const struct lazy_function functions[] = {LIBTIFF_FUNCTIONS(DESCRIBE)};
    static struct lazy_library library = {TIFF_SONAME, functions, COUNT_OF(functions), false};
    return llim_load_library(&library, error);
}
#else
llim_status llim_load_libtiff(struct error *error)
{
    (void)error;
    return LLIM_OK;
}
#endif
