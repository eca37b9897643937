/* Between two marks, the sections become splines on one basis: as they are where they have one already, and
 * otherwise fitted by length. Their control points are then interpolated, at parameters that all faces share,
 * so neighbouring faces end in the same curve. */
#include "kernel/construct/loft.h"

#include "kernel/construct/plane_chains.h"
#include "kernel/construct/skin.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/to_nurbs.h"

enum { CUBIC = 3, SPACING_SAMPLES = 16, FIRST_STRETCH_SITES = 8 };

typedef struct lofter {
    job *work;
    loft_style style;
    double size, tolerance;
    loose_body faces;
    ARRAY(loose_loop) rims[2];
    /* Of the wall at hand: */
    section_array sections;
    real_array sites;
    uint32_t mark;
} lofter;

static bool is_point(const section *cut)
{
    return !cut->links.pieces.count;
}

static vec3 point_after_mark(const section *cut, uint32_t mark, double fraction)
{
    return is_point(cut)
               ? cut->centre
               : section_point(cut, lerp(cut->marks.items[mark], cut->marks.items[mark + 1], fraction));
}

static void points_of_sections(const void *data, double fraction, vec3 *row)
{
    const lofter *l = data;
    for (uint32_t i = 0; i < l->sections.count; i++)
        row[i] = point_after_mark(&l->sections.items[i], l->mark, fraction);
}

static bool have_one_basis(const nurbs_curve *a, const nurbs_curve *b)
{
    bool is_same = a->basis.degree == b->basis.degree && a->basis.count == b->basis.count;
    for (size_t i = 0; is_same && i < knots_length(&a->basis); i++)
        is_same = fabs(a->basis.knots[i] - b->basis.knots[i]) <= 100 * ROUNDING_FRACTION;
    for (size_t i = 0; is_same && i < a->basis.count; i++)
        is_same = fabs(a->points[i].w / a->points[0].w - b->points[i].w / b->points[0].w) <=
                  100 * ROUNDING_FRACTION;
    return is_same;
}

/* The control points of each section in turn, of weight 1; null unless they have one basis and weights. */
static weighted_point *exact_rows(const lofter *l, nurbs_curve *across)
{
    arena *scratch = l->work->scratch;
    nurbs_curve *splines = NEW_ZEROED(scratch, nurbs_curve, l->sections.count);
    for (uint32_t i = 0; i < l->sections.count; i++) {
        const section *cut = &l->sections.items[i];
        if (is_point(cut))
            continue;
        curve_span stretch =
            section_stretch(scratch, cut, cut->marks.items[l->mark], cut->marks.items[l->mark + 1]);
        if (!stretch.curve)
            return NULL;
        nurbs_curve spline =
            curve_to_nurbs(scratch, stretch.curve, stretch.from, stretch.to, l->tolerance, &(double){0});
        splines[i] = strip_curve(strip_over(scratch, curve_strip(spline), 0, 1));
        *across = across->points ? *across : splines[i];
        if (!have_one_basis(across, &splines[i]))
            return NULL;
    }
    size_t count = across->basis.count;
    weighted_point *rows = NEW_ARRAY(scratch, weighted_point, count * l->sections.count);
    for (size_t i = 0; i < l->sections.count; i++)
        for (size_t k = 0; k < count; k++)
            rows[i * count + k] = weighted(
                splines[i].points ? unweighted(splines[i].points[k]) : l->sections.items[i].centre, 1);
    return rows;
}

static const weighted_point *fitted_rows(const lofter *l, nurbs_curve *across)
{
    real_array sites = {0};
    for (int i = 0; i <= FIRST_STRETCH_SITES; i++)
        PUSH(l->work->scratch, sites, (double)i / FIRST_STRETCH_SITES);
    spline_strip strip =
        fit_rows(l->work, &(row_fit){points_of_sections, l, l->sections.count, l->tolerance}, &sites);
    *across = (nurbs_curve){strip.basis, NULL};
    return strip_surface(l->work->scratch, strip, 0, (knot_vector){.count = l->sections.count}).points;
}

static void add_stretch_faces(lofter *l)
{
    job *work = l->work;
    nurbs_curve across = {0};
    const weighted_point *rows = exact_rows(l, &across);
    rows = rows ? rows : fitted_rows(l, &across);
    uint32_t count = l->sections.count, span = l->style.is_ruled ? 1 : count - 1, width = across.basis.count;
    for (uint32_t first = 0; first + 1 < count; first += span) {
        interpolation through = {.sites = {l->sites.items + first, span + 1, span + 1},
                                 .values = rows + (size_t)first * width,
                                 .rows = width,
                                 .degree = span < CUBIC ? span : CUBIC};
        spline_strip along = l->style.is_periodic && span > 1
                                 ? periodic_strip_through(work->scratch, &through)
                                 : strip_through(work->scratch, &through);
        nurbs_surface skin = skin_of_rows(work->keep, along, across);
        add_skin_face(work, skin, l->tolerance, &l->faces);
        for (int end = 0; end < 2; end++)
            if (end ? first + span + 1 == count : !first)
                PUSH(work->scratch, LAST(l->rims[end]).in_space, (loose_edge){skin_rim(work, &skin, end), 0});
    }
}

