/* Faces and bodies from the caller's curves and surfaces. build_faces does the work, and any repair that it
 * would make to a shape is an error here. */
#include "igeskit/builder.h"

#include "kernel/construct/construct.h"
#include "kernel/geometry/copy.h"
#include "kernel/geometry/handles.h"
#include "kernel/heal/repair.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/element.h"
#include "kernel/query/figure.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/inherit.h"

#define REQUIRE_GEOMETRY(work, condition, ...)                                                               \
    ((condition) ? (void)0 : job_fail(work, IK_ERROR_GEOMETRY, "bad-shape", NOWHERE, __VA_ARGS__))

enum { NEWELL_STEPS = 16 };

/* Each face holds its number as its id and as its DE number, which is how findings name it. */
static loose_face numbered_face(arena *keep, const surface *support, uint32_t number)
{
    attributes *origin = NEW(keep, attributes);
    origin->source.entity = (int32_t)number;
    return (loose_face){
        .surface = support, .loops_are_directed = true, .attributes = origin, .identity.id = number};
}

static void require_no_repairs(job *work, finding_array repairs)
{
    for (const finding *found = repairs.items; found < repairs.items + repairs.count; found++) {
        REQUIRE_GEOMETRY(work, found->defect != DEFECT_LOST_FACE,
                         "the loops of face %d bound no face on its surface", found->source.entity);
        REQUIRE_GEOMETRY(work, !DEFECTS[found->defect].is_error || found->defect == DEFECT_UNORDERED_LOOP,
                         "face %d cannot be made: %s, near (%.6g, %.6g, %.6g)", found->source.entity,
                         DEFECTS[found->defect].description, found->point.x, found->point.y, found->point.z);
    }
}

static void require_fit(job *work, const body *solid, double tolerance)
{
    for (uint32_t i = 0; i < solid->coedges.count; i++) {
        const coedge *use = &solid->coedges.items[i];
        vec3 end = trim_end(&use->trim, 1)->point;
        double gap = v3_distance(end, solid->coedges.items[use->next].trim.samples->point);
        uint32_t number = solid->faces.items[coedge_face(solid, i)].identity.id;
        REQUIRE_GEOMETRY(work, use->trim.deviation <= tolerance,
                         "a curve of face %u lies %.3g mm off its surface; it ends at (%.6g, %.6g, %.6g)",
                         number, use->trim.deviation, end.x, end.y, end.z);
        REQUIRE_GEOMETRY(work, gap <= 2 * tolerance,
                         "a loop of face %u has a gap of %.3g mm at (%.6g, %.6g, %.6g)", number, gap, end.x,
                         end.y, end.z);
    }
}

typedef struct fit_check {
    const body *solid;
    double tolerance;
} fit_check;

/* Loops may touch at their vertices. */
static void require_no_crossings(job *work, void *data, uint32_t face_index)
{
    const fit_check *check = data;
    const body *solid = check->solid;
    ARRAY(element) sides = {0};
    ARRAY(box3) boxes = {0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        if (solid->coedges.items[use].trim.is_degenerate)
            continue;
        PUSH(work->scratch, sides,
             element_of_curve(work->scratch, trim_span(&solid->coedges.items[use].trim)));
        PUSH(work->scratch, boxes, box3_grown(LAST(sides).box, check->tolerance));
    }
    box_tree tree = box_tree_make(work->scratch, boxes.items, boxes.count);
    for (uint32_t i = 0; i < sides.count; i++) {
        FOR_EACH_OVERLAP (k, &tree, &boxes.items[i]) {
            contact_array met =
                k > i ? find_contacts(work->scratch, &sides.items[i], &sides.items[k], check->tolerance)
                      : (contact_array){0};
            for (const contact *at = met.items; at < met.items + met.count; at++) {
                double clearance = INFINITY;
                for (int end = 0; end < 4; end++)
                    clearance =
                        lesser(clearance,
                               v3_distance(at->at.point,
                                           span_point(element_span(&sides.items[end < 2 ? i : k]), end % 2)));
                REQUIRE_GEOMETRY(work,
                                 at->kind != CONTACT_CROSSING ||
                                     clearance <= 2 * check->tolerance +
                                                      v3_distance(at->ends[0].point, at->ends[1].point),
                                 "the loops of face %u cross at (%.6g, %.6g, %.6g)",
                                 solid->faces.items[face_index].identity.id, at->at.point.x, at->at.point.y,
                                 at->at.point.z);
            }
        }
    }
}

