/* The work on one file, from opening it to what became of it. */
#ifndef LLIM_TOOLS_TASK_H
#define LLIM_TOOLS_TASK_H

#include "comparer.h"
#include "lost_rows.h"
#include "outfile.h"
#include "walk.h"

/* A thread does its files with one task, which starts as zeros, so as to reuse the memory. */
struct task {
    const struct options *options;
    llim_io_reader *reader;
    llim_io_writer *writer;
    struct comparer comparer;

    const struct entry *entry;
    const char *path;       /* the input's */
    const char *input_name; /* for messages */
    unsigned threads;
    struct stat source;
    int input_fd;
    uint64_t counted; /* input bytes that the progress bar knows of */

    struct place output; /* its path is NULL until it is opened */
    struct outfile file;
    bool spooling; /* the output is a temporary file, which waits its turn for standard output */
    int output_fd;
    int old_fd;          /* of an output that was there already, or -1 */
    bool output_refused; /* and that has been dealt with */
    bool is_exact;       /* the input and the output are an original and its archive */

    struct lost_rows lost; /* if it says damaged, the output is only what survived */
    const char *name_note; /* what is surprising about the output's name, or NULL */
    uint64_t pixels;       /* read so far */

    enum outcome outcome;
    uint64_t bytes_read, bytes_written; /* if it is DONE */
};

/* Opens the input, runs the command, and publishes its output. Failures are reported. */
void task_run(struct task *task, const struct entry *entry, unsigned threads);

/* Ends the work on a file. If it went well, output that was spooled goes to standard output. */
void task_finish(struct task *task);

void task_free(struct task *task);

/* For commands: opens task->reader on the input. Its later calls repeat a failure. */
llim_status task_open_reader(struct task *task);

/* Converts the input with task->writer, which the caller has opened. Failures are reported. */
bool task_convert(struct task *task);

/* These return false, for a command to return. The first two report a failure. */
bool task_fail(const struct task *task, const char *cause);
bool task_fail_reading(const struct task *task);
bool task_pass_over(struct task *task, enum outcome reason);

/* As task_fail_reading; but a walk passes over what is no image that llim can read. */
bool task_end_reading(struct task *task, llim_status status);

/* A llim_progress_fn. */
bool task_show_progress(void *task, uint64_t pixels);

#endif
