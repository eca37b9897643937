/* Models of curves, to make outlines, lofts and sweeps from. Models last as long as the test. */
#pragma once

#include "kernel/topology/model.h"
#include "tests/support/solids.h"

/* Calls a function of the API with the test's context first and a place for the model last. */
#define MADE_MODEL(function, ...) made_or_fail(function(test_context(), __VA_ARGS__, &made_model))
#define ASSERT_NO_MODEL(status, text, function, ...)                                                         \
    assert_no_model(function(test_context(), __VA_ARGS__, &made_model), status, text)

extern ik_model *made_model;

/* Its bodies must be valid. */
ik_model *made_or_fail(ik_status status);
void assert_no_model(ik_status got, ik_status wanted, const char *text);

/* The pen draws curves, and `drawn` makes a model of those since its last call. */
void draw_line(vec3 from, vec3 to);
/* A line for each side. */
void draw_path(const vec3 *points, uint32_t count, bool is_closed);
#define DRAW_PATH(is_closed, ...)                                                                            \
    draw_path((const vec3[]){__VA_ARGS__}, COUNT_OF(((const vec3[]){__VA_ARGS__})), is_closed)
void draw_rectangle(double x, double y, double width, double height, double z);
/* centre + x cos t + y sin t */
void draw_ellipse(vec3 centre, vec3 x, vec3 y, double from, double to);
void draw_circle(vec3 centre, double radius);
/* A cubic through the points; a closed one is smooth where it closes. */
void draw_spline(const vec3 *points, uint32_t count, bool is_closed);
/* Puts what is drawn in a random order, and turns about half of it round. */
void shuffle_drawing(void);
ik_model *drawn(void);
