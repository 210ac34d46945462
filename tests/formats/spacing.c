/* The layouts that programs give plain rasters must cost next to nothing. */
#include "formats/netpbm/spacing.h"
#include "support.h"

#include <stdio.h>

static const struct layout {
    const char *format; /* of a sample, with what separates it from the one before */
    const char *line_end;
    unsigned most_samples, most_columns; /* in a line */
    bool breaks_at_rows;
} layouts[] = {
    {" %u", "\n", 1000, 10000, true}, {" %u", " \n", 17, 1000, true},
    {" %u", "\n", 1000, 70, false},   {" %u", "\r\n", 1000, 70, true},
    {" %5u", "\n", 12, 1000, false},  {"\t%04u", "\n", 1000, 10000, true},
    {" %u", "\n", 1, 1000, true},
};

START_TEST(regular_layouts_are_learnt)
{
    enum { WIDTH = 301, SAMPLES = 300000 };
    const struct layout *layout = &layouts[_i];
    static struct spacing spacing;
    llim_spacing_start(&spacing);
    uint64_t seed = 1;
    size_t samples = 0, columns = 0, late_misses = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        char word[16], text[32];
        unsigned value = random_below(&seed, 256);
        unsigned digits = 1U + (value > 9) + (value > 99);
        size_t length = (size_t)snprintf(word, sizeof word, layout->format, value);
        bool new_line = samples == layout->most_samples ||
                        columns + length > layout->most_columns ||
                        (layout->breaks_at_rows && i % WIDTH == 0);
        size_t size = (size_t)snprintf(text, sizeof text, "%s%s", new_line ? layout->line_end : "",
                                       word + new_line);
        samples = new_line ? 1 : samples + 1;
        columns = new_line ? length - 1 : columns + length;

        struct gap gap = {(const uint8_t *)text, size - digits};
        bool hit = llim_gaps_equal(llim_spacing_predict(&spacing, i % WIDTH == 0, digits), gap);
        llim_spacing_learn(&spacing, gap);
        late_misses += !hit && i >= SAMPLES / 2;
    }
    ck_assert_uint_le(late_misses, 50);
}
END_TEST

DEFINE_TESTS(spacing)
{
    tcase_add_loop_test(tests, regular_layouts_are_learnt, 0, COUNT_OF(layouts));
}
