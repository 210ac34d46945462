/*
 * Puts the original file together from its pieces, and hashes it. Pieces go straight to the output
 * until the first seek, and from then on to a temporary file, which is sent at the end.
 */
#ifndef LLIM_RECIPE_ASSEMBLY_H
#define LLIM_RECIPE_ASSEMBLY_H

#include "core/cpu.h"
#include "core/error.h"

enum { FILE_HASH_BYTES = 16 };

/* All zeros is ready to be started, as is one that was used before. */
struct assembly {
    llim_write_fn write; /* NULL if the file is only hashed; pieces after a seek are then dropped */
    void *context;
    uint64_t size;     /* of the whole file */
    uint64_t position; /* of the next piece */
    uint64_t sent;     /* the bytes before this offset have been hashed and written */
    uint64_t placed;   /* in all the pieces so far */
    bool has_sought;
    bool has_spool;
    int spool;
    enum cpu cpu;
    void *hash;
};

llim_status llim_assembly_start(struct assembly *assembly, uint64_t size, enum cpu cpu,
                                llim_write_fn write, void *context);

/* These fail with LLIM_ERROR_DAMAGED, and no message, outside the file or what is left of it. */
llim_status llim_assembly_seek(struct assembly *assembly, uint64_t offset);
llim_status llim_assembly_place(struct assembly *assembly, const void *data, size_t size,
                                struct error *error);

/* Hashes and writes the next bytes, whatever has been placed. */
llim_status llim_assembly_send(struct assembly *assembly, const void *data, size_t size,
                               struct error *error);

/* Sends what is in the temporary file. LLIM_ERROR_DAMAGED if the file is not complete. */
llim_status llim_assembly_finish(struct assembly *assembly, uint8_t hash[FILE_HASH_BYTES],
                                 struct error *error);

void llim_assembly_free(struct assembly *assembly);

#endif
