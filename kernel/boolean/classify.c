/* Faces that hang together by edges which the other operand does not touch lie alike in it. A section on
 * their boundary shows how; without one, a point inside them is tested. */
#include "kernel/boolean/imprint.h"

/* Faces that lie on each other have normals within this sine. */
#define PARALLEL_SINE 0.02
/* The votes against that a tiny section in a gap may cast. */
#define DISSENT_FRACTION 1e-3

enum { MOST_ATTEMPTS = 8, SPOTS_ON_FACE = 2 };

typedef struct patchwork {
    double votes[2];       /* for outside and for inside */
    uint32_t witnesses[2]; /* a section that voted so */
    uint32_t largest;
    double largest_size;
    face_position position; /* of `largest` */
} patchwork;

static disjoint_sets find_patchworks(const imprinter *im, const body *solid)
{
    arena *scratch = im->work->scratch;
    disjoint_sets sets = sets_make(scratch, solid->faces.count);
    uint32_t *first_uses = NEW_ZEROED(scratch, uint32_t, im->segments.count); /* plus one */
    for (uint32_t i = 0; i < solid->coedges.count; i++) {
        const coedge *use = &solid->coedges.items[i];
        if (use->edge >= im->segments.count || im->segments.items[use->edge].operands == BOTH_OPERANDS)
            continue;
        uint32_t mate = first_uses[use->edge];
        if (mate)
            sets_unite(&sets, coedge_face(solid, i), coedge_face(solid, mate - 1),
                       use->reversed == solid->coedges.items[mate - 1].reversed);
        else
            first_uses[use->edge] = i + 1;
    }
    return sets;
}

static void vote_at_section(const imprinter *im, const split_body *split, uint32_t use_index,
                            patchwork *this_patchwork)
{
    const coedge *use = &split->body.coedges.items[use_index];
    const segment *section = &im->segments.items[use->edge];
    uint32_t origin = split->origins.items[coedge_face(&split->body, use_index)],
             other = section->faces[!operand_of(im, 2, origin)];
    trim_sample at =
        trim_at(&use->trim, split->body.faces.items[coedge_face(&split->body, use_index)].surface,
                lerp(section->span.from, section->span.to, TESTED_FRACTION));
    vec3 tangent;
    spot here = element_at(&im->whole->faces[origin].patch, at.uv), there;
    curve_evaluate(section->span.curve, at.t, &tangent);
    if (!element_locate(&im->whole->faces[other].patch, at.point, 2 * (im->near.base + section->tolerance),
                        &there))
        return;
    double rise = v3_dot(v3_cross(spot_normal(&here), v3_unit(tangent)), spot_normal(&there)) *
                  (use->reversed ? -1 : 1);
    bool is_inside = is_solid_side(im->both, &im->both->faces.items[other], rise < 0);
    this_patchwork->votes[is_inside] += fabs(rise) * trim_length(&use->trim);
    this_patchwork->witnesses[is_inside] = use->edge;
}

static bool lies_on_face(const imprinter *im, const figure *other, const face_region *region, const spot *at,
                         face_position *found)
{
    double reach = 2 * reach_of(im, region->tolerance);
    box3 near = box3_grown((box3){at->point, at->point}, reach);
    FOR_EACH_OVERLAP (i, &other->face_tree, &near) {
        spot there;
        if (!element_locate(&other->faces[i].patch, at->point, reach, &there) ||
            v3_length(v3_cross(spot_normal(at), spot_normal(&there))) > PARALLEL_SINE ||
            region_classify(&other->faces[i], &there, im->near.base) == OUTSIDE)
            continue;
        bool opposes = v3_dot(spot_normal(at), spot_normal(&there)) < 0;
        const face *under = &im->both->faces.items[i];
        *found = (face_position){
            {is_solid_side(im->both, under, opposes), is_solid_side(im->both, under, !opposes)}, true};
        return true;
    }
    return false;
}

static face_position test_face(const imprinter *im, const split_body *split, uint32_t index)
{
    arena *scratch = im->work->scratch;
    const figure *other = &im->operands[!operand_of(im, 2, split->origins.items[index])];
    face_position found = {{false, false}, false};
    if (!box3_overlap(box3_grown(other->box, im->near.base),
                      im->whole->faces[split->origins.items[index]].box))
        return found;
    face_region region = face_region_make(scratch, &split->body, index);
    const trim *first = &region.rims.items[0].trim;
    spot at = element_at(&region.patch, first->samples[first->count / 2].uv);
    for (int attempt = 0, on_face = 0; attempt < MOST_ATTEMPTS; attempt++) {
        if (!region_inner_spot(&region, attempt, &at) && attempt + 1 < MOST_ATTEMPTS)
            continue;
        if (!lies_on_face(im, other, &region, &at, &found)) {
            bool is_inside = figure_encloses(scratch, other, at.point);
            return (face_position){{is_inside, is_inside}, false};
        }
        if (++on_face == SPOTS_ON_FACE)
            break;
    }
    return found;
}

face_position *classify_faces(const imprinter *im, const split_body *split, flaw *found)
{
    const body *solid = &split->body;
    disjoint_sets sets = find_patchworks(im, solid);
    patchwork *patchworks = NEW_ZEROED(im->work->scratch, patchwork, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        patchwork *this_patchwork = &patchworks[sets_find(&sets, i)];
        double size = box3_diagonal(face_rough_box(solid, i));
        if (!(size < this_patchwork->largest_size)) {
            this_patchwork->largest = i;
            this_patchwork->largest_size = size;
        }
        FOR_EACH_COEDGE_OF_FACE (use, solid, i) {
            uint32_t index = solid->coedges.items[use].edge;
            if (index < im->segments.count && im->segments.items[index].edge == NONE)
                vote_at_section(im, split, use, this_patchwork);
        }
    }
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        patchwork *this_patchwork = &patchworks[i];
        bool is_inside = this_patchwork->votes[1] > this_patchwork->votes[0];
        if (this_patchwork->votes[!is_inside] > DISSENT_FRACTION * this_patchwork->votes[is_inside] &&
            !found->what)
            *found = flaw_at_section(im, this_patchwork->witnesses[!is_inside],
                                     "a face is both inside and outside the other body");
        if (sets_find(&sets, i) == i)
            this_patchwork->position = this_patchwork->votes[is_inside] > 0
                                           ? (face_position){{is_inside, is_inside}, false}
                                           : test_face(im, split, this_patchwork->largest);
    }
    face_position *positions = NEW_ARRAY(im->work->keep, face_position, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        const patchwork *this_patchwork = &patchworks[sets_find(&sets, i)];
        bool is_turned = sets_is_flipped(&sets, i) != sets_is_flipped(&sets, this_patchwork->largest);
        positions[i] = (face_position){
            {this_patchwork->position.is_solid[is_turned], this_patchwork->position.is_solid[!is_turned]},
            this_patchwork->position.is_on_face};
        if (!found->what && this_patchwork->position.is_on_face && i != this_patchwork->largest &&
            !test_face(im, split, i).is_on_face)
            *found = (flaw){"faces lie on the other body only in part",
                            {face_source(solid, i), face_source(solid, this_patchwork->largest)},
                            solid->coedges.items[solid->loops.items[solid->faces.items[i].first_loop].coedge]
                                .trim.samples[0]
                                .point};
    }
    return positions;
}
