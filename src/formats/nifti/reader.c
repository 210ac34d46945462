#include "formats/nifti/nifti.h"

#include "formats/inflated.h"
#include "formats/slices.h"

enum { NIFTI1_BYTES = 348, NIFTI2_BYTES = 540, MAX_AXES = 7 };

struct nifti {
    struct slices slices;
    struct input inflated;
};

/* Where a version keeps its fields. The bits of a voxel follow the data type. */
static const struct version {
    size_t size, magic_at, type_at, axes_at, axis_bytes, offset_at;
    uint8_t digit;
} versions[] = {{NIFTI1_BYTES, 344, 70, 40, 2, 108, '1'}, {NIFTI2_BYTES, 4, 12, 16, 8, 168, '2'}};

static const struct data_type {
    unsigned code, bits, planes;
    enum number_kind number;
    llim_kind kind;
} data_types[] = {
    {2, 8, 1, NUMBER_UNSIGNED, LLIM_GRAY},     {4, 16, 1, NUMBER_SIGNED, LLIM_GRAY},
    {8, 32, 1, NUMBER_SIGNED, LLIM_GRAY},      {16, 32, 1, NUMBER_FLOAT, LLIM_GRAY},
    {64, 64, 1, NUMBER_FLOAT, LLIM_GRAY},      {128, 8, 3, NUMBER_UNSIGNED, LLIM_RGB},
    {256, 8, 1, NUMBER_SIGNED, LLIM_GRAY},     {512, 16, 1, NUMBER_UNSIGNED, LLIM_GRAY},
    {768, 32, 1, NUMBER_UNSIGNED, LLIM_GRAY},  {1024, 64, 1, NUMBER_SIGNED, LLIM_GRAY},
    {1280, 64, 1, NUMBER_UNSIGNED, LLIM_GRAY}, {2304, 8, 4, NUMBER_UNSIGNED, LLIM_RGB_ALPHA}};

/* `header` has NIFTI1_BYTES. Its magic is "n+1", or "ni1" if the voxels are in another file. */
static const struct version *find_version(const uint8_t *header)
{
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        const uint8_t *magic = header + versions[i].magic_at;
        if (magic[0] == 'n' && (magic[1] == '+' || magic[1] == 'i') &&
            magic[2] == versions[i].digit &&
            llim_load_number(header, 4, header[0] == 0) == versions[i].size)
            return &versions[i];
    }
    return NULL;
}

static bool recognises(struct input *input)
{
    uint8_t header[NIFTI1_BYTES];
    if (llim_peek_gzip(input, header, sizeof header) == sizeof header)
        return find_version(header) != NULL;
    return llim_input_fill(input, NIFTI1_BYTES) && find_version(input->next);
}

static llim_status take_shape(struct reader *reader, const uint8_t *header,
                              const struct version *version, struct slices *slices)
{
    const size_t size = version->axis_bytes;
    const uint8_t *axes = header + version->axes_at;
    const uint64_t count = llim_load_number(axes, size, slices->big_endian);
    if (count > MAX_AXES)
        return fail_damaged(reader, "the NIfTI header has more than 7 dimensions");
    uint64_t sides[] = {count > 0, 1, 1};
    for (size_t i = 0; i < count; i++) {
        const uint64_t length = llim_load_number(axes + (i + 1) * size, size, slices->big_endian);
        slices->depth = i == 3 && length > 1 && sides[2] > 1 ? sides[2] : slices->depth;
        /* Some writers leave an unused dimension at 0. */
        sides[MIN(i, 2)] = saturating_product(sides[MIN(i, 2)], i < 2 ? length : MAX(length, 1));
    }
    /* FreeSurfer gives -1 for a long vector, and its length in glmin. */
    enum { GLMIN_AT = 144 };
    if (version->size == NIFTI1_BYTES && sides[0] == UINT16_MAX && sides[1] == 1)
        sides[0] = llim_load_number(header + GLMIN_AT, 4, slices->big_endian);
    slices->width = sides[0];
    slices->height = sides[1];
    slices->count = sides[2];
    return LLIM_OK;
}

/* An offset within the header stands for its end, after the four bytes that announce extensions. */
static uint64_t voxel_offset(const uint8_t *header, const struct version *version, bool big_endian)
{
    const bool is_float = version->size == NIFTI1_BYTES;
    uint64_t offset = llim_load_number(header + version->offset_at, is_float ? 4 : 8, big_endian);
    if (is_float) {
        const uint32_t bits = (uint32_t)offset;
        float value;
        memcpy(&value, &bits, sizeof value);
        offset = value > 0 ? (uint64_t)MIN(value, 0x1p62F) : 0;
    }
    return offset < version->size ? version->size + 4 : offset;
}

static llim_status take_data_type(struct reader *reader, const uint8_t *field,
                                  struct slices *slices)
{
    const unsigned code = (unsigned)llim_load_number(field, 2, slices->big_endian);
    for (size_t i = 0; i < COUNT_OF(data_types); i++) {
        const struct data_type *type = &data_types[i];
        if (type->code == code) {
            slices->bits = slices->value_bits = type->bits;
            slices->planes = type->planes;
            slices->number = type->number;
            slices->kind = type->kind;
            return LLIM_OK;
        }
    }
    slices->planes = 1;
    slices->bits = (unsigned)llim_load_number(field + 2, 2, slices->big_endian);
    TRY(llim_require_bytes(reader, slices->source, slices->offset, llim_slices_bytes(slices),
                           "the pixels"));
    return fail_unsupported(reader, "NIfTI's data type %u (complex, 1-bit or 128-bit)", code);
}

static llim_status read_header(struct reader *reader, struct nifti *nifti)
{
    struct slices *slices = &nifti->slices;
    const bool gzip = llim_input_matches(reader->input, 0, "\x1f\x8b");
    TRY(llim_input_make_seekable(reader->input, &reader->error));
    if (gzip)
        TRY(llim_inflate_input(reader, 0, true, &nifti->inflated));
    slices->source = gzip ? &nifti->inflated : reader->input;
    uint8_t header[NIFTI2_BYTES] = {0};
    llim_input_read_at(slices->source, 0, header, sizeof header);
    const struct version *version = find_version(header);
    if (!version)
        return fail_damaged(reader, "the NIfTI header has no signature");
    TRY(llim_require_bytes(reader, slices->source, 0, version->size, "the NIfTI header"));
    if (header[version->magic_at + 1] == 'i')
        return LLIM_END;
    slices->big_endian = header[0] == 0;
    slices->offset = voxel_offset(header, version, slices->big_endian);
    TRY(take_shape(reader, header, version, slices));
    return take_data_type(reader, header + version->type_at, slices);
}

static llim_status next_image(struct reader *reader)
{
    struct nifti *nifti = reader->state;
    if (reader->images == 1)
        TRY(read_header(reader, nifti));
    return llim_slices_next(reader, &nifti->slices);
}

static llim_status read_rows(struct reader *reader, void *rows, uint32_t count)
{
    return llim_slices_read_rows(reader, &((struct nifti *)reader->state)->slices, rows, count);
}

static void free_state(struct reader *reader)
{
    llim_input_free(&((struct nifti *)reader->state)->inflated);
}

const struct reader_type llim_nifti_reader = {.name = "nifti",
                                              .state_bytes = sizeof(struct nifti),
                                              .recognises = recognises,
                                              .next_image = next_image,
                                              .read_rows = read_rows,
                                              .free = free_state};
