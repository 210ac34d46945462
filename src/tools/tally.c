#include "tally.h"

#include "report.h"

#include <inttypes.h>
#include <stdio.h>

static const struct {
    const char *one, *many; /* after a count */
    const char *why;        /* after a name, unless a note has said it */
} reasons[OUTCOMES] = {
    [ALREADY_DONE] = {"already done", "already done", "its other form is there"},
    [AN_ARCHIVE] = {"archive", "archives", "it is an archive"},
    [NOT_AN_ARCHIVE] = {"not an archive", "not archives", "its name does not end in .llim"},
    [NOT_AN_IMAGE] = {"not an image", "not images", "it is not an image"},
    [UNREADABLE_KIND] = {"of a kind that llim cannot read", "of kinds that llim cannot read",
                         "llim cannot read its kind"},
    [WOULD_GROW] = {"that would grow", "that would grow", "it would grow"},
    [UNFIT_NAME] = {"whose name would not come back", "whose names would not come back", NULL},
    [A_LINK] = {"link", "links", "it is a symbolic link"},
    [A_SPECIAL_FILE] = {"special file", "special files", "it is not a regular file"},
};

void report_if_passed(const char *path, enum outcome outcome)
{
    if (reasons[outcome].why)
        report(path, "passed over: %s", reasons[outcome].why);
}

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
