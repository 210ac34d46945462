/*
 * The patch method, for screenshots and rendered pages, which hold things that suit different
 * coders. The encoder lifts two kinds of rectangle off the plane, and paints over them:
 *
 * 1. insets, such as photographs, which wave codes (insets.c);
 * 2. letters and icons that repeat an earlier one exactly, which cost only their place (letters.c).
 *
 * What is left is the base. Recall codes that, or screen, which is smaller, if so little is left
 * that it takes no longer. The decoder decodes the base, and puts the rectangles back.
 */
#include "entropy/binary.h"
#include "methods/method.h"
#include "methods/patch/insets.h"
#include "methods/patch/letters.h"
#include "methods/plane_stats.h"

/* The encoder's heuristics. */
enum {
    TRIAL_ROWS = 64,      /* of an inset, which show whether wave suits it */
    STATS_INTERVAL = 128, /* one sample of the base in this many is looked at */
    EXTRA_STATS_SAMPLES = 4096,

    /* On so flat a base, screen is as fast as recall. */
    BLANK_FLAT_PERCENT = 98,
    /* On this, it is a little slower; but recall's tables would be much of so small a code. */
    SPARSE_FLAT_PERCENT = 90,
    SPARSE_MAX_BUSY_SAMPLES = 1 << 15
};

/* ---- The list of rectangles ---- */

/* Places go from the top down, and within a row from left to right. */
struct place_model {
    struct number_model down, along, column;
    uint32_t x, y; /* of the last */
};

struct rectangle_model {
    struct place_model place;
    struct number_model width, height;
};

struct list {
    struct binary_coder coder;
    struct binary_stream stream;
    bool decoding;
    struct number_model counts;
    struct rectangle_model insets, sources;
    struct place_model copies;
    struct counter source_tree[MAX_SOURCES];
};

_Static_assert(LLIM_MAX_WIDTH < (1 << (NUMBER_BITS - 1)) - 1, "a column is a signed number");

static uint32_t code_count(struct list *list, uint32_t count)
{
    return llim_code_number(&list->coder, &list->counts, count, list->decoding);
}

static void code_place(struct list *list, struct place_model *model, uint32_t *x, uint32_t *y)
{
    struct binary_coder *coder = &list->coder;
    const uint32_t down = llim_code_number(coder, &model->down, *y - model->y, list->decoding);
    if (down > 0)
        model->x = llim_code_number(coder, &model->column, *x, list->decoding);
    else
        model->x += (uint32_t)unfold_sign(llim_code_number(
            coder, &model->along, fold_sign((int32_t)(*x - model->x)), list->decoding));
    model->y += down;
    *x = model->x;
    *y = model->y;
}

/* Returns whether it is inside the plane. */
static bool code_rectangle(struct list *list, struct rectangle_model *model,
                           struct rectangle *rectangle, const struct plane *plane)
{
    struct binary_coder *coder = &list->coder;
    code_place(list, &model->place, &rectangle->x, &rectangle->y);
    rectangle->width =
        1 + llim_code_number(coder, &model->width, rectangle->width - 1, list->decoding);
    rectangle->height =
        1 + llim_code_number(coder, &model->height, rectangle->height - 1, list->decoding);
    return is_inside(*rectangle, plane);
}

static void code_copy(struct list *list, struct copy *copy, uint32_t source_count)
{
    const unsigned bits = bit_width(source_count - 1);
    uint32_t node = 1;
    code_place(list, &list->copies, &copy->x, &copy->y);
    for (unsigned bit = bits; bit-- > 0;)
        node = 2 * node + code_counted(&list->coder, &list->source_tree[node],
                                       copy->source >> bit & 1, list->decoding);
    copy->source = node - (1U << bits);
}

static const struct method *code_base_method(struct list *list, const struct method *method)
{
    return code_bit(&list->coder, PROBABILITY_HALF, method == &llim_method_screen, list->decoding)
               ? &llim_method_screen
               : &llim_method_recall;
}

/* ---- Encoding ---- */

static llim_status encode_with(const struct method *method, const struct plane *plane,
                               struct workspace *workspace, struct buffer *out)
{
    const unsigned mark = scratch_mark(workspace);
    TRY(method->encode(plane, NULL, workspace, out));
    scratch_release(workspace, mark);
    return buffer_status(out);
}

