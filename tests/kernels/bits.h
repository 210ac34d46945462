/* For the checks of kernels that write bits. */
#ifndef LLIM_TESTS_KERNELS_BITS_H
#define LLIM_TESTS_KERNELS_BITS_H

#include "entropy/bitio.h"
#include "kernels/harness.h"

/* A writer at the start of memory for `max_bits`, and for the word that it may store past them. */
static inline struct bit_writer take_writer(struct trial *trial, uint64_t max_bits)
{
    return bit_writer_at(take_memory(trial, (size_t)(max_bits / 8) + sizeof(uint64_t)));
}

/* What has been written since `start`, padded to whole bytes. */
static inline struct cursor written_bytes(const uint8_t *start, struct bit_writer *writer)
{
    flush_bits(writer);
    return cursor_over(start, (size_t)(writer->next - start) + (writer->count > 0));
}

static inline void same_bits(struct trial *trial, const uint8_t *start, struct bit_writer *writer)
{
    struct cursor code = written_bytes(start, writer);
    same_bytes(trial, "code", code.next, code.left);
    same_number(trial, "bits in the last byte", writer->count);
}

#endif
