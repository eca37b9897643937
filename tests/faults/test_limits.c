/* Small inputs that ask for endless work. Each tool runs under a cap on memory and processor time, which
 * kills one that tries. */
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zlib.h>

#include "tests/support/tool.h"

enum { CAP_SECONDS = 10, CAP_BYTES = 512 << 20, RECORD_BYTES = 4096, MOST_RECORDS = 512 };

#define SPHERE "158,1.,0.,0.,0.;"

static void set_caps(void)
{
    ck_assert_int_eq(setrlimit(RLIMIT_CPU, &(struct rlimit){CAP_SECONDS, CAP_SECONDS}), 0);
#ifndef __SANITIZE_ADDRESS__ /* its shadow memory is beyond any cap */
    ck_assert_int_eq(setrlimit(RLIMIT_AS, &(struct rlimit){CAP_BYTES, CAP_BYTES}), 0);
#endif
}

#define ASSERT_REFUSED(words, output, ...)                                                                   \
    do {                                                                                                     \
        set_caps();                                                                                          \
        tool_run run = RUN_FOR(1, "igescvt", "-j2", "-o", temporary_path(output), __VA_ARGS__);              \
        ASSERT_CONTAINS(run.errors, words);                                                                  \
        ck_assert_int_ne(access(temporary_path(output), F_OK), 0);                                           \
    } while (0)

/* Each level is a subfigure of `width` instances of the one below; at the bottom is a sphere. */
static const char *nested_file(int width, int depth)
{
    static char records[MOST_RECORDS][RECORD_BYTES];
    const char *entities[MOST_RECORDS] = {"status=10000|" SPHERE, "status=200|308,0,1HS,1,1;"};
    int count = 2;
    for (int level = 1; level < depth; level++) {
        int below = 2 * count - 1;
        char *definition = records[count + width];
        definition += sprintf(definition, "status=200|308,%d,1HS,%d", level, width);
        for (int i = 0; i < width; i++, count++) {
            sprintf(records[count], "status=10000|408,%d,%d.,0.,0.,1.;", below, 3 * i);
            definition += sprintf(definition, ",%d%s", 2 * count + 1, i + 1 < width ? "" : ";");
            entities[count] = records[count];
        }
        entities[count] = records[count];
        count++;
    }
    sprintf(records[count], "408,%d,0.,0.,0.,1.;", 2 * count - 1);
    entities[count] = records[count];
    return save_text("nested.igs", lay_out_file(MILLIMETRE_GLOBAL, entities));
}

START_TEST(subfigures_ten_to_a_level_and_thirty_deep)
{
    const char *path = nested_file(10, 30);
    ASSERT_REFUSED("1048576 placed parts (max-instances)", "nested.stl", path);
    ASSERT_REFUSED("max-instances", "flat.igs", path, "--flatten");
    ASSERT_CONTAINS(RUN_FOR(1, "igesinfo", path, "--measure").errors, "max-instances");
    ck_assert_int_ne(RUN_TOOL("igesinfo", path).status, -1);
    ck_assert_int_eq(RUN_TOOL("igesinfo", path, "--tree").status, 0);
}
END_TEST

START_TEST(the_limit_on_instances_is_exact)
{
    const char *path = nested_file(3, 3);
    ASSERT_REFUSED("max-instances", "eight.stl", path, "--max-instances", "8");
    ASSERT_CONTAINS(
        RUN_FOR(0, "igescvt", path, "-o", temporary_path("nine.stl"), "--max-instances", "9").output,
        "9 closed bodies");
}
END_TEST

START_TEST(deep_nesting_needs_its_flag)
{
    const char *path = nested_file(1, 150);
    ASSERT_REFUSED("100 (max-nesting)", "deep.stl", path);
    ASSERT_CONTAINS(
        RUN_FOR(0, "igescvt", path, "-o", temporary_path("deep.stl"), "--max-nesting", "150").output,
        "1 closed body");
    ASSERT_CONTAINS(RUN_FOR(2, "igesinfo", path, "--max-nesting", "1001").errors, "raised to 1000");
}
END_TEST

START_TEST(an_absurd_accuracy)
{
    ASSERT_REFUSED("max-triangles", "fine.stl", SAMPLE("flange"), "--chord", "1e-12");
    ASSERT_REFUSED("max-triangles", "fine.stl", SAMPLE("flange"), "--angle", "1e-9");
    ASSERT_REFUSED("max-triangles", "fine.stl", SAMPLE("flange"), "--max-edge", "1e-7");
    ASSERT_REFUSED("max-triangles", "fine.svg", SAMPLE("flange"), "--chord", "1e-12");
    ASSERT_REFUSED("max-triangles", "fine.svg", SAMPLE("flange"), "--max-edge", "1e-9");
    ASSERT_REFUSED("limit of 100 ", "fine.stl", SAMPLE("flange"), "--max-triangles", "100");
}
END_TEST

START_TEST(counts_of_two_billion)
{
    const char *const records[] = {"form=12|106,2,2000000000,0.,0.,0.;", "126,2000000000,3,0,0,1,0,0.,0.;",
                                   "128,2000000000,2000000000,3,3,0,0,1,0,0,0.;", "102,2000000000,1;",
                                   "412,1,1.,0.,0.,0.,2000000000,2000000000,1.,1.,0.,0,0;"};
    for (size_t i = 0; i < COUNT_OF(records); i++) {
        const char *path = save_text("count.igs", FILE_OF(SPHERE, records[i], "110,0.,0.,0.,1.,0.,0.;"));
        set_caps();
        ASSERT_CONTAINS(RUN_FOR(3, "igescvt", "-j2", path, "-o", temporary_path("count.svg")).errors, "DE 3");
    }
    FILE *file = fopen(temporary_path("count.stl"), "wb");
    fprintf(file, "%80s", "");
    fwrite(&(uint32_t){2000000000}, sizeof(uint32_t), 1, file);
    fclose(file);
    ASSERT_REFUSED("count.stl", "count.ply", temporary_path("count.stl"));
}
END_TEST

