#include "tools/cli/code_pages.h"

#include <link.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef MADV_POPULATE_READ
/* The program comes first, before its libraries. */
static int map_first_object(struct dl_phdr_info *object, size_t size, void *data)
{
    uintptr_t low = UINTPTR_MAX, high = 0, page = (uintptr_t)sysconf(_SC_PAGESIZE);
    (void)size, (void)data;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum; part++) {
        if (part->p_type == PT_LOAD && !(part->p_flags & PF_W)) {
            low = part->p_vaddr < low ? part->p_vaddr / page * page : low;
            high = part->p_vaddr + part->p_memsz;
        }
    }
    void *start = (void *)(object->dlpi_addr + low); // NOLINT(performance-no-int-to-ptr)
    if (low < high)
        madvise(start, high - low, MADV_POPULATE_READ);
    return 1;
}

void map_code_pages(void)
{
    dl_iterate_phdr(map_first_object, NULL);
}
#else
void map_code_pages(void)
{
}
#endif
