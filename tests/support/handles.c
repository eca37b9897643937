#include "tests/support/handles.h"

#include <string.h>

enum { MOST_HANDLES = 1 << 13, MOST_VALUES = 7 };

ik_curve *made_curve;
ik_surface *made_surface;
ik_continuity found_continuity = {.size = sizeof found_continuity};

/* Held here, so that the leak checker finds them. */
static void *volatile handles[MOST_HANDLES];
static size_t handle_count;

static void assert_done(ik_status status)
{
    if (status != IK_OK)
        ck_abort_msg("the call failed: %s", diagnostics_text());
}

static void *kept(ik_status status, void *handle)
{
    assert_done(status);
    ck_assert(handle && handle_count < MOST_HANDLES);
    made_curve = NULL;
    made_surface = NULL;
    return handles[handle_count++] = handle;
}

const ik_curve *kept_curve(ik_status status)
{
    return kept(status, made_curve);
}

const ik_surface *kept_surface(ik_status status)
{
    return kept(status, made_surface);
}

ik_continuity kept_continuity(ik_status status)
{
    assert_done(status);
    return found_continuity;
}

void assert_refused(ik_status got, ik_status wanted, const char *text)
{
    ASSERT_DIAGNOSTIC(text);
    ck_assert_int_eq(got, wanted);
    ck_assert(!made_curve && !made_surface);
    diagnostics_clear();
}

const ik_curve *public_curve(const curve *path)
{
    return MADE_CURVE(curve_handle_of, curve_whole(path));
}

const ik_surface *public_surface(const surface *support)
{
    return MADE_SURFACE(surface_handle_of, support, support->range);
}

ik_curve_facts curve_facts_of(const ik_curve *handle)
{
    ik_curve_facts facts = {.size = sizeof facts};
    assert_done(ik_curve_get_facts(handle, &facts));
    return facts;
}

double length_of(const ik_curve *handle)
{
    double length = NAN;
    assert_done(ik_curve_get_length(test_context(), handle, &length));
    return length;
}

ik_surface_facts surface_facts_of(const ik_surface *handle)
{
    ik_surface_facts facts = {.size = sizeof facts};
    assert_done(ik_surface_get_facts(handle, &facts));
    return facts;
}

ik_nurbs_curve curve_numbers(const ik_curve *handle)
{
    ik_nurbs_curve spline = {.size = sizeof spline};
    assert_done(ik_curve_get_nurbs(test_context(), handle, &spline));
    return spline;
}

ik_nurbs_surface surface_numbers(const ik_surface *handle)
{
    ik_nurbs_surface spline = {.size = sizeof spline};
    assert_done(ik_surface_get_nurbs(test_context(), handle, &spline));
    return spline;
}

vec3 curve_derivative(const ik_curve *handle, double t, size_t order)
{
    double values[MOST_VALUES][3];
    assert_done(ik_curve_evaluate(test_context(), handle, t, order, (double *)values));
    return v3(values[order][0], values[order][1], values[order][2]);
}

vec3 surface_place(const ik_surface *handle, vec2 uv)
{
    vec3 point;
    assert_done(ik_surface_evaluate(test_context(), handle, uv.u, uv.v, 0, point.at));
    return point;
}
