/* Pools, encoders and decoders in the child of a fork. A child answers only by its exit status. */
#include "core/pool.h"
#include "support.h"

#include <semaphore.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 3, HANG_SECONDS = 120 };

static bool is_child;

/* Returns in the child at once, and in the parent when the child has succeeded. */
static void run_child(void)
{
    pid_t child = fork();
    if (child == 0) {
        is_child = true;
        signal(SIGALRM, SIG_DFL);
        alarm(HANG_SECONDS);
        return;
    }
    int status;
    ck_assert(child > 0 && waitpid(child, &status, 0) == child);
    ck_assert_int_eq(status, 0);
}

/* Ends a child. */
static void conclude(bool succeeded)
{
    if (is_child)
        _exit(succeeded ? EXIT_SUCCESS : EXIT_FAILURE);
    ck_assert(succeeded);
}

/* ---- The pool, whose threads can be stopped at a chosen place ---- */

static sem_t arrived, released;

struct job {
    unsigned input, output;
    bool stops;
    bool torn; /* so that freeing it would be a fault */
};

static void run_job(void *argument, struct workspace *workspace)
{
    struct job *job = argument;
    if (job->stops) {
        /* As in the midst of a realloc. */
        struct buffer sound = workspace->blocks[0];
        workspace->blocks[0].data = (uint8_t *)&arrived;
        job->torn = true;
        sem_post(&arrived);
        sem_wait(&released);
        job->torn = false;
        workspace->blocks[0] = sound;
    }
    job->output = job->input + 1;
}

static void free_job(void *argument)
{
    const struct job *job = argument;
    if (job->torn)
        abort();
}

static void abandon_job(void *argument)
{
    struct job *job = argument;
    *job = (struct job){.input = job->input};
}

static const struct job_type job_type = {sizeof(struct job), run_job, free_job, abandon_job};

static void fill_ring(struct pool *pool, unsigned *submitted)
{
    for (struct job *job; (job = llim_pool_vacant(pool)) != NULL; llim_pool_submit(pool))
        *job = (struct job){.input = (*submitted)++};
}

static bool collect_in_order(struct pool *pool, unsigned *collected)
{
    bool right = true;
    while (llim_pool_oldest(pool))
        right &= ((struct job *)llim_pool_collect(pool))->output == ++*collected;
    return right;
}

/* The first and third jobs stop both other threads, and the second finishes between them. */
static struct pool *new_stopped_pool(unsigned *submitted)
{
    ck_assert(sem_init(&arrived, 0, 0) == 0 && sem_init(&released, 0, 0) == 0);
    struct pool *pool = NULL;
    ck_assert_ok(llim_pool_prepare(&pool, &job_type, THREADS));
    for (*submitted = 0; *submitted < 3; ++*submitted) {
        *(struct job *)llim_pool_vacant(pool) =
            (struct job){.input = *submitted, .stops = *submitted != 1};
        llim_pool_submit(pool);
    }
    fill_ring(pool, submitted);
    ck_assert(sem_wait(&arrived) == 0 && sem_wait(&arrived) == 0);
    return pool;
}

static void release_threads(void)
{
    ck_assert(sem_post(&released) == 0 && sem_post(&released) == 0);
}

START_TEST(jobs_that_were_running_are_run_again_or_dropped)
{
    const bool only_free = _i;
    unsigned submitted, collected = 0;
    struct pool *pool = new_stopped_pool(&submitted);
    run_child();
    if (!is_child)
        release_threads();
    bool right = only_free || (collect_in_order(pool, &collected) && collected == submitted);
    llim_pool_free(pool);
    conclude(right);
}
END_TEST

/* With jobs this short, a thread that is awake is nearly always in the pool's own code. */
START_TEST(a_fork_may_come_while_threads_use_the_lock)
{
    unsigned submitted, collected = 0;
    struct pool *pool = new_stopped_pool(&submitted);
    release_threads();
    bool right = collect_in_order(pool, &collected);
    for (unsigned round = 0; round < 100 && !is_child; round++) {
        fill_ring(pool, &submitted);
        run_child();
        right &= collect_in_order(pool, &collected);
    }
    fill_ring(pool, &submitted);
    right &= collect_in_order(pool, &collected) && collected == submitted;
    llim_pool_free(pool);
    conclude(right);
}
END_TEST

