/* What became of a run's files, and what is said of that at its end. */
#ifndef LLIM_TOOLS_TALLY_H
#define LLIM_TOOLS_TALLY_H

#include "options.h"

enum outcome {
    DONE,
    FAILED,
    /* The rest are reasons to pass a file over. */
    ALREADY_DONE,
    AN_ARCHIVE,
    NOT_AN_ARCHIVE,
    NOT_AN_IMAGE,
    UNREADABLE_KIND,
    WOULD_GROW,
    UNFIT_NAME,
    A_LINK,
    A_SPECIAL_FILE,
    OUTCOMES
};

struct tally {
    uint64_t files[OUTCOMES];
    uint64_t bytes_read, bytes_written; /* of those that are DONE */
};

/* For -v. */
void report_if_passed(const char *path, enum outcome outcome);

/* Says how many files were passed over and why, if any were. */
void tally_report_passed(const struct tally *tally);

void tally_report_totals(const struct tally *tally, const struct options *options, double seconds);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
