/* A pipe bend for a flow solver. Its faces are named inlet, outlet and wall, and lie on levels 1, 2 and 3. */
#include "sample.h"

enum { PIPE_RADIUS = 10, BEND_RADIUS = 40 };

static int32_t add_disc(ik_author *author, const double *centre, const double *normal)
{
    int32_t rim = ik_add_arc(author, centre, normal, XYZ(centre[0], centre[1], PIPE_RADIUS), 360);
    return ik_add_trimmed_surface(author, ik_add_plane(author, centre, normal, NULL), &(ik_loop){0, rim}, 1);
}

static void build(ik_author *author)
{
    int32_t section =
        ik_add_arc(author, XYZ(BEND_RADIUS, 0, 0), XYZ(0, 1, 0), XYZ(BEND_RADIUS, 0, PIPE_RADIUS), 360);
    int32_t faces[] = {
        ik_set_name(author, add_disc(author, XYZ(BEND_RADIUS, 0, 0), XYZ(0, -1, 0)), "inlet"),
        ik_set_name(author, add_disc(author, XYZ(0, BEND_RADIUS, 0), XYZ(-1, 0, 0)), "outlet"),
        ik_set_name(author, ik_add_revolution(author, section, XYZ(0, 0, 0), XYZ(0, 0, 1), 0, 90), "wall")};
    for (int32_t i = 0; i < 3; i++)
        ik_set_level(author, faces[i], i + 1);
    ik_set_color(author, faces[0], 0, 0, 1);
    ik_set_color(author, faces[1], 1, 0, 0);
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Duct", build);
}
