#include "kernel/tessellate/lattice.h"

#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"

/* A line is added where neighbouring normals are farther apart than this. */
#define WIDEST_CELL_TURN 0.45

enum { FEWEST_CURVED_STEPS = 4, REFINEMENTS = 5, MOST_NODES = 1 << 22 };

static real_array first_lines(arena *memory, const surface *support, int axis, double from, double to)
{
    real_array samples = {0}, lines = {0};
    surface_sample_parameters(memory, support, axis, from, to, &samples);
    PUSH(memory, samples, to);
    PUSH(memory, lines, from);
    double fewest = surface_is_straight(support, axis) ? 1 : FEWEST_CURVED_STEPS;
    for (uint32_t i = 0; i < samples.count; i++) {
        double start = LAST(lines), fraction = (samples.items[i] - start) / (to - from);
        if (i + 1 < samples.count &&
            lesser(fraction, (to - samples.items[i]) / (to - from)) < NEARLY_COINCIDENT_FRACTION)
            continue;
        int steps = (int)ceil(fraction * fewest - NEARLY_COINCIDENT_FRACTION);
        for (int k = 1; k < steps; k++)
            PUSH(memory, lines, lerp(start, samples.items[i], (double)k / steps));
        PUSH(memory, lines, samples.items[i]);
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
            turns = v3_distance2(a->normal, b->normal) > square(WIDEST_CELL_TURN) &&
                    v3_distance2(a->point, b->point) > square(finest);
        }
        if (turns)
            PUSH(memory, finer, (lines->items[i - 1] + lines->items[i]) / 2);
        PUSH(memory, finer, lines->items[i]);
    }
    return finer;
}

typedef struct lattice_sampling {
    const surface *support;
    box2 bounds;
    lattice coarse, *fine;
    uint32_t *coarse_lines[2]; /* for each fine line, its number in the coarse lattice or NONE */
} lattice_sampling;

static void sample_places(const surface *support, const vec2 *uv, oriented_point *const *targets,
                          size_t count)
{
    oriented_point samples[SAMPLES_AT_ONCE];
    surface_sample(support, uv, count, samples);
    for (size_t i = 0; i < count; i++)
        *targets[i] = samples[i];
}

static void sample_rows(job *work, void *data, uint32_t first, uint32_t end)
{
    const lattice_sampling *s = data;
    const real_array *lines = s->fine->lines;
    vec2 waiting[SAMPLES_AT_ONCE];
    oriented_point *targets[SAMPLES_AT_ONCE], *node = s->fine->nodes + (size_t)first * lines[0].count;
    size_t count = 0;
    (void)work;
    for (uint32_t j = first; j < end; j++) {
        for (uint32_t i = 0; i < lines[0].count; i++, node++) {
            if (s->coarse.nodes && s->coarse_lines[0][i] != NONE && s->coarse_lines[1][j] != NONE) {
                *node = *lattice_at(&s->coarse, 0, s->coarse_lines[0][i], s->coarse_lines[1][j]);
                continue;
            }
            if (count == SAMPLES_AT_ONCE) {
                sample_places(s->support, waiting, targets, count);
                count = 0;
            }
            targets[count] = node;
            waiting[count++] = box2_clamp(s->bounds, v2(lines[0].items[i], lines[1].items[j]));
        }
    }
    if (count)
        sample_places(s->support, waiting, targets, count);
}

static uint32_t *match_lines(arena *memory, const real_array *coarse, const real_array *fine)
{
    uint32_t *matches = NEW_ARRAY(memory, uint32_t, fine->count);
    for (uint32_t i = 0, next = 0; i < fine->count; i++)
        matches[i] = next < coarse->count && coarse->items[next] == fine->items[i] ? next++ : NONE;
    return matches;
}

lattice lattice_make(job *work, const surface *support, box2 box, box2 bounds, double finest)
{
    arena *memory = work->scratch;
    lattice net = {0};
    lattice_sampling sampling = {support, bounds, .fine = &net};
    for (int axis = 0; axis < 2; axis++)
        net.lines[axis] = first_lines(memory, support, axis, box.low.at[axis], box.high.at[axis]);
    net.first_cells = (size_t)(net.lines[0].count - 1) * (net.lines[1].count - 1);
    for (int pass = 0;; pass++) {
        size_t count = (size_t)net.lines[0].count * net.lines[1].count;
        net.nodes = NEW_ARRAY(memory, oriented_point, count);
        job_for_rows(work, net.lines[1].count, net.lines[0].count, sample_rows, &sampling);
        real_array finer[] = {finer_lines(memory, &net, 0, finest), finer_lines(memory, &net, 1, finest)};
        size_t finer_count = (size_t)finer[0].count * finer[1].count;
        net.is_folded = finer_count > count;
        if (pass == REFINEMENTS || finer_count == count || finer_count > MOST_NODES)
            return net;
        sampling.coarse = net;
        for (int axis = 0; axis < 2; axis++) {
            sampling.coarse_lines[axis] = match_lines(memory, &net.lines[axis], &finer[axis]);
            net.lines[axis] = finer[axis];
        }
    }
}
