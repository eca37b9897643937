#include "kernel/tessellate/lattice.h"

#include "kernel/math/tolerances.h"

/* A line is added where neighbouring normals are farther apart than this. */
#define WIDEST_TURN 0.45

enum { FEWEST_CURVED_STEPS = 4, REFINEMENTS = 5, MOST_NODES = 1 << 22 };

static bool is_straight(const surface *support, int axis)
{
    switch (support->kind) {
    case SURFACE_NURBS:
        return support->nurbs.basis[axis].count == 2;
    case SURFACE_REVOLUTION:
        return axis == 0 && support->swept.profile->kind == CURVE_LINE;
    case SURFACE_CYLINDER:
    case SURFACE_CONE:
    case SURFACE_EXTRUSION:
        return axis == 1;
    default:
        return false;
    }
}

static real_array first_lines(arena *memory, const surface *support, int axis, double from, double to)
{
    real_array stations = {0}, lines = {0};
    surface_stations(memory, support, axis, from, to, &stations);
    PUSH(memory, stations, to);
    PUSH(memory, lines, from);
    double fewest = is_straight(support, axis) ? 1 : FEWEST_CURVED_STEPS;
    for (uint32_t i = 0; i < stations.count; i++) {
        double start = LAST(lines), share = (stations.items[i] - start) / (to - from);
        if (i + 1 < stations.count &&
            lesser(share, (to - stations.items[i]) / (to - from)) < NEARLY_COINCIDENT_SHARE)
            continue;
        int steps = (int)ceil(share * fewest - NEARLY_COINCIDENT_SHARE);
        for (int k = 1; k < steps; k++)
            PUSH(memory, lines, lerp(start, stations.items[i], (double)k / steps));
        PUSH(memory, lines, stations.items[i]);
    }
    return lines;
}

static real_array finer_lines(arena *memory, const lattice *net, int axis, double finest)
{
    const real_array *lines = &net->lines[axis];
    real_array finer = {0};
    RESERVE(memory, finer, lines->count);
    PUSH(memory, finer, lines->items[0]);
    for (uint32_t i = 1; i < lines->count; i++) {
        bool turns = false;
        for (uint32_t k = 0; k < net->lines[!axis].count && !turns; k++) {
            const oriented_point *a = lattice_at(net, axis, i - 1, k), *b = lattice_at(net, axis, i, k);
            turns = v3_distance2(a->normal, b->normal) > square(WIDEST_TURN) &&
                    v3_distance2(a->point, b->point) > square(finest);
        }
        if (turns)
            PUSH(memory, finer, (lines->items[i - 1] + lines->items[i]) / 2);
        PUSH(memory, finer, lines->items[i]);
    }
    return finer;
}

static void sample_nodes(const surface *support, box2 bounds, lattice *net)
{
    vec2 waiting[SAMPLES_AT_ONCE];
    size_t done = 0, count = 0;
    for (uint32_t j = 0; j < net->lines[1].count; j++) {
        for (uint32_t i = 0; i < net->lines[0].count; i++) {
            if (count == SAMPLES_AT_ONCE) {
                surface_sample(support, waiting, count, net->nodes + done);
                done += count;
                count = 0;
            }
            waiting[count++] = box2_clamp(bounds, v2(net->lines[0].items[i], net->lines[1].items[j]));
        }
    }
    surface_sample(support, waiting, count, net->nodes + done);
}

lattice lattice_make(arena *memory, const surface *support, box2 box, box2 bounds, double finest)
{
    lattice net = {0};
    for (int axis = 0; axis < 2; axis++)
        net.lines[axis] = first_lines(memory, support, axis, box.low.at[axis], box.high.at[axis]);
    net.first_cells = (size_t)(net.lines[0].count - 1) * (net.lines[1].count - 1);
    for (int pass = 0;; pass++) {
        size_t count = (size_t)net.lines[0].count * net.lines[1].count;
        net.nodes = NEW_ARRAY(memory, oriented_point, count);
        sample_nodes(support, bounds, &net);
        real_array finer[] = {finer_lines(memory, &net, 0, finest), finer_lines(memory, &net, 1, finest)};
        size_t finer_count = (size_t)finer[0].count * finer[1].count;
        net.is_folded = finer_count > count;
        if (pass == REFINEMENTS || finer_count == count || finer_count > MOST_NODES)
            return net;
        net.lines[0] = finer[0];
        net.lines[1] = finer[1];
    }
}