/* Where the side that a ring asks for has no end, build_faces takes the other. */
static void require_sides(job *work, const loose_body *faces, const body *solid)
{
    for (uint32_t i = 0; i < solid->coedges.count; i++) {
        const face *shape = &solid->faces.items[coedge_face(solid, i)];
        const loose_face *input = &faces->faces.items[shape->identity.id - 1];
        curve_span built = trim_span(&solid->coedges.items[i].trim);
        bool is_given = false, is_kept = false;
        for (uint32_t n = 0;
             n < input->loops.count && shape->surface->period.u + shape->surface->period.v > 0; n++) {
            const loose_loop *ring = &input->loops.items[n];
            for (const loose_edge *given = ring->in_space.items;
                 given < ring->in_space.items + ring->in_space.count; given++) {
                is_given |= given->span.curve == built.curve;
                is_kept |= given->span.curve == built.curve &&
                           (given->span.from < given->span.to) == (built.from < built.to);
            }
        }
        REQUIRE_GEOMETRY(work, is_kept || !is_given,
                         "the loops of face %u do not have one bounded face on their left",
                         shape->identity.id);
    }
}

/* Sets `*tolerance` where it is 0. */
static body build_exactly(job *work, loose_body faces, double *tolerance)
{
    body solid = {0};
    finding_array repairs = {0};
    faces.result = &solid;
    faces.repairs = &repairs;
    faces.is_quiet = faces.joins_fans = true;
    build_faces(work, &faces, 1);
    require_no_repairs(work, repairs);
    bool *is_built = NEW_ZEROED(work->scratch, bool, (size_t)faces.faces.count + 1);
    const attributes *plain = NEW(work->keep, attributes);
    for (face *shape = solid.faces.items; shape < solid.faces.items + solid.faces.count; shape++) {
        is_built[shape->identity.id] = true;
        shape->attributes = plain;
    }
    for (uint32_t number = 1; number <= faces.faces.count; number++)
        REQUIRE_GEOMETRY(work, is_built[number], "face %u has no area", number);
    if (*tolerance == 0)
        *tolerance = COINCIDENT_FRACTION * box3_diagonal(faces_rough_box(&solid));
    require_fit(work, &solid, *tolerance);
    require_sides(work, &faces, &solid);
    job_for_each(work, solid.faces.count, require_no_crossings, &(fit_check){&solid, *tolerance});
    return solid;
}

static void place_body(job *work, ik_model *model, body solid)
{
    const char *fault = body_fault(work->scratch, &solid);
    REQUIRE_GEOMETRY(work, !fault, "the body is not sound: %s", fault);
    solid = body_with_regions(work, &solid, NULL);
    model_add_placed_part(work->keep, model, body_has_solid(&solid))->body = solid;
}

typedef struct face_request {
    const ik_surface *surface;
    ik_loop_space space;
    const ik_curve *const *curves;
    const size_t *loop_sizes;
    size_t loop_count;
} face_request;

