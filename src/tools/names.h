/* File names. */
#ifndef LLIM_TOOLS_NAMES_H
#define LLIM_TOOLS_NAMES_H

#include <llim_io.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define LLIM_FORMAT "llim"
#define LLIM_SUFFIX "." LLIM_FORMAT

static inline bool is_standard_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

static inline bool has_llim_suffix(const char *path)
{
    size_t length = strlen(path), suffix = strlen(LLIM_SUFFIX);
    return length >= suffix && strcmp(path + length - suffix, LLIM_SUFFIX) == 0;
}

static inline bool is_llim_format(const char *format)
{
    return format && strcmp(format, LLIM_FORMAT) == 0;
}

static inline bool is_netpbm_format(const char *format)
{
    return format && (strcmp(format, "pnm") == 0 || strcmp(format, "pam") == 0);
}

static inline bool is_original_format(const char *format)
{
    return format && strcmp(format, LLIM_IO_ORIGINAL) == 0;
}

/*
 * The length of a suffix that a name made from this one replaces or keeps, or 0. Beside the formats
 * that llim writes, scripts count on a few others.
 */
static inline size_t image_suffix_length(const char *path)
{
    static const char *const others[] = {"tiff", "gif", "jbg", "jp2", "fits"};
    const char *format = llim_io_format_of(path);
    bool counts =
        (llim_io_can_write(format) || llim_io_can_read(format)) && !is_llim_format(format);
    for (size_t i = 0; format && i < sizeof others / sizeof *others; i++)
        counts = counts || strcmp(format, others[i]) == 0;
    return counts ? strlen(strrchr(path, '.')) : 0;
}

/* Whether the suffix is of an image format other than Netpbm. */
static inline bool names_another_format(const char *path)
{
    return image_suffix_length(path) > 0 && !is_netpbm_format(llim_io_format_of(path));
}

/* What follows the last slash. */
static inline const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* Writes the path of the folder that holds `path`. False if it does not fit. */
static inline bool copy_folder(const char *path, char *folder, size_t size)
{
    int length = (int)(base_name(path) - path);
    return (size_t)snprintf(folder, size, "%.*s", length > 1 ? length - 1 : 1,
                            length > 0 ? path : ".") < size;
}

/* Whether the name ends in any suffix. The dot of a hidden file starts none. */
static inline bool has_suffix(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && dot > base_name(path) && dot[1] != '\0';
}

static inline bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* The first `length` bytes of `stem`, then `suffix`, in new memory; NULL if there is none. */
static inline char *join_name(const char *stem, size_t length, const char *suffix)
{
    size_t suffix_bytes = strlen(suffix) + 1;
    char *name = malloc(length + suffix_bytes);
    if (name) {
        memcpy(name, stem, length);
        memcpy(name + length, suffix, suffix_bytes);
    }
    return name;
}

#endif
