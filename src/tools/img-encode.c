#include "batch.h"
#include "encode.h"

int main(int argc, char **argv)
{
    static const struct command command = {
        .id = IMG_ENCODE,
        .name = "img-encode",
        .operands = "[FILE]...",
        .description = "Compress each image FILE to FILE.llim, or IN to OUT.llim, without loss.\n"
                       "With no FILE, or -, read standard input and write standard output.",
        .run = encode_file,
    };
    return run_command(&command, argc, argv);
}
