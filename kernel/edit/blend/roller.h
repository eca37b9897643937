/* A ribbon's section on its way along the guide. */
#pragma once

#include "kernel/edit/blend/blender.h"

/* Radians that a normal or the guide may turn in a step. */
#define WIDEST_ROLL_ANGLE 0.2
/* Of the size: how far behind an edge a rail may start, since it jumps where faces are not quite tangent. */
#define RAIL_JUMP_FRACTION (2 * CREASE_ANGLE)

enum { MOST_PASSING_STEPS = 40 };

typedef struct ball {
    cross_section at;
    double growth; /* the fraction of its size that it has */
    uint32_t faces[2];
    uint32_t cliffs[2], exits[2]; /* half edges: that a rail runs on, and that it has overrun; or NONE */
    bool has_jumped;              /* it has just come onto another face */
} ball;

typedef struct edge_crossing {
    double fraction; /* of the step */
    ball at;
    int side;
    uint32_t half;
    enum { OVER_EDGE, OFF_CLIFF, END_OF_CLIFF } kind;
} edge_crossing;

typedef struct roller {
    blender *b;
    ribbon *band;
    ball now;
    ARRAY(stretch) stretches; /* in the order of rolling, and so is all in them */
    double direction;
    double curvature; /* of the rails, roughly, over the last step */
    double folded[2]; /* the places between which a rail first ran backward; NaN if none did */
    bool is_fold_over;
    bool takes_cliffs[2]; /* by side */
} roller;

/* rail_edges.c */
bool move_ball(const roller *r, const ball *from, double place, double growth, ball *to);
/* The longest step, up to `limit`, in which no rail can cross an edge and come back. */
double rail_clearance(const roller *r, double limit);
/* The first thing that a rail comes to on the way to `next`; its half edge is NONE if there is nothing. */
edge_crossing first_crossing(const roller *r, const ball *next);
/* Of a half edge near a point. */
vec3 half_direction(const body *old, uint32_t half, vec3 point);
