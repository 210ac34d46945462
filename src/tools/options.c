#include "options.h"

#include "method_list.h"
#include "names.h"
#include "report.h"
#include "util.h"

#include <getopt.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

/* An option's code is its short name, or else one of these. */
enum {
    OPT_FAST = UCHAR_MAX + 1,
    OPT_BEST,
    OPT_OUTPUT_DIR,
    OPT_REMOVE,
    OPT_NO_VERIFY,
    OPT_NO_EXACT,
    OPT_STRIP,
    OPT_PLAIN,
    OPT_IMAGE,
    OPT_CROP,
    OPT_SALVAGE,
    OPT_INPUT_FORMAT,
    OPT_WIDTH,
    OPT_HEIGHT,
    OPT_2D,
    OPT_LSB_FIRST,
    OPT_ALIGN,
    OPT_PREDICTOR,
    OPT_RESTART,
    OPT_JSON,
    OPT_ANALYZE,
    OPT_COMPARE,
    OPT_PICTURES,
    OPT_LIST_METHODS
};

struct option_row {
    int code;
    unsigned commands;
    const char *name;
    const char *argument;
    const char *help;
};

static const struct option_row rows[] = {
    {'o', FILE_WRITERS, "output", "FILE", "write to FILE"},
    {'c', FILE_WRITERS, "stdout", NULL, "write to standard output"},
    {'f', FILE_WRITERS | IMG_INFO, "force", NULL, "replace an output that exists"},
    {'r', WALKERS, "recursive", NULL, "take the files in folders, following no links"},
    {OPT_OUTPUT_DIR, ARCHIVERS, "output-dir", "DIR", "write under DIR, mirroring each folder"},
    {OPT_REMOVE, ARCHIVERS, "rm", NULL, "remove each input once its output is safe"},
    {'k', ARCHIVERS, "keep", NULL, "keep the inputs (the default)"},
    {OPT_FAST, ENCODERS, "fast", NULL, "favour speed; also -1 to -3"},
    {OPT_BEST, ENCODERS, "best", NULL, "favour size; also -8 and -9 (-4 to -7: the default)"},
    {'m', ENCODERS, "method", "METHOD", "use one method, as NAME[:KEY=VALUE,...]"},
    {OPT_NO_VERIFY, ENCODERS, "no-verify", NULL, "do not decode and compare before writing"},
    {OPT_NO_EXACT, ENCODERS | IMG_CONVERT, "no-exact", NULL,
     "keep images and metadata, but not the source's bytes"},
    {OPT_STRIP, ENCODERS | IMG_CONVERT, "strip", NULL,
     "keep only the pixels: no layout or metadata"},
    {'F', FORMAT_WRITERS, "format", "FORMAT", "write FORMAT, whatever the output's name"},
    {OPT_PLAIN, LLIMTOPNM, "plain", NULL, "write plain (ASCII) Netpbm"},
    {OPT_PLAIN, PNMTOLLIM, "plain", NULL, "ignored; every Netpbm program accepts it"},
    {OPT_IMAGE, FORMAT_WRITERS | IMG_INFO, "image", "N", "take only image N, counted from 0"},
    {OPT_CROP, IMG_DECODE, "crop", "X,Y,W,H", "decode only this rectangle"},
    {OPT_SALVAGE, FORMAT_WRITERS, "salvage", NULL, "write what survives of a damaged file"},
    {'t', IMG_DECODE, "test", NULL, "check everything, write nothing"},
    {OPT_JSON, IMG_INFO, "json", NULL, "print a line of JSON for each file"},
    {OPT_ANALYZE, IMG_INFO, "analyze", NULL, "decode a .llim file, and analyse its samples"},
    {OPT_COMPARE, IMG_INFO, "compare", NULL, "encode and decode with every level and method"},
    {OPT_PICTURES, IMG_INFO, "pictures", "PREFIX",
     "draw residuals, histograms and bit planes as PNG"},
    {OPT_LIST_METHODS, IMG_INFO, "list-methods", NULL, "print the methods and their keys"},
    {OPT_INPUT_FORMAT, FORMAT_READERS, "input-format", "FORMAT",
     "read raw fax (g3, g4), or only that format"},
    {OPT_WIDTH, FORMAT_READERS, "width", "N", "the columns of a raw G4 input"},
    {OPT_HEIGHT, FORMAT_READERS, "height", "N", "the rows of a raw fax input that has no end mark"},
    {OPT_2D, FORMAT_WRITERS, "2d", NULL, "g3 output: code in two dimensions"},
    {OPT_LSB_FIRST, FORMAT_WRITERS, "lsb-first", NULL,
     "g3, g4 output: fill each byte from its low bit"},
    {OPT_ALIGN, FORMAT_WRITERS, "align", NULL, "g3, g4 output: pad each row to whole bytes"},
    {OPT_PREDICTOR, FORMAT_WRITERS, "predictor", "N",
     "ljpeg output: use predictor 1 (default) to 7"},
    {OPT_RESTART, FORMAT_WRITERS, "restart", "N", "ljpeg output: restart every N rows"},
    {'T', ALL_COMMANDS, "threads", "N", "use N threads (default, or 0: all cores)"},
    {'q', ALL_COMMANDS, "quiet", NULL, "print only errors: no notes or progress bar"},
    {'v', ALL_COMMANDS, "verbose", NULL, "print sizes, ratio, method and speed"},
    {'h', ALL_COMMANDS, "help", NULL, "print this help"},
    {'V', ALL_COMMANDS, "version", NULL, "print the version"},
};

