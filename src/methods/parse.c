/* Turns "NAME[:KEY=VALUE,...]" into a method and its values, and says what each key takes. */
#include "methods/method.h"

#include <stdio.h>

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

/* Writes what a key takes, such as "1..7|auto", and returns `text`. */
static const char *format_values(const struct method_key *key, char text[METHOD_NAMES_BYTES])
{
    const int32_t one = 1 << key->fraction_bits;
    const char *point = key->fraction_bits ? ".0" : "";
    text[0] = '\0';
    if (key->min != key->max)
        snprintf(text, METHOD_NAMES_BYTES, "%d%s..%d%s", (int)(key->min / one), point,
                 (int)(key->max / one), point);
    for (size_t i = 0; key->words && key->words[i]; i++) {
        size_t used = strlen(text);
        snprintf(text + used, METHOD_NAMES_BYTES - used, "%s%s", used ? "|" : "", key->words[i]);
    }
    return text;
}

static const struct method_key *key_at(size_t index, size_t key)
{
    const struct method *method = llim_method_at(index);
    return method && key < count_keys(method) ? &method->keys[key] : NULL;
}

const char *llim_method_key_name(size_t index, size_t key)
{
    const struct method_key *found = key_at(index, key);
    return found ? found->name : NULL;
}

size_t llim_method_key_values(size_t index, size_t key, char *text, size_t capacity)
{
    const struct method_key *found = key_at(index, key);
    char values[METHOD_NAMES_BYTES];
    return (size_t)snprintf(text, capacity, "%s", found ? format_values(found, values) : "");
}

/* Empty if `value` is not the index of one of the key's words. */
static const char *word_of(const struct method_key *key, int32_t value)
{
    for (int32_t i = 0; key->words && key->words[i]; i++)
        if (i == value)
            return key->words[i];
    return "";
}

size_t llim_method_key_default(size_t index, size_t key, char *text, size_t capacity)
{
    const struct method_key *found = key_at(index, key);
    if (!found || found->min == found->max || found->default_value < found->min ||
        found->default_value > found->max)
        return (size_t)snprintf(text, capacity, "%s",
                                found ? word_of(found, found->default_value) : "");
    const int32_t one = 1 << found->fraction_bits;
    assert(found->default_value % one == 0);
    return (size_t)snprintf(text, capacity, "%d", (int)(found->default_value / one));
}

/* Rounds to the key's fraction. strtod will not do, as it goes by the caller's locale. */
static bool parse_number(const struct method_key *key, struct token token, int32_t *value)
{
    enum { MAX_DIGITS = 14 }; /* under 47 bits, which leaves room to shift by the fraction */
    const char *next = token.start, *end = next + token.length;
    bool negative = *next == '-';
    next += negative || *next == '+';
    int64_t number = 0, divisor = 1, digits = 0;
    for (bool in_fraction = false; next < end; next++) {
        if (*next == '.' && key->fraction_bits > 0 && !in_fraction) {
            in_fraction = true;
        } else if (*next < '0' || *next > '9' || (++digits > MAX_DIGITS && !in_fraction)) {
            return false;
        } else if (digits <= MAX_DIGITS) {
            number = 10 * number + (*next - '0');
            divisor *= in_fraction ? 10 : 1;
        }
    }
    number = ((number << key->fraction_bits) + divisor / 2) / divisor * (negative ? -1 : 1);
    *value = (int32_t)number;
    return digits > 0 && number >= key->min && number <= key->max;
}

static llim_status parse_value(const struct method_key *key, struct token token, int32_t *value,
                               struct error *error)
{
    if (key->min != key->max && parse_number(key, token, value))
        return LLIM_OK;
    for (*value = 0; key->words && key->words[*value]; ++*value)
        if (token_is(token, key->words[*value]))
            return LLIM_OK;
    char allowed[METHOD_NAMES_BYTES];
    return llim_fail(error, LLIM_ERROR_METHOD, "%s cannot be '%.*s'; it takes %s", key->name,
                     token.length, token.start, format_values(key, allowed));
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
        choice.values[i] = method->keys[i].default_value;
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
    const char *conflict = method->resolve_keys ? method->resolve_keys(parsed.values) : NULL;
    if (conflict)
        return llim_fail(error, LLIM_ERROR_METHOD, "%s", conflict);
    *choice = parsed;
    return LLIM_OK;
}
