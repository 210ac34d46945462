/* Whether one file holds another, found without writing anything. */
#ifndef LLIM_TOOLS_COMPARER_H
#define LLIM_TOOLS_COMPARER_H

#include <llim_io.h>

/* Starts as zeros, and keeps its memory between files. The functions leave file offsets alone. */
struct comparer {
    llim_io_reader *reader;
    llim_io_writer *writer;
    unsigned threads;
};

/* Whether the archive gives back that file, byte for byte, and holds nothing else. */
bool archive_restores(struct comparer *comparer, int archive, int original);

/* Whether the archive is sound, but holds only the images of its source, which is in `format`. */
bool archive_holds_only_images(struct comparer *comparer, int archive, const char *format);

/* Restores the original only to count its bytes. False if it cannot. */
bool measure_original(struct comparer *comparer, int archive, uint64_t *size);

void comparer_free(struct comparer *comparer);

enum likeness { DIFFERENT, SAME, CUT_SHORT };

/* CUT_SHORT if `file` is the start of `whole`. What cannot be read is DIFFERENT. */
enum likeness compare_files(int file, int whole);

#endif
