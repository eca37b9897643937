/* Gathers the triangles of a part's faces into bodies, and tells each face how many of them cross. */
#include "kernel/tessellate/shape_part.h"

#include "kernel/mesh/unpaired_sides.h"
#include "kernel/tessellate/uncross.h"

/* Each chunk numbers the points of the whole part in a table of its own. */
enum { MOST_LUMP_CHUNKS = 8 };

/* A point that faces share, as the last shape to use it numbered it. */
typedef struct shared_point {
    uint32_t stamp, number;
} shared_point;

/* The vertices come first, then the points of each edge. */
typedef struct numbering {
    uint32_t *edge_starts;
    shared_point *shared;
    uint32_t stamp; /* of the shape at hand; never 0 */
} numbering;

static numbering make_numbering(arena *scratch, const body_mesh *mesh)
{
    numbering n = {NEW_ARRAY(scratch, uint32_t, mesh->body->edges.count), NULL, 0};
    size_t count = (size_t)mesh->body->vertices.count + mesh->even_points;
    for (uint32_t i = 0; i < mesh->body->edges.count; i++) {
        n.edge_starts[i] = (uint32_t)count;
        count += mesh->edges[i].count;
    }
    n.shared = NEW_ZEROED(scratch, shared_point, count);
    return n;
}

uint32_t colour_of(const attributes *origin)
{
    return origin && origin->colour.is_set
               ? packed_colour(origin->colour.red, origin->colour.green, origin->colour.blue)
               : 0;
}

static void add_normals(float_vector *normals, const face_mesh *facets, bool reversed)
{
    for (uint32_t i = 0; i < facets->triangle_count; i++)
        for (int k = 0; k < 3; k++)
            *normals++ = narrowed(
                v3_scale(widened(facets->normals[facets->triangles[i].corners[reversed ? (3 - k) % 3 : k]]),
                         reversed ? -1 : 1));
}

static void name_point(mesh_shape *shape, const body *solid, point_name name)
{
    bool is_on_edge = name.edge != NONE, is_vertex = !is_on_edge && name.index != NONE;
    shape->edge_ids[shape->point_count] = is_on_edge ? solid->edges.items[name.edge].identity.id : 0;
    shape->vertex_ids[shape->point_count] = is_vertex ? solid->vertices.items[name.index].identity.id : 0;
}

static void add_face(arena *scratch, mesh_shape *shape, numbering *n, const body_mesh *mesh,
                     uint32_t face_use)
{
    const face_mesh *facets = &mesh->faces[face_use / 2];
    const face *source = &mesh->body->faces.items[face_use / 2];
    const attributes *origin = source->attributes;
    bool reversed = face_use % 2;
    int32_t entity = origin ? origin->source.entity : 0;
    if (shape->normals)
        add_normals(shape->normals + 3 * (size_t)shape->triangle_count, facets, reversed);
    for (uint32_t i = 0, packed = colour_of(origin); shape->colours && i < facets->triangle_count; i++)
        shape->colours[shape->triangle_count + i] = packed;
    arena_mark mark = arena_save(scratch);
    uint32_t *numbers = NEW_ARRAY(scratch, uint32_t, facets->point_count);
    for (uint32_t i = 0; i < facets->point_count; i++) {
        point_name name = facets->names[i];
        numbers[i] = shape->point_count;
        if (name.index != NONE) {
            shared_point *shared =
                &n->shared[name.index + (name.edge == NONE ? 0 : n->edge_starts[name.edge])];
            if (shared->stamp != n->stamp)
                *shared = (shared_point){n->stamp, shape->point_count};
            numbers[i] = shared->number;
        }
        if (numbers[i] == shape->point_count && shape->edge_ids)
            name_point(shape, mesh->body, facets->origins ? facets->origins[i] : name);
        if (numbers[i] == shape->point_count)
            shape->points[shape->point_count++] = facets->points[i];
    }
    for (uint32_t i = 0; i < facets->triangle_count; i++) {
        const uint32_t *corners = facets->triangles[i].corners;
        shape->entities[shape->triangle_count] = entity;
        shape->face_ids[shape->triangle_count] = source->identity.id;
        shape->triangles[shape->triangle_count++] = (triangle){
            {numbers[corners[0]], numbers[corners[reversed ? 2 : 1]], numbers[corners[reversed ? 1 : 2]]}};
    }
    arena_rewind(scratch, mark);
}

