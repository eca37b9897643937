/* A subfigure of a cone with a ball above its tip, placed three times at three scales. */
#include "sample.h"

enum { CONE_RADIUS = 10, CONE_HEIGHT = 30, BALL_RADIUS = 6, BALL_HEIGHT = 38 };

static int32_t revolve(ik_author *author, int32_t generatrix)
{
    return ik_add_revolution(author, generatrix, XYZ(0, 0, 0), XYZ(0, 0, 1), 0, 360);
}

static void build(ik_author *author)
{
    int32_t side = revolve(author, ik_add_line(author, XYZ(0, 0, CONE_HEIGHT), XYZ(CONE_RADIUS, 0, 0)));
    int32_t base = revolve(author, ik_add_line(author, XYZ(CONE_RADIUS, 0, 0), XYZ(0, 0, 0)));
    int32_t ball = revolve(author, ik_add_arc(author, XYZ(0, 0, BALL_HEIGHT), XYZ(0, 1, 0),
                                              XYZ(0, 0, BALL_HEIGHT + BALL_RADIUS), 180));
    int32_t contents[] = {ik_set_color(author, ik_set_name(author, side, "Cone"), 0.9, 0.5, 0.1),
                          ik_set_color(author, ik_set_name(author, base, "Base"), 0.9, 0.5, 0.1),
                          ik_set_color(author, ik_set_name(author, ball, "Ball"), 0.1, 0.4, 0.8)};
    int32_t figure = ik_add_subfigure(author, "Cone and sphere", contents, 3);
    ik_set_name(author, ik_add_instance(author, figure, XYZ(0, 0, 0), 1), "Small");
    ik_set_name(author, ik_add_instance(author, figure, XYZ(40, 0, 0), 2), "Medium");
    ik_set_name(author, ik_add_instance(author, figure, XYZ(100, 0, 0), 3), "Large");
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Cones and spheres", build);
}
