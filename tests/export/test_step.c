/* The files are read back here as ISO 10303-21 and -42 define them, with no code of the writer's. */
#include "igeskit/step.h"

#include <stdio.h>
#include <stdlib.h>

#include "igeskit/assembly.h"
#include "tests/support/draft.h"
#include "tests/support/solids.h"
#include "tests/support/tool.h"

enum { MOST_RECORDS = 20000, MOST_VALUES = 64 };

static char text[1 << 21];
static const char *entities[MOST_RECORDS];
static int entity_count;

/* Numbers must run from 1, and each entity refer to earlier ones. */
static void take_text(const char *bytes)
{
    ck_assert_uint_lt(strlen(bytes), sizeof text);
    (void)snprintf(text, sizeof text, "%s", bytes);
    ck_assert_ptr_eq(strstr(text, "ISO-10303-21;\nHEADER;\n"), text);
    ASSERT_CONTAINS(text, ";\nENDSEC;\nEND-ISO-10303-21;\n");
    entity_count = 0;
    for (char *at = text; (at = strchr(at, '#'));) {
        long number = strtol(at + 1, &at, 10);
        if (*at == '=' && number == entity_count + 1 && number < MOST_RECORDS)
            entities[++entity_count] = at + 1;
        else if (number < 1 || number >= entity_count)
            ck_abort_msg("#%ld in #%d", number, entity_count);
    }
}

static void write_model(const ik_model *model, ik_step_file_options options)
{
    ik_sink *sink = NULL;
    options.size = sizeof options;
    ck_assert_int_eq(ik_sink_create_memory(NULL, "a.step", &sink), IK_OK);
    ck_assert_int_eq(ik_model_write_step_to(test_context(), model, sink, &options), IK_OK);
    take_text(ik_sink_bytes(sink, NULL));
    ik_sink_destroy(sink);
}

static bool is_a(int entity, const char *opening)
{
    return strncmp(entities[entity], opening, strlen(opening)) == 0;
}

static int count_of(const char *opening)
{
    int count = 0;
    for (int i = 1; i <= entity_count; i++)
        count += is_a(i, opening);
    return count;
}

/* An entity's references, numbers and last logical, in order. */
typedef struct values {
    int links[MOST_VALUES], link_count, real_count;
    double reals[MOST_VALUES];
    bool sense;
} values;

static values values_of(int entity)
{
    values found = {0};
    for (const char *at = entities[entity]; *at != ';'; at++) {
        if (*at == '\'')
            at = strchr(at + 1, '\'');
        else if (*at == '#' && found.link_count < MOST_VALUES)
            found.links[found.link_count++] = (int)strtol(at + 1, NULL, 10);
        else if (strchr("(,\n", at[-1]) && strchr("-0123456789", *at) && found.real_count < MOST_VALUES)
            found.reals[found.real_count++] = strtod(at, NULL);
        else if (at[0] == '.' && at[2] == '.' && (at[1] == 'T' || at[1] == 'F'))
            found.sense = at[1] == 'T';
    }
    return found;
}

static int link_of(int entity, int index)
{
    return values_of(entity).links[index];
}

static vec3 vector_of(int entity)
{
    return point_of(values_of(entity).reals);
}

static vec3 vertex_of(int edge, int end)
{
    return vector_of(link_of(link_of(edge, end), 0));
}

static int balance[MOST_RECORDS], uses[MOST_RECORDS];

/* Of the polygon through a face's vertices: twice its vector area. Tallies the uses of its edges. */
static vec3 face_area(int face, vec3 *corner)
{
    values parts = values_of(face);
    vec3 area = v3(0, 0, 0);
    for (int i = 0; i + 1 < parts.link_count; i++) {
        values bound = values_of(parts.links[i]), loop = values_of(bound.links[0]);
        for (int k = 0; k < loop.link_count; k++) {
            values use = values_of(loop.links[k]), next = values_of(loop.links[(k + 1) % loop.link_count]);
            int edge = use.links[0], sign = use.sense == bound.sense ? 1 : -1;
            ASSERT_NEAR(link_of(edge, use.sense), link_of(next.links[0], !next.sense), 0);
            balance[edge] += sign;
            uses[edge]++;
            *corner = vertex_of(edge, 0);
            area = v3_add_scaled(area, v3_cross(*corner, vertex_of(edge, 1)), sign);
        }
    }
    return area;
}

/* Of the polyhedron on its vertices. Each edge must run once each way, and each plane agree with its loops.
 */
