/* Intersections of whole figures: their faces first, then wires, then points, so that what lies on a curve
 * that was found already is not told again. */
#include "kernel/query/answers.h"
#include "kernel/query/surface_intersection.h"

/* Curves are made this much truer than the tolerance. */
#define CURVE_ACCURACY_FRACTION 0.25

enum { INNER_SPOTS = 4 };

static ik_relation relation_of(contact_kind kind)
{
    return kind == CONTACT_CROSSING  ? IK_RELATION_PLAIN
           : kind == CONTACT_TANGENT ? IK_RELATION_TANGENT
                                     : IK_RELATION_COINCIDENT;
}

static const face_region *face_of(const query *q, int side, uint32_t index)
{
    return &q->figures[side]->whole.faces[index];
}

static bool locate_in_both(const query *q, vec3 point, figure_place places[2])
{
    for (int side = 0; side < 2; side++) {
        const face_region *region = face_of(q, side, places[side].index);
        if (region_locate(region, point, q->tolerance + region->tolerance, &places[side].at) == OUTSIDE)
            return false;
    }
    return true;
}

typedef struct edge_contact {
    const curve *path;
    contact contact;
} edge_contact;

typedef struct face_meeting {
    figure_place places[2];
    ARRAY(edge_contact) contacts; /* of each face's edges with the other's patch */
    surface_meeting meeting;
} face_meeting;

typedef struct face_meetings {
    const query *q;
    ARRAY(face_meeting) pairs;
} face_meetings;

static void meet_faces(job *work, void *data, uint32_t index)
{
    const query *q = ((face_meetings *)data)->q;
    face_meeting *pair = &((face_meetings *)data)->pairs.items[index];
    meeting_request request = {.tolerance = q->tolerance,
                               .accuracy = CURVE_ACCURACY_FRACTION * q->tolerance,
                               .wants_tangents = true};
    ARRAY(vec3) hints = {0};
    for (int side = 0; side < 2; side++) {
        const figure *shape = &q->figures[side]->whole;
        request.patches[!side] = &face_of(q, !side, pair->places[!side].index)->patch;
        FOR_EACH_COEDGE_OF_FACE (use, shape->body, pair->places[side].index) {
            const element *path = &shape->edges[shape->body->coedges.items[use].edge];
            contact_array met = path->curve
                                    ? find_contacts(work->scratch, path, request.patches[!side], q->tolerance)
                                    : (contact_array){0};
            for (uint32_t i = 0; i < met.count; i++) {
                PUSH(work->keep, pair->contacts, (edge_contact){path->curve, met.items[i]});
                PUSH(work->scratch, hints, met.items[i].at.point);
            }
        }
    }
    request.hints = hints.items;
    request.hint_count = hints.count;
    pair->meeting = intersect_surfaces(work->keep, &request);
}

/* A point inside both faces, if they share any area: one inside either, or else one beside a shared curve. */
static void add_shared_area(query *q, face_meeting *pair)
{
    figure_place *places = pair->places;
    bool is_shared = false;
    for (int attempt = 0; attempt < 2 * INNER_SPOTS && !is_shared; attempt++) {
        spot inner;
        is_shared =
            region_inner_spot(face_of(q, attempt % 2, places[attempt % 2].index), attempt / 2, &inner) &&
            locate_in_both(q, inner.point, places);
    }
    for (uint32_t i = 0; i < pair->contacts.count && !is_shared; i++) {
        const edge_contact *meeting = &pair->contacts.items[i];
        element path =
            element_of_curve(q->work->scratch, (curve_span){meeting->path, meeting->contact.ends[0].t,
                                                            meeting->contact.ends[1].t});
        real_array cuts = {0};
        for (int side = 0; side < 2 && meeting->contact.kind == CONTACT_COINCIDENT; side++)
            add_face_cuts(q->work->scratch, &path, &q->figures[side]->whole, places[side].index, q->tolerance,
                          &cuts);
        curve_span_array pieces =
            cuts.count ? spans_between(q->work->scratch, &path, cuts, q->tolerance) : (curve_span_array){0};
        for (uint32_t k = 0; k < pieces.count && !is_shared; k++)
            for (int side = 0; side < 2 && !is_shared; side++)
                is_shared = locate_in_both(q, span_point(pieces.items[k], TESTED_FRACTION), places) &&
                            region_classify(face_of(q, side, places[side].index), &places[side].at,
                                            q->tolerance) == INSIDE;
    }
    if (is_shared)
        add_answer(q, IK_RELATION_COINCIDENT, places)->facts.dimension = 2;
}

