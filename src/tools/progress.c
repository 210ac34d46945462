#include "progress.h"

#include "report.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { MIN_BAR_COLUMNS = 8, MAX_BAR_COLUMNS = 30, FIGURES_BYTES = 160 };
enum { MINUTE = 60, HOUR = 60 * MINUTE, MAX_HOURS = 1000 };

static const double FIRST_DELAY = 1, REDRAW_DELAY = 0.1, MEGABYTE = 1e6;

static bool wanted;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the rest */
static struct {
    uint64_t files_done, files;
    uint64_t bytes_read, bytes_skipped, bytes;
    double start, next_draw;
} job;

void progress_start(uint64_t files, uint64_t bytes)
{
    wanted = true;
    job.files = files;
    job.bytes = bytes;
    job.start = seconds_now();
    job.next_draw = job.start + FIRST_DELAY;
}

static uint64_t bytes_left(void)
{
    return job.bytes - MIN(job.bytes_read + job.bytes_skipped, job.bytes);
}

static void write_time_left(char *text, size_t size, double rate)
{
    if (job.bytes == 0 || rate * MAX_HOURS * HOUR <= (double)bytes_left())
        return;
    const unsigned left = (unsigned)((double)bytes_left() / rate) + 1;
    if (left >= HOUR)
        snprintf(text, size, ", %u:%02u:%02u left", left / HOUR, left % HOUR / MINUTE,
                 left % MINUTE);
    else
        snprintf(text, size, ", %u:%02u left", left / MINUTE, left % MINUTE);
}

static void write_figures(char text[FIGURES_BYTES], double share, double seconds)
{
    const double rate = (double)job.bytes_read / seconds;
    char percent[16] = "", files[64] = "", left[32] = "";
    if (job.bytes > 0)
        snprintf(percent, sizeof percent, "%3d%%, ", (int)(share * 100));
    if (job.files > 1)
        snprintf(files, sizeof files, "%" PRIu64 "/%" PRIu64 " files, ", job.files_done,
                 MAX(job.files, job.files_done));
    write_time_left(left, sizeof left, rate);
    snprintf(text, FIGURES_BYTES, "%s%s%.1f MB read, %.1f MB/s%s", percent, files,
             (double)job.bytes_read / MEGABYTE, rate / MEGABYTE, left);
}

/* The bar gets what room the figures leave. */
static void draw(double seconds)
{
    const double share = job.bytes > 0 ? 1 - (double)bytes_left() / (double)job.bytes : 0;
    char figures[FIGURES_BYTES], bar[MAX_BAR_COLUMNS + 1] = "";
    write_figures(figures, share, seconds);
    const int columns =
        MIN(status_columns() - (int)(strlen(figures) + strlen("[] ")), MAX_BAR_COLUMNS);
    if (job.bytes == 0 || columns < MIN_BAR_COLUMNS) {
        show_status("%s", figures);
        return;
    }
    for (int column = 0; column < columns; column++)
        bar[column] = column < share * columns ? '#' : '.';
    show_status("[%s] %s", bar, figures);
}

static void advance(uint64_t files, uint64_t read, uint64_t skipped)
{
    if (!wanted)
        return;
    pthread_mutex_lock(&lock);
    job.files_done += files;
    job.bytes_read += read;
    job.bytes_skipped += skipped;
    const double now = seconds_now();
    if (now >= job.next_draw) {
        draw(now - job.start);
        job.next_draw = now + REDRAW_DELAY;
    }
    pthread_mutex_unlock(&lock);
}

void progress_add_bytes(uint64_t bytes)
{
    advance(0, bytes, 0);
}

void progress_end_file(uint64_t unread)
{
    advance(1, 0, unread);
}
