/* The views that need the geometry built: --measure, and the summary's parts and box. */
#include <inttypes.h>
#include <math.h>

#include "igeskit/boolean.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/measure.h"
#include "tools/info/views.h"

/* About 10 MB of file. Beyond it, building the model would take the summary's speed and memory. */
enum { MOST_OUTLINED_PARAMETERS = 1000000 };

static const char *const KIND_NAMES[] = {"", "wires", "sheet", "solid"};

ik_model *build_viewed_model(const viewer *view)
{
    ik_import_options options;
    ik_import_options_init(&options, sizeof options);
    options.include_wires = true;
    options.include_blanked = view->include_blanked;
    options.include_construction = view->include_construction;
    ik_model *model = NULL;
    return ik_model_import(view->run->context, view->document, &options, &model) == IK_OK ? model : NULL;
}

ik_model *build_healed_model(const viewer *view)
{
    ik_model *model = build_viewed_model(view);
    if (model && ik_model_heal(view->run->context, model, NULL, NULL) == IK_OK &&
        ik_model_evaluate_trees(view->run->context, model, NULL) == IK_OK)
        return model;
    ik_model_destroy(model);
    return NULL;
}

static void convert(double *values, size_t count, double millimetres, int power)
{
    for (size_t i = 0; i < count; i++)
        values[i] /= pow(millimetres, power);
}

static void convert_measures(ik_measures *body, ik_unit unit)
{
    double millimetres = ik_unit_millimetres(unit);
    int dimensions = body->kind == IK_BODY_SOLID ? 3 : body->kind == IK_BODY_SHEET ? 2 : 1;
    convert(body->low, 3, millimetres, 1);
    convert(body->high, 3, millimetres, 1);
    convert(body->centroid, 3, millimetres, 1);
    convert(&body->length, 1, millimetres, 1);
    convert(&body->area, 1, millimetres, 2);
    convert(&body->volume, 1, millimetres, 3);
    convert(body->inertia, 6, millimetres, dimensions + 2);
}

static double largest_side(const ik_measures *body)
{
    return fmax(body->high[0] - body->low[0],
                fmax(body->high[1] - body->low[1], body->high[2] - body->low[2]));
}

static void show_box(const viewer *view, const ik_measures *body, int digits)
{
    double scale = largest_side(body);
    say(view, "  %-10s", "Box");
    for (int i = 0; i < 3; i++) {
        double side = body->high[i] - body->low[i];
        say(view, "%.*g %s", digits, side < scale * pow(10, -digits) ? 0 : side,
            i < 2 ? "x " : ik_unit_symbol(view->unit));
    }
    say(view, ", from ");
    say_numbers(view, body->low, 3, scale, digits);
    say(view, " to ");
    say_numbers(view, body->high, 3, scale, digits);
    say(view, "\n");
    report_reals(view->result, "low", body->low, 3);
    report_reals(view->result, "high", body->high, 3);
}

static void show_model_facts(const viewer *view, const ik_model_facts *facts)
{
    const struct {
        uint64_t count;
        const char *name, *one, *many;
    } rows[] = {
        {facts->parts, "parts", "part", "parts"},
        {facts->instances, "instances", "instance", "instances"},
        {facts->faces, "faces", "face", "faces"},
        {facts->wires, "wires", "curve", "curves"},
        {facts->points, "points", "point", "points"},
        {facts->lost_faces, "lost_faces", "face that cannot be built", "faces that cannot be built"},
        {facts->blanked_entities, "blanked_entities", "blanked entity left out", "blanked entities left out"},
        {facts->construction_entities, "construction_entities", "construction entity left out",
         "construction entities left out"}};
    say(view, "  %-10s", "Model");
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        report_integer(view->result, rows[i].name, (int64_t)rows[i].count);
        if (i == 0 || rows[i].count) {
            say(view, "%s", i ? ", " : "");
            say_count(view, rows[i].count, rows[i].one, rows[i].many);
        }
    }
    say(view, "\n");
}

