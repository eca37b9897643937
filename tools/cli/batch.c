#include "tools/cli/batch.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "tools/cli/paths.h"

enum { FIRST_FILE_CAPACITY = 64, DECIMAL = 10 };

static struct {
    const char *list, *base;
    unsigned long shard, shard_count;
    bool resumes;
} settings;

static const char *parse_shard(const char *text, void *unused)
{
    (void)unused;
    char *end = NULL;
    settings.shard = strtoul(text, &end, DECIMAL);
    settings.shard_count = *end == '/' ? strtoul(end + 1, &end, DECIMAL) : 0;
    return *end || settings.shard < 1 || settings.shard > settings.shard_count ||
                   settings.shard_count > UINT_MAX
               ? "I/N, with I from 1 to N"
               : NULL;
}

option_group batch_options = {
    .title = "Batches (an input may be a folder)",
    .options = (const command_option[]){
        {"files-from", 0, "LIST", parse_text, &settings.list,
         "take inputs from a file, one a line; - is standard input"},
        {"shard", 0, "I/N", parse_shard, NULL, "do only the I-th of N shares of the inputs"},
        {0}}};

option_group batch_output_options = {
    .options = (const command_option[]){{"base", 0, "DIR", parse_text, &settings.base,
                                         "outputs keep the path that their inputs have below DIR"},
                                        {"resume", 0, NULL, parse_flag, &settings.resumes,
                                         "skip inputs whose output is there, and not older"},
                                        {0}}};

typedef struct collector {
    batch list;
    struct stat output_folder;
    char base[PATH_MAX];
} collector;

static char *join_path(const char *folder, const char *name)
{
    char *path = NULL;
    bool needs_slash = *folder && strchr(folder, '\0')[-1] != '/';
    return need_memory(asprintf(&path, "%s%s%s", folder, needs_slash ? "/" : "", name) < 0 ? NULL : path);
}

static void add_file(batch *list, const char *path, const char *folder_below)
{
    if (list->count == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : FIRST_FILE_CAPACITY;
        list->files = need_memory(reallocarray(list->files, list->capacity, sizeof *list->files));
    }
    char stem[NAME_MAX + 1];
    copy_stem(path, stem);
    list->files[list->count++] = (batch_file){need_memory(strdup(path)), join_path(folder_below, stem)};
}

static bool is_wanted(const collector *found, const char *path)
{
    char name[NAME_MAX + 1];
    copy_without_gzip(path, name);
    int kind = find_word(find_extension(name), (const char *[]){".stl", ".igs", ".iges", ".ige", NULL});
    return kind > 0 || (kind == 0 && found->list.rules.takes_stl);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static int compare_entries(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* A folder that cannot be listed, or a link that dangles, is an input that fails and says why. */
static void add_folder(collector *found, const char *folder, const char *below)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_visible, compare_entries);
    if (count < 0)
        add_file(&found->list, folder, below);
    for (int i = 0; i < count; i++) {
        char *path = join_path(folder, entries[i]->d_name), *deeper = join_path(below, entries[i]->d_name);
        struct stat facts;
        if (lstat(path, &facts) == 0 && S_ISDIR(facts.st_mode)) {
            if (facts.st_dev != found->output_folder.st_dev || facts.st_ino != found->output_folder.st_ino)
                add_folder(found, path, deeper);
        } else if (is_wanted(found, path) && (stat(path, &facts) != 0 || S_ISREG(facts.st_mode))) {
            add_file(&found->list, path, below);
        }
        free(path);
        free(deeper);
        free(entries[i]);
    }
    free(entries);
}

/* The path from the root with no "." or "..", and a slash after each name. Links are not followed, since a
 * file's place is the one that it is listed under. */
static void spell_out_folder(const char *path, size_t length, char result[PATH_MAX])
{
    char *here = *path == '/' && length ? NULL : realpath(".", NULL);
    size_t used = (size_t)snprintf(result, PATH_MAX, "%s/", here && here[1] ? here : "");
    free(here);
    for (const char *end = path + length; path < end; path++) {
        size_t size = strcspn(path, "/");
        if (used + size + 2 > PATH_MAX)
            usage_error("a path is too long: %.100s", result);
        if (size == 2 && memcmp(path, "..", size) == 0) {
            for (used -= used > 1; result[used - 1] != '/';)
                used--;
        } else if (size > 1 || (size == 1 && *path != '.')) {
            memcpy(result + used, path, size);
            used += size;
            result[used++] = '/';
        }
        result[used] = '\0';
        path += size;
    }
}

static void add_input(collector *found, const char *path)
{
    struct stat facts;
    bool is_folder = strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
    char place[PATH_MAX] = "";
    size_t skipped = strlen(found->base);
    if (settings.base)
        spell_out_folder(path, is_folder ? strlen(path) : (size_t)(base_name(path) - path), place);
    if (strncmp(place, found->base, skipped) != 0)
        usage_error("%s is not below --base %s", path, settings.base);
    found->list.is_open_ended |= is_folder;
    if (is_folder)
        add_folder(found, path, place + skipped);
    else
        add_file(&found->list, path, place + skipped);
}

