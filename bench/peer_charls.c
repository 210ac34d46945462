/* JPEG-LS, with default parameters. */
#include "codec.h"

#ifdef HAVE_CHARLS
#include <charls/charls.h>

bool charls_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                   struct cursor *coded)
{
    (void)codec;
    const llim_image *image = &picture->image;
    charls_frame_info frame = {image->width, image->height,
                               (int32_t)MAX(plane_depth(&picture->rows), 2),
                               (int32_t)image->planes};
    size_t capacity = 2 * picture_bytes(picture) + 4096;
    charls_jpegls_encoder *encoder = charls_jpegls_encoder_create();
    bool failed = !encoder || !llim_buffer_reserve(room, capacity) ||
                  charls_jpegls_encoder_set_frame_info(encoder, &frame) ||
                  charls_jpegls_encoder_set_interleave_mode(
                      encoder, image->planes > 1 ? CHARLS_INTERLEAVE_MODE_SAMPLE
                                                 : CHARLS_INTERLEAVE_MODE_NONE) ||
                  charls_jpegls_encoder_set_destination_buffer(encoder, room->data, capacity) ||
                  charls_jpegls_encoder_encode_from_buffer(encoder, picture->rows.data,
                                                           picture_bytes(picture), 0) ||
                  charls_jpegls_encoder_get_bytes_written(encoder, &room->size);
    charls_jpegls_encoder_destroy(encoder);
    return !failed && coded_in(room, coded);
}

bool charls_decode(struct cursor coded, const struct picture *picture)
{
    charls_jpegls_decoder *decoder = charls_jpegls_decoder_create();
    bool failed = !decoder ||
                  charls_jpegls_decoder_set_source_buffer(decoder, coded.next, coded.left) ||
                  charls_jpegls_decoder_read_header(decoder) ||
                  charls_jpegls_decoder_decode_to_buffer(decoder, picture->rows.data,
                                                         picture_bytes(picture), 0);
    charls_jpegls_decoder_destroy(decoder);
    return !failed;
}
#endif
