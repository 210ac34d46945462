/* The HDF5 filter plug-in. docs/plug-ins.md says how to use it. */
#include "chunk.h"

#include <H5PLextern.h>
#include <string.h>

/* It is in the range for private use, until one is registered. */
enum { FILTER_ID = 47001 };

enum {
    MAX_COLOUR_PLANES = 4,
    FOLDED_WIDTH = 4096 /* for a chunk that has no rows, or too long ones */
};

/* For a chunk of which nothing is known. */
static const unsigned plain_bytes[CLIENT_VALUES] = {[VALUE_SAMPLE_BYTES] = 1,
                                                    [VALUE_WIDTH] = FOLDED_WIDTH,
                                                    [VALUE_HEIGHT] = LLIM_MAX_HEIGHT,
                                                    [VALUE_PLANES] = 1};

static void report(const char *cause)
{
    H5Epush2(H5E_DEFAULT, __FILE__, "llim", __LINE__, H5E_ERR_CLS, H5E_PLINE, H5E_CANTFILTER,
             "llim: %s", cause);
}

/* Every bit is kept whatever the type, so an odd one may pass for another of its size. */
static bool find_sample_type(hid_t type, unsigned *values)
{
    static const llim_sample_type by_size[][3] = {
        [1] = {LLIM_UNSIGNED, LLIM_SIGNED, LLIM_UNSIGNED},
        [2] = {LLIM_UNSIGNED, LLIM_SIGNED, LLIM_FLOAT16},
        [4] = {LLIM_UINT32, LLIM_INT32, LLIM_FLOAT32},
        [8] = {LLIM_UINT64, LLIM_INT64, LLIM_FLOAT64},
    };
    const H5T_class_t class = H5Tget_class(type);
    const size_t size = H5Tget_size(type);
    if ((class != H5T_INTEGER && class != H5T_ENUM && class != H5T_FLOAT) ||
        (size != 1 && size != 2 && size != 4 && size != 8))
        return false;
    values[VALUE_SAMPLE_TYPE] =
        by_size[size][class == H5T_FLOAT ? 2 : H5Tget_sign(type) == H5T_SGN_2];
    values[VALUE_SAMPLE_BYTES] = (unsigned)size;
    values[VALUE_BIG_ENDIAN] = H5Tget_order(type) == H5T_ORDER_BE;
    return true;
}

/* The last two of the `rank` sides make an image, or the last three if the last is short. */
static void find_image_shape(const hsize_t *sides, size_t rank, unsigned *values)
{
    const bool has_planes =
        rank >= 3 && (sides[rank - 1] <= MAX_COLOUR_PLANES ||
                      (sides[rank - 1] <= LLIM_MAX_PLANES && sides[rank - 2] > LLIM_MAX_PLANES &&
                       sides[rank - 3] > LLIM_MAX_PLANES));
    if (has_planes)
        values[VALUE_PLANES] = (unsigned)sides[--rank];
    if (rank >= 2 && sides[rank - 1] <= LLIM_MAX_WIDTH && sides[rank - 2] <= LLIM_MAX_HEIGHT) {
        values[VALUE_WIDTH] = (unsigned)sides[rank - 1];
        values[VALUE_HEIGHT] = (unsigned)sides[rank - 2];
    }
}

static bool describe_chunk(hid_t properties, hid_t type, unsigned *values)
{
    hsize_t sides[H5S_MAX_RANK + 1], bytes = H5Tget_size(type);
    const int full_rank = H5Pget_chunk(properties, H5S_MAX_RANK, sides);
    size_t rank = 0;
    for (int i = 0; i < full_rank; i++) {
        bytes *= sides[i];
        if (sides[i] > 1)
            sides[rank++] = sides[i];
    }
    /* A record or a long number is a row of bytes. */
    if (!find_sample_type(type, values))
        sides[rank++] = H5Tget_size(type);
    find_image_shape(sides, rank, values);
    values[VALUE_CHUNK_BYTES] = (unsigned)bytes;
    return full_rank > 0 && bytes > 0 && bytes <= UINT32_MAX;
}

/* In the file such data is not of the size that its type has in memory. */
static bool has_variable_size(hid_t type)
{
    return H5Tis_variable_str(type) != 0 || H5Tdetect_class(type, H5T_VLEN) != 0 ||
           H5Tdetect_class(type, H5T_STRING) != 0 || H5Tdetect_class(type, H5T_REFERENCE) != 0;
}

static herr_t set_local(hid_t properties, hid_t type, hid_t space)
{
    (void)space;
    unsigned flags, first_flags;
    unsigned values[CLIENT_VALUES];
    memcpy(values, plain_bytes, sizeof values);
    size_t count = 1, none = 0;
    if (H5Pget_filter_by_id2(properties, FILTER_ID, &flags, &count, values, 0, NULL, NULL) < 0)
        return -1;
    if (values[VALUE_LEVEL] > LLIM_LEVEL_BEST) {
        report("the level is 0 for default, 1 for fast or 2 for best");
        return -1;
    }
    const bool is_first =
        H5Pget_filter2(properties, 0, &first_flags, &none, NULL, 0, NULL, NULL) == FILTER_ID;
    if (is_first && !has_variable_size(type) && !describe_chunk(properties, type, values)) {
        report("a chunk must be smaller than 4 GiB");
        return -1;
    }
    return H5Pmodify_filter(properties, FILTER_ID, flags, CLIENT_VALUES, values);
}

static bool encode(const unsigned *values, const void *chunk, size_t size, struct bytes *out)
{
    llim_encoder *encoder = llim_encoder_new();
    const char *cause = encoder ? llim_hdf5_encode(encoder, values, chunk, size, out)
                                : llim_status_message(LLIM_ERROR_MEMORY);
    if (cause)
        report(cause);
    llim_encoder_free(encoder);
    return !cause;
}

static bool decode(const unsigned *values, const void *file, size_t size, struct bytes *out)
{
    llim_decoder *decoder = llim_decoder_new();
    const char *cause = decoder ? llim_hdf5_decode(decoder, values, file, size, out)
                                : llim_status_message(LLIM_ERROR_MEMORY);
    if (cause)
        report(cause);
    llim_decoder_free(decoder);
    return !cause;
}

/* Replaces *buffer, and returns the bytes in it; or 0 for failure. */
static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size,
                     size_t *capacity, void **buffer)
{
    if (count < CLIENT_VALUES) /* HDF5 does not call set_local for strings of variable length */
        values = plain_bytes;
    struct bytes out = {0};
    if (!(flags & H5Z_FLAG_REVERSE ? decode : encode)(values, *buffer, size, &out)) {
        H5free_memory(out.data);
        return 0;
    }
    H5free_memory(*buffer);
    *buffer = out.data;
    *capacity = out.capacity;
    return out.size;
}

H5PL_type_t H5PLget_plugin_type(void)
{
    return H5PL_TYPE_FILTER;
}

const void *H5PLget_plugin_info(void)
{
    static const H5Z_class2_t description = {.version = H5Z_CLASS_T_VERS,
                                             .id = FILTER_ID,
                                             .encoder_present = 1,
                                             .decoder_present = 1,
                                             .name = "llim",
                                             .set_local = set_local,
                                             .filter = filter};
    return &description;
}
