#include "recipe/other_bytes.h"

#include "recipe/color_table.h"
#include "recipe/records.h"

enum {
    /* Each is looked at by itself, since a file may have many tables. */
    BLOCK_BYTES = 64 << 10,
    /* A smaller gain in the estimate is often a loss with LZMA. */
    MAX_TABLE_PERCENT = 90,
    /* Each search may cover all the bytes, so this keeps the time linear. */
    MAX_QUOTES = 2 * SEARCHED_VALUES,
    MAX_COLOR_TABLES = MAX_COLOR_PLANES
};

static llim_status write_plain(struct step_writer *writer, struct cursor bytes)
{
    if (bytes.left == 0)
        return LLIM_OK;
    struct buffer *operands = llim_begin_step(writer, STEP_BYTES);
    llim_buffer_append_varint(operands, bytes.left);
    llim_buffer_append(operands, bytes.next, bytes.left);
    return llim_end_step(writer);
}

/* Leaves a table's operands in writer->table if it is worth having, and cuts *block to it. */
static llim_status try_table(struct step_writer *writer, struct cursor *block)
{
    struct buffer *table = &writer->table;
    buffer_clear(table);
    const size_t record_bytes = llim_find_record_bytes(*block);
    if (record_bytes == 0)
        return LLIM_OK;
    const struct cursor records =
        cursor_over(block->next, block->left - block->left % record_bytes);
    size_t by_rows, by_columns;
    llim_append_table(table, records, record_bytes);
    TRY(buffer_status(table));
    TRY(llim_estimate_compressed(&writer->codec, records, &by_rows));
    TRY(llim_estimate_compressed(&writer->codec, cursor_over(table->data, table->size),
                                 &by_columns));
    if (100 * by_columns <= MAX_TABLE_PERCENT * by_rows)
        *block = records;
    else
        buffer_clear(table);
    return LLIM_OK;
}

static llim_status write_records(struct step_writer *writer, struct cursor bytes)
{
    size_t plain = 0;
    while (writer->level != LLIM_LEVEL_FAST && bytes.left - plain >= MIN_TABLE_BYTES) {
        struct cursor block = cursor_over(bytes.next + plain, MIN(bytes.left - plain, BLOCK_BYTES));
        TRY(try_table(writer, &block));
        if (writer->table.size == 0) {
            plain += block.left;
            continue;
        }
        TRY(write_plain(writer, take_span(&bytes, plain)));
        plain = 0;
        take_bytes(&bytes, block.left);
        llim_buffer_append(llim_begin_step(writer, STEP_TABLE), writer->table.data,
                           writer->table.size);
        TRY(llim_end_step(writer));
    }
    return write_plain(writer, bytes);
}

static llim_status write_unquoted(struct step_writer *writer, struct cursor bytes)
{
    const struct pixel_layout layout = interpreter_layout(&writer->interpreter);
    for (int i = 0; i < MAX_COLOR_TABLES; i++) {
        size_t offset;
        const struct color_table table = llim_find_color_table(&layout, bytes, &offset);
        if (table.colors == 0)
            break;
        TRY(write_records(writer, take_span(&bytes, offset)));
        take_bytes(&bytes, (size_t)table.colors * table.size);
        llim_append_color_table(llim_begin_step(writer, STEP_COLORS), &table);
        TRY(llim_end_step(writer));
    }
    return write_records(writer, bytes);
}

llim_status llim_write_other_bytes(struct step_writer *writer, struct cursor bytes)
{
    for (int i = 0; i < MAX_QUOTES; i++) {
        size_t offset;
        const struct quote quote = llim_quotes_find(&writer->interpreter.quotes, bytes, &offset);
        if (quote.size == 0)
            break;
        TRY(write_unquoted(writer, take_span(&bytes, offset)));
        take_bytes(&bytes, quote.size);
        struct buffer *operands = llim_begin_step(writer, STEP_QUOTE);
        llim_buffer_append_varint(operands, quote.distance);
        llim_buffer_append_varint(operands, quote.size);
        TRY(llim_end_step(writer));
    }
    return write_unquoted(writer, bytes);
}
