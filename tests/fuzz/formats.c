/* The readers of image files, and the writers, which parse metadata. */
#include "formats/netpbm/netpbm.h"
#include "formats/table.h"
#include "formats/temporary.h"
#include "fuzz/fuzz.h"

#include <fcntl.h>
#include <unistd.h>

static bool keep_metadata(void *items, const char *key, const void *data, size_t size)
{
    struct error error;
    return llim_items_add(items, key, data, size, &error) == LLIM_OK;
}

static bool note_damage(void *damaged, uint32_t first_row, uint32_t count, const char *cause)
{
    require(cause[0] != '\0' && (uint64_t)first_row + count <= LLIM_MAX_HEIGHT);
    *(bool *)damaged = true;
    return true;
}

/* Whether all were read. */
static bool read_images(struct reader *reader)
{
    size_t total = 0;
    llim_status status = LLIM_OK;
    while (total < 16 * MAX_FUZZED_BYTES && (status = llim_reader_next_image(reader)) == LLIM_OK) {
        const size_t size = reader_row_bytes(reader);
        void *row = malloc(size);
        while (reader->row < reader->image.height && total < 16 * MAX_FUZZED_BYTES &&
               llim_reader_read_rows(reader, row, 1) == LLIM_OK)
            total += size + 64;
        free(row);
        if (reader->row < reader->image.height || reader->error.status != LLIM_OK)
            return false;
    }
    return status == LLIM_END;
}

/* Salvages unless `damaged` is NULL. */
static bool read_file(int fd, const struct format_settings *settings, bool *damaged)
{
    struct input input = {0};
    struct reader reader;
    struct buffer items = {0};
    bool all_read = false;
    require(lseek(fd, 0, SEEK_SET) == 0);
    llim_input_start(&input, fd);
    if (llim_reader_open(&reader, &input, NULL, settings) == LLIM_OK) {
        reader_set_metadata_handler(&reader, keep_metadata, &items);
        reader_set_salvage(&reader, damaged ? note_damage : NULL, damaged);
        all_read = read_images(&reader);
    }
    llim_reader_close(&reader);
    llim_input_free(&input);
    llim_buffer_free(&items);
    return all_read;
}

/* Every input is also salvaged, which must find no fault in one that can be read without. */
void fuzz_reader(const struct reader_type *type, struct cursor in)
{
    const unsigned options = take_options(&in);
    const int fd = llim_open_temporary();
    require(pwrite(fd, in.next, in.left, 0) == (ssize_t)in.left);
    const struct format_settings settings = {
        .input_format = type, .width = options % 128, .height = options / 128 * 9};
    bool damaged = false;
    const bool readable = read_file(fd, &settings, NULL);
    const bool salvaged = read_file(fd, &settings, &damaged);
    /* Salvage alone compares a raw sample with its maxval here; otherwise the caller does. */
    require(!readable || type == &llim_netpbm_reader || (salvaged && !damaged));
    close(fd);
}

/* An item is a letter for its key, a size and a value; any other letter stands for a row. */
static llim_status write_image(struct writer *writer, struct cursor in)
{
    static const char *const keys[] = {"pnm.head",   "pnm.gaps", "pnm.pad", "pnm.tail",
                                       "resolution", "icc",      "text",    "png.chunk"};
    static const uint16_t row[3 * 3] = {1, 0, 1};
    while (writer->row < writer->image.height) {
        unsigned key = take_u8(&in) - 'a';
        if (key >= COUNT_OF(keys)) {
            TRY(llim_writer_write_rows(writer, row, 1));
            continue;
        }
        size_t size = take_u8(&in);
        struct cursor value = take_span(&in, MIN(size, in.left));
        TRY(llim_writer_take_metadata(writer, keys[key], value.next, value.left));
    }
    return llim_writer_finish(writer);
}

void fuzz_metadata(struct cursor in)
{
    static const llim_image images[] = {
        {3, 2, 1, 255, LLIM_GRAY}, {3, 2, 1, 1, LLIM_BILEVEL}, {3, 2, 3, 999, LLIM_RGB}};
    const unsigned options = take_options(&in);
    const char *name = llim_format_at(options / 16);
    const struct writer_type *type = name ? llim_writer_by_name(name) : NULL;
    struct output output;
    struct writer writer;
    llim_output_start(&output, open("/dev/null", O_WRONLY));
    if (llim_writer_open(&writer, type ? type : &llim_original_writer, &output,
                         &(struct format_settings){0}) == LLIM_OK &&
        llim_writer_next_image(&writer, &images[options % 4 % COUNT_OF(images)]) == LLIM_OK) {
        writer.after_damage = options & 4;
        write_image(&writer, in);
    }
    llim_writer_close(&writer);
    close(output.fd);
}
