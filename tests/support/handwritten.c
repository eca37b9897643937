#include "tests/support/handwritten.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/file.h"

enum { MOST_KEPT = 4096 };

/* Reachable from here, what a test leaves behind is no leak. */
static void *volatile kept[MOST_KEPT];
static size_t kept_count;

static void *keep(void *memory)
{
    ck_assert_uint_lt(kept_count, MOST_KEPT);
    return kept[kept_count++] = memory;
}

typedef struct text_stream {
    FILE *stream;
    char *text;
    size_t length;
} text_stream;

static FILE *open_text(text_stream *out)
{
    return out->stream = open_memstream(&out->text, &out->length);
}

static char *close_text(text_stream *out)
{
    ck_assert_int_eq(fclose(out->stream), 0);
    return keep(out->text);
}

static const char *record_of(const char *entity)
{
    return strchr(entity, '|') ? strchr(entity, '|') + 1 : entity;
}

static const char *setting(const char *entity, const char *name)
{
    const char *found = memmem(entity, (size_t)(record_of(entity) - entity), name, strlen(name));
    return found ? found + strlen(name) : "";
}

static long number(const char *entity, const char *name)
{
    return strtol(setting(entity, name), NULL, 10);
}

static size_t line_count(const char *text, size_t width)
{
    return (strlen(text) + width - 1) / width;
}

char *lay_out_file(const char *global, const char *const *entities)
{
    text_stream out;
    FILE *file = open_text(&out);
    fprintf(file, "%-72sS%7d\n", "Made by a test", 1);
    for (size_t i = 0; i < line_count(global, 72); i++)
        fprintf(file, "%-72.72sG%7zu\n", global + 72 * i, i + 1);
    size_t count = 0, line = 1;
    for (const char *entity; (entity = entities[count]); count++) {
        long type = strtol(record_of(entity), NULL, 10);
        size_t lines = line_count(record_of(entity), 64);
        const char *label = setting(entity, "label=");
        fprintf(file, "%8ld%8zu%8ld%8d%8ld%8ld%8ld%8d%08ldD%7zu\n", type, line, number(entity, "structure="),
                0, number(entity, "level="), number(entity, "view="), number(entity, "matrix="), 0,
                number(entity, "status="), 2 * count + 1);
        fprintf(file, "%8ld%8d%8ld%8zu%8ld%16s%8.*s%8dD%7zu\n", type, 0, number(entity, "color="), lines,
                number(entity, "form="), "", (int)strcspn(label, " |"), label, 0, 2 * count + 2);
        line += lines;
    }
    line = 0;
    for (size_t i = 0; i < count; i++) {
        const char *record = record_of(entities[i]);
        for (size_t at = 0, length = strlen(record); at < length; at += 64)
            fprintf(file, "%-64.64s%8zuP%7zu\n", record + at, 2 * i + 1, ++line);
    }
    fprintf(file, "S%7dG%7zuD%7zuP%7zu%40sT%7d\n", 1, line_count(global, 72), 2 * count, line, "", 1);
    return close_text(&out);
}

ik_document *read_text(const char *text)
{
    ik_document *document = NULL;
    ik_status status = ik_document_read_memory(test_context(), text, strlen(text), NULL, &document);
    ck_assert_msg(status == IK_OK, "not read: %s", diagnostics_text());
    return keep(document);
}

char *replace_text(const char *text, const char *old, const char *replacement)
{
    ASSERT_CONTAINS(text, old);
    text_stream out;
    FILE *stream = open_text(&out);
    for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
        fprintf(stream, "%.*s%s", (int)(found - text), text, replacement);
    fputs(text, stream);
    return close_text(&out);
}

const char *record_text(const ik_document *document, int32_t number)
{
    const iges_entity *entity = document_entity(document, number);
    if (!entity)
        return "none";
    text_stream out;
    FILE *stream = open_text(&out);
    fprintf(stream, "%d", entity->type);
    for (size_t i = 1; i <= entity->count; i++) {
        fputc(',', stream);
        if (value_text(entity_value(entity, i)))
            fprintf(stream, "'%s'", value_text(entity_value(entity, i))->bytes);
        else if (entity_has(entity, i))
            fprintf(stream, "%.12g", fabs(entity_real(entity, i)) < 1e-14 ? 0 : entity_real(entity, i));
    }
    return close_text(&out);
}

char *load_text(const char *path)
{
    input_file file;
    ck_assert_int_eq(input_file_open(test_context(), path, &file), IK_OK);
    char *text = strndup(file.size ? file.bytes : "", file.size);
    input_file_close(&file);
    return keep(text);
}

const char *save_text(const char *name, const char *text)
{
    const char *path = temporary_path(name);
    FILE *file = fopen(path, "w");
    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
    return path;
}

const char *written_text(const ik_document *document)
{
    const char *path = temporary_path("written.igs");
    setenv("SOURCE_DATE_EPOCH", "86461", 1);
    ck_assert_msg(ik_document_write_file(test_context(), document, path) == IK_OK, "not written: %s",
                  diagnostics_text());
    return load_text(path);
}
