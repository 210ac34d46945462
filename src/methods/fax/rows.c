#include "methods/fax/rows.h"

/* A change in every column, sentinels on both sides, and what the kernels write ahead. */
static size_t list_length(uint32_t width)
{
    return (size_t)width + (size_t)2 * FAX_SENTINELS + 64;
}

/* A change may lie at the width itself. */
static size_t words_bytes(uint32_t width)
{
    return (width / 64 + 1) * sizeof(uint64_t);
}

size_t llim_fax_rows_bytes(uint32_t width)
{
    return words_bytes(width) + 2 * list_length(width) * sizeof(int32_t);
}

void llim_fax_rows_init(struct fax_rows *rows, uint32_t width, void *memory)
{
    memset(memory, 0, words_bytes(width));
    int32_t *first = (int32_t *)memory + words_bytes(width) / sizeof(int32_t);
    int32_t *second = first + list_length(width);
    for (size_t i = 0; i < FAX_SENTINELS; i++)
        first[i] = second[i] = -1;
    *rows =
        (struct fax_rows){(int32_t)width, first + FAX_SENTINELS, second + FAX_SENTINELS, memory};
    fax_end_changes(rows->reference, rows->width);
}
