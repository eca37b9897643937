/* Curves run backwards, each in its own form. */
#include "kernel/geometry/arc_length.h"
#include "kernel/geometry/spline_strip.h"

static const curve *mirrored_in_time(arena *memory, const curve *path, double sum);

/* For a form that cannot take a shift of its parameter: a composite of one piece can. */
static curve shifted(arena *memory, curve piece, double shift)
{
    const curve *stored = COPY_ARRAY(memory, curve, &piece, 1);
    const double joints[] = {piece.start + shift, piece.end + shift};
    return shift == 0 ? piece
                      : *curve_composite_at(memory, COPY_ARRAY(memory, const curve *, &stored, 1),
                                            COPY_ARRAY(memory, double, joints, 2), 1);
}

static curve mirrored_conic(arena *memory, curve path, double sum)
{
    vec3 x = path.conic.x, y = path.conic.y;
    if (path.kind == CURVE_HYPERBOLA) {
        return shifted(
            memory,
            (curve){path.kind, -path.end, -path.start, .conic = {path.conic.origin, x, v3_scale(y, -1)}},
            sum);
    }
    if (path.kind == CURVE_ELLIPSE) {
        path.conic.x = v3_add_scaled(v3_scale(x, cos(sum)), y, sin(sum));
        path.conic.y = v3_add_scaled(v3_scale(x, sin(sum)), y, -cos(sum));
    } else {
        path.conic.origin = curve_evaluate(&path, sum, &x);
        path.conic.x = v3_scale(x, -1);
    }
    return path;
}

static void mirror_pieces(arena *memory, curve *path, double sum)
{
    uint32_t count = path->composite.count;
    const curve **pieces = NEW_ARRAY(memory, const curve *, count);
    double *joints = NEW_ARRAY(memory, double, (size_t)count + 1);
    for (uint32_t i = 0; i < count; i++)
        pieces[i] = curve_reversed(memory, path->composite.pieces[count - 1 - i]);
    for (uint32_t i = 0; i <= count; i++)
        joints[i] = sum - path->composite.joints[count - i];
    path->composite.pieces = pieces;
    path->composite.joints = joints;
}

static curve mirrored_derived(arena *memory, const curve *path, double sum)
{
    const curve *base = mirrored_in_time(memory, path->derived.base, sum);
    offset_law law = path->derived.law;
    if (path->kind == CURVE_OFFSET)
        law.function =
            mirrored_in_time(memory, law.function, law.by_length ? total_length(path->derived.lengths) : sum);
    curve back = *(path->kind == CURVE_OFFSET
                       ? curve_offset(memory, base, v3_scale(path->derived.normal, -1), law, 0, 0)
                       : curve_by_length(memory, base));
    back.derived.placement = path->derived.placement;
    return path->kind == CURVE_OFFSET ? back : shifted(memory, back, sum - 1);
}

/* Its point at t is that of `path` at sum - t. */
static const curve *mirrored_in_time(arena *memory, const curve *path, double sum)
{
    curve back = *path;
    if (path->kind == CURVE_NURBS)
        back.nurbs =
            strip_curve(strip_over(memory, curve_strip(path->nurbs), sum - knots_start(&path->nurbs.basis),
                                   sum - knots_end(&path->nurbs.basis)));
    else if (path->kind == CURVE_COMPOSITE)
        mirror_pieces(memory, &back, sum);
    else if (path->kind == CURVE_OFFSET || path->kind == CURVE_BY_LENGTH)
        back = mirrored_derived(memory, path, sum);
    else if (path->kind == CURVE_ON_SURFACE)
        back.on_surface.parameters = mirrored_in_time(memory, path->on_surface.parameters, sum);
    else
        back = mirrored_conic(memory, back, sum);
    return curve_with_range(memory, &back, sum - path->end, sum - path->start);
}

const curve *curve_reversed(arena *memory, const curve *path)
{
    return curve_with_range(memory, mirrored_in_time(memory, path, path->start + path->end), path->start,
                            path->end);
}

const curve *curve_of_span(arena *memory, curve_span span)
{
    const curve *part =
        curve_with_range(memory, span.curve, lesser(span.from, span.to), greater(span.from, span.to));
    return span.from <= span.to ? part : curve_reversed(memory, part);
}
