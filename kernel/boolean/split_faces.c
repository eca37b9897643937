/* Splits each face along its segments, and gathers the pieces into one body. */
#include "kernel/boolean/face_graph.h"
#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/editor.h"

/* The room that a piece's bounds leave for the bulge of its curves, as a fraction of its extent. */
#define ROOM_FRACTION 0.25

typedef struct split_face {
    side *sides;
    index_array cycles;
    uint32_t *owners; /* for each cycle, the outer one that it belongs to */
} split_face;

typedef struct splitting {
    const imprinter *im;
    const uint32_t *vertex_nodes;
    split_face *faces;
} splitting;

/* Cuts off the start of a trim, up to a place on its edge. */
static trim cut_trim(job *work, trim *rest, const surface *support, const segment *part, int end)
{
    double t = end ? part->span.to : part->span.from, from = trim_end(rest, 0)->t, to = trim_end(rest, 1)->t;
    if (rest->curve != part->span.curve || !((t - from) * (to - t) >= 0))
        t = trim_nearest(rest, curve_point(part->span.curve, t)).t;
    trim head = *rest;
    *rest = trim_split(work->keep, &head, support,
                       lerp(from, to,
                            clamp((t - from) / (to - from), ROUNDING_FRACTION,
                                  1 - NEARLY_COINCIDENT_FRACTION * COINCIDENT_FRACTION)));
    return head;
}

static void add_coedge_sides(const splitting *all, face_graph *g, uint32_t use_index)
{
    const imprinter *im = all->im;
    const coedge *use = &im->both->coedges.items[use_index];
    uint32_t first = im->first_segments[use->edge], count = im->first_segments[use->edge + 1] - first;
    uint32_t start = all->vertex_nodes[coedge_vertex(im->both, use_index, 0)];
    trim rest = use->trim;
    if (!count)
        PUSH(g->work->scratch, g->sides,
             (side){rest, NONE, false, {start, start}, NONE, g->sides.count + 1, NONE, NONE});
    for (uint32_t i = 0; i < count; i++) {
        const segment *part = &im->segments.items[first + (use->reversed ? count - 1 - i : i)];
        trim path =
            i + 1 < count ? cut_trim(g->work, &rest, g->region->patch.surface, part, !use->reversed) : rest;
        path.is_degenerate = part->master == NONE;
        PUSH(g->work->scratch, g->sides,
             (side){path,
                    part->master,
                    use->reversed != part->opposes_master,
                    {part->nodes[use->reversed], part->nodes[!use->reversed]},
                    NONE,
                    g->sides.count + 1,
                    NONE,
                    NONE});
    }
}

static void add_boundary_sides(const splitting *all, face_graph *g, uint32_t face_index)
{
    const body *both = all->im->both;
    uint32_t first = 0;
    FOR_EACH_COEDGE_OF_FACE (use, both, face_index) {
        const coedge *c = &both->coedges.items[use];
        add_coedge_sides(all, g, use);
        if (c->next == both->loops.items[c->loop].coedge) {
            LAST(g->sides).follower = first;
            first = g->sides.count;
        }
    }
    g->boundary_count = g->sides.count;
}

static void add_inner_sides(const imprinter *im, face_graph *g, uint32_t face_index)
{
    const index_array *inner = &im->inner_segments[face_index];
    const surface *support = g->region->patch.surface;
    job *work = g->work;
    face_builder builder = {.work = work,
                            .support = support,
                            .finder = {.support = support, .scratch = work->scratch},
                            .size = box3_diagonal(g->region->box)};
    if (inner->count)
        builder.poles = surface_poles(work->scratch, support);
    for (const uint32_t *index = inner->items; index < inner->items + inner->count; index++) {
        const segment *this_segment = &im->segments.items[*index];
        spot middle = {.uv = cell_middle(&g->region->patch.cells.items[0])};
        element_locate(&g->region->patch, span_point(this_segment->span, 0.5),
                       NEARLY_COINCIDENT_FRACTION * builder.size + 4 * reach_of(im, this_segment->tolerance),
                       &middle);
        middle.uv = region_unwrap(g->region, middle.uv);
        trim forward = project_curve(&builder, this_segment->span, &middle.uv, true), backward = forward;
        forward.samples = COPY_ARRAY(work->keep, trim_sample, forward.samples, forward.count);
        backward.samples = COPY_ARRAY(work->keep, trim_sample, forward.samples, forward.count);
        trim_reverse(&backward);
        uint32_t at = g->sides.count;
        PUSH(work->scratch, g->sides,
             (side){forward,
                    *index,
                    false,
                    {this_segment->nodes[0], this_segment->nodes[1]},
                    at + 1,
                    NONE,
                    NONE,
                    NONE});
        PUSH(work->scratch, g->sides,
             (side){backward,
                    *index,
                    true,
                    {this_segment->nodes[1], this_segment->nodes[0]},
                    at,
                    NONE,
                    NONE,
                    NONE});
    }
    g->inner_end = g->sides.count;
}

