#include "formats/ljpeg/restarts.h"

enum { READ_BYTES = 1 << 12 };

struct restart {
    uint64_t end; /* 0 if there is none */
    size_t number;
};

static struct restart next_restart(struct input *input, uint64_t offset, uint64_t end)
{
    uint8_t bytes[READ_BYTES];
    for (size_t got;
         offset < end && (got = llim_input_read_at(input, offset, bytes,
                                                   (size_t)MIN(sizeof bytes, end - offset))) > 1;
         offset += got - 1)
        for (size_t i = 1; i < got; i++)
            if (bytes[i - 1] == 0xff && bytes[i] >= RST0 && bytes[i] <= RST7)
                return (struct restart){offset + i + 1, (size_t)bytes[i] - RST0};
    return (struct restart){0};
}

bool llim_ljpeg_find_restarts(struct input *input, const struct scan *scan, uint64_t *starts,
                              size_t damaged, size_t count)
{
    size_t last = damaged;
    struct restart next = next_restart(input, starts[damaged], scan->end);
    while (next.end != 0) {
        const struct restart found = next;
        next = next_restart(input, found.end, scan->end);
        const size_t missed = (found.number - last) % RESTART_NUMBERS;
        /* Damage can look like a marker, so one that is out of turn needs the next to agree. */
        if (missed > 0 && next.end != 0 && next.number != (found.number + 1) % RESTART_NUMBERS)
            continue;
        last += missed + 1;
        if (last < count)
            starts[last] = found.end;
    }
    /* Whole rounds of markers that are missing most likely went with the first damage. */
    if (last < count && (count - 1 - last) % RESTART_NUMBERS == 0) {
        const size_t missing = count - 1 - last;
        memmove(starts + damaged + 1 + missing, starts + damaged + 1,
                (last - damaged) * sizeof *starts);
        memset(starts + damaged + 1, 0, missing * sizeof *starts);
    }
    return last == damaged || last == count - 1;
}
