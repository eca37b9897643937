#include "igeskit/export.h"

#include <stdio.h>
#include <stdlib.h>

#include "iges/import/reader.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/topology/model.h"
#include "tests/support/draft.h"
#include "tests/support/tool.h"

#define CLOSE 2e-6

static const char *exported(const char *path, ik_export_options options)
{
    ik_document *document = NULL;
    options.size = sizeof options;
    ck_assert_int_eq(ik_model_export(test_context(), read_model(path), &options, &document), IK_OK);
    const char *result = save_text("exported.igs", written_text(document));
    ik_document_destroy(document);
    return result;
}

typedef struct solid_case {
    double volume, area;
} solid_case;

static int add_cap(double z, int outline)
{
    return with_form(1, add("108,0,0,1,%.17g,%d,0,0,0,0", z, outline));
}

static int add_band(int support, double bottom, double top, double radii[2])
{
    add_cap(bottom, add_circle(v3(0, 0, bottom), radii[0]));
    add_cap(top, add_circle(v3(0, 0, top), radii[1]));
    int low = add("141,0,1,%d,1,%d,1,0", support, add_circle(v3(0, 0, bottom), radii[0]));
    return add("143,0,%d,2,%d,%d", support, low,
               add("141,0,1,%d,1,%d,2,0", support, add_circle(v3(0, 0, top), radii[1])));
}

enum { SOLID_KINDS = 7 };

static solid_case add_solid(int kind)
{
    vec3 origin = v3(0, 0, 0);
    switch (kind) {
    case 0:
        add_analytic(196, origin, "3,");
        return (solid_case){36 * PI, 36 * PI};
    case 1:
        add_analytic(198, origin, "5,1,");
        return (solid_case){10 * PI * PI, 20 * PI * PI};
    case 2:
        add_band(add_analytic(192, origin, "2,"), 1, 6, (double[]){2, 2});
        return (solid_case){20 * PI, 28 * PI};
    case 3:
        add_band(add_analytic(194, origin, "1,45,"), 0, 3, (double[]){1, 4});
        return (solid_case){21 * PI, (17 + 15 * sqrt(2)) * PI};
    case 4:
        add("140,-1,0,0,1,%d", add_analytic(196, origin, "2,"));
        return (solid_case){36 * PI, 36 * PI};
    case 5: /* an elliptic prism, whose area is not asserted */
        add("122,%d,3,0,4", add("104,4,0,9,0,0,-36,0,3,0,3,0"));
        add_cap(0, add("104,4,0,9,0,0,-36,0,3,0,3,0"));
        add_cap(4, add("104,4,0,9,0,0,-36,4,0,2,0,2"));
        return (solid_case){24 * PI, 0};
    default:
        add_patch(v3(0, 0, 0), v3(2, 0, 0), v3(0, 3, 0));
        add_patch(v3(0, 0, 4), v3(2, 0, 0), v3(0, 3, 0));
        add("122,%d,0,0,4", with_form(63, add("106,1,5,0,0,0,2,0,2,3,0,3,0,0")));
        return (solid_case){24, 52};
    }
}

/* Reads the entities' own curves, with no repair that could hide a fault. */
static void assert_pair_agrees(job *work, const ik_document *document, const iges_entity *carrier,
                               const iges_entity *flat, const iges_entity *placed, bool is_along)
{
    transform identity = transform_identity();
    reader in = {.work = work, .document = document};
    support on = read_surface(&in, carrier, &identity);
    const curve *parameters = read_curve(&in, flat, &on.to_parameters),
                *path = read_curve(&in, placed, &identity);
    ck_assert(on.surface && on.has_parameters && parameters && path);
    for (int i = 0; i <= 7; i++) {
        vec3 uv = curve_point(parameters, lerp(parameters->start, parameters->end, i / 7.0));
        ASSERT_POINT(surface_point(on.surface, v2(uv.x, uv.y)),
                     curve_point(path, lerp(path->start, path->end, (is_along ? i : 7 - i) / 7.0)), 1e-4);
    }
}

