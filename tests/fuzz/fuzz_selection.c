/* The selection language, tried on a sample that run.sh names. */
#include <stdlib.h>
#include <string.h>

#include "igeskit/select.h"
#include "tests/fuzz/harness.h"

static void follow_order(int32_t entity, void *last)
{
    require(entity > *(int32_t *)last, "matches come in the order of the file");
    *(int32_t *)last = entity;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static ik_document *document;
    require(document || ik_document_read_file(NULL, getenv("IGESKIT_SAMPLE"), NULL, &document) == IK_OK,
            "the sample is read");
    char *expression = strndup((const char *)bytes, size);
    ik_selection *selection = NULL;
    int32_t last = 0;
    if (succeeded(ik_selection_create(fuzz_context(), expression, &selection)))
        succeeded(ik_document_find(fuzz_context(), document, selection, follow_order, &last));
    ik_selection_destroy(selection);
    free(expression);
    return 0;
}
