/*
 * Preloaded into a command, makes allocation number FAIL_AT fail, in whatever library it is. It
 * then writes a byte to descriptor 3, so that a test can tell when it has tried them all.
 */
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

/* It starts below 1, so nothing fails before the libraries are loaded. */
static atomic_long countdown;

__attribute__((constructor)) static void arm(void)
{
    const char *number = getenv("FAIL_AT");
    countdown = number ? strtol(number, NULL, 10) : 0;
}

/* AddressSanitizer calls this for each thread, and dies if it fails. */
static _Thread_local bool spared __attribute__((tls_model("initial-exec")));

int pthread_getattr_np(pthread_t th, pthread_attr_t *attr)
{
    int (*real)(pthread_t, pthread_attr_t *) =
        (int (*)(pthread_t, pthread_attr_t *))dlsym(RTLD_NEXT, "pthread_getattr_np");
    spared = true;
    int result = real(th, attr);
    spared = false;
    return result;
}

static bool fails(void)
{
    if (spared || --countdown != 0 || write(3, "!", 1) != 1)
        return false;
    errno = ENOMEM;
    return true;
}

void *malloc(size_t size)
{
    static void *(*real)(size_t);
    if (!real)
        real = (void *(*)(size_t))dlsym(RTLD_NEXT, "malloc");
    return fails() ? NULL : real(size);
}

void *calloc(size_t nmemb, size_t size)
{
    static void *(*real)(size_t, size_t);
    if (!real)
        real = (void *(*)(size_t, size_t))dlsym(RTLD_NEXT, "calloc");
    return fails() ? NULL : real(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    static void *(*real)(void *, size_t);
    if (!real)
        real = (void *(*)(void *, size_t))dlsym(RTLD_NEXT, "realloc");
    return fails() ? NULL : real(ptr, size);
}
