#include "method_list.h"

#include "variants.h"

#include <stdio.h>

void print_methods(void)
{
    char values[METHOD_TEXT_BYTES];
    for (size_t i = 0; llim_method_name(i); i++) {
        printf("  %-10s%s\n", llim_method_name(i), llim_method_summary(i));
        for (size_t key = 0; llim_method_key_values(i, key, values, sizeof values) > 0; key++)
            printf("%14s%s=%s\n", "", llim_method_key_name(i, key), values);
    }
}

/* The registry's texts need no escaping. */
void print_methods_as_json(void)
{
    char values[METHOD_TEXT_BYTES];
    printf("{\"methods\":[");
    for (size_t i = 0; llim_method_name(i); i++) {
        printf("%s{\"name\":\"%s\",\"id\":%d,\"summary\":\"%s\",\"bilevel_only\":%s,\"keys\":[",
               i > 0 ? "," : "", llim_method_name(i), llim_method_id(i), llim_method_summary(i),
               llim_method_is_bilevel_only(i) ? "true" : "false");
        for (size_t key = 0; llim_method_key_values(i, key, values, sizeof values) > 0; key++)
            printf("%s{\"name\":\"%s\",\"values\":\"%s\"}", key > 0 ? "," : "",
                   llim_method_key_name(i, key), values);
        printf("]}");
    }
    printf("]}\n");
}
