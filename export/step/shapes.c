/* Solids, sheets, wires and points. Each shell has vertices and edges of its own, and no edge has more than
 * two uses, so that solids that touch each other or themselves stay manifold. */
#include "export/step/writer.h"

part_writer begin_step_part(step_writer *out, const prepared_part *source, colour inherited)
{
    arena *scratch = out->file.work->scratch;
    const body *solid = &source->body;
    double gap = widest_gap(solid) * transform_largest_scale(&source->map);
    return (part_writer){.out = out,
                         .source = source,
                         .inherited = inherited,
                         .uncertainty =
                             source->tolerance > 0 ? covering_resolution(source->tolerance, gap) : 0,
                         .vertices = NEW_ZEROED(scratch, step_id, solid->vertices.count),
                         .edges = NEW_ZEROED(scratch, step_id, solid->coedges.count),
                         .surfaces = NEW_ZEROED(scratch, step_id, solid->faces.count),
                         .shell_of_face = NEW_ZEROED(scratch, uint32_t, solid->faces.count),
                         .use_of_face = NEW_ZEROED(scratch, uint32_t, solid->faces.count)};
}

static attributes shown_attributes(const part_writer *w, const attributes *stated)
{
    attributes result = placed_attributes(w->source, stated);
    attributes_inherit(&result, &(attributes){.colour = w->inherited});
    return result;
}

static step_id write_vertex(const part_writer *w, uint32_t index)
{
    step_file *file = &w->out->file;
    vec3 point = transform_point(&w->source->map, w->source->body.vertices.items[index].point);
    if (!w->vertices[index])
        w->vertices[index] = step_entity(file, "VERTEX_POINT('',%e)", write_step_point(file, NULL, point));
    return w->vertices[index];
}

/* Round the edge, among the faces of this shell. */
static uint32_t next_in_shell(const part_writer *w, uint32_t use)
{
    const body *solid = &w->source->body;
    do
        use = solid->coedges.items[use].radial;
    while (w->shell_of_face[coedge_face(solid, use)] != w->shell);
    return use;
}

/* Seen from outside. The material then lies between this use and the next round the edge. */
static bool runs_backward(const part_writer *w, uint32_t use)
{
    const body *solid = &w->source->body;
    return solid->coedges.items[use].reversed != (w->use_of_face[coedge_face(solid, use)] & 1);
}

/* The use that shares its written edge; itself if there is none. */
static uint32_t partner_of(const part_writer *w, uint32_t use)
{
    uint32_t next = next_in_shell(w, use), previous = next;
    while (next_in_shell(w, previous) != use)
        previous = next_in_shell(w, previous);
    uint32_t other = runs_backward(w, use) ? next : previous;
    return next == previous || runs_backward(w, other) != runs_backward(w, use) ? other : use;
}

static step_id write_edge(const part_writer *w, uint32_t use)
{
    if (w->edges[use])
        return w->edges[use];
    step_file *file = &w->out->file;
    const body *solid = &w->source->body;
    uint32_t index = solid->coedges.items[use].edge, uses[] = {use, partner_of(w, use)};
    step_id from = write_vertex(w, solid->edges.items[index].vertices[0]),
            to = write_vertex(w, solid->edges.items[index].vertices[1]),
            path = write_step_curve(file, w->source->edges[index]);
    index_array pcurves = {0};
    for (int i = 0; i < (uses[1] == use ? 1 : 2); i++) {
        uint32_t owner = coedge_face(solid, uses[i]);
        if (w->source->surfaces[owner].is_bare)
            continue;
        step_id pcurve = write_step_pcurve(w->out, w->surfaces[owner], &w->source->pcurves[uses[i]]);
        PUSH(file->work->scratch, pcurves, pcurve);
    }
    bool is_seam = pcurves.count == 2 && coedge_face(solid, use) == coedge_face(solid, uses[1]);
    if (pcurves.count)
        path =
            step_entity(file, "%w_CURVE('',%e,%l,.CURVE_3D.)", is_seam ? "SEAM" : "SURFACE", path, pcurves);
    return w->edges[use] = w->edges[uses[1]] =
               step_entity(file, "EDGE_CURVE('',%e,%e,%e,.T.)", from, to, path);
}

/* A disc or ring that was made by turning has a seam, which means nothing on a plane. */
static bool is_idle_seam(const part_writer *w, uint32_t use)
{
    const body *solid = &w->source->body;
    if (!w->source->surfaces[coedge_face(solid, use)].is_bare)
        return false;
    const coedge *this_use = &solid->coedges.items[use], *mate = &solid->coedges.items[partner_of(w, use)];
    return mate->loop == this_use->loop && mate->reversed != this_use->reversed;
}

