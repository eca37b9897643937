#include "kernel/geometry/copy.h"

#include "kernel/geometry/surface_kind.h"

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
        copy.nurbs.basis = knots_copy(memory, path->nurbs.basis);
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
    if (support->kind->copy)
        support->kind->copy(memory, &copy);
    return surface_store(memory, copy);
}