/* ---- Encoders and decoders, forked from their callbacks ---- */

/* A child that is made at each callback in turn, and then between files, does one of these. */
enum sequel { CARRY_ON, GIVE_UP, SEQUELS };

struct transfer {
    const struct picture *picture;
    uint32_t row;
    bool forking;
    enum sequel sequel;
    bool right;
};

static bool fork_and_go_on(const struct transfer *transfer)
{
    if (transfer->forking && !is_child)
        run_child();
    return !is_child || transfer->sequel == CARRY_ON;
}

static bool fill_rows(void *context, void *rows, uint32_t count)
{
    struct transfer *transfer = context;
    const struct plane *all = &transfer->picture->rows;
    memcpy(rows, plane_row(all, transfer->row), count * all->stride);
    transfer->row += count;
    return fork_and_go_on(transfer);
}

static bool take_rows(void *context, const void *rows, uint32_t count)
{
    struct transfer *transfer = context;
    const struct plane *all = &transfer->picture->rows;
    bool going_on = fork_and_go_on(transfer);
    transfer->right &= memcmp(rows, plane_row(all, transfer->row), count * all->stride) == 0;
    transfer->row += count;
    return going_on;
}

static bool encodes(llim_encoder *encoder, struct transfer transfer, const struct buffer *expected)
{
    struct buffer file = {0};
    llim_encoder_start(encoder, append_to_buffer, &file);
    llim_encoder_add_rows(encoder, &transfer.picture->image, fill_rows, &transfer);
    llim_status status = llim_encoder_finish(encoder);
    bool right = is_child && transfer.sequel == GIVE_UP
                     ? status == LLIM_ERROR_CALLBACK
                     : status == LLIM_OK && file.size == expected->size &&
                           memcmp(file.data, expected->data, file.size) == 0;
    llim_buffer_free(&file);
    return right;
}

static bool decodes(llim_decoder *decoder, struct transfer transfer, const struct buffer *file)
{
    llim_image image;
    transfer.right = true;
    llim_decoder_start_memory(decoder, file->data, file->size);
    llim_decoder_next_image(decoder, &image);
    llim_status status = llim_decoder_read_rows(decoder, take_rows, &transfer);
    if (is_child && transfer.sequel == GIVE_UP)
        return status == LLIM_ERROR_CALLBACK;
    return status == LLIM_OK && transfer.right && transfer.row == image.height;
}

START_TEST(encoders_and_decoders_serve_both_processes)
{
    struct picture picture = picture_new(gray_image(1000, 5000, 255), SMOOTH, 1);
    struct buffer file = encode_picture(&picture, "fast", 1);
    llim_encoder *encoder = llim_encoder_new();
    llim_decoder *decoder = llim_decoder_new();
    set_coding(encoder, "fast");
    ck_assert_ok(llim_encoder_set_threads(encoder, THREADS));
    ck_assert_ok(llim_decoder_set_threads(decoder, THREADS));
    const struct transfer plain = {.picture = &picture},
                          forking = {&picture, .forking = true, .sequel = (enum sequel)_i};
    /* AddressSanitizer's malloc does not survive a fork, so the threads get their memory first. */
    for (unsigned round = 0; round < 3; round++)
        ck_assert(encodes(encoder, plain, &file) && decodes(decoder, plain, &file));

    bool right = encodes(encoder, forking, &file) && (is_child || decodes(decoder, forking, &file));
    if (fork_and_go_on(&forking))
        right &= encodes(encoder, plain, &file) && decodes(decoder, plain, &file);
    llim_encoder_free(encoder);
    llim_decoder_free(decoder);
    llim_buffer_free(&file);
    picture_free(&picture);
    conclude(right);
}
END_TEST

DEFINE_TESTS(pool_fork)
{
    tcase_add_loop_test(tests, jobs_that_were_running_are_run_again_or_dropped, 0, 2);
    tcase_add_test(tests, a_fork_may_come_while_threads_use_the_lock);
    tcase_add_loop_test(tests, encoders_and_decoders_serve_both_processes, 0, SEQUELS);
}
