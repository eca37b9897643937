/* Hidden-line drawings against closed forms and against rays, and the files that they are written to. */
#include <stdlib.h>

#include "igeskit/drawing.h"
#include "igeskit/tessellate.h"
#include "kernel/query/viewpoint.h"
#include "tests/support/draft.h"
#include "tests/support/figures.h"
#include "tests/support/tool.h"

#define CLOSE 1e-4
#define ALONG(x, y, z) (&(ik_view){sizeof(ik_view), .direction = {x, y, z}})
#define OPTIONS(...) (&(ik_drawing_options){sizeof(ik_drawing_options), __VA_ARGS__})

static ik_drawing *drawing;

static ik_drawing_facts draw(const ik_figure *figure, const ik_view *view, const ik_drawing_options *options)
{
    ik_drawing_facts facts = {.size = sizeof facts};
    ik_drawing_destroy(drawing);
    ck_assert_msg(ik_make_drawing(test_context(), figure, view, options, &drawing) == IK_OK, "%s",
                  diagnostics_text());
    ik_drawing_get_facts(drawing, &facts);
    return facts;
}

#define ASSERT_LENGTHS(call, visible, hidden)                                                                \
    do {                                                                                                     \
        ik_drawing_facts found = call;                                                                       \
        ASSERT_NEAR(found.visible_length, visible, CLOSE);                                                   \
        ASSERT_NEAR(found.hidden_length, hidden, CLOSE);                                                     \
    } while (0)

static const ik_figure *draft_figure(void)
{
    return figure_of(read_model(NULL));
}

/* The trapezoid rule is exact to rounding on a smooth, periodic function. */
static double ellipse_length(double a, double b)
{
    enum { STEPS = 400 };
    double sum = 0;
    for (int i = 0; i < STEPS; i++)
        sum += hypot(a * sin(FULL_TURN * i / STEPS), b * cos(FULL_TURN * i / STEPS));
    return sum * FULL_TURN / STEPS;
}

START_TEST(a_thin_ellipsoid_seen_edge_on_is_one_ellipse)
{
    ik_model *lens = NULL;
    ck_assert_int_eq(ik_model_make_ellipsoid(test_context(), NULL, 50, 20, 0.5, &lens), IK_OK);
    ik_drawing_facts facts = draw(figure_of(kept_model(lens)), ALONG(0, -1, 0), NULL);
    /* 4a (1 + k^2 / 2 (ln(4 / k) - 1 / 2)), for a small ratio k of the axes. */
    ASSERT_NEAR(facts.visible_length, 200 * (1 + 0.00005 * (log(400) - 0.5)), 0.01);
    ASSERT_NEAR(facts.hidden_length, 0, CLOSE);
}
END_TEST

START_TEST(a_box_hides_one_edge_of_each_four)
{
    const ik_figure *box = figure_of(block_between(v3(0, 0, 0), v3(10, 8, 6)));
    for (int i = 0; i < 10; i++) {
        vec3 d = v3_unit(v3(random_between(-1, 1), random_between(-1, 1), random_between(-1, 1)));
        double one_of_each =
            10 * sqrt(1 - square(d.x)) + 8 * sqrt(1 - square(d.y)) + 6 * sqrt(1 - square(d.z));
        ASSERT_LENGTHS(draw(box, ALONG(d.x, d.y, d.z), NULL), 3 * one_of_each, one_of_each);
    }
    ASSERT_LENGTHS(draw(box, ALONG(0, -1, 0), NULL), 32, 0);
    ck_assert_uint_eq(draw(box, ALONG(0, -1, 0), NULL).lines, 4);
    ASSERT_LENGTHS(draw(box, NULL, OPTIONS(.omit_hidden = true)), 72 * sqrt(2.0 / 3), 0);
    /* The top keeps its size, and the bottom is 12 / 18 of it. */
    ik_view above = {sizeof above, .perspective = true, .eye = {5, 4, 18}, .target = {5, 4, 6}};
    ASSERT_LENGTHS(draw(box, &above, NULL), 36, 24 + 4 * hypot(5, 4) / 3);
    above.eye[2] = 3;
    above.target[2] = 0;
    ck_assert_int_eq(ik_make_drawing(test_context(), box, &above, NULL, &drawing), IK_ERROR_ARGUMENT);
    ASSERT_DIAGNOSTIC("not ahead of the eye");
}
END_TEST

