#include "batch.h"
#include "decode.h"
#include "encode.h"

static bool run(struct task *task)
{
    return task->options->writes_llim ? encode_file(task) : decode_file(task);
}

int main(int argc, char **argv)
{
    static const struct command command = {
        .id = IMG_CONVERT,
        .name = "img-convert",
        .operands = "INPUT OUTPUT",
        .description = "Convert an image, without loss, to the format that OUTPUT's suffix names.\n"
                       "Either may be -, for standard input or output.",
        .run = run,
    };
    return run_command(&command, argc, argv);
}
