#include "container/forge.h"

void forge_begin(struct forge *forge)
{
    llim_buffer_append(&forge->file, PREAMBLE, PREAMBLE_BYTES);
    llim_index_reset(&forge->index);
    forge->images = 0;
}

static void append_index(struct forge *forge, enum chunk_type type)
{
    struct chunk chunk;
    ck_assert_ok(llim_index_close(&forge->index, type, &chunk));
    llim_buffer_append(&forge->file, chunk.start, chunk.size);
}

static void append_chunk(struct forge *forge, const struct chunk *chunk)
{
    /* More often than need be, so that small files have several. */
    if (forge->index.count == 7)
        append_index(forge, CHUNK_INDEX);
    llim_index_add(&forge->index, chunk);
    llim_buffer_append(&forge->file, chunk->start, chunk->size);
}

void forge_chunk(struct forge *forge, unsigned type, struct cursor payload)
{
    struct buffer room = {0};
    struct chunk chunk;
    size_t begun = llim_chunk_begin(&room);
    llim_buffer_append(&room, payload.next, payload.left);
    ck_assert_ok(llim_chunk_end(&room, begun, type, CPU_SCALAR, &chunk));
    append_chunk(forge, &chunk);
    llim_buffer_free(&room);
}

static void append_header(struct forge *forge, const struct header *header, enum chunk_type type)
{
    struct buffer room = {0};
    ck_assert_ok(llim_header_write(header, type, &room));
    struct cursor in = cursor_over(room.data, room.size);
    struct chunk chunk = llim_chunk_take(&in);
    append_chunk(forge, &chunk);
    llim_buffer_free(&room);
}

void forge_image(struct forge *forge, const struct picture *picture, uint32_t strip_rows,
                 const struct picture *previous)
{
    struct header header = {.number = forge->images++,
                            .image = picture->image,
                            .strip_rows = strip_rows,
                            .lineage = MAX_LINEAGE};
    struct strategy strategy = {0};
    struct error error;
    ck_assert_ok(llim_method_parse(previous ? "dpcm:predictor=frame,coder=rice" : "stored",
                                   &strategy.named, &error));
    struct workspace workspace = {0};
    struct strip strip = {0};
    for (uint32_t number = 0; number < header_strips(&header); number++) {
        append_header(forge, &header, number == 0 ? CHUNK_IMAGE : CHUNK_SPARE);
        llim_strip_start(&strip, &header, number);
        llim_strip_borrow_rows(&strip, picture->rows.data, picture->rows.stride);
        if (previous)
            llim_buffer_append(&strip.previous_rows,
                               plane_row(&previous->rows, number * strip_rows),
                               previous->rows.stride * strip.rows.height);
        llim_strip_encode(&strip, &strategy, false, &workspace);
        scratch_release(&workspace, 0);
        ck_assert_ok(strip.error.status);
        append_chunk(forge, &strip.chunk);
        ck_assert_uint_lt(forge->strips, MAX_FORGED_STRIPS);
        forge->places[forge->strips].start = forge->file.size - strip.chunk.size;
        forge->places[forge->strips++].end = forge->file.size;
    }
    llim_strip_free(&strip);
    llim_workspace_free(&workspace);
}

void forge_end(struct forge *forge)
{
    append_index(forge, CHUNK_END);
}

void forge_free(struct forge *forge)
{
    llim_buffer_free(&forge->file);
    llim_buffer_free(&forge->index.entries);
}