static int assert_curves_agree(job *work, const ik_document *document)
{
    int pairs = 0;
    for (const iges_entity *e = document->entities.items;
         e < document->entities.items + document->entities.count; e++) {
        for (size_t i = 0, at = 5; e->type == 141 && i < (size_t)entity_integer(e, 4); i++, pairs++) {
            assert_pair_agrees(work, document, entity_pointer(document, e, 3),
                               entity_pointer(document, e, at + 3), entity_pointer(document, e, at), true);
            at += 3 + (size_t)entity_integer(e, at + 2);
        }
        pairs += e->type == 142 && entity_integer(e, 3) && entity_integer(e, 4);
        const iges_entity *ring = e->type == 510 ? entity_pointer(document, e, 4) : NULL;
        for (size_t at = 2; ring && at < ring->own_count; at += 7, pairs++)
            if (entity_integer(ring, at) == 0)
                assert_pair_agrees(work, document, entity_pointer(document, e, 1),
                                   entity_pointer(document, ring, at + 6),
                                   entity_pointer(document, entity_pointer(document, ring, at + 1),
                                                  5 * (size_t)entity_integer(ring, at + 2) - 3),
                                   entity_integer(ring, at + 3));
    }
    return pairs;
}

/* With no healing and no search for the outside: the volume that the file's own orientations give. */
static double volume_as_written(job *work, const char *path, bool must_be_sewn)
{
    ik_model *model = NULL;
    ck_assert_int_eq(ik_model_import(test_context(), read_document(path), NULL, &model), IK_OK);
    const body *solid = &model->parts.items[0].body;
    ck_assert(!must_be_sewn || body_free_edge_count(solid) == 0);
    transform identity = transform_identity();
    double volume = 0;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        volume += (solid->faces.items[i].reversed ? -1 : 1) *
                  measure_face(work->scratch, solid, i, &identity).volume.size;
    ik_model_destroy(model);
    return volume;
}

JOB_TEST(solids_survive_every_form_with_both_kinds_of_curve)
{
    for (int trial = 0; trial < 6 * SOLID_KINDS; trial++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        solid_case wanted = add_solid(trial / 6);
        bool is_mirrored = random_below(2);
        int members = next_entity();
        ik_export_options options = {.form = 1 + trial % 3,
                                     .nurbs = trial % 6 >= 3,
                                     .flatten = true,
                                     .unit = trial / 6 == 2 ? IK_UNIT_MILLIMETRE : IK_UNIT_CENTIMETRE};
        char list[1024] = "";
        for (int entity = 1; entity < members; entity += 2)
            (void)snprintf(list + strlen(list), sizeof list - strlen(list), ",%d", entity);
        int placed = add("408,%d,1,2,3,1", add("308,0,1HA,%d%s", members / 2, list));
        with_matrix(with_form(is_mirrored, add("124,0,%d,0,0,0,0,1,0,1,0,0,0", is_mirrored ? -1 : 1)),
                    placed);
        const char *path = exported(NULL, options);
        ik_measures found = measure_file(path);
        ASSERT_FRACTION(found.volume, wanted.volume, CLOSE);
        if (wanted.area > 0)
            ASSERT_FRACTION(found.area, wanted.area, CLOSE);
        ASSERT_FRACTION(volume_as_written(work, path, options.form == IK_FORM_BREP), wanted.volume, CLOSE);
        const ik_document *document = read_document(path);
        ck_assert_int_gt(assert_curves_agree(work, document), 0);
        ck_assert_uint_gt(count_entities(document, options.form == IK_FORM_BREP      ? 186
                                                   : options.form == IK_FORM_TRIMMED ? 144
                                                                                     : 143),
                          0);
        const int analytic[] = {100, 110, 120, 190, 192, 196, 198};
        for (size_t i = 0; options.nurbs && i < COUNT_OF(analytic); i++)
            ck_assert_uint_eq(count_entities(document, analytic[i]), 0);
        ck_assert_msg(!diagnostics_count(IK_SEVERITY_WARNING), "trial %d: %s", trial, diagnostics_text());
    }
}

