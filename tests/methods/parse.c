#include "support.h"

START_TEST(keys_are_read_in_any_order)
{
    struct method_choice choice;
    struct error error;
    ck_assert_ok(llim_method_parse("fax:k=7,scheme=mr", &choice, &error));
    ck_assert_ptr_eq(choice.method, &llim_method_fax);
    ck_assert_int_eq(choice.values[0], 1);
    ck_assert_int_eq(choice.values[1], 7);
}
END_TEST

static const char *const mistakes[][2] = {
    {"", "unknown method ''"},
    {"ljpe", "the methods are "},
    {"ljpegs", "unknown method 'ljpegs'"},
    {"ljpeg:", "no key ''"},
    {"ljpeg:predictor", "it takes 1..7|auto"},
    {"ljpeg:predictor=0", "cannot be '0'"},
    {"ljpeg:predictor=8", "cannot be '8'"},
    {"ljpeg:predictor=4x", "cannot be '4x'"},
    {"ljpeg:predictor=4,", "no key ''"},
    {"bitplane:coder=1", "cannot be '1'"},
    {"bitplane:colour=gray", "it has code, coder"},
    {"fax:k=99999999999999999999", "k cannot be"},
    {"fax:scheme=mmr,k=2", "k applies only to scheme=mr"},
    {"dpcm:a=8.01", "it takes -8.0..8.0"},
    {"dpcm:b=.", "b cannot be"},
    {"dpcm:c=1.2.3", "c cannot be"},
    {"dpcm:predictor=4,a=1", "only to predictor=linear"},
    {"lz:level=1.5", "level cannot be"},
    {"stored:a=1", "it has none"},
};

START_TEST(mistakes_are_explained)
{
    struct method_choice choice;
    struct error error;
    ck_assert_int_eq(llim_method_parse(mistakes[_i][0], &choice, &error), LLIM_ERROR_METHOD);
    ck_assert_contains(error.message, mistakes[_i][1]);
}
END_TEST

static void assert_key(const char *method, size_t key, const char *name, const char *values,
                       const char *usual)
{
    size_t index = 0;
    while (strcmp(llim_method_name(index), method) != 0)
        index++;
    char text[METHOD_NAMES_BYTES];
    ck_assert_pstr_eq(llim_method_key_name(index, key), name);
    ck_assert_uint_eq(llim_method_key_values(index, key, NULL, 0), strlen(values));
    llim_method_key_values(index, key, text, sizeof text);
    ck_assert_str_eq(text, values);
    ck_assert_uint_eq(llim_method_key_default(index, key, text, sizeof text), strlen(usual));
    ck_assert_str_eq(text, usual);
}

START_TEST(keys_are_described)
{
    assert_key("ljpeg", 0, "predictor", "1..7|auto", "auto");
    assert_key("ljpeg", 1, NULL, "", "");
    assert_key("lz", 0, "level", "1..19", "3");
    assert_key("fax", 0, "scheme", "mh|mr|mmr", "");
    assert_key("dpcm", 2, "a", "-8.0..8.0", "");
    ck_assert_int_eq(llim_method_id(SIZE_MAX), -1);
    ck_assert_ptr_null(llim_method_key_name(SIZE_MAX, 0));
}
END_TEST

DEFINE_TESTS(parse)
{
    tcase_add_test(tests, keys_are_read_in_any_order);
    tcase_add_loop_test(tests, mistakes_are_explained, 0, COUNT_OF(mistakes));
    tcase_add_test(tests, keys_are_described);
}
