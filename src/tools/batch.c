#include "batch.h"

#include "heap.h"
#include "names.h"
#include "report.h"
#include "task.h"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

/* Smaller files are done side by side, one thread each. A larger one gets all the threads. */
enum { LARGE_FILE_BYTES = 16 << 20 };

struct batch {
    const struct options *options;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    size_t claimed; /* files start in order, */
    size_t started;
    size_t finished; /* and finish in order if they share standard output */
    unsigned idle_threads;
    bool failed, salvaged;
};

/* False for a pipe and the like. A file that is missing counts as empty. */
static bool find_size(const char *path, uint64_t *size)
{
    struct stat status;
    int failed = is_standard_stream(path) ? fstat(STDIN_FILENO, &status) : stat(path, &status);
    *size = failed ? 0 : (uint64_t)status.st_size;
    return failed || S_ISREG(status.st_mode);
}

static unsigned threads_for(const struct options *options, const char *path)
{
    uint64_t size;
    /* --compare times its work, which must not share the cores. */
    if (options->compare || !find_size(path, &size) || size >= LARGE_FILE_BYTES)
        return options->threads;
    return (unsigned)MAX(options->threads / options->input_count, 1);
}

static void start_file(struct batch *batch, size_t index, unsigned threads)
{
    pthread_mutex_lock(&batch->lock);
    while (batch->started != index || batch->idle_threads < threads)
        pthread_cond_wait(&batch->changed, &batch->lock);
    batch->started++;
    batch->idle_threads -= threads;
    pthread_cond_broadcast(&batch->changed);
    pthread_mutex_unlock(&batch->lock);
}

static void await_turn(struct batch *batch, size_t index)
{
    pthread_mutex_lock(&batch->lock);
    while (batch->finished < index)
        pthread_cond_wait(&batch->changed, &batch->lock);
    pthread_mutex_unlock(&batch->lock);
}

static void finish_file(struct batch *batch, unsigned threads, bool succeeded, bool salvaged)
{
    pthread_mutex_lock(&batch->lock);
    batch->finished++;
    batch->idle_threads += threads;
    batch->failed |= !succeeded;
    batch->salvaged |= salvaged;
    pthread_cond_broadcast(&batch->changed);
    pthread_mutex_unlock(&batch->lock);
}

static size_t claim_file(struct batch *batch)
{
    pthread_mutex_lock(&batch->lock);
    size_t index = batch->claimed++;
    pthread_mutex_unlock(&batch->lock);
    return index;
}

static void *do_files(void *argument)
{
    struct batch *batch = argument;
    const struct options *options = batch->options;
    struct task task = {.options = options};
    for (size_t index; (index = claim_file(batch)) < options->input_count;) {
        const char *path = options->inputs[index];
        unsigned threads = threads_for(options, path);
        start_file(batch, index, threads);
        bool succeeded = task_run(&task, path, threads);
        if (options->output || is_standard_stream(path))
            await_turn(batch, index);
        succeeded = task_finish(&task, succeeded);
        finish_file(batch, threads, succeeded, task.lost.damaged);
    }
    task_free(&task);
    return NULL;
}

static enum exit_status run_batch(const struct options *options)
{
    struct batch batch = {
        .options = options,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .idle_threads = options->threads,
    };
    pthread_t helpers[LLIM_MAX_THREADS];
    size_t wanted = MIN(options->threads, options->input_count) - 1, count = 0;
    while (count < wanted && pthread_create(&helpers[count], NULL, do_files, &batch) == 0)
        count++;
    do_files(&batch);
    while (count > 0)
        pthread_join(helpers[--count], NULL);
    if (batch.failed)
        return EXIT_FAILED;
    return batch.salvaged ? EXIT_SALVAGED : EXIT_DONE;
}

/* 0 if it cannot be known. */
static uint64_t total_size(const struct options *options)
{
    uint64_t total = 0, size;
    for (size_t i = 0; i < options->input_count; i++) {
        if (!find_size(options->inputs[i], &size))
            return 0;
        total += size;
    }
    return total;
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
    outfile_catch_signals();
    if (!options.quiet)
        progress_start(total_size(&options));
    enum exit_status status = run_batch(&options);
    progress_end();
    return (int)status;
}
