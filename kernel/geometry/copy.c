#include "kernel/geometry/copy.h"

static void copy_knots(arena *memory, knot_vector *basis)
{
    basis->knots = COPY_ARRAY(memory, double, basis->knots, (size_t)basis->count + basis->degree + 1);
}

/* Made anew, for the sake of its table of lengths. */
static curve copy_derived(arena *memory, const curve *path)
{
    const curve *base = curve_copy(memory, path->derived.base);
    offset_law law = path->derived.law;
    if (path->kind == CURVE_OFFSET)
        law.function = curve_copy(memory, law.function);
    curve copy = *(path->kind == CURVE_OFFSET
                       ? curve_offset(memory, base, path->derived.normal, law, path->start, path->end)
                       : curve_by_length(memory, base));
    copy.start = path->start;
    copy.end = path->end;
    if (path->derived.placement)
        copy.derived.placement = COPY_ARRAY(memory, transform, path->derived.placement, 1);
    return copy;
}

const curve *curve_copy(arena *memory, const curve *path)
{
    curve copy = *path;
    if (path->kind == CURVE_NURBS) {
        copy_knots(memory, &copy.nurbs.basis);
        copy.nurbs.points = COPY_ARRAY(memory, weighted_point, path->nurbs.points, path->nurbs.basis.count);
    } else if (path->kind == CURVE_COMPOSITE) {
        const curve **pieces = NEW_ARRAY(memory, const curve *, path->composite.count);
        for (uint32_t i = 0; i < path->composite.count; i++)
            pieces[i] = curve_copy(memory, path->composite.pieces[i]);
        copy.composite.pieces = pieces;
        copy.composite.joints = COPY_ARRAY(memory, double, path->composite.joints, path->composite.count + 1);
    } else if (path->kind == CURVE_OFFSET || path->kind == CURVE_BY_LENGTH) {
        copy = copy_derived(memory, path);
    } else if (path->kind == CURVE_ON_SURFACE) {
        copy.on_surface.parameters = curve_copy(memory, path->on_surface.parameters);
        copy.on_surface.support = surface_copy(memory, path->on_surface.support);
    }
    return COPY_ARRAY(memory, curve, &copy, 1);
}

const surface *surface_copy(arena *memory, const surface *support)
{
    surface copy = *support;
    if (support->kind == SURFACE_REVOLUTION || support->kind == SURFACE_EXTRUSION) {
        copy.swept.profile = curve_copy(memory, support->swept.profile);
    } else if (support->kind == SURFACE_RULED) {
        for (int i = 0; i < 2; i++)
            copy.rails[i].curve = curve_copy(memory, support->rails[i].curve);
    } else if (support->kind == SURFACE_OFFSET) {
        copy.offset.base = surface_copy(memory, support->offset.base);
    } else if (support->kind == SURFACE_NURBS) {
        knot_vector *basis = copy.nurbs.basis;
        copy_knots(memory, &basis[0]);
        copy_knots(memory, &basis[1]);
        copy.turns[0] = copy.turns[1] = NULL;
        copy.nurbs.points = COPY_ARRAY(memory, weighted_point, support->nurbs.points,
                                       (size_t)basis[0].count * basis[1].count);
    }
    return COPY_ARRAY(memory, surface, &copy, 1);
}
