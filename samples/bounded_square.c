/* The square with two holes as a bounded surface (143). */
#include "square.h"

static void build(ik_author *author)
{
    ik_loop loops[LOOP_COUNT];
    int32_t surface = add_square(author, loops);
    ik_set_name(author, ik_add_bounded_surface(author, surface, loops, LOOP_COUNT), "Square");
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Bounded square", build);
}
