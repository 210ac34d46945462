#include "container/finder.h"

void llim_finder_start(struct finder *finder, struct source source, const struct limits *limits,
                       struct crop crop, bool may_salvage)
{
    llim_scanner_start(&finder->scanner, source, limits);
    finder->crop = crop;
    finder->may_salvage = may_salvage;
    finder->salvaging = false;
    finder->may_jump = finder->tried_directory = false;
    buffer_clear(&finder->directory.images);
    if (source.read_at)
        llim_finder_allow_jumps(finder);
}

void llim_finder_allow_jumps(struct finder *finder)
{
    finder->may_jump = !finder->may_salvage; /* salvage reads everything in order */
}

static void start_at_beginning(struct scanner *scanner, struct source source,
                               const struct limits *limits)
{
    assert(!source.read);
    source.offset = 0;
    llim_scanner_start(scanner, source, limits);
}

void llim_finder_rewind(struct finder *finder)
{
    start_at_beginning(&finder->scanner, finder->scanner.source, &finder->scanner.limits);
    finder->salvaging = false;
    /* It may have failed to load for a reason that has passed. */
    finder->tried_directory = directory_images(&finder->directory) > 0;
}

void llim_finder_free(struct finder *finder)
{
    llim_scanner_free(&finder->scanner);
    llim_directory_free(&finder->directory);
    llim_buffer_free(&finder->salvage.sieve.window);
}

/* ---- Reading in order ---- */

static llim_status turn_to_salvage(struct finder *finder)
{
    TRY(finder->may_salvage ? llim_salvage_start(&finder->salvage, &finder->scanner)
                            : finder->scanner.error.status);
    finder->salvaging = true;
    return LLIM_OK;
}

static llim_status read_header(struct finder *finder)
{
    if (!finder->salvaging && llim_scanner_next_image(&finder->scanner) == LLIM_OK)
        return LLIM_OK;
    if (!finder->salvaging)
        TRY(turn_to_salvage(finder));
    return llim_salvage_next_image(&finder->salvage);
}

static llim_status read_strip(struct finder *finder, struct buffer *metadata, struct chunk *chunk)
{
    if (!finder->salvaging && llim_scanner_next_strip(&finder->scanner, metadata, chunk) == LLIM_OK)
        return LLIM_OK;
    if (!finder->salvaging)
        TRY(turn_to_salvage(finder));
    return llim_salvage_next_strip(&finder->salvage, metadata, chunk);
}

/* ---- Jumping ---- */

static llim_status need_directory(struct finder *finder)
{
    if (!finder->may_jump || finder->tried_directory)
        return LLIM_OK;
    finder->tried_directory = true;
    return llim_directory_load(&finder->directory, finder->scanner.source, &finder->scanner.error);
}

static llim_status jump_to_image(struct scanner *scanner, const struct directory *directory,
                                 uint64_t index)
{
    const struct place *place = llim_directory_find(directory, index, 0);
    if (!place)
        return scanner->error.status = LLIM_END;
    return llim_scanner_jump_to_image(scanner, place->start, place->number, index);
}

llim_status llim_finder_jump(struct finder *finder, uint64_t index)
{
    return jump_to_image(&finder->scanner, &finder->directory, index);
}

/* Moves from an image's start to a later strip, unless the directory does not have it. */
static llim_status jump_to_strip(struct scanner *scanner, const struct directory *directory,
                                 uint32_t strip, struct buffer *metadata)
{
    const struct place *first = llim_directory_find(directory, scanner->header.sequence, 1);
    const struct place *before = llim_directory_find(directory, scanner->header.sequence, strip);
    if (!first || !before || before->kind != ENTRY_STRIP)
        return LLIM_OK;
    if (metadata)
        TRY(llim_scanner_read_metadata(scanner, first->start, metadata));
    llim_scanner_jump_to_strip(scanner, before->end, strip);
    return LLIM_OK;
}

/* False also if the image is damaged, which shows when it is decoded. */
static bool refers_back(const struct finder *finder, struct scanner *scout, uint64_t index)
{
    const struct header *header = &scout->header;
    if (jump_to_image(scout, &finder->directory, index) != LLIM_OK || header->number == 0 ||
        header->image.kind == LLIM_BILEVEL || image_bytes(&header->image) > MAX_KEPT_BYTES)
        return false;
    struct strip_range wanted = llim_crop_strips(&finder->crop, header);
    jump_to_strip(scout, &finder->directory, wanted.first, NULL);
    struct chunk chunk;
    while (scout->next_strip < wanted.end &&
           llim_scanner_next_strip(scout, NULL, &chunk) == LLIM_OK)
        if (llim_strip_outline(&chunk, header->image.planes).refers_back)
            return true;
    return false;
}

