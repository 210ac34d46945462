/* JBIG, as `pbmtojbg -q` writes it: one layer, with JBIG-KIT's default options. */
#include "codec.h"

#ifdef HAVE_JBIG
#include <jbig.h>

static void write_data(unsigned char *data, size_t size, void *room)
{
    llim_buffer_append(room, data, size);
}

bool jbig_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                 struct cursor *coded)
{
    (void)codec;
    unsigned char *bitmap = picture->rows.data;
    struct jbg_enc_state encoder;
    jbg_enc_init(&encoder, picture->image.width, picture->image.height, 1, &bitmap, write_data,
                 room);
    jbg_enc_layers(&encoder, 0);
    jbg_enc_out(&encoder);
    jbg_enc_free(&encoder);
    return coded_in(room, coded);
}

bool jbig_decode(struct cursor coded, const struct picture *picture)
{
    struct jbg_dec_state decoder;
    jbg_dec_init(&decoder);
    bool read = jbg_dec_in(&decoder, (unsigned char *)coded.next, coded.left, NULL) == JBG_EOK &&
                jbg_dec_getsize(&decoder) == picture_bytes(picture);
    if (read)
        memcpy(picture->rows.data, jbg_dec_getimage(&decoder, 0), picture_bytes(picture));
    jbg_dec_free(&decoder);
    return read;
}
#endif