void show_outline(viewer *view)
{
    enum { OUTLINE_DIGITS = 6 };
    if (view->facts.parameters > MOST_OUTLINED_PARAMETERS) {
        say(view, "  %-10snot built for a file this large; --measure gives its bodies and box\n", "Model");
        return;
    }
    /* The summary describes the file; what is wrong with its geometry is for --measure to say. */
    session_divert_diagnostics(view->run, NULL, NULL);
    ik_model *model = build_viewed_model(view);
    ik_model_facts facts = {.size = sizeof facts};
    ik_measures total = {.size = sizeof total};
    if (model && ik_model_get_facts(model, &facts) == IK_OK) {
        report_begin_object(view->result, "model");
        show_model_facts(view, &facts);
        if (ik_model_get_box(view->run->context, model, total.low, total.high) == IK_OK) {
            convert_measures(&total, view->unit);
            report_text(view->result, "unit", ik_unit_symbol(view->unit));
            show_box(view, &total, OUTLINE_DIGITS);
        }
        report_end(view->result);
    }
    ik_model_destroy(model);
    session_resume_diagnostics(view->run);
}

static void show_body(const viewer *view, const char *element, ik_measures body)
{
    enum { MEASURE_DIGITS = 9 };
    const char *unit = ik_unit_symbol(view->unit);
    convert_measures(&body, view->unit);
    report_begin_object(view->result, element);
    report_text(view->result, "kind", KIND_NAMES[body.kind]);
    report_text(view->result, "name", body.name);
    report_integer(view->result, "de", body.entity);
    report_integer(view->result, "faces", (int64_t)body.faces);
    show_box(view, &body, MEASURE_DIGITS);
    report_real(view->result, "length", body.length);
    report_real(view->result, "area", body.area);
    report_real(view->result, "volume", body.volume);
    report_reals(view->result, "centroid", body.centroid, 3);
    report_reals(view->result, "inertia", body.inertia, 6);
    report_end(view->result);

    say(view, "  %-10s%.*g %s\n", "Length", MEASURE_DIGITS, body.length, unit);
    if (body.kind != IK_BODY_WIRES)
        say(view, "  %-10s%.*g %s^2\n", "Area", MEASURE_DIGITS, body.area, unit);
    if (body.kind == IK_BODY_SOLID)
        say(view, "  %-10s%.*g %s^3\n", "Volume", MEASURE_DIGITS, body.volume, unit);
    say(view, "  %-10s", "Centroid");
    say_numbers(view, body.centroid, 3, largest_side(&body), MEASURE_DIGITS);
    double moment = body.inertia[0] + body.inertia[1] + body.inertia[2];
    say(view, "\n  %-10sxx, yy, zz ", "Inertia");
    say_numbers(view, body.inertia, 3, moment, MEASURE_DIGITS);
    say(view, "; xy, yz, zx ");
    say_numbers(view, body.inertia + 3, 3, moment, MEASURE_DIGITS);
    say(view, "\n");
}

static void show_bodies(const viewer *view, const ik_measurement *measurement)
{
    size_t count = ik_measurement_body_count(measurement);
    ik_measures body = {.size = sizeof body};
    report_begin_object(view->result, "measures");
    report_text(view->result, "unit", ik_unit_symbol(view->unit));
    report_begin_list(view->result, "bodies");
    for (size_t i = 0; i < count && ik_measurement_get_body(measurement, i, &body) == IK_OK; i++) {
        say(view, "Body %zu: %s%s", i + 1, KIND_NAMES[body.kind], *body.name ? " \"" : "");
        say_text(view, body.name);
        say(view, "%s", *body.name ? "\", " : ", ");
        if (body.faces)
            say_count(view, body.faces, "face, ", "faces, ");
        say(view, "from DE %d\n", body.entity);
        show_body(view, "body", body);
    }
    report_end(view->result);
    viewer of_total = *view;
    of_total.text = count > 1 ? view->text : NULL;
    say(&of_total, "All %zu bodies\n", count);
    if (ik_measurement_get_total(measurement, &body) == IK_OK)
        show_body(&of_total, "total", body);
    report_end(view->result);
}

bool show_measures(viewer *view)
{
    ik_model *model = build_healed_model(view);
    ik_measurement *measurement = NULL;
    bool is_measured = model && ik_model_measure(view->run->context, model, &measurement) == IK_OK;
    if (is_measured)
        show_bodies(view, measurement);
    ik_measurement_destroy(measurement);
    ik_model_destroy(model);
    return is_measured;
}
