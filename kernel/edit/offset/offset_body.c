/* The steps of an offset, and the attempts at it. A guide cannot show what is finer than its chord, and has
 * noise where sheets are nearly tangent. The result's checks find that, and another guide is tried. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/check.h"
#include "kernel/edit/offset/offsetter.h"

/* Of the detail, but no finer than the second of the body. */
#define ACCURACY_FRACTION 2e-4
#define FINEST_ACCURACY_FRACTION 1e-8

/* The chord is the greater of the two fractions. Angles are in degrees. */
static const struct {
    double of_detail, of_size, angle, shallow;
} ATTEMPTS[] = {{0.02, 2e-4, 12, 2}, {0.01, 5e-5, 9, 5}, {0.004, 2e-5, 5, 1}, {0.03, 1e-4, 14, 9}};

enum { MOST_SLIVER_ROUNDS = 4 };

void note_flaw(const offsetter *o, uint32_t beside, vec3 point, const char *what)
{
    if (!o->found->what)
        *o->found = (flaw){
            what,
            {beside == NONE ? NOWHERE : face_source(o->body, o->sheets.items[beside].use / 2), NOWHERE},
            point};
}

static network find_network(offsetter *o, skin *outside)
{
    network net = {0};
    const bool *is_sliver = NULL;
    for (int round = 0; round == 0 || (is_sliver && round < MOST_SLIVER_ROUNDS); round++) {
        find_patches(o, outside, is_sliver);
        if (o->found->what)
            break;
        net = trace_borders(o, outside);
        settle_nodes(o, &net);
        is_sliver = find_slivers(o, &net);
    }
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
    skin outside = find_skin(o);
    network net = o->found->what ? (network){0} : find_network(o, &outside);
    if (o->found->what || !net.borders.count)
        return (body){0};
    index_array face_sheets = {0};
    body draft = build_offset_faces(o, &net, &face_sheets);
    body result =
        checked_body(o->work, &draft, (expectation){.detail = o->detail, .is_closed = true}, o->found);
    if (!o->found->what)
        check_distances(o, &result, face_sheets.items);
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
    o.accuracy =
        greater(ACCURACY_FRACTION * lesser(o.detail, o.size / 100), FINEST_ACCURACY_FRACTION * o.size);
    o.ruler = make_ruler(work, request);
    return o;
}

body offset_body(job *work, const offset_request *request, flaw *found)
{
    offsetter start = measure_request(work, request);
    body result = {0};
    for (size_t i = 0; i < COUNT_OF(ATTEMPTS); i++) {
        arena_mark mark = arena_save(work->scratch);
        offsetter o = start;
        flaw seen = {0};
        o.found = &seen;
        o.limits = (attempt){
            greater(ATTEMPTS[i].of_detail * lesser(o.detail, o.size / 20), ATTEMPTS[i].of_size * o.size),
            ATTEMPTS[i].angle * DEGREE, ATTEMPTS[i].shallow * DEGREE};
        result = try_offset(&o);
        job_rewind_scratch(work, mark);
        if (!seen.what || !found->what)
            *found = seen;
        if (!seen.what)
            break;
    }
    return result;
}
