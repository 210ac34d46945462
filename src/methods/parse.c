/* Turns "NAME[:KEY=VALUE,...]" into a method and its values. */
#include "methods/method.h"

#include <stdio.h>
#include <stdlib.h>

/* Part of a string, in the form that "%.*s" prints. */
struct token {
    int length;
    const char *start;
};

/* Takes from *text up to the first of `stops`. */
static struct token take_token(const char **text, const char *stops)
{
    size_t length = strcspn(*text, stops);
    struct token token = {(int)MIN(length, ERROR_MESSAGE_BYTES), *text};
    *text += length;
    return token;
}

static bool token_is(struct token token, const char *word)
{
    return strncmp(token.start, word, (size_t)token.length) == 0 && word[token.length] == '\0';
}

static void append_item(char list[ERROR_MESSAGE_BYTES], const char *item)
{
    size_t used = strlen(list);
    snprintf(list + used, ERROR_MESSAGE_BYTES - used, "%s%s", used ? ", " : "", item);
}

static size_t count_keys(const struct method *method)
{
    size_t count = 0;
    while (count < METHOD_MAX_KEYS && method->keys[count].name)
        count++;
    return count;
}

static llim_status parse_value(const struct method_key *key, struct token token, int32_t *value,
                               struct error *error)
{
    char allowed[ERROR_MESSAGE_BYTES] = "";
    if (key->least != key->most) {
        char *end;
        long number = strtol(token.start, &end, 10);
        if (token.length > 0 && end == token.start + token.length && number >= key->least &&
            number <= key->most) {
            *value = (int32_t)number;
            return LLIM_OK;
        }
        snprintf(allowed, sizeof allowed, "%d to %d", (int)key->least, (int)key->most);
    }
    for (int32_t i = 0; key->words && key->words[i]; i++) {
        if (token_is(token, key->words[i])) {
            *value = i;
            return LLIM_OK;
        }
        append_item(allowed, key->words[i]);
    }
    return llim_fail(error, LLIM_ERROR_METHOD, "%s cannot be '%.*s'; it takes %s", key->name,
                     token.length, token.start, allowed);
}

static llim_status parse_setting(const char **text, struct method_choice *choice,
                                 struct error *error)
{
    const struct method *method = choice->method;
    struct token name = take_token(text, "=,");
    *text += **text == '=';
    struct token value = take_token(text, ",");
    char known[ERROR_MESSAGE_BYTES] = "";
    for (size_t i = 0; i < count_keys(method); i++) {
        if (token_is(name, method->keys[i].name))
            return parse_value(&method->keys[i], value, &choice->values[i], error);
        append_item(known, method->keys[i].name);
    }
    return llim_fail(error, LLIM_ERROR_METHOD, "method %s has no key '%.*s'; it has %s",
                     method->name, name.length, name.start, known[0] ? known : "none");
}

struct method_choice llim_method_defaults(const struct method *method)
{
    struct method_choice choice = {.method = method};
    for (size_t i = 0; i < count_keys(method); i++)
        choice.values[i] = method->keys[i].initial;
    return choice;
}

static const struct method *find_method(struct token name)
{
    const struct method *method;
    for (size_t i = 0; (method = llim_method_at(i)) != NULL; i++)
        if (token_is(name, method->name))
            break;
    return method;
}

llim_status llim_method_parse(const char *text, struct method_choice *choice, struct error *error)
{
    struct token name = take_token(&text, ":");
    const struct method *method = find_method(name);
    if (!method) {
        char names[METHOD_NAMES_BYTES];
        return llim_fail(error, LLIM_ERROR_METHOD, "unknown method '%.*s'; the methods are %s",
                         name.length, name.start, llim_method_names(UINT64_MAX, ", ", names));
    }
    struct method_choice parsed = llim_method_defaults(method);
    while (*text != '\0') {
        text++; /* the colon or a comma */
        TRY(parse_setting(&text, &parsed, error));
    }
    const char *conflict = method->settle ? method->settle(parsed.values) : NULL;
    if (conflict)
        return llim_fail(error, LLIM_ERROR_METHOD, "%s", conflict);
    *choice = parsed;
    return LLIM_OK;
}
