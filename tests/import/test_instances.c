/* Where instances stand: as they are read, after a move, and as release 0.1.0 had them. */
#include <string.h>
#include <unistd.h>

#include "igeskit/author.h"
#include "igeskit/edit.h"
#include "tests/support/draft.h"
#include "tests/support/tool.h"

#define CLOSE 1e-9
/* A quarter turn about z, and 5 up. */
#define TURN "124,0,-1,0,0,1,0,0,0,0,0,1,5"

enum { KINDS = 4 };

/* The box from the origin to (4, 3, 2), at (100, 0, 0) and for an array also 10 farther along x. */
static int add_instance_of_kind(int kind)
{
    int box = add_box(v3(0, 0, 0), v3(4, 3, 2));
    if (kind == 3)
        return add("420,%d,100,0,0,1,1,1,0,,0,0", add("320,0,3HBox,1,%d,0,,0,0", box));
    int definition = add("308,0,3HBox,1,%d", box);
    return kind == 0   ? add("408,%d,100,0,0,1", definition)
           : kind == 1 ? add("412,%d,1,100,0,0,2,1,10,0,0,0,0", definition)
                       : add("414,%d,1,100,0,0,10,0,0,0,0", definition);
}

/* How far along their own x the copies of that kind begin, and end. */
static const double FIRST[KINDS] = {0, 0, 10, 0}, LAST_END[KINDS] = {4, 14, 14, 4};

static void draft_turned(int kind)
{
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    int instance = add_instance_of_kind(kind);
    with_matrix(add(TURN), instance);
}

START_TEST(a_matrix_turns_the_copies_and_not_the_position)
{
    for (int kind = 0; kind < KINDS; kind++) {
        draft_turned(kind);
        ASSERT_BOX(measure_file(NULL), v3(97, FIRST[kind], 5), v3(100, LAST_END[kind], 7), CLOSE);
        ASSERT_DIAGNOSTIC("note instance-position");
    }
}
END_TEST

/* Every reader takes such an instance alike, whether or not it turns the position. */
static void assert_no_position(const ik_document *document)
{
    unsigned instances = 0;
    for (uint32_t i = 0; i < document->entities.count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        if (entity->type >= 408 && entity->type <= 420) {
            ASSERT_POINT(entity_vec3(entity, entity->type == 412 || entity->type == 414 ? 3 : 2), v3(0, 0, 0),
                         0);
            instances++;
        }
    }
    ck_assert_uint_gt(instances, 0);
}

static const char *saved(const ik_document *document)
{
    return save_text("saved.igs", written_text(document));
}

START_TEST(any_move_takes_the_position_along)
{
    for (int trial = 0; trial < 4 * KINDS; trial++) {
        draft_turned(trial % KINDS);
        ik_measures before = measure_file(NULL);
        ik_document *document = read_text(load_text(draft_file("turned.igs")));
        vec3 axis = v3(random_between(-1, 1), random_between(-1, 1), 1),
             point = v3(random_between(-50, 50), 7, 9);
        double scale = trial / KINDS % 2 ? -random_between(0.5, 3) : 1, rows[12];
        transform turn = transform_rotation(point, axis, random_between(0.1, 3)),
                  scaling = transform_scaling(scale), map = transform_compose(&scaling, &turn);
        for (size_t row = 0; row < 3; row++)
            memcpy(rows + 4 * row,
                   (double[]){map.x.at[row], map.y.at[row], map.z.at[row], map.origin.at[row]},
                   4 * sizeof *rows);
        if (trial >= 2 * KINDS)
            ck_assert_int_eq(ik_document_convert_unit(NULL, document, IK_UNIT_INCH), IK_OK);
        ck_assert_int_eq(ik_document_transform(test_context(), document, rows), IK_OK);
        assert_no_position(document);
        ik_measures after = measure_file(saved(document));
        ASSERT_POINT(point_of(after.centroid), transform_point(&map, point_of(before.centroid)), 1e-7);
        ASSERT_FRACTION(after.volume, before.volume * pow(fabs(scale), 3), CLOSE);
    }
}
END_TEST

