/* Whether, and why, an entity matches. */
#include "iges/fields.h"
#include "iges/graph.h"
#include "iges/select/selection.h"

enum { LEVELS_FORM = 1, STANDARD_COLOR_COUNT = 8 };

static char lower_case(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c | ' ' : c);
}

static const char *next_character(const char *text)
{
    do
        text++;
    while ((*text & 0xC0) == 0x80);
    return text;
}

/* `*` is any text and `?` any character. Only the latest star is ever gone back to, so the time is bounded.
 */
static bool fits_pattern(const char *text, const char *pattern)
{
    const char *after_star = NULL, *retry = NULL;
    while (*text) {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = text;
        } else if (*pattern == '?' || lower_case(*pattern) == lower_case(*text)) {
            text = *pattern++ == '?' ? next_character(text) : text + 1;
        } else if (after_star) {
            pattern = after_star;
            text = retry = next_character(retry);
        } else {
            return false;
        }
    }
    while (*pattern == '*')
        pattern++;
    return *pattern == '\0';
}

static bool in_range(const term *test, int64_t value)
{
    return value >= test->low && value <= test->high;
}

static bool has_level(const ik_document *document, const term *test, const iges_entity *entity)
{
    if (entity->level >= 0)
        return in_range(test, entity->level);
    const iges_entity *levels = document_entity(document, -entity->level);
    for (size_t i = 2; levels && levels->type == 406 && levels->form == LEVELS_FORM && i <= levels->own_count;
         i++)
        if (in_range(test, entity_integer(levels, i)))
            return true;
    return false;
}

/* 0xRRGGBB, or -1 for none. */
static int64_t packed_color(const ik_document *document, const iges_entity *entity)
{
    double rgb[3];
    if (!entity_color(document, entity, rgb))
        return -1;
    return lround(rgb[0] * UINT8_MAX) << 16 | lround(rgb[1] * UINT8_MAX) << 8 | lround(rgb[2] * UINT8_MAX);
}

/* A defined colour counts as the standard one that it equals. */
static bool has_color(const ik_document *document, const term *test, const iges_entity *entity)
{
    if (entity->color >= 0)
        return in_range(test, entity->color);
    for (int32_t color = 1; color <= STANDARD_COLOR_COUNT; color++)
        if (in_range(test, color) &&
            packed_color(document, &(iges_entity){.color = color}) == packed_color(document, entity))
            return true;
    return false;
}

static bool has_identity(arena *scratch, const ik_document *document, const term *test,
                         const iges_entity *entity)
{
    switch (test->kind) {
    case TERM_TYPE:
        return in_range(test, entity->type);
    case TERM_DE:
        return in_range(test, entity->number);
    case TERM_KIND:
        return in_range(test, entity_row(entity)->kind);
    case TERM_LABEL:
        return fits_pattern(entity_label(scratch, document, entity), test->pattern);
    case TERM_NAME:
        return fits_pattern(entity_name(scratch, document, entity), test->pattern);
    default:
        return entity->roles & (ROLE_PART | ROLE_PARAMETER_CURVE) && !entity_is_container(entity);
    }
}

/* A container that leaves an attribute at 0 says nothing by it of its contents. */
static verdict judge_attribute(const iges_entity *entity, bool matches, int32_t value)
{
    return !matches                                    ? VERDICT_NO
           : value == 0 && entity_is_container(entity) ? VERDICT_NOT_EXCLUDED
                                                       : VERDICT_ATTRIBUTE;
}

static verdict judge_list(arena *scratch, const ik_document *document, const term *list,
                          const iges_entity *entity)
{
    verdict least = VERDICT_IDENTITY, most = VERDICT_EXCLUDED;
    for (const term *operand = list->first; operand; operand = operand->next) {
        verdict answer = judge_entity(scratch, document, operand, entity);
        least = answer < least ? answer : least;
        most = answer > most ? answer : most;
    }
    return list->kind == TERM_AND && least < VERDICT_NOT_EXCLUDED ? least : most;
}

verdict judge_entity(arena *scratch, const ik_document *document, const term *test, const iges_entity *entity)
{
    static const verdict OPPOSITES[] = {VERDICT_ATTRIBUTE, VERDICT_NOT_EXCLUDED, VERDICT_NO, VERDICT_EXCLUDED,
                                        VERDICT_EXCLUDED};
    switch (test->kind) {
    case TERM_AND:
    case TERM_OR:
        return judge_list(scratch, document, test, entity);
    case TERM_NOT:
        return OPPOSITES[judge_entity(scratch, document, test->first, entity)];
    case TERM_FORM:
        return judge_attribute(entity, in_range(test, entity->form), 0);
    case TERM_USE:
        return judge_attribute(entity, in_range(test, entity->use), entity->use);
    case TERM_LEVEL:
        return judge_attribute(entity, has_level(document, test, entity), entity->level);
    case TERM_COLOR:
        return judge_attribute(entity, has_color(document, test, entity), entity->color);
    case TERM_RGB:
        return judge_attribute(entity, in_range(test, packed_color(document, entity)), entity->color);
    case TERM_BLANKED:
        return judge_attribute(entity, entity->blanked != 0, entity->blanked);
    default:
        return has_identity(scratch, document, test, entity) ? VERDICT_IDENTITY : VERDICT_NO;
    }
}

typedef struct search {
    const ik_document *document;
    const ik_selection *selection;
    ik_entity_visitor *visit;
    void *user_data;
} search;

static void find_matches(job *work, void *data)
{
    const search *self = data;
    for (uint32_t i = 0; i < self->document->entities.count; i++) {
        const iges_entity *entity = &self->document->entities.items[i];
        if (!entity->is_removed && judge_entity(work->scratch, self->document, self->selection->root,
                                                entity) >= VERDICT_NOT_EXCLUDED)
            self->visit(entity->number, self->user_data);
    }
}

ik_status ik_document_find(const ik_context *context, const ik_document *document,
                           const ik_selection *selection, ik_entity_visitor *visit, void *user_data)
{
    if (!document || !selection || !visit)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the document, the selection or the visitor is null");
    return job_run(context, NULL, find_matches, &(search){document, selection, visit, user_data});
}
