/* JBIG-KIT's functions, as formats/lazy_library.h describes. Include this in place of jbig.h. */
#ifndef LLIM_FORMATS_JBIG_LIBJBIG_H
#define LLIM_FORMATS_JBIG_LIBJBIG_H

#include "formats/lazy_library.h"

#include <jbig.h>

llim_status llim_load_libjbig(struct error *error);

#ifdef JBIG_SONAME
#define LIBJBIG_FUNCTIONS(X)                                                                       \
    X(jbg_dec_free)                                                                                \
    X(jbg_dec_getheight)                                                                           \
    X(jbg_dec_getimage)                                                                            \
    X(jbg_dec_getwidth)                                                                            \
    X(jbg_dec_in)                                                                                  \
    X(jbg_dec_init)                                                                                \
    X(jbg_enc_free)                                                                                \
    X(jbg_enc_init)                                                                                \
    X(jbg_enc_layers)                                                                              \
    X(jbg_enc_out)                                                                                 \
    X(jbg_newlen)                                                                                  \
    X(jbg_strerror)

LIBJBIG_FUNCTIONS(DECLARE_LAZY_FUNCTION)

#define jbg_dec_free llim_lazy_jbg_dec_free
#define jbg_dec_getheight llim_lazy_jbg_dec_getheight
#define jbg_dec_getimage llim_lazy_jbg_dec_getimage
#define jbg_dec_getwidth llim_lazy_jbg_dec_getwidth
#define jbg_dec_in llim_lazy_jbg_dec_in
#define jbg_dec_init llim_lazy_jbg_dec_init
#define jbg_enc_free llim_lazy_jbg_enc_free
#define jbg_enc_init llim_lazy_jbg_enc_init
#define jbg_enc_layers llim_lazy_jbg_enc_layers
#define jbg_enc_out llim_lazy_jbg_enc_out
#define jbg_newlen llim_lazy_jbg_newlen
#define jbg_strerror llim_lazy_jbg_strerror
#endif

#endif
