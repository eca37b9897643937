/* What an STL file carries besides its shape, and the limit on its sides. */
#include <stdio.h>

#include "igeskit/stl.h"
#include "tests/support/meshes.h"
#include "tests/support/tool.h"

static facet_list list;

static ik_mesh *read_mesh(const char *path, ik_stl_facts *facts)
{
    ik_mesh *mesh = NULL;
    ck_assert_int_eq(ik_mesh_read_stl(test_context(), path, IK_UNIT_NONE, &mesh, facts), IK_OK);
    return kept_mesh(mesh);
}

static double longest_side(const ik_mesh *mesh)
{
    double longest = 0;
    for (const mesh_body *member = mesh->bodies.items; member < mesh->bodies.items + mesh->bodies.count;
         member++)
        for (uint32_t i = 0; i < 3 * member->shape->triangle_count; i++) {
            const uint32_t *at = member->shape->triangles[i / 3].corners;
            longest = greater(longest, v3_distance(member->shape->points[at[i % 3]],
                                                   member->shape->points[at[(i + 1) % 3]]));
        }
    return longest;
}

/* A box of 40 x 30 x 20, with one facet turned. */
static const char *write_duct(void)
{
    static const char *const NAMES[] = {"port #1", "port #2", "wand-\xC3\xBC"};
    const char *path = temporary_path("duct.stl");
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    add_box_facets(&list, v3(0, 0, 0), v3(40, 30, 20));
    turn_facets(&list, 7, 1);
    for (uint32_t i = 0; i < list.count; i++) {
        if (i % 2 == 0)
            (void)fprintf(file, "solid %s\n", NAMES[i < 4 ? i / 2 : 2]);
        (void)fputs("facet normal 0 0 0\nouter loop\n", file);
        for (const vec3 *corner = list.corners[i]; corner < list.corners[i] + 3; corner++)
            (void)fprintf(file, "vertex %g %g %g\n", corner->x, corner->y, corner->z);
        (void)fputs(i % 2 ? "endloop\nendfacet\nendsolid\n" : "endloop\nendfacet\n", file);
    }
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

static const ik_mesh *assert_duct(const char *path)
{
    ik_stl_facts facts = {.size = sizeof facts};
    const ik_mesh *mesh = read_mesh(path, &facts);
    ik_mesh_body view = {.size = sizeof view};
    ck_assert(facts.solids == 3 && ik_mesh_get_body(mesh, 0, &view) == IK_OK && view.patch_count == 3);
    ck_assert_str_eq(view.patch_names[0], "port #1");
    ck_assert_str_eq(view.patch_names[1], "port #2");
    ck_assert_str_eq(view.patch_names[2], "wand-\xC3\xBC");
    double areas[3] = {0};
    for (size_t i = 0; i < view.triangle_count; i++) {
        vec3 at[3];
        for (size_t k = 0; k < 3; k++)
            at[k] = point_of(view.points + 3 * (size_t)view.triangles[3 * i + k]);
        areas[view.patches[i]] += v3_length(v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0]))) / 2;
    }
    ASSERT_POINT(point_of(areas), v3(600, 600, 4000), 1e-3);
    ASSERT_NEAR(closed_volume(mesh), 24000, 1e-2);
    return mesh;
}

START_TEST(named_solids_survive_repair_division_and_decimation)
{
    const char *sound = temporary_path("sound.stl"), *fine = temporary_path("fine.stl"),
               *coarse = temporary_path("coarse.stl");
    RUN_FOR(0, "igeshealing", write_duct(), "-o", sound, "--ascii");
    assert_duct(sound);
    RUN_FOR(0, "igescvt", sound, "-o", fine, "--ascii", "--max-edge", "4");
    ck_assert_double_le(longest_side(assert_duct(fine)), 4);
    RUN_FOR(0, "igescvt", fine, "-o", coarse, "--ascii", "--decimate", "12");
    ck_assert_uint_eq(mesh_facts(assert_duct(coarse)).triangles, 12);
    ASSERT_CONTAINS(RUN_FOR(0, "igescvt", sound, "-o", coarse).errors, "give --ascii to keep them");
}
END_TEST

