#include "kernel/tessellate/options.h"

#include "kernel/base/job.h"
#include "kernel/math/vector.h"
#include "kernel/tessellate/limits.h"

/* With these, the sides of a guide along a bend are about as long as those of the coarse even mesh. */
#define GUIDE_CHORD_RATIO 3.6
#define GUIDE_ANGLE_RATIO 1.8
#define WIDEST_GUIDE_ANGLE 33

#define LEAST_ASPECT 4
#define RIGHT_ANGLE 90
#define LEAST_SIDE_GROWTH 1.01
#define MOST_SIDE_GROWTH 3

void ik_tessellate_options_init(ik_tessellate_options *options, size_t size)
{
    init_sized_struct(options, size);
}

ik_status ik_tessellate_options_suit(ik_tessellate_options *options, ik_mesh_purpose purpose)
{
    static const ik_tessellate_options PURPOSES[] = {
        [IK_MESH_FOR_PRINT] = {.chord = 0.01, .angle = 5},
        [IK_MESH_FOR_CFD] = {.relative_edge_length = DEFAULT_RELATIVE_LENGTH,
                             .growth = 1.2,
                             .patch_basis = IK_PATCHES_BY_NAME},
        [IK_MESH_FOR_FEA] = {.relative = 0.001, .angle = 20, .relative_edge_length = 1.0 / 40, .growth = 1.4},
        [IK_MESH_FOR_VIEW] = {.relative = 0.001, .angle = 20, .normals = true}};
    if (!options || options->size < sizeof(size_t) || purpose < IK_MESH_FOR_PRINT ||
        purpose > IK_MESH_FOR_VIEW)
        return IK_ERROR_ARGUMENT;
    const ik_tessellate_options *usual = &PURPOSES[purpose];
    ik_tessellate_options all = {.size = sizeof all};
    copy_sized_struct(&all, options);
    if (all.chord == 0 && all.relative == 0) {
        all.chord = usual->chord;
        all.relative = usual->relative;
    }
    if (all.edge_length == 0 && all.relative_edge_length == 0)
        all.relative_edge_length = usual->relative_edge_length;
    all.angle = all.angle == 0 ? usual->angle : all.angle;
    all.growth = all.growth == 0 ? usual->growth : all.growth;
    all.patch_basis = all.patch_basis ? all.patch_basis : usual->patch_basis;
    all.normals |= usual->normals;
    copy_sized_struct(options, &all);
    return IK_OK;
}

ik_face_choice face_choice_at(const ik_tessellate_options *options, size_t index)
{
    ik_face_choice choice = {.size = sizeof choice};
    copy_sized_struct(&choice, options->choices[index]);
    return choice;
}

bool is_even(const ik_tessellate_options *options)
{
    for (size_t i = 0; i < options->choice_count; i++)
        if (face_choice_at(options, i).edge_length > 0)
            return true;
    return options->edge_length > 0 || options->relative_edge_length > 0 || options->growth > 0 ||
           options->eye || options->size_function;
}

bool has_patches(const ik_tessellate_options *options)
{
    for (size_t i = 0; i < options->choice_count; i++)
        if (face_choice_at(options, i).patch)
            return true;
    return options->patch_basis != IK_PATCHES_NONE;
}

static bool has_default_limits(const ik_tessellate_options *options)
{
    return options->chord == 0 && options->relative == 0 && options->angle == 0;
}

guide_coarsening find_guide_coarsening(const ik_tessellate_options *options)
{
    double angle = has_default_limits(options) ? DEFAULT_ANGLE : options->angle;
    if (!is_even(options))
        return (guide_coarsening){1, 1};
    return (guide_coarsening){GUIDE_CHORD_RATIO,
                              angle > 0 ? clamp(WIDEST_GUIDE_ANGLE / angle, 1, GUIDE_ANGLE_RATIO) : 1};
}

ik_tessellate_options first_mesh_options(const ik_tessellate_options *options)
{
    ik_tessellate_options first = *options;
    if (has_default_limits(options)) {
        first.relative = DEFAULT_RELATIVE;
        first.angle = DEFAULT_ANGLE;
    }
    guide_coarsening ratios = find_guide_coarsening(options);
    first.chord *= ratios.chord;
    first.relative *= ratios.chord;
    first.angle *= ratios.angle;
    if (is_remeshed(options))
        first.max_edge = 0;
    return first;
}

static bool is_amount(double value)
{
    return value >= 0 && isfinite(value);
}

static const char *choices_fault(const ik_tessellate_options *options)
{
    for (size_t i = 0; i < options->choice_count; i++) {
        if (!options->choices || !options->choices[i])
            return "a choice of faces is null";
        ik_face_choice choice = face_choice_at(options, i);
        if ((choice.entity_count && !choice.entities) || (choice.face_id_count && !choice.face_ids))
            return "a choice of faces has a count and no list";
        if (!is_amount(choice.edge_length) || (choice.patch && !*choice.patch))
            return "a choice of faces has a bad length or an empty name";
        if (choice.edge_length > 0 && options->min_edge > choice.edge_length)
            return "the shortest edge is longer than the size of a choice of faces";
    }
    return NULL;
}

const char *tessellate_options_fault(const ik_tessellate_options *options)
{
    const double values[] = {
        options->chord,    options->relative,   options->angle,       options->max_edge,
        options->min_edge, options->max_aspect, options->edge_length, options->relative_edge_length,
        options->growth};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        if (!is_amount(values[i]))
            return "a mesh limit is negative or not finite";
    if (options->angle >= RIGHT_ANGLE)
        return "the angle must be below 90 degrees";
    if (options->max_aspect > 0 && options->max_aspect < LEAST_ASPECT)
        return "the aspect limit must be 4 or more";
    if (options->max_edge > 0 && options->min_edge > options->max_edge)
        return "the shortest edge is longer than the longest";
    if (options->edge_length > 0 && options->min_edge > options->edge_length)
        return "the shortest edge is longer than the size";
    if (options->growth > 0 && (options->growth < LEAST_SIDE_GROWTH || options->growth > MOST_SIDE_GROWTH))
        return "the growth must be from 1.01 to 3";
    if (options->eye && !v3_is_finite(v3(options->eye[0], options->eye[1], options->eye[2])))
        return "the eye is not finite";
    if (options->patch_basis > IK_PATCHES_BY_BODY)
        return "the basis of the patches is unknown";
    return choices_fault(options);
}
