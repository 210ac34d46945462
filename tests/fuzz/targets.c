/* A target is the name of a method, "read-" and that of a format, "pack-" and that of a packing,
 * "container", "metadata", "recipe", "ycbcr" or "keys". */
#include "formats/table.h"
#include "fuzz/fuzz.h"

#include <stdio.h>

static void fuzz_keys(struct cursor in)
{
    char text[1024];
    snprintf(text, sizeof text, "%.*s", (int)MIN(in.left, sizeof text), (const char *)in.next);
    struct method_choice choice;
    struct error error;
    if (llim_method_parse(text, &choice, &error) != LLIM_OK)
        return;
    llim_encoder *encoder = llim_encoder_new();
    const llim_image image = {16, 3, 1, 1, LLIM_BILEVEL};
    const void *file;
    size_t size;
    require(encoder && llim_encoder_set_method(encoder, text) == LLIM_OK &&
            llim_encode(encoder, &image, "pixels", 2, &file, &size) == LLIM_OK);
    llim_encoder_free(encoder);
}

/* libnetpbm drops a PAM header's comments when it jumps out with an error. */
LLIM_API const char *__lsan_default_suppressions(void); // NOLINT: the sanitizer's own name
const char *__lsan_default_suppressions(void)           // NOLINT
{
    return "leak:libnetpbm";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *target = getenv("LLIM_FUZZ_TARGET");
    struct cursor in = cursor_over(data, size);
    struct method_choice choice;
    struct error error;
    if (!target || strcmp(target, "container") == 0)
        fuzz_container(in);
    else if (strcmp(target, "metadata") == 0)
        fuzz_metadata(in);
    else if (strcmp(target, "recipe") == 0)
        fuzz_recipe(in);
    else if (strcmp(target, "ycbcr") == 0)
        fuzz_ycbcr(in);
    else if (strcmp(target, "keys") == 0)
        fuzz_keys(in);
    else if (strncmp(target, "read-", 5) == 0 && llim_reader_by_name(target + 5))
        fuzz_reader(llim_reader_by_name(target + 5), in);
    else if (strncmp(target, "pack-", 5) == 0 && packing_by_name(target + 5))
        fuzz_packing(packing_by_name(target + 5), in);
    else if (llim_method_parse(target, &choice, &error) == LLIM_OK)
        fuzz_method(choice.method, in);
    else
        abort();
    return 0;
}
