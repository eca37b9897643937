#include <string.h>

#include "igeskit/outline.h"
#include "igeskit/sweep.h"
#include "kernel/query/element.h"
#include "tests/support/wires.h"

static const ik_outline_options ROUND = {.size = sizeof ROUND}, SHARP = {sizeof SHARP, .sharp_corners = true};

static model_summary filled(const ik_model *curves)
{
    return summarise_model(MADE_MODEL(ik_model_fill_outlines, curves, NULL));
}

static ik_model *offset(const ik_model *curves, double distance, const ik_outline_options *options)
{
    return MADE_MODEL(ik_model_offset_outlines, curves, distance, options);
}

static const body *wires_of(const ik_model *model)
{
    return &model->parts.items->body;
}

/* As in "LALA": its lines, arcs and other curves. */
static const char *piece_kinds(const ik_model *model)
{
    static char kinds[64];
    const curve *path = wires_of(model)->edges.items->span.curve;
    uint32_t count = path->kind == CURVE_COMPOSITE ? path->composite.count : 1;
    for (uint32_t i = 0; i < count; i++) {
        const curve *piece = path->kind == CURVE_COMPOSITE ? path->composite.pieces[i] : path;
        kinds[i] = (char)(piece->kind == CURVE_LINE ? 'L' : curve_is_circle(piece) ? 'A' : 'S');
    }
    kinds[count] = 0;
    return kinds;
}

START_TEST(unordered_curves_make_faces_with_holes_and_islands)
{
    draw_rectangle(0, 0, 40, 30, 2);
    draw_rectangle(5, 5, 20, 20, 2);
    draw_line(v3(5, 5, 2), v3(25, 5, 2));
    draw_circle(v3(15, 15, 2), 4);
    draw_ellipse(v3(15, 15, 2), v3(0, 4, 0), v3(4, 0, 0), 0, FULL_TURN);
    draw_ellipse(v3(0, 0, 20), v3(3, 0, 0), v3(0, 0, 2), 0, FULL_TURN);
    shuffle_drawing();
    ik_model *curves = drawn();
    ck_assert_uint_eq(wires_of(MADE_MODEL(ik_model_chain_curves, curves, NULL))->edges.count, 4);
    ck_assert_uint_eq(filled(curves).faces, 3);
    ASSERT_FRACTION(filled(curves).area, 1200 - 400 + 16 * PI + 6 * PI, 1e-9);
}
END_TEST

START_TEST(gaps_close_up_to_the_tolerance_and_faults_are_placed)
{
    DRAW_PATH(false, v3(0, 0, 0), v3(10, 0, 0), v3(10, 10, 0), v3(0, 10, 0), v3(0, 0.5, 0));
    ik_model *gapped = drawn();
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "0.5 mm from there, at (0, 0.5, 0)", ik_model_fill_outlines, gapped,
                    NULL);
    ik_outline_options wide = {sizeof wide, .tolerance = 0.6};
    ASSERT_FRACTION(summarise_model(MADE_MODEL(ik_model_fill_outlines, gapped, &wide)).area, 100, 1e-9);
    DRAW_PATH(true, v3(0, 0, 0), v3(12, 12, 0), v3(12, 0, 0), v3(0, 6, 0));
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "crosses itself at (4, 4, 0)", ik_model_fill_outlines, drawn(), NULL);
    draw_circle(v3(0, 0, 0), 5);
    draw_circle(v3(8, 0, 0), 5);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "cross or overlap at (4, ", ik_model_fill_outlines, drawn(), NULL);
    DRAW_PATH(true, v3(0, 0, 0), v3(9, 0, 0), v3(9, 9, 3), v3(0, 9, 0));
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "one plane", ik_model_offset_outlines, drawn(), 1, NULL);
    /* A line that is shorter than the gaps beside it goes. */
    DRAW_PATH(false, v3(0, 1e-4, 0), v3(0, 10, 0), v3(10, 10, 0), v3(10, 0, 0), v3(1e-4, 0, 0));
    draw_line(v3(0, 1e-4, 0), v3(1e-4, 0, 0));
    ASSERT_FRACTION(filled(drawn()).area, 100, 1e-4);
    ASSERT_NO_MODEL(IK_ERROR_ARGUMENT, "distance", ik_model_offset_outlines, gapped, 0, NULL);
    ASSERT_NO_MODEL(IK_ERROR_EMPTY, "no curves", ik_model_chain_curves, sphere_at(v3(0, 0, 0), 1), NULL);
}
END_TEST

