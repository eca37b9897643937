/* A square of 3 mm, as a profile to sweep. */
#include "sample.h"

static void build(ik_author *author)
{
    ik_add_polyline(author, (const double[]){0, 0, 0, 3, 0, 0, 3, 3, 0, 0, 3, 0, 0, 0, 0}, 5);
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Square wire", build);
}
