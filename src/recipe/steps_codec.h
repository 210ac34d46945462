/* Compresses and expands the chunks of a recipe's steps. */
#ifndef LLIM_RECIPE_STEPS_CODEC_H
#define LLIM_RECIPE_STEPS_CODEC_H

#include "recipe/chunks.h"

/*
 * Takes chunks in order. Each may refer to the end of those before, since the headers of a file's
 * pages are nearly alike. All zeros is ready, as is one that is reset.
 */
struct steps_codec {
    struct buffer history;
    struct buffer scratch;
    struct ZSTD_CCtx_s *compressor;
    struct ZSTD_DCtx_s *expander;
};

static inline void steps_codec_reset(struct steps_codec *codec)
{
    buffer_clear(&codec->history);
}

/*
 * Replaces what `out` held by a whole payload, and checks that it expands. To be thorough is to be
 * as small as xz, and as slow.
 */
llim_status llim_compress_steps(struct steps_codec *codec, const struct buffer *steps,
                                bool is_thorough, struct buffer *out);

/* Takes a whole payload, and replaces what `steps` held. */
llim_status llim_expand_steps(struct steps_codec *codec, struct cursor in, struct buffer *steps);

/* A quick measure, for choosing between forms of the same bytes. */
llim_status llim_estimate_compressed(struct steps_codec *codec, struct cursor bytes, size_t *size);

void llim_steps_codec_free(struct steps_codec *codec);

#endif
