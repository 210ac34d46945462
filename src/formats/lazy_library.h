/*
 * A shared library that is loaded when a file first needs it. Loading libtiff, with all that it
 * links, takes about as long as coding a small image, and each other library a twentieth of that.
 *
 * Where configure has defined a library's soname, it is not linked. Its header here makes each
 * function's name stand for a pointer, which is set before a reader or writer of the format opens.
 * To call another function, add it to both lists in that header.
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

#define DECLARE_LAZY_FUNCTION(name) extern __typeof__(name) *llim_lazy_##name;
#define DEFINE_LAZY_FUNCTION(name) __typeof__(llim_lazy_##name) llim_lazy_##name;
#define DESCRIBE_LAZY_FUNCTION(name) {#name, &llim_lazy_##name},

/* Both define `load`, for a format's `load_library`. */
#define DEFINE_LAZY_LIBRARY(load, format, soname, FUNCTIONS)                                       \
    NOTE_DEPENDENCY(format, soname);                                                               \
    FUNCTIONS(DEFINE_LAZY_FUNCTION)                                                                \
    llim_status load(struct error *error)                                                          \
    {                                                                                              \
        static const struct lazy_function functions[] = {FUNCTIONS(DESCRIBE_LAZY_FUNCTION)};       \
        static struct lazy_library library = {soname, functions, COUNT_OF(functions), false};      \
        return llim_load_library(&library, error);                                                 \
    }

#define DEFINE_LINKED_LIBRARY(load)                                                                \
    llim_status load(struct error *error)                                                          \
    {                                                                                              \
        (void)error;                                                                               \
        return LLIM_OK;                                                                            \
    }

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
