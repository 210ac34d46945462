/* An HDF5 chunk as a .llim file, whose images hold the chunk's elements in order. */
#ifndef LLIM_BINDINGS_HDF5_CHUNK_H
#define LLIM_BINDINGS_HDF5_CHUNK_H

#include <llim.h>

/* The filter's client values. They are kept in the HDF5 file, so their places never change. */
enum client_value {
    VALUE_LEVEL,       /* the user's; the filter sets the rest when a dataset is made */
    VALUE_CHUNK_BYTES, /* or 0 if an earlier filter may have changed that */
    VALUE_SAMPLE_TYPE,
    VALUE_SAMPLE_BYTES,
    VALUE_BIG_ENDIAN,
    VALUE_WIDTH, /* these three are of each image, but for a smaller last one */
    VALUE_HEIGHT,
    VALUE_PLANES,
    CLIENT_VALUES
};

/* Memory that HDF5 can free. */
struct bytes {
    uint8_t *data;
    size_t size, capacity;
};

/* Each returns NULL, or the cause of failure, which lasts as long as the coder does. */
const char *llim_hdf5_encode(llim_encoder *encoder, const unsigned *values, const void *chunk,
                             size_t size, struct bytes *out);
const char *llim_hdf5_decode(llim_decoder *decoder, const unsigned *values, const void *file,
                             size_t size, struct bytes *out);

#endif
