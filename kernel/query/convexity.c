#include "kernel/query/convexity.h"

#include "kernel/math/tolerances.h"

enum { FEWEST_PLACES = 5 };

double dihedral_angle(const body *solid, uint32_t use, vec3 point)
{
    const coedge *side = &solid->coedges.items[use];
    vec3 inward = coedge_inward(solid, use, point), beyond = coedge_inward(solid, side->radial, point),
         tangent;
    curve_span span = trim_span(&side->trim);
    curve_evaluate(span.curve, trim_nearest(&side->trim, point).t, &tangent);
    bool is_turned = solid->faces.items[coedge_face(solid, use)].reversed != (span.from > span.to);
    vec3 outward = v3_scale(v3_unit(v3_cross(tangent, inward)), is_turned ? -1 : 1);
    return atan2(-v3_dot(beyond, outward), -v3_dot(beyond, inward));
}

/* The ends are left out, since a face may have no normal there. */
convexity edge_convexity(const body *solid, uint32_t edge_index)
{
    const edge *line = &solid->edges.items[edge_index];
    if (!line->span.curve || line->coedge == NONE || edge_is_free(solid, edge_index) ||
        edge_is_non_manifold(solid, edge_index))
        return (convexity){IK_CONVEXITY_NONE, 0};
    const trim *path = &solid->coedges.items[line->coedge].trim;
    uint32_t places = path->count + FEWEST_PLACES;
    double least = 0, most = 0;
    for (uint32_t i = 0; i < places; i++) {
        vec3 point = curve_point(path->curve, trim_parameter_at_fraction(path, (i + 0.5) / places));
        double angle = dihedral_angle(solid, line->coedge, point);
        least = lesser(least, angle);
        most = greater(most, angle);
    }
    static const ik_convexity KINDS[2][2] = {{IK_CONVEXITY_SMOOTH, IK_CONVEXITY_CONCAVE},
                                             {IK_CONVEXITY_CONVEX, IK_CONVEXITY_MIXED}};
    return (convexity){KINDS[most > CREASE_ANGLE][least < -CREASE_ANGLE], most >= -least ? most : least};
}
