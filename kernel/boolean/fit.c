/* Where two faces overlap, the boundary of one runs through the other, so points of the boundaries are tried.
 * Faces that only touch may count too, which costs no more than an exact boolean. */
#include "kernel/boolean/fit.h"

#include "igeskit/boolean.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/math/box_tree.h"
#include "kernel/math/tolerances.h"

/* The sine of the widest angle between normals that are parallel. */
#define FITTING_SINE 0.01

/* Trees that share operands can multiply out to any number of faces. */
enum {
    PROBES_PER_COEDGE = 8,
    FEWEST_FITTING_PROBES = 3,
    MOST_FITTING_FACES = 1 << 18,
    DEEPEST_OPERAND = 100
};

typedef struct curved_face {
    const body *solid;
    uint32_t index, operand;
    transform placement;
} curved_face;

typedef struct fit_search {
    job *work;
    ARRAY(curved_face) faces;
    uint32_t operands;
    const ik_model *const *models;
    size_t model_count;
    bool has_fit;
} fit_search;

static void place_faces(fit_search *s, uint32_t first, const transform *placement)
{
    for (curved_face *at = s->faces.items + first; at < s->faces.items + s->faces.count; at++)
        at->placement = transform_compose(placement, &at->placement);
}

static void gather_curved_faces(fit_search *s, const ik_model *model, uint32_t part_index, int depth)
{
    const part *source = &model->parts.items[part_index];
    if (s->faces.count > MOST_FITTING_FACES || ++s->operands > MOST_FITTING_FACES || depth > DEEPEST_OPERAND)
        return;
    for (uint32_t i = 0; i < source->body.faces.count; i++)
        if (!surface_is_plane(source->body.faces.items[i].surface))
            PUSH(s->work->scratch, s->faces,
                 (curved_face){&source->body, i, s->operands, transform_identity()});
    /* Where the faces of each solid on the tree's stack begin. */
    index_array firsts = {0};
    for (const csg_step *step = source->tree.items; step < source->tree.items + source->tree.count; step++) {
        if (step->kind == CSG_OPERAND) {
            PUSH(s->work->scratch, firsts, s->faces.count);
            gather_curved_faces(s, model, step->part, depth + 1);
        } else if (step->kind == CSG_PLACE && firsts.count) {
            place_faces(s, LAST(firsts), &step->placement);
        } else if (step->kind != CSG_SELECT) {
            firsts.count--;
        }
    }
}

static box3 placed_box(const curved_face *at)
{
    box3 box = face_rough_box(at->solid, at->index);
    return transform_box(&at->placement, box3_grown(box, NEARLY_COINCIDENT_FRACTION * box3_diagonal(box)));
}

/* Whether the boundary of `probing` runs along `target`. A face that is flat all along it does not count:
 * splines are often planes. */
static bool runs_on(arena *scratch, const curved_face *probing, const curved_face *target)
{
    const body *solid = probing->solid;
    const surface *support = solid->faces.items[probing->index].surface;
    surface_finder finder = {.support = target->solid->faces.items[target->index].surface,
                             .scratch = scratch};
    transform from_model = transform_inverse(&target->placement),
              map = transform_compose(&from_model, &probing->placement), of_normals = transform_inverse(&map);
    box3 box = face_rough_box(target->solid, target->index);
    double near = NEARLY_COINCIDENT_FRACTION * box3_diagonal(box);
    uint32_t fitting = 0;
    vec3 first_normal = v3(0, 0, 0);
    bool is_curved = false;
    FOR_EACH_COEDGE_OF_FACE (use, solid, probing->index) {
        const trim *path = &solid->coedges.items[use].trim;
        for (int i = 0; i < PROBES_PER_COEDGE && !path->is_degenerate; i++) {
            double t = lerp(trim_end(path, 0)->t, trim_end(path, 1)->t, (i + 0.5) / PROBES_PER_COEDGE);
            vec3 normal, other,
                point = transform_point(
                    &map, surface_point_and_normal(support, trim_at(path, support, t).uv, &normal));
            if (!box3_overlap(box3_grown(box, near), (box3){point, point}))
                continue;
            foot nearest = surface_nearest(&finder, point);
            surface_point_and_normal(finder.support, nearest.uv, &other);
            other = v3_unit(transform_vector(&of_normals, other));
            if (nearest.distance > near || v3_length(v3_cross(normal, other)) > FITTING_SINE)
                continue;
            first_normal = fitting++ ? first_normal : normal;
            is_curved |= v3_distance(first_normal, normal) > FITTING_SINE;
            if (is_curved && fitting >= FEWEST_FITTING_PROBES)
                return true;
        }
    }
    return false;
}

static bool find_fit(fit_search *s)
{
    arena *scratch = s->work->scratch;
    box3 *boxes = NEW_ARRAY(scratch, box3, s->faces.count);
    for (uint32_t i = 0; i < s->faces.count; i++)
        boxes[i] = placed_box(&s->faces.items[i]);
    box_tree tree = box_tree_make(scratch, boxes, s->faces.count);
    for (uint32_t i = 0; i < s->faces.count; i++) {
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            arena_mark mark = arena_save(scratch);
            const curved_face *a = &s->faces.items[i], *b = &s->faces.items[k];
            if (a->operand != b->operand && runs_on(scratch, a, b))
                return true;
            job_rewind_scratch(s->work, mark);
            job_poll(s->work);
        }
    }
    return false;
}

bool tree_has_fit(job *work, const ik_model *model, uint32_t part_index)
{
    fit_search s = {.work = work};
    gather_curved_faces(&s, model, part_index, 0);
    return find_fit(&s);
}

/* Each closed sheet of a part is an operand of its own. */
static void part_sheets(fit_search *s, const part *source, uint32_t first)
{
    if (source->tree.count)
        return;
    disjoint_sets sheets = body_sheets(s->work, &source->body);
    for (curved_face *at = s->faces.items + first; at < s->faces.items + s->faces.count; at++)
        at->operand += sets_find(&sheets, at->index);
    s->operands += source->body.faces.count;
}

static void search_models(job *work, void *data)
{
    fit_search *s = data;
    s->work = work;
    for (const ik_model *const *model = s->models; model < s->models + s->model_count; model++) {
        for (uint32_t i = 0; i < (*model)->instances.count && s->operands <= MOST_FITTING_FACES; i++) {
            const instance *placed = &(*model)->instances.items[i];
            uint32_t first = s->faces.count;
            gather_curved_faces(s, *model, placed->part, 0);
            part_sheets(s, &(*model)->parts.items[placed->part], first);
            place_faces(s, first, &placed->placement);
        }
    }
    s->has_fit = find_fit(s);
}

ik_status ik_models_fit(const ik_context *context, const ik_model *const *models, size_t count, bool *fit)
{
    bool is_sound = models && fit;
    for (size_t i = 0; is_sound && i < count; i++)
        is_sound = models[i];
    if (!is_sound)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a model is missing, or the answer's place");
    fit_search s = {.models = models, .model_count = count};
    ik_status status = job_run(context, NULL, search_models, &s);
    *fit = s.has_fit;
    return status;
}
