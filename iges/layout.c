/* Compiles the layouts of the schema's rows. */
#include "iges/layout.h"

#include <stdlib.h>
#include <string.h>

bool entity_is_opaque(const iges_entity *entity)
{
    return entity->type != 0 && entity_row(entity)->layout[0] == '[';
}

pointer_role field_role(field_kind kind)
{
    switch (kind) {
    case FIELD_PART:
    case FIELD_OPERAND:
        return ROLE_PART;
    case FIELD_PARAMETER_CURVE:
        return ROLE_PARAMETER_CURVE;
    case FIELD_CONTENT:
        return ROLE_CONTENT;
    case FIELD_MEMBER:
        return ROLE_MEMBER;
    case FIELD_ATTRIBUTE:
    case FIELD_CODE:
        return ROLE_ATTRIBUTE;
    case FIELD_MENTION:
        return ROLE_MENTION;
    default:
        return 0;
    }
}

static uint32_t field_width(field_kind kind)
{
    if (kind == FIELD_POINT || kind == FIELD_VECTOR || kind == FIELD_HINT)
        return 3;
    return kind == FIELD_PLANE_POINT ? 2 : 1;
}

bool field_is_real(field_kind kind)
{
    return kind == FIELD_REAL || kind == FIELD_LENGTH || kind == FIELD_AREA || field_width(kind) > 1;
}

typedef struct compiler {
    job *work;
    const schema_row *row;
    const char *at;
    layout_step steps[MOST_STEPS];
    uint8_t count;
} compiler;

static _Noreturn void fail_layout(const compiler *self)
{
    job_fail(self->work, IK_ERROR_ARGUMENT, "bad-schema", NOWHERE,
             "the layout of type %d is faulty at \"%s\"", self->row->type, self->at);
}

static size_t name_length(const char *at)
{
    return strspn(at, "abcdefghijklmnopqrstuvwxyz_0123456789");
}

static void add_term(compiler *self, layout_step *step, const char *name, size_t length, int8_t sign)
{
    int found = self->count - 1;
    for (; found >= 0; found--) {
        const layout_step *earlier = &self->steps[found];
        if (earlier->kind == FIELD_INTEGER && strncmp(earlier->name, name, length) == 0 &&
            !earlier->name[length])
            break;
    }
    if ((found < 0 && strncmp(name, "form", length) != 0) || step->term_count == MOST_TERMS)
        fail_layout(self);
    if (!step->name)
        step->name = found < 0 ? "form" : self->steps[found].name;
    step->terms[step->term_count].step = (uint8_t)(found < 0 ? FORM_STEP : found);
    step->terms[step->term_count++].sign = sign;
}

static void compile_count(compiler *self, layout_step *step)
{
    step->may_end_early = *self->at == '?' || *self->at == '*';
    step->rule = *self->at == '*' ? COUNT_REST : COUNT_SUM;
    self->at += step->may_end_early;
    for (int8_t sign = 1; *self->at != ' ';) {
        size_t length = name_length(self->at);
        if (length == 0)
            fail_layout(self);
        if (*self->at <= '9')
            step->constant += sign * (int32_t)strtol(self->at, NULL, 10);
        else
            add_term(self, step, self->at, length, sign);
        self->at += length;
        sign = *self->at == '-' ? -1 : 1;
        if (*self->at == '=' || *self->at == '>')
            step->rule = *self->at == '=' ? COUNT_IF_EQUAL : COUNT_IF_GREATER;
        self->at += *self->at && *self->at != ' ';
    }
}

static void compile_field(compiler *self, layout_step *step)
{
    size_t length = name_length(self->at);
    if (length == 0)
        fail_layout(self);
    step->name = arena_copy_text(self->work->keep, self->at, length);
    self->at += length;
    step->kind = *self->at == ':' ? (field_kind)self->at[1] : FIELD_REAL;
    self->at += *self->at == ':' ? 2 : 0;
    step->width = step->kind == FIELD_TABLE ? 0 : field_width(step->kind);
    step->has_pointers = field_role(step->kind) || step->kind == FIELD_TYPED || step->kind == FIELD_TABLE;
    if (step->kind == FIELD_TYPED)
        add_term(self, step, "data_type", strlen("data_type"), 1);
}

/* Compiles up to a closing bracket or the end, and sums the fields up in `group`. */
static void compile_fields(compiler *self, layout_step *group)
{
    bool is_fixed = true;
    for (self->at += *self->at == ' '; *self->at && *self->at != ']'; self->at += *self->at == ' ') {
        if (self->count == MOST_STEPS)
            fail_layout(self);
        layout_step *step = &self->steps[self->count++];
        if (*self->at == '[') {
            self->at++;
            step->kind = FIELD_REPEAT;
            compile_count(self, step);
            compile_fields(self, step);
            if (*self->at != ']')
                fail_layout(self);
            self->at++;
        } else {
            compile_field(self, step);
        }
        is_fixed &= step->kind != FIELD_REPEAT && step->width > 0;
        group->width += step->width;
        group->has_pointers |= step->has_pointers;
    }
    group->width = is_fixed ? group->width : 0;
    group->end = self->count;
}

uint16_t document_use_row(job *work, ik_document *document, int32_t type, int32_t form)
{
    uint16_t row = schema_find_row(type, form);
    if (!document->layouts)
        document->layouts = NEW_ZEROED(work->keep, const layout *, SCHEMA_ROW_COUNT);
    if (document->layouts[row])
        return row;
    compiler self = {.work = work, .row = &SCHEMA_ROWS[row], .at = SCHEMA_ROWS[row].layout};
    compile_fields(&self, &(layout_step){0});
    if (*self.at)
        fail_layout(&self);
    layout *compiled = arena_allocate(work->keep, sizeof *compiled + self.count * sizeof(layout_step), 1);
    compiled->count = self.count;
    memcpy(compiled->steps, self.steps, self.count * sizeof(layout_step));
    document->layouts[row] = compiled;
    return row;
}