llim_status llim_finder_trace(struct finder *finder, uint64_t index, uint64_t least,
                              uint64_t *first)
{
    *first = least;
    TRY(need_directory(finder));
    if (directory_images(&finder->directory) == 0)
        return LLIM_OK;
    struct scanner scout = {0};
    llim_scanner_start(&scout, finder->scanner.source, &finder->scanner.limits);
    for (*first = index; *first > least && refers_back(finder, &scout, *first);)
        --*first;
    llim_scanner_free(&scout);
    if (scout.error.status != LLIM_ERROR_MEMORY && scout.error.status != LLIM_ERROR_CALLBACK)
        return LLIM_OK;
    finder->scanner.error = scout.error;
    return scout.error.status;
}

/* ---- Counting ---- */

static llim_status count_by_reading(struct source source, uint64_t *count, struct error *error)
{
    struct scanner scanner = {0};
    start_at_beginning(&scanner, source, &llim_format_limits);
    struct chunk chunk;
    while (llim_scanner_next_image(&scanner) == LLIM_OK)
        while (scanner_has_strips(&scanner) &&
               llim_scanner_next_strip(&scanner, NULL, &chunk) == LLIM_OK)
            continue;
    llim_scanner_free(&scanner);
    if (scanner.error.status == LLIM_END) {
        *count = scanner.images;
        return LLIM_OK;
    }
    *error = scanner.error;
    return error->status;
}

llim_status llim_finder_count_images(const struct finder *finder, uint64_t *count,
                                     struct error *error)
{
    struct directory directory = {0};
    llim_status status = llim_directory_load(&directory, finder->scanner.source, error);
    *count = directory_images(&directory);
    llim_directory_free(&directory);
    TRY(status);
    return *count > 0 ? LLIM_OK : count_by_reading(finder->scanner.source, count, error);
}

/* ---- Either ---- */

bool llim_finder_has_strips(const struct finder *finder)
{
    const struct scanner *scanner = &finder->scanner;
    return scanner->images > 0 &&
           scanner->next_strip < llim_crop_strips(&finder->crop, &scanner->header).end;
}

/* Reads, and does not keep, the strips before `end`. */
static llim_status pass_strips(struct finder *finder, uint32_t end, struct buffer *metadata)
{
    struct chunk chunk;
    while (finder->scanner.next_strip < end) {
        TRY(read_strip(finder, finder->scanner.next_strip == 0 ? metadata : NULL, &chunk));
        if (chunk.size == 0)
            finder->scanner.next_strip = MIN(finder->salvage.next_found, end);
    }
    return LLIM_OK;
}

llim_status llim_finder_next_image(struct finder *finder)
{
    struct scanner *scanner = &finder->scanner;
    TRY(scanner->error.status);
    if (scanner_has_strips(scanner)) {
        TRY(need_directory(finder));
        if (directory_images(&finder->directory) > 0)
            return llim_finder_jump(finder, scanner->images);
        TRY(pass_strips(finder, header_strips(&scanner->header), NULL));
    }
    return read_header(finder);
}

llim_status llim_finder_next_strip(struct finder *finder, struct buffer *metadata,
                                   struct strip *strip)
{
    struct scanner *scanner = &finder->scanner;
    TRY(scanner->error.status);
    const struct strip_range wanted = llim_crop_strips(&finder->crop, &scanner->header);
    if (scanner->next_strip < wanted.first) {
        TRY(need_directory(finder));
        TRY(jump_to_strip(scanner, &finder->directory, wanted.first, metadata));
        TRY(pass_strips(finder, wanted.first, metadata));
    }
    llim_strip_start(strip, &scanner->header, scanner->next_strip);
    TRY(read_strip(finder, metadata, &strip->chunk));
    if (strip->chunk.size == 0)
        return llim_salvage_allow_blank(&finder->salvage, wanted.end);
    struct buffer unused = strip->coded;
    strip->coded = scanner->room;
    scanner->room = unused;
    return LLIM_OK;
}
