/* Reads an STL file, binary or text, with none of the library's help. */
#pragma once

#include "tests/support/suite.h"

typedef struct stl_facts {
    uint32_t triangles;
    double area, volume, longest_side;
    double low[3], high[3];
    bool is_closed; /* with equal floats as one point, each side is used as often one way as the other */
} stl_facts;

/* Fails the test if the file is malformed, or a normal disagrees with its triangle. */
stl_facts read_stl_facts(const char *path);
