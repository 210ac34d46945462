/*
 * A shared library that is loaded when a file first needs it. Loading libtiff, with all that it
 * links, takes longer than coding a small image.
 */
#ifndef LLIM_FORMATS_LAZY_LIBRARY_H
#define LLIM_FORMATS_LAZY_LIBRARY_H

#include "core/error.h"

struct lazy_function {
    const char *name;
    void *pointer; /* to the function pointer that gets its address */
};

struct lazy_library {
    const char *soname;
    const struct lazy_function *functions;
    size_t function_count;
    bool is_loaded; /* for good: nothing unloads it */
};

/* Any thread may call this, and then use the functions. A failure is tried again the next time. */
llim_status llim_load_library(struct lazy_library *library, struct error *error);

/*
 * Names a library in an ELF note, from which packaging tools take the dependency that they would
 * otherwise miss. The note's form is that of systemd's "ELF dlopen metadata".
 */
#define NOTE_DEPENDENCY(feature, soname)                                                           \
    DLOPEN_NOTE("[{\"feature\":\"" feature "\",\"priority\":\"required\",\"soname\":[\"" soname    \
                "\"]}]")

enum { NT_FDO_DLOPEN = 0x407c0c0a };

#define DLOPEN_NOTE(json)                                                                          \
    __attribute__((used, section(".note.dlopen"), aligned(4))) static const struct {               \
        uint32_t owner_bytes, text_bytes, type;                                                    \
        char owner[sizeof "FDO"], text[sizeof(json)];                                              \
    } dlopen_note = {sizeof "FDO", sizeof(json), NT_FDO_DLOPEN, "FDO", json}

#endif