START_TEST(a_brep_keeps_analytic_surfaces_and_nests_its_voids)
{
    add_solid(2);
    add_analytic(196, v3(0, 0, 3), "1,");
    add_analytic(198, v3(20, 0, 0), "5,1,");
    add_patch(v3(0, 0, 50), v3(1, 0, 0), v3(0, 1, 0));
    const char *path = exported(NULL, (ik_export_options){.form = IK_FORM_BREP});
    const int counts[][2] = {{186, 2}, {514, 4}, {190, 2}, {192, 1}, {196, 1}, {198, 1}, {128, 1}};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        ck_assert_uint_eq(count_entities(read_document(path), counts[i][0]), (unsigned)counts[i][1]);
    ASSERT_FRACTION(measure_file(path).volume, (20 - 4.0 / 3 + 10 * PI) * PI, CLOSE);
    path = exported(NULL, (ik_export_options){.form = IK_FORM_BREP, .unit = IK_UNIT_INCH});
    ck_assert(count_entities(read_document(path), 192) == 0 && count_entities(read_document(path), 120) == 1);
}
END_TEST

static vec3 end_of_parameter_curve(reader *in, const iges_entity *ring, size_t index, bool end)
{
    transform identity = transform_identity();
    size_t at = 2 + 7 * index;
    const curve *path = read_curve(in, entity_pointer(in->document, ring, at + 6), &identity);
    return curve_point(path, end ? path->end : path->start);
}

/* The second time, each face has only its neighbours' edges, which miss its corners. */
JOB_TEST(loops_close_in_their_parameters_when_a_sewn_solid_is_written_again)
{
    for (int i = 0; i < 6; i++) {
        vec3 corner = v3(0, 0, 0), sides[] = {corner, corner};
        for (int axis = 0; axis < 3; axis++)
            corner.at[axis] = random_between(-1e-3, 1e-3);
        corner.at[i / 2] += 10 * (i % 2);
        sides[0].at[(i / 2 + 1) % 3] = sides[1].at[(i / 2 + 2) % 3] = 10;
        add_patch(corner, sides[0], sides[1]);
    }
    ik_export_options options = {.form = IK_FORM_BREP, .nurbs = true};
    reader in = {.work = work, .document = read_document(exported(exported(NULL, options), options))};
    size_t corners = 0;
    for (uint32_t i = 0; i < in.document->entities.count; i++) {
        const iges_entity *ring = &in.document->entities.items[i];
        size_t count = ring->type == 508 ? (size_t)entity_integer(ring, 1) : 0;
        for (size_t k = 0; k < count; k++, corners++)
            ASSERT_POINT(end_of_parameter_curve(&in, ring, k, true),
                         end_of_parameter_curve(&in, ring, (k + 1) % count, false), 1e-12);
    }
    ck_assert_uint_eq(corners, 24);
}

START_TEST(a_closed_edge_with_a_gap_is_written_in_halves)
{
    add("122,%d,2,0,5", add_circle(v3(0, 0, 0), 2));
    add_cap(0, add_circle(v3(0, 0, 0), 2));
    add_cap(5.0001, add_circle(v3(0, 0, 5.0001), 2));
    const char *path = exported(NULL, (ik_export_options){.form = IK_FORM_BREP});
    ck_assert_uint_eq(count_entities(read_document(path), 100), 3);
    ASSERT_FRACTION(measure_file(path).volume, 20 * PI, 1e-4);
}
END_TEST

