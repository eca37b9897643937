/* The steps of an offset, and the attempts at it. A guide cannot show what is finer than its chord, and has
 * noise where sheets are nearly tangent. The result's checks find that, and another guide is tried. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/check.h"
#include "kernel/edit/offset/offsetter.h"

/* The accuracy is a fraction of the body's gaps, held between two of the detail and above one of the body. */
#define GAP_ACCURACY_FRACTION 0.1
#define ACCURACY_FRACTION 2e-4
#define LOOSEST_ACCURACY_FRACTION 1e-3
#define FINEST_ACCURACY_FRACTION 1e-8

/* Of the detail: a sound result with wider gaps gets one more attempt, and the tighter is kept. */
#define TIGHT_FRACTION 0.01

/* The chord is the greater of the two fractions. Angles are in degrees. An excess on the distances turns a
 * face that just shrinks to a line over, so that it is hidden. */
static const struct {
    double of_detail, of_size, angle, shallow, narrowest, excess;
} ATTEMPTS[] = {{0.02, 2e-4, 12, 2, 0.002, 0},    {0.01, 5e-5, 9, 5, 0.02, 0},
                {0.004, 2e-5, 5, 1, 0.005, 1e-4}, {0.03, 1e-4, 14, 9, 0.06, 0},
                {0.007, 1e-4, 7, 2, 0.001, 0},    {0.015, 1.5e-4, 10, 1, 0.001, 0},
                {0.04, 3e-4, 18, 2, 0.001, 0},    {0.003, 5e-5, 4, 1, 0.0005, 0}};

/* Near a focus, chance decides whether a guide has the right topology. So the later attempts are spares, for
 * an offset that has cost less than this so far. To pass by chance, a result must be as tight as the
 * fraction. */
#define SPARE_EFFORT 5e5
#define SPARE_GAP_FRACTION 0.002

enum { MAIN_ATTEMPTS = 4, MOST_COVERING_ROUNDS = 3, MOST_SLIVER_ROUNDS = 4 };

void note_flaw(const offsetter *o, uint32_t beside, vec3 point, const char *what)
{
    if (!o->found->what)
        *o->found = (flaw){
            what,
            {beside == NONE ? NOWHERE : face_source(o->body, o->sheets.items[beside].use / 2), NOWHERE},
            point};
}

/* Where the body is flawed at a vertex, fillers show. Then the guide gets whole balls there. */
static skin find_covered_skin(offsetter *o)
{
    skin outside = {0};
    for (int round = 0; round == 0 || (round < MOST_COVERING_ROUNDS && cover_fillers(o, &outside)); round++) {
        outside = find_skin(o);
        if (o->found->what)
            break;
        find_patches(o, &outside, NULL);
    }
    for (uint32_t i = 0; i < outside.mesh.triangles.count && !o->found->what; i++)
        if (outside.facets[i].sheet == NONE)
            note_flaw(o, NONE, corner_point(&outside.mesh, i, 0), "the offset faces do not meet");
    return outside;
}

static network find_network(offsetter *o, skin *outside)
{
    network net = {0};
    const bool *is_sliver = NULL;
    for (int round = 0; round == 0 || (is_sliver && round < MOST_SLIVER_ROUNDS); round++) {
        if (is_sliver)
            find_patches(o, outside, is_sliver);
        net = trace_borders(o, outside);
        settle_nodes(o, &net);
        tidy_borders(o, &net);
        is_sliver = find_slivers(o, &net);
    }
    find_crease_tips(o, &net);
    return net;
}

static body one_side(const offsetter *o, const body *wall, const uint32_t *face_sheets)
{
    choice chosen = {0};
    body turned = *wall;
    KEEP_ARRAY(o->work->scratch, turned.faces);
    bool is_back = o->request->kept_side == KEEP_BACK;
    for (uint32_t i = 0; i < wall->faces.count; i++) {
        const sheet *support = &o->sheets.items[face_sheets[i]];
        turned.faces.items[i].reversed ^= is_back;
        if (support->kind != SHEET_WALL &&
            (o->body->faces.items[support->use / 2].reversed != support->use % 2) == is_back)
            PUSH(o->work->scratch, chosen.faces, (chosen_face){.index = i});
    }
    body draft = assemble(o->work, &turned, &chosen, o->found);
    return finish_body(o->work, &draft, false, o->found);
}

