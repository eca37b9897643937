/* A body that was built from a mesh is held against that mesh. The quick checks come first: areas, loops and
 * edges. A body that passes them is meshed again, and measured against its facets both ways. */
#include "kernel/construct/facets/body_plan.h"
#include "kernel/construct/facets/crossed_loops.h"
#include "kernel/heal/collisions.h"
#include "kernel/mesh/nearness.h"

/* A face's area may differ from its facets' by this fraction, besides what its edges bulge. */
#define FACE_AREA_SLACK 0.06
/* Of the body's size: an edge this far from its face is nearly what a diagnosis calls an error. */
#define OFF_FACE_FRACTION 9.5e-4
/* Sags and bulges were sampled, so the truth may be this many times as much. */
#define SAMPLING_RATIO 1.25

static void blame(body_plan *p, place source, vec3 point)
{
    face_plan *plan = &p->faces[source.entity - 1];
    plan->fault_point = plan->is_faulty ? plan->fault_point : point;
    plan->is_faulty = true;
}

static void blame_coedge(body_plan *p, const body *solid, uint32_t use)
{
    const trim *path = &solid->coedges.items[use].trim;
    blame(p, face_source(solid, coedge_face(solid, use)), path->samples[path->count / 2].point);
}

/* The area and its centre tell a face from its complement, and from one that has lost a loop. */
static void check_faces(body_plan *p, const body *solid)
{
    arena *scratch = p->map->work->scratch;
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        face_plan *plan = &p->faces[face_source(solid, i).entity - 1];
        transform to_centre = transform_translation(v3_scale(plan->centre, -1));
        arena_mark mark = arena_save(scratch);
        face_moments measured = measure_face(scratch, solid, i, &to_centre);
        arena_rewind(scratch, mark);
        moments_add(&plan->built, &measured.area, 1);
        job_poll(p->map->work);
    }
    for (uint32_t i = 0; i < p->face_count; i++) {
        const face_plan *plan = &p->faces[i];
        double slack = plan->slack + (i < p->map->flats.count ? 0 : FACE_AREA_SLACK * plan->area);
        if (plan->is_used && !(plan->built.size > 0 && fabs(plan->built.size - plan->area) <= slack &&
                               v3_length(plan->built.first) <= slack * box3_diagonal(plan->box)))
            blame(p, p->origins[i].source, NO_POINT);
    }
}

void check_loops(body_plan *p, const loose_face *shape)
{
    const face_plan *plan = &p->faces[shape->attributes->source.entity - 1];
    if (plan->shape.kind != ANALYTIC_PLANE || !plan->has_curves)
        return;
    vec3 point = find_loop_crossing(p->map->work->scratch, shape, plan->shape.axis, p->map->tolerance);
    if (v3_is_finite(point))
        blame(p, shape->attributes->source, point);
}

static void check_edges(body_plan *p, const body *solid, bool is_closed)
{
    uint32_t use = NONE;
    if (body_fault_at(p->map->work->scratch, solid, &use) && use != NONE)
        blame_coedge(p, solid, use);
    double size = box3_diagonal(soup_box(&p->map->mesh));
    for (use = 0; use < solid->coedges.count; use++)
        if (solid->coedges.items[use].trim.deviation >
            greater(OFF_FACE_FRACTION * size, 2 * p->all->tolerance))
            blame_coedge(p, solid, use);
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const edge *line = &solid->edges.items[i];
        if ((is_closed && edge_is_free(solid, i)) ||
            line->tolerance > 2 * p->deviation + SAME_SOLUTION_TOLERANCES * p->all->tolerance)
            FOR_EACH_COEDGE_OF_EDGE (at, solid, i)
                blame_coedge(p, solid, at);
    }
}

static const face_plan *plan_of(const body_plan *p, const body *solid, uint32_t index)
{
    return &p->faces[face_source(solid, index).entity - 1];
}

static bool has_moved(const face_plan *plan)
{
    return plan->shape.kind != ANALYTIC_PLANE || plan->bulge > 0;
}

/* How far a face and its facets may lie apart: what was found for them, and is reported. */
static double allowance(const body_plan *p, const face_plan *plan)
{
    return lesser(SAMPLING_RATIO * (plan->sag + plan->bulge), p->all->most_sag) + 2 * p->all->tolerance;
}

