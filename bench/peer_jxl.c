/* Lossless JPEG XL, on one thread. */
#include "codec.h"

#ifdef HAVE_JXL
#include <jxl/decode.h>
#include <jxl/encode.h>

static JxlPixelFormat pixel_format(const struct picture *picture)
{
    return (JxlPixelFormat){picture->image.planes,
                            picture->rows.type == SAMPLE_U16 ? JXL_TYPE_UINT16 : JXL_TYPE_UINT8,
                            JXL_NATIVE_ENDIAN, 0};
}

/* Samples are declared as 8 or 16 bits, since libjxl 0.7 would rescale any other depth. */
static bool describe(JxlEncoder *encoder, const struct picture *picture)
{
    const llim_image *image = &picture->image;
    JxlBasicInfo info;
    JxlEncoderInitBasicInfo(&info);
    info.xsize = image->width;
    info.ysize = image->height;
    info.bits_per_sample = picture->rows.type == SAMPLE_U16 ? 16 : 8;
    info.num_color_channels = image->planes < 3 ? 1 : 3;
    info.num_extra_channels = image->planes - info.num_color_channels;
    info.alpha_bits = info.num_extra_channels ? info.bits_per_sample : 0;
    info.uses_original_profile = JXL_TRUE;
    JxlColorEncoding color;
    JxlColorEncodingSetToSRGB(&color, image->planes < 3);
    return !JxlEncoderSetBasicInfo(encoder, &info) && !JxlEncoderSetColorEncoding(encoder, &color);
}

bool jxl_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                struct cursor *coded)
{
    size_t capacity = 2 * picture_bytes(picture) + 65536;
    uint8_t *next = llim_buffer_reserve(room, capacity);
    JxlPixelFormat format = pixel_format(picture);
    JxlEncoder *encoder = JxlEncoderCreate(NULL);
    JxlEncoderFrameSettings *settings =
        encoder ? JxlEncoderFrameSettingsCreate(encoder, NULL) : NULL;
    bool failed =
        !next || !settings || !describe(encoder, picture) ||
        JxlEncoderSetFrameLossless(settings, JXL_TRUE) ||
        JxlEncoderFrameSettingsSetOption(settings, JXL_ENC_FRAME_SETTING_EFFORT, codec->effort) ||
        JxlEncoderAddImageFrame(settings, &format, picture->rows.data, picture_bytes(picture));
    if (!failed) {
        JxlEncoderCloseInput(encoder);
        failed = JxlEncoderProcessOutput(encoder, &next, &capacity) != JXL_ENC_SUCCESS;
        room->size = (size_t)(next - room->data);
    }
    JxlEncoderDestroy(encoder);
    return !failed && coded_in(room, coded);
}

bool jxl_decode(struct cursor coded, const struct picture *picture)
{
    JxlPixelFormat format = pixel_format(picture);
    JxlDecoder *decoder = JxlDecoderCreate(NULL);
    bool failed =
        !decoder || JxlDecoderSubscribeEvents(decoder, JXL_DEC_FULL_IMAGE) ||
        JxlDecoderSetInput(decoder, coded.next, coded.left) ||
        JxlDecoderProcessInput(decoder) != JXL_DEC_NEED_IMAGE_OUT_BUFFER ||
        JxlDecoderSetImageOutBuffer(decoder, &format, picture->rows.data, picture_bytes(picture)) ||
        JxlDecoderProcessInput(decoder) != JXL_DEC_FULL_IMAGE;
    JxlDecoderDestroy(decoder);
    return !failed;
}
#endif