#define LEVEL_DIGITS "123456789"

/* Scripts may have shortened these, before other options came to begin alike. */
static const struct option shortened[] = {
    {"o", required_argument, NULL, 'o'},          {"ou", required_argument, NULL, 'o'},
    {"out", required_argument, NULL, 'o'},        {"outp", required_argument, NULL, 'o'},
    {"outpu", required_argument, NULL, 'o'},      {"r", required_argument, NULL, OPT_RESTART},
    {"re", required_argument, NULL, OPT_RESTART}, {"n", no_argument, NULL, OPT_NO_VERIFY},
    {"no", no_argument, NULL, OPT_NO_VERIFY},     {"no-", no_argument, NULL, OPT_NO_VERIFY},
};

/* For --format. A .llim file is asked for by its name. */
static bool is_output_format(const char *name)
{
    return llim_io_can_write(name) && !is_llim_format(name);
}

/* ---- Help ---- */

static void print_option(const struct option_row *row)
{
    char letter[8] = "", name[32];
    if (row->code <= UCHAR_MAX)
        snprintf(letter, sizeof letter, "-%c,", row->code);
    snprintf(name, sizeof name, "%s %s", row->name, row->argument ? row->argument : "");
    printf("  %-3s --%-21s%s\n", letter, name, row->help);
}

static void print_help(const struct command *command)
{
    printf("Usage: %s [OPTION]... %s\n%s\n\n", command->name, command->operands,
           command->description);
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (rows[i].commands & command->id)
            print_option(&rows[i]);
    if (command->id & ENCODERS) {
        printf("\nMethods:\n");
        print_methods();
    }
    if (command->id & FORMAT_WRITERS) {
        printf("\nFormats:");
        for (size_t i = 0; llim_io_format_name(i); i++)
            if (is_output_format(llim_io_format_name(i)))
                printf(" %s", llim_io_format_name(i));
        printf("%s\n", command->id == IMG_DECODE ? " " LLIM_IO_ORIGINAL : "");
    }
    printf("\nExit status: 0 done, 1 a file failed, 2 wrong usage%s.\n",
           command->id & FORMAT_WRITERS ? ", 3 a file was salvaged" : "");
}

static _Noreturn void exit_after_printing(void)
{
    bool printed = fflush(stdout) == 0 && !ferror(stdout);
    if (!printed)
        report(STANDARD_OUTPUT, "write error");
    exit(printed ? EXIT_DONE : EXIT_FAILED);
}

/* ---- Parsing ---- */

