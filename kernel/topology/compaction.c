/* The end of editing. What is left is numbered in the order of its first use by the faces, so that the
 * coedges of a loop lie side by side; then it is copied, in parallel. */
#include "kernel/base/parallel.h"
#include "kernel/topology/editor.h"

enum { VERTICES_WORTH_A_THREAD = 1024, MOST_VERTEX_CHUNKS = 16 };

typedef struct renumbering {
    uint32_t *numbers; /* by old index: 1 + the new one, or 0 */
    uint32_t *sources; /* by new index: the old one */
    uint32_t count;
} renumbering;

typedef struct compactor {
    editor *edit;
    body result;
    renumbering vertices, edges, coedges;
    uint32_t *corners; /* the vertex at each end of each new coedge */
    uint32_t vertices_per_chunk;
} compactor;

static renumbering begin_renumbering(arena *scratch, uint32_t count)
{
    return (renumbering){NEW_ZEROED(scratch, uint32_t, count), NEW_ARRAY(scratch, uint32_t, count), 0};
}

static void give_number(renumbering *kept, uint32_t old)
{
    if (!kept->numbers[old]) {
        kept->sources[kept->count++] = old;
        kept->numbers[old] = kept->count;
    }
}

static void keep_loop(compactor *c, loop old)
{
    const coedge *uses = c->edit->body.coedges.items;
    PUSH(c->edit->work->keep, c->result.loops, (loop){c->result.faces.count, c->coedges.count, old.is_outer});
    for (uint32_t at = old.coedge; !c->coedges.numbers[at]; at = uses[at].next) {
        give_number(&c->coedges, at);
        give_number(&c->edges, uses[at].edge);
    }
}

static void keep_faces(compactor *c)
{
    const body *solid = &c->edit->body;
    arena *keep = c->edit->work->keep;
    RESERVE(keep, c->result.loops, solid->loops.count);
    RESERVE(keep, c->result.faces, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        face kept = solid->faces.items[i];
        if (!editor_has_face(c->edit, i))
            continue;
        for (uint32_t k = 0; k < kept.loop_count; k++)
            keep_loop(c, solid->loops.items[kept.first_loop + k]);
        kept.first_loop = c->result.loops.count - kept.loop_count;
        kept.shells[0] = kept.shells[1] = NONE;
        PUSH(keep, c->result.faces, kept);
    }
}

/* Their vertices keep the old numbers for now. */
static void copy_edges(job *work, void *data, uint32_t first, uint32_t end)
{
    const compactor *c = data;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        edge *kept = &c->result.edges.items[i];
        *kept = c->edit->body.edges.items[c->edges.sources[i]];
        for (int side = 0; side < 2; side++)
            kept->vertices[side] = sets_root(&c->edit->vertices, kept->vertices[side]);
        if (kept->coedge != NONE)
            kept->coedge = c->coedges.numbers[kept->coedge] - 1;
    }
}

static void number_vertices(compactor *c)
{
    const body *solid = &c->edit->body;
    for (edge *this_edge = c->result.edges.items; this_edge < c->result.edges.items + c->result.edges.count;
         this_edge++) {
        for (int side = 0; side < 2; side++) {
            give_number(&c->vertices, this_edge->vertices[side]);
            this_edge->vertices[side] = c->vertices.numbers[this_edge->vertices[side]] - 1;
        }
    }
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        if (solid->vertices.items[i].attributes)
            give_number(&c->vertices, sets_root(&c->edit->vertices, i));
}

static void copy_loops(job *work, void *data, uint32_t first, uint32_t end)
{
    const compactor *c = data;
    const body *result = &c->result;
    (void)work;
    for (uint32_t number = first; number < end; number++) {
        uint32_t start = result->loops.items[number].coedge,
                 after = number + 1 < result->loops.count ? result->loops.items[number + 1].coedge
                                                          : result->coedges.count;
        for (uint32_t i = start; i < after; i++) {
            const coedge *old = &c->edit->body.coedges.items[c->coedges.sources[i]];
            result->coedges.items[i] = (coedge){old->trim,
                                                c->edges.numbers[old->edge] - 1,
                                                number,
                                                i + 1 < after ? i + 1 : start,
                                                (i > start ? i : after) - 1,
                                                c->coedges.numbers[old->radial] - 1,
                                                old->reversed};
            for (uint32_t side = 0; side < 2; side++)
                c->corners[2 * (size_t)i + side] = coedge_vertex(result, i, (int)side);
        }
    }
}

