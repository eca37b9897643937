/* A weld-neck pipe flange with a raised face and eight bolt holes, as loose faces that sew into one solid. */
#include <math.h>

#include "sample.h"

enum { BOLTS = 8, BOLT_CIRCLE_RADIUS = 80, BOLT_RADIUS = 9 };

/* A corner of the section, and what runs from it to the next: a line, or an arc about `centre`. */
typedef struct corner {
    double radius, height;
    double degrees, centre[2];
    bool is_drilled;
} corner;

static const corner SECTION[] = {
    {.radius = 42, .height = 0},
    {.radius = 66, .height = 0},
    {.radius = 69, .height = 3, .is_drilled = true},
    {.radius = 98, .height = 3},
    {.radius = 100, .height = 5},
    {.radius = 100, .height = 19, .degrees = 90, .centre = {96, 19}},
    {.radius = 96, .height = 23, .is_drilled = true},
    {.radius = 66, .height = 23, .degrees = -90, .centre = {66, 31}},
    {.radius = 58, .height = 31},
    {.radius = 47, .height = 56},
    {.radius = 47, .height = 64},
    {.radius = 42, .height = 68},
    {.radius = 40, .height = 68},
    {.radius = 40, .height = 2},
};

enum { CORNERS = sizeof SECTION / sizeof *SECTION, BOTTOM = 3, TOP = 23 };

static int32_t add_bolt_circle(ik_author *author, int bolt, double height)
{
    double angle = 2 * M_PI * (bolt + 0.5) / BOLTS;
    return add_circle(author, BOLT_CIRCLE_RADIUS * cos(angle), BOLT_CIRCLE_RADIUS * sin(angle), height,
                      BOLT_RADIUS);
}

static int32_t add_flat_face(ik_author *author, const corner *from, const corner *to)
{
    ik_loop loops[2 + BOLTS] = {{0}};
    loops[0].model_curve = add_circle(author, 0, 0, from->height, fmax(from->radius, to->radius));
    loops[1].model_curve = add_circle(author, 0, 0, from->height, fmin(from->radius, to->radius));
    for (int bolt = 0; from->is_drilled && bolt < BOLTS; bolt++)
        loops[2 + bolt].model_curve = add_bolt_circle(author, bolt, from->height);
    int32_t plane =
        ik_add_bounded_plane(author, XYZ(0, 0, from->height), XYZ(0, 0, from->radius - to->radius), 0);
    return ik_add_trimmed_surface(author, plane, loops, from->is_drilled ? 2 + BOLTS : 2);
}

static int32_t add_turned_face(ik_author *author, const corner *from, const corner *to)
{
    const double *start = XYZ(from->radius, 0, from->height);
    int32_t generatrix = from->degrees == 0
                             ? ik_add_line(author, start, XYZ(to->radius, 0, to->height))
                             : ik_add_arc(author, XYZ(from->centre[0], 0, from->centre[1]),
                                          XYZ(0, -from->degrees, 0), start, fabs(from->degrees));
    return ik_add_revolution(author, generatrix, XYZ(0, 0, 0), XYZ(0, 0, -1), 0, 360);
}

static void build(ik_author *author)
{
    int32_t faces[CORNERS + BOLTS];
    for (int i = 0; i < CORNERS; i++) {
        const corner *from = &SECTION[i], *to = &SECTION[(i + 1) % CORNERS];
        faces[i] =
            from->height == to->height ? add_flat_face(author, from, to) : add_turned_face(author, from, to);
    }
    for (int bolt = 0; bolt < BOLTS; bolt++) {
        int32_t top = add_bolt_circle(author, bolt, TOP);
        faces[CORNERS + bolt] = ik_add_ruled_surface(author, top, add_bolt_circle(author, bolt, BOTTOM));
    }
    for (int i = 0; i < CORNERS + BOLTS; i++)
        ik_set_color(author, faces[i], 0.6, 0.65, 0.7);
    ik_set_name(author, ik_add_group(author, faces, CORNERS + BOLTS), "Flange");
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Weld-neck flange", build);
}