/* Zeros part the names where there is one, and line ends otherwise. */
static void add_listed_inputs(collector *found)
{
    bool is_standard = strcmp(settings.list, "-") == 0, has_zeros = false;
    FILE *stream = is_standard ? stdin : fopen(settings.list, "re");
    char *text = NULL;
    size_t room = 0;
    for (ssize_t length; stream && (length = getdelim(&text, &room, '\0', stream)) > 0;) {
        has_zeros |= text[length - 1] == '\0';
        for (char *rest = text, *name; (name = strsep(&rest, has_zeros ? "" : "\r\n"));)
            if (*name)
                add_input(found, strcmp(name, "-") ? name : "./-");
    }
    free(text);
    if (!stream || ferror(stream))
        usage_error("cannot read the list %s: %s", settings.list, strerror(errno));
    if (!is_standard)
        fclose(stream);
    found->list.is_open_ended = true;
}

static int compare_names(const void *first, const void *second)
{
    const batch_file *a = first, *b = second;
    return strcmp(a->name, b->name) ? strcmp(a->name, b->name) : strcmp(a->path, b->path);
}

static void refuse_equal_names(const batch *list)
{
    if (list->count < 2)
        return;
    batch_file *sorted = need_memory(calloc(list->count, sizeof *sorted));
    qsort(memcpy(sorted, list->files, list->count * sizeof *sorted), list->count, sizeof *sorted,
          compare_names);
    for (const batch_file *a = sorted, *b = a + 1; b < sorted + list->count; a++, b++)
        if (strcmp(a->name, b->name) == 0)
            usage_error(
                "%s and %s would have the same output; rename one, or keep their folders with --base DIR",
                a->path, b->path);
    free(sorted);
}

/* By the name alone (FNV-1a), so that a file keeps its shard when others come or go. */
static bool is_in_shard(const batch_file *file)
{
    const uint64_t prime = 0x100000001B3, golden = 0x9E3779B97F4A7C15;
    uint64_t hash = 0xCBF29CE484222325;
    for (const char *at = file->name; *at; at++)
        hash = (hash ^ (uint8_t)*at) * prime;
    return !settings.shard_count || (hash * golden >> 32) * settings.shard_count >> 32 == settings.shard - 1;
}

static void keep_shard(batch *list)
{
    word_list operands = list->rules.operands;
    list->paths =
        (word_list){need_memory(calloc(list->count + operands.count + 1, sizeof(char *))), list->count};
    for (size_t i = 0; i < operands.count; i++)
        list->paths.items[list->count + i] = operands.items[i];
    list->count = 0;
    for (size_t i = 0; i < list->paths.count; i++) {
        list->paths.items[i] = list->files[i].path;
        if (is_in_shard(&list->files[i]))
            list->files[list->count++] = list->files[i];
        else
            free(list->files[i].name);
    }
}

bool batch_has_list(void)
{
    return settings.list;
}

batch batch_collect(word_list words, batch_rules rules)
{
    /* Static, so that what it holds is no leak when wrong usage exits. */
    static collector found;
    found = (collector){.list.rules = rules};
    if (!words.count && !settings.list)
        usage_error("no input is given");
    if (!rules.output_folder)
        refuse_options(&batch_output_options, "needs --out-dir DIR");
    else if (stat(rules.output_folder, &found.output_folder) != 0)
        found.output_folder = (struct stat){0};
    if (settings.base)
        spell_out_folder(settings.base, strlen(settings.base), found.base);
    if (settings.resumes)
        session_continue_report();
    for (size_t i = 0; i < words.count; i++)
        add_input(&found, words.items[i]);
    if (!found.list.count && !settings.list)
        usage_error("there is no IGES file (.igs, .iges)%s in %s", rules.takes_stl ? " or STL file" : "",
                    words.items[0]);
    if (settings.list)
        add_listed_inputs(&found);
    for (size_t i = 0; i < rules.operands.count && found.list.count > 1; i++)
        if (strcmp(rules.operands.items[i], "-") == 0)
            usage_error("standard input can be read only once, so it cannot go with each of several inputs");
    if (rules.output_folder)
        refuse_equal_names(&found.list);
    keep_shard(&found.list);
    return found.list;
}

void batch_release(batch *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->files[i].name);
    for (size_t i = 0; i < list->paths.count; i++)
        free(list->paths.items[i]);
    free(list->files);
    free(list->paths.items);
}

word_list batch_all_inputs(const batch *list)
{
    return (word_list){list->paths.items, list->paths.count + list->rules.operands.count};
}

bool batch_name_output(session *run, const batch *list, size_t index, const char *extension,
                       char path[PATH_MAX])
{
    const char *folder = list->rules.output_folder, *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    errno = ENAMETOOLONG;
    if (snprintf(path, PATH_MAX, "%s%s%s.%s", folder, slash, list->files[index].name, extension) < PATH_MAX &&
        make_folders_for(path))
        return session_may_write(run, path);
    session_report(run, IK_SEVERITY_ERROR, "cannot-write", "cannot write in %s: %s", folder, strerror(errno));
    return false;
}

static bool is_no_newer(const char *input, struct timespec written)
{
    struct stat from;
    if (strcmp(input, "-") == 0 || stat(input, &from) != 0)
        return false;
    return written.tv_sec != from.st_mtim.tv_sec ? written.tv_sec > from.st_mtim.tv_sec
                                                 : written.tv_nsec >= from.st_mtim.tv_nsec;
}

bool batch_has_finished(const batch *list, size_t index, const char *output)
{
    struct stat to;
    bool has_finished = settings.resumes && stat(output, &to) == 0 && S_ISREG(to.st_mode) && to.st_size &&
                        is_no_newer(list->files[index].path, to.st_mtim);
    for (size_t i = 0; has_finished && i < list->rules.operands.count; i++)
        has_finished = is_no_newer(list->rules.operands.items[i], to.st_mtim);
    return has_finished;
}