/* Each thread passes all the ends and takes those of its own vertices, so that the sums have one order. */
static void settle_vertices(job *work, void *data, uint32_t chunk)
{
    const compactor *c = data;
    const body *solid = &c->result;
    uint32_t first = chunk * c->vertices_per_chunk, count = solid->vertices.count - first;
    count = count < c->vertices_per_chunk ? count : c->vertices_per_chunk;
    vertex *corners = solid->vertices.items + first;
    vec3 *shifts = NEW_ZEROED(work->scratch, vec3, count);
    uint32_t *uses = NEW_ZEROED(work->scratch, uint32_t, count);
    index_array ends = {0};
    RESERVE(work->scratch, ends, 2 * (size_t)solid->coedges.count);
    for (uint32_t i = 0; i < 2 * solid->coedges.count; i++) {
        ends.items[ends.count] = i;
        ends.count += c->corners[i] - first < count;
    }
    for (uint32_t i = 0; i < count; i++)
        corners[i] = c->edit->body.vertices.items[c->vertices.sources[first + i]];
    for (const uint32_t *end = ends.items; end < ends.items + ends.count; end++) {
        const trim *path = &solid->coedges.items[*end / 2].trim;
        uint32_t at = c->corners[*end] - first;
        if (!path->is_degenerate) {
            shifts[at] =
                v3_add(shifts[at], v3_sub(trim_end(path, (int)(*end % 2))->point, corners[at].point));
            uses[at]++;
        }
    }
    for (uint32_t i = 0; i < count; i++)
        if (uses[i])
            corners[i] = (vertex){v3_add_scaled(corners[i].point, shifts[i], 1.0 / uses[i]),
                                  .identity = corners[i].identity};
    for (const uint32_t *end = ends.items; end < ends.items + ends.count; end++) {
        const trim *path = &solid->coedges.items[*end / 2].trim;
        vertex *corner = &corners[c->corners[*end] - first];
        corner->tolerance =
            greater(corner->tolerance,
                    v3_distance(trim_end(path, (int)(*end % 2))->point, corner->point) + path->deviation);
    }
}

typedef struct spoke {
    double angle;
    uint32_t use;
} spoke;

static int compare_spokes(const void *first, const void *second)
{
    const spoke *a = first, *b = second;
    return a->angle != b->angle ? COMPARE(a->angle, b->angle) : COMPARE(a->use, b->use);
}

static void sort_ring(arena *scratch, body *solid, uint32_t edge_index)
{
    ARRAY(spoke) spokes = {0};
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index)
        PUSH(scratch, spokes,
             (spoke){coedge_radial_angle(solid, use, solid->edges.items[edge_index].span), use});
    SORT(spokes, compare_spokes);
    for (uint32_t i = 0; i < spokes.count; i++)
        solid->coedges.items[spokes.items[i].use].radial = spokes.items[(i + 1) % spokes.count].use;
}

static void find_fan(const void *solid, uint32_t edge_index, gathering *found)
{
    if (edge_is_non_manifold(solid, edge_index))
        gather_item(found, &edge_index);
}

/* An added edge still runs as its maker said, and each merged vertex still has its own identity. */
static void settle_pending(editor *edit)
{
    const body *solid = &edit->body;
    for (uint32_t i = edit->first_added_edge; i < solid->edges.count; i++)
        if (solid->edges.items[i].coedge != NONE)
            editor_follow_coedge(edit, solid->edges.items[i].coedge);
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        identity *merged = &solid->vertices.items[i].identity;
        if (edit->vertices.items[i].parent == i || !(merged->id || merged->sources))
            continue;
        identity *root = &solid->vertices.items[sets_find(&edit->vertices, i)].identity;
        *root = identity_merged(edit->work->keep, *root, *merged, OF_VERTEX);
        *merged = (identity){0};
    }
}

body editor_finish(editor *edit)
{
    const body *solid = &edit->body;
    job *work = edit->work;
    arena_mark mark = arena_save(work->scratch);
    compactor c = {.edit = edit,
                   .vertices = begin_renumbering(work->scratch, solid->vertices.count),
                   .edges = begin_renumbering(work->scratch, solid->edges.count),
                   .coedges = begin_renumbering(work->scratch, solid->coedges.count),
                   .corners = NEW_ARRAY(work->scratch, uint32_t, 2 * (size_t)solid->coedges.count)};
    settle_pending(edit);
    keep_faces(&c);
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (solid->edges.items[i].attributes)
            give_number(&c.edges, i);
    ADD_ITEMS(work->keep, c.result.edges, c.edges.count);
    job_for_ranges(work, c.edges.count, copy_edges, &c);
    number_vertices(&c);
    ADD_ITEMS(work->keep, c.result.coedges, c.coedges.count);
    job_for_ranges(work, c.result.loops.count, copy_loops, &c);

    ADD_ITEMS(work->keep, c.result.vertices, c.vertices.count);
    uint32_t chunks = (uint32_t)lesser(job_thread_count(work), MOST_VERTEX_CHUNKS);
    c.vertices_per_chunk = c.vertices.count / chunks + VERTICES_WORTH_A_THREAD;
    job_for_each(work, (c.vertices.count + c.vertices_per_chunk - 1) / c.vertices_per_chunk, settle_vertices,
                 &c);
    gathering fans = job_gather(work, c.edges.count, sizeof(uint32_t), find_fan, &c.result);
    for (uint32_t i = 0; i < fans.count; i++)
        sort_ring(work->scratch, &c.result, ((const uint32_t *)fans.items)[i]);
    job_rewind_scratch(work, mark);
    return c.result;
}
