/* The stages of meshing, each in parallel over the faces or edges of all bodies. */
#include "kernel/base/parallel.h"
#include "kernel/tessellate/mesher.h"

#include "kernel/base/limits.h"
#include "kernel/topology/pieces.h"

#define WIDEST_ANGLE 40
/* Refinement stops at this fraction of a body's size, some hundred steps of a 32-bit float. */
#define FINEST_EDGE_FRACTION 1e-5
#define FINEST_FEATURE_FRACTION 1e-4

enum { MOST_TIGHTENED_TRIANGLES = 1 << 21 };
enum { MOST_ROUNDS = 12, SEGMENTS_ON_TRUST = 4096, HEAVY_TASKS_PER_THREAD = 24 };
enum { LAST_WAITING_ROUND = 5, FEWEST_WAITING_CELLS = 100, WAITING_RATIO = 2 };

typedef struct task {
    body_mesh *mesh;
    uint32_t index; /* of a face or an edge */
    double size;    /* the work that it is, in cells or segments */
} task;

typedef struct meshing {
    body_mesh *meshes;
    ik_tessellate_options options;
    ARRAY(task) tasks;
    bool may_request;
} meshing;

static double or_no_limit(double limit)
{
    return limit > 0 ? limit : INFINITY;
}

static mesh_limits limits_for(const ik_tessellate_options *options, double size, double scale)
{
    mesh_limits limits = {lesser(or_no_limit(options->chord) / scale, or_no_limit(options->relative * size)),
                          lesser(or_no_limit(options->angle), WIDEST_ANGLE) * DEGREE,
                          or_no_limit(options->max_edge) / scale,
                          options->min_edge / scale,
                          0,
                          options->min_edge > 0,
                          size,
                          false};
    limits.min_edge = greater(limits.min_edge,
                              lesser(FINEST_EDGE_FRACTION * size, lesser(limits.chord, limits.max_edge / 4)));
    limits.finest_feature = greater(limits.min_edge, lesser(FINEST_FEATURE_FRACTION * size, limits.chord));
    return limits;
}

/* A closed shell is a body with a size of its own; open sheets that lie next to each other share one. */
static void set_limits(job *work, void *data, uint32_t index)
{
    const meshing *all = data;
    body_mesh *mesh = &all->meshes[index];
    const body *solid = mesh->body;
    mesh->faces = NEW_ZEROED(work->keep, face_mesh, solid->faces.count);
    mesh->edges = NEW_ZEROED(work->keep, edge_points, solid->edges.count);
    disjoint_sets sheets = body_sheets(work, solid);
    box3 whole, *boxes = face_rough_boxes(work, solid, &whole);
    disjoint_sets pieces = body_free_edge_count(solid) ? body_pieces(work, solid, boxes, true, 0) : sheets;
    box3 *piece_boxes = COPY_ARRAY(work->scratch, box3, boxes, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        piece_boxes[sets_find(&pieces, i)] = box3_union(piece_boxes[sets_find(&pieces, i)], boxes[i]);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        boxes[sets_find(&sheets, i)] = box3_union(boxes[sets_find(&sheets, i)], boxes[i]);
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        uint32_t open = edge_is_free(solid, i) ? coedge_face(solid, solid->edges.items[i].coedge) : NONE;
        if (open != NONE)
            boxes[sets_find(&sheets, open)] = piece_boxes[sets_find(&pieces, open)];
    }
    for (uint32_t i = 0; i < solid->faces.count; i++)
        mesh->faces[i].limits =
            limits_for(&all->options, box3_diagonal(boxes[sets_find(&sheets, i)]), mesh->scale);
}

static bool is_large_body(const void *data, uint32_t index)
{
    return ((const meshing *)data)->meshes[index].body->faces.count >= LARGE_BODY_FACES;
}

static double cells_of(const face_mesh *facets)
{
    return facets->chart.axes[0].cells * facets->chart.axes[1].cells;
}