START_TEST(assemblies_names_colours_levels_and_wires_survive)
{
    for (int trial = 0; trial < 6; trial++) {
        draft_begin(IK_UNIT_INCH, 1);
        int box = with_level(7, with_color(-add("314,10,20,30"),
                                           with_name("Block of steel", add_box(v3(0, 0, 0), v3(1, 1, 1)))));
        int wire = with_name("Rod", add("110,0,0,0,0,0,-1")),
            inner = add("308,0,4HUnit,3,%d,%d,%d", box, wire, add("116,0,0,9,0"));
        int first = add("408,%d,0,0,0,1", inner), second = add("408,%d,3,0,0,2", inner);
        add("408,%d,0,5,0,1", add("308,1,4HPair,2,%d,%d", first, second));
        ik_export_options options = {.form = 1 + trial % 3,
                                     .flatten = trial >= 3,
                                     .original = read_text(load_text(draft_file("a.igs")))};
        const char *path = exported(NULL, options);
        const ik_document *document = read_document(path);
        ck_assert_int_eq(document->header.unit, IK_UNIT_INCH);
        ck_assert_str_eq(value_text(document->header.fields[HEADER_AUTHOR])->bytes, "Ada");
        ck_assert_uint_eq(count_entities(document, 308), options.flatten                ? 0
                                                         : options.form == IK_FORM_BREP ? 3
                                                                                        : 2);
        ck_assert_uint_eq(count_entities(document, 408), options.flatten ? 0 : 3);
        ik_measures total = measure_file(path), solid = total;
        ASSERT_BOX(total, v3(0, 127, -50.8), v3(127, 177.8, 457.2), 1e-9);
        ASSERT_FRACTION(total.volume, 9 * pow(25.4, 3), CLOSE);
        ck_assert_int_eq(ik_measurement_get_body(read_measurement(path), 0, &solid), IK_OK);
        ck_assert_str_eq(solid.name, "Block of steel");
        const ik_shape_list *list = read_shapes(path);
        ck_assert_uint_eq(ik_shape_count(list), 16);
        for (size_t i = 0; i < ik_shape_count(list); i++) {
            ik_shape shape = {.size = sizeof shape};
            ik_shape_get(list, i, &shape);
            ck_assert_str_eq(shape.name, shape.kind == IK_SHAPE_CURVE ? "Rod" : "");
            ck_assert_int_eq(shape.level, shape.boundary_count ? 7 : 0);
            ASSERT_POINT(point_of(shape.color), shape.boundary_count ? v3(0.1, 0.2, 0.3) : v3(0, 0, 0), 1e-7);
        }
    }
}
END_TEST

START_TEST(solids_are_never_placed_with_a_scale_or_a_mirror)
{
    int inner = add("408,%d,1,0,0,2", add("308,0,1HA,1,%d", add_box(v3(0, 0, 0), v3(1, 2, 3))));
    int outer = add("308,1,1HB,1,%d", inner);
    for (int i = 0; i < 2; i++)
        with_matrix(with_form(1, add("124,0,1,0,0,1,0,0,0,0,0,1,%d", 20 * i)), add("408,%d,0,1,0,3", outer));
    for (ik_face_form form = IK_FORM_BREP; form <= IK_FORM_TRIMMED; form++) {
        const char *path = exported(NULL, (ik_export_options){.form = form});
        ASSERT_BOX(measure_file(path), v3(0, 4, 0), v3(12, 10, 38), 1e-9);
        const ik_model *model = read_model(path);
        ck_assert_uint_eq(model->assemblies.count, 3);
        ASSERT_NEAR(transform_determinant(&model->instances.items[0].placement),
                    form == IK_FORM_BREP ? 1 : -216, 1e-9);
    }
}
END_TEST

START_TEST(the_bytes_do_not_depend_on_the_threads)
{
    setenv("SOURCE_DATE_EPOCH", "1", 1);
    const char *texts[2];
    for (unsigned i = 0; i < 2; i++) {
        ik_context_set_threads(test_context(), 1 + 2 * i);
        texts[i] = load_text(exported(SAMPLE("flange"), (ik_export_options){.form = IK_FORM_BREP}));
    }
    ck_assert(strcmp(texts[0], texts[1]) == 0);
}
END_TEST

static double resolution_of(const char *path)
{
    return value_real(read_document(path)->header.fields[HEADER_RESOLUTION], 0);
}

