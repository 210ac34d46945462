/* The mix method's rows. One function serves both directions. */
#include "methods/mix/blank.inc.h"
#include "methods/mix/mix.h"
#include "methods/mix/sample.inc.h"

ALWAYS_INLINE void code_row(struct model *model, const uint8_t *source, bool decoding)
{
    struct rhythm rhythm = {0};
    for (model->x = 0; model->x < model->width;) {
        const uint64_t differences = blank_differences(model);
        const bool seems_blank = (differences & UINT8_MAX) == 0;
        if (seems_blank && code_blanks(model, &rhythm, differences == 0, source, decoding))
            continue;
        uint8_t *here = here_in(model);
        *here = (uint8_t)code_sample(model, seems_blank ? here[-1] : -1,
                                     decoding ? 0 : source[model->x], decoding);
        follow_rhythm(&rhythm, here, model->width);
        model->x++;
    }
}

static llim_status start_model(struct model *model, const struct plane *plane,
                               struct workspace *workspace)
{
    assert(plane->type == SAMPLE_U8);
    const unsigned bits = MIN(MAX(bit_width(plane_samples(plane)), (unsigned)MIN_TABLE_BITS),
                              (unsigned)MAX_TABLE_BITS);
    /* Templates reach before the first sample, and in a narrow plane past the last. */
    const size_t before = TEMPLATE_SIDE * ((size_t)plane->width + 1), after = 2 * (size_t)SPAN;
    const size_t columns = plane->width + 2 * (size_t)COLUMN_MARGIN;
    model->tables = llim_scratch_cleared(workspace, 1, sizeof *model->tables);
    model->context_counts =
        llim_scratch_cleared(workspace, (size_t)1 << bits, sizeof *model->context_counts);
    model->follower_lists =
        llim_scratch_cleared(workspace, (size_t)1 << bits, sizeof *model->follower_lists);
    model->places = llim_scratch_cleared(workspace, (size_t)MATCH_KEYS << (bits - FEWER_PLACE_BITS),
                                         sizeof *model->places);
    model->samples = llim_scratch_cleared(workspace, before + plane_samples(plane) + after, 1);
    model->distances = llim_scratch_cleared(workspace, columns, sizeof *model->distances);
    model->errors = llim_scratch_cleared(workspace, columns, sizeof *model->errors);
    model->surprises = llim_scratch_cleared(workspace, columns, sizeof *model->surprises);
    if (!model->tables || !model->context_counts || !model->follower_lists || !model->places ||
        !model->samples || !model->distances || !model->errors || !model->surprises)
        return LLIM_ERROR_MEMORY;
    model->samples += before;
    model->distances += COLUMN_MARGIN;
    model->errors += COLUMN_MARGIN;
    model->surprises += COLUMN_MARGIN;
    model->table_bits = bits;
    model->width = (ptrdiff_t)plane->width;
    model->depth = plane_depth(plane);
    return LLIM_OK;
}

ALWAYS_INLINE llim_status code_plane(const struct plane *plane, struct binary_coder *coder,
                                     struct workspace *workspace, bool decoding)
{
    struct model started = {.coder = *coder};
    TRY(start_model(&started, plane, workspace));
    struct model model = started; /* a copy, which stores cannot alias */
    bool same = false;
    for (model.y = 0; model.y < (ptrdiff_t)plane->height; model.y++) {
        uint8_t *source = plane_row(plane, (size_t)model.y),
                *row = model.samples + model.y * model.width;
        same = code_counted(&model.coder, &model.tables->same_row[same],
                            !decoding && memcmp(source, row - model.width, plane->width) == 0,
                            decoding);
        if (same)
            memcpy(row, row - model.width, plane->width);
        else
            code_row(&model, source, decoding);
        if (binary_overrun(&model.coder))
            return LLIM_ERROR_DAMAGED;
        if (decoding)
            memcpy(source, row, plane->width);
    }
    *coder = model.coder;
    return LLIM_OK;
}

static llim_status encode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, false);
}

static llim_status decode(const struct plane *plane, struct binary_coder *coder,
                          struct workspace *workspace)
{
    return code_plane(plane, coder, workspace, true);
}

DEFINE_KERNELS(mix_kernels) = {encode, decode};
