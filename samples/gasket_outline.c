/* Loose lines and arcs, in no order: a slotted gasket with two bolt holes. */
#include "sample.h"

static void build(ik_author *author)
{
    ik_add_line(author, XYZ(-30, 20, 0), XYZ(30, 20, 0));
    add_circle(author, -36, 0, 0, 5);
    ik_add_arc(author, XYZ(-30, 0, 0), XYZ(0, 0, 1), XYZ(-30, 20, 0), 180);
    ik_add_polyline(author, (const double[]){-18, -9, 0, 18, -9, 0, 18, 9, 0, -18, 9, 0, -18, -9, 0}, 5);
    ik_add_line(author, XYZ(-30, -20, 0), XYZ(30, -20, 0));
    add_circle(author, 36, 0, 0, 5);
    ik_add_arc(author, XYZ(30, 0, 0), XYZ(0, 0, -1), XYZ(30, 20, 0), 180);
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Gasket outline", build);
}
