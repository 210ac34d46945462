#include "entropy/codebook.h"

#include "entropy/binary.h"

llim_status llim_codebook_allocate(struct codebook *book, size_t size, struct workspace *workspace)
{
    *book = (struct codebook){
        .size = size,
        .values = llim_scratch_cleared(workspace, size, sizeof *book->values),
        .lengths = llim_scratch_cleared(workspace, size, sizeof *book->lengths),
        .codes = llim_scratch(workspace, size, sizeof *book->codes),
    };
    return book->values && book->lengths && book->codes ? LLIM_OK : LLIM_ERROR_MEMORY;
}

/* False if there are more codes than the lengths have room for. */
static bool assign_codes(struct codebook *book)
{
    uint64_t counts[MAX_CODE_BITS + 1] = {0}, shorter = 0, next[MAX_CODE_BITS + 1];
    for (size_t i = 0; i < book->size; i++)
        counts[book->lengths[i]]++;
    for (unsigned length = 1; length <= MAX_CODE_BITS; shorter += counts[length++]) {
        next[length] = 2 * book->limits[length - 1];
        book->limits[length] = next[length] + counts[length];
        book->offsets[length] = next[length] - shorter;
        if (book->limits[length] > UINT64_C(1) << length)
            return false;
    }
    for (size_t i = 0; i < book->size; i++)
        book->codes[i] = next[book->lengths[i]]++;
    return true;
}

/* Each entry is the values skipped since the last, in halves, and the change in length. */
static bool code_entries(struct binary_coder *coder, struct codebook *book, unsigned bits,
                         bool decoding)
{
    struct number_model highs = {0}, lows = {0}, changes = {0};
    uint64_t next = 0;
    int32_t length = 0;
    for (size_t i = 0; i < book->size; i++) {
        uint32_t gap = book->values[i] - (uint32_t)next;
        if (bits > 16)
            next += (uint64_t)llim_code_number(coder, &highs, gap >> 16, decoding) << 16;
        next += llim_code_number(coder, &lows, gap & UINT16_MAX, decoding);
        length += unfold_sign(
            llim_code_number(coder, &changes, fold_sign(book->lengths[i] - length), decoding));
        if (next >> bits != 0 || length < 1 || length > MAX_CODE_BITS)
            return false;
        book->values[i] = (uint32_t)next++;
        book->lengths[i] = (uint8_t)length;
    }
    return assign_codes(book);
}

llim_status llim_codebook_write(struct codebook *book, unsigned bits, struct buffer *out)
{
    llim_buffer_append_varint(out, book->size);
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_encoding(&stream, out);
    return code_entries(&coder, book, bits, false) ? llim_binary_finish_sized(coder)
                                                   : LLIM_ERROR_LIMIT;
}

llim_status llim_codebook_read(struct codebook *book, struct cursor *in, size_t max_size,
                               unsigned bits, struct workspace *workspace)
{
    /* Every value is used, and takes at least a bit. */
    size_t size = (size_t)take_varint(in, MIN(max_size, 8 * (uint64_t)in->left));
    struct binary_stream stream;
    struct binary_coder coder = llim_binary_start_sized(&stream, in);
    if (in->failed || size == 0)
        return LLIM_ERROR_DAMAGED;
    TRY(llim_codebook_allocate(book, size, workspace));
    return code_entries(&coder, book, bits, true) ? llim_binary_finish_decoding(coder)
                                                  : LLIM_ERROR_DAMAGED;
}