START_TEST(thin_walls_and_narrow_sheets_are_kept)
{
    draw_rectangle(0, 0, 2000, 0.1, 0);
    ASSERT_FRACTION(filled(drawn()).area, 200, 1e-9);
    draw_circle(v3(0, 0, 0), 500);
    draw_circle(v3(0, 0, 0), 499.9);
    ASSERT_FRACTION(filled(drawn()).area, PI * 99.99, 1e-6);
    draw_rectangle(0, 0, 10, 10, 0);
    ik_model *square = drawn();
    ik_sweep_options open = {sizeof open, .open_ends = true};
    model_summary band =
        summarise_model(MADE_MODEL(ik_model_extrude_outlines, square, (double[]){0, 0, 0.01}, &open));
    ck_assert_uint_eq(band.solids, 0);
    ASSERT_FRACTION(band.area, 0.4, 1e-9);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "too short", ik_model_extrude_outlines, square, (double[]){0, 0, 1e-5},
                    &open);
    draw_rectangle(0, 0, 10, 10, 0);
    draw_rectangle(0, 0, 10, 10, 0.001);
    const ik_model *layers = drawn();
    ASSERT_FRACTION(summarise_model(MADE_MODEL(ik_model_loft, &layers, 1, NULL)).volume, 0.1, 1e-7);
    /* A stray copy of one side bounds nothing. */
    draw_rectangle(0, 0, 10, 10, 0);
    draw_line(v3(0, 5e-4, 0), v3(10, 5e-4, 0));
    ASSERT_FRACTION(filled(drawn()).area, 100, 1e-9);
    ASSERT_DIAGNOSTIC("curves-merged");
}
END_TEST

START_TEST(outlines_that_branch_are_named)
{
    draw_rectangle(0, 0, 10, 10, 0);
    draw_rectangle(10, 0, 10, 10, 0);
    ik_model *pair = drawn();
    ck_assert_uint_eq(
        summarise_model(MADE_MODEL(ik_model_extrude_outlines, pair, (double[]){0, 0, 1}, NULL)).solids, 0);
    ASSERT_DIAGNOSTIC("no solid: it branches at (10, ");
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "offset to: it branches at (10, ", ik_model_offset_outlines, pair, -1,
                    NULL);
}
END_TEST

START_TEST(offsets_of_lines_and_arcs_are_exact)
{
    draw_rectangle(0, 0, 40, 20, 0);
    ik_model *plate = drawn(), *rounded = offset(plate, 2, &ROUND);
    ASSERT_FRACTION(filled(rounded).area, 800 + 240 + 4 * PI, 1e-10);
    ck_assert_str_eq(piece_kinds(rounded), "LALALALA");
    ASSERT_FRACTION(filled(offset(plate, 2, &SHARP)).area, 44 * 24, 1e-10);
    ck_assert_str_eq(piece_kinds(offset(plate, 2, &SHARP)), "LLLL");
    for (int depth = 2; depth < 4; depth++) {
        ASSERT_FRACTION(filled(offset(rounded, -depth, &ROUND)).area, (44 - 2 * depth) * (24 - 2 * depth),
                        1e-10);
        ck_assert_str_eq(piece_kinds(offset(rounded, -depth, &ROUND)), "LLLL");
    }
    ASSERT_NO_MODEL(IK_ERROR_EMPTY, "nothing is left", ik_model_offset_outlines, plate, -10, NULL);
    draw_circle(v3(0, 0, 0), 1);
    ASSERT_NO_MODEL(IK_ERROR_EMPTY, "nothing is left", ik_model_offset_outlines, drawn(), -3, NULL);
    /* A half disc's arc is extended as an arc: a segment of radius 11, cut 1 beyond its centre. */
    draw_ellipse(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0), 0, PI);
    draw_line(v3(10, 0, 0), v3(-10, 0, 0));
    ASSERT_FRACTION(filled(offset(drawn(), 1, &SHARP)).area, 121 * acos(-1.0 / 11) + sqrt(120), 1e-9);
}
END_TEST

