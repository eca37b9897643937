/* The primitive solids of constructive solid geometry, 150 to 168. */
#include "iges/import/plan.h"
#include "kernel/construct/construct.h"
#include "kernel/math/tolerances.h"

enum { CLOSED_TO_AXIS_FORM = 0 };

typedef struct primitive_layout {
    int32_t type;
    primitive_kind kind;
    uint8_t sizes[4];               /* parameters, in the kernel's order */
    uint8_t origin, x_axis, z_axis; /* 0 for none */
} primitive_layout;

static const primitive_layout LAYOUTS[] = {
    {150, PRIMITIVE_WEDGE, {1, 2, 3, 1}, 4, 7, 10},  {152, PRIMITIVE_WEDGE, {1, 2, 3, 4}, 5, 8, 11},
    {154, PRIMITIVE_CONE, {1, 2, 2}, 3, 0, 6},       {156, PRIMITIVE_CONE, {1, 2, 3}, 4, 0, 7},
    {158, PRIMITIVE_ELLIPSOID, {1, 1, 1}, 2, 0, 0},  {160, PRIMITIVE_TORUS, {1, 2}, 3, 0, 6},
    {168, PRIMITIVE_ELLIPSOID, {1, 2, 3}, 4, 7, 10},
};

static const primitive_layout *layout_of(int32_t type)
{
    for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++)
        if (LAYOUTS[i].type == type)
            return &LAYOUTS[i];
    return NULL;
}

bool is_primitive_type(int32_t type)
{
    return type == 162 || type == 164 || layout_of(type);
}

static vec3 vector_or(const iges_entity *entity, size_t parameter, vec3 fallback)
{
    for (size_t i = 0; parameter && i < 3; i++)
        fallback.at[i] = entity_real_or(entity, parameter + i, fallback.at[i]);
    return fallback;
}

static const char *build_primitive(construction site, const iges_entity *entity, body *result)
{
    const primitive_layout *layout = layout_of(entity->type);
    primitive shape = {.kind = layout->kind};
    for (size_t i = 0; i < COUNT_OF(shape.sizes); i++)
        shape.sizes[i] = entity_real(entity, layout->sizes[i]);
    vec3 z_axis = vector_or(entity, layout->z_axis, v3(0, 0, 1)),
         x_axis = vector_or(entity, layout->x_axis, v3(1, 0, 0));
    /* A round solid has no x axis of its own. */
    if (!layout->x_axis && fabs(z_axis.x) > fabs(z_axis.y) + fabs(z_axis.z))
        x_axis = v3(0, 1, 0);
    transform frame;
    const char *fault = make_frame(entity_vec3(entity, layout->origin), z_axis, x_axis, &frame);
    if (fault)
        return fault;
    /* Where the two axes are not at right angles, the x axis stands (4.37). */
    if (layout->x_axis && isnormal(v3_length(x_axis))) {
        frame.x = v3_unit(x_axis);
        frame.z = v3_cross(frame.x, frame.y);
    }
    site.placement = transform_compose(&site.placement, &frame);
    return make_primitive(&site, shape, result);
}

static vec3 foot_on_axis(const sweep *motion, vec3 point)
{
    return v3_add_scaled(motion->axis_point, motion->direction,
                         v3_dot(v3_sub(point, motion->axis_point), motion->direction));
}

/* An open profile is closed by a line between its ends, or by lines to the axis and along it. */
static curve_span_array close_profile(job *work, const curve *path, const sweep *motion, bool to_axis)
{
    curve_span_array outline = {0};
    PUSH(work->scratch, outline, curve_whole(path));
    vec3 start = curve_point(path, path->start), from = curve_point(path, path->end);
    double gap = NEARLY_COINCIDENT_FRACTION * curve_length(path, path->start, path->end);
    if (v3_distance(start, from) <= gap)
        return outline;
    const vec3 stops[] = {foot_on_axis(motion, from), foot_on_axis(motion, start), start};
    for (size_t i = to_axis ? 0 : 2; i < COUNT_OF(stops); from = stops[i++])
        if (v3_distance(from, stops[i]) > gap)
            PUSH(work->scratch, outline, curve_whole(curve_line(work->keep, from, stops[i])));
    return outline;
}

static const char *build_sweep(const construction *site, const iges_entity *entity, const curve *path,
                               body *result)
{
    bool is_turned = entity->type == 162;
    double amount = entity_real_or(entity, 2, is_turned);
    vec3 direction = v3_unit(vector_or(entity, is_turned ? 6 : 3, v3(0, 0, 1)));
    sweep motion = is_turned ? (sweep){direction, entity_vec3(entity, 3), lesser(amount, 1) * FULL_TURN}
                             : (sweep){.direction = v3_scale(direction, amount)};
    if (!isnormal(v3_length(motion.direction)) || !v3_is_finite(motion.axis_point))
        return "its length or direction is zero or out of range";
    if (is_turned && !(amount > ROUNDING_FRACTION && amount <= 1 + COINCIDENT_FRACTION))
        return "its fraction of a turn is not between 0 and 1";
    curve_span_array outline =
        close_profile(site->work, path, &motion, is_turned && entity->form == CLOSED_TO_AXIS_FORM);
    loose_face profile;
    const char *fault = flat_face(site->work, outline.items, outline.count, &profile);
    return fault ? fault : sweep_face(site, &motion, &profile, result);
}

bool read_primitive(reader *in, const iges_entity *entity, const transform *map, const attributes *origin,
                    body *result)
{
    construction site = {in->work, *map, COPY_ARRAY(in->work->keep, attributes, origin, 1)};
    const char *fault = NULL;
    if (layout_of(entity->type)) {
        fault = build_primitive(site, entity, result);
    } else {
        reader this_reader = {.work = in->work, .document = in->document};
        transform identity = transform_identity();
        const curve *path = read_curve_at(&this_reader, entity, 1, &identity);
        in->fault = this_reader.fault;
        if (!path)
            return false;
        fault = build_sweep(&site, entity, path, result);
    }
    return !fault || reader_fail(in, entity, "bad-solid", "%s", fault);
}
