/* A recipe's steps, run on the strips of a small image. */
#include "fuzz/fuzz.h"
#include "recipe/restorer.h"

enum { WIDTH = 21, STRIP_ROWS = 3, STRIPS = 3, FILE_BYTES = 5000 };

static bool count_bytes(void *total, const void *data, size_t size)
{
    (void)data;
    *(size_t *)total += size;
    return true;
}

/* The input is chunks' payloads, each after its size; an empty one stands for a strip. It is
 * also the metadata. */
static llim_status restore(struct restorer *restorer, struct cursor in)
{
    static uint64_t rows[STRIP_ROWS * WIDTH * 3];
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        rows[i] = UINT64_C(0x0001020300010003) * (i % 4);
    TRY(llim_restorer_take_metadata(restorer, in));
    while (in.left > 0) {
        const size_t size = take_u8(&in);
        if (size > 0)
            TRY(llim_restorer_take_chunk(restorer, take_span(&in, MIN(size, in.left))));
        else if (restorer->active && restorer->rows_to_come > 0)
            TRY(llim_restorer_take_rows(restorer, rows, STRIP_ROWS));
    }
    return llim_restorer_finish(restorer);
}

void fuzz_recipe(struct cursor in)
{
    static const struct {
        uint32_t planes, maxval;
        llim_kind kind;
        llim_sample_type type;
    } forms[] = {{1, 255, LLIM_GRAY, LLIM_UNSIGNED}, {1, 1, LLIM_BILEVEL, LLIM_UNSIGNED},
                 {3, 255, LLIM_RGB, LLIM_UNSIGNED},  {3, 65535, LLIM_RGB, LLIM_UNSIGNED},
                 {1, 65535, LLIM_GRAY, LLIM_SIGNED}, {2, 65535, LLIM_OTHER, LLIM_FLOAT32},
                 {3, 65535, LLIM_OTHER, LLIM_INT64}};
    const size_t form = take_options(&in) % COUNT_OF(forms);
    const llim_image image = {WIDTH, STRIPS * STRIP_ROWS, forms[form].planes, forms[form].maxval,
                              forms[form].kind};
    struct restorer *restorer = calloc(1, sizeof *restorer);
    struct buffer source = {0};
    size_t written = 0;
    require(restorer);
    llim_restorer_start(restorer, count_bytes, &written);
    llim_restorer_begin_image(restorer, &image, forms[form].type);
    llim_write_recipe_source(&source, &(struct recipe_source){true, FILE_BYTES, "tiff"});
    require(llim_restorer_take_chunk(restorer, cursor_over(source.data, source.size)) == LLIM_OK);
    if (restore(restorer, in) != LLIM_OK)
        require(restorer->error.status != LLIM_OK);
    require(written <= FILE_BYTES);
    llim_buffer_free(&source);
    llim_restorer_free(restorer);
    free(restorer);
}