START_TEST(loops_merge_holes_close_and_necks_part)
{
    draw_rectangle(0, 0, 10, 10, 0);
    draw_rectangle(14, 0, 10, 10, 0);
    draw_circle(v3(5, 5, 0), 2);
    ik_model *pair = drawn();
    ASSERT_FRACTION(filled(offset(pair, 1, &SHARP)).area, 2 * 144 - PI, 1e-10);
    ASSERT_FRACTION(filled(offset(pair, 2, &SHARP)).area, 28 * 14, 1e-10);
    ASSERT_FRACTION(filled(offset(pair, 3, &SHARP)).area, 30 * 16, 1e-10);
    ASSERT_FRACTION(filled(offset(pair, 2, &ROUND)).area, 2 * (180 + 4 * PI), 1e-5);
    /* The tip of the spike's offset lies deep in the square. */
    draw_rectangle(0, 0, 10, 10, 0);
    DRAW_PATH(true, v3(5, 11, 0), v3(6, 19, 0), v3(4, 19, 0));
    ck_assert_uint_eq(wires_of(offset(drawn(), 1, &SHARP))->edges.count, 1);
    draw_rectangle(0, 0, 10, 10, 0);
    draw_rectangle(20, 0, 10, 10, 0);
    draw_rectangle(8, 4, 14, 2, 0);
    model_summary parted = filled(offset(drawn(), -1.5, &SHARP));
    ck_assert_uint_eq(parted.faces, 2);
    ASSERT_FRACTION(parted.area, 2 * 49, 1e-10);
}
END_TEST

START_TEST(an_open_chain_goes_to_one_side_or_all_round)
{
    DRAW_PATH(false, v3(0, 0, 0), v3(0, 10, 0), v3(10, 10, 0));
    ik_model *ell = drawn();
    ASSERT_FRACTION(summarise_model(offset(ell, 2, &ROUND)).wire_length, 20 + PI, 1e-9);
    ASSERT_FRACTION(summarise_model(offset(ell, 2, &SHARP)).wire_length, 24, 1e-9);
    ASSERT_FRACTION(summarise_model(offset(ell, -2, &ROUND)).wire_length, 16, 1e-9);
    /* A line that ends on an outline is offset on its own. */
    draw_rectangle(0, 0, 10, 10, 0);
    draw_line(v3(5, 0, 0), v3(5, 8, 0));
    ASSERT_FRACTION(summarise_model(offset(drawn(), 1, &SHARP)).wire_length, 48 + 8, 1e-9);
    ik_outline_options both = {sizeof both, .both_sides = true};
    ASSERT_FRACTION(filled(offset(ell, 1, &both)).area, 39 + 1.25 * PI, 1e-9);
    ASSERT_POINT(wires_of(offset(wire_between(v3(0, 0, 0), v3(5, 0, 0)), 2, NULL))->vertices.items->point,
                 v3(0, -2, 0), 1e-12);
}
END_TEST

static double distance_to_wires(job *work, const ik_model *model, vec3 point)
{
    double least = INFINITY;
    for (uint32_t i = 0; i < wires_of(model)->edges.count; i++) {
        const curve *path = wires_of(model)->edges.items[i].span.curve;
        bool is_composite = path->kind == CURVE_COMPOSITE;
        for (uint32_t k = 0; k < (is_composite ? path->composite.count : 1); k++) {
            const curve *piece = is_composite ? path->composite.pieces[k] : path;
            for (int n = 0, parts = piece->kind == CURVE_NURBS ? 32 : 1; n < parts; n++) {
                curve_span stretch = {piece, lerp(piece->start, piece->end, (double)n / parts),
                                      lerp(piece->start, piece->end, (n + 1.0) / parts)};
                least = lesser(least, distance_to_span(work->scratch, stretch, point));
            }
        }
    }
    return least;
}

