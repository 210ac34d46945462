/* The kernels that code a whole plane through the binary arithmetic coder. */
#include "kernels/harness.h"
#include "methods/bilevel/context.h"
#include "methods/bilevel/glyph.h"
#include "methods/mix/mix.h"
#include "methods/neural/neural.h"
#include "methods/screen/screen.h"

struct model {
    struct plane_limits limits;
    /* Calls and times the kernel of trial->cpu. */
    llim_status (*code)(struct trial *trial, const struct plane *plane, struct binary_coder *coder,
                        bool decoding);
};

static llim_status code_context(struct trial *trial, const struct plane *plane,
                                struct binary_coder *coder, bool decoding)
{
    const struct context_kernels *kernels = context_kernels_for(trial->cpu);
    llim_status status;
    TIMED(trial,
          status = (decoding ? kernels->decode : kernels->encode)(plane, coder, &trial->workspace));
    return status;
}

static llim_status code_screen(struct trial *trial, const struct plane *plane,
                               struct binary_coder *coder, bool decoding)
{
    const struct screen_kernels *kernels = screen_kernels_for(trial->cpu);
    llim_status status;
    TIMED(trial,
          status = (decoding ? kernels->decode : kernels->encode)(plane, coder, &trial->workspace));
    return status;
}

/* The kernel takes only bytes, so it is given those of a deeper plane as they lie. */
static llim_status code_mix(struct trial *trial, const struct plane *plane,
                            struct binary_coder *coder, bool decoding)
{
    const struct mix_kernels *kernels = mix_kernels_for(trial->cpu);
    struct plane bytes = *plane;
    bytes.width = (uint32_t)plane_row_bytes(plane);
    bytes.maxval = MIN(plane->maxval, UINT8_MAX);
    bytes.type = SAMPLE_U8;
    llim_status status;
    TIMED(trial, status = (decoding ? kernels->decode : kernels->encode)(&bytes, coder,
                                                                         &trial->workspace));
    return status;
}

static llim_status code_neural(struct trial *trial, const struct plane *plane,
                               struct binary_coder *coder, bool decoding)
{
    llim_status status;
    TIMED(trial,
          status = neural_kernels_for(trial->cpu)->code(plane, coder, decoding, &trial->workspace));
    return status;
}

/* Unlike the method, it looks for shapes in any halftone, so that small planes have both. */
static llim_status code_glyph(struct trial *trial, const struct plane *plane,
                              struct binary_coder *coder, bool decoding)
{
    const struct glyph_kernels *kernels = glyph_kernels_for(trial->cpu);
    struct glyph_job job = {.plane = plane, .coder = *coder};
    if (!decoding)
        llim_halftone_find(&job.halftone, plane);
    if (!decoding && !(trial->workload && job.halftone.everywhere))
        TRY(llim_layout_search(&job.layout, plane, &trial->workspace));
    if (!llim_halftone_code(&job.halftone, &job.coder, decoding))
        return LLIM_ERROR_DAMAGED;
    TRY(llim_layout_code(&job.layout, plane, &job.coder, &trial->workspace, decoding));
    llim_status status;
    TIMED(trial, status = (decoding ? kernels->decode : kernels->encode)(&job, &trial->workspace));
    *coder = job.coder;
    return status;
}

static const struct model context = {{.bilevel = true, .max_width = 260, .max_height = 40},
                                     code_context};
static const struct model glyph = {{.bilevel = true, .max_width = 330, .max_height = 100},
                                   code_glyph};
static const struct model screen = {{.max_width = 140, .max_height = 40}, code_screen};
static const struct model mix = {{.max_width = 70, .max_height = 30}, code_mix};
static const struct model neural = {{.max_width = 70, .max_height = 40, .max_references = 2},
                                    code_neural};

static struct cursor encode(struct trial *trial, const struct model *model,
                            const struct plane *plane)
{
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, &trial->code);
    require_ok(trial, model->code(trial, plane, &coder, false));
    require_ok(trial, llim_binary_finish_encoding(coder));
    return cursor_over(trial->code.data, trial->code.size);
}

static void check_encoding(struct trial *trial, const struct model *model)
{
    struct plane plane = random_plane(trial, &model->limits);
    while (next_run(trial)) {
        struct cursor code = encode(trial, model, &plane);
        same_bytes(trial, "code", code.next, code.left);
    }
}

static void check_decoding(struct trial *trial, const struct model *model)
{
    struct plane plane = random_plane(trial, &model->limits);
    struct cursor code = maybe_mangle(trial, encode(trial, model, &plane));
    while (next_run(trial)) {
        struct plane decoded = take_plane(trial, &plane);
        struct binary_stream stream;
        struct binary_coder coder = llim_binary_start_decoding(&stream, take_code(trial, code));
        llim_status status = model->code(trial, &decoded, &coder, true);
        if (status == LLIM_OK)
            status = llim_binary_finish_decoding(coder);
        same_number(trial, "status", status);
        same_decoding(trial, status == LLIM_OK, &decoded, &plane);
    }
}

CHECK_WITH(check_context_encode, check_encoding, &context)
CHECK_WITH(check_context_decode, check_decoding, &context)
CHECK_WITH(check_glyph_encode, check_encoding, &glyph)
CHECK_WITH(check_glyph_decode, check_decoding, &glyph)
CHECK_WITH(check_screen_encode, check_encoding, &screen)
CHECK_WITH(check_screen_decode, check_decoding, &screen)
CHECK_WITH(check_mix_encode, check_encoding, &mix)
CHECK_WITH(check_mix_decode, check_decoding, &mix)
CHECK_WITH(check_neural_encode, check_encoding, &neural)
CHECK_WITH(check_neural_decode, check_decoding, &neural)

const struct check arithmetic_checks[] = {
    CHECK(context_kernels, encode, check_context_encode, 2),
    CHECK(context_kernels, decode, check_context_decode, 2),
    CHECK(glyph_kernels, encode, check_glyph_encode, 8),
    CHECK(glyph_kernels, decode, check_glyph_decode, 8),
    CHECK(screen_kernels, encode, check_screen_encode, 2),
    CHECK(screen_kernels, decode, check_screen_decode, 2),
    CHECK(mix_kernels, encode, check_mix_encode, 8),
    CHECK(mix_kernels, decode, check_mix_decode, 8),
    LABELLED_CHECK(neural_kernels, code, ".encode", check_neural_encode, 8),
    LABELLED_CHECK(neural_kernels, code, ".decode", check_neural_decode, 8),
    {0},
};