/* A dithered or drawn gradient can look like a photograph, so real sizes decide. */
static llim_status try_inset(bool *suits_wave, const struct plane *plane, struct rectangle place,
                             struct workspace *workspace, struct buffer *out)
{
    const uint32_t rows = MIN(place.height, TRIAL_ROWS);
    place.y += (place.height - rows) / 2;
    place.height = rows;
    const struct plane band = part_of_plane(plane, place);
    const size_t start = out->size;
    TRY(encode_with(&llim_method_wave, &band, workspace, out));
    const size_t middle = out->size;
    TRY(encode_with(&llim_method_recall, &band, workspace, out));
    *suits_wave = middle - start < out->size - middle;
    llim_buffer_remove(out, start, out->size - start);
    return LLIM_OK;
}

/* Keeps the insets that wave suits, from the top down, and paints over them in `base`. */
static llim_status extract_insets(struct insets *kept, const struct plane *base,
                                  struct workspace *workspace, struct buffer *out)
{
    struct insets found;
    TRY(llim_insets_find(&found, base, workspace));
    for (size_t i = 0; i < found.count; i++) {
        const struct rectangle place = found.places[i];
        bool suits_wave;
        TRY(try_inset(&suits_wave, base, place, workspace, out));
        if (!suits_wave)
            continue;
        size_t at = kept->count++;
        for (; at > 0 && kept->places[at - 1].y > place.y; at--)
            kept->places[at] = kept->places[at - 1];
        kept->places[at] = place;
        fill_rectangle(base, place, part_of_plane(base, place).data[0]);
    }
    return LLIM_OK;
}

static const struct method *choose_base_method(const struct plane *base, enum cpu cpu)
{
    if (base->width < STATS_MIN_WIDTH || base->height < STATS_MIN_HEIGHT)
        return &llim_method_screen;
    const size_t row_step =
        llim_stats_row_step(base, plane_samples(base) / STATS_INTERVAL + EXTRA_STATS_SAMPLES);
    const unsigned flat = llim_plane_stats(base, NULL, row_step, cpu).flat_percent;
    const bool sparse = flat >= SPARSE_FLAT_PERCENT &&
                        plane_samples(base) / 100 * (100 - flat) <= SPARSE_MAX_BUSY_SAMPLES;
    return sparse || flat >= BLANK_FLAT_PERCENT ? &llim_method_screen : &llim_method_recall;
}

static void write_rectangles(struct list *list, struct insets *insets,
                             const struct letters *letters, const struct plane *plane)
{
    code_count(list, insets->count);
    for (size_t i = 0; i < insets->count; i++)
        code_rectangle(list, &list->insets, &insets->places[i], plane);
    code_count(list, letters->source_count);
    for (size_t i = 0; i < letters->source_count; i++)
        code_rectangle(list, &list->sources, &letters->sources[i], plane);
    if (letters->source_count > 0)
        code_count(list, letters->copy_count);
    for (size_t i = 0; i < letters->copy_count; i++)
        code_copy(list, &letters->copies[i], letters->source_count);
}

static llim_status encode(const struct plane *plane, const int32_t *values,
                          struct workspace *workspace, struct buffer *out)
{
    (void)values;
    struct list *list = llim_scratch_cleared(workspace, 1, sizeof *list);
    if (!list)
        return LLIM_ERROR_MEMORY;
    struct plane base = *plane;
    struct insets insets = {0};
    struct letters letters = {0};
    if (plane->type == SAMPLE_U8) {
        TRY(llim_plane_allocate(&base, workspace));
        llim_plane_copy(&base, plane);
        TRY(extract_insets(&insets, &base, workspace, out));
        TRY(llim_letters_extract(&letters, &base, workspace));
    }
    list->coder = llim_binary_start_encoding(&list->stream, out);
    const struct method *method = code_base_method(list, choose_base_method(&base, workspace->cpu));
    write_rectangles(list, &insets, &letters, plane);
    TRY(llim_binary_finish_sized(list->coder));
    for (size_t i = 0; i < insets.count; i++) {
        const struct plane inset = part_of_plane(plane, insets.places[i]);
        const size_t start = out->size;
        TRY(encode_with(&llim_method_wave, &inset, workspace, out));
        llim_buffer_prefix_size(out, start);
    }
    return encode_with(method, &base, workspace, out);
}

