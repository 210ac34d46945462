/* The command line, which all the commands parse from one table. */
#ifndef LLIM_TOOLS_OPTIONS_H
#define LLIM_TOOLS_OPTIONS_H

#include <llim_io.h>

enum exit_status { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2, EXIT_SALVAGED = 3 };

/* As bits, so that an option can list the commands that take it. */
enum command_id {
    IMG_ENCODE = 1 << 0,
    IMG_DECODE = 1 << 1,
    PNMTOLLIM = 1 << 2,
    LLIMTOPNM = 1 << 3,
    IMG_CONVERT = 1 << 4,
    IMG_INFO = 1 << 5,
    ENCODERS = IMG_ENCODE | PNMTOLLIM,
    DECODERS = IMG_DECODE | LLIMTOPNM,
    FILTERS = PNMTOLLIM | LLIMTOPNM,
    ARCHIVERS = IMG_ENCODE | IMG_DECODE,
    WALKERS = ARCHIVERS | IMG_INFO,
    FILE_WRITERS = IMG_ENCODE | IMG_DECODE | IMG_CONVERT,
    FORMAT_READERS = ENCODERS | IMG_CONVERT | IMG_INFO,
    FORMAT_WRITERS = IMG_DECODE | IMG_CONVERT,
    ALL_COMMANDS = ENCODERS | DECODERS | IMG_CONVERT | IMG_INFO
};

struct options;
struct task;

struct command {
    enum command_id id;
    const char *name;
    const char *operands;
    const char *description;
    /* Does one file, and reports its own failure. */
    bool (*run)(struct task *task);
    /* Likewise ends the run, unless it is NULL. */
    bool (*end)(const struct options *options);
};

struct options {
    const struct command *command;
    char *const *words; /* the options, as they were typed */
    size_t word_count;
    char *const *inputs; /* "-" is standard input */
    size_t input_count;
    const char *output; /* "-" is standard output; NULL names each output after its input */
    bool output_is_operand;
    const char *output_dir; /* or NULL */
    bool recursive;
    bool remove;
    bool writes_llim;
    bool force;
    bool quiet;
    bool verbose;
    unsigned threads; /* 0 leaves it to the library; only if there is one file */

    llim_level level;
    const char *method; /* NULL to go by the level */
    bool no_verify;
    bool no_exact;
    bool strip;

    const char *input_format; /* NULL to go by the input's content */
    uint32_t fax_width, fax_height;

    const char *format; /* NULL to go by the output's name */
    unsigned fax_form;  /* of LLIM_IO_FAX_ flags */
    unsigned predictor; /* 0 unless it is given */
    uint32_t restart_rows;

    bool one_image;
    uint64_t image;
    uint32_t crop[4]; /* x, y, width and height; or zeros */
    bool salvage;
    bool test;

    bool json, analyze, compare, list_methods;
    const char *pictures; /* the prefix of their names, or NULL for none */
};

/* Whether an option asks for something other than the original file as it was. */
static inline bool asks_for_less(const struct options *options)
{
    return options->one_image || options->crop[2] > 0 || options->salvage || options->strip ||
           options->fax_form != 0 || options->predictor != 0 || options->restart_rows != 0;
}

static inline bool takes_several_files(const struct options *options)
{
    return options->input_count > 1 || options->recursive;
}

/* Whether the run can be stopped and repeated: names come back whole, and old outputs may serve. */
static inline bool resumes(const struct options *options)
{
    return (options->recursive || options->remove) && !options->test;
}

/* For img-info. */
static inline bool wants_samples(const struct options *options)
{
    return options->analyze || options->compare || options->pictures || options->one_image;
}

static inline bool wants_table(const struct options *options)
{
    return options->command->id == IMG_INFO && options->recursive && !wants_samples(options);
}

/* Exits after --help, --version, --list-methods or wrong usage. */
void parse_options(struct options *options, const struct command *command, int argc, char **argv);

#endif
