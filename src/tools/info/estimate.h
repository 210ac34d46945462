/* What files would come to as archives, found by encoding a sample of them. */
#ifndef LLIM_TOOLS_INFO_ESTIMATE_H
#define LLIM_TOOLS_INFO_ESTIMATE_H

#include "task.h"

enum { MAX_SAMPLED_FORMATS = 16, FORMAT_NAME_BYTES = 16 };

/* Formats differ most, so each has its own sample. */
struct sample {
    char format[FORMAT_NAME_BYTES];
    double bytes_seen, bytes_encoded;
    double recent_in, recent_out; /* neighbours are alike, so earlier files count for less */
};

/* Starts as zeros. */
struct estimator {
    struct sample samples[MAX_SAMPLED_FORMATS];
};

struct estimate {
    uint64_t bytes; /* no more than the file has, as a walk passes over one that would grow */
    bool is_sampled;
};

/* For the task's input, whose reader has just been opened. False as for a command. */
bool estimate_archive(struct estimator *estimator, struct task *task, struct estimate *estimate);

#endif
