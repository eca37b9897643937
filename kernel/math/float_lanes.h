/* Four floats that are worked on at once. They hold one coordinate of four points, or one point and a zero.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

enum { FLOAT_LANES = 4 };

typedef float float_lanes __attribute__((vector_size(FLOAT_LANES * sizeof(float))));
/* Also the result of a comparison: all ones in the lanes where it holds. */
typedef int32_t integer_lanes __attribute__((vector_size(FLOAT_LANES * sizeof(int32_t))));

/* Bit i tells whether a comparison held in lane i. */
static inline unsigned lane_bits(integer_lanes holds)
{
#ifdef __SSE__
    return (unsigned)_mm_movemask_ps((__m128)holds);
#else
    return (unsigned)((holds[0] & 1) | (holds[1] & 2) | (holds[2] & 4) | (holds[3] & 8));
#endif
}

static inline float_lanes lanes_lesser(float_lanes a, float_lanes b)
{
#ifdef __SSE__
    return _mm_min_ps(a, b);
#else
    return (float_lanes)(((integer_lanes)a & (a < b)) | ((integer_lanes)b & ~(a < b)));
#endif
}

static inline float_lanes lanes_greater(float_lanes a, float_lanes b)
{
#ifdef __SSE__
    return _mm_max_ps(a, b);
#else
    return (float_lanes)(((integer_lanes)a & (a > b)) | ((integer_lanes)b & ~(a > b)));
#endif
}

/* From four points to their x, y and z. */
static inline void transpose_points(const float_lanes points[FLOAT_LANES], float_lanes coordinates[3])
{
    float_lanes xy[] = {__builtin_shufflevector(points[0], points[1], 0, 4, 1, 5),
                        __builtin_shufflevector(points[2], points[3], 0, 4, 1, 5)},
                z[] = {__builtin_shufflevector(points[0], points[1], 2, 6, 3, 7),
                       __builtin_shufflevector(points[2], points[3], 2, 6, 3, 7)};
    coordinates[0] = __builtin_shufflevector(xy[0], xy[1], 0, 1, 4, 5);
    coordinates[1] = __builtin_shufflevector(xy[0], xy[1], 2, 3, 6, 7);
    coordinates[2] = __builtin_shufflevector(z[0], z[1], 0, 1, 4, 5);
}

/* The products of one direction with four points, which are given by their coordinates. */
static inline float_lanes lanes_dot(float_lanes direction, const float_lanes coordinates[3])
{
    return direction[0] * coordinates[0] + direction[1] * coordinates[1] + direction[2] * coordinates[2];
}

/* The same for four points as they are. */
static inline float_lanes dot_with_each(float_lanes direction, const float_lanes points[FLOAT_LANES])
{
    float_lanes coordinates[3];
    transpose_points(points, coordinates);
    return lanes_dot(direction, coordinates);
}

typedef struct lanes_box {
    float_lanes low, high;
} lanes_box;

static inline lanes_box lanes_box_union(lanes_box a, lanes_box b)
{
    return (lanes_box){lanes_lesser(a.low, b.low), lanes_greater(a.high, b.high)};
}

static inline lanes_box lanes_box_round(float_lanes a, float_lanes b, float_lanes c)
{
    return (lanes_box){lanes_lesser(a, lanes_lesser(b, c)), lanes_greater(a, lanes_greater(b, c))};
}

static inline bool lanes_boxes_overlap(const lanes_box *a, const lanes_box *b)
{
    return !lane_bits((a->low > b->high) | (b->low > a->high));
}
