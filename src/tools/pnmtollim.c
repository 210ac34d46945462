#include "batch.h"
#include "encode.h"

int main(int argc, char **argv)
{
    static const struct command command = {
        .id = PNMTOLLIM,
        .name = "pnmtollim",
        .operands = "[FILE]",
        .description = "Compress a Netpbm FILE, or standard input, to standard output.",
        .run = encode_file,
    };
    return run_command(&command, argc, argv);
}
