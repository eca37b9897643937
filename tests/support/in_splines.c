#include "tests/support/in_splines.h"

#include "igeskit/export.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"

ik_model *in_splines(const ik_model *model)
{
    ik_export_options options = {.size = sizeof options, .form = IK_FORM_TRIMMED, .nurbs = true};
    ik_document *document = NULL;
    ik_model *result = NULL;
    ck_assert_int_eq(ik_model_export(test_context(), model, &options, &document), IK_OK);
    ck_assert_int_eq(ik_model_import(test_context(), document, NULL, &result), IK_OK);
    ik_document_destroy(document);
    ck_assert_int_eq(ik_model_heal(test_context(), kept_model(result), NULL, NULL), IK_OK);
    return result;
}
