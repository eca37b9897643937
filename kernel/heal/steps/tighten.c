/* Closes gaps in the geometry. Surfaces are extended; each vertex moves to where its surfaces meet, and each
 * edge is fitted anew to the intersection of its own. Where surfaces are tangent they have no intersection to
 * speak of, and damping leaves the point midway between them. */
#include "kernel/geometry/copy.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/heal/repair.h"
#include "kernel/math/linear.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/editor.h"

/* Fractions of the body's size: what is loose, and how closely a new edge is fitted. */
#define LOOSE_FRACTION 1.5e-6
#define FIT_FRACTION 5e-8
/* An edge that cannot become tight is fitted to this fraction of what is left. */
#define LEFT_FRACTION 0.1
/* A change must leave no more than this fraction of the misfit, so that a second run finds nothing to do. */
#define WORTHWHILE_FRACTION 0.55
#define VERTEX_WORTHWHILE_FRACTION 0.2

/* Below about the first squared sine surfaces count as tangent; the second is for a point that would go too
 * far. */
static const double DAMPINGS[] = {0.01, 2};

enum {
    MOST_TIGHTENING_PASSES = 3,
    MEETING_STEPS = 8,
    MISFIT_PROBES = 16,
    MOST_REFIT_SITES = 200,
    MOST_SURFACES = 16
};

typedef struct tightener {
    repairer *repair;
    const body *solid;
    const surface **extended; /* for each face */
    vec3 *targets;            /* for each vertex */
    bool *moves;
    struct refit {
        curve_span span; /* no curve: the edge stays */
        double moved;
    } * refits;
} tightener;

typedef struct meeting {
    const surface *supports[MOST_SURFACES];
    vec2 seeds[MOST_SURFACES];
    int count;
} meeting;

static void invite(meeting *all, const surface *support, vec2 seed)
{
    if (all->count < MOST_SURFACES) {
        all->supports[all->count] = support;
        all->seeds[all->count++] = seed;
    }
}

/* Least squares on the tangent planes. *misfit is the distance to the farthest surface. */
static vec3 meet(meeting all, vec3 point, double damping, double *misfit)
{
    double first_misfit = 0;
    for (int step = 0;; step++) {
        transform normals = transform_scaling(0);
        vec3 pull = v3(0, 0, 0);
        *misfit = 0;
        for (int i = 0; i < all.count; i++) {
            vec3 normal;
            all.seeds[i] = surface_nearest_from(all.supports[i], point, all.seeds[i]).uv;
            vec3 offset = v3_sub(surface_point_and_normal(all.supports[i], all.seeds[i], &normal), point);
            add_outer_product(&normals, normal, normal, 1);
            pull = v3_add_scaled(pull, normal, v3_dot(offset, normal));
            *misfit = greater(*misfit, v3_length(offset));
        }
        first_misfit = step ? first_misfit : *misfit;
        if (step == MEETING_STEPS || v3_length(pull) <= COINCIDENT_FRACTION * first_misfit)
            return point;
        point = v3_add(point, solve_damped(normals, damping, pull));
    }
}

static void aim_vertices(tightener *t)
{
    const body *solid = t->solid;
    arena *scratch = t->repair->work->scratch;
    index_array *leaving = NEW_ZEROED(scratch, index_array, solid->vertices.count);
    for (uint32_t use = 0; use < solid->coedges.count; use++)
        PUSH(scratch, leaving[coedge_vertex(solid, use, 0)], use);
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        vec3 point = t->targets[i] = solid->vertices.items[i].point;
        meeting all = {.count = 0};
        double misfit = 0, left = 0;
        for (uint32_t k = 0; k < leaving[i].count; k++) {
            const trim_sample *start = solid->coedges.items[leaving[i].items[k]].trim.samples;
            const surface *support = t->extended[coedge_face(solid, leaving[i].items[k])];
            invite(&all, support, start->uv);
            misfit = greater(misfit, greater(v3_distance(start->point, point),
                                             v3_distance(surface_point(support, start->uv), point)));
        }
        for (size_t k = 0;
             k < COUNT_OF(DAMPINGS) && !t->moves[i] && misfit > LOOSE_FRACTION * t->repair->size; k++) {
            vec3 target = meet(all, point, DAMPINGS[k], &left);
            t->moves[i] = left < VERTEX_WORTHWHILE_FRACTION * misfit &&
                          v3_distance(target, point) + misfit <= t->repair->reach;
            t->targets[i] = t->moves[i] ? target : point;
        }
    }
}

