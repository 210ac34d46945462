#include "batch.h"
#include "decode.h"

int main(int argc, char **argv)
{
    static const struct command command = {
        .id = LLIMTOPNM,
        .name = "llimtopnm",
        .operands = "[FILE]",
        .description = "Restore a .llim FILE, or standard input, to Netpbm on standard output.",
        .run = decode_file,
    };
    return run_command(&command, argc, argv);
}