static void fill_face(job *work, ik_model *model, const void *data)
{
    const face_request *asked = data;
    REQUIRE_ARGUMENT(work, asked->surface && (!asked->loop_count || (asked->curves && asked->loop_sizes)),
                     "the surface or the loops are missing");
    REQUIRE_ARGUMENT(work,
                     !asked->loop_count || asked->space == IK_LOOPS_IN_SPACE ||
                         asked->space == IK_LOOPS_IN_PARAMETERS,
                     "there is no loop space %d", (int)asked->space);
    loose_face shape = numbered_face(work->keep, surface_copy(work->keep, asked->surface->surface), 1);
    shape.bounded_by_range = !asked->loop_count;
    const ik_curve *const *next = asked->curves;
    for (size_t i = 0; i < asked->loop_count; i++) {
        loose_loop ring = {0};
        REQUIRE_ARGUMENT(work, asked->loop_sizes[i], "loop %zu has no curves", i + 1);
        for (size_t k = 0; k < asked->loop_sizes[i]; k++, next++) {
            REQUIRE_ARGUMENT(work, *next, "curve %zu of loop %zu is missing", k + 1, i + 1);
            curve_span span = curve_whole(curve_copy(work->keep, (*next)->curve));
            if (asked->space == IK_LOOPS_IN_SPACE)
                PUSH(work->scratch, ring.in_space, (loose_edge){span, 0});
            else
                PUSH(work->scratch, ring.in_parameters, span);
        }
        PUSH(work->scratch, shape.loops, ring);
    }
    model->last_ids[OF_FACE] = 1;
    body solid = build_exactly(work, (loose_body){.faces = {&shape, 1, 1}}, &(double){0});
    place_body(work, model, solid);
}

ik_status ik_model_make_trimmed_face(const ik_context *context, const ik_surface *support,
                                     ik_loop_space space, const ik_curve *const *curves,
                                     const size_t *loop_sizes, size_t loop_count, ik_model **model)
{
    return model_build(context, fill_face, &(face_request){support, space, curves, loop_sizes, loop_count},
                       model);
}

void ik_body_tables_init(ik_body_tables *tables, size_t size)
{
    init_sized_struct(tables, size);
}

typedef struct table_reader {
    job *work;
    ik_body_tables tables;
    editor frame;  /* the vertices and edges as they were given */
    bool *is_used; /* by edge */
    const uint32_t *next_size;
    const int32_t *next_edge;
} table_reader;

static void read_edge(table_reader *r, uint32_t index)
{
    const ik_body_tables *tables = &r->tables;
    const uint32_t *ends = tables->edge_vertices + 2 * (size_t)index;
    for (int end = 0; end < 2; end++)
        REQUIRE_ARGUMENT(r->work, ends[end] >= 1 && ends[end] <= tables->vertex_count,
                         "edge %u names vertex %u, which is not in the table", index + 1, ends[end]);
    const vertex *corners = r->frame.body.vertices.items;
    vec3 from = corners[ends[0] - 1].point, to = corners[ends[1] - 1].point;
    const ik_curve *given = tables->curves ? tables->curves[index] : NULL;
    REQUIRE_GEOMETRY(r->work, given || v3_distance(from, to) > 0, "edge %u is a line of no length",
                     index + 1);
    const curve *path = given ? curve_copy(r->work->keep, given->curve) : curve_line(r->work->keep, from, to);
    editor_add_edge(&r->frame,
                    (edge){curve_whole(path), {ends[0] - 1, ends[1] - 1}, .identity.id = index + 1});
}

static void require_ends(const table_reader *r, double tolerance)
{
    const body *frame = &r->frame.body;
    for (uint32_t i = 0; i < 2 * frame->edges.count; i++) {
        const edge *line = &frame->edges.items[i / 2];
        double gap = v3_distance(curve_point(line->span.curve, i % 2 ? line->span.to : line->span.from),
                                 frame->vertices.items[line->vertices[i % 2]].point);
        REQUIRE_GEOMETRY(r->work, gap <= tolerance, "the curve of edge %u %s %.3g mm from vertex %u",
                         i / 2 + 1, i % 2 ? "ends" : "starts", gap, line->vertices[i % 2] + 1);
    }
}

