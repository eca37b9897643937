/* Deviations as CSV. */
#include <string.h>

#include "kernel/base/file.h"
#include "kernel/base/number.h"
#include "kernel/query/solvers/deviation.h"

/* Computed lengths are written to a picometre. */
#define STEPS_PER_MILLIMETRE 1e9

enum { ROW_NUMBERS = 10 };

/* In quotes. A spreadsheet would take some first characters for a formula, but not after an apostrophe. */
static void write_label(output_file *file, const char *label)
{
    output_text(file, *label && strchr("=+-@", *label) ? ",\"'" : ",\"");
    for (; *label; label++) {
        output_write(file, (unsigned char)*label < ' ' ? " " : label, 1);
        output_text(file, *label == '"' ? "\"" : "");
    }
    output_text(file, "\"");
}

static char *put_length(char *text, double value)
{
    *text++ = ',';
    return text + format_double(text, round(value * STEPS_PER_MILLIMETRE) / STEPS_PER_MILLIMETRE + 0.0);
}

static char *put_whole(char *text, int64_t value)
{
    *text++ = ',';
    return text + format_integer(text, value);
}

static void write_table(job *work, output_file *file, void *data)
{
    (void)work;
    const ik_deviations *all = *(const ik_deviations **)data;
    output_text(file, "point,x,y,z,deviation,de,body,nearest x,nearest y,nearest z");
    output_text(file, all->labels ? ",label\n" : "\n");
    for (uint32_t i = 0; i < all->facts.count; i++) {
        const deviation *item = &all->items[i];
        char *text = output_reserve(file, ROW_NUMBERS * (NUMBER_TEXT_BYTES + 1));
        text += format_integer(text, (int64_t)i + 1);
        for (int k = 0; k < 3; k++)
            text = put_length(text, item->point.at[k]);
        text = put_whole(put_whole(put_length(text, item->distance), item->entity), (int64_t)item->body + 1);
        for (int k = 0; k < 3; k++)
            text = put_length(text, item->nearest.at[k]);
        output_advance(file, text);
        if (all->labels)
            write_label(file, all->labels[i]);
        output_text(file, "\n");
    }
}

ik_status ik_deviations_write_csv_to(const ik_context *context, const ik_deviations *deviations,
                                     ik_sink *sink)
{
    if (!deviations || !sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "deviations and a path or sink are needed");
    return output_file_run(context, sink, write_table, (void *)&deviations);
}

ik_status ik_deviations_write_csv(const ik_context *context, const ik_deviations *deviations,
                                  const char *path)
{
    return ik_deviations_write_csv_to(context, deviations, FILE_SINK(path));
}
