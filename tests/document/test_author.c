#include <string.h>

#include "igeskit/author.h"
#include "igeskit/inspect.h"
#include "tests/support/handwritten.h"

static const double ORIGIN[] = {0, 0, 0}, X[] = {1, 0, 0}, Y[] = {0, 1, 0}, Z[] = {0, 0, 1};

static ik_document *document;
static ik_author *author;

static void begin(void)
{
    ik_author_destroy(author);
    ik_document_destroy(document);
    diagnostics_clear();
    ck_assert_int_eq(ik_document_create(test_context(), IK_UNIT_INCH, &document), IK_OK);
    ck_assert_int_eq(ik_author_create(test_context(), document, &author), IK_OK);
}

/* What was authored reads back, and passes the check with no remark. */
static const ik_document *finish(void)
{
    ck_assert_msg(ik_author_status(author) == IK_OK, "%s", diagnostics_text());
    const ik_document *again = read_text(written_text(document));
    ck_assert_int_eq(ik_document_check(test_context(), again), IK_OK);
    ck_assert_str_eq(diagnostics_text(), "");
    ck_assert_int_eq(again->header.unit, IK_UNIT_INCH);
    return again;
}

#define ASSERT_ADDS(call, text)                                                                              \
    do {                                                                                                     \
        int32_t added = call;                                                                                \
        ASSERT_RECORD(document, added, text);                                                                \
    } while (0)

START_TEST(curves_have_the_records_of_the_standard)
{
    begin();
    ASSERT_ADDS(ik_add_line(author, X, Y), "110,1,0,0,0,1,0");
    ASSERT_ADDS(ik_add_arc(author, (double[]){1, 2, 3}, Z, (double[]){3, 2, 3}, 270), "100,3,1,2,3,2,1,0");
    ASSERT_ADDS(ik_add_arc(author, X, X, (double[]){1, 2, 0}, 90), "100,0,0,0,2,0,0,2");
    ASSERT_RECORD(document, 7, "124,0,0,1,1,1,0,0,0,0,1,0,0");
    ASSERT_ADDS(ik_add_conic(author, (double[]){1, 0, 0, 0, -1, 0}, ORIGIN, (double[]){2, 4}),
                "104,1,0,0,0,-1,0,0,0,0,2,4");
    ck_assert_int_eq(document_entity(document, 9)->form, 3);
    const double points[] = {0, 0, 0, 1, 0, 0, 1, 1, 0};
    ASSERT_ADDS(ik_add_polyline(author, points, 3), "106,2,3,0,0,0,1,0,0,1,1,0");
    ASSERT_ADDS(ik_add_nurbs_curve(author, 1, 3, NULL, points, (double[]){1, 2, 1}),
                "126,2,1,0,0,0,0,0,0,0.5,1,1,1,2,1,0,0,0,1,0,0,1,1,0,0,1,0,0,0");
    ASSERT_ADDS(
        ik_add_cubic_curve(author, 1, (double[]){1, 3}, (double[]){0, 1, 0, 0, 0, 0, 0, 1, 5, 0, 0, 0}),
        "112,3,0,3,1,1,3,0,1,0,0,0,0,0,1,5,0,0,0,2,1,0,0,8,12,6,1,5,0,0,0");
    ASSERT_ADDS(ik_add_composite(author, (int32_t[]){1, 3}, 2), "102,2,1,3");
    ASSERT_ADDS(ik_add_offset_curve(author, 1, 0.5, Z, 0, 1), "130,1,1,0,0,0,0.5,0,0,0,0,0,1,0,1");
    ck_assert_int_eq(document_entity(finish(), 1)->subordinate, 1);
}
END_TEST

START_TEST(surfaces_have_the_records_of_the_standard)
{
    begin();
    ASSERT_ADDS(ik_add_plane(author, X, (double[]){0, 0, 2}, (double[]){0, 3, 3}), "190,1,3,5");
    ASSERT_RECORD(document, 5, "123,0,1,0");
    ASSERT_ADDS(ik_add_cylinder(author, X, Z, NULL, 2), "192,9,11,2,13");
    ASSERT_ADDS(ik_add_cone(author, X, Z, X, 2, 30), "194,17,19,2,30,21");
    ASSERT_ADDS(ik_add_sphere(author, X, Z, X, 2), "196,25,2,27,29");
    ASSERT_ADDS(ik_add_torus(author, X, Z, X, 3, 1), "198,33,35,3,1,37");
    int32_t line = ik_add_line(author, X, Y);
    ASSERT_ADDS(ik_add_revolution(author, line, X, Z, 0, 180), "120,43,41,0,3.14159265359");
    ASSERT_ADDS(ik_add_extrusion(author, line, Z), "122,41,0,0,1");
    ASSERT_ADDS(ik_add_ruled_surface(author, line, 43), "118,41,43,0,0");
    ASSERT_ADDS(ik_add_offset_surface(author, 47, 2, Y), "140,0,1,0,2,47");
    ASSERT_ADDS(ik_add_bounded_plane(author, Z, Z, 0), "108,0,0,1,1,0,0,0,1,0");
    ASSERT_ADDS(ik_add_nurbs_surface(author, (unsigned[]){1, 1}, (size_t[]){2, 2}, (double[]){2, 2, 5, 5},
                                     NULL, (double[]){0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 7}, NULL),
                "128,1,1,1,1,0,0,1,0,0,2,2,5,5,0,0,1,1,1,1,1,1,0,0,0,1,0,0,0,1,0,1,1,7,2,5,0,1");
    int32_t patch = ik_add_bicubic_surface(author, (size_t[]){1, 1}, (double[]){0, 1}, (double[]){0, 2},
                                           (double[48]){[1] = 1, [20] = 1});
    ik_set_name(author, patch, "Patch");
    const iges_entity *read = document_entity(finish(), patch);
    ck_assert(read->own_count == 8 + 4 * 48 && entity_real(read, 9 + 20) == 1);
}
END_TEST

