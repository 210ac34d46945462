/* Kernels with deliberate faults, to show that the harness notices each kind. */
#include "kernels/harness.h"

/* Only for its members' names. `unchecked` is left without a check. */
struct faulty_kernels {
    void (*wrong_sample)(void), (*unwritten_sample)(void), (*reads_before)(void),
        (*reads_after)(void), (*reads_between_rows)(void), (*writes_gap)(void),
        (*writes_input)(void), (*passes_scratch)(void), (*unchecked)(void);
};

typedef void fault_fn(struct trial *trial, const struct plane *to, const struct plane *from);

/* The scalar twin copies a plane, and the other targets add the fault. */
static void check_copy(struct trial *trial, fault_fn *fault)
{
    struct plane from =
        random_plane(trial, &(struct plane_limits){.max_width = 70, .max_height = 9});
    while (next_run(trial)) {
        struct plane to = take_plane(trial, &from);
        llim_plane_copy(&to, &from);
        if (trial->cpu != CPU_SCALAR)
            fault(trial, &to, &from);
        same_plane(trial, "samples", &to);
    }
}

/* Defines check_NAME, whose fault is the statement. */
#define FAULT(name, ...)                                                                           \
    static void name(struct trial *trial, const struct plane *to, const struct plane *from)        \
    {                                                                                              \
        (void)trial, (void)to, (void)from;                                                         \
        __VA_ARGS__;                                                                               \
    }                                                                                              \
    CHECK_WITH(check_##name, check_copy, name)

static volatile uint8_t *row_end(const struct plane *plane, size_t y)
{
    return (uint8_t *)plane_row(plane, y) + plane_row_bytes(plane);
}

static volatile uint8_t *scratch_end(struct trial *trial, size_t size)
{
    return (uint8_t *)llim_scratch(&trial->workspace, size, 1) + size + BUFFER_SLACK;
}

/* No guard page lies in such a gap, so only the filler can tell. */
static void write_short_gap(const struct plane *plane)
{
    size_t gap = plane->stride - plane_row_bytes(plane);
    if (plane->height > 1 && gap > 0 && gap < 64)
        *row_end(plane, 0) = 0;
}

FAULT(wrong_sample, row_end(to, to->height - 1)[-1] ^= to->width % 32 == 1)
FAULT(unwritten_sample, to->data[0] = *(uint8_t *)take_memory(trial, 1))
FAULT(reads_before, (void)((volatile uint8_t *)from->data)[-1])
FAULT(reads_after, (void)*row_end(from, from->height - 1))
FAULT(reads_between_rows, (void)row_end(from, 0)[from->height > 1 ? 0 : -1])
FAULT(writes_gap, write_short_gap(to))
FAULT(writes_input, *(volatile uint8_t *)from->data = from->data[0])
FAULT(passes_scratch, *scratch_end(trial, from->width) = 0)

const struct check faulty_checks[] = {
    CHECK(faulty_kernels, wrong_sample, check_wrong_sample, 1),
    CHECK(faulty_kernels, unwritten_sample, check_unwritten_sample, 1),
    CHECK(faulty_kernels, reads_before, check_reads_before, 1),
    CHECK(faulty_kernels, reads_after, check_reads_after, 1),
    CHECK(faulty_kernels, reads_between_rows, check_reads_between_rows, 1),
    CHECK(faulty_kernels, writes_gap, check_writes_gap, 1),
    CHECK(faulty_kernels, writes_input, check_writes_input, 1),
    CHECK(faulty_kernels, passes_scratch, check_passes_scratch, 1),
    {0},
};
