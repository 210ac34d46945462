#include "results.h"

#include <math.h>
#include <stdio.h>

static bool is_yardstick(const struct results *results, size_t codec, enum yardstick purpose)
{
    return is_complete(results, codec) && results->codecs[codec].yardstick & purpose;
}

static void print_heading(const struct results *results)
{
    printf("\n### %s (%zu images)\n\n| codec | bits a pixel ", results->name, results->images);
    size_t columns = 3;
    for (size_t i = 0; i < results->codec_count; i++)
        if (is_yardstick(results, i, FOR_SIZE))
            columns += printf("| size against %s ", results->codecs[i].name) > 0;
    printf("| Mpixel/s, encode / decode ");
    for (size_t i = 0; i < results->codec_count; i++)
        if (is_yardstick(results, i, FOR_SPEED))
            columns += printf("| times %s ", results->codecs[i].name) > 0;
    printf("|\n| --- |");
    while (--columns > 0)
        printf(" ---: |");
    printf("\n");
}

/* To three significant figures or so. */
static void print_pair(double encode, double decode)
{
    int decimals[2];
    for (size_t i = 0; i < 2; i++) {
        double value = i == 0 ? encode : decode;
        decimals[i] = (value < 100) + (value < 10) + (value < 0.1);
    }
    printf("| %.*f / %.*f ", decimals[0], encode, decimals[1], decode);
}

static void print_row(const struct results *results, size_t codec)
{
    const struct totals *own = &results->totals[codec], *all = results->totals;
    printf("| %s%s | %.3f ", results->codecs[codec].ours ? "llim " : "",
           results->codecs[codec].name, 8 * own->bytes / own->pixels);
    for (size_t i = 0; i < results->codec_count; i++)
        if (is_yardstick(results, i, FOR_SIZE))
            printf("| %.3f ", exp((own->log_bytes - all[i].log_bytes) / (double)own->images));
    print_pair(own->pixels / 1e6 / own->encode_seconds, own->pixels / 1e6 / own->decode_seconds);
    for (size_t i = 0; i < results->codec_count; i++)
        if (is_yardstick(results, i, FOR_SPEED))
            print_pair(all[i].encode_seconds / own->encode_seconds,
                       all[i].decode_seconds / own->decode_seconds);
    printf("|\n");
}

void print_results(const struct results *results)
{
    print_heading(results);
    for (size_t i = 0; i < results->codec_count; i++)
        if (is_complete(results, i))
            print_row(results, i);
    fflush(stdout);
}
