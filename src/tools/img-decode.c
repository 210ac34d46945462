#include "batch.h"
#include "decode.h"

int main(int argc, char **argv)
{
    static const struct command command = {
        .id = IMG_DECODE,
        .name = "img-decode",
        .operands = "[FILE]...",
        .description = "Restore each FILE.llim to FILE, or IN.llim to OUT.\n"
                       "With no FILE, or -, read standard input and write standard output.",
        .run = decode_file,
    };
    return run_command(&command, argc, argv);
}
