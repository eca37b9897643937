#include "tests/support/loose_model.h"

#include <stdlib.h>

#include "kernel/mesh/mesh.h"
#include "tests/support/suite.h"

loose_face *loose_add_face(job *work, loose_body *faces, const surface *support)
{
    attributes *origin = NEW(work->keep, attributes);
    origin->source = (place){2 * (int32_t)faces->faces.count + 1, 144, 0};
    PUSH(work->keep, faces->faces, (loose_face){.surface = support, .attributes = origin});
    return &LAST(faces->faces);
}

loose_loop *loose_add_loop(job *work, loose_body *faces)
{
    loose_face *loose = &LAST(faces->faces);
    PUSH(work->keep, loose->loops, (loose_loop){0});
    return &LAST(loose->loops);
}

void loose_add_edge(job *work, loose_loop *boundary, curve_span span)
{
    PUSH(work->keep, boundary->in_space, (loose_edge){span, 0});
}

void loose_add_polygon(job *work, loose_loop *boundary, const vec3 *corners, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        loose_add_edge(work, boundary,
                       curve_whole(curve_line(work->keep, corners[i], corners[(i + 1) % count])));
}

void loose_add_flat(job *work, loose_body *faces, const vec3 *corners, uint32_t count)
{
    vec3 normal = v3(0, 0, 0);
    for (uint32_t i = 2; i < count; i++)
        normal = v3_add(normal, v3_cross(v3_sub(corners[i - 1], corners[0]), v3_sub(corners[i], corners[0])));
    transform frame = transform_frame(corners[0], normal, v3(0, 0, 0));
    loose_add_face(work, faces, surface_plane(work->keep, &frame));
    loose_add_polygon(work, loose_add_loop(work, faces), corners, count);
}

void loose_add_patch(job *work, loose_body *faces, const vec3 corners[4])
{
    static const double knots[] = {0, 0, 1, 1};
    weighted_point points[] = {weighted(corners[0], 1), weighted(corners[1], 1), weighted(corners[3], 1),
                               weighted(corners[2], 1)};
    nurbs_surface spline = {{{knots, 1, 2}, {knots, 1, 2}},
                            COPY_ARRAY(work->keep, weighted_point, points, 4)};
    loose_add_face(work, faces, surface_nurbs(work->keep, spline, box2_empty()))->bounded_by_range = true;
}

void loose_add_box(job *work, loose_body *faces, vec3 low, vec3 high)
{
    for (int side = 0; side < 6; side++) {
        int axis = side / 2;
        vec3 corners[4];
        for (int i = 0; i < 4; i++) {
            corners[i].at[axis] = (side % 2 ? high : low).at[axis];
            corners[i].at[(axis + 1) % 3] = (i == 1 || i == 2 ? high : low).at[(axis + 1) % 3];
            corners[i].at[(axis + 2) % 3] = (i >= 2 ? high : low).at[(axis + 2) % 3];
        }
        loose_add_flat(work, faces, corners, 4);
    }
}

curve_span circle_about_z(job *work, vec3 centre, double radius, double start)
{
    return curve_whole(curve_conic(work->keep, CURVE_ELLIPSE, centre, v3(radius, 0, 0), v3(0, radius, 0),
                                   start, start + FULL_TURN));
}

void loose_add_cylinder(job *work, loose_body *faces, vec3 base, double radius, double height)
{
    transform frames[] = {transform_translation(base), transform_translation(v3_add(base, v3(0, 0, height)))};
    loose_add_face(work, faces, surface_cylinder(work->keep, &frames[0], radius));
    for (int end = 0; end < 2; end++)
        loose_add_edge(work, loose_add_loop(work, faces),
                       circle_about_z(work, frames[end].origin, radius, end));
    for (int end = 0; end < 2; end++) {
        loose_add_face(work, faces, surface_plane(work->keep, &frames[end]));
        loose_add_edge(work, loose_add_loop(work, faces),
                       circle_about_z(work, frames[end].origin, radius, 2));
    }
}

void loose_move_face(job *work, loose_face *loose, const transform *map)
{
    loose->surface = surface_transformed(work->keep, loose->surface, map);
    loose->loops.items =
        COPY_ARRAY(work->keep, loose_loop, loose->loops.items, loose->loops.capacity = loose->loops.count);
    for (uint32_t i = 0; i < loose->loops.count; i++) {
        loose_loop *boundary = &loose->loops.items[i];
        boundary->in_space.capacity = boundary->in_space.count;
        loose_edge *edges = boundary->in_space.items =
            COPY_ARRAY(work->keep, loose_edge, boundary->in_space.items, boundary->in_space.count);
        for (uint32_t k = 0; k < boundary->in_space.count; k++)
            edges[k].span.curve = curve_transformed(work->keep, edges[k].span.curve, map);
    }
}

