/* A growing array of bytes. */
#ifndef LLIM_TOOLS_BYTE_ARRAY_H
#define LLIM_TOOLS_BYTE_ARRAY_H

#include <llim.h>

/* All zeros is empty. A failed allocation sets `failed` and makes later appends do nothing. */
struct byte_array {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
};

void array_append(struct byte_array *array, const void *data, size_t size);
void array_append_text(struct byte_array *array, const char *text);
void array_free(struct byte_array *array);

static inline llim_status array_status(const struct byte_array *array)
{
    return array->failed ? LLIM_ERROR_MEMORY : LLIM_OK;
}

#endif
