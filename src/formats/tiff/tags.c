#include "formats/tiff/tags.h"

#include "formats/text.h"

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
    {TIFFTAG_DATETIME, KEYWORD_DATE},
    {TIFFTAG_PAGENAME, "Page Name"},
    {TIFFTAG_HOSTCOMPUTER, "Host Computer"},
};

/* ---- Reading ---- */

llim_status llim_tiff_emit_resolution(struct reader *reader, TIFF *tiff, bool transposed)
{
    float x = 0, y = 0;
    uint16_t unit = RESUNIT_INCH;
    TIFFGetField(tiff, transposed ? TIFFTAG_YRESOLUTION : TIFFTAG_XRESOLUTION, &x);
    TIFFGetField(tiff, transposed ? TIFFTAG_XRESOLUTION : TIFFTAG_YRESOLUTION, &y);
    TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
    return llim_emit_resolution(
        reader, (struct resolution){(enum resolution_unit)(unit - RESUNIT_NONE), x, y});
}

llim_status llim_tiff_emit_tags(struct reader *reader, TIFF *tiff, bool transposed)
{
    TRY(llim_tiff_emit_resolution(reader, tiff, transposed));
    uint32_t size;
    const void *profile;
    if (TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &profile))
        TRY(llim_emit_profile(reader, (struct profile){"", cursor_over(profile, size)}));
    for (size_t i = 0; i < COUNT_OF(text_tags); i++) {
        const char *text = NULL;
        if (TIFFGetField(tiff, text_tags[i].tag, &text) && text)
            TRY(llim_emit_text(reader, &(struct text){.keyword = text_tags[i].keyword,
                                                      .bytes = cursor_over(text, strlen(text))}));
    }
    return LLIM_OK;
}

/* Ranges of tags, and what is lost with them. Tags that are kept, or only give the layout, lose 0.
 */
static const struct {
    unsigned first, last;
    loss_set loss;
} tag_classes[] = {
    {TIFFTAG_SUBFILETYPE, TIFFTAG_PHOTOMETRIC, 0},
    {TIFFTAG_FILLORDER, TIFFTAG_STRIPBYTECOUNTS, 0},
    {TIFFTAG_XRESOLUTION, TIFFTAG_PAGENAME, 0},
    {TIFFTAG_GROUP3OPTIONS, TIFFTAG_PAGENUMBER, 0},
    {TIFFTAG_SOFTWARE, TIFFTAG_PREDICTOR, 0},
    {TIFFTAG_COLORMAP, TIFFTAG_COLORMAP, 0},
    {TIFFTAG_TILEWIDTH, TIFFTAG_TILEBYTECOUNTS, 0},
    {TIFFTAG_SUBIFD, TIFFTAG_SUBIFD, 0},
    {TIFFTAG_EXTRASAMPLES, TIFFTAG_SAMPLEFORMAT, 0},
    {TIFFTAG_JPEGTABLES, TIFFTAG_JPEGTABLES, 0},
    {TIFFTAG_YCBCRSUBSAMPLING, TIFFTAG_YCBCRSUBSAMPLING, 0},
    {TIFFTAG_MATTEING, TIFFTAG_TILEDEPTH, 0},
    {TIFFTAG_COPYRIGHT, TIFFTAG_COPYRIGHT, 0},
    {TIFFTAG_ICCPROFILE, TIFFTAG_ICCPROFILE, 0},
    {MAXVAL_TAG, MAXVAL_TAG, 0},
    {TIFFTAG_XMLPACKET, TIFFTAG_XMLPACKET, LOST_XMP},
    {TIFFTAG_RICHTIFFIPTC, TIFFTAG_RICHTIFFIPTC, LOST_IPTC},
    {TIFFTAG_EXIFIFD, TIFFTAG_EXIFIFD, LOST_EXIF},
    {TIFFTAG_GPSIFD, TIFFTAG_GPSIFD, LOST_EXIF},
    {33550, 33550, LOST_GEOTIFF}, /* ModelPixelScale */
    {33922, 33922, LOST_GEOTIFF}, /* ModelTiepoint */
    {34264, 34264, LOST_GEOTIFF}, /* ModelTransformation */
    {34735, 34737, LOST_GEOTIFF}, /* the GeoKeys */
    {42112, 42113, LOST_GEOTIFF}, /* GDAL's metadata, and its value for no data */
    {0, INT16_MAX, LOST_OTHER_TAGS},
    {0, UINT16_MAX, LOST_PRIVATE_TAGS},
};

static loss_set loss_of(unsigned tag)
{
    size_t class = 0;
    while (tag < tag_classes[class].first || tag > tag_classes[class].last)
        class ++;
    return tag_classes[class].loss;
}