static double shell_volume(int shell)
{
    values faces = values_of(shell);
    double volume = 0;
    memset(balance, 0, sizeof balance);
    memset(uses, 0, sizeof uses);
    for (int i = 0; i < faces.link_count; i++) {
        values face = values_of(faces.links[i]);
        vec3 corner = v3(0, 0, 0), area = face_area(faces.links[i], &corner);
        int support = face.links[face.link_count - 1];
        volume += v3_dot(area, corner) / 6;
        if (is_a(support, "PLANE") && v3_length(area) > 1e-9)
            ASSERT_POINT(v3_scale(vector_of(link_of(link_of(support, 0), 1)), face.sense ? 1 : -1),
                         v3_unit(area), 1e-9);
    }
    for (int i = 1; i <= entity_count; i++)
        if (balance[i] || (uses[i] != 0 && uses[i] != 2))
            ck_abort_msg("#%d is used %d times, %d more forward", i, uses[i], balance[i]);
    return volume;
}

static double total_volume(void)
{
    double volume = 0;
    for (int i = 1; i <= entity_count; i++) {
        if (is_a(i, "MANIFOLD_SOLID_BREP") || is_a(i, "BREP_WITH_VOIDS"))
            volume += shell_volume(link_of(i, 0));
        if (is_a(i, "ORIENTED_CLOSED_SHELL")) {
            ck_assert(!values_of(i).sense);
            volume -= shell_volume(link_of(i, 0));
        }
    }
    return volume;
}

static const ik_model *placed(const ik_model *part, const double rows[12])
{
    ik_model *whole = NULL;
    ck_assert_int_eq(ik_model_create(NULL, &whole), IK_OK);
    ck_assert_int_eq(ik_model_add(test_context(), kept_model(whole), part, rows, 1, NULL), IK_OK);
    return whole;
}

START_TEST(solids_and_voids_keep_their_volume_at_any_scale_and_hand)
{
    const ik_model *hollow = boolean_of(IK_BOOLEAN_SUBTRACT, block_between(v3(0, 0, 0), v3(4, 5, 6)),
                                        block_between(v3(1, 1, 1), v3(2, 3, 4)));
    for (int trial = 0; trial < 12; trial++) {
        double s = random_between(0.5, 3), a = random_between(0, 6), z = trial % 2 ? -s : s;
        double rows[] = {s * cos(a), -s * sin(a), 0, 7, s * sin(a), s * cos(a), 0, -2, 0, 0, z, 1};
        bool is_inch = trial % 3 == 0;
        write_model(
            placed(hollow, rows),
            (ik_step_file_options){.unit = is_inch ? IK_UNIT_INCH : IK_UNIT_NONE, .flatten = trial > 5});
        ck_assert_int_eq(count_of("BREP_WITH_VOIDS"), 1);
        ASSERT_FRACTION(total_volume(), 114 * pow(s / (is_inch ? 25.4 : 1), 3), 1e-9);
        ASSERT_CONTAINS(text, is_inch ? "CONVERSION_BASED_UNIT('INCH'" : "SI_UNIT(.MILLI.,.METRE.)");
    }
}
END_TEST

START_TEST(a_solid_that_touches_itself_has_no_edge_with_four_faces)
{
    const ik_model *slab = block_between(v3(0, 0, 0), v3(2, 2, 3));
    slab = boolean_of(IK_BOOLEAN_SUBTRACT, slab, block_between(v3(0, 0, 1), v3(1, 1, 2)));
    slab = boolean_of(IK_BOOLEAN_SUBTRACT, slab, block_between(v3(1, 1, 1), v3(2, 2, 2)));
    write_model(slab, (ik_step_file_options){0});
    ASSERT_FRACTION(total_volume(), 10, 1e-12);
}
END_TEST

static vec3 elementary_point(int support, vec3 uv)
{
    values form = values_of(support), frame = values_of(form.links[0]);
    vec3 z = vector_of(frame.links[1]), x = vector_of(frame.links[2]);
    vec3 out = v3_add_scaled(v3_scale(x, cos(uv.x)), v3_cross(z, x), sin(uv.x));
    double reach = form.reals[0] + uv.y * tan(form.reals[1]), height = uv.y;
    if (is_a(support, "SPHERICAL") || is_a(support, "TOROIDAL")) {
        double tube = form.reals[form.real_count - 1];
        reach = (form.real_count == 2 ? form.reals[0] : 0) + tube * cos(uv.y);
        height = tube * sin(uv.y);
    }
    return v3_add_scaled(v3_add_scaled(vector_of(frame.links[0]), out, reach), z, height);
}

