#include "tally.h"

#include "report.h"

#include <inttypes.h>
#include <stdio.h>

static const struct {
    const char *one, *many;
} reasons[OUTCOMES] = {
    [ALREADY_DONE] = {"already done", "already done"},
    [AN_ARCHIVE] = {"archive", "archives"},
    [NOT_AN_ARCHIVE] = {"not an archive", "not archives"},
    [NOT_AN_IMAGE] = {"not an image", "not images"},
    [UNREADABLE_KIND] = {"of a kind that llim cannot read", "of kinds that llim cannot read"},
    [WOULD_GROW] = {"that would grow", "that would grow"},
    [UNFIT_NAME] = {"whose name would not come back", "whose names would not come back"},
    [A_LINK] = {"link", "links"},
    [A_SPECIAL_FILE] = {"special file", "special files"},
};

static uint64_t count_passed(const struct tally *tally)
{
    uint64_t total = 0;
    for (enum outcome reason = ALREADY_DONE; reason < OUTCOMES; reason++)
        total += tally->files[reason];
    return total;
}

void tally_report_passed(const struct tally *tally)
{
    enum { REASON_BYTES = 64 };
    char list[OUTCOMES * REASON_BYTES];
    int length = 0;
    for (enum outcome reason = ALREADY_DONE; reason < OUTCOMES; reason++) {
        const uint64_t count = tally->files[reason];
        if (count > 0)
            length += snprintf(list + length, REASON_BYTES, "%s%" PRIu64 " %s", length ? ", " : "",
                               count, count == 1 ? reasons[reason].one : reasons[reason].many);
    }
    const uint64_t total = count_passed(tally);
    if (length > 0)
        report(NULL, "passed over %" PRIu64 " file%s: %s", total, plural(total), list);
}

void tally_report_totals(const struct tally *tally, const struct options *options, double seconds)
{
    const uint64_t done = tally->files[DONE], read = tally->bytes_read,
                   written = tally->bytes_written;
    const bool decoding = options->command->id & DECODERS;
    const double plain = (double)(decoding ? written : read),
                 coded = (double)(decoding ? read : written);
    char sizes[MESSAGE_BYTES];
    if (options->command->id == IMG_INFO || done == 0)
        snprintf(sizes, sizeof sizes, "%" PRIu64 " bytes read", read);
    else
        snprintf(sizes, sizeof sizes, "%" PRIu64 " -> %" PRIu64 " bytes, ratio %.3f", read, written,
                 plain / coded);
    report(NULL,
           "total: %" PRIu64 " file%s%s, %s, %" PRIu64 " passed over, %" PRIu64 " failed, %.1f s",
           done, plural(done), options->test ? " sound" : "", sizes, count_passed(tally),
           tally->files[FAILED], seconds);
}
