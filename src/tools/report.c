#include "report.h"

#include "options.h"
#include "utf8.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { TEXT_BYTES = 1024, DEFAULT_COLUMNS = 80 };

static const char *command_name;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards standard error and the next */
static bool shows_status;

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

static void clear_line(void)
{
    if (shows_status)
        fputs("\r\033[K", stderr);
    shows_status = false;
}

__attribute__((format(printf, 2, 0))) static void print_line(const char *file, const char *format,
                                                             va_list arguments)
{
    char text[TEXT_BYTES];
    vsnprintf(text, sizeof text, format, arguments);
    pthread_mutex_lock(&lock);
    clear_line();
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
    erase_status();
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

/* The last column is left free, as a terminal may wrap the line once it is filled. */
int status_columns(void)
{
    struct winsize window;
    const bool is_known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    const int taken = (int)(strlen(command_name) + strlen(": ")) + 1;
    return MAX((is_known ? window.ws_col : DEFAULT_COLUMNS) - taken, 0);
}

void show_status(const char *format, ...)
{
    char text[TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&lock);
    fprintf(stderr, "\r%s: %.*s\033[K", command_name, status_columns(), text);
    fflush(stderr);
    shows_status = true;
    pthread_mutex_unlock(&lock);
}

void erase_status(void)
{
    pthread_mutex_lock(&lock);
    clear_line();
    fflush(stderr);
    pthread_mutex_unlock(&lock);
}