static bool is_near(const indexed_soup *target, vec3 point, double reach)
{
    return find_near_triangle(target, point, reach, reach * (1 - NEARLY_COINCIDENT_FRACTION)).index != NONE;
}

/* The points of a face's new mesh lie on it exactly. Gives all the new triangles. */
static soup check_faces_near_facets(body_plan *p, const body_mesh *mesh)
{
    job *work = p->map->work;
    indexed_soup given = index_soup(work, &p->map->mesh);
    soup made = {0};
    for (uint32_t i = 0; i < mesh->body->faces.count; i++) {
        const face_mesh *facets = &mesh->faces[i];
        const face_plan *plan = plan_of(p, mesh->body, i);
        uint32_t first = made.points.count;
        for (const vec3 *point = facets->points; point < facets->points + facets->point_count; point++) {
            PUSH(work->scratch, made.points, *point);
            if (has_moved(plan) && !plan->is_faulty && !is_near(&given, *point, allowance(p, plan)))
                blame(p, face_source(mesh->body, i), *point);
        }
        for (const triangle *t = facets->triangles; t < facets->triangles + facets->triangle_count; t++)
            soup_add(work->scratch, &made,
                     (triangle){{first + t->corners[0], first + t->corners[1], first + t->corners[2]}}, i);
        if (facets->is_tangled && has_moved(plan))
            blame(p, face_source(mesh->body, i), NO_POINT);
        job_poll(work);
    }
    return made;
}

static void check_facets_near_faces(body_plan *p, const soup *made, double chord)
{
    const soup *given = &p->map->mesh;
    indexed_soup target = index_soup(p->map->work, made);
    for (uint32_t i = 0; i < given->triangles.count; i++) {
        const face_plan *plan = p->face_of[i] == NONE ? NULL : &p->faces[p->face_of[i]];
        if (!plan || plan->is_faulty || !has_moved(plan))
            continue;
        vec3 centre = v3_lerp(v3_lerp(corner_point(given, i, 0), corner_point(given, i, 1), 0.5),
                              corner_point(given, i, 2), 1.0 / 3);
        if (!is_near(&target, centre, allowance(p, plan) + 2 * chord))
            blame(p, p->origins[p->face_of[i]].source, centre);
    }
}

/* A curved face takes the blame before a flat one. Flats that have not moved crossed in the mesh already. */
static void check_collisions(body_plan *p, const body_mesh *mesh)
{
    repairer trial = {.work = p->map->work};
    find_collisions_of_one_solid(&trial, mesh);
    for (const finding *found = trial.repairs.items; found < trial.repairs.items + trial.repairs.count;
         found++) {
        const int32_t numbers[] = {found->source.entity - 1, found->other_entity - 1};
        bool has_patch = p->faces[numbers[0]].shape.kind != ANALYTIC_PLANE ||
                         p->faces[numbers[1]].shape.kind != ANALYTIC_PLANE;
        for (int i = 0; i < 2; i++)
            if (has_patch ? p->faces[numbers[i]].shape.kind != ANALYTIC_PLANE
                          : has_moved(&p->faces[numbers[i]]))
                blame(p, p->origins[numbers[i]].source, found->point);
    }
}

static void check_shape_of_body(body_plan *p, const body *solid)
{
    body_mesh mesh = {.body = solid, .scale = 1};
    mesh_bodies(p->map->work, &mesh, 1, &(ik_tessellate_options){.size = sizeof(ik_tessellate_options)});
    double chord = 0;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        chord = greater(chord, mesh.faces[i].limits.chord);
    soup made = check_faces_near_facets(p, &mesh);
    check_facets_near_faces(p, &made, chord);
    check_collisions(p, &mesh);
}

void check_body(body_plan *p, const body *solid, finding_array repairs)
{
    for (const finding *found = repairs.items; found < repairs.items + repairs.count; found++)
        if (DEFECTS[found->defect].is_error || found->defect == DEFECT_SEVERAL_OUTER_LOOPS)
            blame(p, found->source, found->point);
    check_faces(p, solid);
    check_edges(p, solid, soup_is_closed(&p->map->mesh));
    for (uint32_t i = 0; i < p->face_count; i++)
        if (p->faces[i].is_faulty)
            return;
    if (solid->faces.count && !body_link_fault(p->map->work, solid))
        check_shape_of_body(p, solid);
}
