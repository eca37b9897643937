/* Arenas own all of the library's memory. An allocation never returns null: failure leaves the running job
 * (job.h) with IK_ERROR_MEMORY, and since arenas own everything, nothing leaks on the way out. */
#pragma once

#include <setjmp.h>
#include <stddef.h>
#include <stdint.h>

typedef struct arena_block arena_block;

/* All zero is an empty arena. */
typedef struct arena {
    arena_block *blocks; /* newest first */
    arena_block *spare;  /* given back by arena_rewind */
    char *next, *end;
    size_t taken;    /* from the C library, so far */
    jmp_buf *escape; /* where a failed allocation goes; set by the job that uses the arena */
} arena;

typedef struct arena_mark {
    arena_block *block;
    char *next;
} arena_mark;

/* Uninitialised, and aligned to 16 bytes. */
void *arena_allocate(arena *memory, size_t count, size_t item_size);
void *arena_allocate_zeroed(arena *memory, size_t count, size_t item_size);
void *arena_copy(arena *memory, const void *items, size_t count, size_t item_size);
/* Adds the terminating zero. */
char *arena_copy_text(arena *memory, const char *text, size_t length);

arena_mark arena_save(const arena *memory);
/* Gives back all that was allocated since the mark, arrays that have grown since then included. */
void arena_rewind(arena *memory, arena_mark mark);
/* Moves the allocations of `from` to `owner`, which must not be rewound past this point. */
void arena_adopt(arena *owner, arena *from);
void arena_release(arena *memory);

#define NEW(memory, type) ((type *)arena_allocate_zeroed(memory, 1, sizeof(type)))
#define NEW_ARRAY(memory, type, count) ((type *)arena_allocate(memory, count, sizeof(type)))
#define NEW_ZEROED(memory, type, count) ((type *)arena_allocate_zeroed(memory, count, sizeof(type)))
#define COPY_ARRAY(memory, type, items, count) ((type *)arena_copy(memory, items, count, sizeof(type)))
