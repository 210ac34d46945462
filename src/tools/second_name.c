#include "second_name.h"

#include "names.h"
#include "report.h"

#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_named_after_input(const struct options *options)
{
    const char *archive = base_name(options->writes_llim ? options->output : options->inputs[0]);
    const char *image = base_name(options->writes_llim ? options->inputs[0] : options->output);
    const size_t length = strlen(archive) - strlen(LLIM_SUFFIX);
    if (strncmp(archive, image, length) != 0)
        return false;
    const char *rest = image + length;
    return strlen(rest) == image_suffix_length(rest);
}

static bool stat_folder(const char *path, struct stat *status)
{
    char folder[PATH_MAX];
    return copy_folder(path, folder, sizeof folder) && stat(folder, status) == 0;
}

static bool looks_like_an_input(const struct options *options)
{
    const char *input = options->inputs[0];
    struct stat output, here, there;
    return !is_standard_stream(input) && !is_named_after_input(options) &&
           stat(options->output, &output) == 0 && S_ISREG(output.st_mode) &&
           stat_folder(input, &here) && stat_folder(options->output, &there) &&
           is_same_file(&here, &there);
}

bool may_replace_second_name(const struct options *options)
{
    if (!isatty(STDIN_FILENO) || !looks_like_an_input(options))
        return true;
    return ask(options->output, "the second name was taken as the output; replace this file?");
}