static loose_loop read_loop(table_reader *r, uint32_t face_number, double slack)
{
    loose_loop ring = {.is_chained = true, .slack = slack};
    uint32_t count = *r->next_size++, first = NONE, reached = NONE;
    REQUIRE_ARGUMENT(r->work, count, "a loop of face %u has no edges", face_number);
    for (uint32_t i = 0; i < count; i++) {
        int64_t signed_number = *r->next_edge++, number = signed_number < 0 ? -signed_number : signed_number;
        REQUIRE_ARGUMENT(r->work, number >= 1 && (size_t)number <= r->tables.edge_count,
                         "face %u names edge %lld, which is not in the table", face_number,
                         (long long)number);
        const edge *line = &r->frame.body.edges.items[number - 1];
        bool reversed = signed_number < 0;
        REQUIRE_ARGUMENT(r->work, i == 0 || line->vertices[reversed] == reached,
                         "in face %u, edge %lld does not start at vertex %u, where the one before it ends",
                         face_number, (long long)signed_number, reached + 1);
        first = i ? first : line->vertices[reversed];
        reached = line->vertices[!reversed];
        r->is_used[number - 1] = true;
        PUSH(r->work->scratch, ring.in_space,
             (loose_edge){reversed ? span_reversed(line->span) : line->span, (uint64_t)number});
    }
    REQUIRE_ARGUMENT(r->work, reached == first, "a loop of face %u starts at vertex %u and ends at vertex %u",
                     face_number, first + 1, reached + 1);
    return ring;
}

/* Newell's normal, which is the loop's area vector. */
static const surface *plane_of_loop(job *work, const loose_loop *ring, uint32_t face_number)
{
    curve_span first = ring->in_space.items->span;
    vec3 origin = curve_point(first.curve, first.from), last = v3(0, 0, 0), normal = last;
    double reach = 0;
    for (uint32_t i = 0; i < ring->in_space.count * NEWELL_STEPS; i++) {
        vec3 at = v3_sub(span_point(ring->in_space.items[i / NEWELL_STEPS].span,
                                    (double)(i % NEWELL_STEPS) / NEWELL_STEPS),
                         origin);
        normal = v3_add(normal, v3_cross(last, at));
        reach = greater(reach, v3_length(last = at));
    }
    REQUIRE_GEOMETRY(work, v3_length(normal) > ROUNDING_FRACTION * square(reach), "face %u has no area",
                     face_number);
    transform frame = transform_frame(origin, normal, v3(0, 0, 0));
    return surface_plane(work->keep, &frame);
}

static loose_face read_face(table_reader *r, uint32_t index, double slack)
{
    const ik_surface *given = r->tables.surfaces ? r->tables.surfaces[index] : NULL;
    loose_face shape =
        numbered_face(r->work->keep, given ? surface_copy(r->work->keep, given->surface) : NULL, index + 1);
    uint32_t loops = r->tables.loop_counts ? r->tables.loop_counts[index] : 1;
    REQUIRE_ARGUMENT(r->work, loops ? r->next_size && r->next_edge : given != NULL, "face %u lacks its loops",
                     index + 1);
    for (uint32_t i = 0; i < loops; i++)
        PUSH(r->work->scratch, shape.loops, read_loop(r, index + 1, slack));
    shape.bounded_by_range = !loops;
    shape.surface = given ? shape.surface : plane_of_loop(r->work, shape.loops.items, index + 1);
    return shape;
}

/* The wires and points of the tables, on the body's own vertices where they end at one. */
static body with_loose_parts(table_reader *r, const body *solid)
{
    const body *frame = &r->frame.body;
    editor edit = editor_begin(r->work, solid);
    const attributes *plain = NEW(r->work->keep, attributes);
    uint32_t *numbers = NEW_ZEROED(r->work->scratch, uint32_t, (size_t)frame->vertices.count + 1);
    bool *is_end = NEW_ZEROED(r->work->scratch, bool, frame->vertices.count);
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        numbers[solid->vertices.items[i].identity.id] = i + 1;
    for (uint32_t i = 0; i < 2 * frame->edges.count; i++)
        is_end[frame->edges.items[i / 2].vertices[i % 2]] = true;
    for (uint32_t i = 0; i < frame->vertices.count; i++) {
        vertex corner = frame->vertices.items[i];
        corner.attributes = is_end[i] ? NULL : plain;
        if (!numbers[i + 1])
            numbers[i + 1] = 1 + editor_add_vertex(&edit, corner);
    }
    for (uint32_t i = 0; i < frame->edges.count; i++) {
        edge wire = frame->edges.items[i];
        wire.attributes = plain;
        for (int end = 0; end < 2; end++)
            wire.vertices[end] = numbers[wire.vertices[end] + 1] - 1;
        if (!r->is_used[i])
            editor_add_edge(&edit, wire);
    }
    return editor_finish(&edit);
}