JOB_TEST(trimming_structure_and_attributes)
{
    begin();
    int32_t plane = ik_add_plane(author, ORIGIN, Z, X);
    int32_t outer = ik_add_arc(author, ORIGIN, Z, (double[]){2, 0, 0}, 360),
            hole = ik_add_arc(author, ORIGIN, Z, X, 360);
    ASSERT_ADDS(ik_add_trimmed_surface(author, plane, (ik_loop[]){{0, outer}, {hole, 0}}, 2),
                "144,7,1,1,13,15");
    ASSERT_RECORD(document, 15, "142,0,7,11,0,1");
    ASSERT_ADDS(ik_add_trimmed_surface(author, plane, (ik_loop[]){{0, 0}, {hole, 0}}, 2), "144,7,0,1,0,19");
    ASSERT_ADDS(ik_add_bounded_surface(author, plane, (ik_loop[]){{0, outer}}, 1), "143,0,7,1,23");
    ASSERT_RECORD(document, 23, "141,0,1,7,1,9,1,0");
    int32_t inner = ik_add_instance(author, ik_add_subfigure(author, "Washer", (int32_t[]){17}, 1), X, 2);
    ASSERT_ADDS(ik_add_subfigure(author, "Stack", &inner, 1), "308,1,'Stack',1,29");
    ASSERT_ADDS(ik_add_group(author, (int32_t[]){21, 25}, 2), "402,2,21,25");
    /* A record that ends early is filled out before the name's pointer follows it. */
    int32_t block = ik_add_entity(author, 150, 0, (ik_value[]){{1, NULL}, {2.5, NULL}, {3, NULL}}, 3);
    ik_set_name(author, ik_set_name(author, block, "First"), "Ein Würfel");
    ASSERT_RECORD(document, block, "150,1,2.5,3,,,,,,,,,,0,1,39");
    ik_set_blanked(
        author, ik_set_level(author, ik_set_color(author, ik_set_label(author, 17, "Face", 4), 1, 0.5, 0), 7),
        true);
    ik_set_color(author,
                 ik_set_matrix(author,
                               ik_set_matrix(author, 21, (double[]){1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0}),
                               (double[]){0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0}),
                 0, 0, 1);
    ck_assert_int_eq(ik_set_header_text(author, "author", "Ann"), IK_OK);

    const ik_document *again = read_text(written_text(document));
    const iges_entity *face = document_entity(again, 17);
    ck_assert(face->blanked && face->level == 7 && face->subscript == 4 && strcmp(face->label, "Face") == 0);
    ASSERT_RECORD(again, -face->color, "314,100,50,0");
    ck_assert_int_eq(document_entity(again, 21)->color, 4);
    ASSERT_RECORD(again, document_entity(again, 21)->matrix, "124,0,-1,0,0,1,0,0,1,0,0,1,0");
    ck_assert_str_eq(entity_name(work->scratch, again, document_entity(again, block)), "Ein Würfel");
    ck_assert_str_eq(document_entity(again, block)->label, "Ein Wür");
    ck_assert_str_eq(document_text(work->scratch, again, again->header.fields[HEADER_AUTHOR]), "Ann");
}

#define ASSERT_REFUSED(call, cause)                                                                          \
    do {                                                                                                     \
        begin();                                                                                             \
        ck_assert(!(call) && !ik_add_point(author, X) && ik_author_status(author) == IK_ERROR_ARGUMENT);     \
        ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), 1);                                          \
        ASSERT_DIAGNOSTIC(cause);                                                                            \
    } while (0)

START_TEST(the_first_fault_is_told_and_ends_the_work)
{
    ASSERT_REFUSED(ik_add_line(author, X, (double[]){0, NAN, 0}), "ik_add_line needs finite numbers");
    ASSERT_REFUSED(ik_add_line(author, NULL, X), "not null");
    ASSERT_REFUSED(ik_add_arc(author, ORIGIN, Z, Z, 90), "a start in the arc's plane");
    ASSERT_REFUSED(ik_add_nurbs_curve(author, 1, 2, (double[]){0, 1, 0, 1}, (double[6]){0}, NULL),
                   "knots that do not decrease");
    ASSERT_REFUSED(ik_add_plane(author, X, Z, Z), "not along its axis");
    ASSERT_REFUSED(ik_add_extrusion(author, ik_add_point(author, X), Z), "cannot take DE 1 (point)");
    ASSERT_REFUSED(ik_add_trimmed_surface(author, 99, (ik_loop[]){{0, 0}}, 1), "DE 99 (no such entity)");
    ASSERT_REFUSED(ik_add_entity(author, 102, 0, (ik_value[]){{2, NULL}}, 1), "its count of 2 does not fit");
    ASSERT_REFUSED(ik_add_entity(author, 430, 0, (ik_value[]){{5, NULL}}, 1), "its solid is DE 5");
    ASSERT_REFUSED(ik_set_matrix(author, ik_add_point(author, X), (double[12]){2}), "with no scale");
    ck_assert_int_eq(ik_add_point(NULL, X), 0);
}
END_TEST

TEST_MAIN(curves_have_the_records_of_the_standard, surfaces_have_the_records_of_the_standard,
          trimming_structure_and_attributes, the_first_fault_is_told_and_ends_the_work)
