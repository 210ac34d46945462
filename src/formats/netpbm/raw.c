#include "formats/netpbm/raw.h"

#include "entropy/bitio.h"
#include "formats/netpbm/netpbm.h"

#include <inttypes.h>

/* A bilevel PAM file has a byte a pixel, and 0 is black. */
static void invert_bytes(uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        bytes[i] ^= 1;
}

static uint8_t *last_byte(const struct plane *rows, size_t y)
{
    return (uint8_t *)plane_row(rows, y) + rows->stride - 1;
}

static unsigned padding_bits(const struct plane *rows)
{
    return -rows->width % 8;
}

/* ---- Reading ---- */

static llim_status read_bytes(struct reader *reader, const struct plane *rows, uint32_t first_row)
{
    size_t size = rows->stride * rows->height;
    size_t got = llim_input_read(reader->input, rows->data, size);
    if (got == size)
        return LLIM_OK;
    return llim_fail(&reader->error, LLIM_ERROR_TRUNCATED,
                     "truncated: the raster ends in row %zu of %" PRIu32,
                     first_row + got / rows->stride, reader->image.height);
}

/* Clears the padding, and keeps it as metadata if any of it was set. */
static llim_status take_padding(struct reader *reader, const struct plane *rows,
                                struct buffer *room)
{
    uint8_t mask = padding_mask(rows->width), set = 0;
    struct bit_writer writer;
    buffer_clear(room);
    if (!begin_bits(&writer, room, (uint64_t)rows->height * padding_bits(rows)))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    for (size_t y = 0; y < rows->height; y++) {
        uint8_t *byte = last_byte(rows, y);
        set |= *byte & mask;
        write_bits(&writer, *byte & mask, padding_bits(rows));
        *byte &= (uint8_t)~mask;
    }
    end_bits(&writer, room);
    return set ? llim_reader_emit(reader, KEY_PADDING, room->data, room->size) : LLIM_OK;
}

static llim_status read_bilevel_pam(struct reader *reader, const struct plane *rows,
                                    struct buffer *room)
{
    buffer_clear(room);
    llim_image unpacked = {rows->width, 1, 1, 1, LLIM_GRAY};
    struct plane row =
        llim_plane_of_rows(&unpacked, llim_buffer_reserve(room, rows->width), rows->width, 1);
    TRY(llim_record(&reader->error, buffer_status(room)));
    for (uint32_t y = 0; y < rows->height; y++) {
        TRY(read_bytes(reader, &row, reader->row + y));
        TRY(llim_check_samples(&row, 1, reader->row + y, reader->cpu, &reader->error));
        invert_bytes(row.data, row.width);
        llim_pack_row(plane_row(rows, y), row.data, row.width);
    }
    return LLIM_OK;
}

llim_status llim_raw_read(struct reader *reader, enum pnm_form form, const struct plane *rows,
                          struct buffer *room)
{
    if (rows->type == SAMPLE_BIT && form == PAM)
        return read_bilevel_pam(reader, rows, room);
    TRY(read_bytes(reader, rows, reader->row));
    if (rows->type == SAMPLE_BIT && padding_bits(rows) > 0)
        return take_padding(reader, rows, room);
    if (rows->type == SAMPLE_U16 && !BIG_ENDIAN_HOST)
        plane_kernels_for(reader->cpu)
            ->swap_bytes(plane_row(rows, 0), plane_row(rows, 0), plane_samples(rows));
    return LLIM_OK;
}

/* ---- Writing ---- */

static void restore_padding(const struct plane *rows, const struct buffer *padding)
{
    struct bit_reader reader = {.data = padding->data};
    for (size_t y = 0; y < rows->height; y++)
        *last_byte(rows, y) |= (uint8_t)read_bits(&reader, padding_bits(rows));
}

/* Returns the rows in the file's form, which is built in `room` if it is not the library's. */
static struct plane convert_rows(const struct plane *rows, enum pnm_form form,
                                 const struct buffer *padding, enum cpu cpu, struct buffer *room)
{
    bool unpack = rows->type == SAMPLE_BIT && form == PAM;
    bool swap = rows->type == SAMPLE_U16 && !BIG_ENDIAN_HOST;
    struct plane file = *rows;
    if (!unpack && !swap && padding->size == 0)
        return file;
    file.stride = unpack ? rows->width : rows->stride;
    buffer_clear(room);
    file.data = llim_buffer_reserve(room, file.stride * file.height);
    if (!file.data)
        return file;
    if (swap) {
        plane_kernels_for(cpu)->swap_bytes(plane_row(&file, 0), plane_row(rows, 0),
                                           plane_samples(rows));
    } else if (unpack) {
        for (size_t y = 0; y < rows->height; y++)
            llim_unpack_row(plane_row(&file, y), plane_row(rows, y), rows->width);
        invert_bytes(file.data, plane_samples(rows));
    } else {
        llim_plane_copy(&file, rows);
        restore_padding(&file, padding);
    }
    return file;
}

llim_status llim_raw_write(struct writer *writer, enum pnm_form form, const struct plane *rows,
                           const struct buffer *padding, struct buffer *room)
{
    size_t padding_bytes =
        form == RAW_PBM ? divide_up((size_t)rows->height * padding_bits(rows), 8) : 0;
    if (padding->size != 0 && padding->size != padding_bytes)
        return llim_fail(&writer->error, LLIM_ERROR_DAMAGED,
                         "damaged: the saved padding does not fit the image");
    struct plane file = convert_rows(rows, form, padding, writer->cpu, room);
    if (!file.data)
        return llim_record(&writer->error, LLIM_ERROR_MEMORY);
    llim_output_write(writer->output, file.data, file.stride * file.height);
    return LLIM_OK;
}
