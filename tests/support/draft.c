#include "tests/support/draft.h"

#include <stdarg.h>
#include <stdio.h>

#include "igeskit/heal.h"

enum {
    MOST_DRAFTED = 1024,
    RECORD_BYTES = 2048,
    FIELD_BYTES = 128,
    NAMED_UNIT = 3,
    NAME_FORM = 15,
    GROUP_FORM = 7
};

typedef struct drafted {
    char record[RECORD_BYTES];
    int form, matrix, status, color, level, name;
} drafted;

static struct {
    drafted entities[MOST_DRAFTED];
    int count, unit_flag;
    double model_scale;
} draft = {.unit_flag = IK_UNIT_MILLIMETRE, .model_scale = 1};

void draft_begin(int unit_flag, double model_scale)
{
    draft.count = 0;
    draft.unit_flag = unit_flag;
    draft.model_scale = model_scale;
    diagnostics_clear();
}

int next_entity(void)
{
    return 2 * draft.count + 1;
}

int add(const char *format, ...)
{
    ck_assert_int_lt(draft.count, MOST_DRAFTED);
    drafted *entity = &draft.entities[draft.count];
    *entity = (drafted){0};
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(entity->record, RECORD_BYTES, format, arguments);
    va_end(arguments);
    ck_assert_int_lt(length, RECORD_BYTES);
    return 2 * draft.count++ + 1;
}

#define DEFINE_SETTER(field)                                                                                 \
    int with_##field(int field, int entity)                                                                  \
    {                                                                                                        \
        draft.entities[entity / 2].field = field;                                                            \
        return entity;                                                                                       \
    }

DEFINE_SETTER(form)
DEFINE_SETTER(matrix)
DEFINE_SETTER(status)
DEFINE_SETTER(color)
DEFINE_SETTER(level)

int with_name(const char *name, int entity)
{
    draft.entities[entity / 2].name = with_form(NAME_FORM, add("406,1,%zuH%s", strlen(name), name));
    return entity;
}

#define VECTOR "%.17g,%.17g,%.17g"
#define PARTS(vector) (vector).x, (vector).y, (vector).z

int add_line(vec3 from, vec3 to)
{
    return add("110," VECTOR "," VECTOR, PARTS(from), PARTS(to));
}

int add_circle(vec3 centre, double radius)
{
    return add("100," VECTOR "," VECTOR ",%.17g", centre.z, centre.x, centre.y, centre.x + radius, centre.y,
               centre.x + radius, centre.y);
}

int add_patch(vec3 corner, vec3 u_side, vec3 v_side)
{
    vec3 b = v3_add(corner, u_side), c = v3_add(corner, v_side), d = v3_add(b, v_side);
    return add("128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1," VECTOR "," VECTOR "," VECTOR "," VECTOR
               ",0,1,0,1",
               PARTS(corner), PARTS(b), PARTS(c), PARTS(d));
}

int add_box(vec3 low, vec3 size)
{
    vec3 sides[] = {v3(size.x, 0, 0), v3(0, size.y, 0), v3(0, 0, size.z)};
    int first = next_entity();
    for (int axis = 0; axis < 3; axis++) {
        add_patch(low, sides[(axis + 2) % 3], sides[(axis + 1) % 3]);
        add_patch(v3_add(low, sides[axis]), sides[(axis + 1) % 3], sides[(axis + 2) % 3]);
    }
    return with_form(GROUP_FORM, add("402,6,%d,%d,%d,%d,%d,%d", first, first + 2, first + 4, first + 6,
                                     first + 8, first + 10));
}

int add_translation(vec3 shift)
{
    return add("124,1,0,0,%.17g,0,1,0,%.17g,0,0,1,%.17g", PARTS(shift));
}

int add_analytic(int type, vec3 origin, const char *sizes)
{
    int location = add("116," VECTOR ",0", PARTS(origin)), axis = add("123,0,0,1"),
        reference = add("123,1,0,0");
    return with_form(1, type == 196 ? add("196,%d,%s%d,%d", location, sizes, axis, reference)
                                    : add("%d,%d,%d,%s%d", type, location, axis, sizes, reference));
}

const char *draft_file(const char *name)
{
    static char texts[MOST_DRAFTED][RECORD_BYTES + FIELD_BYTES];
    const char *entities[MOST_DRAFTED + 1] = {0};
    for (int i = 0; i < draft.count; i++) {
        const drafted *entity = &draft.entities[i];
        (void)snprintf(texts[i], sizeof *texts,
                       entity->name ? "form=%d level=%d matrix=%d color=%d status=%d|%s,0,1,%d;"
                                    : "form=%d level=%d matrix=%d color=%d status=%d|%s;",
                       entity->form, entity->level, entity->matrix, entity->color, entity->status,
                       entity->record, entity->name);
        entities[i] = texts[i];
    }
    char global[RECORD_BYTES];
    (void)snprintf(
        global, sizeof global,
        ",,5Hdraft,1Hf,1Hs,1Hp,32,38,6,308,15,,%.17g,%d,%s,1,1.,15H20200101.000000,1.E-6,0.,3HAda,,11,0;",
        draft.model_scale, draft.unit_flag, draft.unit_flag == NAMED_UNIT ? "2HCM" : "");
    return save_text(name, lay_out_file(global, entities));
}

#define MUST(call) ck_assert_msg((call) == IK_OK, "%s failed: %.1500s", #call, diagnostics_text())

const ik_document *read_document(const char *path)
{
    static ik_document *document;
    ik_document_destroy(document);
    MUST(ik_document_read_file(test_context(), path ? path : draft_file("draft.igs"), NULL, &document));
    return document;
}

const ik_model *read_model(const char *path)
{
    static ik_model *model;
    ik_model_destroy(model);
    ik_import_options options = {.size = sizeof options, .include_wires = true};
    MUST(ik_model_import(test_context(), read_document(path), &options, &model));
    MUST(ik_model_heal(test_context(), model, NULL, NULL));
    return model;
}

const ik_measurement *read_measurement(const char *path)
{
    static ik_measurement *measurement;
    ik_measurement_destroy(measurement);
    MUST(ik_model_measure(test_context(), read_model(path), &measurement));
    return measurement;
}

const ik_shape_list *read_shapes(const char *path)
{
    static ik_shape_list *list;
    ik_shape_list_destroy(list);
    MUST(ik_document_list_shapes(test_context(), read_document(path), NULL, &list));
    return list;
}

ik_measures measure_file(const char *path)
{
    ik_measures total = {.size = sizeof total};
    MUST(ik_measurement_get_total(read_measurement(path), &total));
    return total;
}

unsigned count_entities(const ik_document *document, int type)
{
    unsigned count = 0;
    for (uint32_t i = 0; i < document->entities.count; i++)
        count += document->entities.items[i].type == type;
    return count;
}
