#include "llim.h"

const char *llim_version(void)
{
    return PACKAGE_VERSION;
}
