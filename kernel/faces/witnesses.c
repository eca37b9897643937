/* A loop's curves in space and its curves in (u,v) are two witnesses, and each checks the other.
 *
 * Where they agree piece by piece, the curves in space are kept, since the neighbouring face has the same
 * ones, and those in (u,v) only place them. Where they agree as a whole, those in (u,v) are kept, since they
 * are sure about seams. Otherwise the curves in space win if they lie on the surface. */
#include "kernel/base/hash.h"
#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

/* Radians. A piece that turns more sharply has a corner, where a neighbour's edge may end. */
#define KINK_ANGLE 0.2
/* How far the ends of a piece may differ between the witnesses, as a fraction of the loop's box in (u,v). */
#define END_AGREEMENT_FRACTION 0.05
/* Fractions of the loop's size: witnesses this near agree, and a curve this far off is not on the surface. */
#define AGREEMENT_FRACTION 2e-3
#define ASTRAY_FRACTION 0.1
/* Curves in space this far off are crude, and are kept only as the edges of a B-rep. */
#define CRUDE_FRACTION 3e-4
/* How many times farther from the other witness than from the surface a curve may lie. */
#define DEVIATION_ALLOWANCE 4

static box3 span_box(curve_span span)
{
    box3 box = box3_empty();
    int steps = span.curve->kind == CURVE_LINE ? 1 : 3;
    for (int i = 0; i <= steps; i++)
        box = box3_with(box, curve_point(span.curve, lerp(span.from, span.to, (double)i / steps)));
    return box;
}

/* Takes composites apart. Their pieces get keys of their own. */
static void flatten(arena *scratch, loose_edge whole, loose_edge_array *flat)
{
    const curve *path = whole.span.curve;
    if (path->kind != CURVE_COMPOSITE) {
        if (whole.span.from != whole.span.to)
            PUSH(scratch, *flat, whole);
        return;
    }
    bool backwards = whole.span.from > whole.span.to;
    double low = lesser(whole.span.from, whole.span.to), high = greater(whole.span.from, whole.span.to);
    for (uint32_t n = 0; n < path->composite.count; n++) {
        uint32_t i = backwards ? path->composite.count - 1 - n : n;
        const double *joint = path->composite.joints + i;
        curve_span span = curve_whole(path->composite.pieces[i]);
        span.from += greater(0, low - joint[0]);
        span.to -= greater(0, joint[1] - high);
        if (span.from < span.to)
            flatten(scratch,
                    (loose_edge){backwards ? span_reversed(span) : span,
                                 whole.key ? whole.key * HASH_MULTIPLIER + i : 0},
                    flat);
    }
}

/* Splits curves that pass through a pole, where (u,v) jumps, and leaves out those of no length. */
static loose_edge_array prepare_for_projection(face_builder *builder, loose_edge_array edges,
                                               const box3 *boxes)
{
    arena *scratch = builder->work->scratch;
    loose_edge_array ready = {0};
    double reach = NEARLY_COINCIDENT_FRACTION * builder->size;
    for (uint32_t i = 0; i < edges.count; i++)
        if (box3_diagonal(boxes[i]) > ROUNDING_FRACTION * builder->size)
            PUSH(scratch, ready, edges.items[i]);
        else if (!builder->poles.count)
            builder_note(builder, DEFECT_EMPTY_PIECE, boxes[i].low, 0);
    for (const pole *at = builder->poles.items; at < builder->poles.items + builder->poles.count; at++) {
        edges = ready;
        ready = (loose_edge_array){0};
        for (uint32_t i = 0; i < edges.count; i++) {
            loose_edge rest = edges.items[i];
            curve_span span = rest.span;
            double t = curve_nearest(scratch, span, at->point);
            double to_ends = lesser(v3_distance(curve_point(span.curve, span.from), at->point),
                                    v3_distance(curve_point(span.curve, span.to), at->point));
            double miss = v3_distance(curve_point(span.curve, t), at->point);
            if (miss < reach && to_ends > greater(DEVIATION_ALLOWANCE * reach, at->spread)) {
                PUSH(scratch, ready, (loose_edge){{span.curve, span.from, t}, rest.key});
                rest.span.from = t;
            }
            PUSH(scratch, ready, rest);
        }
    }
    return ready;
}