static void chart_face(job *work, void *data, uint32_t index)
{
    task *this_task = &((meshing *)data)->tasks.items[index];
    face_mesh *result = &this_task->mesh->faces[this_task->index];
    result->chart = chart_make(work, this_task->mesh->body, this_task->index, &result->limits);
    this_task->size = cells_of(result);
}

static void sample_one_edge(job *work, void *data, uint32_t index)
{
    task *this_task = &((meshing *)data)->tasks.items[index];
    this_task->size = sample_edge(work, this_task->mesh, this_task->index, this_task->size);
}

static void mesh_one_face(job *work, void *data, uint32_t index)
{
    const meshing *all = data;
    mesh_face(work, all->tasks.items[index].mesh, all->tasks.items[index].index, all->may_request);
}

static void check_size(job *work, const meshing *all)
{
    double triangles = 0, most = lesser((double)job_limits(work).max_triangles, INT32_MAX);
    for (uint32_t i = 0; i < all->tasks.count; i++)
        triangles += 2 * all->tasks.items[i].size;
    if (!(triangles <= most))
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                 "this accuracy would take about %.3g triangles, above the limit of %.3g (max-triangles)",
                 triangles, most);
}

static void list_stale_faces(job *work, meshing *all, uint32_t count)
{
    all->tasks.count = 0;
    for (body_mesh *mesh = all->meshes; mesh < all->meshes + count; mesh++)
        for (uint32_t i = 0; i < mesh->body->faces.count; i++)
            if (!mesh->faces[i].is_current)
                PUSH(work->scratch, all->tasks, (task){mesh, i, cells_of(&mesh->faces[i])});
}

/* A much smaller neighbour that has asked for points before may ask again, and then the work would be lost.
 */
static bool had_better_wait(const task *this_task)
{
    const body *solid = this_task->mesh->body;
    FOR_EACH_COEDGE_OF_FACE (use, solid, this_task->index) {
        const face_mesh *other =
            &this_task->mesh->faces[coedge_face(solid, solid->coedges.items[use].radial)];
        if (!other->is_current && other->refining_rounds && WAITING_RATIO * cells_of(other) < this_task->size)
            return true;
    }
    return false;
}

static void drop_waiting_faces(meshing *all)
{
    uint32_t kept = 0;
    for (const task *this_task = all->tasks.items; this_task < all->tasks.items + all->tasks.count;
         this_task++)
        if (this_task->size < FEWEST_WAITING_CELLS || !had_better_wait(this_task))
            all->tasks.items[kept++] = *this_task;
    all->tasks.count = kept;
}

/* Very fine edges wait until all are counted, so that an absurd request is refused before it fills the
 * memory. */
static void sample_edges(job *work, meshing *all, uint32_t count)
{
    all->tasks.count = 0;
    for (body_mesh *mesh = all->meshes; mesh < all->meshes + count; mesh++)
        for (uint32_t i = 0; !mesh->is_shaped && i < mesh->body->edges.count; i++)
            if (!mesh->edges[i].count)
                PUSH(work->scratch, all->tasks, (task){mesh, i, SEGMENTS_ON_TRUST});
    job_for_each(work, all->tasks.count, sample_one_edge, all);
    check_size(work, all);
    uint32_t left = 0;
    for (uint32_t i = 0; i < all->tasks.count; i++)
        if (all->tasks.items[i].size > SEGMENTS_ON_TRUST)
            all->tasks.items[left++] = all->tasks.items[i];
    job_for_each(work, left, sample_one_edge, all);
}

static void grant_all_requests(job *work, meshing *all, uint32_t count)
{
    request_array *lists = NEW_ZEROED(work->scratch, request_array, count);
    for (const task *this_task = all->tasks.items; this_task < all->tasks.items + all->tasks.count;
         this_task++) {
        const request_array *wishes = &this_task->mesh->faces[this_task->index].requests;
        for (uint32_t i = 0; i < wishes->count; i++)
            PUSH(work->scratch, lists[this_task->mesh - all->meshes], wishes->items[i]);
    }
    for (uint32_t i = 0; i < count; i++)
        grant_requests(work, &all->meshes[i], lists[i]);
}

