/* The one list of methods. Help, tests and the benchmark all find methods here. */
#include "methods/method.h"

#include <stdio.h>

static const struct method *const methods[] = {
    &llim_method_wave,   &llim_method_ripple,   &llim_method_recall, &llim_method_screen,
    &llim_method_neural, &llim_method_context,  &llim_method_glyph,  &llim_method_lz,
    &llim_method_ljpeg,  &llim_method_bitplane, &llim_method_fax,    &llim_method_dpcm,
    &llim_method_stored, &llim_method_indexed,  &llim_method_eddy,   &llim_method_dct,
    &llim_method_mix,    &llim_method_patch,
};

const struct method *llim_method_at(size_t index)
{
    return index < COUNT_OF(methods) ? methods[index] : NULL;
}

const struct method *llim_method_by_id(unsigned id)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (methods[i]->id == id)
            return methods[i];
    return NULL;
}

const char *llim_method_name(size_t index)
{
    return index < COUNT_OF(methods) ? methods[index]->name : NULL;
}

const char *llim_method_summary(size_t index)
{
    return index < COUNT_OF(methods) ? methods[index]->summary : NULL;
}

int llim_method_id(size_t index)
{
    return index < COUNT_OF(methods) ? (int)methods[index]->id : -1;
}

bool llim_method_is_bilevel_only(size_t index)
{
    return index < COUNT_OF(methods) && !(methods[index]->takes & TAKES_SAMPLES);
}

const char *llim_method_names(method_set set, const char *separator, char text[METHOD_NAMES_BYTES])
{
    text[0] = '\0';
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        size_t used = strlen(text);
        if (set >> methods[i]->id & 1)
            snprintf(text + used, METHOD_NAMES_BYTES - used, "%s%s", used ? separator : "",
                     methods[i]->name);
    }
    return text;
}