/* STEP has no edge for a pole. */
static bool is_written(const part_writer *w, uint32_t use)
{
    return w->source->edges[w->source->body.coedges.items[use].edge] && !is_idle_seam(w, use);
}

/* The cycle from `start`. One that meets an idle seam goes on from where the seam comes back. */
static step_id write_loop(const part_writer *w, uint32_t start, key_table *visited)
{
    step_file *file = &w->out->file;
    const body *solid = &w->source->body;
    index_array list = {0};
    uint32_t use = start;
    do {
        key_table_add(file->work->scratch, visited, use);
        if (is_written(w, use)) {
            step_id line = step_entity(file, "ORIENTED_EDGE('',*,*,%e,%b)", write_edge(w, use),
                                       !solid->coedges.items[use].reversed);
            PUSH(file->work->scratch, list, line);
        }
        use = solid->coedges.items[is_idle_seam(w, use) ? partner_of(w, use) : use].next;
    } while (use != start);
    return step_entity(file, "EDGE_LOOP('',%l)", list);
}

/* A loop that runs up a seam to a pole jumps there in (u,v). With that jump in the middle of the loop, Open
 * CASCADE may shift what follows by a period, and lose the face. So the loop begins there. */
static uint32_t loop_start(const part_writer *w, const loop *source)
{
    const body *solid = &w->source->body;
    FOR_EACH_COEDGE_OF_CYCLE (use, solid, source->coedge)
        if (is_seam_pole(solid, use))
            return use;
    return source->coedge;
}

/* `agrees`: the loop runs counter-clockwise about the face as it is written. */
static void write_bounds(const part_writer *w, const loop *source, bool agrees, index_array *bounds)
{
    step_file *file = &w->out->file;
    const body *solid = &w->source->body;
    key_table visited = {0};
    index_array loops = {0};
    uint32_t start = loop_start(w, source);
    FOR_EACH_COEDGE_OF_CYCLE (use, solid, start) {
        if (is_written(w, use) && key_table_find(&visited, use) == NONE) {
            step_id cycle = write_loop(w, use, &visited);
            PUSH(file->work->scratch, loops, cycle);
        }
    }
    if (!loops.count && source->is_outer) {
        step_id point =
            step_entity(file, "VERTEX_LOOP('',%e)", write_vertex(w, coedge_vertex(solid, source->coedge, 0)));
        PUSH(file->work->scratch, loops, point);
    }
    for (uint32_t i = 0; i < loops.count; i++) {
        step_id bound =
            step_entity(file, "FACE%w_BOUND('',%e,%b)", source->is_outer && loops.count == 1 ? "_OUTER" : "",
                        loops.items[i], agrees);
        PUSH(file->work->scratch, *bounds, bound);
    }
}

static step_id write_face(const part_writer *w, uint32_t index, bool is_turned)
{
    job *work = w->out->file.work;
    const body *solid = &w->source->body;
    const face *f = &solid->faces.items[index];
    bool agrees = !((w->use_of_face[index] & 1) ^ w->source->is_mirrored ^ is_turned);
    arena_mark mark = arena_save(work->scratch);
    index_array bounds = {0};
    for (uint32_t i = 0; i < f->loop_count; i++)
        write_bounds(w, &solid->loops.items[f->first_loop + i], agrees, &bounds);
    step_id entity = step_entity(&w->out->file, "ADVANCED_FACE(%s,%l,%e,%b)", attributes_title(f->attributes),
                                 bounds, w->surfaces[index], agrees != w->source->surfaces[index].is_flipped);
    arena_rewind(work->scratch, mark);
    job_poll(work);
    return entity;
}

/* Gives the faces' entities. */
static index_array write_faces(part_writer *w, index_array face_uses, bool is_turned)
{
    const body *solid = &w->source->body;
    w->shell++;
    for (uint32_t i = 0; i < face_uses.count; i++) {
        uint32_t index = face_uses.items[i] / 2;
        w->shell_of_face[index] = w->shell;
        w->use_of_face[index] = face_uses.items[i];
        w->surfaces[index] = write_step_surface(&w->out->file, &w->source->surfaces[index]);
        FOR_EACH_COEDGE_OF_FACE (use, solid, index)
            w->edges[use] = w->vertices[coedge_vertex(solid, use, 0)] = 0;
    }
    index_array faces = {0};
    ADD_ITEMS(w->out->file.work->scratch, faces, face_uses.count);
    for (uint32_t i = 0; i < face_uses.count; i++)
        faces.items[i] = write_face(w, face_uses.items[i] / 2, is_turned);
    return faces;
}