/* Evenly spaced control points make a straight line of any degree. */
START_TEST(a_high_degree_needs_its_flag)
{
    enum { HIGH_DEGREE = 40 };
    char record[RECORD_BYTES], *end = record + sprintf(record, "126,%d,%d,0,0,1,0", HIGH_DEGREE, HIGH_DEGREE);
    for (int i = 0; i < 3 * (HIGH_DEGREE + 1); i++)
        end += sprintf(end, ",%d.", i > HIGH_DEGREE);
    for (int i = 0; i <= HIGH_DEGREE; i++)
        end += sprintf(end, ",%d.,0.,0.", i);
    sprintf(end, ",0.,1.;");
    const char *path = save_text("degree.igs", FILE_OF(record));
    ASSERT_REFUSED("40, above the limit of 32 (max-degree)", "degree.svg", path);
    tool_run run = RUN_FOR(0, "igesinfo", path, "--measure", "--xml", "--max-degree", "40");
    ck_assert_str_eq(report_value(run.output, "round(1000 * number((//length)[1]))"), "40000");
}
END_TEST

/* Members of a gzip file follow each other, so one of a megabyte is written over and over. */
START_TEST(a_gzip_that_unpacks_to_gigabytes)
{
    enum { MEMBER_BYTES = 1 << 20, MEMBERS = 1024 };
    static char blanks[MEMBER_BYTES], member[RECORD_BYTES];
    const char *path = temporary_path("endless.igs.gz");
    gzFile packed = gzopen(path, "wb9");
    gzwrite(packed, memset(blanks, ' ', sizeof blanks), sizeof blanks);
    gzclose(packed);
    FILE *file = fopen(path, "a+b");
    size_t length = fread(member, 1, sizeof member, file);
    for (int i = 0; i < MEMBERS; i++)
        fwrite(member, 1, length, file);
    fclose(file);
    ASSERT_REFUSED("(max-unpacked)", "endless.stl", path);
    ASSERT_REFUSED("limit of 2048 bytes (max-unpacked)", "endless.stl", path, "--max-unpacked", "2K");
}
END_TEST

START_TEST(the_limit_on_size_is_exact_and_holds_for_devices)
{
    const char *text = FILE_OF(SPHERE), *path = save_text("sphere.igs", text);
    char size[RECORD_BYTES];
    sprintf(size, "--max-size=%zu", strlen(text));
    RUN_FOR(0, "igesinfo", path, size);
    sprintf(size, "--max-size=%zu", strlen(text) - 1);
    ASSERT_REFUSED("(max-size)", "sized.stl", path, size);
    ASSERT_REFUSED("1048576 bytes (max-size)", "sized.stl", "/dev/zero", "--max-size", "1M");
    ck_assert_int_eq(truncate(path, (off_t)5 << 30), 0);
    ASSERT_REFUSED("4294967296 bytes (max-size)", "sized.stl", path);
    ASSERT_CONTAINS(RUN_FOR(2, "igesinfo", path, "--max-size", "5X").errors, "a size");
}
END_TEST

/* A twisted ruled surface, offset by more than its radius of curvature. A sound face takes a few thousand. */
START_TEST(a_folded_surface_takes_bounded_work)
{
    const char *path = save_text("folded.igs", FILE_OF("status=10000|100,0.,0.,0.,1.,0.,0.,-1.;",
                                                       "status=10000|110,-1.,1.,0.5,-1.,-1.,0.;",
                                                       "status=10000|118,1,3,0,0;", "140,0.,0.,1.,9.,5;"));
    set_caps();
    tool_run run = RUN_FOR(0, "igestess", "-j2", path, "-o", temporary_path("folded.stl"), "--xml");
    ASSERT_CONTAINS(run.errors, "DE 7 (type 140): the surface folds");
    ck_assert_str_eq(report_value(run.output, "//triangles < 100000"), "true");
}
END_TEST

START_TEST(a_spline_that_overflows_costs_only_itself)
{
    const char *const records[] = {
        "114,3,1,1,1,0.,1.,0.,1.,0.,1.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,"
        "0.,0.,0.,0.,1.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.,1E308,0.,0.,0.,0.,0.,0.,0.,0.,0.,0.;",
        "112,3,1,3,1,0.,1.,0.,1.,0.,0.,0.,0.,1E200,0.,0.,0.,0.,0.;",
        "126,1,1,0,0,1,0,0.,0.,1.,1.,1.,1.,0.,0.,0.,1E200,0.,0.,0.,1.;"};
    for (size_t i = 0; i < COUNT_OF(records); i++) {
        tool_run run =
            RUN_FOR(3, "igesinfo", save_text("huge.igs", FILE_OF(SPHERE, records[i])), "--measure", "--xml");
        ASSERT_CONTAINS(run.errors, "is out of range");
        ck_assert_str_eq(report_value(run.output, "round(1000 * number(//total/volume))"), "4189");
    }
}
END_TEST

TEST_MAIN(a_spline_that_overflows_costs_only_itself, a_folded_surface_takes_bounded_work,
          subfigures_ten_to_a_level_and_thirty_deep, the_limit_on_instances_is_exact,
          deep_nesting_needs_its_flag, an_absurd_accuracy, counts_of_two_billion,
          a_high_degree_needs_its_flag, a_gzip_that_unpacks_to_gigabytes,
          the_limit_on_size_is_exact_and_holds_for_devices)