static void add_face_curves(query *q, face_meeting *pair)
{
    const surface_meeting *met = &pair->meeting;
    for (const meeting_curve *this_curve = met->curves.items;
         this_curve < met->curves.items + met->curves.count; this_curve++)
        add_clipped_curve(q, this_curve->is_tangent ? IK_RELATION_TANGENT : IK_RELATION_PLAIN,
                          curve_whole(this_curve->curve), this_curve->error, pair->places);
}

/* Edges that lie on the other face, which bound a shared area or are where the faces touch. */
static void add_face_stretches(query *q, face_meeting *pair)
{
    if (pair->meeting.is_coincident)
        add_shared_area(q, pair);
    for (const edge_contact *meeting = pair->contacts.items;
         meeting < pair->contacts.items + pair->contacts.count; meeting++)
        if (meeting->contact.kind == CONTACT_COINCIDENT)
            add_clipped_curve(
                q, IK_RELATION_COINCIDENT,
                (curve_span){meeting->path, meeting->contact.ends[0].t, meeting->contact.ends[1].t}, 0,
                pair->places);
}

static void add_face_points(query *q, face_meeting *pair)
{
    for (const meeting_point *point = pair->meeting.points.items;
         point < pair->meeting.points.items + pair->meeting.points.count; point++)
        if (locate_in_both(q, point->point, pair->places))
            add_meeting_point(q, point->is_branch ? IK_RELATION_BRANCH : IK_RELATION_TANGENT, pair->places);
    /* An edge or a corner may touch a face where no curve runs. */
    double gaps =
        face_of(q, 0, pair->places[0].index)->tolerance + face_of(q, 1, pair->places[1].index)->tolerance;
    for (const edge_contact *meeting = pair->contacts.items;
         meeting < pair->contacts.items + pair->contacts.count; meeting++)
        if (meeting->contact.kind != CONTACT_COINCIDENT &&
            locate_in_both(q, meeting->contact.at.point, pair->places) &&
            !is_on_found_curve(q, meeting->contact.at.point,
                               (q->tolerance + gaps) / square(CURVE_ACCURACY_FRACTION)))
            add_meeting_point(q, IK_RELATION_TANGENT, pair->places);
}

void intersect_faces(query *q)
{
    static void (*const STEPS[])(query *, face_meeting *) = {add_face_curves, add_face_stretches,
                                                             add_face_points};
    face_meetings all = {.q = q};
    for (uint32_t i = 0; i < q->figures[0]->body.faces.count; i++) {
        box3 near = box3_grown(face_of(q, 0, i)->box, q->tolerance);
        FOR_EACH_OVERLAP (k, &q->figures[1]->whole.face_tree, &near)
            PUSH(q->work->scratch, all.pairs,
                 (face_meeting){.places = {{.dimension = 2, .index = i}, {.dimension = 2, .index = k}}});
    }
    job_for_each(q->work, all.pairs.count, meet_faces, &all);
    for (size_t step = 0; step < COUNT_OF(STEPS); step++) {
        for (uint32_t i = 0; i < all.pairs.count; i++) {
            arena_mark mark = arena_save(q->work->scratch);
            STEPS[step](q, &all.pairs.items[i]);
            arena_rewind(q->work->scratch, mark);
        }
    }
}

