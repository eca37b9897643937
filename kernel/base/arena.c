#include "kernel/base/arena.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "igeskit/core.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
enum { GUARD_BYTES = 16 };
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)0)
enum { GUARD_BYTES = 0 };
#endif

/* Blocks grow slowly, since under huge pages the unused end of one costs as much as the rest. */
enum {
    ALIGNMENT = 16,
    GROWTH_DIVISOR = 4,
    FIRST_BLOCK_BYTES = 1 << 16,
    LARGEST_COMMON_BLOCK_BYTES = 1 << 23
};

struct arena_block {
    arena_block *older;
    size_t size;
    _Alignas(ALIGNMENT) char bytes[];
};

static _Noreturn void fail(const arena *memory)
{
    longjmp(*memory->escape, IK_ERROR_MEMORY);
}

static arena_block *take_spare(arena *memory, size_t size)
{
    for (arena_block **link = &memory->spare; *link; link = &(*link)->older) {
        arena_block *block = *link;
        if (block->size >= size) {
            *link = block->older;
            return block;
        }
    }
    return NULL;
}

static void free_blocks(arena_block *block)
{
    while (block) {
        arena_block *older = block->older;
        free(block);
        block = older;
    }
}

/* One huge array is filled at once, and then page faults are a third of its cost. This is only advice. */
static void ask_for_huge_pages(arena_block *block)
{
#ifdef MADV_HUGEPAGE
    const size_t huge_page = 2 << 20, skipped = -(uintptr_t)block->bytes % huge_page;
    if (block->size >= LARGEST_COMMON_BLOCK_BYTES)
        madvise(block->bytes + skipped, (block->size - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

static void open_block(arena *memory, size_t needed)
{
    arena_block *block = take_spare(memory, needed);
    if (!block && needed > LARGEST_COMMON_BLOCK_BYTES) {
        /* Or the huge arrays of one step would lie idle beside the larger ones of the next. */
        free_blocks(memory->spare);
        memory->spare = NULL;
    }
    if (!block) {
        size_t size = FIRST_BLOCK_BYTES + memory->taken / GROWTH_DIVISOR;
        size = size > LARGEST_COMMON_BLOCK_BYTES ? LARGEST_COMMON_BLOCK_BYTES : size;
        size = size < needed ? needed : size;
        block = malloc(sizeof *block + size);
        if (!block)
            fail(memory);
        block->size = size;
        memory->taken += size;
        ask_for_huge_pages(block);
        ASAN_POISON_MEMORY_REGION(block->bytes, size);
    }
    block->older = memory->blocks;
    memory->blocks = block;
    memory->next = block->bytes;
    memory->end = block->bytes + block->size;
}

void *arena_allocate(arena *memory, size_t count, size_t item_size)
{
    size_t size = 0;
    if (__builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 4)
        fail(memory);
    size_t padded = (size + GUARD_BYTES + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (!memory->next || padded > (size_t)(memory->end - memory->next))
        open_block(memory, padded);
    char *start = memory->next;
    memory->next += padded;
    ASAN_UNPOISON_MEMORY_REGION(start, size);
    return start;
}

void *arena_allocate_zeroed(arena *memory, size_t count, size_t item_size)
{
    void *items = arena_allocate(memory, count, item_size);
    return memset(items, 0, count * item_size);
}

void *arena_copy(arena *memory, const void *items, size_t count, size_t item_size)
{
    void *copy = arena_allocate(memory, count, item_size);
    return count ? memcpy(copy, items, count * item_size) : copy;
}

char *arena_copy_text(arena *memory, const char *text, size_t length)
{
    char *copy = arena_allocate(memory, length + 1, 1);
    if (length)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

arena_mark arena_save(const arena *memory)
{
    return (arena_mark){memory->blocks, memory->next};
}

void arena_rewind(arena *memory, arena_mark mark)
{
    char *used_to = memory->blocks == mark.block ? memory->next : NULL;
    while (memory->blocks != mark.block) {
        arena_block *block = memory->blocks;
        memory->blocks = block->older;
        block->older = memory->spare;
        memory->spare = block;
        ASAN_POISON_MEMORY_REGION(block->bytes, block->size);
    }
    memory->next = mark.next;
    memory->end = mark.next ? mark.block->bytes + mark.block->size : NULL;
    used_to = used_to ? used_to : memory->end;
    if (mark.next && used_to)
        ASAN_POISON_MEMORY_REGION(mark.next, (size_t)(used_to - mark.next));
}

void arena_adopt(arena *owner, arena *from)
{
    /* Behind the owner's newest block, which it goes on filling. */
    arena_block **link = owner->blocks ? &owner->blocks->older : &owner->blocks;
    arena_block **last = &from->blocks;
    while (*last)
        last = &(*last)->older;
    *last = *link;
    *link = from->blocks;
    from->blocks = NULL;
    arena_release(from);
}

void arena_release(arena *memory)
{
    free_blocks(memory->blocks);
    free_blocks(memory->spare);
    *memory = (arena){.escape = memory->escape};
}
