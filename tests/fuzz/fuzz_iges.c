/* The IGES reader, and all that works on a document without building geometry. */
#include <string.h>

#include "igeskit/edit.h"
#include "igeskit/inspect.h"
#include "tests/fuzz/harness.h"

static void read_field(const ik_field *field, void *total)
{
    *(size_t *)total += strlen(field->name) + (field->kind == IK_FIELD_TEXT ? strlen(field->text) : 0);
}

static void read_reference(const ik_reference *reference, void *total)
{
    *(size_t *)total += strlen(reference->field) + strlen(reference->role);
}

static void inspect(const ik_document *document)
{
    ik_inspector *inspector = NULL;
    ik_document_facts facts = {.size = sizeof facts};
    size_t letters = 0, entities = 0;
    require(ik_inspector_create(fuzz_context(), document, &inspector) == IK_OK &&
                ik_inspect_document(inspector, &facts) == IK_OK &&
                ik_inspect_header(inspector, read_field, &letters) == IK_OK,
            "a document can be inspected");
    for (int32_t entity = 1; entity <= facts.last_entity; entity += 2) {
        ik_entity_facts this_facts = {.size = sizeof this_facts};
        if (ik_inspector_has_entity(inspector, entity))
            entities += ik_inspect_entity(inspector, entity, &this_facts) == IK_OK &&
                        ik_inspect_parameters(inspector, entity, read_field, &letters) == IK_OK &&
                        ik_inspect_children(inspector, entity, read_reference, &letters) == IK_OK;
    }
    require(entities == facts.entities, "every entity can be inspected");
    ik_inspector_destroy(inspector);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    ik_document *document = NULL;
    if (!succeeded(ik_document_read_memory(fuzz_context(), bytes, size, NULL, &document)))
        return 0;
    inspect(document);
    succeeded(ik_document_check(fuzz_context(), document));
    if (succeeded(ik_document_convert_unit(fuzz_context(), document, IK_UNIT_FOOT)))
        succeeded(ik_document_write_file(fuzz_context(), document, "/dev/null"));
    ik_document_destroy(document);
    return 0;
}
