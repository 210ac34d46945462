#include "formats/tiff/tags.h"

#include "formats/properties.h"

/* In the range that TIFF 6.0 leaves free for reuse. */
enum { MAXVAL_TAG = 65324 };

/* The keywords are PNG's, where it has one. Text under any other joins the description. */
static const struct {
    uint32_t tag;
    const char *keyword;
} text_tags[] = {
    {TIFFTAG_IMAGEDESCRIPTION, "Description"},
    {TIFFTAG_DOCUMENTNAME, "Title"},
    {TIFFTAG_ARTIST, "Author"},
    {TIFFTAG_COPYRIGHT, "Copyright"},
    {TIFFTAG_SOFTWARE, "Software"},
    {TIFFTAG_MODEL, "Source"},
    {TIFFTAG_MAKE, "Make"},
    {TIFFTAG_DATETIME, "Creation Time"},
    {TIFFTAG_PAGENAME, "Page Name"},
    {TIFFTAG_HOSTCOMPUTER, "Host Computer"},
};

static llim_status keep_resolution(struct reader *reader, TIFF *tiff, bool transposed)
{
    float x = 0, y = 0;
    uint16_t unit = RESUNIT_INCH;
    TIFFGetField(tiff, transposed ? TIFFTAG_YRESOLUTION : TIFFTAG_XRESOLUTION, &x);
    TIFFGetField(tiff, transposed ? TIFFTAG_XRESOLUTION : TIFFTAG_YRESOLUTION, &y);
    TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
    return llim_keep_resolution(
        reader, (struct resolution){(enum resolution_unit)(unit - RESUNIT_NONE), x, y});
}

llim_status llim_tiff_keep_tags(struct reader *reader, TIFF *tiff, bool transposed)
{
    TRY(keep_resolution(reader, tiff, transposed));
    uint32_t size;
    const void *profile;
    if (TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &profile))
        TRY(llim_keep_profile(reader, (struct profile){"", cursor_over(profile, size)}));
    for (size_t i = 0; i < COUNT_OF(text_tags); i++) {
        const char *text = NULL;
        if (TIFFGetField(tiff, text_tags[i].tag, &text) && text)
            TRY(llim_keep_text(reader, &(struct text){.keyword = text_tags[i].keyword,
                                                      .bytes = cursor_over(text, strlen(text))}));
    }
    return LLIM_OK;
}

static size_t place_for(const char *keyword)
{
    size_t place = COUNT_OF(text_tags) - 1;
    while (place > 0 && strcmp(text_tags[place].keyword, keyword) != 0)
        place--;
    return place;
}

/* Joins, in lines, all the text that belongs in one tag. */
static void gather_text(struct buffer *joined, const struct writer *writer, size_t place)
{
    struct item item;
    struct text text;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);) {
        if (!llim_as_text(&item, &text) || place_for(text.keyword) != place)
            continue;
        llim_buffer_append(joined, "\n", joined->size > 0);
        if (strcmp(text.keyword, text_tags[place].keyword) != 0) {
            llim_buffer_append(joined, text.keyword, strlen(text.keyword));
            llim_buffer_append(joined, ": ", 2);
        }
        llim_buffer_append(joined, text.bytes.next, text.bytes.left);
    }
    llim_buffer_append_u8(joined, 0);
}

static bool set_item(TIFF *tiff, const struct item *item)
{
    struct resolution resolution;
    struct profile profile;
    if (llim_as_profile(item, &profile))
        return TIFFSetField(tiff, TIFFTAG_ICCPROFILE, (uint32_t)profile.bytes.left,
                            profile.bytes.next);
    return !llim_as_resolution(item, &resolution) ||
           (TIFFSetField(tiff, TIFFTAG_XRESOLUTION, resolution.x) &&
            TIFFSetField(tiff, TIFFTAG_YRESOLUTION, resolution.y) &&
            TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, (int)resolution.unit + RESUNIT_NONE));
}

llim_status llim_tiff_set_tags(struct writer *writer, TIFF *tiff)
{
    bool set = true;
    struct item item;
    for (struct cursor items = items_in(&writer->metadata); set && llim_items_next(&items, &item);)
        set = set_item(tiff, &item);
    struct buffer text = {0};
    for (size_t i = 0; set && i < COUNT_OF(text_tags); i++) {
        buffer_clear(&text);
        gather_text(&text, writer, i);
        set = !text.failed && (text.size == 1 || TIFFSetField(tiff, text_tags[i].tag, text.data));
    }
    llim_buffer_free(&text);
    return llim_record(&writer->error, set ? LLIM_OK : LLIM_ERROR_MEMORY);
}

/* libtiff describes a tag that it does not know as an array of the type that the file gives. */
uint32_t llim_tiff_get_maxval(TIFF *tiff)
{
    const TIFFField *field = TIFFFindField(tiff, MAXVAL_TAG, TIFF_ANY);
    uint32_t count;
    const uint16_t *values;
    if (!field || TIFFFieldDataType(field) != TIFF_SHORT ||
        TIFFFieldReadCount(field) != TIFF_VARIABLE2)
        return 0;
    return TIFFGetField(tiff, MAXVAL_TAG, &count, &values) && count == 1 ? values[0] : 0;
}

bool llim_tiff_set_maxval(TIFF *tiff, uint32_t maxval)
{
    static const TIFFFieldInfo field = {MAXVAL_TAG,   1,    1,     TIFF_SHORT,
                                        FIELD_CUSTOM, true, false, (char *)"llim maxval"};
    return TIFFMergeFieldInfo(tiff, &field, 1) == 0 && TIFFSetField(tiff, MAXVAL_TAG, (int)maxval);
}