static uint32_t open_segments(const body_mesh *mesh, const body *solid, uint32_t face_index)
{
    const uint32_t *shells = solid->faces.items[face_index].shells;
    uint32_t count = 0;
    if (shells[0] != shells[1])
        return 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *this_use = &solid->coedges.items[use];
        const uint32_t *beyond = solid->faces.items[coedge_face(solid, this_use->radial)].shells;
        if (!this_use->trim.is_degenerate && (this_use->radial == use || beyond[0] != beyond[1]))
            count += mesh->edges[this_use->edge].count - 1;
    }
    return count;
}

static void require_finite_points(job *work, const body_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->body->faces.count; i++)
        for (uint32_t k = 0; k < mesh->faces[i].point_count; k++)
            if (!v3_is_finite(mesh->faces[i].points[k]))
                job_fail(work, IK_ERROR_GEOMETRY, "bad-coordinates", face_source(mesh->body, i),
                         "the face's points are out of range");
}

typedef struct part_shaping {
    const body_mesh *mesh;
    body solid; /* with regions */
    lump_array lumps;
    mesh_body *bodies; /* for each lump; no shape where it has no triangles */
    atomic_uint next_lump;
    const ik_tessellate_options *options;
    bool has_point_ids;
} part_shaping;

/* Tells each face how many of its triangles cross, and gives them all. */
static index_array check_lump(job *work, const body_mesh *mesh, index_array uses, mesh_shape *shape)
{
    arena_mark mark = arena_save(work->scratch);
    bool may_be_crumpled = false;
    for (uint32_t i = 0; i < uses.count; i++) {
        face_mesh *facets = &mesh->faces[uses.items[i] / 2];
        may_be_crumpled |= facets->is_even && !facets->chart.is_flat &&
                           facets->misses + facets->thin.count + facets->cornered.count > facets->excused;
    }
    crossings found = shape->open_edges ? (crossings){0} : check_shape(work, shape, may_be_crumpled);
    for (uint32_t i = 0, next = 0, end = 0; i < uses.count; i++) {
        face_mesh *facets = &mesh->faces[uses.items[i] / 2];
        for (end += facets->triangle_count; next < found.triangles.count && found.triangles.items[next] < end;
             next++) {
            facets->crossings++;
            if (found.is_hinged[found.triangles.items[next]])
                facets->has_hinged_crossing = true;
            else
                facets->is_pierced = true;
        }
        double chord = facets->tightened.tries ? facets->tightened.asked_chord : facets->limits.chord;
        shape->chord = isfinite(chord) ? greater(chord, shape->chord) : shape->chord;
        if (facets->tightened.tries)
            shape->finest_detail = lesser(facets->limits.chord, shape->finest_detail);
    }
    KEEP_ARRAY(work->keep, found.triangles);
    job_rewind_scratch(work, mark);
    return found.triangles;
}