START_TEST(a_cylinder_hides_half_its_base_and_shows_no_seam)
{
    const ik_figure *cylinder = figure_of(cylinder_along(v3(0, 0, 0), v3(0, 0, 12), 5));
    for (int i = 0; i < 8; i++) {
        double tilt = random_between(0.1, 1.4), turn = i ? random_between(0, FULL_TURN) : PI / 2,
               rim = ellipse_length(5, 5 * sin(tilt));
        ASSERT_LENGTHS(draw(cylinder, ALONG(cos(tilt) * cos(turn), cos(tilt) * sin(turn), sin(tilt)), NULL),
                       1.5 * rim + 24 * cos(tilt), rim / 2);
    }
    ASSERT_LENGTHS(draw(cylinder, ALONG(0, -1, 0), NULL), 44, 0);
    ASSERT_LENGTHS(draw(cylinder, ALONG(1, 0, 0), NULL), 44, 0);
    ik_drawing_facts seamed = draw(cylinder, ALONG(1, 1, 0), OPTIONS(.edges = IK_DRAW_ALL_EDGES));
    ASSERT_NEAR(seamed.visible_length + seamed.hidden_length, 56, CLOSE);
    ASSERT_LENGTHS(draw(cylinder, ALONG(0, 0, 1), NULL), 10 * PI, 0);
    const ik_model *drilled = boolean_of(IK_BOOLEAN_SUBTRACT, block_between(v3(-5, -4, 0), v3(5, 4, 6)),
                                         cylinder_along(v3(1, 0, -1), v3(0, 0, 9), 2));
    ASSERT_LENGTHS(draw(figure_of(drilled), ALONG(0, -1, 0), NULL), 32, 12);
    ASSERT_LENGTHS(draw(figure_of(drilled), ALONG(0, 0, 1), NULL), 36 + 4 * PI, 0);
}
END_TEST

START_TEST(a_plate_hides_part_of_a_sphere)
{
    add("158,10,0,0,0");
    add_box(v3(5, -20, 15), v3(30, 40, 1));
    const ik_figure *both = draft_figure();
    ASSERT_LENGTHS(draw(both, ALONG(0, 0, 1), NULL), 140 + 40 * PI / 3, 20 * PI / 3);
    ASSERT_LENGTHS(draw(both, ALONG(0, 0, -1), NULL), 140 + 20 * PI - 2 * sqrt(75), 2 * sqrt(75));
    /* From 26 away the outline is a circle of 26 tan asin(10 / 26), and the plate's top is 2.6 times as
     * large. */
    ik_view near = {sizeof near, .perspective = true, .eye = {0, 0, 26}};
    ik_drawing_facts seen = draw(both, &near, OPTIONS(.omit_hidden = true));
    double under = 26.0 / 11;
    ASSERT_NEAR(seen.visible_length,
                FULL_TURN * 260 / 24 + 140 * 2.6 + 40 * under + 2 * hypot(5, 20) * (2.6 - under), 10 * CLOSE);
}
END_TEST

START_TEST(lines_change_where_they_go_into_another_body)
{
    add_box(v3(0, 0, 0), v3(10, 10, 10));
    add_line(v3(1, 5, 6), v3(9, 5, 14));
    add("116,2,2,5,0");
    ASSERT_LENGTHS(draw(draft_figure(), ALONG(0, 0, 1), NULL), 44, 4);
    ck_assert_uint_eq(draw(draft_figure(), ALONG(0, 0, 1), NULL).hidden_lines, 2);
    /* Bodies that touch do not hide the line where they do. */
    draft_begin(2, 1);
    add("150,20,20,2,-10,-10,-2,1,0,0,0,0,1");
    add("154,1,5,0,0,0,0,0,1");
    double rim = ellipse_length(5, 5 * sqrt(0.5)), slant = sqrt(0.5);
    ASSERT_LENGTHS(draw(draft_figure(), ALONG(0, -1, 1), NULL), 60 + 44 * slant + 1.5 * rim + 2 * slant,
                   20 + rim / 2);
}
END_TEST

