#include "tools/query/results.h"

#include <inttypes.h>
#include <math.h>

/* Text shows no more of a coordinate than this fraction of the point's largest, below which is rounding. */
#define SHOWN_FRACTION 1e-12

static const char *const KINDS[] = {"point", "curve", "area"};
static const char *const USUAL_WORDS[RELATIONS] = {
    "crossing", "tangent", "branch", "coincident", "entering", "leaving", "outside", "on boundary", "inside"};

static const char *relation_word(const result_printer *printer, const ik_answer *found)
{
    const char *word = printer->style->words[found->relation];
    return word ? word : USUAL_WORDS[found->relation];
}

static void report_place(const result_printer *printer, const ik_answer *found, int side)
{
    report *result = printer->run->result;
    report_begin_object(result, side ? "second" : "first");
    report_integer(result, "body", (int64_t)found->bodies[side] + 1);
    report_text(result, "name", ik_figure_body_name(printer->figures[side], found->bodies[side]));
    report_integer(result, "de", found->entities[side]);
    report_reals(result, "point", found->points[side], 3);
    report_reals(result, "normal", found->normals[side], 3);
    report_reals(result, "uv", found->uv[side], 2);
    report_end(result);
}

static void report_answer(const result_printer *printer, const ik_answer *found, double ends[2][3])
{
    report *result = printer->run->result;
    report_begin_object(result, "result");
    report_text(result, "kind", KINDS[found->dimension]);
    report_text(result, "relation", relation_word(printer, found));
    if (printer->plane)
        report_reals(result, "plane", printer->plane, 4);
    if (found->dimension == 0 && printer->style->value_name)
        report_real(result, printer->style->value_name, found->value);
    if (found->dimension == 1) {
        report_real(result, "length", found->value);
        report_real(result, "error", found->error);
        report_reals(result, "start", ends[0], 3);
        report_reals(result, "end", ends[1], 3);
    }
    for (int side = 0; side < printer->style->places; side++)
        report_place(printer, found, side);
    report_end(result);
}

static void print_point(FILE *text, const char *before, const double point[3])
{
    double least = SHOWN_FRACTION * fmax(fabs(point[0]), fmax(fabs(point[1]), fabs(point[2])));
    fputs(before, text);
    for (int k = 0; k < 3; k++)
        fprintf(text, "%s%.9g", k ? ", " : "(", fabs(point[k]) > least ? point[k] : 0);
    fputc(')', text);
}

static void print_owner(const result_printer *printer, FILE *text, const ik_answer *found, int side)
{
    ik_figure_facts facts = {.size = sizeof facts};
    const char *name = ik_figure_body_name(printer->figures[side], found->bodies[side]);
    ik_figure_get_facts(printer->figures[side], &facts);
    bool is_nowhere = side == 1 && found->relation == IK_RELATION_OUTSIDE;
    if (found->entities[side])
        fprintf(text, " DE %" PRId32, found->entities[side]);
    if (facts.bodies > 1 && !is_nowhere)
        fprintf(text, " body %" PRIu64, found->bodies[side] + 1);
    if (*name && !is_nowhere) {
        fputs(" '", text);
        print_plain_text(text, name);
        fputc('\'', text);
    }
}

static void print_answer(const result_printer *printer, FILE *text, const ik_answer *found, double ends[2][3])
{
    bool is_hit = found->relation == IK_RELATION_ENTERING || found->relation == IK_RELATION_LEAVING;
    fputs(relation_word(printer, found), text);
    if (found->dimension == 0 && printer->style->value_name)
        fprintf(text, ", %s %.9g", printer->style->value_name, found->value);
    if (found->dimension > 0)
        fprintf(text, " %s", KINDS[found->dimension]);
    if (found->dimension == 1) {
        fprintf(text, ", length %.9g", found->value);
        print_point(text, ", from ", ends[0]);
        print_point(text, " to ", ends[1]);
    } else {
        print_point(text, ", at ", found->points[0]);
    }
    print_owner(printer, text, found, 0);
    if (is_hit) {
        print_point(text, ", normal ", found->normals[0]);
        fprintf(text, ", uv (%.9g, %.9g)", found->uv[0][0], found->uv[0][1]);
    }
    if (printer->style->places > 1 && found->dimension == 0 && printer->style->value_name)
        print_point(text, " and ", found->points[1]);
    if (printer->style->places > 1)
        print_owner(printer, text, found, 1);
    fputc('\n', text);
}

void print_answers(result_printer *printer, const ik_answers *answers)
{
    FILE *text = printer->run->summary;
    if (text && printer->plane)
        fprintf(text, "plane %.9g,%.9g,%.9g,%.9g\n", printer->plane[0], printer->plane[1], printer->plane[2],
                printer->plane[3]);
    for (size_t i = 0; i < ik_answers_count(answers); i++) {
        ik_answer found = {.size = sizeof found};
        double ends[2][3] = {{0}};
        ik_answers_get(answers, i, &found);
        for (int end = 0; end < 2 && found.dimension == 1; end++)
            ik_answers_evaluate(answers, i, found.range[end], ends[end], NULL);
        report_answer(printer, &found, ends);
        if (text)
            print_answer(printer, text, &found, ends);
        printer->counts[found.dimension]++;
        printer->length += found.dimension == 1 ? found.value : 0;
    }
}
