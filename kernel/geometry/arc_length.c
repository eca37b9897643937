#include "kernel/geometry/arc_length.h"

#include "kernel/math/tolerances.h"

enum { FEWEST_TABLE_STEPS = 16, LEAST_HALVINGS = 2, MOST_LENGTH_HALVINGS = 18, NEWTON_STEPS = 8 };

/* Five-point Gauss-Legendre quadrature of the speed. */
static double gauss_length(const curve *path, double from, double to)
{
    static const double nodes[] = {-0.906179845938664, -0.5384693101056831, 0, 0.5384693101056831,
                                   0.906179845938664};
    static const double weights[] = {0.2369268850561891, 0.4786286704993665, 0.5688888888888889,
                                     0.4786286704993665, 0.2369268850561891};
    double sum = 0, half = (to - from) / 2;
    for (size_t i = 0; i < COUNT_OF(nodes); i++) {
        vec3 derivative;
        curve_evaluate(path, from + half * (1 + nodes[i]), &derivative);
        sum += weights[i] * v3_length(derivative);
    }
    return sum * half;
}

static double refine_length(const curve *path, double from, double to, double estimate, double allowed,
                            int depth)
{
    double middle = (from + to) / 2, first = gauss_length(path, from, middle),
           second = gauss_length(path, middle, to);
    if (depth >= MOST_LENGTH_HALVINGS ||
        (depth >= LEAST_HALVINGS && !(fabs(first + second - estimate) > allowed)))
        return first + second;
    return refine_length(path, from, middle, first, allowed, depth + 1) +
           refine_length(path, middle, to, second, allowed, depth + 1);
}

double curve_length(const curve *path, double from, double to)
{
    double estimate = gauss_length(path, from, to);
    if (path->kind == CURVE_LINE)
        return fabs(estimate);
    return fabs(refine_length(path, from, to, estimate, ROUNDING_FRACTION * fabs(estimate), 0));
}

double span_length(arena *scratch, curve_span span)
{
    arena_mark mark = arena_save(scratch);
    real_array joints = {0};
    double from = lesser(span.from, span.to), to = greater(span.from, span.to), length = 0;
    curve_joints(scratch, span.curve, from, to, &joints);
    PUSH(scratch, joints, to);
    for (uint32_t i = 0; i < joints.count; i++)
        length += curve_length(span.curve, i ? joints.items[i - 1] : from, joints.items[i]);
    arena_rewind(scratch, mark);
    return length;
}

const length_table *length_table_make(arena *memory, const curve *path)
{
    real_array parameters = {0};
    for (int i = 0; i <= FEWEST_TABLE_STEPS; i++)
        PUSH(memory, parameters, lerp(path->start, path->end, (double)i / FEWEST_TABLE_STEPS));
    curve_joints(memory, path, path->start, path->end, &parameters);
    curve_sample_parameters(memory, path, path->start, path->end, &parameters);
    sort_reals(&parameters);
    double *lengths = NEW_ZEROED(memory, double, parameters.count);
    for (uint32_t i = 1; i < parameters.count; i++)
        lengths[i] = lengths[i - 1] + gauss_length(path, parameters.items[i - 1], parameters.items[i]);
    length_table *table = NEW(memory, length_table);
    *table = (length_table){path, parameters.items, lengths, parameters.count};
    return table;
}

double length_at(const length_table *table, double t)
{
    uint32_t i = find_interval(table->parameters, table->count, t);
    return table->lengths[i] + gauss_length(table->path, table->parameters[i], t);
}

double parameter_at_length(const length_table *table, double length)
{
    uint32_t i = find_interval(table->lengths, table->count, length);
    double from = table->parameters[i], to = table->parameters[i + 1];
    double wanted = length - table->lengths[i], whole = table->lengths[i + 1] - table->lengths[i];
    double t = lerp(from, to, clamp(wanted / whole, 0, 1));
    for (int step = 0; step < NEWTON_STEPS; step++) {
        double excess = gauss_length(table->path, from, t) - wanted;
        if (fabs(excess) <= ROUNDING_FRACTION * whole)
            break;
        vec3 derivative;
        curve_evaluate(table->path, t, &derivative);
        t = clamp(t - excess / v3_length(derivative), from, to);
    }
    return t;
}