typedef struct edge_aim {
    const tightener *owner;
    uint32_t edge;
    vec3 shifts[2]; /* from the ends of its curve to where its vertices go */
    double damping;
    double *misfit;
} edge_aim;

static vec3 aimed_point(const void *data, double parameter)
{
    const edge_aim *aim = data;
    const body *solid = aim->owner->solid;
    curve_span span = solid->edges.items[aim->edge].span;
    vec3 point = curve_point(span.curve, parameter);
    meeting all = {.count = 0};
    FOR_EACH_COEDGE_OF_EDGE (use, solid, aim->edge) {
        const trim *path = &solid->coedges.items[use].trim;
        uint32_t face_index = coedge_face(solid, use);
        invite(&all, aim->owner->extended[face_index],
               trim_at(path, solid->faces.items[face_index].surface, trim_nearest(path, point).t).uv);
    }
    double misfit = 0;
    point = meet(all,
                 v3_add(point, v3_lerp(aim->shifts[0], aim->shifts[1],
                                       (parameter - span.from) / (span.to - span.from))),
                 aim->damping, &misfit);
    *aim->misfit = greater(*aim->misfit, misfit);
    return point;
}

static double distance_moved(arena *scratch, const body *solid, uint32_t edge_index, curve_span span)
{
    double moved = 0;
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index) {
        const coedge *this_use = &solid->coedges.items[use];
        for (uint32_t i = 0; i < this_use->trim.count; i++) {
            bool is_end = i == 0 || i + 1 == this_use->trim.count;
            double t = is_end ? ((i == 0) != this_use->reversed ? span.from : span.to)
                              : curve_nearest(scratch, span, this_use->trim.samples[i].point);
            moved = greater(moved, v3_distance(curve_point(span.curve, t), this_use->trim.samples[i].point));
        }
    }
    return moved;
}

static double deviation_after(arena *scratch, const tightener *t, uint32_t edge_index, curve_span span)
{
    double deviation = 0;
    FOR_EACH_COEDGE_OF_EDGE (use, t->solid, edge_index) {
        const coedge *this_use = &t->solid->coedges.items[use];
        deviation =
            greater(deviation, trim_moved(scratch, &this_use->trim, t->extended[coedge_face(t->solid, use)],
                                          this_use->reversed ? span_reversed(span) : span)
                                   .deviation);
    }
    return deviation;
}

