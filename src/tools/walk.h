/* The files of a run: its operands, and with -r what lies in and below those that are folders. */
#ifndef LLIM_TOOLS_WALK_H
#define LLIM_TOOLS_WALK_H

#include "folder.h"
#include "place.h"
#include "tally.h"

struct entry {
    struct folder *folder; /* NULL for an operand */
    struct place input;
    struct place namesake; /* the input, or its mirror: an output is named after this */
    bool has_size;         /* false for a pipe and the like. A missing file counts as empty. */
    uint64_t size;
};

struct level;

struct walk {
    const struct options *options;
    struct tally *tally; /* gets what is passed over and what fails */
    bool only_looks;     /* reports, makes and removes nothing */

    /* These start as zeros. */
    size_t next_operand;
    struct level *level;  /* the deepest open folder */
    uint64_t names_found; /* in the folders listed so far */
    struct stat output_dir;
};

/* Goes depth first, in the order of the names' bytes. False at the end, with nothing left open. */
bool walk_next(struct walk *walk, struct entry *entry);

/* May be called from any thread. */
void entry_free(struct entry *entry);

#endif