static uint64_t parse_number(const char *text, const char *option, uint64_t min, uint64_t max)
{
    char *end;
    uint64_t number = strtoull(text, &end, 10);
    if (text[0] < '0' || text[0] > '9' || *end != '\0' || number < min || number > max)
        exit_usage("--%s takes a number from %" PRIu64 " to %" PRIu64 ", not '%s'", option, min,
                   max, text);
    return number;
}

static void parse_crop(const char *text, uint32_t crop[4])
{
    const char *next = text;
    for (size_t i = 0; i < 4; i++) {
        char *end;
        uint64_t number = strtoull(next, &end, 10);
        if (*next < '0' || *next > '9' || *end != (i < 3 ? ',' : '\0') ||
            number > LLIM_MAX_HEIGHT || (i >= 2 && number == 0))
            exit_usage("--crop takes X,Y,WIDTH,HEIGHT, such as 0,100,640,480, not '%s'", text);
        crop[i] = (uint32_t)number;
        next = end + 1;
    }
}

static const char *parse_method(const char *text)
{
    llim_encoder *encoder = llim_encoder_new();
    if (!encoder) {
        report(NULL, "%s", llim_status_message(LLIM_ERROR_MEMORY));
        exit(EXIT_FAILED);
    }
    char cause[MESSAGE_BYTES] = "";
    if (llim_encoder_set_method(encoder, text) != LLIM_OK)
        snprintf(cause, sizeof cause, "%s", llim_encoder_message(encoder));
    llim_encoder_free(encoder);
    if (cause[0] != '\0')
        exit_usage("%s", cause);
    return text;
}

static const char *parse_format(const char *name)
{
    if (!is_output_format(name) && !is_original_format(name))
        exit_usage("unknown format '%s'", name);
    return name;
}

static void set_output(struct options *options, const char *path)
{
    if (options->output && strcmp(options->output, path) != 0)
        exit_usage("more than one output is given");
    options->output = path;
}

/* False if the option is not about a format. */
static bool apply_setting(struct options *options, int code, const char *argument)
{
    switch (code) {
    case OPT_INPUT_FORMAT:
        options->input_format = argument;
        if (!llim_io_can_read(argument))
            exit_usage("unknown input format '%s'", argument);
        break;
    case OPT_WIDTH:
        options->fax_width = (uint32_t)parse_number(argument, "width", 1, LLIM_MAX_WIDTH);
        break;
    case OPT_HEIGHT:
        options->fax_height = (uint32_t)parse_number(argument, "height", 1, LLIM_MAX_HEIGHT);
        break;
    case OPT_2D:
        options->fax_form |= LLIM_IO_FAX_2D;
        break;
    case OPT_LSB_FIRST:
        options->fax_form |= LLIM_IO_FAX_LSB_FIRST;
        break;
    case OPT_ALIGN:
        options->fax_form |= LLIM_IO_FAX_ALIGN;
        break;
    case OPT_PREDICTOR:
        options->predictor = (uint32_t)parse_number(argument, "predictor", 1, 7);
        break;
    case OPT_RESTART:
        options->restart_rows = (uint32_t)parse_number(argument, "restart", 0, UINT16_MAX);
        break;
    default:
        return false;
    }
    return true;
}

/* The field that an option simply turns on, or NULL. */
static bool *find_switch(struct options *options, int code)
{
    const struct {
        int code;
        bool *field;
    } switches[] = {
        {'f', &options->force},
        {'t', &options->test},
        {'r', &options->recursive},
        {OPT_REMOVE, &options->remove},
        {OPT_NO_VERIFY, &options->no_verify},
        {OPT_NO_EXACT, &options->no_exact},
        {OPT_STRIP, &options->strip},
        {OPT_SALVAGE, &options->salvage},
        {OPT_JSON, &options->json},
        {OPT_ANALYZE, &options->analyze},
        {OPT_COMPARE, &options->compare},
        {OPT_LIST_METHODS, &options->list_methods},
    };
    for (size_t i = 0; i < COUNT_OF(switches); i++)
        if (switches[i].code == code)
            return switches[i].field;
    return NULL;
}

