#include "report.h"

#include "options.h"
#include "utf8.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { TEXT_BYTES = 1024, BAR_COLUMNS = 30 };

static const char *command_name;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards standard error and the bar */

static struct {
    bool wanted;
    bool drawn;
    uint64_t done, total;
    double next_draw;
} bar;

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void report_as(const char *command)
{
    command_name = command;
    /* One write a line, so that commands run in parallel do not mix their messages. */
    static char line[BUFSIZ];
    setvbuf(stderr, line, _IOLBF, sizeof line);
}

static void print_escaped(FILE *stream, const char *text)
{
    for (const unsigned char *next = (const unsigned char *)text; *next != '\0';) {
        size_t length = printable_length(next);
        if (length == 0)
            fprintf(stream, "\\x%02x", *next++);
        fwrite(next, 1, length, stream);
        next += length;
    }
}

static void print_message(FILE *stream, const char *file, const char *text)
{
    fprintf(stream, "%s: ", command_name);
    if (file) {
        print_escaped(stream, file);
        fputs(": ", stream);
    }
    print_escaped(stream, text);
}

static void erase_bar(void)
{
    if (bar.drawn)
        fputs("\r\033[K", stderr);
    bar.drawn = false;
}

__attribute__((format(printf, 2, 0))) static void print_line(const char *file, const char *format,
                                                             va_list arguments)
{
    char text[TEXT_BYTES];
    vsnprintf(text, sizeof text, format, arguments);
    pthread_mutex_lock(&lock);
    erase_bar();
    print_message(stderr, file, text);
    fputc('\n', stderr);
    pthread_mutex_unlock(&lock);
}

void report(const char *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(file, format, arguments);
    va_end(arguments);
}

bool ask(const char *file, const char *question)
{
    progress_end();
    /* The question must be seen even if the messages go to a log. */
    FILE *terminal = isatty(STDERR_FILENO) ? NULL : fopen("/dev/tty", "we");
    FILE *stream = terminal ? terminal : stderr;
    print_message(stream, file, question);
    fputs(" [y/N] ", stream);
    fflush(stream);
    if (terminal)
        fclose(terminal);
    const int first = getchar();
    for (int next = first; next != '\n' && next != EOF;)
        next = getchar();
    return first == 'y' || first == 'Y';
}

void exit_usage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(NULL, format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try '%s --help'.\n", command_name);
    exit(EXIT_USAGE);
}

void progress_start(uint64_t total)
{
    bar.wanted = isatty(STDERR_FILENO);
    bar.total = total;
    bar.next_draw = seconds_now() + 1;
}

static void draw_bar(void)
{
    fprintf(stderr, "\r%s: ", command_name);
    if (bar.total > 0) {
        double share = (double)MIN(bar.done, bar.total) / (double)bar.total;
        fputc('[', stderr);
        for (int column = 0; column < BAR_COLUMNS; column++)
            fputc(column < share * BAR_COLUMNS ? '#' : '.', stderr);
        fprintf(stderr, "] %3d%%, ", (int)(share * 100));
    }
    fprintf(stderr, "%.1f MB read\033[K", (double)bar.done / 1e6);
    fflush(stderr);
    bar.drawn = true;
}

void progress_add(uint64_t bytes)
{
    if (!bar.wanted)
        return;
    pthread_mutex_lock(&lock);
    bar.done += bytes;
    double now = seconds_now();
    if (now >= bar.next_draw) {
        draw_bar();
        bar.next_draw = now + 0.1;
    }
    pthread_mutex_unlock(&lock);
}

void progress_end(void)
{
    pthread_mutex_lock(&lock);
    erase_bar();
    fflush(stderr);
    pthread_mutex_unlock(&lock);
}