static void refit_edge(job *work, void *data, uint32_t index)
{
    const tightener *t = data;
    const edge *this_edge = &t->solid->edges.items[index];
    double loose = LOOSE_FRACTION * t->repair->size, low = lesser(this_edge->span.from, this_edge->span.to),
           high = greater(this_edge->span.from, this_edge->span.to);
    bool ends_move = false;
    for (int end = 0; end < 2 && this_edge->span.curve; end++)
        ends_move |= t->moves[this_edge->vertices[end]] &&
                     v3_distance(t->targets[this_edge->vertices[end]],
                                 curve_point(this_edge->span.curve,
                                             end ? this_edge->span.to : this_edge->span.from)) > loose;
    if (!this_edge->span.curve || this_edge->coedge == NONE || (this_edge->tolerance <= loose && !ends_move))
        return;
    /* An edge that only follows its vertices need not get better, just no worse than they were. */
    const vertex *vertices = t->solid->vertices.items;
    double allowed =
        ends_move ? greater(this_edge->tolerance, greater(vertices[this_edge->vertices[0]].tolerance,
                                                          vertices[this_edge->vertices[1]].tolerance)) +
                        loose
                  : WORTHWHILE_FRACTION * this_edge->tolerance;
    for (size_t k = 0; k < COUNT_OF(DAMPINGS) && !t->refits[index].span.curve; k++) {
        double misfit = 0, error = 0;
        edge_aim aim = {t,
                        index,
                        {v3_sub(t->targets[this_edge->vertices[0]],
                                curve_point(this_edge->span.curve, this_edge->span.from)),
                         v3_sub(t->targets[this_edge->vertices[1]],
                                curve_point(this_edge->span.curve, this_edge->span.to))},
                        DAMPINGS[k],
                        &misfit};
        for (int i = 0; i <= MISFIT_PROBES; i++)
            aimed_point(&aim, lerp(low, high, (double)i / MISFIT_PROBES));
        if (!(misfit <= allowed))
            continue;
        curve_fit fit = {aimed_point, NULL, &aim,
                         greater(FIT_FRACTION * t->repair->size, LEFT_FRACTION * misfit), MOST_REFIT_SITES};
        nurbs_curve spline = fit_curve(work->scratch, &fit,
                                       curve_sites(work->scratch, this_edge->span.curve, low, high), &error);
        if (!(misfit + error <= allowed))
            continue;
        const curve *fitted =
            spline.basis.count == 2
                ? curve_line(work->scratch, unweighted(spline.points[0]), unweighted(spline.points[1]))
                : curve_nurbs(work->scratch, spline, low, high);
        curve_span span = curve_whole(curve_copy(work->keep, fitted));
        span = this_edge->span.from < this_edge->span.to ? span : span_reversed(span);
        double moved = distance_moved(work->scratch, t->solid, index, span);
        if (moved <= t->repair->reach && deviation_after(work->scratch, t, index, span) <= allowed)
            t->refits[index] = (struct refit){span, moved};
    }
}

static bool tighten_once(repairer *r, body *solid)
{
    job *work = r->work;
    uint32_t given = r->repairs.count;
    tightener t = {r,
                   solid,
                   NEW_ARRAY(work->scratch, const surface *, solid->faces.count),
                   NEW_ARRAY(work->scratch, vec3, solid->vertices.count),
                   NEW_ZEROED(work->scratch, bool, solid->vertices.count),
                   NEW_ZEROED(work->scratch, struct refit, solid->edges.count)};
    for (uint32_t i = 0; i < solid->faces.count; i++)
        t.extended[i] = surface_extended(work->keep, solid->faces.items[i].surface,
                                         solid->faces.items[i].bounds, 2 * r->reach);
    aim_vertices(&t);
    job_for_each(work, solid->edges.count, refit_edge, &t);
    editor edit = editor_begin(work, solid);
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        curve_span span = t.refits[i].span;
        if (!span.curve)
            continue;
        FOR_EACH_COEDGE_OF_EDGE (use, solid, i)
            editor_extend_surface(&edit, coedge_face(solid, use), t.extended[coedge_face(solid, use)]);
        editor_move_edge(&edit, i, span);
        note_repair(r, solid, DEFECT_LOOSE_EDGE, EDGE_FACES(solid, i),
                    curve_point(span.curve, (span.from + span.to) / 2), solid->edges.items[i].tolerance,
                    t.refits[i].moved);
    }
    if (r->repairs.count > given)
        *solid = editor_finish(&edit);
    return r->repairs.count > given;
}

/* Where surfaces are nearly tangent, one pass leaves something for the next; together they keep to the reach.
 */
bool tighten_edges(repairer *r, body *solid)
{
    double reach = r->reach, moved = 0;
    for (int pass = 0; pass < MOST_TIGHTENING_PASSES && tighten_once(r, solid); pass++) {
        moved += r->counts.farthest_move;
        r->counts.farthest_move = 0;
        r->reach = reach - moved;
    }
    r->reach = reach;
    r->counts.farthest_move = moved;
    return r->repairs.count > 0;
}