/* `other` is a wire or a face of the figure that is not at `side`. */
static void meet_wire(query *q, int side, uint32_t index, figure_place other, bool takes_stretches)
{
    const figure *target = &q->figures[!side]->whole;
    const element *path = &q->figures[side]->whole.edges[index];
    const element *shape =
        other.dimension == 2 ? &target->faces[other.index].patch : &target->edges[other.index];
    contact_array met = find_contacts(q->work->scratch, path, shape, q->tolerance);
    for (const contact *this_contact = met.items; this_contact < met.items + met.count; this_contact++) {
        figure_place places[2];
        places[side] = place_on_edge(q->figures[side], index, this_contact->at.t);
        places[!side] = (figure_place){other.dimension, other.index, element_at(shape, this_contact->at.uv)};
        curve_span stretch = {path->curve, this_contact->ends[0].t, this_contact->ends[1].t};
        if ((this_contact->kind == CONTACT_COINCIDENT) != takes_stretches)
            continue;
        if (takes_stretches && other.dimension == 2) {
            add_clipped_curve(q, IK_RELATION_COINCIDENT, stretch, 0, places);
        } else if (takes_stretches) {
            stretch.from =
                element_foot(path, element_at(shape, this_contact->ends[0].uv).point, v2(stretch.from, 0))
                    .uv.u;
            stretch.to =
                element_foot(path, element_at(shape, this_contact->ends[1].uv).point, v2(stretch.to, 0)).uv.u;
            add_curve_answer(q, IK_RELATION_COINCIDENT, stretch, places);
        } else if (other.dimension == 1 ||
                   region_classify(&target->faces[other.index], &places[!side].at, q->tolerance) != OUTSIDE) {
            add_meeting_point(q, relation_of(this_contact->kind), places);
        }
    }
}

static void meet_wires(query *q, int side, bool takes_stretches)
{
    const figure *shape = &q->figures[side]->whole, *target = &q->figures[!side]->whole;
    for (uint32_t i = 0; i < shape->body->edges.count; i++) {
        if (shape->body->edges.items[i].coedge != NONE)
            continue;
        box3 near = box3_grown(shape->edges[i].box, q->tolerance);
        FOR_EACH_OVERLAP (k, &target->face_tree, &near)
            meet_wire(q, side, i, (figure_place){.dimension = 2, .index = k}, takes_stretches);
        FOR_EACH_OVERLAP (k, &target->edge_tree, &near)
            if (side == 0 && target->body->edges.items[k].coedge == NONE)
                meet_wire(q, side, i, (figure_place){.dimension = 1, .index = k}, takes_stretches);
    }
}

static void meet_points(query *q, int side)
{
    const body *solid = &q->figures[side]->body;
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        if (!solid->vertices.items[i].attributes)
            continue;
        extremum nearest = nearest_to_point(q->work->scratch, &q->figures[!side]->whole,
                                            solid->vertices.items[i].point, q->tolerance);
        figure_place places[2];
        places[side] = (figure_place){0, i, {.point = solid->vertices.items[i].point}};
        places[!side] = nearest.places[0];
        if (nearest.distance <= q->tolerance)
            add_meeting_point(q, IK_RELATION_PLAIN, places);
    }
}

void find_intersections(query *q)
{
    intersect_faces(q);
    for (int pass = 0; pass < 4; pass++)
        meet_wires(q, pass % 2, pass < 2);
    for (int side = 0; side < 2; side++)
        meet_points(q, side);
}

void find_self_intersections(query *q)
{
    const ik_figure *shape = q->figures[1] = q->figures[0];
    for (uint32_t i = 0; i < shape->body.edges.count; i++) {
        if (shape->body.edges.items[i].coedge != NONE)
            continue;
        contact_array met = find_self_contacts(q->work->scratch, &shape->whole.edges[i], q->tolerance);
        for (const contact *at = met.items; at < met.items + met.count; at++) {
            figure_place places[2] = {place_on_edge(shape, i, at->at.t),
                                      place_on_edge(shape, i, at->at.uv.u)};
            if (at->kind == CONTACT_COINCIDENT)
                add_curve_answer(q, IK_RELATION_COINCIDENT,
                                 (curve_span){shape->whole.edges[i].curve, at->ends[0].t, at->ends[1].t},
                                 places);
            else
                add_answer(q, relation_of(at->kind), places);
        }
    }
}
