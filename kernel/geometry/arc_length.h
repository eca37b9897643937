/* Arc length as a function of a curve's parameter, and back. */
#pragma once

#include "kernel/geometry/curve.h"

struct length_table {
    const curve *path;
    const double *parameters, *lengths; /* the lengths from the start, at parameters close together */
    uint32_t count;
};

const length_table *length_table_make(arena *memory, const curve *path);
double length_at(const length_table *table, double t);
double parameter_at_length(const length_table *table, double length);

static inline double total_length(const length_table *table)
{
    return table->lengths[table->count - 1];
}