START_TEST(a_sheet_lines_its_views_up)
{
    const ik_figure *box = figure_of(block_between(v3(1, 2, 3), v3(11, 10, 9)));
    for (int is_first_angle = 0; is_first_angle < 2; is_first_angle++) {
        ik_drawing_facts facts =
            draw(box, NULL, OPTIONS(.sheet = is_first_angle ? IK_SHEET_FIRST_ANGLE : IK_SHEET_THIRD_ANGLE));
        ASSERT_NEAR(facts.visible_length, 32 + 36 + 28 + 72 * sqrt(2.0 / 3), CLOSE);
        box2 views[] = {box2_empty(), box2_empty(), box2_empty(), box2_empty()};
        ik_drawing_line line = {.size = sizeof line};
        for (size_t i = 0; ik_drawing_get_line(drawing, i, &line) == IK_OK; i++)
            views[line.view] = box2_with(box2_with(views[line.view], v2(line.points[0], line.points[1])),
                                         v2(line.points[2], line.points[3]));
        ASSERT_NEAR(views[1].low.u, views[0].low.u, CLOSE);
        ASSERT_NEAR(views[2].low.v, views[0].low.v, CLOSE);
        for (int axis = 0; axis < 2; axis++)
            for (int i = 0; i < 2; i++)
                ck_assert(is_first_angle ? views[i ? 3 : 2 - axis].high.at[axis] < views[0].low.at[axis]
                                         : views[i ? 3 : 2 - axis].low.at[axis] > views[0].high.at[axis]);
    }
}
END_TEST

/* Rays at a fine mesh, which share no code with the drawing. */
typedef struct sampler {
    ik_figure *facets;
    viewpoint view;
    double size;
} sampler;

/* Of the first hit above the paper; far below it where there is none. */
static double height_seen(const sampler *s, vec2 place)
{
    vec3 on_paper = transform_point(&s->view.frame, v3(place.u, place.v, 0)),
         back = toward_eye(&s->view, on_paper);
    vec3 origin =
        is_perspective(&s->view) ? viewpoint_eye(&s->view) : v3_add_scaled(on_paper, back, 4 * s->size);
    ik_answers *hits = NULL;
    ik_answer first = {.size = sizeof first};
    ik_cast_ray(test_context(), s->facets, origin.at, v3_scale(back, -1).at, NULL, &hits);
    bool is_hit = ik_answers_get(hits, 0, &first) == IK_OK;
    ik_answers_destroy(hits);
    return is_hit ? image_of(&s->view, point_of(first.points[0])).z : -100 * s->size;
}

/* Each line is sampled from end to end. Where the rays round a sample all agree, the line must too. */
static void check_verdicts(const sampler *s, unsigned decided[2])
{
    ik_drawing_line line = {.size = sizeof line};
    for (size_t i = 0; ik_drawing_get_line(drawing, i, &line) == IK_OK; i++) {
        int count = 1 + (int)(60 * line.length / s->size);
        for (int n = 0; n < count && line.point_count > 1; n++) {
            double along = (n + 0.5) / count * (double)(line.point_count - 1);
            const double *at = line.model_points + 3 * (size_t)along;
            vec3 image = image_of(&s->view, v3_lerp(point_of(at), point_of(at + 3), along - floor(along)));
            double least = INFINITY, most = -INFINITY, aside = 1e-3 * s->size;
            for (int k = 0; k < 4; k++) {
                double height = height_seen(s, v2(image.x + aside * cos(k * PI / 2 + 0.4),
                                                  image.y + aside * sin(k * PI / 2 + 0.4))) -
                                image.z;
                least = lesser(height, least);
                most = greater(height, most);
            }
            if (least > 20 * aside || most < 0) {
                if (line.hidden != (least > 0))
                    ck_abort_msg("a line of DE %d is wrong at (%g, %g)", line.entity, image.x, image.y);
                decided[line.hidden]++;
            }
        }
    }
}

static double distance_to_visible(vec2 place)
{
    double least = INFINITY;
    ik_drawing_line line = {.size = sizeof line};
    for (size_t i = 0; ik_drawing_get_line(drawing, i, &line) == IK_OK; i++)
        for (const double *at = line.points; at < line.points + 2 * (line.point_count - 1) && !line.hidden;
             at += 2)
            least = lesser(
                segment_distance2(v3(at[0], at[1], 0), v3(at[2], at[3], 0), v3(place.u, place.v, 0)), least);
    return sqrt(least);
}