/* Sections lie as far apart in the parameter as their points do on average. */
static void space_sections(lofter *l, uint32_t mark_count)
{
    PUSH(l->work->scratch, l->sites, 0);
    for (const section *cut = l->sections.items + 1; cut < l->sections.items + l->sections.count; cut++) {
        double sum = 0;
        for (uint32_t i = 0; i < SPACING_SAMPLES * (mark_count - 1); i++) {
            double fraction = (i % SPACING_SAMPLES + 0.5) / SPACING_SAMPLES;
            sum += v3_distance(point_after_mark(cut, i / SPACING_SAMPLES, fraction),
                               point_after_mark(cut - 1, i / SPACING_SAMPLES, fraction));
        }
        double step = sum / (SPACING_SAMPLES * (mark_count - 1)), site = LAST(l->sites) + step;
        if (step <= 2 * SEWN_GAP_FRACTION * l->size)
            FAIL_AT(l->work, "bad-shape", cut->centre, "two sections coincide");
        PUSH(l->work->scratch, l->sites, site);
    }
}

static void add_wall(lofter *l, section_array sections)
{
    match_sections(l->work, sections);
    section first = sections.items[0];
    if (l->style.is_periodic)
        PUSH(l->work->scratch, sections, first);
    l->sections = sections;
    uint32_t mark_count = sections.items[is_point(&first)].marks.count;
    if (!l->sites.count)
        space_sections(l, mark_count);
    for (int end = 0; end < 2; end++)
        PUSH(l->work->scratch, l->rims[end], (loose_loop){.is_outer = !l->rims[end].count});
    for (l->mark = 0; l->mark + 1 < mark_count; l->mark++)
        add_stretch_faces(l);
}

/* A section, and those that are holes in it. */
typedef ARRAY(section_array) slice_array;

static bool are_closed_and_flat(job *work, section_array sections, chain_array *chains)
{
    for (const section *cut = sections.items; cut < sections.items + sections.count; cut++) {
        transform frame;
        if (!cut->links.is_closed || fit_plane(sample_chain(work->scratch, &cut->links), &frame) != IS_FLAT)
            return false;
        PUSH(work->scratch, *chains, cut->links);
    }
    return true;
}

/* Sections in others are holes if that leaves two or more, each with as many holes. */
static slice_array find_slices(job *work, section_array sections)
{
    uint32_t *owners = NEW_ARRAY(work->scratch, uint32_t, sections.count);
    chain_array chains = {0};
    drawing_array sheets = are_closed_and_flat(work, sections, &chains)
                               ? sort_into_planes(work, chains, v3(0, 0, 0))
                               : (drawing_array){0};
    for (drawing *sheet = sheets.items; sheet < sheets.items + sheets.count; sheet++) {
        nest_chains(work, sheet);
        for (const plane_chain *ring = sheet->chains.items; ring < sheet->chains.items + sheet->chains.count;
             ring++)
            owners[ring->number] = ring->is_hole ? sheet->chains.items[ring->container].number : ring->number;
    }
    for (bool has_holes = sheets.count;; has_holes = false) {
        slice_array slices = {0};
        bool is_even = true;
        for (uint32_t i = 0; i < sections.count; i++) {
            if (has_holes && owners[i] != i)
                continue;
            PUSH(work->scratch, slices, (section_array){0});
            PUSH(work->scratch, LAST(slices), sections.items[i]);
            for (uint32_t k = 0; has_holes && k < sections.count; k++)
                if (k != i && owners[k] == i)
                    PUSH(work->scratch, LAST(slices), sections.items[k]);
            is_even &= LAST(slices).count == slices.items->count;
        }
        if (!has_holes || (is_even && slices.count > 1))
            return slices;
    }
}

/* From one end, each to the nearest that is left. Points stay where they are. */
static void sort_slices(slice_array slices)
{
    section_array *first = slices.items, *end = first + slices.count - is_point(LAST(slices).items);
    for (section_array *next = first + is_point(first->items); next < end; next++) {
        /* The first is the farthest from some other, which is an end. */
        vec3 from = (next > first ? next - 1 : end - 1)->items->centre;
        double sense = next > first ? 1 : -1;
        section_array *best = next, held = *next;
        for (section_array *other = next; other < end; other++)
            if (sense * v3_distance(other->items->centre, from) <
                sense * v3_distance(best->items->centre, from))
                best = other;
        *next = *best;
        *best = held;
    }
}

