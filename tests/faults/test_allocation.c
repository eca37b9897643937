/* Fails each allocation of a conversion in turn. The linker sends the library's calls here (--wrap). */
#include <unistd.h>

#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/stl.h"
#include "igeskit/tessellate.h"
#include "tests/support/tool.h"

/* An arena asks the heap only now and then, so its own allocations are failed too. */
typedef enum source { NOTHING, HEAP, ARENAS } source;

static source failing;
static long countdown, live_blocks;

static bool fails_now(source asked)
{
    return asked == failing && --countdown == 0;
}

static void *counted(void *block)
{
    live_blocks += block != NULL;
    return block;
}

#define WRAP(type, name, ...)                                                                                \
    type __real_##name(__VA_ARGS__);                                                                         \
    type __wrap_##name(__VA_ARGS__)

WRAP(void *, malloc, size_t size)
{
    return fails_now(HEAP) ? NULL : counted(__real_malloc(size));
}

WRAP(void *, calloc, size_t count, size_t size)
{
    return fails_now(HEAP) ? NULL : counted(__real_calloc(count, size));
}

WRAP(void *, realloc, void *block, size_t size)
{
    return fails_now(HEAP) ? NULL
           : block         ? __real_realloc(block, size)
                           : counted(__real_realloc(block, size));
}

WRAP(void, free, void *block)
{
    live_blocks -= block != NULL;
    __real_free(block);
}

static arena *unless_failing(arena *memory)
{
    if (fails_now(ARENAS))
        longjmp(*memory->escape, IK_ERROR_MEMORY);
    return memory;
}

WRAP(void *, arena_allocate, arena *memory, size_t count, size_t size)
{
    return __real_arena_allocate(unless_failing(memory), count, size);
}

WRAP(void *, arena_allocate_zeroed, arena *memory, size_t count, size_t size)
{
    return __real_arena_allocate_zeroed(unless_failing(memory), count, size);
}

WRAP(void *, arena_copy, arena *memory, const void *items, size_t count, size_t size)
{
    return __real_arena_copy(unless_failing(memory), items, count, size);
}

WRAP(char *, arena_copy_text, arena *memory, const char *text, size_t length)
{
    return __real_arena_copy_text(unless_failing(memory), text, length);
}

static ik_status convert(const char *input, const char *output)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    ik_mesh *mesh = NULL;
    ik_status status = ik_document_read_file(test_context(), input, NULL, &document);
    status = status ? status : ik_model_import(test_context(), document, NULL, &model);
    status = status ? status : ik_model_heal(test_context(), model, NULL, NULL);
    status = status ? status : ik_model_tessellate(test_context(), model, NULL, &mesh);
    status = status ? status : ik_mesh_write_stl(test_context(), mesh, output, NULL);
    ik_mesh_destroy(mesh);
    ik_model_destroy(model);
    ik_document_destroy(document);
    return status;
}

/* Gives the number of allocations. */
static long fail_each(source kind, const char *input, const char *output)
{
    ik_context_set_threads(test_context(), 1);
    for (long number = 1;; number++) {
        long live_before = live_blocks;
        diagnostics_clear();
        countdown = number;
        failing = kind;
        ik_status status = convert(input, output);
        failing = NOTHING;
        if (live_blocks != live_before)
            ck_abort_msg("failing allocation %ld leaks %ld blocks", number, live_blocks - live_before);
        if (countdown > 0) {
            ck_assert_int_eq(status, IK_OK);
            return number - 1;
        }
        if (status != IK_ERROR_MEMORY || !strstr(diagnostics_text(), "out of memory") ||
            access(output, F_OK) == 0)
            ck_abort_msg("failing allocation %ld gave status %d: %s", number, status, diagnostics_text());
    }
}

START_TEST(every_call_of_the_heap)
{
    ck_assert_int_gt(fail_each(HEAP, SAMPLE("flange"), temporary_path("heap.stl")), 10);
}
END_TEST

START_TEST(every_allocation_in_an_arena)
{
    ck_assert_int_gt(fail_each(ARENAS, SAMPLE("trimmed_square"), temporary_path("arenas.stl")), 100);
}
END_TEST

TEST_MAIN(every_call_of_the_heap, every_allocation_in_an_arena)