START_TEST(instances_that_shared_a_matrix_keep_their_own_places)
{
    int definition = add("308,0,3HBox,1,%d", add_box(v3(0, 0, 0), v3(4, 3, 2)));
    for (int i = 0; i < 3; i++)
        add("408,%d,%d,0,0", definition, 50 * (i % 2) + 25 * (i / 2));
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    draft_file("row.igs");
    RUN_FOR(0, "igescvt", "row.igs", "-o", "turned.igs", "--rotate", "z,90");
    ASSERT_BOX(measure_file("turned.igs"), v3(-3, 0, 0), v3(0, 54, 2), CLOSE);
    ASSERT_POINT(point_of(measure_file("turned.igs").centroid), v3(-1.5, 27, 1), CLOSE);
}
END_TEST

START_TEST(a_merge_in_another_unit_keeps_an_instance_in_place)
{
    draft_turned(0);
    ik_document *inches = NULL;
    ck_assert_int_eq(ik_document_create(NULL, IK_UNIT_INCH, &inches), IK_OK);
    ck_assert_int_eq(ik_document_merge(test_context(), inches, read_document(NULL)), IK_OK);
    ASSERT_BOX(measure_file(saved(inches)), v3(97, 0, 5), v3(100, 4, 7), CLOSE);
    ik_document_destroy(inches);
}
END_TEST

START_TEST(an_authors_matrix_comes_after_the_translation)
{
    ik_document *document = DOCUMENT_OF("116,1,0,0;", "308,0,1Ha,1,1;");
    ik_author *author = NULL;
    ck_assert_int_eq(ik_author_create(test_context(), document, &author), IK_OK);
    int32_t instance = ik_add_instance(author, 3, (double[]){100, 0, 0}, 2);
    ck_assert(ik_set_matrix(author, instance, (double[]){0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 5}));
    ik_author_destroy(author);
    assert_no_position(document);
    ASSERT_BOX(measure_file(saved(document)), v3(0, 102, 5), v3(0, 102, 5), CLOSE);
}
END_TEST

/* To turn a model, 0.1.0 gave each instance the matrix and left its position: just what draft_turned has. */
START_TEST(legacy_instances_stand_where_the_first_release_showed_them)
{
    for (int kind = 0; kind < KINDS; kind++) {
        draft_turned(kind);
        ik_document *document = NULL;
        ik_read_options options = {.size = sizeof options, .legacy_instances = true};
        ck_assert_int_eq(ik_document_read_file(test_context(), draft_file("old.igs"), &options, &document),
                         IK_OK);
        assert_no_position(document);
        ck_assert_uint_eq(count_entities(document, 124), 1);
        ASSERT_BOX(measure_file(saved(document)), v3(-3, 100 + FIRST[kind], 5),
                   v3(0, 100 + LAST_END[kind], 7), CLOSE);
        ck_assert_ptr_null(strstr(diagnostics_text(), "instance-position"));
        ik_document_destroy(document);
    }
}
END_TEST

START_TEST(every_tool_takes_the_flag_and_a_second_upgrade_changes_nothing)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    draft_turned(0);
    draft_file("old.igs");
    const char *flag = "--legacy-instances";
    RUN_FOR(0, "igescvt", "old.igs", flag, "-o", "copied.igs");
    RUN_FOR(0, "igescvt", "copied.igs", flag, "-o", "twice.igs");
    RUN_FOR(0, "igeshealing", "old.igs", flag, "-o", "healed.igs");
    RUN_FOR(0, "igesbool", "intersect", "old.igs", "copied.igs", flag, "-o", "common.igs");
    RUN_FOR(0, "igestess", "old.igs", flag, "-o", "mesh.stl");
    RUN_FOR(0, "igescvt", "mesh.stl", "-o", "meshed.igs");
    for (const char *const *name =
             (const char *const[]){"copied.igs", "twice.igs", "healed.igs", "common.igs", "meshed.igs", NULL};
         *name; name++)
        ASSERT_BOX(measure_file(*name), v3(-3, 100, 5), v3(0, 104, 7), CLOSE);
    ASSERT_CONTAINS(RUN_FOR(0, "igesinfo", "old.igs", flag).output, "(-3, 100, 5)");
    ASSERT_CONTAINS(RUN_FOR(0, "igesquery", "inside", "old.igs", "--point=-1,101,6", flag).output, "inside");
}
END_TEST

TEST_MAIN(a_matrix_turns_the_copies_and_not_the_position, any_move_takes_the_position_along,
          instances_that_shared_a_matrix_keep_their_own_places,
          a_merge_in_another_unit_keeps_an_instance_in_place, an_authors_matrix_comes_after_the_translation,
          legacy_instances_stand_where_the_first_release_showed_them,
          every_tool_takes_the_flag_and_a_second_upgrade_changes_nothing)
