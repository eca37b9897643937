#include <string.h>

#include "iges/inspect/check.h"

/* Of the size of what is compared: what writers with six digits leave. */
static const double PRINTING_FRACTION = 1e-5;

static void check_arc(const checker *self)
{
    const iges_entity *arc = self->entity;
    double x = entity_real(arc, 2), y = entity_real(arc, 3);
    double start = hypot(entity_real(arc, 4) - x, entity_real(arc, 5) - y);
    double end = hypot(entity_real(arc, 6) - x, entity_real(arc, 7) - y);
    double resolution = value_real(self->document->header.fields[HEADER_RESOLUTION], 0);
    if (start == 0)
        FINDING(self, ERROR, "degenerate", "its radius is 0");
    else if (fabs(start - end) > greater(resolution, PRINTING_FRACTION * (start + hypot(x, y))))
        FINDING(self, WARNING, "off-curve", "its start is %g from its center, but its end %g", start, end);
}

static void check_rising(const checker *self, size_t first, size_t count, const char *name)
{
    for (size_t i = first + 1; i < first + count; i++) {
        if (entity_real(self->entity, i) < entity_real(self->entity, i - 1)) {
            FINDING(self, ERROR, "bad-knots", "its %s decrease at parameter %zu", name, i);
            return;
        }
    }
}

typedef struct spline_axis {
    int32_t last, degree;
    size_t knots_at, range_at;
} spline_axis;

static size_t knot_count(spline_axis axis)
{
    return (size_t)axis.last + (size_t)axis.degree + 2;
}

static void check_axis(const checker *self, spline_axis axis)
{
    const iges_entity *spline = self->entity;
    if (axis.degree < 1 || axis.degree > axis.last) {
        FINDING(self, ERROR, "bad-degree", "a degree of %d does not suit %d control points", axis.degree,
                axis.last + 1);
        return;
    }
    check_rising(self, axis.knots_at, knot_count(axis), "knots");
    double low = entity_real(spline, axis.knots_at + (size_t)axis.degree);
    double high = entity_real(spline, axis.knots_at + (size_t)axis.last + 1);
    double from = entity_real(spline, axis.range_at), to = entity_real(spline, axis.range_at + 1);
    double slack = PRINTING_FRACTION * (high - low);
    if (!entity_has(spline, axis.range_at + 1))
        FINDING(self, WARNING, "bad-range", "its parameter range is missing");
    else if (from >= to || from < low - slack || to > high + slack)
        FINDING(self, WARNING, "bad-range", "its range %g..%g is not a part of its knots' span, %g..%g", from,
                to, low, high);
}

static void check_weights(const checker *self, size_t first, size_t count, bool is_polynomial)
{
    for (size_t i = first; i < first + count; i++) {
        double weight = entity_real(self->entity, i);
        if (weight <= 0) {
            FINDING(self, ERROR, "bad-weight", "the weight at parameter %zu is %g, not positive", i, weight);
            return;
        }
        if (is_polynomial && fabs(weight - entity_real(self->entity, first)) > PRINTING_FRACTION * weight) {
            FINDING(self, WARNING, "wrong-flag", "it is flagged as polynomial, but its weights differ");
            is_polynomial = false;
        }
    }
}

static void check_spline_curve(const checker *self)
{
    const iges_entity *curve = self->entity;
    spline_axis axis = {entity_integer(curve, 1), entity_integer(curve, 2), 7, 0};
    size_t weights_at = axis.knots_at + knot_count(axis), count = (size_t)axis.last + 1;
    axis.range_at = weights_at + 4 * count;
    check_axis(self, axis);
    check_weights(self, weights_at, count, entity_integer(curve, 5));
}

static void check_spline_surface(const checker *self)
{
    const iges_entity *surface = self->entity;
    spline_axis u = {entity_integer(surface, 1), entity_integer(surface, 3), 10, 0};
    spline_axis v = {entity_integer(surface, 2), entity_integer(surface, 4), u.knots_at + knot_count(u), 0};
    size_t weights_at = v.knots_at + knot_count(v), count = ((size_t)u.last + 1) * ((size_t)v.last + 1);
    u.range_at = weights_at + 4 * count;
    v.range_at = u.range_at + 2;
    check_axis(self, u);
    check_axis(self, v);
    check_weights(self, weights_at, count, entity_integer(surface, 7));
}

