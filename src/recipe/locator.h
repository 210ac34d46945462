/*
 * How a format's reader says where an image's pixels lie in the file. It is only a guess: the
 * recipe is checked against the file, and whatever is not located, or does not match, is kept as
 * bytes.
 *
 * A reader calls these from next_image. They do nothing if the locator is NULL, as it is unless a
 * recipe is wanted; the input is then seekable. Parts are rebuilt in the order given, and rows are
 * held until no later part needs them, so give them from the image's top down where there is a
 * choice. Within one packed stream they must be in order of offset.
 */
#ifndef LLIM_RECIPE_LOCATOR_H
#define LLIM_RECIPE_LOCATOR_H

#include "recipe/layout.h"
#include "recipe/unpacked.h"

/*
 * Where the file's order is not the image's, holding an image of up to MAX_HELD_BYTES is cheaper
 * than seeking. A larger one is located from the top down, about TURN_BYTES at a time.
 */
enum { MAX_HELD_BYTES = 16 << 20, TURN_BYTES = 1 << 20 };

struct extent {
    uint64_t offset, size;
};

struct packed_stream {
    enum packing_id packing;
    struct packing_hints hints;
    bool bits_reversed; /* in each packed byte, as by TIFF's FillOrder 2; also for PACKING_NONE */
    size_t first_extent, extents;
};

struct located_layout {
    struct pixel_layout layout; /* without its palette pointer */
    size_t first_color;         /* among the locator's palette samples */
};

#define EARLIER_STREAM SIZE_MAX

struct part {
    size_t layout, stream; /* by index; the stream may be EARLIER_STREAM, the last image's last */
    uint64_t offset;       /* in the file, or among a packed stream's raw bytes */
    struct pixel_grid grid;
};

/* All zeros is empty. Each buffer is an array, which holds the current image's only. */
struct locator {
    struct buffer layouts, palettes, streams, extents, parts;
    /* Unless 0: later images have pixels from this offset on, which may precede this image's. */
    uint64_t later_offset;
    struct unpacked_streams unpacked; /* the reader adds to it while it reads the rows */
};

/* The parts that follow have this layout. */
void llim_locate_layout(struct locator *locator, const struct pixel_layout *layout);

/*
 * The parts that follow are in a new packed stream, which may go on through later images; or with
 * PACKING_NONE, which holds at the start of a file, they are in the file itself. `hints` may be
 * NULL.
 */
void llim_locate_stream(struct locator *locator, enum packing_id packing,
                        const struct packing_hints *hints, bool bits_reversed);

/* Adds bytes of the file to the packed stream. Give all of them at once, in order. */
void llim_locate_extent(struct locator *locator, uint64_t offset, uint64_t size);

void llim_locate_pixels(struct locator *locator, uint64_t offset, struct pixel_grid grid);

void llim_locator_clear(struct locator *locator);
void llim_locator_free(struct locator *locator);
llim_status llim_locator_status(const struct locator *locator);

#endif
