/*
 * Every call into libnetpbm. Its error handling is process-wide and its headers take common names,
 * so it is confined to this module, which any thread may call.
 */
#ifndef LLIM_FORMATS_NETPBM_LIBNETPBM_H
#define LLIM_FORMATS_NETPBM_LIBNETPBM_H

#include "core/buffer.h"
#include "core/error.h"

/* The digit of the magic number. */
enum pnm_form { PLAIN_PBM = 1, PLAIN_PGM, PLAIN_PPM, RAW_PBM, RAW_PGM, RAW_PPM, PAM };

enum { TUPLE_TYPE_BYTES = 256 };

struct pnm_header {
    enum pnm_form form;
    llim_image image;
    char tuple_type[TUPLE_TYPE_BYTES]; /* empty for the usual one of the image's kind */
};

static inline bool form_is_plain(enum pnm_form form)
{
    return form <= PLAIN_PPM;
}

/* `text` is a header without comments. */
llim_status llim_libnetpbm_read_header(const struct buffer *text, struct pnm_header *header,
                                       struct error *error);

/* These replace the contents of `text`. The second takes only the plain forms. */
llim_status llim_libnetpbm_write_header(const struct pnm_header *header, struct buffer *text,
                                        struct error *error);
llim_status llim_libnetpbm_write_rows(const struct pnm_header *header, const void *rows,
                                      uint32_t count, struct buffer *text, struct error *error);

#endif
