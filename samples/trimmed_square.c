/* The square with two holes as a trimmed surface (144). */
#include "square.h"

static void build(ik_author *author)
{
    ik_loop loops[LOOP_COUNT];
    int32_t surface = add_square(author, loops);
    ik_set_name(author, ik_add_trimmed_surface(author, surface, loops, LOOP_COUNT), "Square");
}

int main(int argc, char **argv)
{
    return write_sample(argc, argv, "Trimmed square", build);
}
