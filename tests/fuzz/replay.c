/* Runs a fuzz target on each file that is named, without libFuzzer. */
#include "formats/input.h"
#include "fuzz/fuzz.h"

#include <fcntl.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    struct input input = {0};
    for (int i = 1; i < argc; i++) {
        llim_input_start(&input, open(argv[i], O_RDONLY));
        llim_input_fill(&input, SIZE_MAX);
        require(input.error == 0);
        LLVMFuzzerTestOneInput(input.next, input.left);
        close(input.fd);
    }
    llim_input_free(&input);
    return argc > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