static vec2 parameters_at(curve_span span, double fraction)
{
    vec3 at = curve_point(span.curve, lerp(span.from, span.to, fraction));
    return v2(at.x, at.y);
}

/* On a surface swept from an arc, u is an angle, which a writer may give a whole turn off. */
static void turn_into_domain(face_builder *builder, loose_edge_array parameters)
{
    const surface *support = builder->support;
    if (!surface_is_angle(support, 0) || !parameters.count)
        return;
    double offset = (support->domain.low.u + support->domain.high.u) / 2 - builder->arc_origin -
                    parameters_at(parameters.items[0].span, 0.5).u;
    double turns = support->period.u > 0 ? 0 : round(offset / FULL_TURN);
    if (turns == 0 && builder->arc_origin == 0)
        return;
    transform shift = transform_translation(v3(builder->arc_origin + FULL_TURN * turns, 0, 0));
    for (uint32_t i = 0; i < parameters.count; i++)
        parameters.items[i].span.curve =
            curve_transformed(builder->work->keep, parameters.items[i].span.curve, &shift);
}

/* The curves in (u,v) that should each have a curve in space: not those along a pole. */
static loose_edge_array without_degenerate(face_builder *builder, loose_edge_array parameters)
{
    loose_edge_array kept = {0};
    for (uint32_t i = 0; i < parameters.count; i++) {
        box3 box = box3_empty();
        for (int k = 0; k <= 2; k++)
            box = box3_with(
                box, surface_point(builder->support, parameters_at(parameters.items[i].span, k / 2.0)));
        if (box3_diagonal(box) > COINCIDENT_FRACTION * builder->size)
            PUSH(builder->work->scratch, kept, parameters.items[i]);
    }
    return kept;
}

/* How far apart the ends are, in fractions of `scale`. Any parameter is right at a pole. */
static double end_mismatch(const face_builder *builder, const trim *path, const vec2 ends[2], int flip,
                           vec2 scale, vec2 *shift)
{
    vec2 middle = v2_lerp(trim_end(path, 0)->uv, trim_end(path, 1)->uv, 0.5);
    *shift = v2_sub(surface_unwrap(builder->support, middle, v2_lerp(ends[0], ends[1], 0.5)), middle);
    double worst = 0;
    for (int end = 0; end < 2; end++) {
        const trim_sample *sample = trim_end(path, end);
        const pole *at = pole_at(builder, path, sample);
        vec2 offset = v2_sub(v2_add(sample->uv, *shift), ends[end ^ flip]);
        for (int axis = 0; axis < 2; axis++)
            if (!at || at->axis == axis)
                worst = greater(worst, fabs(offset.at[axis]) / scale.at[axis]);
    }
    return worst;
}

/* Gives a projected piece the period and direction of its curve in (u,v), if the two have the same ends. */
static bool place_piece(const face_builder *builder, piece *part, curve_span parameters, vec2 scale)
{
    vec2 ends[2] = {parameters_at(parameters, 0), parameters_at(parameters, 1)}, shift;
    double forward = end_mismatch(builder, &part->trim, ends, 0, scale, &shift);
    bool backward = forward > END_AGREEMENT_FRACTION;
    if (backward && end_mismatch(builder, &part->trim, ends, 1, scale, &shift) > END_AGREEMENT_FRACTION)
        return false;
    /* A B-rep edge states its own direction, and writers differ on that of its curves in (u,v). */
    if (backward && !part->key)
        trim_reverse(&part->trim);
    trim_shift(&part->trim, shift);
    return part->is_placed = true;
}

static piece_array project_all(face_builder *builder, loose_edge_array in_space, const loose_edge *guides)
{
    piece_array pieces = {0};
    RESERVE(builder->work->scratch, pieces, in_space.count);
    for (uint32_t i = 0; i < in_space.count; i++) {
        vec2 seed = v2(0, 0);
        if (guides)
            seed = parameters_at(guides[i].span, 0.5);
        else if (i > 0)
            seed = LAST(pieces).trim.samples[LAST(pieces).trim.count - 2].uv;
        trim path =
            project_curve(builder, in_space.items[i].span, guides || i > 0 ? &seed : NULL, guides != NULL);
        PUSH(builder->work->scratch, pieces, (piece){path, in_space.items[i].key, false});
    }
    return pieces;
}