/* Gives the tolerance. */
static double read_frame(table_reader *r)
{
    const ik_body_tables *tables = &r->tables;
    REQUIRE_ARGUMENT(r->work,
                     (!tables->vertex_count || tables->points) &&
                         (!tables->edge_count || tables->edge_vertices) &&
                         (tables->vertex_count || tables->face_count),
                     "a table is missing");
    REQUIRE_ARGUMENT(r->work,
                     tables->vertex_count < INT32_MAX && tables->edge_count < INT32_MAX &&
                         tables->face_count < INT32_MAX && tables->tolerance >= 0 &&
                         isfinite(tables->tolerance),
                     "a count or the tolerance is out of range");
    for (uint32_t i = 0; i < tables->vertex_count; i++) {
        const double *xyz = tables->points + 3 * (size_t)i;
        vertex corner = {v3(xyz[0], xyz[1], xyz[2]), .identity.id = i + 1};
        REQUIRE_ARGUMENT(r->work, v3_is_finite(corner.point), "vertex %u is not finite", i + 1);
        editor_add_vertex(&r->frame, corner);
    }
    for (uint32_t i = 0; i < tables->edge_count; i++)
        read_edge(r, i);
    double tolerance = tables->tolerance > 0 || !tables->edge_count
                           ? tables->tolerance
                           : COINCIDENT_FRACTION * box3_diagonal(body_rough_box(&r->frame.body));
    require_ends(r, tolerance);
    return tolerance;
}

static void fill_body(job *work, ik_model *model, const void *data)
{
    REQUIRE_ARGUMENT(work, data, "there are no tables");
    table_reader r = {work, {.size = sizeof r.tables}, editor_begin(work, NULL), NULL, NULL, NULL};
    copy_sized_struct(&r.tables, data);
    double tolerance = read_frame(&r);
    r.is_used = NEW_ZEROED(work->scratch, bool, r.tables.edge_count);
    r.next_size = r.tables.loop_sizes;
    r.next_edge = r.tables.loop_edges;
    loose_body faces = {0};
    for (uint32_t i = 0; i < r.tables.face_count; i++)
        PUSH(work->scratch, faces.faces, read_face(&r, i, tolerance));
    body solid = build_exactly(work, faces, &tolerance);
    index_array used = {0};
    for (uint32_t i = 0; i < r.tables.edge_count; i++)
        if (r.is_used[i])
            PUSH(work->scratch, used, i);
    /* A seam or a crease of one face may have split an edge that its neighbour has whole. */
    sew_quietly(&(repairer){.work = work, .size = box3_diagonal(faces_rough_box(&solid))}, &solid,
                2 * tolerance);
    body_inherit_identities(work->scratch, &solid, &r.frame.body, used, tolerance);
    model->last_ids[OF_VERTEX] = (uint32_t)r.tables.vertex_count;
    model->last_ids[OF_EDGE] = (uint32_t)r.tables.edge_count;
    model->last_ids[OF_FACE] = (uint32_t)r.tables.face_count;
    place_body(work, model, with_loose_parts(&r, &solid));
}

ik_status ik_model_make_body(const ik_context *context, const ik_body_tables *tables, ik_model **model)
{
    return model_build(context, fill_body, tables, model);
}