/* Gives how many parameter curves there are. */
static int check_pcurves_end_on_vertices(void)
{
    int count = 0;
    for (int edge = 1; edge <= entity_count; edge++) {
        int path = is_a(edge, "EDGE_CURVE") ? link_of(edge, 2) : 0;
        if (!path || !(is_a(path, "SURFACE_CURVE") || is_a(path, "SEAM_CURVE")))
            continue;
        values pcurves = values_of(path);
        for (int i = 1; i < pcurves.link_count; i++, count++) {
            values spline = values_of(link_of(link_of(pcurves.links[i], 1), 0));
            for (int end = 0; end < 2; end++)
                ASSERT_POINT(elementary_point(link_of(pcurves.links[i], 0),
                                              vector_of(spline.links[end ? spline.link_count - 1 : 0])),
                             vertex_of(edge, end), 1e-8);
        }
    }
    return count;
}

START_TEST(quadrics_and_tori_are_written_as_such)
{
    for (int trial = 0; trial < 16; trial++) {
        vec3 at = v3(random_between(-9, 9), 2, 3), axis = v3(random_between(-2, 2), random_between(-2, 2), 3);
        static const char *const NAMES[] = {"CYLINDRICAL_S", "CONICAL_S", "SPHERICAL_S", "TOROIDAL_S"};
        const ik_model *shapes[] = {cylinder_along(at, axis, 2), cone_along(at, axis, 2, trial < 8 ? 0 : 3),
                                    sphere_at(at, 2), torus_at(at, axis, 5, 2)};
        double mirror[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, trial / 4 % 2 ? -1 : 1, 0};
        write_model(placed(shapes[trial % 4], mirror), (ik_step_file_options){0});
        ck_assert_int_eq(count_of(NAMES[trial % 4]), 1);
        ck_assert_int_eq(count_of("MANIFOLD_SOLID_BREP"), 1);
        ck_assert_int_ge(check_pcurves_end_on_vertices(), 2);
        total_volume();
    }
    write_model(sphere_at(v3(0, 0, 0), 2), (ik_step_file_options){.nurbs = true});
    ck_assert_int_eq(count_of("SPHERICAL_S") + count_of("CIRCLE"), 0);
    ck_assert_int_eq(count_of("(BOUNDED_SURFACE()"), 1);
}
END_TEST

START_TEST(turned_lines_become_planes_cylinders_and_cones)
{
    vec3 corners[] = {v3(0, 0, 0), v3(3, 0, 0), v3(3, 0, 1), v3(2, 0, 1), v3(0, 0, 4)};
    for (int i = 0; i < 4; i++)
        add("120,%d,%d,0,%.17g", add("110,0,0,0,0,0,1"), add_line(corners[i], corners[i + 1]), FULL_TURN);
    write_model(read_model(NULL), (ik_step_file_options){0});
    ck_assert_int_eq(count_of("PLANE"), 2);
    ck_assert_int_eq(count_of("CYLINDRICAL_S") * count_of("CONICAL_S"), 1);
    /* Three circles, and the seams of the cylinder and the cone; the disc and the ring have none. */
    ck_assert_int_eq(count_of("EDGE_CURVE"), 5);
    ck_assert_int_eq(check_pcurves_end_on_vertices(), 7);
    total_volume();
}
END_TEST

START_TEST(a_turned_arc_that_meets_its_axis_ends_there)
{
    /* A lemon: the arc has its centre at x = -3, and runs from y = -4 to 4. */
    add("120,%d,%d,0,%.17g", add("110,0,0,0,0,1,0"), add("100,0,-3,0,0,-4,0,4"), FULL_TURN);
    write_model(read_model(NULL), (ik_step_file_options){0});
    ck_assert_int_eq(count_of("MANIFOLD_SOLID_BREP") * count_of("(BOUNDED_SURFACE()"), 1);
    for (int i = 1; i <= entity_count; i++) {
        if (!is_a(i, "(BOUNDED_SURFACE()"))
            continue;
        vec3 corner = vector_of(link_of(i, 0));
        ASSERT_POINT(v3(corner.x, fabs(corner.y), corner.z), v3(0, 4, 0), 1e-9);
    }
}
END_TEST

