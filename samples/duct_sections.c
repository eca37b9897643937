/* Three sections of a duct that goes from a rectangle to a circle. */
#include "sample.h"

static void build(ik_author *author)
{
    ik_add_polyline(author, (const double[]){-30, -20, 0, 30, -20, 0, 30, 20, 0, -30, 20, 0, -30, -20, 0}, 5);
    add_circle(author, 5, 0, 40, 16);
    ik_add_arc(author, XYZ(25, 0, 70), XYZ(-3, 0, -4), XYZ(25, 18, 70), 360);
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Duct sections", build);
}