static attributes face_attributes(const part_writer *w, uint32_t face_use)
{
    return shown_attributes(w, w->source->body.faces.items[face_use / 2].attributes);
}

/* A colour or level that all the faces have is given to the whole. */
static void describe_faces(const part_writer *w, index_array uses, index_array faces, step_id whole,
                           step_shapes *shapes)
{
    attributes first = face_attributes(w, uses.items[0]);
    bool has_one_colour = true, has_one_level = true;
    for (uint32_t i = 1; i < uses.count; i++) {
        attributes other = face_attributes(w, uses.items[i]);
        has_one_colour &=
            step_colour_number(w->out, other.colour) == step_colour_number(w->out, first.colour);
        has_one_level &= other.level == first.level;
    }
    for (uint32_t i = 0; i < uses.count; i++) {
        attributes shown = face_attributes(w, uses.items[i]);
        if (!has_one_colour || i == 0)
            style_step_item(w->out, shapes, has_one_colour ? whole : faces.items[i], SURFACE_STYLE,
                            shown.colour);
        if (!has_one_level || i == 0)
            add_to_step_layer(w->out, has_one_level ? whole : faces.items[i], shown.level);
    }
}

/* A void is written as if it were a solid, and then used in reverse (ISO 10303-514). */
void write_step_lump(part_writer *w, const lump *piece, step_shapes *shapes)
{
    step_file *file = &w->out->file;
    arena *scratch = file->work->scratch;
    index_array all_faces = {0}, voids = {0};
    step_id outer = 0;
    for (uint32_t i = 0; i < piece->shells.count; i++) {
        index_array faces = write_faces(w, piece->shells.items[i], i > 0);
        step_id wall = step_entity(file, "%w_SHELL('',%l)", piece->is_solid ? "CLOSED" : "OPEN", faces);
        for (uint32_t k = 0; k < faces.count; k++)
            PUSH(scratch, all_faces, faces.items[k]);
        if (i == 0)
            outer = wall;
        else
            PUSH(scratch, voids, step_entity(file, "ORIENTED_CLOSED_SHELL('',*,%e,.F.)", wall));
    }
    attributes origin =
        lump_attributes(w->out->plan.model, w->source, lump_first_face(&w->source->body, piece));
    shapes->name = attributes_title(&origin);
    step_id whole = step_entity(file,
                                !piece->is_solid ? "SHELL_BASED_SURFACE_MODEL(%s,(%e))"
                                : voids.count    ? "BREP_WITH_VOIDS(%s,%e,%l)"
                                                 : "MANIFOLD_SOLID_BREP(%s,%e)",
                                shapes->name, outer, voids);
    index_array *list = piece->is_solid ? &shapes->solids : &shapes->sheets;
    PUSH(file->work->keep, *list, whole);
    describe_faces(w, lump_uses(scratch, piece), all_faces, whole, shapes);
    shapes->uncertainty = greater(shapes->uncertainty, w->uncertainty);
}

static void add_wire(const part_writer *w, step_id item, style_kind kind, const attributes *stated,
                     step_shapes *shapes)
{
    attributes shown = shown_attributes(w, stated);
    PUSH(w->out->file.work->keep, shapes->wires, item);
    style_step_item(w->out, shapes, item, kind, shown.colour);
    add_to_step_layer(w->out, item, shown.level);
    shapes->uncertainty = greater(shapes->uncertainty, w->uncertainty);
}

void write_step_wires(const part_writer *w, step_shapes *shapes)
{
    step_file *file = &w->out->file;
    const body *solid = &w->source->body;
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const edge *line = &solid->edges.items[i];
        const curve *plain = w->source->edges[i];
        if (!edge_is_wire(line))
            continue;
        /* A trimmed line must have a length. */
        const char *name = attributes_title(line->attributes);
        if (plain->end > plain->start)
            add_wire(w, write_step_wire(file, name, plain), CURVE_STYLE, line->attributes, shapes);
        else
            add_wire(w, write_step_point(file, name, curve_point(plain, plain->start)), POINT_STYLE,
                     line->attributes, shapes);
    }
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        const vertex *v = &solid->vertices.items[i];
        if (v->attributes)
            add_wire(w,
                     write_step_point(file, attributes_title(v->attributes),
                                      transform_point(&w->source->map, v->point)),
                     POINT_STYLE, v->attributes, shapes);
    }
}
