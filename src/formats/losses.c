#include "formats/losses.h"

#include <stdio.h>
#include <string.h>

static const struct {
    enum loss loss;
    const char *text;
} descriptions[] = {
    {LOST_RESOLUTION, "resolution"},
    {LOST_PROFILE, "colour profile"},
    {LOST_TEXT, "text"},
    {LOST_COMMENTS, "comments"},
    {LOST_GEOTIFF, "GeoTIFF tags"},
    {LOST_EXIF, "EXIF"},
    {LOST_XMP, "XMP"},
    {LOST_IPTC, "IPTC"},
    {LOST_PRIVATE_TAGS, "private tags"},
    {LOST_OTHER_TAGS, "other TIFF tags"},
    {LOST_PNG_CHUNKS, "PNG chunks"},
    {LOST_JPEG_SEGMENTS, "JPEG segments"},
    {LOST_OTHER_METADATA, "other metadata"},
    {LOST_HEADER, "the file's header"},
    {LOST_TABLES, "tables"},
    {LOST_LEADING_BYTES, "noise before the image"},
    {LOST_TRAILING_BYTES, "bytes after the image"},
    {LOST_PLANE_MEANINGS, "what the planes stand for"},
    {LOST_OVERVIEWS, "thumbnails or overviews"},
    {CHANGED_PALETTE, "the palette is expanded"},
    {CHANGED_COLOR_KEY, "the transparent colour becomes alpha"},
    {CHANGED_ORIENTATION, "the orientation is applied"},
    {CHANGED_MAXVAL, "samples are stretched to a larger maxval"},
    {CHANGED_TO_RGB, "gray becomes RGB"},
    {CHANGED_FROM_YCBCR, "YCbCr is kept as three unnamed planes"},
    {CHANGED_SIGN, "signed samples gain half their range"},
};

const char *llim_describe_losses(loss_set losses, char text[LOSS_TEXT_BYTES])
{
    text[0] = '\0';
    for (size_t i = 0; i < COUNT_OF(descriptions); i++) {
        if (!(losses & descriptions[i].loss))
            continue;
        const size_t length = strlen(text);
        const bool dropped = descriptions[i].loss <= LOST_OVERVIEWS;
        const char *lead = dropped ? (length ? ", " : "dropped ") : (length ? "; " : "");
        snprintf(text + length, LOSS_TEXT_BYTES - length, "%s%s", lead, descriptions[i].text);
    }
    return text;
}
