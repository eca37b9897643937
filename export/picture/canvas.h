/* Pixels with depths. Places are in pixels: x to the right, y downward, z toward the eye. */
#pragma once

#include "kernel/base/arena.h"
#include "kernel/math/vector.h"

typedef struct canvas {
    uint32_t width, height;
    uint32_t *colours; /* 0xFFRRGGBB */
    float *depths;
    double setback; /* triangles lie this much deeper, and more as they slope, so that their edges show */
} canvas;

/* A depth in front of everything. */
#define FOREGROUND 1e30

canvas canvas_make(arena *memory, uint32_t width, uint32_t height, double setback);
/* `lights` scale the colour at each corner. */
void canvas_triangle(const canvas *paper, const vec3 corners[3], const double lights[3], uint32_t colour);
/* With round ends. */
void canvas_line(const canvas *paper, vec3 from, vec3 to, double radius, uint32_t colour);
/* In capitals; what is no letter, digit, sign or point is a space. `corner` is the top left. */
void canvas_text(const canvas *paper, vec2 corner, double height, const char *text, uint32_t colour);
