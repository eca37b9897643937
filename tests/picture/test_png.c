/* Pictures are read back with libpng, and judged by how much of them each colour covers. */
#include <png.h>
#include <stdlib.h>

#include "tests/support/tool.h"

/* The model fills 88% of a picture of 200 by 200. */
#define FILLED_PIXELS 176.0

/* A square of 10 by 10 at height z. */
#define SQUARE(fields, z)                                                                                    \
    fields "|128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,0.,0.," z ",10.,0.," z ",0.,10.," z   \
           ",10.,10.," z ",0.,1.,0.,1.;"

typedef struct census {
    uint32_t width, height;
    double red, green, blue, inked; /* pixels, in the columns that were asked for */
} census;

static census count_pixels(uint32_t from, uint32_t to)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    ck_assert(png_image_begin_read_from_file(&image, temporary_path("out.png")));
    image.format = PNG_FORMAT_RGB;
    uint8_t *pixels = malloc(PNG_IMAGE_SIZE(image));
    ck_assert(png_image_finish_read(&image, NULL, pixels, 0, NULL));
    census found = {.width = image.width, .height = image.height};
    for (size_t i = 0; i < (size_t)image.width * image.height; i++) {
        int red = pixels[3 * i], green = pixels[3 * i + 1], blue = pixels[3 * i + 2];
        if (i % image.width < from || i % image.width >= to)
            continue;
        found.red += red > 2 * green + 40 && red > 2 * blue + 40;
        found.green += green > 2 * red + 40 && green > 2 * blue;
        found.blue += blue > 2 * red + 40 && blue > 2 * green + 40;
        found.inked += red + green + blue < 700;
    }
    free(pixels);
    return found;
}

static census draw(const char *path, const char *view)
{
    RUN_FOR(0, "igesinfo", path, "--picture", temporary_path("out.png"), "--pixels", "200x200", "--view",
            view);
    return count_pixels(0, 200);
}

START_TEST(a_sphere_is_a_disc_in_its_colour)
{
    census seen = draw(save_text("ball.igs", FILE_OF("color=4|158,5.,1.,2.,3.;")), "1,2,3");
    double disc = PI * square(FILLED_PIXELS / 2);
    ck_assert(seen.width == 200 && seen.height == 200 && seen.red == 0);
    ASSERT_NEAR(seen.inked, disc, 0.02 * disc);
    ASSERT_NEAR(seen.blue, disc, 0.04 * disc);
}
END_TEST

START_TEST(the_nearer_face_hides_the_other)
{
    const char *path = save_text("two.igs", FILE_OF(SQUARE("color=2", "5."), SQUARE("color=4", "0.")));
    census above = draw(path, "top"), below = draw(path, "bottom");
    ck_assert(above.blue == 0 && below.red == 0);
    ASSERT_NEAR(above.red, square(FILLED_PIXELS), 4 * FILLED_PIXELS);
    ASSERT_NEAR(below.blue, square(FILLED_PIXELS), 4 * FILLED_PIXELS);
    /* Seen from above in the left half, and from the front as two lines. */
    draw(path, "four");
    ck_assert(count_pixels(0, 100).blue == 0 && count_pixels(0, 100).red > 1000 &&
              count_pixels(100, 200).blue > 100);
}
END_TEST

START_TEST(curves_and_points_are_drawn)
{
    census ring = draw(save_text("ring.igs", FILE_OF("100,0.,0.,0.,5.,0.,5.,0.;")), "top");
    ck_assert(ring.inked > PI * FILLED_PIXELS && ring.inked < 3 * PI * FILLED_PIXELS);
    ASSERT_NEAR(count_pixels(0, 100).inked, ring.inked / 2, 0.05 * ring.inked);
    ASSERT_NEAR(draw(save_text("point.igs", FILE_OF("116,1.,2.,3.,0;")), "iso").inked, 8, 6);
}
END_TEST

START_TEST(stl_looks_like_its_source_whatever_the_threads)
{
    RUN_FOR(0, "igestess", SAMPLE("flange"), "-o", temporary_path("flange.stl"));
    census exact = draw(SAMPLE("flange"), "four");
    RUN_FOR(0, "igesinfo", SAMPLE("flange"), "--picture", temporary_path("out.png"), "--pixels", "200x200",
            "--view", "four", "-j1");
    ASSERT_NEAR(count_pixels(0, 200).inked, exact.inked, 0);
    ASSERT_NEAR(draw(temporary_path("flange.stl"), "four").inked, exact.inked, 0.02 * exact.inked);
}
END_TEST

START_TEST(healing_takes_the_red_edges_away)
{
    RUN_FOR(0, "igescvt", SAMPLE("cones_and_spheres"), "-o", temporary_path("solid.igs"), "--as", "brep");
    RUN_FOR(0, "igescvt", temporary_path("solid.igs"), "-o", temporary_path("loose.igs"), "--as", "trimmed");
    RUN_FOR(0, "igeshealing", temporary_path("loose.igs"), "-o", "/dev/null", "--picture",
            temporary_path("out.png"), "--pixels", "300x200");
    census before = count_pixels(0, 300), after = count_pixels(300, 600);
    ck_assert_uint_eq(before.width, 600);
    ck_assert_msg(before.red > after.red + 100, "%g red pixels, then %g", before.red, after.red);
}
END_TEST

START_TEST(a_repair_is_marked_and_what_stays_open_stays_red)
{
    const char *path = save_text("twice.igs", FILE_OF(SQUARE("color=3", "0."), SQUARE("color=3", "0.")));
    RUN_FOR(0, "igeshealing", path, "-o", "/dev/null", "--picture", temporary_path("out.png"), "--pixels",
            "200x200");
    ck_assert(count_pixels(0, 200).green == 0 && count_pixels(200, 400).green > 20);
    ck_assert(count_pixels(200, 400).red > 3 * FILLED_PIXELS);
}
END_TEST

START_TEST(wrong_usage_is_named)
{
    ASSERT_CONTAINS(RUN_FOR(2, "igesinfo", SAMPLE("flange"), "--view", "top").errors, "without --picture");
    ASSERT_CONTAINS(RUN_FOR(2, "igesinfo", SAMPLE("flange"), "--picture", "a.jpg").errors, ".png");
    ASSERT_CONTAINS(RUN_FOR(2, "igesinfo", SAMPLE("flange"), "--pixels", "9x99999").errors, "8192");
    ASSERT_CONTAINS(RUN_FOR(2, "igeshealing", "--check", SAMPLE("flange"), SAMPLE("spiral"), "--report",
                            temporary_path("a.html"))
                        .errors,
                    "only one input");
}
END_TEST

TEST_MAIN(a_sphere_is_a_disc_in_its_colour, the_nearer_face_hides_the_other, curves_and_points_are_drawn,
          stl_looks_like_its_source_whatever_the_threads, healing_takes_the_red_edges_away,
          a_repair_is_marked_and_what_stays_open_stays_red, wrong_usage_is_named)
