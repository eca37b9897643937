/* Seeded models of any size, as loose faces, whose area or volume is known without meshing them. */
#pragma once

#include "igeskit/author.h"
#include "kernel/base/arena.h"
#include "kernel/math/transform.h"

typedef struct known_measures {
    double area, volume; /* 0 where it is not known */
} known_measures;

typedef struct generated_shape {
    const char *name, *unit; /* what is counted */
    uint32_t usual_count;
    /* `memory` is for arrays that last until the end. */
    known_measures (*add)(ik_author *author, arena *memory, uint32_t count);
} generated_shape;

/* Ends with an empty row. */
extern const generated_shape GENERATED_SHAPES[];

/* Null for an unknown name. */
const generated_shape *find_generated_shape(const char *name);
/* False, after saying why, on failure. */
bool write_generated_shape(const generated_shape *shape, uint32_t count, const char *path,
                           known_measures *known);

/* The same numbers in every run. */
double seeded_between(double low, double high);
transform seeded_frame(vec3 origin);

/* housings.c */
known_measures add_housings(ik_author *author, arena *memory, uint32_t megabytes);
