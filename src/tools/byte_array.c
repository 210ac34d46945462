#include "byte_array.h"

#include <stdlib.h>
#include <string.h>

static bool make_room(struct byte_array *array, size_t extra)
{
    if (extra <= array->capacity - array->size)
        return true;
    if (extra > SIZE_MAX / 2 - array->size)
        return false;
    const size_t capacity = array->size + extra + array->size / 2;
    uint8_t *data = realloc(array->data, capacity);
    if (data) {
        array->data = data;
        array->capacity = capacity;
    }
    return data != NULL;
}

void array_append(struct byte_array *array, const void *data, size_t size)
{
    array->failed = array->failed || !make_room(array, size);
    if (array->failed || size == 0)
        return;
    memcpy(array->data + array->size, data, size);
    array->size += size;
}

void array_append_text(struct byte_array *array, const char *text)
{
    array_append(array, text, strlen(text));
}

void array_free(struct byte_array *array)
{
    free(array->data);
    *array = (struct byte_array){0};
}