/* A cube of side 100 whose lid floats, placed at ten times its size. */
START_TEST(the_resolution_lies_just_above_the_widest_gap)
{
    for (int trial = 0; trial < 4; trial++) {
        double gap = trial < 3 ? 0.04 : 0;
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        for (int i = 0; i < 6; i++) {
            vec3 corner = v3(0, 0, i == 5 ? gap : 0), sides[2] = {0};
            corner.at[i / 2] += 100 * (i % 2);
            sides[0].at[(i / 2 + 1) % 3] = sides[1].at[(i / 2 + 2) % 3] = 100;
            add_patch(corner, sides[0], sides[1]);
        }
        add("408,%d,0,0,0,10", add("308,0,1HA,6,1,3,5,7,9,11"));
        double millimetres =
            10 * resolution_of(
                     exported(NULL, (ik_export_options){.form = 1 + trial % 3, .unit = IK_UNIT_CENTIMETRE}));
        ck_assert_double_gt(millimetres, 10 * gap);
        ck_assert_double_le(millimetres, gap > 0 ? 25 * gap : 0.002);
    }
}
END_TEST

static void assert_hierarchy(const ik_document *document, int type, int flag)
{
    ck_assert_uint_gt(count_entities(document, type), 0);
    for (uint32_t i = 0; i < document->entities.count; i++)
        if (document->entities.items[i].type == type)
            ck_assert_msg(document->entities.items[i].hierarchy == flag, "type %d has not the flag %d", type,
                          flag);
}

START_TEST(what_stands_above_faces_with_colours_defers_to_them)
{
    for (int has_own_colours = 0; has_own_colours < 2; has_own_colours++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int placed = add("408,%d,0,0,0,1", add("308,0,1HA,1,%d", add_box(v3(0, 0, 0), v3(1, 1, 1))));
        with_color(2, has_own_colours ? 1 : placed);
        const ik_document *document =
            read_document(exported(NULL, (ik_export_options){.form = IK_FORM_BREP}));
        const int holders[] = {514, 186, 308, 408};
        for (size_t i = 0; i < COUNT_OF(holders); i++)
            assert_hierarchy(document, holders[i], has_own_colours);
        assert_hierarchy(document, 504, 1);
        assert_hierarchy(document, 510, 0);
        assert_hierarchy(read_document(exported(NULL, (ik_export_options){.form = IK_FORM_TRIMMED})), 408,
                         has_own_colours);
    }
}
END_TEST

/* Bands of a torus with radii 10 and 2, from one angle round the tube to another, and their mirror images. */
JOB_TEST(a_198_is_written_only_where_its_angles_stay_within_a_turn)
{
    static const struct {
        double from, to;
        unsigned tori;
    } BANDS[] = {{-90, 90, 0}, {270, 450, 0}, {90, 270, 1}, {0, 90, 1}, {-90, 0, 1}};
    for (size_t trial = 0; trial < 2 * COUNT_OF(BANDS); trial++) {
        size_t i = trial / 2;
        double from = BANDS[i].from, to = BANDS[i].to;
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int torus = add_analytic(198, v3(0, 0, 0), "10,2,"),
            outline = with_form(63, add("106,1,5,0,%g,0,%g,0,%g,90,%g,90,%g,0", from, to, to, from, from));
        int band = add("144,%d,1,0,%d", torus, add("142,0,%d,%d,0,1", torus, outline));
        if (trial % 2)
            with_matrix(with_form(1, add("124,1,0,0,0,0,1,0,0,0,0,-1,0")), band);
        const char *path = exported(NULL, (ik_export_options){.form = IK_FORM_BREP});
        ASSERT_FRACTION(measure_file(path).area,
                        PI * (10 * (to - from) * DEGREE + 2 * (sin(to * DEGREE) - sin(from * DEGREE))),
                        CLOSE);
        reader in = {.work = work, .document = read_document(path)};
        ck_assert_msg(count_entities(in.document, 198) == BANDS[i].tori, "from %g to %g", from, to);
        ck_assert_int_eq(assert_curves_agree(work, in.document), 4);
        for (uint32_t k = 0; BANDS[i].tori && k < in.document->entities.count; k++)
            for (size_t side = 0; in.document->entities.items[k].type == 508 && side < 4; side++) {
                vec3 angles = end_of_parameter_curve(&in, &in.document->entities.items[k], side, true);
                ASSERT_NEAR(angles.x, 180, 180 + 1e-6);
                ASSERT_NEAR(angles.y, 180, 180 + 1e-6);
            }
    }
}

