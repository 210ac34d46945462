#include "container/forge.h"

static llim_status encode_wrongly(const struct plane *plane, const int32_t *values,
                                  struct workspace *workspace, struct buffer *out)
{
    TRY(llim_method_stored.encode(plane, values, workspace, out));
    out->data[out->size - 1] ^= 1;
    return LLIM_OK;
}

START_TEST(verification_catches_a_faulty_method)
{
    struct method faulty = llim_method_stored;
    faulty.encode = encode_wrongly;
    struct strategy strategy = {.named = {.method = &faulty}};
    struct workspace workspace = {0};
    struct strip strip = {0};
    llim_strip_start(&strip, &(struct header){.image = gray_image(2, 2, 255), .strip_rows = 2}, 0);
    llim_strip_borrow_rows(&strip, "abcd", 2);
    llim_strip_encode(&strip, &strategy, _i, &workspace);
    ck_assert_int_eq(strip.error.status, _i ? LLIM_ERROR_VERIFY : LLIM_OK);
    llim_strip_free(&strip);
    llim_workspace_free(&workspace);
}
END_TEST

DEFINE_TESTS(strip)
{
    tcase_add_loop_test(tests, verification_catches_a_faulty_method, 0, 2);
}
