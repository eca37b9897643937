/* Public curves and surfaces for tests. Each call must succeed, and what it makes lasts until the test ends.
 */
#pragma once

#include "kernel/geometry/handles.h"
#include "tests/support/suite.h"

/* Calls a function of the API with the test's context first and a place for the result last. */
#define MADE_CURVE(function, ...) kept_curve(function(test_context(), __VA_ARGS__, &made_curve))
#define MADE_SURFACE(function, ...) kept_surface(function(test_context(), __VA_ARGS__, &made_surface))
#define CONTINUITY(function, ...) kept_continuity(function(test_context(), __VA_ARGS__, &found_continuity))

/* The call must fail so, say this, and set no result. */
#define ASSERT_NO_CURVE(status, text, function, ...)                                                         \
    assert_refused(function(test_context(), __VA_ARGS__, &made_curve), status, text)
#define ASSERT_NO_SURFACE(status, text, function, ...)                                                       \
    assert_refused(function(test_context(), __VA_ARGS__, &made_surface), status, text)

extern ik_curve *made_curve;
extern ik_surface *made_surface;
extern ik_continuity found_continuity;

const ik_curve *kept_curve(ik_status status);
const ik_surface *kept_surface(ik_status status);
ik_continuity kept_continuity(ik_status status);
void assert_refused(ik_status got, ik_status wanted, const char *text);

const ik_curve *public_curve(const curve *path);
const ik_surface *public_surface(const surface *support);
ik_curve_facts curve_facts_of(const ik_curve *handle);
double length_of(const ik_curve *handle);
ik_surface_facts surface_facts_of(const ik_surface *handle);
ik_nurbs_curve curve_numbers(const ik_curve *handle);
ik_nurbs_surface surface_numbers(const ik_surface *handle);
vec3 curve_derivative(const ik_curve *handle, double t, size_t order);
vec3 surface_place(const ik_surface *handle, vec2 uv);
