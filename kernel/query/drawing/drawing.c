/* Views, and their places on the sheet. */
#include "kernel/query/drawing/drawing.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/query/drawing/traces.h"
#include "kernel/topology/model.h"

/* Of the largest view's diagonal: the room between views. */
#define VIEW_GAP_FRACTION 0.2

/* A cubic is halved while its control polygon is longer than its chord by this fraction. */
#define POLYGON_EXCESS 1e-4

enum { MOST_CUBIC_HALVINGS = 10 };
enum { FRONT_VIEW, TOP_VIEW, RIGHT_VIEW, GIVEN_VIEW, SHEET_VIEWS };

typedef struct drawn_view {
    tracer pen;
    trace_array traces;
    box2 box;
    vec3 shift;
    uint32_t number;
    drawn_line *lines;
} drawn_view;

typedef struct drawing_call {
    const ik_figure *shape;
    viewpoint view;
    ik_drawing_options options;
    ik_drawing *result;
} drawing_call;

void ik_drawing_options_init(ik_drawing_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static drawn_view draw_view(job *work, const drawing_call *call, const mosaic *faces, viewpoint view)
{
    const ik_drawing_options *options = &call->options;
    drawn_view drawn = {{call->shape, view, options->tolerance, options->chord, options->edges,
                         options->crease_angle * DEGREE},
                        .box = box2_empty()};
    trace_array traces = split_by_visibility(work, &drawn.pen, faces, trace_figure(work, &drawn.pen));
    uint32_t kept = 0;
    for (uint32_t i = 0; i < traces.count; i++) {
        const trace *line = &traces.items[i];
        /* Tangent edges that cannot be seen would only crowd the others. */
        bool is_needless = line->kind == IK_LINE_SMOOTH_EDGE && options->edges != IK_DRAW_ALL_EDGES;
        for (uint32_t k = 0; k < line->sites.count; k++)
            drawn.box = box2_with(drawn.box, on_paper(line->sites.items[k].image));
        if (!line->is_hidden || !(options->omit_hidden || is_needless))
            traces.items[kept++] = *line;
    }
    traces.count = kept;
    drawn.traces = remove_overlaps(work, &drawn.pen, traces);
    if (!traces.count)
        drawn.box = (box2){v2(0, 0), v2(0, 0)};
    return drawn;
}

/* The top lines up with the front in x, and the right with it in z. The fourth view has the corner that is
 * left. */
static void arrange_views(drawn_view views[SHEET_VIEWS], ik_sheet sheet, double gap)
{
    const box2 *front = &views[FRONT_VIEW].box;
    for (int axis = 0; axis < 2; axis++) {
        drawn_view *beside = &views[axis ? TOP_VIEW : RIGHT_VIEW], *corner = &views[GIVEN_VIEW];
        double start = sheet == IK_SHEET_THIRD_ANGLE ? front->high.at[axis] + gap : front->low.at[axis] - gap;
        double room = greater(box2_extent(beside->box, axis), box2_extent(corner->box, axis));
        double middle = start + (sheet == IK_SHEET_THIRD_ANGLE ? room : -room) / 2;
        beside->shift.at[axis] = middle - v2_lerp(beside->box.low, beside->box.high, 0.5).at[axis];
        corner->shift.at[axis] = middle - v2_lerp(corner->box.low, corner->box.high, 0.5).at[axis];
    }
}

/* Gravesen's rule: the mean of the chord and the control polygon, whose error is about the square of their
 * difference. */
static double cubic_length(const vec3 at[4], int depth)
{
    double chord = v3_distance(at[0], at[3]),
           polygon = v3_distance(at[0], at[1]) + v3_distance(at[1], at[2]) + v3_distance(at[2], at[3]);
    if (!(polygon > (1 + POLYGON_EXCESS) * chord) || depth == MOST_CUBIC_HALVINGS)
        return (chord + polygon) / 2;
    vec3 halves[7] = {at[0], v3_lerp(at[0], at[1], 0.5), [5] = v3_lerp(at[2], at[3], 0.5), at[3]},
         middle = v3_lerp(at[1], at[2], 0.5);
    halves[2] = v3_lerp(halves[1], middle, 0.5);
    halves[4] = v3_lerp(middle, halves[5], 0.5);
    halves[3] = v3_lerp(halves[2], halves[4], 0.5);
    return cubic_length(halves, depth + 1) + cubic_length(halves + 3, depth + 1);
}

/* Of an image's spline, which is a row of cubics. */
static double spline_length(const nurbs_curve *spline)
{
    double length = 0;
    for (uint32_t i = 0; i + 3 < spline->basis.count; i += 3) {
        const weighted_point *at = spline->points + i;
        length += cubic_length(
            (vec3[]){unweighted(at[0]), unweighted(at[1]), unweighted(at[2]), unweighted(at[3])}, 0);
    }
    return length;
}

/* An ellipse that is seen nearly edge on bends too sharply for one quadrature. It keeps its trace's
 * parameter. */
static double image_length(arena *scratch, const trace *line, curve_span image)
{
    if (image.curve && image.curve->kind == CURVE_NURBS)
        return spline_length(&image.curve->nurbs);
    if (!image.curve || image.curve->kind != CURVE_ELLIPSE || curve_is_circle(image.curve))
        return image.curve ? span_length(scratch, image) : 0;
    double length = 0;
    for (uint32_t i = 1; i < line->sites.count; i++)
        length += curve_length(image.curve, line->sites.items[i - 1].t, line->sites.items[i].t);
    return length;
}

static void finish_line(job *work, void *data, uint32_t index)
{
    const drawn_view *view = data;
    const ik_figure *shape = view->pen.shape;
    const trace *line = &view->traces.items[index];
    const attributes *origin = member_attributes(&shape->body, line->dimension, line->index);
    uint32_t owner = body_of_member(shape, line->dimension, line->index), count = line->sites.count;
    const char *name =
        line->kind == IK_LINE_WIRE && origin ? attributes_title(origin) : shape->bodies.items[owner].name;
    double *points = NEW_ARRAY(work->keep, double, 2 * (size_t)count),
           *places = NEW_ARRAY(work->keep, double, 3 * (size_t)count);
    for (size_t i = 0; i < count; i++) {
        points[2 * i] = line->sites.items[i].image.x + view->shift.x;
        points[2 * i + 1] = line->sites.items[i].image.y + view->shift.y;
        put_vector(places + 3 * i, line->sites.items[i].point);
    }
    curve_span span = line->curve ? trace_image(work, &view->pen, line, view->shift) : (curve_span){0};
    view->lines[index] = (drawn_line){{sizeof(ik_drawing_line), line->kind, line->is_hidden, view->number,
                                       origin ? origin->source.entity : 0, owner,
                                       arena_copy_text(work->keep, name, strlen(name)),
                                       image_length(work->scratch, line, span), count, points, places},
                                      span};
}

static void add_caption(job *work, ik_drawing *sheet, const drawn_view *view, const char *text)
{
    vec2 place = v2((view->box.low.u + view->box.high.u) / 2 + view->shift.x,
                    view->box.low.v + view->shift.y - 2 * CAPTION_FRACTION * sheet->view_size);
    PUSH(work->keep, sheet->captions, (caption){text, place});
}

static void sum_up(ik_drawing *sheet, uint32_t views)
{
    ik_drawing_facts *facts = &sheet->facts;
    *facts = (ik_drawing_facts){sizeof *facts, views, .lines = sheet->lines.count};
    box2 box = box2_empty();
    for (uint32_t i = 0; i < sheet->lines.count; i++) {
        const ik_drawing_line *line = &sheet->lines.items[i].facts;
        facts->hidden_lines += line->hidden;
        *(line->hidden ? &facts->hidden_length : &facts->visible_length) += line->length;
        for (size_t k = 0; k < line->point_count; k++)
            box = box2_with(box, v2(line->points[2 * k], line->points[2 * k + 1]));
    }
    memcpy(facts->low, box.low.at, sizeof facts->low);
    memcpy(facts->high, box.high.at, sizeof facts->high);
}

static void make_drawing(job *work, void *data)
{
    static const char *const NAMES[] = {"FRONT", "TOP", "RIGHT"};
    const vec3 directions[] = {v3(0, -1, 0), v3(0, 0, 1), v3(1, 0, 0)};
    const drawing_call *call = data;
    ik_drawing *sheet = call->result;
    mosaic faces = mosaic_make(work, &call->shape->whole, MOSAIC_FACES);
    drawn_view views[SHEET_VIEWS];
    uint32_t count = call->options.sheet == IK_SHEET_ONE_VIEW ? 1 : SHEET_VIEWS;
    for (uint32_t i = 0; i < count; i++) {
        views[i] =
            draw_view(work, call, &faces, i + 1 == count ? call->view : viewpoint_along(directions[i]));
        sheet->view_size =
            greater(hypot(box2_extent(views[i].box, 0), box2_extent(views[i].box, 1)), sheet->view_size);
    }
    sheet->view_size = isnormal(sheet->view_size) ? sheet->view_size : 1;
    if (count > 1)
        arrange_views(views, call->options.sheet, VIEW_GAP_FRACTION * sheet->view_size);
    for (uint32_t i = 0; i < count; i++) {
        ADD_ITEMS(work->keep, sheet->lines, views[i].traces.count);
        views[i].number = i;
        views[i].lines = views[i].traces.count ? &LAST(sheet->lines) + 1 - views[i].traces.count : NULL;
        job_for_each(work, views[i].traces.count, finish_line, &views[i]);
        if (i + 1 < count)
            add_caption(work, sheet, &views[i], NAMES[i]);
    }
    if (!sheet->lines.count)
        job_fail(work, IK_ERROR_EMPTY, "empty-result", NOWHERE, "no line is seen from there");
    sum_up(sheet, count);
}

static bool settle_options(ik_drawing_options *options, box3 box)
{
    if (!(options->chord >= 0 && options->tolerance >= 0 && isfinite(options->chord + options->tolerance) &&
          options->crease_angle >= 0 && options->crease_angle * DEGREE < PI / 2 &&
          (unsigned)options->sheet <= IK_SHEET_FIRST_ANGLE && (unsigned)options->edges <= IK_DRAW_ALL_EDGES))
        return false;
    double usual = default_tolerance(box, box);
    options->tolerance = options->tolerance > 0 ? options->tolerance : usual;
    options->chord =
        greater(options->chord > 0 ? options->chord : TRACE_CHORD_FRACTION * box3_diagonal(box), usual / 4);
    options->crease_angle = options->crease_angle > 0 ? options->crease_angle : CREASE_ANGLE / DEGREE;
    return true;
}

ik_status ik_make_drawing(const ik_context *context, const ik_figure *figure, const ik_view *view,
                          const ik_drawing_options *options, ik_drawing **drawing)
{
    drawing_call call = {figure, viewpoint_along(v3(1, -1, 1)), .options = {.size = sizeof call.options}};
    if (options)
        copy_sized_struct(&call.options, options);
    if (!figure || !drawing)
        return refuse_argument(context, "the figure, or the place for the drawing, is missing");
    if (figure->facets.count)
        return refuse_argument(context, "a mesh takes rays only; other queries need exact shapes");
    if (view && !viewpoint_of(view, &call.view))
        return refuse_argument(
            context,
            "the view is not finite, or has no direction, as when the eye is at the point that it looks at");
    if (!settle_options(&call.options, figure->whole.box))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "an option of the drawing is out of range");
    call.result = calloc(1, sizeof *call.result);
    if (!call.result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &call.result->memory, make_drawing, &call);
    if (status == IK_OK)
        *drawing = call.result;
    else
        ik_drawing_destroy(call.result);
    return status;
}

void ik_drawing_destroy(ik_drawing *drawing)
{
    if (drawing)
        arena_release(&drawing->memory);
    free(drawing);
}

ik_status ik_drawing_get_facts(const ik_drawing *drawing, ik_drawing_facts *facts)
{
    if (!drawing || !facts)
        return IK_ERROR_ARGUMENT;
    copy_sized_struct(facts, &drawing->facts);
    return IK_OK;
}

ik_status ik_drawing_get_line(const ik_drawing *drawing, size_t index, ik_drawing_line *line)
{
    if (!drawing || !line || index >= drawing->lines.count)
        return IK_ERROR_ARGUMENT;
    copy_sized_struct(line, &drawing->lines.items[index].facts);
    return IK_OK;
}