static bool place_all(const face_builder *builder, piece_array pieces, const loose_edge *guides)
{
    box2 box = pieces_box(&pieces);
    vec2 scale = v2_sub(box.high, box.low);
    for (int axis = 0; axis < 2; axis++)
        if (builder->support->period.at[axis] > 0)
            scale.at[axis] = lesser(scale.at[axis], builder->support->period.at[axis]);
    /* A ring has no extent across itself. */
    scale = v2(greater(scale.u, NEARLY_COINCIDENT_FRACTION * scale.v),
               greater(scale.v, NEARLY_COINCIDENT_FRACTION * scale.u));
    for (uint32_t i = 0; i < pieces.count; i++) {
        if (!place_piece(builder, &pieces.items[i], guides[i].span, scale)) {
            while (i-- > 0)
                pieces.items[i].is_placed = false;
            return false;
        }
    }
    return true;
}

static piece_array follow_all(face_builder *builder, loose_edge_array parameters)
{
    job *work = builder->work;
    piece_array pieces = {0};
    for (uint32_t i = 0; i < parameters.count; i++) {
        trim path =
            trim_from_parameters(work->keep, work->scratch, builder->support, parameters.items[i].span);
        PUSH(work->scratch, pieces, (piece){path, 0, true});
    }
    return pieces;
}

static double largest_deviation(piece_array pieces)
{
    double deviation = 0;
    for (uint32_t i = 0; i < pieces.count; i++)
        deviation = greater(deviation, pieces.items[i].trim.deviation);
    return deviation;
}

/* Whether the start and the middle of each of `pieces` lie within `reach` of `others`. */
static bool lie_along(piece_array pieces, piece_array others, double reach)
{
    uint32_t near = 0;
    for (uint32_t i = 0; i < 2 * pieces.count; i++) {
        const trim *path = &pieces.items[i / 2].trim;
        vec3 point = path->samples[i % 2 ? path->count / 2 : 0].point;
        uint32_t tried = 0;
        for (; tried < others.count && !(trim_nearest(&others.items[near].trim, point).distance <= reach);
             tried++)
            near = (near + 1) % others.count;
        if (tried == others.count)
            return false;
    }
    return true;
}

static piece_array split_at_kinks(face_builder *builder, piece_array pieces)
{
    arena *scratch = builder->work->scratch;
    piece_array split = {0};
    RESERVE(scratch, split, pieces.count);
    real_array kinks = {0};
    for (uint32_t i = 0; i < pieces.count; i++) {
        piece rest = pieces.items[i];
        curve_span span = trim_span(&rest.trim);
        kinks.count = 0;
        curve_kinks(scratch, span.curve, lesser(span.from, span.to), greater(span.from, span.to), KINK_ANGLE,
                    &kinks);
        for (uint32_t k = 0; k < kinks.count; k++) {
            piece head = rest;
            rest.trim = trim_split(scratch, &head.trim, builder->support,
                                   kinks.items[span.from < span.to ? k : kinks.count - 1 - k]);
            PUSH(scratch, split, head);
        }
        PUSH(scratch, split, rest);
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < split.count; i++) {
        piece *part = &split.items[i];
        if (part->trim.curve->kind == CURVE_ON_SURFACE)
            piece_mark_if_degenerate(builder, part);
        if (part->trim.is_degenerate || trim_length(&part->trim) > ROUNDING_FRACTION * builder->size)
            split.items[kept++] = *part;
        else
            builder_note(builder, DEFECT_EMPTY_PIECE, part->trim.samples->point, 0);
    }
    split.count = kept;
    return split;
}

/* On a wrinkled surface, projection can stray from a curve that does lie on it. The curve in (u,v) then shows
 * where. */
