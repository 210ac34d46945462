#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>

const char *llim_status_message(llim_status status)
{
    static const char *const messages[] = {
        [LLIM_OK] = "no error",
        [LLIM_END] = "no more images",
        [LLIM_ERROR_ARGUMENT] = "invalid argument",
        [LLIM_ERROR_MEMORY] = "out of memory",
        [LLIM_ERROR_LIMIT] = "a limit is exceeded",
        [LLIM_ERROR_METHOD] = "unknown or unsuitable method",
        [LLIM_ERROR_SAMPLE] = "a sample is above maxval",
        [LLIM_ERROR_CALLBACK] = "a callback failed",
        [LLIM_ERROR_FOREIGN] = "not a .llim file",
        [LLIM_ERROR_TRUNCATED] = "the file is truncated",
        [LLIM_ERROR_DAMAGED] = "the file is damaged",
        [LLIM_ERROR_TOO_NEW] = "the file needs a newer version of llim",
        [LLIM_ERROR_VERIFY] = "verification failed",
        [LLIM_ERROR_CANCELLED] = "cancelled",
        [LLIM_ERROR_SYSTEM] = "a file could not be opened, read or written",
        [LLIM_ERROR_UNSUPPORTED] = "not supported",
    };
    return (size_t)status < COUNT_OF(messages) ? messages[status] : "unknown status";
}

static void copy_printable(char *message, const char *text)
{
    const size_t escape_bytes = sizeof "\\xNN";
    size_t size = 0;
    for (; *text && size + escape_bytes <= ERROR_MESSAGE_BYTES; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte >= ' ' && byte <= '~')
            message[size++] = *text;
        else
            size += (size_t)snprintf(message + size, escape_bytes, "\\x%02x", byte);
    }
    message[size] = '\0';
}

llim_status llim_fail(struct error *error, llim_status status, const char *format, ...)
{
    char text[ERROR_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    copy_printable(error->message, text);
    error->status = status;
    return status;
}

llim_status llim_record(struct error *error, llim_status status)
{
    if (status != LLIM_OK)
        llim_fail(error, status, "%s", llim_status_message(status));
    return status;
}
