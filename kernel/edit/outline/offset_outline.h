#pragma once

#include "kernel/construct/plane_chains.h"

typedef struct outline_offset {
    double distance; /* not 0; away from the material if positive */
    bool has_sharp_corners;
    bool goes_round_open_chains;
} outline_offset;

/* Of a drawing that is nested, in its plane. Closed chains of the result have the material on their left. */
chain_array offset_drawing(job *work, const drawing *sheet, outline_offset how);
