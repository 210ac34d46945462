/* T.82 JBIG files, through JBIG-KIT. Only a build with WITH_JBIG has these. */
#ifndef LLIM_FORMATS_JBIG_JBIG_H
#define LLIM_FORMATS_JBIG_JBIG_H

#include "formats/reader.h"
#include "formats/writer.h"

extern const struct reader_type llim_jbig_reader;
extern const struct writer_type llim_jbig_writer;

/* JBIG-KIT holds a whole image. This fails if its planes, as bits, pass the limit on that. */
llim_status llim_jbig_check_size(uint32_t width, uint32_t height, unsigned planes,
                                 struct error *error);

/*
 * JBIG-KIT aborts when an allocation fails. This fails instead if `bytes`, and some to spare,
 * cannot be had just now.
 */
llim_status llim_jbig_check_memory(size_t bytes, struct error *error);

#endif
