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

/* A llim_write_fn and a llim_take_rows_fn. */
static inline bool discard_bytes(void *context, const void *data, size_t size)
{
    (void)context, (void)data, (void)size;
    return true;
}

static inline bool discard_rows(void *context, const void *rows, uint32_t count)
{
    return discard_bytes(context, rows, count);
}

#endif
