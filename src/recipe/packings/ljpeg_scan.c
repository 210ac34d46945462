/*
 * The header and the prediction of a lossless JPEG scan. What the header means here is part of the
 * .llim format, so it is parsed apart from the reader's, which may learn to take more.
 */
#include "methods/ljpeg/predict.h"
#include "recipe/packings/ljpeg.h"

enum { TABLES = 4, MAX_PRECISION = 16, NOT_SUBSAMPLED = 0x11 };

struct header {
    uint8_t ids[MAX_COMPONENTS];
    struct huffman_code tables[TABLES];
    uint32_t restart_interval;
};

static bool take_frame(struct ljpeg_scan *scan, struct header *header, struct cursor in)
{
    scan->precision = take_u8(&in);
    scan->height = take_be16(&in);
    scan->width = take_be16(&in);
    scan->components = take_u8(&in);
    if (scan->components > MAX_COMPONENTS)
        return false;
    for (size_t i = 0; i < scan->components; i++) {
        header->ids[i] = take_u8(&in);
        if (take_u8(&in) != NOT_SUBSAMPLED && scan->components > 1)
            return false;
        take_u8(&in);
    }
    return !in.failed && scan->precision <= MAX_PRECISION;
}

/* A category that is listed twice keeps its first code. */
static bool take_tables(struct header *header, struct cursor in)
{
    while (in.left > 0 && !in.failed) {
        const unsigned number = take_u8(&in);
        struct huffman_code unused, *table = number < TABLES ? header->tables + number : &unused;
        *table = (struct huffman_code){.symbols = CATEGORIES};
        struct cursor counts = take_span(&in, HUFFMAN_MAX_LENGTH);
        for (unsigned bits = 1, code = 0; bits <= HUFFMAN_MAX_LENGTH; bits++, code <<= 1) {
            for (const unsigned end = code + take_u8(&counts); code < end; code++) {
                const unsigned category = take_u8(&in);
                if (code >> bits != 0)
                    return false;
                if (category >= CATEGORIES || table->lengths[category] != 0)
                    continue;
                table->lengths[category] = (uint8_t)bits;
                table->codes[category] = (uint16_t)code;
            }
        }
    }
    return !in.failed;
}

static bool take_scan(struct ljpeg_scan *scan, const struct header *header, struct cursor in)
{
    if (scan->width == 0 || scan->components == 0 || take_u8(&in) != scan->components ||
        header->restart_interval % scan->width != 0)
        return false;
    bool taken[MAX_COMPONENTS] = {false};
    for (size_t i = 0; i < scan->components; i++) {
        const unsigned id = take_u8(&in), table = take_u8(&in) / 16;
        size_t place = 0;
        while (place < scan->components && (taken[place] || header->ids[place] != id))
            place++;
        if (place == scan->components || table >= TABLES || header->tables[table].symbols == 0)
            return false;
        taken[place] = true;
        scan->places[i] = place;
        scan->codes[i] = header->tables[table];
    }
    scan->predictor = take_u8(&in);
    take_u8(&in);
    scan->point_transform = take_u8(&in) % 16;
    scan->restart_rows = header->restart_interval / scan->width;
    return !in.failed && scan->predictor >= 1 && scan->predictor <= LJPEG_PREDICTORS &&
           scan->point_transform < scan->precision;
}

/* Passes anything before the next marker that has a segment. Returns 0 if there is none. */
static unsigned take_marker(struct cursor *in)
{
    for (unsigned before = 0; !in->failed;) {
        const unsigned byte = take_u8(in);
        if (before == LJPEG_ESCAPE && byte > TEM && byte != LJPEG_ESCAPE &&
            (byte < RST0 || byte > EOI))
            return byte;
        before = byte;
    }
    return 0;
}

static llim_status take_header(struct ljpeg_scan *scan, struct cursor *in)
{
    struct header header = {0};
    scan->components = 0;
    if (take_be16(in) != (LJPEG_ESCAPE << 8 | SOI))
        return in->failed ? LLIM_ERROR_TRUNCATED : LLIM_ERROR_DAMAGED;
    for (unsigned marker = 0; marker != SOS;) {
        marker = take_marker(in);
        const unsigned length = take_be16(in);
        struct cursor segment = take_span(in, MAX(length, 2) - 2);
        if (in->failed)
            return LLIM_ERROR_TRUNCATED;
        if (marker == DRI)
            header.restart_interval = take_be16(&segment);
        if (segment.failed || (marker == SOF3 && !take_frame(scan, &header, segment)) ||
            (marker == DHT && !take_tables(&header, segment)) ||
            (marker == SOS && !take_scan(scan, &header, segment)))
            return LLIM_ERROR_UNSUPPORTED;
    }
    return LLIM_OK;
}