typedef struct cycle_shape {
    rim_array rims;
    double area;
    uint32_t group; /* of the cycles that hang together */
    bool is_hole;
} cycle_shape;

static cycle_shape measure_cycle(const face_graph *g, uint32_t first)
{
    cycle_shape shape = {0};
    const side *sides = g->sides.items;
    vec2 origin = sides[first].trim.samples[0].uv, last = v2(0, 0);
    uint32_t at = first;
    do {
        rim this_rim = rim_make(g->work->scratch, g->region->patch.surface, &sides[at].trim,
                                &sides[sides[at].next].trim);
        for (uint32_t i = 0; i < this_rim.trim.count; i++) {
            shape.area += v2_cross(last, v2_sub(this_rim.trim.samples[i].uv, origin)) / 2;
            last = v2_sub(this_rim.trim.samples[i].uv, origin);
        }
        PUSH(g->work->scratch, shape.rims, this_rim);
        at = sides[at].next;
    } while (at != first);
    return shape;
}

/* Of cycles that hang together one is a hole, unless they hang on the outer loop. That needs no area's sign,
 * which a gap could turn on a sliver. */
static cycle_shape *find_holes(const face_graph *g)
{
    uint32_t count = g->cycles.count;
    cycle_shape *shapes = NEW_ARRAY(g->work->scratch, cycle_shape, count);
    disjoint_sets groups = sets_make(g->work->scratch, count);
    for (const side *this_side = g->sides.items + g->boundary_count;
         this_side < g->sides.items + g->inner_end; this_side++)
        if (this_side->next != NONE)
            sets_unite(&groups, this_side->cycle, g->sides.items[this_side->twin].cycle, false);
    uint32_t *least = NEW_ARRAY(g->work->scratch, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        shapes[i] = measure_cycle(g, g->cycles.items[i]);
        shapes[i].group = sets_find(&groups, i);
        least[i] = i;
    }
    for (uint32_t i = 0; i < count; i++)
        if (shapes[i].area < shapes[least[shapes[i].group]].area)
            least[shapes[i].group] = i;
    for (uint32_t i = 0; i < count; i++)
        shapes[i].is_hole = shapes[i].group != shapes[0].group && least[shapes[i].group] == i;
    return shapes;
}

static void find_owners(const face_graph *g, uint32_t *owners)
{
    const cycle_shape *shapes = find_holes(g);
    const surface *support = g->region->patch.surface;
    for (uint32_t i = 0; i < g->cycles.count; i++) {
        const trim *path = &shapes[i].rims.items[0].trim;
        vec2 inner = trim_at(path, support, trim_parameter_at_fraction(path, TESTED_FRACTION)).uv;
        uint32_t best = shapes[i].is_hole ? NONE : i;
        for (uint32_t k = 0; k < g->cycles.count && shapes[i].is_hole; k++)
            if (!shapes[k].is_hole && shapes[k].group != shapes[i].group &&
                (best == NONE || shapes[k].area < shapes[best].area) &&
                rims_contain(support, &shapes[k].rims, inner))
                best = k;
        owners[i] = best == NONE ? 0 : best;
    }
}

static void split_one_face(job *work, void *data, uint32_t index)
{
    const splitting *all = data;
    face_graph g = {.work = work, .region = &all->im->whole->faces[index]};
    add_boundary_sides(all, &g, index);
    add_inner_sides(all->im, &g, index);
    trace_cycles(&g);
    split_face *result = &all->faces[index];
    *result = (split_face){
        COPY_ARRAY(work->keep, side, g.sides.items, g.sides.count),
        {COPY_ARRAY(work->keep, uint32_t, g.cycles.items, g.cycles.count), g.cycles.count, g.cycles.count},
        NEW_ZEROED(work->keep, uint32_t, g.cycles.count)};
    if (g.inner_end > g.boundary_count && g.cycles.count > 1)
        find_owners(&g, result->owners);
}

typedef struct piece_gathering {
    imprinter *im;
    editor edit;
    index_array origins;
    coedge_plan_array boundary; /* of the piece at hand */
} piece_gathering;

/* Gives the box of its parameters. */
static box2 plan_loop(piece_gathering *all, const side *sides, uint32_t first_side)
{
    box2 box = box2_empty();
    uint32_t at = first_side;
    do {
        const side *this_side = &sides[at];
        uint32_t line = this_side->segment;
        if (line == NONE)
            line =
                editor_add_edge(&all->edit, (edge){.vertices = {this_side->nodes[0], this_side->nodes[0]}});
        PUSH(all->im->work->scratch, all->boundary,
             (coedge_plan){this_side->trim, line, this_side->reversed, at == first_side});
        for (uint32_t i = 0; i < this_side->trim.count; i++)
            box = box2_with(box, this_side->trim.samples[i].uv);
        at = this_side->next;
    } while (at != first_side);
    return box;
}

