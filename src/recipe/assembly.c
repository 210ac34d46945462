#include "recipe/assembly.h"

#include "formats/temporary.h"
#include "recipe/file_hash.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static void close_spool(struct assembly *assembly)
{
    if (assembly->has_spool)
        close(assembly->spool);
    assembly->has_spool = false;
}

llim_status llim_assembly_start(struct assembly *assembly, uint64_t size, enum cpu cpu,
                                llim_write_fn write, void *context)
{
    close_spool(assembly);
    *assembly = (struct assembly){.write = write,
                                  .context = context,
                                  .size = size,
                                  .cpu = cpu,
                                  .hash = assembly->hash ? assembly->hash : XXH3_createState()};
    if (!assembly->hash)
        return LLIM_ERROR_MEMORY;
    XXH3_128bits_reset(assembly->hash);
    return LLIM_OK;
}

llim_status llim_assembly_seek(struct assembly *assembly, uint64_t offset)
{
    if (offset < assembly->sent || offset > assembly->size)
        return LLIM_ERROR_DAMAGED;
    assembly->position = offset;
    assembly->has_sought = true;
    return LLIM_OK;
}

llim_status llim_assembly_send(struct assembly *assembly, const void *data, size_t size,
                               struct error *error)
{
    file_hash_kernels_for(assembly->cpu)->add_bytes(assembly->hash, data, size);
    assembly->sent += size;
    if (!assembly->write || size == 0 || assembly->write(assembly->context, data, size))
        return LLIM_OK;
    return llim_fail(error, LLIM_ERROR_CALLBACK, "the write callback failed");
}

static llim_status spool_piece(struct assembly *assembly, const uint8_t *data, size_t size,
                               struct error *error)
{
    if (!assembly->has_spool)
        assembly->spool = llim_open_temporary();
    assembly->has_spool = assembly->spool >= 0;
    if (!assembly->has_spool)
        return llim_fail_temporary(error, errno);
    for (size_t done = 0; done < size;) {
        const ssize_t written = pwrite(assembly->spool, data + done, size - done,
                                       (off_t)(assembly->position - assembly->sent + done));
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            return llim_fail_temporary(error, written == 0 ? ENOSPC : errno);
    }
    return LLIM_OK;
}

llim_status llim_assembly_place(struct assembly *assembly, const void *data, size_t size,
                                struct error *error)
{
    /* Strips may overlap, but a recipe cannot spend for ever on writing the same bytes. */
    if (size > assembly->size - assembly->position ||
        (assembly->placed + size) / 2 > assembly->size)
        return LLIM_ERROR_DAMAGED;
    if (!assembly->has_sought)
        TRY(llim_assembly_send(assembly, data, size, error));
    else if (assembly->write)
        TRY(spool_piece(assembly, data, size, error));
    assembly->position += size;
    assembly->placed += size;
    return LLIM_OK;
}

static llim_status send_spool(struct assembly *assembly, struct error *error)
{
    uint8_t bytes[1 << 15];
    for (const uint64_t start = assembly->sent; assembly->sent < assembly->size;) {
        const ssize_t got =
            pread(assembly->spool, bytes, sizeof bytes, (off_t)(assembly->sent - start));
        if (got == 0)
            return LLIM_ERROR_DAMAGED;
        if (got > 0)
            TRY(llim_assembly_send(assembly, bytes, (size_t)got, error));
        else if (errno != EINTR)
            return llim_fail_temporary(error, errno);
    }
    return LLIM_OK;
}

llim_status llim_assembly_finish(struct assembly *assembly, uint8_t hash[FILE_HASH_BYTES],
                                 struct error *error)
{
    if (assembly->placed < assembly->size)
        return LLIM_ERROR_DAMAGED;
    if (assembly->has_spool)
        TRY(send_spool(assembly, error));
    close_spool(assembly);
    XXH128_canonical_t canonical;
    XXH128_canonicalFromHash(&canonical, XXH3_128bits_digest(assembly->hash));
    memcpy(hash, canonical.digest, FILE_HASH_BYTES);
    return assembly->sent == assembly->size ? LLIM_OK : LLIM_ERROR_DAMAGED;
}

void llim_assembly_free(struct assembly *assembly)
{
    close_spool(assembly);
    XXH3_freeState(assembly->hash);
    assembly->hash = NULL;
}