loss_set llim_tiff_dropped_tags(const struct ifd *ifd)
{
    loss_set losses = 0;
    for (size_t i = 0; i < ifd->count; i++)
        losses |= loss_of(llim_ifd_entry(ifd, i).tag);
    return losses;
}

bool llim_tiff_may_need_tag(unsigned tag)
{
    return tag <= TIFFTAG_REFERENCEBLACKWHITE || tag == TIFFTAG_LERC_PARAMETERS ||
           loss_of(tag) == 0;
}

/* ---- Writing ---- */

enum { DESCRIPTION = 0 }; /* its place among the text tags */

static size_t place_for(const char *keyword)
{
    size_t place = COUNT_OF(text_tags) - 1;
    while (place > DESCRIPTION && strcmp(text_tags[place].keyword, keyword) != 0)
        place--;
    return place;
}

/* TIFF's date has one form. What that cannot say of a PNG file's date joins the description. */
static void place_text(struct buffer joined[], const struct text *text)
{
    size_t place = place_for(text->keyword);
    if (text_tags[place].tag == TIFFTAG_DATETIME && text->flags != 0) {
        char date[DATE_BYTES];
        enum date_match match =
            joined[place].size > 0 ? NOT_A_DATE : llim_date_for_tiff(text->bytes, date);
        if (match != NOT_A_DATE)
            llim_buffer_append(&joined[place], date, strlen(date));
        if (match == ONLY_A_DATE)
            return;
        place = DESCRIPTION;
    }
    llim_buffer_append(&joined[place], "\n", joined[place].size > 0);
    if (strcmp(text->keyword, text_tags[place].keyword) != 0)
        llim_append_label(&joined[place], text);
    llim_append_text(&joined[place], text);
}

/* Each tag gets, in lines, all the text that belongs in it. */
static bool set_text(TIFF *tiff, const struct writer *writer)
{
    struct buffer joined[COUNT_OF(text_tags)] = {{0}};
    struct item item;
    struct text text;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);)
        if (llim_as_text(&item, &text))
            place_text(joined, &text);
    bool set = true;
    for (size_t i = 0; i < COUNT_OF(text_tags); i++) {
        if (joined[i].size > 0 || joined[i].failed) {
            llim_buffer_append_u8(&joined[i], 0);
            set = set && !joined[i].failed && TIFFSetField(tiff, text_tags[i].tag, joined[i].data);
        }
        llim_buffer_free(&joined[i]);
    }
    return set;
}

bool llim_tiff_set_profile(TIFF *tiff, const struct writer *writer)
{
    struct item item;
    struct profile profile;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);)
        if (llim_as_profile(&item, &profile))
            return TIFFSetField(tiff, TIFFTAG_ICCPROFILE, (uint32_t)profile.bytes.left,
                                profile.bytes.next);
    return true;
}

static bool set_resolution(TIFF *tiff, double x, double y, int unit)
{
    return TIFFSetField(tiff, TIFFTAG_XRESOLUTION, x) &&
           TIFFSetField(tiff, TIFFTAG_YRESOLUTION, y) &&
           TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, unit);
}

bool llim_tiff_set_tags(TIFF *tiff, struct writer *writer)
{
    struct item item;
    struct resolution resolution;
    struct profile profile;
    uint32_t size;
    const void *bytes;
    for (struct cursor items = items_in(&writer->metadata); llim_items_next(&items, &item);) {
        if (llim_as_profile(&item, &profile) &&
            !TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &bytes))
            writer->losses |= LOST_PROFILE;
        if (llim_as_resolution(&item, &resolution) &&
            !set_resolution(tiff, resolution.x, resolution.y, (int)resolution.unit + RESUNIT_NONE))
            return false;
    }
    return set_text(tiff, writer);
}

bool llim_tiff_copy_tags(TIFF *to, TIFF *from)
{
    const uint32_t maxval = llim_tiff_get_maxval(from);
    bool copied = maxval == 0 || llim_tiff_set_maxval(to, maxval);
    float x, y;
    uint16_t unit;
    uint32_t size;
    const void *value;
    if (TIFFGetField(from, TIFFTAG_XRESOLUTION, &x) &&
        TIFFGetField(from, TIFFTAG_YRESOLUTION, &y) &&
        TIFFGetField(from, TIFFTAG_RESOLUTIONUNIT, &unit))
        copied = copied && set_resolution(to, x, y, unit);
    if (TIFFGetField(from, TIFFTAG_ICCPROFILE, &size, &value))
        copied = copied && TIFFSetField(to, TIFFTAG_ICCPROFILE, size, value);
    for (size_t i = 0; i < COUNT_OF(text_tags); i++)
        if (TIFFGetField(from, text_tags[i].tag, &value))
            copied = copied && TIFFSetField(to, text_tags[i].tag, value);
    return copied;
}

/* ---- Maxval ---- */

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
