#include "methods/wave/recall.h"
#include "support.h"

/* Frequencies under which the last slot of every context is `symbol`, at the greatest cost. */
static void append_frequencies(struct buffer *code, size_t symbol)
{
    uint32_t counts[RANS_TOKENS] = {0};
    for (size_t context = 0; context < RANS_IDLE; context++) {
        counts[context << RANS_SYMBOL_BITS] = 100 * RANS_SLOTS;
        counts[context << RANS_SYMBOL_BITS | symbol] = 1;
    }
    ck_assert_ok(llim_frequencies_write(counts, code));
}

/*
 * No step is skipped, and a lane stream of ones makes every sample miss all candidates and have the
 * longest residual. That takes 33 bits a lane, more than the slack holds. The stream is cut at each
 * word of two steps in which all lanes are active.
 */
START_TEST(a_cut_stream_is_not_read_past_its_slack)
{
    enum { NO_CANDIDATE = 7, FIRST_CUT = 6000, STEP_BYTES = 33 * BAND_ROWS / 8 };
    static const uint8_t no_skips[] = {8, 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0};
    struct buffer head = {0};
    llim_buffer_append(&head, no_skips, sizeof no_skips);
    append_frequencies(&head, NO_CANDIDATE);
    append_frequencies(&head, RANS_SYMBOLS - 1);
    struct picture picture = picture_blank(gray_image(256, BAND_ROWS, UINT16_MAX), 0);
    struct workspace workspace = {.cpu = (enum cpu)_i};
    for (size_t cut = FIRST_CUT; cut <= FIRST_CUT + 2 * STEP_BYTES; cut += 2) {
        size_t size = head.size + cut;
        uint8_t *code = guarded_new(size + BUFFER_SLACK);
        memset(code, 0xff, size + BUFFER_SLACK);
        memcpy(code, head.data, head.size);
        ck_assert_int_eq(
            llim_method_recall.decode(cursor_over(code, size), &picture.rows, &workspace),
            LLIM_ERROR_DAMAGED);
        scratch_release(&workspace, 0);
        guarded_free(code, size + BUFFER_SLACK);
    }
    llim_workspace_free(&workspace);
    picture_free(&picture);
    llim_buffer_free(&head);
}
END_TEST

DEFINE_TESTS(recall)
{
    tcase_add_loop_test(tests, a_cut_stream_is_not_read_past_its_slack, 0,
                        (int)llim_cpu_best() + 1);
}
