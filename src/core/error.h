/* A status with a message that names its cause. */
#ifndef LLIM_CORE_ERROR_H
#define LLIM_CORE_ERROR_H

#include "core/compiler.h"
#include "llim.h"

enum { ERROR_MESSAGE_BYTES = 256 }; /* a longer message is cut short */

/* All zeros is no error. */
struct error {
    llim_status status;
    char message[ERROR_MESSAGE_BYTES];
};

/*
 * Records a failure and returns `status`. Bytes other than printable ASCII become \xNN, so the
 * arguments may quote a file. They may also quote error->message, to add a prefix to it.
 */
PRINTF_LIKE(3)
llim_status llim_fail(struct error *error, llim_status status, const char *format, ...);

/* Records `status` with its fixed text, unless it is LLIM_OK, and returns it. */
llim_status llim_record(struct error *error, llim_status status);

/* Returns from the calling function with any status but LLIM_OK. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        llim_status tried = (call);                                                                \
        if (tried != LLIM_OK)                                                                      \
            return tried;                                                                          \
    } while (0)

#endif