llim_status llim_ljpeg_scan_start(struct ljpeg_scan *scan, struct cursor *header)
{
    TRY(take_header(scan, header));
    const size_t count = ljpeg_row_samples(scan);
    scan->rows =
        (uint16_t *)llim_buffer_reserve(&scan->memory, (3 * count + scan->width) * sizeof(int16_t));
    if (!scan->rows)
        return LLIM_ERROR_MEMORY;
    scan->residuals = (int16_t *)scan->rows + 2 * count;
    scan->one_component = scan->residuals + count;
    return LLIM_OK;
}

static uint16_t *row_of(const struct ljpeg_scan *scan, size_t component, uint32_t y)
{
    return scan->rows + (2 * component + y % 2) * scan->width;
}

static struct plane plane_of(const struct ljpeg_scan *scan, size_t component)
{
    return (struct plane){.data = (uint8_t *)row_of(scan, component, scan->y),
                          .width = scan->width,
                          .maxval = (1U << (scan->precision - scan->point_transform)) - 1};
}

/* NULL at the start of an interval. */
static const uint16_t *row_above(const struct ljpeg_scan *scan, size_t component)
{
    const uint32_t place = scan->restart_rows ? scan->y % scan->restart_rows : scan->y;
    return place == 0 ? NULL : row_of(scan, component, scan->y - 1);
}

void llim_ljpeg_scan_predict(struct ljpeg_scan *scan, enum cpu cpu, const uint8_t *raw)
{
    const size_t width = scan->width, components = scan->components;
    int16_t *own = components == 1 ? scan->residuals : scan->one_component;
    for (size_t i = 0; i < components; i++) {
        uint16_t *row = row_of(scan, i, scan->y);
        const uint8_t *samples = raw + 2 * scan->places[i];
        for (size_t x = 0; x < width; x++)
            row[x] = (uint16_t)(load_le16(samples + 2 * x * components) >> scan->point_transform);
        const struct plane plane = plane_of(scan, i);
        predict_kernels_for(cpu)->subtract_row(&plane, row_above(scan, i), scan->predictor, own);
        for (size_t x = 0; components > 1 && x < width; x++)
            scan->residuals[x * components + i] = own[x];
    }
}

void llim_ljpeg_scan_rebuild(struct ljpeg_scan *scan, enum cpu cpu, const int16_t *residuals,
                             uint8_t *raw)
{
    const size_t width = scan->width, components = scan->components;
    const unsigned shift = scan->point_transform;
    for (size_t i = 0; i < components; i++) {
        for (size_t x = 0; components > 1 && x < width; x++)
            scan->one_component[x] = residuals[x * components + i];
        const struct plane plane = plane_of(scan, i);
        predict_kernels_for(cpu)->add_row(&plane, row_above(scan, i), scan->predictor,
                                          components > 1 ? scan->one_component : residuals);
        const uint16_t *row = row_of(scan, i, scan->y);
        uint8_t *samples = raw + 2 * scan->places[i];
        for (size_t x = 0; x < width; x++)
            store_le16(samples + 2 * x * components, (uint16_t)(row[x] << shift));
    }
}

unsigned llim_ljpeg_scan_next_row(struct ljpeg_scan *scan)
{
    if (++scan->y == scan->height)
        return EOI;
    if (scan->restart_rows == 0 || scan->y % scan->restart_rows != 0)
        return 0;
    return RST0 + (scan->y / scan->restart_rows - 1) % RESTART_NUMBERS;
}

size_t llim_ljpeg_usual_ending(unsigned last, unsigned used, unsigned marker,
                               uint8_t ending[LJPEG_USUAL_ENDING_BYTES])
{
    size_t size = 0;
    if (used > 0) {
        ending[size++] = (uint8_t)(last | UINT8_MAX >> used);
        if (ending[0] == LJPEG_ESCAPE)
            ending[size++] = 0;
    }
    ending[size++] = LJPEG_ESCAPE;
    ending[size++] = (uint8_t)marker;
    return size;
}
