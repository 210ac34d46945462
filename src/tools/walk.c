#include "walk.h"

#include "names.h"
#include "report.h"

#include <errno.h>
#include <unistd.h>

struct level {
    struct level *parent;
    struct folder *folder;
    struct name_list list;
    size_t next;
};

/* `name`, unless NULL, is in the folder `path`. Returns false. */
static bool fail_on(const struct walk *walk, const char *path, const char *name, int error)
{
    walk->tally->files[FAILED]++;
    if (walk->only_looks)
        return false;
    char *joined = name ? join_path(path, name) : NULL;
    report(joined ? joined : path, "%s", strerror(error));
    free(joined);
    return false;
}

static bool mirrors(const struct walk *walk)
{
    return walk->options->output_dir && !walk->only_looks;
}

/* ---- Folders ---- */

static void leave_folder(struct walk *walk)
{
    struct level *level = walk->level;
    walk->level = level->parent;
    folder_release(level->folder);
    name_list_free(&level->list);
    free(level);
}

static bool open_mirror(struct walk *walk, const char *name)
{
    const struct level *parent = walk->level->parent;
    struct folder *folder = walk->level->folder;
    const struct options *options = walk->options;
    const int error = folder_open_mirror(folder, parent ? parent->folder : NULL,
                                         parent ? name : options->output_dir, options->remove);
    if (error != 0)
        return fail_on(walk, folder->mirror_path ? folder->mirror_path : folder->path, NULL, error);
    list_folder(folder->mirror_fd, true, NULL);
    return true;
}

static bool fill_level(struct walk *walk, const char *name)
{
    const struct options *options = walk->options;
    struct level *level = walk->level;
    const bool writes_here =
        !walk->only_looks && !options->output && !options->test && !options->output_dir;
    level->folder->keeps_times = options->remove && !walk->only_looks;
    const int error = list_folder(level->folder->fd, writes_here, &level->list);
    if (error != 0)
        return fail_on(walk, level->folder->path, NULL, error);
    walk->names_found += level->list.count;
    if (mirrors(walk) && !open_mirror(walk, name))
        return false;
    if (options->output_dir && !level->parent && stat(options->output_dir, &walk->output_dir) != 0)
        walk->output_dir = (struct stat){0};
    return true;
}

/* Only an operand may be a link. */
static void enter_folder(struct walk *walk, struct place place)
{
    const int fd = openat(place.folder, place_name(place),
                          O_RDONLY | O_DIRECTORY | O_CLOEXEC | (walk->level ? O_NOFOLLOW : 0));
    struct folder *folder = fd >= 0 ? folder_new(fd, place.path) : NULL;
    struct level *level = folder ? malloc(sizeof *level) : NULL;
    if (!level) {
        fail_on(walk, place.path, NULL, errno);
        folder_release(folder);
        return;
    }
    *level = (struct level){.parent = walk->level, .folder = folder};
    walk->level = level;
    if (!fill_level(walk, place_name(place)))
        leave_folder(walk);
}

/* ---- Files ---- */

/* DONE if nothing is known against it. */
static enum outcome screen(const struct walk *walk, const char *name, mode_t mode)
{
    const enum command_id command = walk->options->command->id;
    if (S_ISDIR(mode))
        return DONE;
    if (!S_ISREG(mode))
        return S_ISLNK(mode) ? A_LINK : A_SPECIAL_FILE;
    if (has_llim_suffix(name))
        return command == IMG_ENCODE ? AN_ARCHIVE : DONE;
    return command == IMG_DECODE ? NOT_AN_ARCHIVE : DONE;
}

/* Returns false. */
static bool pass_over(const struct walk *walk, const char *name, enum outcome reason)
{
    walk->tally->files[reason]++;
    if (!walk->options->verbose || walk->only_looks)
        return false;
    char *path = join_path(walk->level->folder->path, name);
    report_if_passed(path ? path : name, reason);
    free(path);
    return false;
}

/* These three return true if they have made an entry. */
static bool take_file(const struct walk *walk, const char *name, uint64_t size, struct entry *entry)
{
    struct folder *folder = walk->level->folder;
    const char *output_path = mirrors(walk) ? folder->mirror_path : folder->path;
    char *input = join_path(folder->path, name);
    char *namesake = join_path(output_path, name);
    if (!input || !namesake) {
        free(input);
        free(namesake);
        return fail_on(walk, folder->path, name, ENOMEM);
    }
    *entry = (struct entry){
        .folder = folder_hold(folder),
        .input = {input, folder->fd, strlen(folder->path)},
        .namesake = {namesake, mirrors(walk) ? folder->mirror_fd : folder->fd, strlen(output_path)},
        .has_size = true,
        .size = size,
    };
    return true;
}

static bool take_name(struct walk *walk, const char *name, struct entry *entry)
{
    const struct folder *folder = walk->level->folder;
    struct stat status;
    if (fstatat(folder->fd, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return errno != ENOENT && fail_on(walk, folder->path, name, errno);
    const enum outcome outcome = screen(walk, name, status.st_mode);
    if (outcome != DONE)
        return pass_over(walk, name, outcome);
    if (S_ISREG(status.st_mode))
        return take_file(walk, name, (uint64_t)status.st_size, entry);
    if (is_same_file(&status, &walk->output_dir))
        return false;
    char *path = join_path(folder->path, name);
    if (!path)
        return fail_on(walk, folder->path, name, ENOMEM);
    enter_folder(walk, (struct place){path, folder->fd, strlen(folder->path)});
    free(path);
    return false;
}

static bool take_operand(struct walk *walk, const char *path, struct entry *entry)
{
    const struct options *options = walk->options;
    const bool standard = is_standard_stream(path);
    struct stat status;
    const bool found = (standard ? fstat(STDIN_FILENO, &status) : stat(path, &status)) == 0;
    if (found && S_ISDIR(status.st_mode) && options->recursive && !standard) {
        enter_folder(walk, place_of(path));
        return false;
    }
    const int error = mirrors(walk) && found && !S_ISDIR(status.st_mode)
                          ? make_folders(options->output_dir, options->remove)
                          : 0;
    if (error != 0)
        return fail_on(walk, options->output_dir, NULL, error);
    char *input = strdup(path);
    char *namesake = mirrors(walk) ? join_path(options->output_dir, base_name(path)) : strdup(path);
    if (!input || !namesake) {
        free(input);
        free(namesake);
        return fail_on(walk, path, NULL, ENOMEM);
    }
    *entry = (struct entry){
        .input = place_of(input),
        .namesake = place_of(namesake),
        .has_size = !found || S_ISREG(status.st_mode),
        .size = found ? (uint64_t)status.st_size : 0,
    };
    return true;
}

bool walk_next(struct walk *walk, struct entry *entry)
{
    for (bool found = false; !found;) {
        struct level *level = walk->level;
        if (level && level->next == level->list.count)
            leave_folder(walk);
        else if (level)
            found = take_name(walk, level->list.names[level->next++], entry);
        else if (walk->next_operand < walk->options->input_count)
            found = take_operand(walk, walk->options->inputs[walk->next_operand++], entry);
        else
            return false;
    }
    return true;
}

void entry_free(struct entry *entry)
{
    free((char *)entry->input.path);
    free((char *)entry->namesake.path);
    folder_release(entry->folder);
}
