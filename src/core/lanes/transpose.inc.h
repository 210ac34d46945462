/*
 * load_columns and store_columns, for targets whose vectors have eight lanes.
 *
 * Code to be included by neon.inc.h and wasm.inc.h alone, after join_first and join_second.
 */
#ifndef LLIM_CORE_LANES_TRANSPOSE_INC_H
#define LLIM_CORE_LANES_TRANSPOSE_INC_H

/* Three perfect shuffles transpose eight by eight. */
ALWAYS_INLINE void transpose_eights(lanes rows[8])
{
    UNROLLED
    for (size_t round = 0; round < 3; round++) {
        lanes mixed[8];
        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            mixed[2 * i] = join_first(rows[i], rows[i + 4]);
            mixed[2 * i + 1] = join_second(rows[i], rows[i + 4]);
        }
        UNROLLED
        for (size_t i = 0; i < 8; i++)
            rows[i] = mixed[i];
    }
}

ALWAYS_INLINE void load_columns(lanes columns[COLUMNS_AT_ONCE], const uint8_t *rows, size_t stride)
{
    UNROLLED
    for (size_t y = 0; y < 8; y++)
        memcpy(&columns[y], rows + y * stride, sizeof columns[y]);
    transpose_eights(columns);
}

ALWAYS_INLINE void store_columns(uint8_t *rows, size_t stride, lanes columns[COLUMNS_AT_ONCE])
{
    transpose_eights(columns);
    UNROLLED
    for (size_t y = 0; y < 8; y++)
        memcpy(rows + y * stride, &columns[y], sizeof columns[y]);
}

#endif
