/* The fuzz targets. Each takes any bytes, and leaves the judging to the sanitizers and to
 * `require`. */
#ifndef LLIM_TESTS_FUZZ_H
#define LLIM_TESTS_FUZZ_H

#include "core/bytes.h"
#include "methods/method.h"

#include <stdlib.h>

/* So that a run tries many inputs. */
enum { MAX_FUZZED_BYTES = 1 << 15 };

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

/* Takes a byte that chooses options from the end, so that any real file is a good input. */
static inline unsigned take_options(struct cursor *in)
{
    return in->left > 0 ? in->next[--in->left] : 0;
}

/* Takes a chunk whatever its checks say. The cursor fails if its length leads nowhere. */
static inline struct cursor take_unchecked_chunk(struct cursor *in, unsigned *type)
{
    *type = take_u8(in);
    size_t size = (size_t)take_varint(in, in->left);
    take_bytes(in, 2);
    struct cursor payload = take_span(in, size);
    take_bytes(in, 4);
    return payload;
}

struct packing_type;
struct reader_type;

void fuzz_container(struct cursor in);
void fuzz_method(const struct method *method, struct cursor in);
void fuzz_ycbcr(struct cursor in);
void fuzz_reader(const struct reader_type *type, struct cursor in);
void fuzz_metadata(struct cursor in);
void fuzz_recipe(struct cursor in);
void fuzz_packing(const struct packing_type *type, struct cursor in);

/* NULL if there is none. */
const struct packing_type *packing_by_name(const char *name);

/* Runs the target that LLIM_FUZZ_TARGET names. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
