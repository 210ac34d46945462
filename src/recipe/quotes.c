#include "recipe/quotes.h"

void llim_quotes_clear(struct quotes *quotes)
{
    queue_clear(&quotes->values);
    memset(quotes->searched, 0, sizeof quotes->searched);
}

llim_status llim_quotes_add(struct quotes *quotes, struct cursor value)
{
    struct byte_queue *values = &quotes->values;
    const size_t size = MIN(value.left, MAX_QUOTE_DISTANCE);
    if (size == 0)
        return LLIM_OK;
    queue_drop(values, queue_size(values) - MIN(queue_size(values), MAX_QUOTE_DISTANCE - size));
    llim_buffer_append(&values->bytes, value.next + value.left - size, size);
    if (size >= MIN_QUOTE_BYTES) {
        memmove(quotes->searched + 1, quotes->searched,
                sizeof quotes->searched - sizeof *quotes->searched);
        quotes->searched[0] = (struct quote){0, size};
    }
    for (struct quote *it = quotes->searched; it < quotes->searched + SEARCHED_VALUES; it++) {
        it->distance += size;
        if (it->distance > MAX_QUOTE_DISTANCE)
            *it = (struct quote){0};
    }
    return buffer_status(&values->bytes);
}

/* The search is for the value's middle, since a reader may have put something at either end. */
static struct quote find_value(const struct quotes *quotes, struct quote value, struct cursor bytes,
                               size_t *offset)
{
    const uint8_t *text = quoted_bytes(quotes, value);
    size_t first = (value.size - MIN_QUOTE_BYTES) / 2, size = MIN_QUOTE_BYTES;
    const uint8_t *found = memmem(bytes.next, bytes.left, text + first, size);
    if (!found)
        return (struct quote){0};
    for (; first > 0 && found > bytes.next && found[-1] == text[first - 1]; first--, found--)
        size++;
    *offset = (size_t)(found - bytes.next);
    while (size < MIN(value.size - first, bytes.left - *offset) &&
           found[size] == text[first + size])
        size++;
    /* Much less than the value is a chance match, as of padding. */
    return (struct quote){value.distance - first, size >= value.size / 4 ? size : 0};
}

struct quote llim_quotes_find(const struct quotes *quotes, struct cursor bytes, size_t *offset)
{
    struct quote first = {0};
    *offset = bytes.left;
    for (size_t i = 0; i < SEARCHED_VALUES && quotes->searched[i].size > 0; i++) {
        size_t at = 0;
        const struct quote quote = find_value(quotes, quotes->searched[i], bytes, &at);
        if (quote.size > 0 && at < *offset) {
            first = quote;
            *offset = at;
        }
    }
    return first;
}
