/* The work on one file: its input, its output, and what is said about it. */
#ifndef LLIM_TOOLS_TASK_H
#define LLIM_TOOLS_TASK_H

#include "formats/reader.h"
#include "tools/lost_rows.h"
#include "tools/options.h"
#include "tools/outfile.h"

/* A thread does its files with one task, which starts as zeros, so as to reuse the memory. */
struct task {
    const struct options *options;
    llim_encoder *encoder;
    llim_decoder *decoder;

    const char *path;
    const char *input_name; /* for messages */
    unsigned threads;
    struct stat source;
    struct input input;
    const struct reader *reader; /* while it reads the input */
    uint64_t counted;            /* input bytes that the progress bar knows of */

    char *output_name; /* for messages; NULL until the output is opened */
    struct outfile file;
    bool spooling; /* the output is a temporary file, which waits its turn for standard output */
    struct output output;

    struct lost_rows lost; /* if it says damaged, the output is only what survived */
    loss_set losses;       /* are told of once the output is safe */
    const char *name_note; /* likewise: what is surprising about the output's name, or NULL */

    /* For --verbose; the command fills these in. */
    uint64_t pixels;
    const char *methods;
};

/* Opens the input, runs the command, and publishes its output. Failures are reported. */
bool task_run(struct task *task, const char *path, unsigned threads);

/* Ends the work on a file. If it went well, output that was spooled goes to standard output. */
bool task_finish(struct task *task, bool succeeded);

void task_free(struct task *task);

/* For commands: the path that the user gave for the output, or NULL if it is to be derived. */
const char *task_given_output(const struct task *task);

/* Opens the first `length` bytes of `stem`, followed by `suffix`, as the output. */
bool task_open_output(struct task *task, const char *stem, size_t length, const char *suffix);

/* Opens another output, unless `path` is "-". Returns NULL, or the cause of its failure. */
const char *task_open_file(const struct task *task, struct outfile *file, const char *path);

/* A llim_read_fn for the task's input. */
bool task_read(void *task, void *data, size_t capacity, size_t *size);

/* Opens the input as an image file, as the options ask. It must be closed even if this fails. */
llim_status task_open_reader(struct task *task, struct reader *reader, llim_metadata_fn keep,
                             void *context);

void task_close_reader(struct task *task, struct reader *reader);

/* Reports why `name` cannot be the output. Returns false. */
bool task_refuse_output(const struct task *task, const char *name, const char *cause);

/* Reports a failure to read or write, if there was one, or else `cause`. Returns false. */
bool task_fail(const struct task *task, const char *cause);

void task_show_progress(struct task *task);

#endif
