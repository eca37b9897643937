/* Taking a body apart into its pieces, and putting those together again. */
#include "kernel/base/parallel.h"
#include "kernel/topology/append.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/pieces.h"

/* Lists of faces with no edge or vertex in common, each of which becomes a body. */
typedef struct partition {
    const body *source;
    const index_array *faces;
    uint32_t *vertices, *edges, *coedges; /* by old index: 1 + the new one */
    body *results;
} partition;

static void copy_loop(arena *keep, const partition *all, body *result, loop old)
{
    const body *source = all->source;
    uint32_t number =
        PUSH(keep, result->loops, (loop){result->faces.count, result->coedges.count, old.is_outer});
    FOR_EACH_COEDGE_OF_CYCLE (at, source, old.coedge) {
        coedge use = source->coedges.items[at];
        if (!all->edges[use.edge])
            all->edges[use.edge] = 1 + PUSH(keep, result->edges, source->edges.items[use.edge]);
        use.edge = all->edges[use.edge] - 1;
        use.loop = number;
        all->coedges[at] = 1 + PUSH(keep, result->coedges, use);
    }
}

static void copy_faces(job *work, void *data, uint32_t index)
{
    const partition *all = data;
    const body *source = all->source;
    body *result = &all->results[index];
    index_array faces = all->faces[index];
    size_t uses = 0, edges = 0;
    for (uint32_t i = 0; i < faces.count; i++) {
        FOR_EACH_COEDGE_OF_FACE (use, source, faces.items[i]) {
            uses++;
            edges += source->edges.items[source->coedges.items[use].edge].coedge == use;
        }
    }
    RESERVE(work->keep, result->faces, faces.count);
    RESERVE(work->keep, result->coedges, uses);
    RESERVE(work->keep, result->edges, edges);
    RESERVE(work->keep, result->vertices, edges);
    for (uint32_t i = 0; i < faces.count; i++) {
        face shape = source->faces.items[faces.items[i]];
        for (uint32_t k = 0; k < shape.loop_count; k++)
            copy_loop(work->keep, all, result, source->loops.items[shape.first_loop + k]);
        shape.first_loop = result->loops.count - shape.loop_count;
        shape.shells[0] = shape.shells[1] = NONE;
        PUSH(work->keep, result->faces, shape);
    }
    for (coedge *use = result->coedges.items; use < result->coedges.items + result->coedges.count; use++) {
        use->next = all->coedges[use->next] - 1;
        use->previous = all->coedges[use->previous] - 1;
        use->radial = all->coedges[use->radial] - 1;
    }
    for (edge *line = result->edges.items; line < result->edges.items + result->edges.count; line++) {
        line->coedge = all->coedges[line->coedge] - 1;
        for (uint32_t *end = line->vertices; end < line->vertices + 2; end++) {
            if (!all->vertices[*end])
                all->vertices[*end] = 1 + PUSH(work->keep, result->vertices, source->vertices.items[*end]);
            *end = all->vertices[*end] - 1;
        }
    }
}

static body *bodies_of_faces(job *work, const body *source, const index_array *faces, uint32_t count)
{
    partition all = {source,
                     faces,
                     NEW_ZEROED(work->scratch, uint32_t, source->vertices.count),
                     NEW_ZEROED(work->scratch, uint32_t, source->edges.count),
                     NEW_ZEROED(work->scratch, uint32_t, source->coedges.count),
                     NEW_ZEROED(work->keep, body, count)};
    job_for_each(work, count, copy_faces, &all);
    return all.results;
}

body body_of_faces(job *work, const body *solid, index_array faces)
{
    editor edit = editor_begin(work, solid);
    bool *is_kept = NEW_ZEROED(work->scratch, bool, solid->faces.count);
    for (uint32_t i = 0; i < faces.count; i++)
        is_kept[faces.items[i]] = true;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (!is_kept[i])
            editor_remove_face(&edit, i);
    body rest = editor_finish(&edit);
    index_array all = {0};
    for (uint32_t i = 0; i < rest.faces.count; i++)
        PUSH(work->scratch, all, i);
    return *bodies_of_faces(work, &rest, &all, 1);
}

body_array split_into_pieces(job *work, const body *solid, double reach)
{
    arena_mark mark = arena_save(work->scratch);
    box3 whole;
    disjoint_sets pieces = body_pieces(work, solid, face_rough_boxes(work, solid, &whole), false, reach);
    uint32_t *numbers = NEW_ZEROED(work->scratch, uint32_t, solid->faces.count);
    ARRAY(index_array) lists = {0};
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        uint32_t *number = &numbers[sets_find(&pieces, i)];
        if (!*number)
            *number = 1 + PUSH(work->scratch, lists, (index_array){0});
        PUSH(work->scratch, lists.items[*number - 1], i);
    }
    body_array bodies = {0};
    if (lists.count > 1)
        bodies =
            (body_array){bodies_of_faces(work, solid, lists.items, lists.count), lists.count, lists.count};
    job_rewind_scratch(work, mark);
    return bodies;
}

static body wires_and_points(job *work, const body *solid)
{
    bool has_any = false;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        has_any |= solid->edges.items[i].attributes != NULL;
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        has_any |= solid->vertices.items[i].attributes != NULL;
    if (!has_any)
        return (body){0};
    editor edit = editor_begin(work, solid);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        editor_remove_face(&edit, i);
    return editor_finish(&edit);
}

body join_pieces(job *work, body_array pieces, const body *original)
{
    arena_mark mark = arena_save(work->scratch);
    job passing = {work->scratch, work->scratch, work->state};
    body all = {0};
    transform unmoved = transform_identity();
    for (uint32_t i = 0; i < pieces.count; i++)
        body_append(&passing, &all, &pieces.items[i], &unmoved);
    uint64_t *keys = NEW_ARRAY(work->scratch, uint64_t, all.faces.count);
    /* A new face has id 0, and so comes last. */
    for (uint32_t i = 0; i < all.faces.count; i++)
        keys[i] = (uint64_t)(all.faces.items[i].identity.id - 1) << 32 | i;
    job_sort(work, keys, all.faces.count, sizeof *keys, compare_uint64s);
    index_array order = {0};
    for (uint32_t i = 0; i < all.faces.count; i++)
        PUSH(work->scratch, order, (uint32_t)keys[i]);
    body joined = *bodies_of_faces(work, &all, &order, 1), loose = wires_and_points(work, original);
    body_append(work, &joined, &loose, &unmoved);
    job_rewind_scratch(work, mark);
    return joined;
}
