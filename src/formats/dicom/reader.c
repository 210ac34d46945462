#include "formats/dicom/dicom.h"

#include "formats/dicom/fragments.h"

struct dicom {
    struct data_set set;
    struct slices slices;
    struct fragments fragments;
};

bool llim_is_dicom_behind_tiff(struct input *input)
{
    /* Group 2 always follows the signature, which four samples of a true TIFF might spell. */
    return (llim_input_matches(input, 0, "II") || llim_input_matches(input, 0, "MM")) &&
           llim_input_matches(input, DICOM_MAGIC_AT, "DICM\2") &&
           input_at(input, DICOM_MAGIC_AT + 5) == 0;
}

static bool recognises(struct input *input)
{
    return llim_input_matches(input, DICOM_MAGIC_AT, "DICM") || llim_dicom_is_bare(input);
}

static llim_kind kind_of(const struct data_set *set)
{
    if (set->samples == 1)
        return set->bits_allocated == 1 ? LLIM_BILEVEL : LLIM_GRAY;
    return set->samples == 3 && strcmp(set->photometric, "RGB") == 0 ? LLIM_RGB : LLIM_OTHER;
}

static llim_status describe(struct reader *reader, const struct data_set *set,
                            struct slices *slices)
{
    const unsigned bits = set->bits_allocated;
    if (set->rows == 0 || set->columns == 0 || set->samples == 0 || bits == 0)
        return fail_damaged(reader, "the pixel data has no Rows, Columns or BitsAllocated");
    if (!(bits == 1 && set->samples == 1) && bits != 8 && bits != 12 && bits != 16 && bits != 32 &&
        bits != 64)
        return fail_unsupported(reader, "DICOM samples of %u bits", bits);
    *slices = (struct slices){.source = set->source,
                              .offset = set->pixels.offset,
                              .width = set->columns,
                              .height = set->rows,
                              .count = set->frames,
                              .planes = set->samples,
                              .kind = kind_of(set),
                              .bits = bits,
                              .value_bits = bits,
                              .big_endian = set->big_endian && bits >= 16,
                              .swapped_pairs = set->big_endian && bits < 16 && set->is_in_words,
                              .planar = set->planar == 1 && set->samples > 1};
    if (set->is_float) {
        slices->number = NUMBER_FLOAT;
        return LLIM_OK;
    }
    slices->number = set->is_signed && bits > 1 ? NUMBER_SIGNED : NUMBER_UNSIGNED;
    if (set->bits_stored > 0 && set->bits_stored < bits)
        slices->value_bits = set->bits_stored;
    /* A codec gives the value alone, wherever HighBit would put it. */
    if (set->high_bit < bits && set->high_bit >= slices->value_bits && !set->is_encapsulated)
        slices->shift = set->high_bit + 1 - slices->value_bits;
    if (slices->kind == LLIM_OTHER)
        reader->losses |=
            strncmp(set->photometric, "YBR", 3) == 0 ? CHANGED_FROM_YCBCR : LOST_PLANE_MEANINGS;
    return LLIM_OK;
}

static llim_status read_header(struct reader *reader, struct dicom *dicom)
{
    const struct data_set *set = &dicom->set;
    TRY(llim_dicom_read_data_set(reader, &dicom->set));
    if (set->pixels.size == 0)
        return LLIM_END;
    TRY(describe(reader, set, &dicom->slices));
    if (set->is_encapsulated || llim_slices_bytes(&dicom->slices) <= set->pixels.size)
        return LLIM_OK;
    if (strstr(set->photometric, "_42"))
        return fail_unsupported(reader, "DICOM with subsampled colour");
    return fail_damaged(reader, "the pixel data is too short for its frames");
}

static llim_status next_image(struct reader *reader)
{
    struct dicom *dicom = reader->state;
    if (reader->images == 1)
        TRY(read_header(reader, dicom));
    if (!dicom->set.is_encapsulated)
        return llim_slices_next(reader, &dicom->slices);
    if (reader->images > dicom->set.frames)
        return LLIM_END;
    TRY(llim_dicom_decode_frame(reader, &dicom->set, &dicom->slices, &dicom->fragments));
    reader->group_size = (uint32_t)MIN(dicom->set.frames, UINT32_MAX);
    return LLIM_OK;
}

static llim_status read_rows(struct reader *reader, void *rows, uint32_t count)
{
    const struct dicom *dicom = reader->state;
    return llim_slices_read_rows(
        reader, dicom->set.is_encapsulated ? &dicom->fragments.frame : &dicom->slices, rows, count);
}

static void free_state(struct reader *reader)
{
    struct dicom *dicom = reader->state;
    llim_input_free(&dicom->set.inflated);
    llim_dicom_free_fragments(&dicom->fragments);
}

const struct reader_type llim_dicom_reader = {.name = "dicom",
                                              .state_bytes = sizeof(struct dicom),
                                              .recognises = recognises,
                                              .next_image = next_image,
                                              .read_rows = read_rows,
                                              .free = free_state};