static void mend_stray_projections(face_builder *builder, piece_array pieces, const loose_edge *guides)
{
    job *work = builder->work;
    for (uint32_t i = 0; i < pieces.count; i++) {
        trim *path = &pieces.items[i].trim;
        if (path->deviation <= CRUDE_FRACTION * builder->size)
            continue;
        piece followed = {trim_from_parameters(work->keep, work->scratch, builder->support, guides[i].span),
                          0, true};
        double reach = path->deviation / DEVIATION_ALLOWANCE;
        bool is_nearer = v3_distance(trim_end(&followed.trim, 0)->point, trim_end(path, 0)->point) <= reach &&
                         v3_distance(trim_end(&followed.trim, 1)->point, trim_end(path, 1)->point) <= reach;
        for (uint32_t k = 0; k < followed.trim.count && is_nearer; k++)
            is_nearer = trim_nearest(path, followed.trim.samples[k].point).distance <= reach;
        if (is_nearer)
            pieces.items[i] = (piece){followed.trim, pieces.items[i].key, true};
    }
}

/* Both witnesses are there, and do not agree piece by piece. */
static piece_array arbitrate(face_builder *builder, piece_array projected, piece_array followed)
{
    double deviation = largest_deviation(projected);
    if (!(pieces_size(followed) > 0))
        return projected;
    if (deviation > ASTRAY_FRACTION * builder->size) {
        builder_note(builder, DEFECT_WRONG_SPACE_CURVE, followed.items->trim.samples->point, deviation);
        return followed;
    }
    if (lie_along(projected, followed,
                  greater(DEVIATION_ALLOWANCE * deviation, AGREEMENT_FRACTION * builder->size)))
        return followed;
    builder_note(builder, DEFECT_WRONG_PARAMETER_CURVE, projected.items->trim.samples->point, builder->size);
    return projected;
}

const char *choose_pieces(face_builder *builder, const loose_loop *input, piece_array *pieces)
{
    arena *scratch = builder->work->scratch;
    loose_edge_array in_space = {0}, parameters = {0};
    for (uint32_t i = 0; i < input->in_space.count; i++)
        flatten(scratch, input->in_space.items[i], &in_space);
    for (uint32_t i = 0; i < input->in_parameters.count; i++)
        flatten(scratch, (loose_edge){input->in_parameters.items[i], 0}, &parameters);

    turn_into_domain(builder, parameters);

    box3 box = box3_empty(), *boxes = NEW_ARRAY(scratch, box3, in_space.count);
    for (uint32_t i = 0; i < in_space.count; i++)
        box = box3_union(box, boxes[i] = span_box(in_space.items[i].span));
    builder->size = box3_diagonal(box);
    if (builder->size > 0 && isfinite(builder->size)) {
        loose_edge_array given = in_space;
        in_space = prepare_for_projection(builder, given, boxes);
        loose_edge_array guides =
            parameters.count > in_space.count ? without_degenerate(builder, parameters) : parameters;
        bool is_guided = guides.count == in_space.count && guides.count;
        *pieces = project_all(builder, in_space, is_guided ? guides.items : NULL);
        if (!parameters.count && largest_deviation(*pieces) > COINCIDENT_FRACTION * builder->size &&
            find_blurred_poles(builder, given))
            *pieces = project_all(builder, prepare_for_projection(builder, given, boxes), NULL);
        bool agree = is_guided &&
                     largest_deviation(*pieces) <=
                         (in_space.items->key ? ASTRAY_FRACTION : CRUDE_FRACTION) * builder->size &&
                     place_all(builder, *pieces, guides.items);
        if (is_guided && in_space.items->key)
            mend_stray_projections(builder, *pieces, guides.items);
        /* The curves of a B-rep are its topology, and give way only where they are quite astray. */
        agree |= input->is_chained && largest_deviation(*pieces) <= ASTRAY_FRACTION * builder->size;
        if (!agree && parameters.count)
            *pieces = arbitrate(builder, *pieces, follow_all(builder, parameters));
    } else {
        *pieces = follow_all(builder, parameters);
    }
    builder->size = pieces_size(*pieces);
    if (!isfinite(builder->size))
        return "a boundary curve is not finite";
    if (largest_deviation(*pieces) > builder->size)
        return "its boundary lies far from its surface";
    *pieces = split_at_kinks(builder, *pieces);
    return NULL;
}
