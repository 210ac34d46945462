#include "variants.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A key with more numbers than this is a quantity, not a choice. */
enum { MAX_CHOICES = 8 };

/* The last two are NULL for the method as it is. */
static void add(struct variants *variants, const char *method, const char *key, const char *value)
{
    if (variants->count < MAX_VARIANTS)
        snprintf(variants->texts[variants->count++], METHOD_TEXT_BYTES, key ? "%s:%s=%s" : "%s",
                 method, key, value);
}

/* `range` is "MIN..MAX". One of decimals is never a choice. */
static void add_numbers(struct variants *variants, const char *method, const char *key,
                        const char *range)
{
    char *dots;
    const long min = strtol(range, &dots, 10);
    if (strncmp(dots, "..", 2) != 0)
        return;
    const long max = strtol(dots + 2, NULL, 10);
    for (long i = min; max - min < MAX_CHOICES && i <= max; i++) {
        char number[sizeof "-9223372036854775808"];
        snprintf(number, sizeof number, "%ld", i);
        add(variants, method, key, number);
    }
}

static void add_choices(struct variants *variants, size_t index, size_t key)
{
    const char *method = llim_method_name(index), *name = llim_method_key_name(index, key);
    char values[METHOD_TEXT_BYTES], usual[METHOD_TEXT_BYTES], *rest;
    llim_method_key_values(index, key, values, sizeof values);
    llim_method_key_default(index, key, usual, sizeof usual);
    for (char *value = strtok_r(values, "|", &rest); value; value = strtok_r(NULL, "|", &rest)) {
        if (strstr(value, ".."))
            add_numbers(variants, method, name, value);
        else if (strcmp(value, usual) != 0)
            add(variants, method, name, value);
    }
}

void list_variants(struct variants *variants)
{
    variants->count = 0;
    for (size_t i = 0; llim_method_name(i); i++) {
        add(variants, llim_method_name(i), NULL, NULL);
        for (size_t key = 0; llim_method_key_name(i, key); key++)
            add_choices(variants, i, key);
    }
}