START_TEST(an_endless_line_does_not_become_a_segment)
{
    for (int form = 0; form <= 2; form++)
        with_form(form, add_line(v3(0, form, 0), v3(1 + form, form, 0)));
    ik_model_facts facts = {.size = sizeof facts};
    ck_assert_int_eq(ik_model_get_facts(read_model(NULL), &facts), IK_OK);
    ck_assert_uint_eq(facts.other_entities, 2);
    ASSERT_DIAGNOSTIC("warning endless-line DE 5");
    ASSERT_NEAR(measure_file(exported(NULL, (ik_export_options){.form = IK_FORM_TRIMMED})).length, 1, 1e-12);
}
END_TEST

/* The fourth side of a square lies a twentieth in, so its ends miss those of the first and the third. */
JOB_TEST(a_loop_with_loose_corners_is_written_closed_in_its_parameters)
{
    int v = add("502,4,0.25,0,0,10,0,0,10,10,0,0.25,10,0");
    int sides[] = {add("110,0.25,0,0,10,0,0"), add("110,10,0,0,10,10,0"), add("110,10,10,0,0.25,10,0"),
                   add("110,0.75,10,0,0.75,0,0")};
    int e = add("504,4,%d,%d,1,%d,2,%d,%d,2,%d,3,%d,%d,3,%d,4,%d,%d,4,%d,1", sides[0], v, v, sides[1], v, v,
                sides[2], v, v, sides[3], v, v);
    int outline = add("508,4,0,%d,1,1,0,0,%d,2,1,0,0,%d,3,1,0,0,%d,4,1,0", e, e, e, e);
    add("510,%d,1,1,%d", add_patch(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0)), outline);
    const ik_document *document = read_document(exported(NULL, (ik_export_options){.form = IK_FORM_BREP}));
    const iges_entity *ring = document->entities.items;
    while (ring->type != 508)
        ring++;
    ck_assert_int_eq(entity_integer(ring, 1), 4);
    transform identity = transform_identity();
    reader in = {.work = work, .document = document};
    vec3 ends[4][2];
    for (size_t i = 0; i < 4; i++) {
        const curve *path = read_curve_at(&in, ring, 8 + 7 * i, &identity);
        bool is_along = entity_integer(ring, 5 + 7 * i);
        ends[i][!is_along] = curve_point(path, path->start);
        ends[i][is_along] = curve_point(path, path->end);
    }
    for (size_t i = 0; i < 4; i++)
        ASSERT_POINT(ends[i][1], ends[(i + 1) % 4][0], 1e-9);
}

TEST_MAIN(a_loop_with_loose_corners_is_written_closed_in_its_parameters,
          an_endless_line_does_not_become_a_segment, the_resolution_lies_just_above_the_widest_gap,
          what_stands_above_faces_with_colours_defers_to_them,
          a_198_is_written_only_where_its_angles_stay_within_a_turn,
          solids_survive_every_form_with_both_kinds_of_curve,
          a_brep_keeps_analytic_surfaces_and_nests_its_voids, a_closed_edge_with_a_gap_is_written_in_halves,
          assemblies_names_colours_levels_and_wires_survive, solids_are_never_placed_with_a_scale_or_a_mirror,
          loops_close_in_their_parameters_when_a_sewn_solid_is_written_again,
          the_bytes_do_not_depend_on_the_threads)