enum { BOX_BYTES = 84 + 12 * 50 };

static void transfer(const char *path, const char *mode, unsigned char bytes[BOX_BYTES])
{
    FILE *file = fopen(path, mode);
    ck_assert_ptr_nonnull(file);
    ck_assert_uint_eq(*mode == 'r' ? fread(bytes, 1, BOX_BYTES, file) : fwrite(bytes, 1, BOX_BYTES, file),
                      BOX_BYTES);
    ck_assert_int_eq(fclose(file), 0);
}

START_TEST(colours_keep_their_bits_and_their_form)
{
    static const char HEADER[] = "COLOR=\x12\x34\x56\xFF";
    const char *path = save_stl("box.stl", box_mesh(v3(0, 0, 0), v3(1, 2, 3))),
               *out = temporary_path("out.stl");
    unsigned char given[BOX_BYTES], got[BOX_BYTES];
    transfer(path, "rb", given);
    for (int round = 0; round < 8; round++) {
        bool is_materialise = round % 2;
        memset(given, ' ', 80);
        memcpy(given, HEADER, is_materialise ? sizeof HEADER - 1 : 0);
        for (size_t i = 0; i < 12; i++) {
            bool has_colour = i % 4 != 0;
            given[132 + 50 * i] = (unsigned char)(has_colour ? random_below(256) : 0);
            given[133 + 50 * i] = (unsigned char)((has_colour ? random_below(128) : 0) |
                                                  (has_colour != is_materialise ? 128 : 0));
        }
        transfer(path, "wb", given);
        RUN_FOR(0, round < 4 ? "igescvt" : "igeshealing", path, "-o", out);
        transfer(out, "rb", got);
        ck_assert((memmem(got, 80, HEADER, sizeof HEADER - 1) != NULL) == is_materialise);
        ck_assert_mem_eq(got + 80, given + 80, BOX_BYTES - 80);
    }
}
END_TEST

START_TEST(divided_tetrahedra_keep_their_shape_and_the_limit)
{
    for (int round = 0; round < 40; round++) {
        vec3 at[4];
        double width = round % 2 ? 10 : 0.05, limit = random_between(0.7, 8);
        for (int k = 0; k < 4; k++)
            at[k] = v3(random_between(100, 120), random_between(0, width), random_between(0, width));
        double volume =
            v3_dot(v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0])), v3_sub(at[3], at[0])) / 6;
        list.count = 0;
        add_facet(&list, at[0], at[2], at[1]);
        for (int k = 0; k < 3; k++)
            add_facet(&list, at[k], at[(k + 1) % 3], at[3]);
        const ik_mesh *whole = mesh_of_facets(&list);
        ik_mesh *result = NULL;
        ck_assert_int_eq(ik_mesh_divide_edges(test_context(), whole, limit, &result), IK_OK);
        ASSERT_FRACTION(closed_volume(kept_mesh(result)), volume, 1e-6);
        ASSERT_FRACTION(mesh_facts(result).area, mesh_facts(whole).area, 1e-9);
        ck_assert_double_le(longest_side(saved_and_read(result)), limit);
        /* A needle takes pieces in proportion to its length. */
        ck_assert(round % 2 || (double)mesh_facts(result).triangles <= 16 * ceil(20 / limit));
    }
    ik_mesh *none = NULL;
    ck_assert_int_eq(ik_mesh_divide_edges(NULL, box_mesh(v3(0, 0, 0), v3(1, 1, 1)), 1e-5, &none),
                     IK_ERROR_LIMIT);
    ck_assert_int_eq(ik_mesh_divide_edges(NULL, box_mesh(v3(0, 0, 0), v3(1, 1, 1)), 0, &none),
                     IK_ERROR_ARGUMENT);
}
END_TEST

TEST_MAIN(named_solids_survive_repair_division_and_decimation, colours_keep_their_bits_and_their_form,
          divided_tetrahedra_keep_their_shape_and_the_limit)