const transform *world_frame(void)
{
    static transform frame;
    frame = transform_identity();
    return &frame;
}

enum { MOST_HELD = 1024 };

/* Held where the leak checker sees them. */
static void *volatile held[MOST_HELD];
static size_t held_count;

static void *hold(void *object)
{
    ck_assert(object && held_count < MOST_HELD);
    return held[held_count++] = object;
}

static void assert_valid(job *work, const body *solid)
{
    const char *fault = body_fault(work->scratch, solid);
    ck_assert_msg(!fault, "%s", fault);
}

ik_model *model_of(job *work, loose_body *faces)
{
    ik_model *model = hold(calloc(1, sizeof *model));
    PUSH(work->keep, model->parts, (part){0});
    PUSH(work->keep, model->instances, (instance){.placement = transform_identity()});
    faces->result = only_body(model);
    model->lost_faces = build_faces(work, faces, 1);
    model_assign_ids(work, model, true);
    assert_valid(work, only_body(model));
    return model;
}

ik_heal_result heal(job *work, ik_model *model, const ik_heal_options *options)
{
    ik_heal_result result = {.size = sizeof result};
    ck_assert_msg(ik_model_heal(test_context(), model, options, &result) == IK_OK, "%s", diagnostics_text());
    assert_valid(work, only_body(model));
    return result;
}

ik_mesh *mesh_of(const ik_model *model, ik_tessellate_options options)
{
    ik_mesh *mesh = NULL;
    options.size = sizeof options;
    ck_assert_msg(ik_model_tessellate(test_context(), model, &options, &mesh) == IK_OK, "%s",
                  diagnostics_text());
    return hold(mesh);
}

static int compare_sides(const void *a, const void *b)
{
    return COMPARE(*(const uint64_t *)a, *(const uint64_t *)b);
}

static uint64_t unmatched_sides(job *work, const mesh_shape *shape)
{
    size_t count = 3 * (size_t)shape->triangle_count;
    uint64_t *sides = NEW_ARRAY(work->scratch, uint64_t, count), unmatched = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t from = shape->triangles[i / 3].corners[i % 3],
                 to = shape->triangles[i / 3].corners[(i + 1) % 3];
        sides[i] = from < to ? from << 33 | to << 1 : to << 33 | from << 1 | 1;
    }
    sort_items(sides, count, sizeof *sides, compare_sides);
    int balance = 0;
    for (size_t i = 0; i < count; i++) {
        balance += sides[i] & 1 ? 1 : -1;
        if (i + 1 == count || sides[i + 1] >> 1 != sides[i] >> 1) {
            unmatched += (uint64_t)abs(balance);
            balance = 0;
        }
    }
    return unmatched;
}

ik_mesh_facts checked_facts(job *work, const ik_mesh *mesh)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ck_assert_int_eq(ik_mesh_get_facts(mesh, &facts), IK_OK);
    uint64_t open = 0;
    for (uint32_t i = 0; i < mesh->bodies.count; i++)
        open += unmatched_sides(work, mesh->bodies.items[i].shape);
    ck_assert_uint_eq(open, facts.open_edges);
    return facts;
}

ik_mesh_facts healed_facts(job *work, loose_body *faces, const ik_heal_options *options)
{
    ik_model *model = model_of(work, faces);
    heal(work, model, options);
    return checked_facts(work, mesh_of(model, (ik_tessellate_options){.angle = 3}));
}

void loose_add_parameter_loop(job *work, loose_body *faces, curve_span span)
{
    loose_loop *boundary = loose_add_loop(work, faces);
    PUSH(work->keep, boundary->in_parameters, span);
}

ik_measures exact_measures(const ik_model *model)
{
    ik_measurement *measurement = NULL;
    ik_measures total = {.size = sizeof total};
    ck_assert_int_eq(ik_model_measure(test_context(), model, &measurement), IK_OK);
    ck_assert_int_eq(ik_measurement_get_total(measurement, &total), IK_OK);
    ik_measurement_destroy(measurement);
    return total;
}