/* ---- Decoding ---- */

static llim_status decode_with(const struct method *method, struct cursor in,
                               const struct plane *plane, struct workspace *workspace)
{
    const unsigned mark = scratch_mark(workspace);
    TRY(method->decode(in, plane, workspace));
    scratch_release(workspace, mark);
    return LLIM_OK;
}

/* The insets and copies may cover no more than the plane in all, which bounds the time. */
static bool cover(size_t *samples_left, struct rectangle rectangle, const struct plane *plane)
{
    if (!is_inside(rectangle, plane) || rectangle_area(rectangle) > *samples_left)
        return false;
    *samples_left -= rectangle_area(rectangle);
    return true;
}

/* Takes each inset's code off `in`. */
static bool read_insets(struct list *list, struct insets *insets, struct cursor *codes,
                        struct cursor *in, const struct plane *plane)
{
    size_t samples_left = plane_samples(plane);
    insets->count = code_count(list, 0);
    if (insets->count > MAX_INSETS)
        return false;
    for (size_t i = 0; i < insets->count; i++) {
        code_rectangle(list, &list->insets, &insets->places[i], plane);
        if (!cover(&samples_left, insets->places[i], plane))
            return false;
        codes[i] = take_span(in, take_varint(in, in->left));
    }
    return !in->failed;
}

static bool paste_copies(struct list *list, const struct rectangle *sources, uint32_t source_count,
                         const struct plane *plane)
{
    size_t samples_left = plane_samples(plane);
    for (uint32_t left = code_count(list, 0); left > 0; left--) {
        struct copy copy = {0};
        code_copy(list, &copy, source_count);
        if (copy.source >= source_count)
            return false;
        const struct rectangle source = sources[copy.source],
                               place = {copy.x, copy.y, source.width, source.height};
        if (!cover(&samples_left, place, plane))
            return false;
        const struct plane from = part_of_plane(plane, source), to = part_of_plane(plane, place);
        for (size_t y = 0; y < to.height; y++)
            memmove(plane_row(&to, y), plane_row(&from, y), plane_row_bytes(&to));
    }
    return true;
}

static llim_status restore_letters(struct list *list, const struct plane *plane,
                                   struct workspace *workspace)
{
    const uint32_t count = code_count(list, 0);
    if (count == 0 || count > MAX_SOURCES)
        return count == 0 ? LLIM_OK : LLIM_ERROR_DAMAGED;
    struct rectangle *sources = llim_scratch_cleared(workspace, count, sizeof *sources);
    if (!sources)
        return LLIM_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++)
        if (!code_rectangle(list, &list->sources, &sources[i], plane))
            return LLIM_ERROR_DAMAGED;
    return paste_copies(list, sources, count, plane) ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

static llim_status decode(struct cursor in, const struct plane *plane, struct workspace *workspace)
{
    struct list *list = llim_scratch_cleared(workspace, 1, sizeof *list);
    if (!list)
        return LLIM_ERROR_MEMORY;
    list->decoding = true;
    list->coder = llim_binary_start_sized(&list->stream, &in);
    const struct method *method = code_base_method(list, NULL);
    struct insets insets = {0};
    struct cursor codes[MAX_INSETS];
    if (!read_insets(list, &insets, codes, &in, plane))
        return LLIM_ERROR_DAMAGED;
    TRY(decode_with(method, in, plane, workspace));
    TRY(restore_letters(list, plane, workspace));
    for (size_t i = 0; i < insets.count; i++) {
        const struct plane inset = part_of_plane(plane, insets.places[i]);
        TRY(decode_with(&llim_method_wave, codes[i], &inset, workspace));
    }
    return llim_binary_finish_decoding(list->coder);
}

const struct method llim_method_patch = {
    .id = METHOD_PATCH,
    .name = "patch",
    .summary = "copies letters that recur, and codes photographs apart: for screenshots",
    .takes = TAKES_SAMPLES,
    .adapts_slowly = true,
    .encode = encode,
    .decode = decode,
};