/* Its points lie at the distance; and a point at the distance from the original lies on it. */
JOB_TEST(random_offsets_lie_at_their_distance)
{
    for (int trial = 0; trial < 24; trial++) {
        vec3 points[14];
        uint32_t count = 7 + random_below(8);
        for (uint32_t i = 0; i < count; i++) {
            double radius = random_between(8, 20), angle = FULL_TURN * i / count;
            points[i] = v3(radius * cos(angle), radius * sin(angle), 0);
            points[i] = trial % 3 == 2 ? v3(round(points[i].x), round(points[i].y), 0) : points[i];
        }
        (trial % 3 ? draw_path : draw_spline)(points, count, true);
        draw_circle(v3(0, 0, 0), 1);
        shuffle_drawing();
        double distance = trial % 2 ? random_between(0.1, 12) : -random_between(0.1, 3);
        distance = trial % 3 == 2 ? copysign(ceil(fabs(distance)), distance) : distance;
        const ik_model *given = drawn(), *result = offset(given, distance, &ROUND);
        for (uint32_t i = 0; i < 20 * wires_of(result)->edges.count; i++) {
            vec3 point = span_point(wires_of(result)->edges.items[i / 20].span, random_between(0, 1));
            ASSERT_NEAR(distance_to_wires(work, given, point), fabs(distance), 1e-5);
        }
        for (int i = 0; i < 20; i++) {
            vec3 point = v3(random_between(-30, 30), random_between(-30, 30), 0);
            double away = distance_to_wires(work, given, point);
            if (v3_length(point) > 24 && distance > 0 && away > distance)
                ASSERT_NEAR(distance_to_wires(work, result, point), away - distance, 1e-5);
        }
        double growth = filled(offset(given, distance, &SHARP)).area - filled(result).area;
        ck_assert_double_ge(copysign(1, distance) * growth, -1e-4);
    }
}

JOB_TEST(a_chain_becomes_one_spline)
{
    draw_line(v3(-10, 0, 0), v3(0, 0, 0));
    draw_ellipse(v3(0, 5, 0), v3(0, -5, 0), v3(5, 0, 0), 0, PI);
    draw_line(v3(0, 10, 0), v3(0, 10, 7));
    shuffle_drawing();
    const ik_model *given = drawn(), *exact = MADE_MODEL(ik_model_spline_chains, given, NULL);
    ck_assert_str_eq(piece_kinds(exact), "S");
    ASSERT_FRACTION(summarise_model(exact).wire_length, 17 + 5 * PI, 1e-9);
    ik_outline_options loose = {sizeof loose, .fit_tolerance = 0.01};
    curve_span smooth = wires_of(MADE_MODEL(ik_model_spline_chains, given, &loose))->edges.items->span;
    real_array repeated = {0};
    knots_between(work->scratch, &smooth.curve->nurbs.basis, smooth.from, smooth.to, 2, &repeated);
    ck_assert_uint_eq(repeated.count, 0);
    for (int i = 0; i <= 200; i++)
        ASSERT_NEAR(distance_to_wires(work, given, span_point(smooth, i / 200.0)), 0, 0.01);
}

TEST_MAIN(unordered_curves_make_faces_with_holes_and_islands,
          gaps_close_up_to_the_tolerance_and_faults_are_placed, thin_walls_and_narrow_sheets_are_kept,
          outlines_that_branch_are_named, offsets_of_lines_and_arcs_are_exact,
          loops_merge_holes_close_and_necks_part, an_open_chain_goes_to_one_side_or_all_round,
          random_offsets_lie_at_their_distance, a_chain_becomes_one_spline)
