#include "tools/cli/file_set.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct file_identity {
    dev_t device;
    ino_t inode;
} file_identity;

static int compare_identities(const void *first, const void *second)
{
    const file_identity *a = first, *b = second;
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    return (a->inode > b->inode) - (a->inode < b->inode);
}

static void identify_files(file_set *set, word_list paths)
{
    set->sorted = need_memory(calloc(paths.count + 1, sizeof *set->sorted));
    for (size_t i = 0; i < paths.count; i++) {
        struct stat facts;
        if ((strcmp(paths.items[i], "-") ? stat(paths.items[i], &facts) : fstat(STDIN_FILENO, &facts)) == 0)
            set->sorted[set->count++] = (file_identity){facts.st_dev, facts.st_ino};
    }
    qsort(set->sorted, set->count, sizeof *set->sorted, compare_identities);
}

bool file_set_has(file_set *set, word_list paths, const struct stat *file)
{
    if (!set->sorted)
        identify_files(set, paths);
    file_identity wanted = {file->st_dev, file->st_ino};
    return bsearch(&wanted, set->sorted, set->count, sizeof wanted, compare_identities);
}

void file_set_release(file_set *set)
{
    free(set->sorted);
    *set = (file_set){0};
}
