/* Lossless DjVu. It has no library for encoding, so its times include a process and its files. */
#include "codec.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* The two files that a run passes through. */
static char image_path[] = "/tmp/llim-bench-XXXXXX", coded_path[] = "/tmp/llim-bench-XXXXXX";

/* Returns the exit status, or -1. */
static int run(char *const *arguments)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child;
    int status = 0;
    bool ran = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ) == 0 &&
               waitpid(child, &status, 0) == child && WIFEXITED(status);
    posix_spawn_file_actions_destroy(&actions);
    return ran ? WEXITSTATUS(status) : -1;
}

static void remove_files(void)
{
    unlink(image_path);
    unlink(coded_path);
}

bool djvu_is_installed(void)
{
    static int installed = -1;
    if (installed < 0)
        installed = run((char *[]){"cjb2", NULL}) >= 0 && run((char *[]){"ddjvu", NULL}) >= 0 &&
                    atexit(remove_files) == 0 && close(mkstemp(image_path)) == 0 &&
                    close(mkstemp(coded_path)) == 0;
    return installed;
}

static bool write_file(const char *path, const char *head, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    if (!file)
        return false;
    bool written = fputs(head, file) >= 0 && fwrite(data, 1, size, file) == size;
    return fclose(file) == 0 && written;
}

bool djvu_encode(const struct codec *codec, const struct picture *picture, struct buffer *room,
                 struct cursor *coded)
{
    (void)codec;
    char head[32];
    snprintf(head, sizeof head, "P4\n%u %u\n", picture->image.width, picture->image.height);
    if (!write_file(image_path, head, picture->rows.data, picture_bytes(picture)) ||
        run((char *[]){"cjb2", "-lossless", image_path, coded_path, NULL}) != 0)
        return false;
    FILE *file = fopen(coded_path, "rb");
    if (!file)
        return false;
    uint8_t block[BUFSIZ];
    for (size_t size; (size = fread(block, 1, sizeof block, file)) > 0;)
        llim_buffer_append(room, block, size);
    return fclose(file) == 0 && coded_in(room, coded);
}

bool djvu_decode(struct cursor coded, const struct picture *picture)
{
    struct picture decoded = {0};
    bool read = write_file(coded_path, "", coded.next, coded.left) &&
                run((char *[]){"ddjvu", "-format=pbm", coded_path, image_path, NULL}) == 0 &&
                picture_load(&decoded, image_path) &&
                picture_bytes(&decoded) == picture_bytes(picture);
    if (read)
        memcpy(picture->rows.data, decoded.rows.data, picture_bytes(picture));
    free(decoded.rows.data);
    return read;
}