/* Puts the holes of a slice in the order of the nearest ones of the slice before it. */
static void follow_holes(section_array before, section_array slice)
{
    vec3 normal = before.items->normal, next = slice.items->normal;
    transform turn = turn_between(v3(0, 0, 0), normal, v3_scale(next, v3_dot(normal, next) < 0 ? -1 : 1));
    for (uint32_t i = 1; i < slice.count; i++) {
        vec3 arm = transform_vector(&turn, v3_sub(before.items[i].centre, before.items->centre));
        vec3 expected = v3_add_scaled(slice.items->centre, arm, slice.items->size / before.items->size);
        for (uint32_t k = i + 1; k < slice.count; k++) {
            section held = slice.items[i];
            if (v3_distance(slice.items[k].centre, expected) < v3_distance(held.centre, expected)) {
                slice.items[i] = slice.items[k];
                slice.items[k] = held;
            }
        }
    }
}

/* False, and adds none, unless each end is flat or a point. */
static bool add_caps(lofter *l, slice_array slices)
{
    loose_face caps[2] = {{0}, {0}};
    for (int end = 0; end < 2; end++) {
        const section *cut = (end ? LAST(slices) : slices.items[0]).items;
        transform frame;
        if (is_point(cut))
            continue;
        if (fit_plane(sample_chain(l->work->scratch, &cut->links), &frame) != IS_FLAT) {
            job_report(l->work, IK_SEVERITY_WARNING, "loft-open", NOWHERE,
                       "an end section leaves its plane at (%.6g, %.6g, %.6g); left the loft open",
                       frame.origin.x, frame.origin.y, frame.origin.z);
            return false;
        }
        caps[end].surface = surface_plane(l->work->keep, &frame);
        for (uint32_t i = 0; i < l->rims[end].count; i++)
            PUSH(l->work->scratch, caps[end].loops, l->rims[end].items[i]);
    }
    for (int end = 0; end < 2; end++)
        if (caps[end].surface)
            PUSH(l->work->scratch, l->faces.faces, caps[end]);
    return true;
}

static const section *check_sections(job *work, section_array sections, loft_style style)
{
    const section *model = NULL;
    for (const section *cut = sections.items; cut < sections.items + sections.count; cut++) {
        if (is_point(cut) && (style.is_periodic || (cut > sections.items && cut < &LAST(sections))))
            FAIL_AT(work, "bad-shape", cut->centre,
                    "only the two ends of a loft may be points, not the section");
        model = model || is_point(cut) ? model : cut;
        if (is_point(cut) || cut->links.is_closed == model->links.is_closed)
            continue;
        vec3 end = chain_end(cut->links.is_closed ? &model->links : &cut->links, 1);
        FAIL_AT(work, "open-outline", end, "some sections are closed, but one is open and ends");
    }
    return model;
}

/* Such closed sections give a flat sheet, which has no ends to close. */
static bool lie_in_one_plane(const lofter *l, section_array sections, const section *model)
{
    chain_samples all = {0};
    for (const section *cut = sections.items; cut < sections.items + sections.count; cut++) {
        if (fabs(v3_dot(v3_sub(cut->centre, model->centre), v3_unit(model->normal))) >
            2 * SEWN_GAP_FRACTION * l->size)
            return false;
        for (int i = 0; i < SPACING_SAMPLES; i++)
            PUSH(l->work->scratch, all,
                 (chain_sample){.point = section_point(cut, (double)i / SPACING_SAMPLES)});
    }
    return fit_plane(all, &(transform){0}) != IS_WARPED;
}

void loft_sections(job *work, section_array sections, loft_style style, ik_model *result)
{
    const section *model = check_sections(work, sections, style);
    slice_array slices = find_slices(work, sections);
    if (!model || slices.count < 2U + style.is_periodic)
        job_fail(work, IK_ERROR_GEOMETRY, "too-few-sections", NOWHERE, "%s sections, and the curves make %u",
                 style.is_periodic ? "a loft that closes on itself needs three" : "a loft needs two",
                 model ? slices.count : 0);
    lofter l = {.work = work, .style = style};
    for (uint32_t i = 0; i < sections.count; i++)
        l.size = greater(sections.items[i].size, l.size);
    l.tolerance = SKIN_FRACTION * l.size;
    if (style.is_sorted)
        sort_slices(slices);
    for (uint32_t i = 1; i < slices.count; i++)
        follow_holes(slices.items[i - 1], slices.items[i]);
    for (uint32_t wall = 0; wall < slices.items->count; wall++) {
        section_array layers = {0};
        for (uint32_t i = 0; i < slices.count; i++)
            PUSH(work->scratch, layers, slices.items[i].items[wall]);
        add_wall(&l, layers);
    }
    bool is_closed = model->links.is_closed && !style.is_sheet && !lie_in_one_plane(&l, sections, model) &&
                     (style.is_periodic || add_caps(&l, slices));
    add_sound_faces(work, result, l.faces, model->links.attributes, is_closed, l.size, "loft");
}
