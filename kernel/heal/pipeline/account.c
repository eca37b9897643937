/* Accounts for every face through a step of healing. It is kept, or merged into another, or removed with a
 * finding that says why. */
#include "kernel/base/hash.h"
#include "kernel/heal/pipeline/pipeline.h"
#include "kernel/query/measure/mass_properties.h"

bool loses_a_face(arena *scratch, const body *before, const body *after, finding_array repairs)
{
    /* Most steps leave the faces as they are. */
    uint32_t same = 0;
    while (same < before->faces.count && same < after->faces.count &&
           before->faces.items[same].identity.id == after->faces.items[same].identity.id)
        same++;
    if (same == before->faces.count)
        return false;
    key_table known = {0};
    ancestor_array sources = {0};
    for (uint32_t i = 0; i < after->faces.count; i++) {
        key_table_add(scratch, &known, after->faces.items[i].identity.id);
        identity_list_sources(scratch, after->faces.items[i].identity, &sources);
    }
    for (uint32_t i = 0; i < sources.count; i++)
        if (sources.items[i].operand == 0 && sources.items[i].kind == OF_FACE)
            key_table_add(scratch, &known, sources.items[i].id);
    for (uint32_t i = 0; i < repairs.count; i++)
        key_table_add(scratch, &known, repairs.items[i].removed_face);
    for (uint32_t i = same, count = known.keys.count; i < before->faces.count; i++)
        if (before->faces.items[i].identity.id &&
            key_table_add(scratch, &known, before->faces.items[i].identity.id) >= count)
            return true;
    return false;
}

double area_of_new_faces(arena *scratch, const body *solid)
{
    double area = 0;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (!solid->faces.items[i].identity.id)
            area += face_area(scratch, solid, i);
    return area;
}
