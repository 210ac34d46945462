#include "formats/tiff/ifd.h"

#include <inttypes.h>
#include <tiff.h>

/* Tags have 16 bits, and each may stand once. */
enum { MAX_ENTRIES = 1 << 16 };

static uint64_t load_number(const struct tiff_header *header, const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[header->big_endian ? i : size - 1 - i];
    return value;
}

static void append_number(struct buffer *out, const struct tiff_header *header, uint64_t value,
                          size_t size)
{
    for (size_t i = 0; i < size; i++)
        llim_buffer_append_u8(out, (uint8_t)(value >> 8 * (header->big_endian ? size - 1 - i : i)));
}

static bool read_number(struct input *input, const struct tiff_header *header, uint64_t offset,
                        size_t size, uint64_t *value)
{
    uint8_t bytes[sizeof *value];
    bool present = llim_input_read_at(input, offset, bytes, size) == size;
    *value = present ? load_number(header, bytes, size) : 0;
    return present;
}

llim_status llim_tiff_read_header(struct tiff_header *header, struct reader *reader)
{
    uint8_t start[4] = {0};
    llim_input_read_at(reader->input, 0, start, sizeof start);
    header->big_endian = start[0] == 'M';
    header->bigtiff = load_number(header, start + 2, 2) == TIFF_VERSION_BIG;
    const size_t size = tiff_offset_bytes(header);
    if (!read_number(reader->input, header, size, size, &header->first_ifd))
        return fail_truncated(reader, "the TIFF header is incomplete");
    return header->first_ifd ? LLIM_OK : fail_damaged(reader, "the TIFF file has no directory");
}

/* An entry is a tag and a type of two bytes each, a count, and a value or its offset. */
static size_t entry_bytes(const struct tiff_header *header)
{
    return 4 + 2 * tiff_offset_bytes(header);
}

static size_t count_bytes(const struct tiff_header *header)
{
    return header->bigtiff ? 8 : 2;
}

llim_status llim_ifd_read(struct ifd *ifd, struct reader *reader, const struct tiff_header *header,
                          uint64_t offset)
{
    *ifd = (struct ifd){reader->input, *header, .offset = offset, .entries = ifd->entries};
    uint64_t count;
    bool present = read_number(ifd->input, header, offset, count_bytes(header), &count);
    if (count > MAX_ENTRIES)
        return fail_damaged(reader, "no TIFF directory is at offset %" PRIu64, offset);
    const size_t size = (size_t)count * entry_bytes(header);
    const uint64_t start = offset + count_bytes(header);
    buffer_clear(&ifd->entries);
    if (!llim_buffer_extend(&ifd->entries, size))
        return llim_record(&reader->error, LLIM_ERROR_MEMORY);
    if (!present || llim_input_read_at(ifd->input, start, ifd->entries.data, size) != size)
        return fail_truncated(reader, "the file ends before the TIFF directory at offset %" PRIu64,
                              offset);
    /* As for libtiff, a file that ends without the last link is whole. */
    read_number(ifd->input, header, start + size, tiff_offset_bytes(header), &ifd->next);
    ifd->count = (size_t)count;
    ifd->size = count_bytes(header) + size + tiff_offset_bytes(header);
    return LLIM_OK;
}

static size_t type_bytes(unsigned type)
{
    static const uint8_t sizes[] = {
        [TIFF_BYTE] = 1,     [TIFF_ASCII] = 1,     [TIFF_SHORT] = 2,     [TIFF_LONG] = 4,
        [TIFF_RATIONAL] = 8, [TIFF_SBYTE] = 1,     [TIFF_UNDEFINED] = 1, [TIFF_SSHORT] = 2,
        [TIFF_SLONG] = 4,    [TIFF_SRATIONAL] = 8, [TIFF_FLOAT] = 4,     [TIFF_DOUBLE] = 8,
        [TIFF_IFD] = 4,      [TIFF_LONG8] = 8,     [TIFF_SLONG8] = 8,    [TIFF_IFD8] = 8};
    return type < COUNT_OF(sizes) ? sizes[type] : 0;
}

struct ifd_entry llim_ifd_entry(const struct ifd *ifd, size_t index)
{
    const struct tiff_header *header = &ifd->header;
    const size_t width = tiff_offset_bytes(header), start = index * entry_bytes(header);
    const uint8_t *bytes = ifd->entries.data + start;
    struct ifd_entry entry = {
        .tag = (unsigned)load_number(header, bytes, 2),
        .type = (unsigned)load_number(header, bytes + 2, 2),
        .count = load_number(header, bytes + 4, width),
    };
    if (__builtin_mul_overflow(entry.count, type_bytes(entry.type), &entry.size))
        entry.size = UINT64_MAX;
    entry.offset = entry.size > width ? load_number(header, bytes + 4 + width, width)
                                      : ifd->offset + count_bytes(header) + start + 4 + width;
    return entry;
}

struct ifd_entry llim_ifd_find(const struct ifd *ifd, unsigned tag)
{
    for (size_t i = 0; i < ifd->count; i++) {
        struct ifd_entry entry = llim_ifd_entry(ifd, i);
        if (entry.tag == tag)
            return entry;
    }
    return (struct ifd_entry){.tag = tag};
}

uint64_t llim_ifd_value(const struct ifd *ifd, struct ifd_entry entry, uint64_t index)
{
    const size_t size = type_bytes(entry.type);
    uint64_t value = 0;
    if (index < entry.count && entry.offset < ifd->input->size && index < ifd->input->size)
        read_number(ifd->input, &ifd->header, entry.offset + index * size, size, &value);
    return value;
}

llim_status llim_ifd_abridge(const struct ifd *ifd, bool (*keeps)(unsigned tag), struct buffer *out)
{
    const struct tiff_header *header = &ifd->header;
    size_t count = 0;
    for (size_t i = 0; i < ifd->count; i++)
        count += keeps(llim_ifd_entry(ifd, i).tag);
    append_number(out, header, count, count_bytes(header));
    for (size_t i = 0; i < ifd->count; i++)
        if (keeps(llim_ifd_entry(ifd, i).tag))
            llim_buffer_append(out, ifd->entries.data + i * entry_bytes(header),
                               entry_bytes(header));
    append_number(out, header, 0, tiff_offset_bytes(header));
    return buffer_status(out);
}
