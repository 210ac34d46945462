#include "formats/lazy_library.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards every `is_loaded` */

static llim_status fail_to_load(const struct lazy_library *library, struct error *error)
{
    if (errno == ENOMEM)
        return llim_record(error, LLIM_ERROR_MEMORY);
    const char *cause = dlerror();
    return llim_fail(error, LLIM_ERROR_SYSTEM, "this format needs %s, which cannot be loaded: %s",
                     library->soname, cause ? cause : "a function is missing");
}

static llim_status load(const struct lazy_library *library, struct error *error)
{
    errno = 0;
    void *handle = dlopen(library->soname, RTLD_LAZY | RTLD_LOCAL);
    if (!handle)
        return fail_to_load(library, error);
    for (size_t i = 0; i < library->function_count; i++) {
        void *address = dlsym(handle, library->functions[i].name);
        if (!address) {
            const llim_status status = fail_to_load(library, error);
            dlclose(handle);
            return status;
        }
        memcpy(library->functions[i].pointer, &address, sizeof address);
    }
    return LLIM_OK;
}

llim_status llim_load_library(struct lazy_library *library, struct error *error)
{
    pthread_mutex_lock(&lock);
    const llim_status status = library->is_loaded ? LLIM_OK : load(library, error);
    library->is_loaded = status == LLIM_OK;
    pthread_mutex_unlock(&lock);
    return status;
}