/* Largest first, so that no thread is left with a large face at the end. */
static int compare_tasks(const void *first, const void *second)
{
    const task *a = first, *b = second;
    if (a->size != b->size)
        return COMPARE(b->size, a->size);
    return a->mesh != b->mesh ? COMPARE(a->mesh, b->mesh) : COMPARE(a->index, b->index);
}

/* A point of the boundary costs about as much as a cell. The light tasks keep their order. */
static uint32_t put_heavy_tasks_first(job *work, meshing *all)
{
    task *tasks = all->tasks.items;
    double total = 0;
    for (task *this_task = tasks; this_task < tasks + all->tasks.count; total += this_task++->size)
        FOR_EACH_COEDGE_OF_FACE (use, this_task->mesh->body, this_task->index)
            this_task->size += this_task->mesh->edges[this_task->mesh->body->coedges.items[use].edge].count;
    double least = total / (HEAVY_TASKS_PER_THREAD * (double)job_thread_count(work));
    uint32_t heavy = all->tasks.count;
    for (uint32_t i = all->tasks.count; i-- > 0;) {
        task held = tasks[i];
        if (held.size < least) {
            tasks[i] = tasks[--heavy];
            tasks[heavy] = held;
        }
    }
    sort_items(tasks, heavy, sizeof *tasks, compare_tasks);
    return heavy;
}

static void chart_stale_faces(job *work, meshing *all, uint32_t count)
{
    list_stale_faces(work, all, count);
    job_for_each(work, all->tasks.count, chart_face, all);
    check_size(work, all);
}

static void mesh_stale_faces(job *work, meshing *all, uint32_t count)
{
    sample_edges(work, all, count);
    for (int round = 1; list_stale_faces(work, all, count), all->tasks.count; round++) {
        all->may_request = round < MOST_ROUNDS;
        if (round > 1 && round <= LAST_WAITING_ROUND)
            drop_waiting_faces(all);
        job_for_each_heavy_first(work, all->tasks.count, put_heavy_tasks_first(work, all), mesh_one_face,
                                 all);
        grant_all_requests(work, all, count);
    }
}

void mesh_bodies(job *work, body_mesh *meshes, uint32_t count, const ik_tessellate_options *options)
{
    meshing all = {.meshes = meshes, .options = *options};
    if (options->chord == 0 && options->relative == 0 && options->angle == 0) {
        all.options.relative = DEFAULT_RELATIVE;
        all.options.angle = DEFAULT_ANGLE;
    }
    job_for_each_uneven(work, count, set_limits, is_large_body, &all);
    chart_stale_faces(work, &all, count);
    mesh_stale_faces(work, &all, count);
}

/* So that they are sampled anew, and every face on them is meshed again. */
static void forget_edges(const task *this_task)
{
    const body *solid = this_task->mesh->body;
    FOR_EACH_COEDGE_OF_FACE (use, solid, this_task->index) {
        uint32_t edge_index = solid->coedges.items[use].edge;
        this_task->mesh->edges[edge_index].count = 0;
        uint32_t other = use;
        do {
            face_mesh *facets = &this_task->mesh->faces[coedge_face(solid, other)];
            facets->is_current = false;
            facets->untangling_rounds = facets->refining_rounds = 0;
            other = solid->coedges.items[other].radial;
        } while (other != use);
    }
}

bool mesh_crossing_faces(job *work, body_mesh *meshes, uint32_t count, const ik_tessellate_options *options)
{
    meshing all = {.meshes = meshes, .options = *options};
    for (uint32_t i = 0; i < count; i++)
        tighten_crossing_faces(&meshes[i],
                               lesser(MOST_TIGHTENED_TRIANGLES, (double)job_limits(work).max_triangles / 2));
    chart_stale_faces(work, &all, count);
    if (!all.tasks.count)
        return false;
    for (uint32_t i = 0; i < all.tasks.count; i++)
        forget_edges(&all.tasks.items[i]);
    mesh_stale_faces(work, &all, count);
    return true;
}