static void add_pieces(piece_gathering *all, const split_face *split, uint32_t origin)
{
    const imprinter *im = all->im;
    for (uint32_t i = 0; i < split->cycles.count; i++) {
        if (split->owners[i] != i)
            continue;
        face shape = im->both->faces.items[origin];
        all->boundary.count = 0;
        box2 box = plan_loop(all, split->sides, split->cycles.items[i]);
        for (uint32_t k = 0; k < split->cycles.count; k++)
            if (k != i && split->owners[k] == i)
                plan_loop(all, split->sides, split->cycles.items[k]);
        vec2 room = v2(ROOM_FRACTION * box2_extent(box, 0), ROOM_FRACTION * box2_extent(box, 1));
        if (im->inner_segments[origin].count)
            shape.bounds = (box2){box2_clamp(shape.bounds, v2_sub(box.low, room)),
                                  box2_clamp(shape.bounds, v2_add(box.high, room))};
        editor_add_face(&all->edit, shape, all->boundary);
        PUSH(im->work->scratch, all->origins, origin);
    }
}

static void add_source(const piece_gathering *all, topology_kind kind, uint32_t index,
                       topology_kind source_kind, uint32_t source)
{
    identity *subject = body_identity(&all->edit.body, kind, index),
             given = *body_identity(all->im->both, source_kind, source);
    given.id = kind == source_kind ? given.id : 0;
    *subject = identity_merged(all->im->work->keep, *subject, given, kind);
}

/* A node comes from what each operand has there: a vertex, or else an edge, or else a face. */
static void add_nodes(piece_gathering *all)
{
    imprinter *im = all->im;
    const body *both = im->both;
    for (const node *at = im->nodes.items; at < im->nodes.items + im->nodes.count; at++)
        editor_add_vertex(&all->edit, (vertex){at->point, .tolerance = at->tolerance});
    unsigned *explained = NEW_ZEROED(im->work->scratch, unsigned, im->nodes.count);
    for (uint32_t i = 0; i < both->vertices.count; i++) {
        add_source(all, OF_VERTEX, sets_find(&im->same_nodes, i), OF_VERTEX, i);
        explained[sets_find(&im->same_nodes, i)] |= 1U << operand_of(im, OF_VERTEX, i);
    }
    for (uint32_t i = 0; i < both->edges.count; i++) {
        for (uint32_t k = 0; k < im->cuts[i].count; k++) {
            uint32_t root = sets_find(&im->same_nodes, im->cuts[i].items[k].node);
            if (!(explained[root] & 1U << operand_of(im, OF_EDGE, i)))
                add_source(all, OF_VERTEX, root, OF_EDGE, i);
            explained[root] |= 1U << operand_of(im, OF_EDGE, i);
        }
    }
    for (uint32_t i = 0; i < im->nodes.count; i++) {
        const index_array *faces = &im->nodes.items[i].faces;
        for (uint32_t k = 0; k < faces->count; k++)
            if (!(explained[i] & 1U << operand_of(im, OF_FACE, faces->items[k])))
                add_source(all, OF_VERTEX, i, OF_FACE, faces->items[k]);
    }
}

/* A segment comes from the edges that coincide there, or from the two faces that cross. */
static void add_segments(piece_gathering *all)
{
    const imprinter *im = all->im;
    const segment *segments = im->segments.items, *end = segments + im->segments.count;
    for (const segment *part = segments; part < end; part++)
        editor_add_edge(&all->edit,
                        (edge){part->span, {part->nodes[0], part->nodes[1]}, .tolerance = part->tolerance});
    for (const segment *part = segments; part < end; part++) {
        if (part->master != NONE && part->edge != NONE)
            add_source(all, OF_EDGE, part->master, OF_EDGE, part->edge);
        for (int k = 0; k < 2 && part->master != NONE && part->edge == NONE; k++)
            add_source(all, OF_EDGE, part->master, OF_FACE, part->faces[k]);
    }
}

split_body split_faces(imprinter *im)
{
    job *work = im->work;
    uint32_t *vertex_nodes = NEW_ARRAY(work->scratch, uint32_t, im->both->vertices.count);
    for (uint32_t i = 0; i < im->both->vertices.count; i++)
        vertex_nodes[i] = sets_find(&im->same_nodes, i);
    splitting split = {im, vertex_nodes, NEW_ARRAY(work->scratch, split_face, im->both->faces.count)};
    job_for_each(work, im->both->faces.count, split_one_face, &split);
    piece_gathering all = {.im = im, .edit = editor_begin(work, NULL)};
    add_nodes(&all);
    add_segments(&all);
    for (uint32_t i = 0; i < im->both->faces.count; i++)
        add_pieces(&all, &split.faces[i], i);
    return (split_body){all.edit.body, all.origins};
}