/* Wherever the depth jumps along a row or a column of a grid, a visible line must pass. Gives how many do. */
static unsigned check_outline(const sampler *s, const ik_drawing_facts *facts)
{
    enum { SIDE = 24, BISECTIONS = 10 };
    unsigned jumps = 0;
    for (int i = 0; i < 2 * SIDE * SIDE; i++) {
        vec2 ends[2];
        double heights[2];
        for (int end = 0; end < 2; end++) {
            int steps[2] = {i / 2 % SIDE + (end && i % 2), i / 2 / SIDE + (end && i % 2 == 0)};
            for (int axis = 0; axis < 2; axis++)
                ends[end].at[axis] =
                    lerp(facts->low[axis], facts->high[axis], (steps[axis] - 0.6) / (SIDE - 1));
            heights[end] = height_seen(s, ends[end]);
        }
        for (int k = 0; k < BISECTIONS && fabs(heights[0] - heights[1]) > 0.02 * s->size; k++) {
            vec2 middle = v2_lerp(ends[0], ends[1], 0.5);
            double height = height_seen(s, middle);
            int end = fabs(height - heights[0]) > fabs(height - heights[1]);
            ends[end] = middle;
            heights[end] = height;
        }
        if (fabs(heights[0] - heights[1]) > 0.02 * s->size) {
            ASSERT_NEAR(distance_to_visible(ends[0]), 0, 1.5e-3 * s->size);
            jumps++;
        }
    }
    return jumps;
}

static void check_against_rays(const ik_model *model)
{
    const ik_figure *figure = figure_of(model);
    ik_figure_facts box = {.size = sizeof box};
    ik_figure_get_facts(figure, &box);
    sampler s = {.size = v3_distance(point_of(box.low), point_of(box.high))};
    ik_mesh *mesh = NULL;
    ik_model_tessellate(test_context(), model,
                        &(ik_tessellate_options){.size = sizeof(ik_tessellate_options), .relative = 3e-4},
                        &mesh);
    ck_assert_int_eq(ik_figure_of_mesh(test_context(), mesh, &s.facets), IK_OK);
    vec3 middle = v3_lerp(point_of(box.low), point_of(box.high), 0.5),
         eye = v3_add_scaled(middle, v3(-0.9, -1, 0.5), s.size);
    const ik_view *views[] = {ALONG(1, -1, 1), ALONG(0, -1, 0),
                              &(ik_view){sizeof(ik_view), .perspective = true, .eye = {eye.x, eye.y, eye.z},
                                         .target = {middle.x, middle.y, middle.z}}};
    unsigned decided[2] = {0, 0};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        ik_drawing_facts facts = draw(figure, views[i], NULL);
        ck_assert(viewpoint_of(views[i], &s.view));
        check_verdicts(&s, decided);
        ck_assert_uint_gt(check_outline(&s, &facts), 20);
    }
    ck_assert_uint_gt(decided[true], 20);
    ik_figure_destroy(s.facets);
    ik_mesh_destroy(mesh);
}

START_TEST(samples_agree_with_rays)
{
    check_against_rays(read_model(SAMPLE("flange")));
    check_against_rays(read_model(SAMPLE("pillow_block")));
    check_against_rays(read_model(SAMPLE("cones_and_spheres")));
    check_against_rays(torus_at(v3(0, 0, 0), v3(0.1, 0, 1), 10, 4));
}
END_TEST

static unsigned count_text(const char *text, const char *wanted)
{
    unsigned count = 0;
    for (; (text = strstr(text, wanted)); text++)
        count++;
    return count;
}