static mesh_body shape_lump(job *work, const part_shaping *shaping, numbering *n, uint32_t index)
{
    const lump *piece = &shaping->lumps.items[index];
    const body_mesh *mesh = shaping->mesh;
    const face *faces = shaping->solid.faces.items;
    index_array uses = lump_uses(work->scratch, piece);
    size_t points = 0, triangles = 0;
    uint32_t first_colour = colour_of(faces[uses.items[0] / 2].attributes);
    bool is_mottled = false;
    for (uint32_t i = 0; i < uses.count; i++) {
        is_mottled |= colour_of(faces[uses.items[i] / 2].attributes) != first_colour;
        points += mesh->faces[uses.items[i] / 2].point_count;
        triangles += mesh->faces[uses.items[i] / 2].triangle_count;
    }
    if (!triangles)
        return (mesh_body){0};
    mesh_shape shape = {
        .points = NEW_ARRAY(work->keep, vec3, points),
        .triangles = NEW_ARRAY(work->keep, triangle, triangles),
        .entities = NEW_ARRAY(work->keep, int32_t, triangles),
        .colours = is_mottled ? NEW_ARRAY(work->keep, uint32_t, triangles) : NULL,
        .normals = shaping->options->normals ? NEW_ARRAY(work->keep, float_vector, 3 * triangles) : NULL,
        .first_face = uses.items[0] / 2,
        .lowest_face = NONE,
        .face_ids = NEW_ARRAY(work->keep, uint32_t, triangles),
        .edge_ids = shaping->has_point_ids ? NEW_ARRAY(work->keep, uint32_t, points) : NULL,
        .vertex_ids = shaping->has_point_ids ? NEW_ARRAY(work->keep, uint32_t, points) : NULL};
    n->stamp++;
    for (uint32_t i = 0; i < uses.count; i++) {
        uint32_t use = uses.items[i];
        add_face(work->scratch, &shape, n, mesh, use);
        shape.lowest_face = use / 2 < shape.lowest_face ? use / 2 : shape.lowest_face;
        shape.open_edges += open_segments(mesh, &shaping->solid, use / 2);
    }
    if (shape.open_edges && mesh->even_points)
        shape.open_edges = count_unpaired_sides(work, &shape);
    mesh->crossings_of[index] = check_lump(work, mesh, uses, &shape);
    return (mesh_body){COPY_ARRAY(work->keep, mesh_shape, &shape, 1), transform_identity(), "",
                       is_mottled ? 0 : first_colour};
}

static void shape_chunk_of_lumps(job *work, void *data, uint32_t chunk)
{
    part_shaping *shaping = data;
    (void)chunk;
    numbering n = make_numbering(work->scratch, shaping->mesh);
    for (uint32_t i; (i = shaping->next_lump++) < shaping->lumps.count; job_poll(work))
        shaping->bodies[i] = shape_lump(work, shaping, &n, i);
}

void shape_part(job *work, body_mesh *mesh, const ik_tessellate_options *options, ik_mesh *result)
{
    part_shaping shaping = {
        .mesh = mesh, .options = options, .has_point_ids = options->extras & IK_MESH_POINT_IDS};
    mesh->is_shaped = true;
    result->bodies.count = result->bodies.capacity = 0;
    require_finite_points(work, shaping.mesh);
    shaping.solid = meshed_body_with_regions(work, shaping.mesh);
    shaping.lumps = body_lumps(work->scratch, &shaping.solid);
    shaping.bodies = NEW_ARRAY(work->scratch, mesh_body, shaping.lumps.count);
    mesh->crossings_of = NEW_ARRAY(work->keep, index_array, shaping.lumps.count);
    double chunks = lesser(lesser(shaping.lumps.count, job_thread_count(work)), MOST_LUMP_CHUNKS);
    job_for_each(work, (uint32_t)chunks, shape_chunk_of_lumps, &shaping);
    for (uint32_t i = 0; i < shaping.lumps.count; i++)
        if (shaping.bodies[i].shape)
            mesh->crossings_of[PUSH(work->keep, result->bodies, shaping.bodies[i])] = mesh->crossings_of[i];
}

bool *find_reversed_faces(arena *memory, const body *solid, lump_array lumps)
{
    bool *is_reversed = NEW_ZEROED(memory, bool, solid->faces.count);
    for (uint32_t i = lumps.count; i-- > 0;) {
        index_array uses = lump_uses(memory, &lumps.items[i]);
        for (uint32_t k = 0; k < uses.count; k++)
            is_reversed[uses.items[k] / 2] = uses.items[k] % 2;
    }
    return is_reversed;
}
