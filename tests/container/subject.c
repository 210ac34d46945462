#include "container/subject.h"

void make_subject(struct subject *subject, llim_image image)
{
    *subject = (struct subject){0};
    for (size_t i = 0; i < IMAGES; i++) {
        subject->pictures[i] = picture_new(image, NOISE, i);
        bool refers = i % 3 == 1 && image.kind != LLIM_BILEVEL;
        if (i % 3 == 0)
            forge_begin(&subject->forge);
        forge_image(&subject->forge, &subject->pictures[i], STRIP_ROWS,
                    refers ? &subject->pictures[i - 1] : NULL);
        if (i % 3 == 2)
            forge_end(&subject->forge);
    }
}

void free_subject(struct subject *subject)
{
    forge_free(&subject->forge);
    for (size_t i = 0; i < IMAGES; i++)
        picture_free(&subject->pictures[i]);
}

bool read_subject(void *context, uint64_t offset, void *data, size_t size)
{
    struct subject *subject = context;
    const struct forge *forge = &subject->forge;
    ck_assert(offset + size <= forge->file.size);
    memcpy(data, forge->file.data + offset, size);
    /* Looking for a preamble may touch the end of a strip, but not its start. */
    for (size_t i = 0; i < forge->strips; i++)
        if (offset <= forge->places[i].start && forge->places[i].start < offset + size)
            subject->strips_read |= (uint64_t)1 << i;
    return true;
}

void start_subject(llim_decoder *decoder, struct subject *subject, bool seekable)
{
    const struct buffer *file = &subject->forge.file;
    ck_assert_ok(seekable ? llim_decoder_start_seekable(decoder, read_subject, subject, file->size)
                          : llim_decoder_start_memory(decoder, file->data, file->size));
}

static unsigned sample_at(const struct picture *picture, size_t index, size_t y)
{
    const uint8_t *row = plane_row(&picture->rows, y);
    if (picture->rows.type == SAMPLE_BIT)
        return row[index / 8] >> (7 - index % 8) & 1;
    return get_sample(row, index, picture->rows.type == SAMPLE_U16);
}

void assert_rectangle(llim_decoder *decoder, const struct subject *subject, llim_image image,
                      size_t index, uint32_t x, uint32_t y)
{
    struct picture expected = picture_blank(image, 0), decoded = picture_blank(image, 6);
    for (size_t row = 0; row < image.height; row++)
        for (size_t i = 0; i < expected.rows.width; i++)
            picture_set(&expected, i, row,
                        sample_at(&subject->pictures[index], x * image.planes + i, y + row));
    ck_assert_ok(llim_decoder_read_image(decoder, decoded.rows.data, decoded.rows.stride,
                                         picture_bytes(&decoded)));
    ck_assert(llim_plane_equal(&decoded.rows, &expected.rows));
    picture_free(&expected);
    picture_free(&decoded);
}

void assert_crop(llim_decoder *decoder, const struct subject *subject, size_t index, uint32_t x,
                 uint32_t y)
{
    llim_image image;
    ck_assert_ok(llim_decoder_find_image(decoder, index, &image));
    assert_rectangle(decoder, subject, image, index, x, y);
}
