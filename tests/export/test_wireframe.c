#include "igeskit/wireframe.h"

#include <libxml/parser.h>
#include <stdlib.h>

#include "tests/support/draft.h"

static char *written_as(bool is_svg, ik_wireframe_options options)
{
    const char *path = temporary_path("wireframe");
    options.size = sizeof options;
    ck_assert_int_eq(
        (is_svg ? ik_model_write_svg : ik_model_write_obj_wireframe)(NULL, read_model(NULL), path, &options),
        IK_OK);
    return load_text(path);
}

static int count_of(const char *text, const char *word)
{
    int count = 0;
    for (; (text = strstr(text, word)); text++)
        count++;
    return count;
}

/* The longest side of an OBJ's one polyline, whose points must lie on a circle about the origin. */
static double longest_side(char *text, double radius)
{
    double longest = 0;
    vec3 last = v3(radius, 0, 0), point;
    while ((text = strstr(text, "\nv "))) {
        text += strlen("\nv ");
        for (int axis = 0; axis < 3; axis++)
            point.at[axis] = strtod(text, &text);
        ASSERT_FRACTION(v3_length(point), radius, 1e-12);
        longest = greater(longest, v3_distance(point, last));
        last = point;
    }
    return longest;
}

START_TEST(polylines_keep_each_limit_in_model_space)
{
    add("408,%d,0,0,0,10", add("308,0,1HA,1,%d", add_circle(v3(0, 0, 0), 1)));
    const struct {
        ik_wireframe_options options;
        double radius, side;
    } cases[] = {{{.chord = 0.001}, 10, 2 * sqrt(100 - square(9.999))},
                 {{.angle = 2}, 10, 20 * sin(2 * DEGREE)},
                 {{.max_edge = 0.5, .unit = IK_UNIT_CENTIMETRE}, 1, 0.05}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ASSERT_NEAR(longest_side(written_as(false, cases[i].options), cases[i].radius), 0.74 * cases[i].side,
                    0.26 * cases[i].side);
}
END_TEST

START_TEST(obj_has_edges_once_and_points_and_safe_names)
{
    add_box(v3(0, 0, 0), v3(1, 1, 1));
    with_name("a b\\#", add("116,7,8,9,0"));
    const char *text = written_as(false, (ik_wireframe_options){0});
    ck_assert_int_eq(count_of(text, "\nl "), 12);
    ASSERT_CONTAINS(text, "g DE15_a_b__\nv 7 8 9\np ");
}
END_TEST

START_TEST(svg_looks_at_a_flat_model_and_keeps_names_as_text)
{
    with_color(2, with_name("<a>&\x01", add("110,0,5,0,30,5,40")));
    const char *text = written_as(true, (ik_wireframe_options){0});
    ASSERT_CONTAINS(text, "width=\"32mm\" height=\"42mm\" viewBox=\"-1 -41 32 42\"");
    ASSERT_CONTAINS(text, "<polyline stroke=\"#ff0000\" points=\"0,0 30,-40\"><title>&lt;a&gt;&amp;");
    xmlDoc *parsed = xmlReadMemory(text, (int)strlen(text), "a.svg", NULL, XML_PARSE_NONET);
    ck_assert_ptr_nonnull(parsed);
    xmlFreeDoc(parsed);
    ASSERT_CONTAINS(written_as(true, (ik_wireframe_options){.view = {1, 0, 0}}), "points=\"5,0 5,-40\"");
    ASSERT_CONTAINS(written_as(true, (ik_wireframe_options){.view = {0, 0, 1}}), "points=\"0,-5 30,-5\"");
}
END_TEST

TEST_MAIN(polylines_keep_each_limit_in_model_space, obj_has_edges_once_and_points_and_safe_names,
          svg_looks_at_a_flat_model_and_keeps_names_as_text)