static body try_offset(offsetter *o)
{
    o->mesh = (body_mesh){.body = o->body, .scale = 1, .has_parameters = true};
    mesh_bodies(o->work, &o->mesh, 1,
                &(ik_tessellate_options){.size = sizeof(ik_tessellate_options),
                                         .chord = o->limits.chord,
                                         .angle = o->limits.angle / DEGREE});
    make_face_sheets(o);
    make_joints(o);
    if (!o->found->what)
        make_guide(o);
    if (o->found->what)
        return (body){0};
    skin outside = find_covered_skin(o);
    network net = o->found->what ? (network){0} : find_network(o, &outside);
    if (!o->found->what && !net.borders.count)
        check_lost_faces(o, &(body){0}, NULL);
    if (!o->found->what && !net.borders.count)
        *o->omitted = find_lost_detail(o, &outside, &net, &(body){0});
    if (o->found->what || !net.borders.count)
        return (body){0};
    index_array face_sheets = {0};
    body draft = build_offset_faces(o, &net, &face_sheets);
    body result =
        checked_body(o->work, &draft, (expectation){.detail = o->detail, .is_closed = true}, o->found);
    if (!o->found->what)
        check_distances(o, &result, face_sheets.items);
    if (!o->found->what)
        check_folds(o, &result, face_sheets.items);
    if (!o->found->what)
        check_lost_faces(o, &result, face_sheets.items);
    if (!o->found->what)
        check_pieces_apart(o, &result, face_sheets.items);
    check_all_crossings(o->work, &result, o->accuracy, o->found);
    if (!o->found->what)
        *o->omitted = find_lost_detail(o, &outside, &net, &result);
    return o->found->what || o->request->kept_side == KEEP_ALL ? result
                                                               : one_side(o, &result, face_sheets.items);
}

static offsetter measure_request(job *work, const offset_request *request)
{
    const body *solid = request->body;
    offsetter o = {
        .work = work, .request = request, .body = solid, .size = box3_diagonal(faces_rough_box(solid))};
    double least = INFINITY;
    o.detail = o.size;
    for (const double *distance = request->distances;
         distance < request->distances + 2 * (size_t)solid->faces.count; distance++) {
        o.reach = greater(o.reach, *distance);
        o.detail = *distance > 0 ? lesser(o.detail, *distance) : o.detail;
        least = *distance >= 0 ? lesser(least, *distance) : least;
    }
    for (uint32_t i = 0; i < solid->edges.count; i++)
        o.gap = greater(o.gap, solid->edges.items[i].tolerance);
    o.has_one_distance = least == o.reach;
    o.is_round_everywhere = o.has_one_distance && !request->is_sharp && request->growth != GROW_WALL;
    double scale = lesser(o.detail, o.size / 100);
    o.accuracy = greater(
        clamp(GAP_ACCURACY_FRACTION * o.gap, ACCURACY_FRACTION * scale, LOOSEST_ACCURACY_FRACTION * scale),
        FINEST_ACCURACY_FRACTION * o.size);
    o.ruler = make_ruler(work, request);
    o.effort = NEW(work->scratch, effort);
    return o;
}

static const offset_request *with_excess(arena *scratch, const offset_request *request, double excess)
{
    size_t count = 2 * (size_t)request->body->faces.count;
    double *distances = NEW_ARRAY(scratch, double, count);
    for (size_t use = 0; use < count; use++)
        distances[use] = request->distances[use] * (1 + excess);
    offset_request *grown = COPY_ARRAY(scratch, offset_request, request, 1);
    grown->distances = distances;
    return grown;
}

