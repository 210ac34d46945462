/* Goes over a PNG file's chunks without libpng, and knows which of them llim refuses. */
#ifndef LLIM_FORMATS_PNG_SURVEY_H
#define LLIM_FORMATS_PNG_SURVEY_H

#include "core/bytes.h"
#include "formats/reader.h"

enum { CHUNK_HEADER_BYTES = 8, CHUNK_CRC_BYTES = 4 };

struct chunk_place {
    char type[sizeof "IDAT"];
    uint64_t data, end; /* offsets; the end is after the CRC */
    uint32_t size;
};

/* For a seekable input. False unless the whole of a chunk is at `offset`. */
bool llim_png_find_chunk(struct input *input, uint64_t offset, struct chunk_place *chunk);

/*
 * For the seekable file whose signature is at `start`. The first fails if it has a chunk that would
 * be refused, which libpng may meet only after the pixels. The second fails if it is cut short, or
 * any CRC is wrong, and otherwise leaves reader->error as it is.
 */
llim_status llim_png_foresee_refusal(struct reader *reader, uint64_t start);
llim_status llim_png_check_chunks(struct reader *reader, uint64_t start);

/* Call for each ancillary chunk, with at least the start of its data. *animated starts as false. */
llim_status llim_png_refuse_animation(struct reader *reader, const char *type, struct cursor data,
                                      bool *animated);

llim_status llim_png_refuse_critical(struct reader *reader, const char *type);

/* For a chunk that passes the end of the file. */
llim_status llim_png_fail_at_end(struct reader *reader);

#endif
