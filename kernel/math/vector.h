/* Points and vectors in two and three dimensions, and boxes round them. */
#pragma once

#include <math.h>
#include <stdbool.h>

#define PI 3.14159265358979323846
#define FULL_TURN (2 * PI)
#define DEGREE (PI / 180)

/* Unlike fmin and fmax these compile to one instruction; a NaN in `a` gives `b`. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}
static inline double greater(double a, double b)
{
    return a > b ? a : b;
}
static inline double clamp(double x, double low, double high)
{
    return lesser(greater(x, low), high);
}
static inline double lerp(double a, double b, double fraction)
{
    return a + (b - a) * fraction;
}
static inline double square(double x)
{
    return x * x;
}

typedef union vec2 {
    struct {
        double u, v;
    };
    double at[2];
} vec2;

typedef union vec3 {
    struct {
        double x, y, z;
    };
    double at[3];
} vec3;

static inline vec2 v2(double u, double v)
{
    return (vec2){{u, v}};
}
static inline vec2 v2_add(vec2 a, vec2 b)
{
    return v2(a.u + b.u, a.v + b.v);
}
static inline vec2 v2_sub(vec2 a, vec2 b)
{
    return v2(a.u - b.u, a.v - b.v);
}
static inline vec2 v2_lerp(vec2 a, vec2 b, double fraction)
{
    return v2(lerp(a.u, b.u, fraction), lerp(a.v, b.v, fraction));
}
static inline double v2_dot(vec2 a, vec2 b)
{
    return a.u * b.u + a.v * b.v;
}
static inline double v2_cross(vec2 a, vec2 b)
{
    return a.u * b.v - a.v * b.u;
}

static inline vec3 v3(double x, double y, double z)
{
    return (vec3){{x, y, z}};
}
static inline vec3 v3_add(vec3 a, vec3 b)
{
    return v3(a.x + b.x, a.y + b.y, a.z + b.z);
}
static inline vec3 v3_sub(vec3 a, vec3 b)
{
    return v3(a.x - b.x, a.y - b.y, a.z - b.z);
}
static inline vec3 v3_scale(vec3 a, double factor)
{
    return v3(a.x * factor, a.y * factor, a.z * factor);
}
static inline vec3 v3_add_scaled(vec3 a, vec3 b, double factor)
{
    return v3_add(a, v3_scale(b, factor));
}
static inline vec3 v3_lerp(vec3 a, vec3 b, double fraction)
{
    return v3_add_scaled(a, v3_sub(b, a), fraction);
}
static inline double v3_dot(vec3 a, vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline vec3 v3_cross(vec3 a, vec3 b)
{
    return v3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}
static inline double v3_length(vec3 a)
{
    return sqrt(v3_dot(a, a));
}
static inline double v3_distance2(vec3 a, vec3 b)
{
    return v3_dot(v3_sub(a, b), v3_sub(a, b));
}
static inline double v3_distance(vec3 a, vec3 b)
{
    return sqrt(v3_distance2(a, b));
}
static inline bool v3_is_finite(vec3 a)
{
    return isfinite(v3_dot(a, a));
}

/* A unit vector that no design lines up with, to sort along or to cast a ray. */
#define SKEW_DIRECTION v3(0.4283729906, 0.6136278751, 0.6632929999)

/* The zero vector stays zero. */
static inline vec3 v3_unit(vec3 a)
{
    double length = v3_length(a);
    return length > 0 ? v3_scale(a, 1 / length) : a;
}

static inline double v3_angle(vec3 a, vec3 b)
{
    return atan2(v3_length(v3_cross(a, b)), v3_dot(a, b));
}

/* Some unit vector at right angles to `a`. */
static inline vec3 v3_perpendicular(vec3 a)
{
    return v3_unit(fabs(a.x) > fabs(a.z) ? v3(-a.y, a.x, 0) : v3(0, -a.z, a.y));
}

/* How far from `a` to `b`, in 0..1, the segment comes nearest to `point`. */
static inline double segment_nearest_fraction(vec3 a, vec3 b, vec3 point)
{
    vec3 along = v3_sub(b, a);
    double length2 = v3_dot(along, along);
    return length2 > 0 ? clamp(v3_dot(v3_sub(point, a), along) / length2, 0, 1) : 0;
}

static inline double segment_distance2(vec3 a, vec3 b, vec3 point)
{
    return v3_distance2(v3_lerp(a, b, segment_nearest_fraction(a, b, point)), point);
}

typedef struct box2 {
    vec2 low, high;
} box2;
typedef struct box3 {
    vec3 low, high;
} box3;

static inline box2 box2_empty(void)
{
    return (box2){v2(INFINITY, INFINITY), v2(-INFINITY, -INFINITY)};
}
static inline box2 box2_with(box2 box, vec2 p)
{
    return (box2){v2(lesser(p.u, box.low.u), lesser(p.v, box.low.v)),
                  v2(greater(p.u, box.high.u), greater(p.v, box.high.v))};
}
static inline double box2_extent(box2 box, int axis)
{
    return box.high.at[axis] - box.low.at[axis];
}
static inline vec2 box2_clamp(box2 box, vec2 p)
{
    return v2(clamp(p.u, box.low.u, box.high.u), clamp(p.v, box.low.v, box.high.v));
}

static inline box3 box3_empty(void)
{
    return (box3){v3(INFINITY, INFINITY, INFINITY), v3(-INFINITY, -INFINITY, -INFINITY)};
}
static inline box3 box3_union(box3 a, box3 b)
{
    return (box3){v3(lesser(b.low.x, a.low.x), lesser(b.low.y, a.low.y), lesser(b.low.z, a.low.z)),
                  v3(greater(b.high.x, a.high.x), greater(b.high.y, a.high.y), greater(b.high.z, a.high.z))};
}
static inline box3 box3_with(box3 box, vec3 p)
{
    return box3_union(box, (box3){p, p});
}
static inline box3 box3_grown(box3 box, double margin)
{
    return (box3){v3_sub(box.low, v3(margin, margin, margin)), v3_add(box.high, v3(margin, margin, margin))};
}
static inline bool box3_overlap(box3 a, box3 b)
{
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y &&
           a.low.z <= b.high.z && b.low.z <= a.high.z;
}
/* 0 for an empty box. */
static inline double box3_diagonal(box3 box)
{
    return box.low.x <= box.high.x ? v3_distance(box.low, box.high) : 0;
}