START_TEST(a_hole_across_a_seam_is_in_a_face_with_no_pole)
{
    const ik_model *ball = sphere_at(v3(0, 0, 0), 5);
    int divided = 0;
    /* One of the four holes is on the seam. */
    for (int i = 0; i < 4; i++) {
        vec3 out = v3(cos(i * PI / 2), sin(i * PI / 2), random_between(-0.5, 0.5));
        write_model(boolean_of(IK_BOOLEAN_SUBTRACT, ball, cylinder_along(out, v3_scale(out, 9), 1)),
                    (ik_step_file_options){0});
        int faces = count_of("SPHERICAL_S");
        ck_assert(faces == 1 || faces == 3);
        divided += faces == 3;
        ck_assert_int_eq(count_of("MANIFOLD_SOLID_BREP"), 1);
        ck_assert_int_ge(check_pcurves_end_on_vertices(), 6);
        total_volume();
    }
    ck_assert_int_eq(divided, 1);
}
END_TEST

START_TEST(a_free_form_dome_loses_its_cap_only_under_a_slanted_rim)
{
    add("120,%d,%d,0,%.17g", add("110,0,0,0,0,0,1"),
        add("126,3,3,0,0,1,0,0,0,0,0,1,1,1,1,1,1,1,1,0,0,0,5,0,0,2,0,4,0,0,9,0,1,0,0,0"), FULL_TURN);
    const ik_model *drop = read_model(NULL);
    write_model(boolean_of(IK_BOOLEAN_SUBTRACT, drop, block_between(v3(-9, -9, -9), v3(9, 9, 2))),
                (ik_step_file_options){0});
    ck_assert_int_eq(count_of("ADVANCED_FACE"), 2);
    write_model(boolean_of(IK_BOOLEAN_SUBTRACT, drop, cylinder_along(v3(0, 0, 2), v3(1, 2, -9), 20)),
                (ik_step_file_options){0});
    ck_assert_int_eq(count_of("ADVANCED_FACE"), 3);
    /* The cap's loop comes down the seam first, and goes up it last. */
    int caps = 0;
    for (int i = 1; i <= entity_count; i++)
        caps += is_a(i, "EDGE_LOOP") && values_of(i).link_count == 3 &&
                link_of(link_of(i, 0), 0) == link_of(link_of(i, 2), 0);
    ck_assert_int_eq(caps, 1);
    total_volume();
}
END_TEST

START_TEST(assemblies_keep_their_instances_names_and_colours)
{
    int block = add("308,0,5HBlock,1,%d", with_level(7, add_box(v3(0, 0, 0), v3(1, 2, 3))));
    int pair = add("308,1,4HPair,2,%d,%d", with_name("Left", add("408,%d,0,0,0,1", block)),
                   with_name("Right", add("408,%d,5,0,0,1", block)));
    add("408,%d,0,10,0,1", pair);
    add("408,%d,0,20,0,1", pair);
    with_color(-add("314,10,20,30"), add("408,%d,0,30,0,1", block));
    write_model(read_model(NULL), (ik_step_file_options){.name = "Top"});
    ck_assert_int_eq(count_of("NEXT_ASSEMBLY_USAGE_OCCURRENCE"), 5);
    /* The block is there plain and in colour. */
    ck_assert_int_eq(count_of("PRODUCT("), 4);
    ASSERT_FRACTION(total_volume(), 12, 1e-12);
    ck_assert_int_eq(count_of("STYLED_ITEM"), 1);
    const char *wanted[] = {
        ",'Top','',(",          ",'Pair','',(", ",'Right','',#", "COLOUR_RGB('',0.1,0.2,0.3)",
        "LAYER_ASSIGNMENT('7'", "(5.,0.,0.)",   "(0.,30.,0.)"};
    for (size_t i = 0; i < COUNT_OF(wanted); i++)
        ASSERT_CONTAINS(text, wanted[i]);
    write_model(read_model(NULL), (ik_step_file_options){.flatten = true});
    ASSERT_FRACTION(total_volume(), 30, 1e-12);
}
END_TEST

START_TEST(sheets_wires_and_points_each_have_their_representation)
{
    add_patch(v3(0, 0, 0), v3(2, 0, 0), v3(0, 3, 0));
    with_name("Rod", add("110,0,0,5,0,0,9"));
    add("116,1E-9,2E30,7,0");
    write_model(read_model(NULL), (ik_step_file_options){0});
    ck_assert_int_eq(count_of("OPEN_SHELL") * count_of("MANIFOLD_SURFACE_SHAPE_R"), 1);
    ck_assert_int_eq(count_of("GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_R"), 1);
    ck_assert_int_eq(count_of("ADVANCED_BREP") + count_of("CLOSED_SHELL"), 0);
    ASSERT_CONTAINS(text, "TRIMMED_CURVE('Rod'");
    ASSERT_CONTAINS(text, "PARAMETER_VALUE(4.)");
    ASSERT_CONTAINS(text, "(1.E-9,2.E30,7.)");
}
END_TEST

