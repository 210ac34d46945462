#include "tools/method_list.h"

#include "methods/method.h"

#include <stdio.h>

void print_methods(void)
{
    const struct method *method;
    char values[METHOD_NAMES_BYTES];
    for (size_t i = 0; (method = llim_method_at(i)) != NULL; i++) {
        printf("  %-10s%s\n", method->name, method->summary);
        for (size_t key = 0; key < count_keys(method); key++)
            printf("%14s%s=%s\n", "", method->keys[key].name,
                   llim_method_key_values(&method->keys[key], values));
    }
}

/* The registry's texts need no escaping. */
void print_methods_as_json(void)
{
    const struct method *method;
    char values[METHOD_NAMES_BYTES];
    printf("{\"methods\":[");
    for (size_t i = 0; (method = llim_method_at(i)) != NULL; i++) {
        printf("%s{\"name\":\"%s\",\"id\":%u,\"summary\":\"%s\",\"bilevel_only\":%s,\"keys\":[",
               i > 0 ? "," : "", method->name, (unsigned)method->id, method->summary,
               method->takes & TAKES_SAMPLES ? "false" : "true");
        for (size_t key = 0; key < count_keys(method); key++)
            printf("%s{\"name\":\"%s\",\"values\":\"%s\"}", key > 0 ? "," : "",
                   method->keys[key].name, llim_method_key_values(&method->keys[key], values));
        printf("]}");
    }
    printf("]}\n");
}
