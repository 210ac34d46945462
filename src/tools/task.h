/* The work on one file: its input, its output, and what is said about it. */
#ifndef LLIM_TOOLS_TASK_H
#define LLIM_TOOLS_TASK_H

#include "lost_rows.h"
#include "options.h"
#include "outfile.h"
#include "util.h"

/* A thread does its files with one task, which starts as zeros, so as to reuse the memory. */
struct task {
    const struct options *options;
    llim_io_reader *reader;
    llim_io_writer *writer;

    const char *path;
    const char *input_name; /* for messages */
    unsigned threads;
    struct stat source;
    int input_fd;
    uint64_t counted; /* input bytes that the progress bar knows of */

    char *output_name; /* for messages; NULL until the output is opened */
    struct outfile file;
    bool spooling; /* the output is a temporary file, which waits its turn for standard output */
    int output_fd;
    bool output_refused; /* and that has been reported */

    struct lost_rows lost; /* if it says damaged, the output is only what survived */
    const char *name_note; /* what is surprising about the output's name, or NULL */
    uint64_t pixels;       /* read so far */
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

/* Opens task->reader on the input. The reader keeps a failure, and returns it from the next call.
 */
void task_open_reader(struct task *task);

/* Converts the input with task->writer, which the caller has opened. Failures are reported. */
bool task_convert(struct task *task);

/* Writes to the output directly. A failure is reported. */
bool task_write(const struct task *task, const void *data, size_t size);

/* These report a failure, and return false: the reader's, any other, or why `name` cannot be the
 * output. */
bool task_fail_reading(const struct task *task);
bool task_fail(const struct task *task, const char *cause);
bool task_refuse_output(const struct task *task, const char *name, const char *cause);

/* A llim_progress_fn. */
bool task_show_progress(void *task, uint64_t pixels);

#endif