START_TEST(the_uncertainty_covers_a_sewn_gap)
{
    add_patch(v3(0, 0, 0), v3(20, 0, 0), v3(0, 30, 0));
    add_patch(v3(20.004, 0, 0), v3(20, 0, 0), v3(0, 30, 0));
    write_model(read_model(NULL), (ik_step_file_options){0});
    ck_assert_int_eq(count_of("EDGE_CURVE"), 7);
    const char *opening = "WITH_UNIT(LENGTH_MEASURE(";
    ASSERT_NEAR(strtod(strstr(text, opening) + strlen(opening), NULL), 0.007, 0.003);
}
END_TEST

START_TEST(text_is_escaped)
{
    write_model(sphere_at(v3(0, 0, 0), 1),
                (ik_step_file_options){.name = "Jo's a\\b %s \xC3\x84\xE6\xAD\xAF\xF0\x9F\x94\xA9\n.",
                                       .author = "M\xFCller"});
    ASSERT_CONTAINS(text, "'Jo''s a\\\\b %s \\X2\\00C46B6F\\X0\\\\X4\\0001F529\\X0\\\\X2\\000A\\X0\\.'");
    ASSERT_CONTAINS(text, "('M\\X2\\00FC\\X0\\ller')");
}
END_TEST

START_TEST(bad_requests_write_nothing)
{
    ik_model *empty = NULL;
    const char *path = temporary_path("none.step");
    ck_assert_int_eq(ik_model_create(NULL, &empty), IK_OK);
    ck_assert_int_eq(ik_model_write_step(test_context(), kept_model(empty), path, NULL), IK_ERROR_EMPTY);
    ck_assert_int_eq(ik_model_write_step(test_context(), NULL, path, NULL), IK_ERROR_ARGUMENT);
    ik_step_file_options options = {.size = sizeof options, .unit = 3};
    ck_assert_int_eq(ik_model_write_step(test_context(), empty, path, &options), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(remove(path), -1);
}
END_TEST

START_TEST(every_tool_that_writes_iges_writes_step)
{
    add_box(v3(0, 0, 0), v3(2, 3, 4));
    const char *box = draft_file("box.igs"), *out = temporary_path("out.STP"),
               *stl = temporary_path("box.stl");
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add_box(v3(1, 1, 1), v3(2, 3, 4));
    const char *other = draft_file("other.igs");
    RUN_FOR(0, "igescvt", box, out);
    take_text(load_text(out));
    ASSERT_FRACTION(total_volume(), 24, 1e-12);
    ASSERT_CONTAINS(text, "('Ada')");
    ASSERT_CONTAINS(RUN_FOR(1, "igesinfo", out).errors, "this is a STEP file");
    RUN_FOR(0, "igescvt", box, stl);
    take_text(RUN_FOR(0, "igeshealing", stl, "-o", "-", "--to", "step", "--units", "cm").output);
    ASSERT_FRACTION(total_volume(), 0.024, 1e-12);
    take_text(RUN_FOR(0, "igesbool", "subtract", box, other, "-o", "-", "--to", "step").output);
    ASSERT_FRACTION(total_volume(), 18, 1e-12);
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add_circle(v3(0, 0, 0), 2);
    take_text(RUN_FOR(0, "igesedit", "face", draft_file("ring.igs"), "-o", "-", "--to", "step").output);
    ck_assert_int_eq(count_of("ADVANCED_FACE"), 1);
    ASSERT_CONTAINS(RUN_FOR(2, "igescvt", box, out, "--as", "trimmed").errors, "always B-rep");
    ASSERT_CONTAINS(RUN_FOR(2, "igescvt", box, out, "--chord", "1").errors, "no effect");
}
END_TEST

TEST_MAIN(solids_and_voids_keep_their_volume_at_any_scale_and_hand,
          a_solid_that_touches_itself_has_no_edge_with_four_faces, quadrics_and_tori_are_written_as_such,
          turned_lines_become_planes_cylinders_and_cones, a_turned_arc_that_meets_its_axis_ends_there,
          a_hole_across_a_seam_is_in_a_face_with_no_pole,
          a_free_form_dome_loses_its_cap_only_under_a_slanted_rim,
          assemblies_keep_their_instances_names_and_colours,
          sheets_wires_and_points_each_have_their_representation, the_uncertainty_covers_a_sewn_gap,
          text_is_escaped, bad_requests_write_nothing, every_tool_that_writes_iges_writes_step)
