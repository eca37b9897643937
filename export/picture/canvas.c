#include "export/picture/canvas.h"

#include <string.h>

#include "kernel/mesh/mesh.h"

#define PAPER_COLOUR 0xFFFFFFFFU
/* A face seen nearly edge-on must not sink behind what it hides. */
#define STEEPEST_SLOPE 6

/* Strokes of the capitals, as x and y digits on a grid of 4 by 6 with y upward. */
static const char *const LETTERS[] = {"002640 1232",
                                      "00063645443303 3342413000",
                                      "4536160501103041",
                                      "00062644422000",
                                      "40000646 0333",
                                      "000646 0333",
                                      "45361605011030414323",
                                      "0006 4046 0343",
                                      "1030 2026 1636",
                                      "4641301001",
                                      "0006 4602 1340",
                                      "060040",
                                      "0006234640",
                                      "00064046",
                                      "100105163645413010",
                                      "00063645443303",
                                      "100105163645413010 2240",
                                      "00063645443303 2340",
                                      "453616050413334241301001",
                                      "0646 2026",
                                      "060110304146",
                                      "062046",
                                      "0610233046",
                                      "0046 0640",
                                      "062346 2320",
                                      "06460040"};
static const char SIGNS[] = "0123456789+-.";
static const char *const SIGN_STROKES[] = {"100105163645413010",
                                           "152620 1030",
                                           "05163645440040",
                                           "0516364544334241301001 2333",
                                           "30360242",
                                           "460603334241301001",
                                           "4536160501103041423303",
                                           "064610",
                                           "13040516364544331302011030414233",
                                           "0110304145361605041343",
                                           "1333 2224",
                                           "1333",
                                           "20"};
enum { LETTER_ROWS = 6, LETTER_ADVANCE = 6 };

canvas canvas_make(arena *memory, uint32_t width, uint32_t height, double setback)
{
    size_t count = (size_t)width * height;
    canvas paper = {width, height, NEW_ARRAY(memory, uint32_t, count), NEW_ARRAY(memory, float, count),
                    setback};
    for (size_t i = 0; i < count; i++) {
        paper.colours[i] = PAPER_COLOUR;
        paper.depths[i] = -INFINITY;
    }
    return paper;
}

/* The first pixel whose centre is at or after the place; NaN gives 0. */
static uint32_t pixel_from(double place, uint32_t count)
{
    return place > 0 ? (uint32_t)lesser(ceil(place), count) : 0;
}

static bool claim_pixel(const canvas *paper, size_t at, double depth)
{
    if (!((float)depth >= paper->depths[at]))
        return false;
    paper->depths[at] = (float)depth;
    return true;
}

/* Where a side crosses a row. Both of its triangles give it from top to bottom, so they agree exactly. */
static double crossing(vec3 top, vec3 bottom, double y)
{
    return top.x + (bottom.x - top.x) * (y - top.y) / (bottom.y - top.y);
}

void canvas_triangle(const canvas *paper, const vec3 corners[3], const double lights[3], uint32_t colour)
{
    vec3 a = corners[0], u = v3_sub(corners[1], a), v = v3_sub(corners[2], a), normal = v3_cross(u, v);
    if (!isnormal(normal.z))
        return;
    vec2 slope = v2(-normal.x / normal.z, -normal.y / normal.z);
    double lit_u = lights[1] - lights[0], lit_v = lights[2] - lights[0];
    vec2 fade = v2((lit_u * v.y - lit_v * u.y) / normal.z, (lit_v * u.x - lit_u * v.x) / normal.z);
    double depth = a.z - paper->setback * (1 + lesser(hypot(slope.u, slope.v), STEEPEST_SLOPE));
    vec3 sorted[] = {a, corners[1], corners[2]}, base = unpacked_colour(colour);
    for (int i = 0; i < 3; i++) {
        vec3 upper = sorted[i % 2], lower = sorted[i % 2 + 1];
        sorted[i % 2] = upper.y <= lower.y ? upper : lower;
        sorted[i % 2 + 1] = upper.y <= lower.y ? lower : upper;
    }
    for (uint32_t y = pixel_from(sorted[0].y, paper->height); y < pixel_from(sorted[2].y, paper->height);
         y++) {
        int half = y >= sorted[1].y;
        double one = crossing(sorted[0], sorted[2], y), other = crossing(sorted[half], sorted[half + 1], y);
        uint32_t end = pixel_from(greater(one, other), paper->width);
        for (uint32_t x = pixel_from(lesser(one, other), paper->width); x < end; x++) {
            size_t at = (size_t)y * paper->width + x;
            vec2 offset = v2(x - a.x, y - a.y);
            if (claim_pixel(paper, at, depth + v2_dot(slope, offset))) {
                vec3 lit = v3_scale(base, lights[0] + v2_dot(fade, offset));
                paper->colours[at] = packed_colour(lit.x, lit.y, lit.z);
            }
        }
    }
}

static void draw_dot(const canvas *paper, vec3 centre, double radius, uint32_t colour)
{
    uint32_t left = pixel_from(centre.x - radius, paper->width),
             right = pixel_from(centre.x + radius, paper->width);
    for (uint32_t y = pixel_from(centre.y - radius, paper->height);
         y < pixel_from(centre.y + radius, paper->height); y++)
        for (uint32_t x = left; x < right; x++)
            if (square(x - centre.x) + square(y - centre.y) <= square(radius) &&
                claim_pixel(paper, (size_t)y * paper->width + x, centre.z))
                paper->colours[(size_t)y * paper->width + x] = colour;
}

void canvas_line(const canvas *paper, vec3 from, vec3 to, double radius, uint32_t colour)
{
    uint32_t steps = 1 + pixel_from(hypot(to.x - from.x, to.y - from.y), paper->width + paper->height);
    for (uint32_t i = 0; i <= steps; i++)
        draw_dot(paper, v3_lerp(from, to, (double)i / steps), radius, colour);
}

void canvas_text(const canvas *paper, vec2 corner, double height, const char *text, uint32_t colour)
{
    const double cell = height / LETTER_ROWS, boldness = 0.4;
    for (; *text; text++, corner.u += LETTER_ADVANCE * cell) {
        int index = *text >= 'a' && *text <= 'z' ? *text - 'a' : *text - 'A';
        const char *sign = strchr(SIGNS, *text);
        const char *at = index >= 0 && index < (int)COUNT_OF(LETTERS) ? LETTERS[index]
                         : sign                                       ? SIGN_STROKES[sign - SIGNS]
                                                                      : "";
        for (; *at; at += at[2] == ' ' ? 3 : 2) {
            const char *next = at[2] && at[2] != ' ' ? at + 2 : at;
            canvas_line(
                paper,
                v3(corner.u + (at[0] - '0') * cell, corner.v + height - (at[1] - '0') * cell, FOREGROUND),
                v3(corner.u + (next[0] - '0') * cell, corner.v + height - (next[1] - '0') * cell, FOREGROUND),
                boldness * cell, colour);
        }
    }
}
