/* Small helpers. The commands see only the libraries' public headers, so they have their own. */
#ifndef LLIM_TOOLS_UTIL_H
#define LLIM_TOOLS_UTIL_H

#include <llim.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* For bodies that are written once and specialised by constant arguments. */
#define SPECIALISED static inline __attribute__((always_inline))

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* Returns from the calling function with any status but LLIM_OK. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        llim_status tried = (call);                                                                \
        if (tried != LLIM_OK)                                                                      \
            return tried;                                                                          \
    } while (0)

#endif