START_TEST(files_dash_what_is_hidden_and_keep_text_as_text)
{
    with_name("</title><a>&^\\U+0041\xC3\xA9", add("158,10,0,0,0"));
    add_box(v3(5, -20, 15), v3(30, 40, 1));
    const char *input = draft_file("pair.igs"), *flat = temporary_path("flat.igs");
    const char *svg =
        RUN_FOR(0, "igesquery", "drawing", input, "--view", "top", "-o", "-", "--to", "svg").output;
    ASSERT_CONTAINS(svg, "stroke-dasharray");
    ASSERT_CONTAINS(svg, "<title>&lt;/title&gt;&lt;a&gt;&amp;");
    ck_assert(!strstr(
        RUN_FOR(0, "igesquery", "drawing", input, "--hidden", "omit", "-o", "-", "--to", "svg").output,
        "dasharray"));
    const char *dxf =
        RUN_FOR(0, "igesquery", "drawing", input, "--view", "top", "-o", "-", "--to", "dxf", "--units", "cm")
            .output;
    ASSERT_CONTAINS(dxf, "$INSUNITS\n 70\n5\n");
    ASSERT_CONTAINS(dxf, "1000\n</title><a>&^ \\U+005CU+0041\\U+00E9\n");
    ck_assert_uint_eq(count_text(dxf, "  0\nLINE\n  8\nVISIBLE\n"), 4);
    /* The hidden arcs make up the third of the circle that runs through the x axis. */
    double sweep = 0;
    for (const char *arc = dxf; (arc = strstr(arc + 1, "ARC\n  8\nHIDDEN\n"));) {
        double start = strtod(strstr(arc, "\n 50\n") + 5, NULL),
               end = strtod(strstr(arc, "\n 51\n") + 5, NULL);
        ASSERT_NEAR(strtod(strstr(arc, "\n 40\n") + 5, NULL), 1, CLOSE);
        ck_assert(cos(start * DEGREE) > 0.499 && cos(end * DEGREE) > 0.499);
        sweep += fmod(end - start + 360, 360);
    }
    ASSERT_NEAR(sweep, 120, 1e-3);
    tool_run run = RUN_FOR(0, "igesquery", "drawing", input, "--eye", "30,-70,40", "-o", flat, "--xml");
    double length = strtod(report_value(run.output, "//visible_length + //hidden_length"), NULL);
    ASSERT_FRACTION(summarise_model(read_model(flat)).wire_length, length, 1e-6);
    const ik_document *document = read_document(flat);
    unsigned dashed = 0;
    for (uint32_t i = 0; i < document->entities.count; i++)
        dashed += document->entities.items[i].line_font == 2;
    ck_assert_uint_gt(dashed, 0);
    ck_assert_uint_eq(dashed, strtoul(report_value(run.output, "count(//line[hidden='true'])"), NULL, 10));
    RUN_FOR(2, "igesquery", "drawing", input, "--view", "top", "--eye", "0,0,99");
    RUN_FOR(2, "igesquery", "drawing", input, "--first-angle");
}
END_TEST

START_TEST(sections_and_wireframes_go_out_as_dxf)
{
    with_level(7, with_name("a\nEOF", add("154,12,5,1,2,0,0,0,1")));
    const char *input = draft_file("pin.igs");
    const char *section =
        RUN_FOR(0, "igesquery", "section", input, "--plane", "z=3", "-o", "-", "--to", "dxf").output;
    ASSERT_CONTAINS(section, "CIRCLE\n  8\n7\n 10\n1\n 20\n2\n 30\n0\n 40\n5\n");
    const char *frame = RUN_FOR(0, "igescvt", input, "-o", "-", "--to", "dxf").output;
    ASSERT_CONTAINS(frame, " 10\n1\n 20\n2\n 30\n12\n 40\n5\n");
    ck_assert_uint_eq(count_text(frame, "\nEOF\n"), 1);
    const char *side = RUN_FOR(0, "igescvt", input, "-o", "-", "--to", "dxf", "--view", "front").output;
    ck_assert_uint_eq(count_text(side, "CIRCLE"), 0);
    ASSERT_CONTAINS(side, "$EXTMAX\n 10\n6\n 20\n12\n 30\n0\n");
}
END_TEST

TEST_MAIN(a_thin_ellipsoid_seen_edge_on_is_one_ellipse, a_box_hides_one_edge_of_each_four,
          a_cylinder_hides_half_its_base_and_shows_no_seam, a_plate_hides_part_of_a_sphere,
          lines_change_where_they_go_into_another_body, a_sheet_lines_its_views_up, samples_agree_with_rays,
          files_dash_what_is_hidden_and_keep_text_as_text, sections_and_wireframes_go_out_as_dxf)
