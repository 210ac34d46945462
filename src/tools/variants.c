#include "tools/variants.h"

#include <stdio.h>

/* A key with more numbers than this is a quantity, not a choice. */
enum { MAX_CHOICES = 8 };

/* The last two are NULL for the method as it is. */
static void add(struct variants *variants, const struct method *method, const char *key,
                const char *value)
{
    if (variants->count < MAX_VARIANTS)
        snprintf(variants->texts[variants->count++], METHOD_NAMES_BYTES, key ? "%s:%s=%s" : "%s",
                 method->name, key, value);
}

static void add_choices(struct variants *variants, const struct method *method,
                        const struct method_key *key)
{
    for (int32_t i = 0; key->words && key->words[i]; i++)
        if (i != key->default_value)
            add(variants, method, key->name, key->words[i]);
    if (key->min == key->max || key->max - key->min >= MAX_CHOICES)
        return;
    for (int32_t i = key->min; i <= key->max; i++) {
        char number[16];
        snprintf(number, sizeof number, "%d", (int)i);
        add(variants, method, key->name, number);
    }
}

void list_variants(struct variants *variants)
{
    variants->count = 0;
    const struct method *method;
    for (size_t i = 0; (method = llim_method_at(i)) != NULL; i++) {
        add(variants, method, NULL, NULL);
        for (size_t key = 0; key < count_keys(method); key++)
            add_choices(variants, method, &method->keys[key]);
    }
}
