#include "tests/support/wires.h"

#include <string.h>

#include "kernel/geometry/copy.h"
#include "kernel/geometry/interpolate.h"

ik_model *made_model;
static arena ink;
static curve_span_array pen;

static void check_bodies(job *work, void *data)
{
    const ik_model *made = data;
    for (uint32_t i = 0; i < made->parts.count; i++)
        ck_assert_pstr_eq(body_fault(work->scratch, &made->parts.items[i].body), NULL);
}

ik_model *made_or_fail(ik_status status)
{
    ck_assert_msg(status == IK_OK, "%s", diagnostics_text());
    ck_assert_int_eq(job_run(NULL, NULL, check_bodies, made_model), IK_OK);
    return kept_model(made_model);
}

void assert_no_model(ik_status got, ik_status wanted, const char *text)
{
    ck_assert_msg(got == wanted, "status %d, not %d, for \"%s\": %s", got, wanted, text, diagnostics_text());
    ASSERT_DIAGNOSTIC(text);
    diagnostics_clear();
}

static void draw(const curve *path)
{
    PUSH(&ink, pen, curve_whole(path));
}

void draw_line(vec3 from, vec3 to)
{
    draw(curve_line(&ink, from, to));
}

void draw_path(const vec3 *points, uint32_t count, bool is_closed)
{
    for (uint32_t i = 0; i + !is_closed < count; i++)
        draw_line(points[i], points[(i + 1) % count]);
}

void draw_rectangle(double x, double y, double width, double height, double z)
{
    DRAW_PATH(true, v3(x, y, z), v3(x + width, y, z), v3(x + width, y + height, z), v3(x, y + height, z));
}

void draw_ellipse(vec3 centre, vec3 x, vec3 y, double from, double to)
{
    draw(curve_conic(&ink, CURVE_ELLIPSE, centre, x, y, from, to));
}

void draw_circle(vec3 centre, double radius)
{
    draw_ellipse(centre, v3(radius, 0, 0), v3(0, radius, 0), 0, FULL_TURN);
}

void draw_spline(const vec3 *points, uint32_t count, bool is_closed)
{
    weighted_point *values = NEW_ARRAY(&ink, weighted_point, count + 1);
    interpolation through = {.values = values, .rows = 1, .degree = 3};
    for (uint32_t i = 0; i < count + is_closed; i++) {
        values[i] = weighted(points[i % count], 1);
        PUSH(&ink, through.sites, i);
    }
    spline_strip strip = is_closed ? periodic_strip_through(&ink, &through) : strip_through(&ink, &through);
    draw(curve_nurbs(&ink, strip_curve(strip), 0, 0));
}

void shuffle_drawing(void)
{
    for (uint32_t i = pen.count; i > 0; i--) {
        uint32_t k = random_below(i);
        curve_span taken = pen.items[k];
        pen.items[k] = pen.items[i - 1];
        pen.items[i - 1] = random_below(2) ? taken : curve_whole(curve_reversed(&ink, taken.curve));
    }
}

static void fill_with_drawing(job *work, ik_model *model, const void *unused)
{
    (void)unused;
    body *wires = &model_add_placed_part(work->keep, model, false)->body;
    for (uint32_t i = 0; i < pen.count; i++)
        body_add_wire(work->keep, wires, curve_whole(curve_copy(work->keep, pen.items[i].curve)),
                      NEW(work->keep, attributes));
}

ik_model *drawn(void)
{
    ik_model *model = MADE_MODEL(model_build, fill_with_drawing, NULL);
    arena_release(&ink);
    pen = (curve_span_array){0};
    return model;
}