static void apply_option(struct options *options, int code, const char *argument)
{
    switch (code) {
    case 'o':
        set_output(options, argument);
        break;
    case 'c':
        set_output(options, "-");
        break;
    case OPT_OUTPUT_DIR:
        options->output_dir = argument;
        if (argument[0] == '\0')
            exit_usage("--output-dir takes a folder's name");
        break;
    case 'k':
        options->remove = false;
        break;
    case OPT_FAST:
    case OPT_BEST:
        options->level = code == OPT_FAST ? LLIM_LEVEL_FAST : LLIM_LEVEL_BEST;
        break;
    case 'm':
        options->method = parse_method(argument);
        break;
    case 'F':
    case OPT_PLAIN:
        options->format = parse_format(code == 'F' ? argument : "plain");
        break;
    case OPT_IMAGE:
        options->one_image = true;
        options->image = parse_number(argument, "image", 0, INT64_MAX);
        break;
    case OPT_CROP:
        parse_crop(argument, options->crop);
        break;
    case OPT_PICTURES:
        options->pictures = argument;
        break;
    case 'T':
        options->threads = (unsigned)parse_number(argument, "threads", 0, LLIM_MAX_THREADS);
        break;
    case 'q':
    case 'v':
        options->quiet = code == 'q';
        options->verbose = code == 'v';
        break;
    case 'h':
        print_help(options->command);
        exit_after_printing();
    default:
        printf("%s (llim) %s\n", options->command->name, llim_version());
        exit_after_printing();
    }
}

static llim_level level_of_digit(int digit)
{
    if (digit <= '3')
        return LLIM_LEVEL_FAST;
    return digit <= '7' ? LLIM_LEVEL_DEFAULT : LLIM_LEVEL_BEST;
}

/* Both arrays start as zeros. */
static void describe_options(const struct command *command, char *letters, struct option *names)
{
    letters = stpcpy(letters, command->id & ENCODERS ? ":" LEVEL_DIGITS : ":");
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct option_row *row = &rows[i];
        if (!(row->commands & command->id))
            continue;
        *names++ = (struct option){row->name, row->argument != NULL, NULL, row->code};
        for (size_t k = 0; k < COUNT_OF(shortened); k++)
            if (shortened[k].val == row->code)
                *names++ = shortened[k];
        if (row->code <= UCHAR_MAX)
            *letters++ = (char)row->code;
        if (row->code <= UCHAR_MAX && row->argument)
            *letters++ = ':';
    }
}

static _Noreturn void exit_bad_option(int code, const char *word)
{
    if (code == ':')
        exit_usage("option '%s' needs a value", word);
    if (optopt > 0 && optopt <= UCHAR_MAX && strncmp(word, "--", 2) != 0)
        exit_usage("unknown option '-%c'", optopt);
    exit_usage("unknown option '%s'", word);
}

static void take_options(struct options *options, int argc, char **argv)
{
    char letters[2 * COUNT_OF(rows) + sizeof ":" LEVEL_DIGITS] = "";
    struct option names[COUNT_OF(rows) + COUNT_OF(shortened) + 1] = {{0}};
    describe_options(options->command, letters, names);
    /* Netpbm's programs take long options after one hyphen too. */
    bool netpbm_style = options->command->id & FILTERS;
    int code;
    while ((code = (netpbm_style ? getopt_long_only : getopt_long)(argc, argv, letters, names,
                                                                   NULL)) != -1) {
        if (code == '?' || code == ':')
            exit_bad_option(code, argv[optind - 1]);
        bool *field = find_switch(options, code);
        if (field)
            *field = true;
        else if (code >= '1' && code <= '9')
            options->level = level_of_digit(code);
        else if (!apply_setting(options, code, optarg))
            apply_option(options, code, optarg);
    }
}

