#include "codec.h"

#include "methods/method.h"
#include "tools/variants.h"

static llim_encoder *encoder;
static llim_decoder *decoder;

bool start_codecs(unsigned threads)
{
    encoder = llim_encoder_new();
    decoder = llim_decoder_new();
    return encoder && decoder && llim_encoder_set_verify(encoder, false) == LLIM_OK &&
           llim_encoder_set_threads(encoder, threads) == LLIM_OK &&
           llim_decoder_set_threads(decoder, threads) == LLIM_OK;
}

void stop_codecs(void)
{
    llim_encoder_free(encoder);
    llim_decoder_free(decoder);
}

static bool encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                   struct cursor *coded)
{
    (void)room;
    llim_status status = codec->method ? llim_encoder_set_method(encoder, codec->method)
                                       : llim_encoder_set_level(encoder, (llim_level)codec->effort);
    const void *data = NULL;
    size_t size = 0;
    if (status == LLIM_OK)
        status = llim_encode(encoder, &picture->image, picture->rows.data, picture->rows.stride,
                             &data, &size);
    *coded = cursor_over(data, size);
    return status == LLIM_OK;
}

static bool decode(struct cursor coded, const struct picture *picture)
{
    return llim_decode(decoder, coded.next, coded.left, picture->rows.data, picture->rows.stride,
                       picture_bytes(picture)) == LLIM_OK;
}

static struct codec level_codec(const char *name, llim_level level)
{
    return (struct codec){name, SUITS_ALL, 0, encode, decode, (int)level, NULL, true, true};
}

/* A method runs on the kinds of image that it codes without conversion. */
static struct codec method_codec(const char *spec)
{
    struct method_choice choice;
    struct error error;
    unsigned takes = llim_method_parse(spec, &choice, &error) == LLIM_OK ? choice.method->takes : 0;
    unsigned suits =
        (takes & TAKES_BITS ? SUITS_BILEVEL : 0U) | (takes & TAKES_SAMPLES ? SUITS_SAMPLES : 0U);
    return (struct codec){spec, suits, 0, encode, decode, 0, spec, true, false};
}

#define PEER(name, suits, yardstick, prefix, effort)                                               \
    {                                                                                              \
        name, suits, yardstick, prefix##_encode, prefix##_decode, effort, NULL, false, true        \
    }

static const struct codec peers[] = {
#ifdef HAVE_CHARLS
    PEER("CharLS", SUITS_SAMPLES, FOR_SPEED, charls, 0),
#endif
#ifdef HAVE_JXL
    PEER("libjxl-1", SUITS_SAMPLES, 0, jxl, 1),
    PEER("libjxl-7", SUITS_SAMPLES, FOR_SIZE, jxl, 7),
    PEER("libjxl-9", SUITS_SAMPLES, 0, jxl, 9),
#endif
#ifdef HAVE_TIFF
    PEER("libtiff-G4", SUITS_BILEVEL, FOR_SPEED, g4, 0),
#endif
#ifdef HAVE_JBIG
    PEER("JBIG-KIT", SUITS_BILEVEL, FOR_SIZE | FOR_SPEED, jbig, 0),
#endif
    PEER("libpng", SUITS_ALL, 0, png, 0),
    /* So much larger that they would flatten the charts. */
    {"zstd-3", SUITS_ALL, 0, zstd_encode, zstd_decode, 3, NULL, false, false},
    {"memcpy", SUITS_ALL, 0, copy_encode, copy_decode, 0, NULL, false, false},
};

size_t list_codecs(struct codec *codecs)
{
    size_t count = 0;
    codecs[count++] = level_codec("--fast", LLIM_LEVEL_FAST);
    codecs[count++] = level_codec("default", LLIM_LEVEL_DEFAULT);
    codecs[count++] = level_codec("--best", LLIM_LEVEL_BEST);
    static struct variants variants;
    list_variants(&variants);
    for (size_t i = 0; i < variants.count; i++)
        codecs[count++] = method_codec(variants.texts[i]);
    for (size_t i = 0; i < COUNT_OF(peers); i++)
        codecs[count++] = peers[i];
    if (djvu_is_installed())
        codecs[count++] = (struct codec)PEER("cjb2", SUITS_BILEVEL, 0, djvu, 0);
    return count;
}
