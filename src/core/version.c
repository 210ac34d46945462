#include "llim.h"

const char *llim_version(void)
{
    return LLIM_VERSION_STRING;
}
