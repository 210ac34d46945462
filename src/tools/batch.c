#include "batch.h"

#include "heap.h"
#include "names.h"
#include "progress.h"
#include "report.h"
#include "task.h"

#include <pthread.h>
#include <unistd.h>

/* Smaller files are done side by side, one thread each. A larger one gets all the threads. */
enum { LARGE_FILE_BYTES = 16 << 20 };

struct batch {
    const struct options *options;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    struct walk walk;
    struct tally tally;
    uint64_t claimed; /* files start in order, */
    uint64_t started;
    uint64_t finished; /* and finish in order if they share standard output */
    unsigned idle_threads;
    bool salvaged;
};

struct claim {
    struct entry entry;
    uint64_t index;
    unsigned threads;
};

/* --compare times its work, which must not share the cores. A table's row depends on those above.
 */
static bool takes_files_singly(const struct options *options)
{
    return options->compare || wants_table(options);
}

static unsigned threads_for(const struct batch *batch, const struct entry *entry)
{
    const struct options *options = batch->options;
    if (!takes_several_files(options) || takes_files_singly(options) || !entry->has_size ||
        entry->size >= LARGE_FILE_BYTES)
        return options->threads;
    return (unsigned)MAX(options->threads / MAX(options->input_count, batch->walk.names_found), 1);
}

/* Waits until the next file has its threads. False if there is none. */
static bool start_file(struct batch *batch, struct claim *claim)
{
    pthread_mutex_lock(&batch->lock);
    const bool found = walk_next(&batch->walk, &claim->entry);
    if (found) {
        claim->index = batch->claimed++;
        claim->threads = threads_for(batch, &claim->entry);
        while (batch->started != claim->index || batch->idle_threads < claim->threads)
            pthread_cond_wait(&batch->changed, &batch->lock);
        batch->started++;
        batch->idle_threads -= claim->threads;
        pthread_cond_broadcast(&batch->changed);
    }
    pthread_mutex_unlock(&batch->lock);
    return found;
}

static void await_turn(struct batch *batch, uint64_t index)
{
    pthread_mutex_lock(&batch->lock);
    while (batch->finished < index)
        pthread_cond_wait(&batch->changed, &batch->lock);
    pthread_mutex_unlock(&batch->lock);
}

static void finish_file(struct batch *batch, const struct task *task)
{
    pthread_mutex_lock(&batch->lock);
    batch->finished++;
    batch->idle_threads += task->threads;
    batch->salvaged |= task->lost.damaged;
    batch->tally.files[task->outcome]++;
    if (task->outcome == DONE) {
        batch->tally.bytes_read += task->bytes_read;
        batch->tally.bytes_written += task->bytes_written;
    }
    pthread_cond_broadcast(&batch->changed);
    pthread_mutex_unlock(&batch->lock);
}

static void *do_files(void *argument)
{
    struct batch *batch = argument;
    struct task task = {.options = batch->options};
    for (struct claim claim; start_file(batch, &claim); entry_free(&claim.entry)) {
        task_run(&task, &claim.entry, claim.threads);
        if (batch->options->output || is_standard_stream(task.path))
            await_turn(batch, claim.index);
        task_finish(&task);
        finish_file(batch, &task);
    }
    task_free(&task);
    return NULL;
}

static void run_threads(struct batch *batch)
{
    const struct options *options = batch->options;
    const size_t wanted =
        options->recursive ? options->threads : MIN(options->threads, options->input_count);
    pthread_t helpers[LLIM_MAX_THREADS];
    size_t count = 0;
    while (count + 1 < wanted && !takes_files_singly(options) &&
           pthread_create(&helpers[count], NULL, do_files, batch) == 0)
        count++;
    do_files(batch);
    while (count > 0)
        pthread_join(helpers[--count], NULL);
}

static void start_progress(const struct options *options)
{
    struct tally ignored = {0};
    struct walk walk = {.options = options, .tally = &ignored, .only_looks = true};
    uint64_t files = 0, bytes = 0;
    bool has_size = true;
    for (struct entry entry; walk_next(&walk, &entry); entry_free(&entry)) {
        files++;
        bytes += entry.size;
        has_size = has_size && entry.has_size;
    }
    progress_start(files, has_size ? bytes : 0);
}

static enum exit_status run_batch(const struct options *options)
{
    struct batch batch = {
        .options = options,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .walk = {.options = options, .tally = &batch.tally},
        .idle_threads = options->threads,
    };
    const double start = seconds_now();
    const bool shows_progress = !options->quiet && isatty(STDERR_FILENO);
    if (shows_progress || takes_several_files(options))
        outfile_catch_signals();
    if (shows_progress)
        start_progress(options);
    run_threads(&batch);
    erase_status();
    const bool ended = !options->command->end || options->command->end(options);
    if (!options->quiet)
        tally_report_passed(&batch.tally);
    if (options->verbose && takes_several_files(options))
        tally_report_totals(&batch.tally, options, seconds_now() - start);
    if (batch.tally.files[FAILED] > 0 || !ended)
        return EXIT_FAILED;
    return batch.salvaged ? EXIT_SALVAGED : EXIT_DONE;
}

/* Were standard error closed, an output file could take its number and receive the messages. */
static void occupy_standard_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            exit(EXIT_FAILED);
}

int run_command(const struct command *command, int argc, char **argv)
{
    occupy_standard_streams();
    report_as(command->name);
    struct options options;
    parse_options(&options, command, argc, argv);
    prepare_heap(options.threads);
    outfile_ignore_write_signals();
    return (int)run_batch(&options);
}
