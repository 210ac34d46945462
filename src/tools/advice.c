#include "advice.h"

#include "byte_array.h"
#include "names.h"
#include "utf8.h"

#include <stdio.h>

/* 0 for what cannot stand between single quotes, or between the backquotes of a message. */
static size_t quotable_length(const char *text)
{
    return strchr("'`\\", *text) ? 0 : printable_length((const unsigned char *)text);
}

/* As the shell reads it back. */
static void append_quoted(struct byte_array *line, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._/+-=:,";
    if (word[0] != '\0' && word[strspn(word, plain)] == '\0') {
        array_append_text(line, word);
        return;
    }
    const char *stop = word;
    while (quotable_length(stop) > 0)
        stop += quotable_length(stop);
    array_append_text(line, *stop == '\0' ? "'" : "$'");
    while (*word != '\0') {
        size_t length = quotable_length(word);
        array_append(line, word, length);
        if (length == 0) {
            char escape[sizeof "\\377"];
            snprintf(escape, sizeof escape, "\\%03o", (unsigned char)*word++);
            array_append_text(line, escape);
        }
        word += length;
    }
    array_append_text(line, "'");
}

static void append_input(struct byte_array *line, const struct task *task)
{
    if (is_standard_stream(task->path) || !S_ISREG(task->source.st_mode)) {
        array_append_text(line, "FILE");
        return;
    }
    array_append_text(line, task->path[0] == '-' ? "./" : "");
    append_quoted(line, task->path);
}

/* An output that no option names would be lost with the operands. */
static void append_output(struct byte_array *line, const struct task *task)
{
    const struct options *options = task->options;
    if (options->output ? !options->output_is_operand : is_standard_stream(task->path))
        return;
    array_append_text(line, " -o ");
    append_quoted(line, options->output ? options->output : task->path);
    array_append_text(line, options->output ? "" : LLIM_SUFFIX);
}

const char *advise_pipe(const struct task *task, const char *converter, char text[ADVICE_BYTES])
{
    const struct options *options = task->options;
    struct byte_array line = {0};
    array_append_text(&line, converter);
    array_append_text(&line, " ");
    append_input(&line, task);
    array_append_text(&line, " | ");
    array_append_text(&line, options->command->name);
    append_output(&line, task);
    /* Options about files and folders make no sense on a pipe. */
    const size_t word_count = resumes(options) || options->output_dir ? 0 : options->word_count;
    for (size_t i = 0; i < word_count; i++) {
        array_append_text(&line, " ");
        append_quoted(&line, options->words[i]);
    }
    /* A command that was cut short might name another file. */
    if (line.failed || line.size >= ADVICE_BYTES)
        snprintf(text, ADVICE_BYTES, "%s FILE | %s ...", converter, options->command->name);
    else
        snprintf(text, ADVICE_BYTES, "%.*s", (int)line.size, (const char *)line.data);
    array_free(&line);
    return text;
}
