/* A copy of the raw rows, as a limit on any codec's speed. */
#include "codec.h"

#include <string.h>

bool copy_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                 struct cursor *coded)
{
    (void)codec;
    const size_t size = picture_bytes(picture);
    if (!llim_buffer_reserve(room, size))
        return false;
    *coded = cursor_over(memcpy(room->data, picture->rows.data, size), size);
    return true;
}

bool copy_decode(struct cursor coded, const struct picture *picture)
{
    if (coded.left != picture_bytes(picture))
        return false;
    memcpy(picture->rows.data, coded.next, coded.left);
    return true;
}
