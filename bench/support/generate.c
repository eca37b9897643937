/* Writes one of the generated shapes, and prints its true area and volume. */
#include <stdio.h>
#include <stdlib.h>

#include "bench/support/shapes.h"

int main(int argc, char **argv)
{
    char *end = NULL;
    const generated_shape *shape = argc == 4 ? find_generated_shape(argv[1]) : NULL;
    unsigned long count = shape ? strtoul(argv[2], &end, 10) : 0;
    if (!count || count > INT32_MAX || *end) {
        fputs("usage: generate SHAPE COUNT OUT.igs\n\n", stderr);
        for (shape = GENERATED_SHAPES; shape->name; shape++)
            fprintf(stderr, "  %-10s of COUNT %s, such as %u\n", shape->name, shape->unit,
                    shape->usual_count);
        return 2;
    }
    known_measures known;
    if (!write_generated_shape(shape, (uint32_t)count, argv[3], &known))
        return EXIT_FAILURE;
    printf("{\"area\": %.9g, \"volume\": %.9g}\n", known.area, known.volume);
    return EXIT_SUCCESS;
}