static double widest_gap(const body *solid)
{
    double gap = 0;
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        gap = greater(gap, solid->vertices.items[i].tolerance);
    return gap;
}

typedef struct outcome {
    body result;
    flaw seen, omitted;
    size_t attempt;
} outcome;

/* The guide always has the attempt's excess, and the sheets if `moves_sheets`. */
static outcome make_attempt(offsetter o, size_t index, bool moves_sheets)
{
    arena_mark mark = arena_save(o.work->scratch);
    double excess = moves_sheets ? ATTEMPTS[index].excess : 0, scale = lesser(o.detail, o.size / 20);
    outcome made = {.attempt = index};
    o.found = &made.seen;
    o.omitted = &made.omitted;
    o.request = with_excess(o.work->scratch, o.request, excess);
    o.reach *= 1 + excess;
    o.limits = (attempt){greater(ATTEMPTS[index].of_detail * scale, ATTEMPTS[index].of_size * o.size),
                         ATTEMPTS[index].angle * DEGREE,
                         ATTEMPTS[index].shallow * DEGREE,
                         ATTEMPTS[index].narrowest * scale,
                         ATTEMPTS[index].excess - excess,
                         o.limits.cuts_leaks_first};
    made.result = try_offset(&o);
    job_rewind_scratch(o.work, mark);
    return made;
}

/* Once a guide has lost a piece, it and those after it cut their leaks first. */
static outcome attempt_keeping_pieces(offsetter *start, size_t index)
{
    outcome made = make_attempt(*start, index, true);
    if (made.seen.what != PIECE_LOST || !start->is_round_everywhere || start->limits.cuts_leaks_first)
        return made;
    start->limits.cuts_leaks_first = true;
    outcome again = make_attempt(*start, index, true);
    return again.seen.what ? made : again;
}

/* Replaces a result that has an excess by one at the true distances, or else says that it has. */
static outcome without_excess(const offsetter *start, const outcome *grown)
{
    outcome exact = make_attempt(*start, grown->attempt, false);
    if (!exact.seen.what &&
        widest_gap(&exact.result) <= greater(widest_gap(&grown->result), 2 * start->accuracy))
        return exact;
    job_report(start->work, IK_SEVERITY_WARNING, "distance-exceeded", face_source(start->body, 0),
               "this face's part has no sound offset at just that distance; it was made %g%% greater",
               100 * ATTEMPTS[grown->attempt].excess);
    return *grown;
}

/* Sound comes before whole, and whole before tight. */
static bool is_better(const outcome *next, const outcome *best)
{
    if (next->seen.what || best->seen.what)
        return !next->seen.what;
    if (!next->omitted.what != !best->omitted.what)
        return !next->omitted.what;
    return widest_gap(&next->result) < widest_gap(&best->result);
}

body offset_body(job *work, const offset_request *request, flaw *found, flaw *omitted)
{
    offsetter start = measure_request(work, request);
    outcome best = attempt_keeping_pieces(&start, 0);
    for (size_t i = 1; i < COUNT_OF(ATTEMPTS); i++) {
        bool is_whole = !best.seen.what && !best.omitted.what;
        if (is_whole && widest_gap(&best.result) <= TIGHT_FRACTION * start.detail + 2 * start.gap)
            break;
        if (i >= MAIN_ATTEMPTS && start.effort->spent > SPARE_EFFORT)
            break;
        outcome next = attempt_keeping_pieces(&start, i);
        if (is_better(&next, &best) &&
            (i < MAIN_ATTEMPTS ||
             widest_gap(&next.result) <= SPARE_GAP_FRACTION * start.detail + 2 * start.gap))
            best = next;
        if (is_whole)
            break;
    }
    if (!best.seen.what && ATTEMPTS[best.attempt].excess > 0 && best.result.faces.count)
        best = without_excess(&start, &best);
    *found = best.seen;
    *omitted = best.omitted;
    return best.seen.what ? (body){0} : best.result;
}
