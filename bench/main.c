/* Runs llim and its peers side by side, in memory, and checks every round trip. */
#include "results.h"
#include "tools/report.h"

#include <dirent.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define USAGE                                                                                      \
    "Usage: llim-bench [-v] [-s FOLDER] [-T THREADS] [-c CODEC]... FOLDER...\n"                    \
    "The images in each folder, and in each folder below it, make one class.\n"                    \
    "  -c CODEC    run only the codecs so named\n"                                                 \
    "  -s FOLDER   draw each class as an SVG chart there\n"                                        \
    "  -T THREADS  for llim (default 1); the peers always use one\n"                               \
    "  -v          print each image's figures on standard error\n"

/* Every codec gets the best of as many runs as fit this time, within these bounds. */
#define SECONDS_A_MEASUREMENT 0.25
enum { MAX_RUNS = 5, PATH_BYTES = 4096 };

struct bench {
    struct codec codecs[MAX_CODECS];
    size_t codec_count;
    const char *chart_folder;
    bool verbose;
    bool failed;
    size_t classes;
    struct buffer room;
};

struct trial {
    const struct codec *codec;
    const struct picture *original;
    struct picture decoded;
    struct buffer *room;
    struct cursor coded;
};

static bool encode_once(struct trial *trial)
{
    buffer_clear(trial->room);
    return trial->codec->encode(trial->codec, trial->original, trial->room, &trial->coded);
}

static bool decode_once(struct trial *trial)
{
    return trial->codec->decode(trial->coded, &trial->decoded);
}

static bool time_best(bool (*run)(struct trial *), struct trial *trial, double *best)
{
    double first = seconds_now();
    *best = INFINITY;
    for (int i = 0; i < MAX_RUNS && (i == 0 || seconds_now() - first < SECONDS_A_MEASUREMENT);
         i++) {
        double start = seconds_now();
        if (!run(trial))
            return false;
        *best = fmin(*best, seconds_now() - start);
    }
    return true;
}

static void measure(struct bench *bench, struct trial *trial, const char *path,
                    struct totals *totals)
{
    memset(trial->decoded.rows.data, 0x55, picture_bytes(trial->original));
    double encoding, decoding;
    if (!time_best(encode_once, trial, &encoding) || !time_best(decode_once, trial, &decoding) ||
        !llim_plane_equal(&trial->original->rows, &trial->decoded.rows)) {
        report(path, "%s failed its round trip", trial->codec->name);
        bench->failed = true;
        return;
    }
    double pixels = (double)trial->original->image.width * trial->original->image.height;
    totals->images++;
    totals->pixels += pixels;
    totals->bytes += (double)trial->coded.left;
    totals->log_bytes += log((double)trial->coded.left);
    totals->encode_seconds += encoding;
    totals->decode_seconds += decoding;
    if (bench->verbose)
        report(path, "%s: %zu bytes, %.1f / %.1f Mpixel/s", trial->codec->name, trial->coded.left,
               pixels / 1e6 / encoding, pixels / 1e6 / decoding);
}

static void run_picture(struct bench *bench, const struct picture *picture, const char *path,
                        struct results *results)
{
    struct trial trial = {.original = picture, .decoded = *picture, .room = &bench->room};
    trial.decoded.rows.data = malloc(picture_bytes(picture));
    if (!trial.decoded.rows.data) {
        report(path, "out of memory");
        bench->failed = true;
        return;
    }
    results->images++;
    unsigned kind = picture->image.kind == LLIM_BILEVEL ? SUITS_BILEVEL : SUITS_SAMPLES;
    for (size_t i = 0; i < bench->codec_count; i++) {
        trial.codec = &bench->codecs[i];
        if (trial.codec->suits & kind)
            measure(bench, &trial, path, &results->totals[i]);
    }
    free(trial.decoded.rows.data);
}

static void run_file(struct bench *bench, const char *path, struct results *results)
{
    struct picture picture;
    if (picture_load(&picture, path))
        run_picture(bench, &picture, path, results);
    free(picture.rows.data);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static void run_folder(struct bench *bench, const char *folder, bool descend)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_visible, alphasort);
    if (count < 0) {
        report(folder, "cannot be read as a folder");
        bench->failed = true;
        return;
    }
    const char *slash = strrchr(folder, '/');
    struct results results = {.name = slash && slash[1] ? slash + 1 : folder,
                              .codecs = bench->codecs,
                              .codec_count = bench->codec_count};
    for (int i = 0; i < count; i++) {
        char path[PATH_BYTES];
        snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name);
        struct stat status;
        if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
            run_file(bench, path, &results);
        else if (descend)
            run_folder(bench, path, false);
        free(entries[i]);
    }
    free(entries);
    if (results.images > 0) {
        print_results(&results);
        if (bench->chart_folder && !draw_chart(&results, bench->chart_folder)) {
            report(bench->chart_folder, "cannot write a chart");
            bench->failed = true;
        }
        bench->classes++;
    }
}

static bool select_codec(struct bench *bench, const char *name)
{
    struct codec all[MAX_CODECS];
    for (size_t i = list_codecs(all); i-- > 0 && bench->codec_count < MAX_CODECS;) {
        if (strcmp(all[i].name, name) == 0) {
            bench->codecs[bench->codec_count++] = all[i];
            return true;
        }
    }
    report(name, "no such codec in this build");
    return false;
}

int main(int argc, char **argv)
{
    static struct bench bench;
    report_as("llim-bench");
    unsigned threads = 1;
    bool usable = true;
    for (int option; (option = getopt(argc, argv, "c:s:T:v")) != -1;) {
        if (option == 'T')
            threads = (unsigned)strtoul(optarg, NULL, 10);
        else if (option == 's')
            bench.chart_folder = optarg;
        else if (option == 'v')
            bench.verbose = true;
        else
            usable = usable && option == 'c' && select_codec(&bench, optarg);
    }
    if (!usable || optind == argc || !start_codecs(threads)) {
        fputs(USAGE, stderr);
        return 2;
    }
    if (bench.codec_count == 0)
        bench.codec_count = list_codecs(bench.codecs);
    printf("llim %s, %s code, %u thread(s)\n", llim_version(), llim_cpu_name(llim_cpu_select()),
           threads);
    for (int i = optind; i < argc; i++)
        run_folder(&bench, argv[i], true);
    if (bench.classes == 0)
        report(NULL, "no images were found");
    stop_codecs();
    llim_buffer_free(&bench.room);
    return bench.failed || bench.classes == 0;
}