static void check_matrix(const checker *self)
{
    transform map = matrix_entity_transform(self->entity);
    double determinant = transform_determinant(&map);
    if (determinant == 0)
        FINDING(self, ERROR, "bad-matrix", "it is singular");
    else if (!matrix_is_rigid(&map))
        FINDING(self, WARNING, "bad-matrix", "it is not orthonormal; its determinant is %g", determinant);
    else if ((determinant < 0) != (self->entity->form == 1))
        FINDING(self, WARNING, "wrong-flag", "its determinant is %g, which does not suit form %d",
                determinant, self->entity->form);
}

static void check_list_index(const checker *self, size_t pointer_at)
{
    const iges_entity *list = entity_pointer(self->document, self->entity, pointer_at);
    int32_t index = entity_integer(self->entity, pointer_at + 1);
    if (list && (list->type == 502 || list->type == 504) && (index < 1 || index > entity_integer(list, 1)))
        FINDING(self, ERROR, "bad-index", "parameter %zu asks for item %d of DE %d, which has %d",
                pointer_at + 1, index, list->number, entity_integer(list, 1));
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* Rules that hold for a field of this name in any solid, analytic surface or piece of topology. */
static void check_field(void *data, const field *found)
{
    const checker *self = data;
    const iges_entity *entity = self->entity;
    double value = entity_real_or(entity, found->index, 1);
    if (found->kind == FIELD_PART && ends_with(found->name, "list")) {
        check_list_index(self, found->index);
    } else if (found->kind == FIELD_LENGTH && entity->type >= 150 && entity->type <= 198) {
        bool may_be_zero = entity->type == 194 || strncmp(found->name, "top_", strlen("top_")) == 0;
        if (value < 0 || (value == 0 && !may_be_zero))
            FINDING(self, ERROR, "degenerate", "its %s is %g", found->name, value);
    } else if (entity->type >= 408 && strcmp(found->name, "scale") == 0 && value <= 0) {
        FINDING(self, WARNING, "degenerate", "its scale is %g, not positive", value);
    }
}

static void check_boolean_tree(const checker *self)
{
    int64_t operands = 0;
    bool is_sound = true;
    for (size_t i = 2; i <= self->entity->own_count; i++) {
        int32_t term = entity_integer(self->entity, i);
        operands += term < 0 ? 1 : -1;
        is_sound &= operands > 0 && term != 0 && term <= 3;
    }
    if (!is_sound || operands != 1)
        FINDING(self, ERROR, "bad-tree", "its terms are not a postfix expression");
}

void check_numbers(checker *self)
{
    const iges_entity *entity = self->entity;
    if (entity->type >= 150)
        walk_fields(self->document, entity, WALK_EVERYTHING, check_field, self);
    switch (entity->type) {
    case 100:
        check_arc(self);
        break;
    case 108:
    case 123:
        if (v3_length(entity_vec3(entity, 1)) == 0)
            FINDING(self, ERROR, "degenerate", "its vector is zero");
        break;
    case 110:
        if (v3_distance(entity_vec3(entity, 1), entity_vec3(entity, 4)) == 0)
            FINDING(self, WARNING, "degenerate", "its ends are the same point");
        break;
    case 112:
        check_rising(self, 5, (size_t)entity_integer(entity, 4) + 1, "breakpoints");
        break;
    case 124:
        check_matrix(self);
        break;
    case 126:
        check_spline_curve(self);
        break;
    case 128:
        check_spline_surface(self);
        break;
    case 142:
        if (!entity_integer(entity, 3) && !entity_integer(entity, 4))
            FINDING(self, ERROR, "missing-pointer", "it has neither a parameter curve nor a model curve");
        break;
    case 144:
        if (entity_integer(entity, 2) && !entity_integer(entity, 4))
            FINDING(self, ERROR, "missing-pointer",
                    "it is flagged as having an outer boundary, but points at none");
        break;
    case 180:
        check_boolean_tree(self);
        break;
    default:
        break;
    }
}
