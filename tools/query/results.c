#include "tools/query/results.h"

#include <inttypes.h>
#include <math.h>

/* Text shows no more of a coordinate than this share of the point's largest, below which is rounding. */
#define SHOWN_SHARE 1e-12

static const char *const KINDS[] = {"point", "curve", "area"};
static const char *const USUAL_WORDS[RELATIONS] = {
    "crossing", "tangent", "branch", "coincident", "entering", "leaving", "outside", "on boundary", "inside"};

static const char *relation_word(const result_printer *printer, const ik_answer *own)
{
    const char *word = printer->style->words[own->relation];
    return word ? word : USUAL_WORDS[own->relation];
}

static void report_place(const result_printer *printer, const ik_answer *own, int side)
{
    report *result = printer->run->result;
    report_begin_object(result, side ? "second" : "first");
    report_integer(result, "body", (int64_t)own->bodies[side] + 1);
    report_text(result, "name", ik_figure_body_name(printer->figures[side], own->bodies[side]));
    report_integer(result, "de", own->entities[side]);
    report_reals(result, "point", own->points[side], 3);
    report_reals(result, "normal", own->normals[side], 3);
    report_reals(result, "uv", own->uv[side], 2);
    report_end(result);
}

static void report_answer(const result_printer *printer, const ik_answer *own, double ends[2][3])
{
    report *result = printer->run->result;
    report_begin_object(result, "result");
    report_text(result, "kind", KINDS[own->dimension]);
    report_text(result, "relation", relation_word(printer, own));
    if (printer->plane)
        report_reals(result, "plane", printer->plane, 4);
    if (own->dimension == 0 && printer->style->value_name)
        report_real(result, printer->style->value_name, own->value);
    if (own->dimension == 1) {
        report_real(result, "length", own->value);
        report_real(result, "error", own->error);
        report_reals(result, "start", ends[0], 3);
        report_reals(result, "end", ends[1], 3);
    }
    for (int side = 0; side < printer->style->places; side++)
        report_place(printer, own, side);
    report_end(result);
}

static void print_point(FILE *text, const char *before, const double point[3])
{
    double least = SHOWN_SHARE * fmax(fabs(point[0]), fmax(fabs(point[1]), fabs(point[2])));
    fputs(before, text);
    for (int k = 0; k < 3; k++)
        fprintf(text, "%s%.9g", k ? ", " : "(", fabs(point[k]) > least ? point[k] : 0);
    fputc(')', text);
}

static void print_owner(const result_printer *printer, FILE *text, const ik_answer *own, int side)
{
    ik_figure_facts facts = {.size = sizeof facts};
    const char *name = ik_figure_body_name(printer->figures[side], own->bodies[side]);
    ik_figure_get_facts(printer->figures[side], &facts);
    bool is_nowhere = side == 1 && own->relation == IK_RELATION_OUTSIDE;
    if (own->entities[side])
        fprintf(text, " DE %" PRId32, own->entities[side]);
    if (facts.bodies > 1 && !is_nowhere)
        fprintf(text, " body %" PRIu64, own->bodies[side] + 1);
    if (*name && !is_nowhere) {
        fputs(" '", text);
        print_plain_text(text, name);
        fputc('\'', text);
    }
}

static void print_answer(const result_printer *printer, FILE *text, const ik_answer *own, double ends[2][3])
{
    bool is_hit = own->relation == IK_RELATION_ENTERING || own->relation == IK_RELATION_LEAVING;
    fputs(relation_word(printer, own), text);
    if (own->dimension == 0 && printer->style->value_name)
        fprintf(text, ", %s %.9g", printer->style->value_name, own->value);
    if (own->dimension > 0)
        fprintf(text, " %s", KINDS[own->dimension]);
    if (own->dimension == 1) {
        fprintf(text, ", length %.9g", own->value);
        print_point(text, ", from ", ends[0]);
        print_point(text, " to ", ends[1]);
    } else {
        print_point(text, ", at ", own->points[0]);
    }
    print_owner(printer, text, own, 0);
    if (is_hit) {
        print_point(text, ", normal ", own->normals[0]);
        fprintf(text, ", uv (%.9g, %.9g)", own->uv[0][0], own->uv[0][1]);
    }
    if (printer->style->places > 1 && own->dimension == 0 && printer->style->value_name)
        print_point(text, " and ", own->points[1]);
    if (printer->style->places > 1)
        print_owner(printer, text, own, 1);
    fputc('\n', text);
}

void print_answers(result_printer *printer, const ik_answers *answers)
{
    FILE *text = printer->run->summary;
    if (text && printer->plane)
        fprintf(text, "plane %.9g,%.9g,%.9g,%.9g\n", printer->plane[0], printer->plane[1], printer->plane[2],
                printer->plane[3]);
    for (size_t i = 0; i < ik_answers_count(answers); i++) {
        ik_answer own = {.size = sizeof own};
        double ends[2][3] = {{0}};
        ik_answers_get(answers, i, &own);
        for (int end = 0; end < 2 && own.dimension == 1; end++)
            ik_answers_evaluate(answers, i, own.range[end], ends[end], NULL);
        report_answer(printer, &own, ends);
        if (text)
            print_answer(printer, text, &own, ends);
        printer->counts[own.dimension]++;
        printer->length += own.dimension == 1 ? own.value : 0;
    }
}
