#include "comparer.h"

#include "names.h"
#include "util.h"

#include <unistd.h>

enum { BLOCK_BYTES = 32 << 10 };

/* A file that is expected to hold what is written to it. */
struct expectation {
    int fd;
    off_t offset;
};

static bool expect_bytes(void *context, const void *data, size_t size)
{
    struct expectation *expectation = context;
    char block[BLOCK_BYTES];
    for (size_t done = 0; done < size;) {
        const ssize_t got =
            pread(expectation->fd, block, MIN(size - done, sizeof block), expectation->offset);
        if (got <= 0 || memcmp(block, (const char *)data + done, (size_t)got) != 0)
            return false;
        done += (size_t)got;
        expectation->offset += got;
    }
    return true;
}

static bool is_at_end(struct expectation expectation)
{
    char byte;
    return pread(expectation.fd, &byte, 1, expectation.offset) == 0;
}

enum likeness compare_files(int file, int whole)
{
    struct expectation expectation = {whole, 0};
    char block[BLOCK_BYTES];
    ssize_t got;
    while ((got = pread(file, block, sizeof block, expectation.offset)) > 0)
        if (!expect_bytes(&expectation, block, (size_t)got))
            return DIFFERENT;
    if (got < 0)
        return DIFFERENT;
    return is_at_end(expectation) ? SAME : CUT_SHORT;
}

/* Returns the offset to go back to, or -1. */
static off_t open_archive(struct comparer *comparer, int archive)
{
    if (!comparer->reader)
        comparer->reader = llim_io_reader_new();
    if (!comparer->writer)
        comparer->writer = llim_io_writer_new();
    const off_t offset = lseek(archive, 0, SEEK_CUR);
    if (!comparer->reader || !comparer->writer || offset < 0 || lseek(archive, 0, SEEK_SET) != 0)
        return -1;
    llim_decoder_set_threads(llim_io_reader_decoder(comparer->reader), comparer->threads);
    llim_io_reader_set_format(comparer->reader, LLIM_FORMAT);
    llim_io_reader_set_any_sample_type(comparer->reader, true);
    llim_io_reader_open_fd(comparer->reader, archive, NULL);
    return offset;
}

static bool close_archive(struct comparer *comparer, int archive, off_t offset)
{
    llim_io_reader_close(comparer->reader);
    llim_io_writer_close(comparer->writer);
    return lseek(archive, offset, SEEK_SET) == offset;
}

static bool restore(struct comparer *comparer, llim_write_fn write, void *context)
{
    llim_io_writer_set_format(comparer->writer, LLIM_IO_ORIGINAL);
    llim_io_writer_open_callback(comparer->writer, write, context, NULL);
    return llim_io_convert(comparer->reader, comparer->writer) == LLIM_OK;
}

bool archive_restores(struct comparer *comparer, int archive, int original)
{
    const off_t offset = open_archive(comparer, archive);
    if (offset < 0)
        return false;
    struct expectation expectation = {original, 0};
    const bool restores = restore(comparer, expect_bytes, &expectation) && is_at_end(expectation) &&
                          !llim_io_writer_losses(comparer->writer);
    return close_archive(comparer, archive, offset) && restores;
}

bool measure_original(struct comparer *comparer, int archive, uint64_t *size)
{
    const off_t offset = open_archive(comparer, archive);
    if (offset < 0)
        return false;
    const bool restores = restore(comparer, discard_bytes, NULL);
    *size = llim_io_writer_bytes(comparer->writer);
    return close_archive(comparer, archive, offset) && restores;
}

static bool decodes(llim_io_reader *reader)
{
    llim_image image;
    llim_status status;
    while ((status = llim_io_reader_next_image(reader, &image)) == LLIM_OK)
        if (llim_io_reader_read_rows(reader, discard_rows, NULL) != LLIM_OK)
            return false;
    return status == LLIM_END;
}

bool archive_holds_only_images(struct comparer *comparer, int archive, const char *format)
{
    const off_t offset = open_archive(comparer, archive);
    if (offset < 0)
        return false;
    /* Netpbm is held without being named as the source; release 1.0.0 named none. */
    const bool holds_source = llim_io_reader_source_format(comparer->reader)
                                  ? llim_io_reader_source_bytes(comparer->reader) > 0
                                  : is_netpbm_format(format);
    const bool holds_only_images = !holds_source && decodes(comparer->reader);
    return close_archive(comparer, archive, offset) && holds_only_images;
}

void comparer_free(struct comparer *comparer)
{
    llim_io_reader_free(comparer->reader);
    llim_io_writer_free(comparer->writer);
}