/* "img-encode in.pgm out.llim" and "img-decode in.llim out.pgm". */
static bool second_is_output(const struct options *options)
{
    if (options->input_count != 2 || options->output || options->test || options->recursive ||
        options->output_dir)
        return false;
    if (options->command->id == IMG_CONVERT)
        return true;
    bool encoding = options->command->id & ENCODERS;
    return has_llim_suffix(options->inputs[0]) != encoding &&
           has_llim_suffix(options->inputs[1]) == encoding;
}

static void take_operands(struct options *options, char *const *operands, size_t count)
{
    static char *const standard_input[] = {"-"};
    options->inputs = count > 0 ? operands : standard_input;
    options->input_count = MAX(count, 1);
    if (options->command->id & FILTERS) {
        if (count > 1)
            exit_usage("takes at most one file");
        options->output = "-";
    }
    if (options->command->id == IMG_INFO) {
        if (options->pictures && takes_several_files(options))
            exit_usage("--pictures takes one file");
        options->output = "-";
    }
    options->output_is_operand = second_is_output(options);
    if (options->output_is_operand)
        options->output = options->inputs[--options->input_count];
    options->writes_llim = options->command->id & ENCODERS;
    if (options->command->id == IMG_CONVERT) {
        if (!options->output || options->input_count > 1)
            exit_usage("takes one input and one output; give - for standard input or output");
        options->writes_llim = !options->format && has_llim_suffix(options->output);
    }
    if (options->writes_llim && options->one_image)
        exit_usage("--image does not apply to a .llim output; pipe to img-encode");
    if (options->output && !is_standard_stream(options->output) && takes_several_files(options))
        exit_usage("--output takes one input; to join several, use --stdout");
}

static bool reads_standard_input(const struct options *options)
{
    for (size_t i = 0; i < options->input_count; i++)
        if (is_standard_stream(options->inputs[i]))
            return true;
    return false;
}

/* Files of one folder have different names; those of several may meet under --output-dir. */
static bool outputs_may_collide(const struct options *options)
{
    const char *first = options->inputs[0];
    const size_t length = (size_t)(base_name(first) - first);
    for (size_t i = 1; options->output_dir && i < options->input_count; i++) {
        const char *input = options->inputs[i];
        if (options->recursive || (size_t)(base_name(input) - input) != length ||
            strncmp(input, first, length) != 0)
            return true;
    }
    return false;
}

static void check_removal(const struct options *options)
{
    if (options->test)
        exit_usage("--test writes nothing, so it cannot be combined with --rm");
    if (options->no_verify)
        exit_usage("--rm removes only what is verified, so it cannot be combined with --no-verify");
    if (asks_for_less(options) || options->no_exact ||
        (options->format && !is_original_format(options->format)))
        exit_usage("--rm needs the whole original, and takes no option that would change it");
    if (reads_standard_input(options) || (options->output && is_standard_stream(options->output)))
        exit_usage("--rm needs named files, and not standard input or output");
    if (options->force && outputs_may_collide(options))
        exit_usage("with --rm and -f, one input's output could replace another's in --output-dir; "
                   "take one folder at a time");
}

void parse_options(struct options *options, const struct command *command, int argc, char **argv)
{
    *options = (struct options){.command = command};
    take_options(options, argc, argv);
    if (options->list_methods) {
        (options->json ? print_methods_as_json : print_methods)();
        exit_after_printing();
    }
    if (options->method && options->level != LLIM_LEVEL_DEFAULT)
        exit_usage("--method cannot be combined with --fast or --best");
    if (options->test && options->output)
        exit_usage("--test writes nothing, so it takes no output");
    if (is_original_format(options->format) && asks_for_less(options))
        exit_usage(
            "-F original gives the whole file back, and takes no option that would change it");
    options->words = argv + 1;
    options->word_count = (size_t)optind - 1;
    take_operands(options, argv + optind, (size_t)(argc - optind));
    if (options->output_dir && (options->output || options->test || reads_standard_input(options)))
        exit_usage("--output-dir takes named inputs, and none of -o, -c and -t");
    if (options->remove)
        check_removal(options);
    /* For one file the library counts them, and only if the file is large enough to share out. */
    if (options->threads == 0 && (takes_several_files(options) || options->compare))
        options->threads = llim_available_threads();
}
