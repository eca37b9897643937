/* The true regions of a result. Each connected piece has one shell for its outside, and every other shell of
 * it encloses a region. One ray from a piece shows both which shell that is and which region the piece lies
 * in. What this finds must agree with what the provisional regions say is solid. */
#include <stdio.h>

#include "kernel/boolean/boolean.h"
#include "kernel/math/tolerances.h"
#include "kernel/query/figure.h"
#include "kernel/tessellate/regions.h"
#include "kernel/topology/append.h"

enum { MOST_RAYS = 24 };

typedef struct piece_place {
    uint32_t outside; /* its own shell */
    ray_hit_array hits;
    vec3 direction;
} piece_place;

typedef struct nesting {
    job *work;
    body *solid;
    figure whole;
    disjoint_sets pieces; /* of shells */
    index_array *faces;   /* by piece */
    piece_place *places;  /* by piece */
} nesting;

static uint32_t piece_of(nesting *n, uint32_t face_index)
{
    return sets_find(&n->pieces, n->solid->faces.items[face_index].shells[0]);
}

/* The shell that a ray is in before it meets a face, or after. */
static uint32_t shell_at(const nesting *n, const ray_hit *hit, vec3 direction, bool is_after)
{
    return n->solid->faces.items[hit->face]
        .shells[(v3_dot(spot_normal(&hit->at), direction) > 0) != is_after];
}

/* False if the ray grazes a face, meets an edge, or leaves a piece where it is not in it. */
static bool try_ray(nesting *n, uint32_t piece, int attempt)
{
    const index_array *faces = &n->faces[piece];
    ray_hit start = {.face = faces->items[(size_t)attempt * faces->count / MOST_RAYS]};
    if (!region_inner_spot(&n->whole.faces[start.face], attempt, &start.at))
        return false;
    piece_place *this_place = &n->places[piece];
    double tolerance = CLASSIFYING_FRACTION * box3_diagonal(n->whole.box);
    this_place->direction = skew_direction(attempt);
    this_place->hits =
        figure_cast_ray(n->work->scratch, &n->whole, start.at.point, this_place->direction, tolerance);
    this_place->outside = shell_at(n, &start, this_place->direction, true);
    bool is_clear = true;
    for (const ray_hit *hit = this_place->hits.items; hit < this_place->hits.items + this_place->hits.count;
         hit++) {
        if (hit->face == start.face && hit->distance <= tolerance / COINCIDENT_FRACTION)
            continue;
        is_clear &= !hit->is_on_edge && hit->kind == CONTACT_CROSSING && hit->distance > tolerance;
        if (piece_of(n, hit->face) == piece && hit->is_in_face) {
            is_clear &= shell_at(n, hit, this_place->direction, false) == this_place->outside;
            this_place->outside = shell_at(n, hit, this_place->direction, true);
        }
    }
    return is_clear;
}

/* The first other piece that the ray meets from within holds this one. */
static uint32_t region_round(nesting *n, uint32_t piece)
{
    const piece_place *this_place = &n->places[piece];
    index_array passed = {0};
    PUSH(n->work->scratch, passed, piece);
    for (const ray_hit *hit = this_place->hits.items; hit < this_place->hits.items + this_place->hits.count;
         hit++) {
        if (!hit->is_in_face || has_index(&passed, piece_of(n, hit->face)))
            continue;
        const shell *met = &n->solid->shells.items[shell_at(n, hit, this_place->direction, false)];
        if (met->is_outer)
            return met->region;
        PUSH(n->work->scratch, passed, piece_of(n, hit->face));
    }
    return 0;
}

static void nest_pieces(job *work, body *solid)
{
    uint32_t count = solid->shells.count;
    nesting n = {work,
                 solid,
                 figure_make(work, solid),
                 sets_make(work->scratch, count),
                 NEW_ZEROED(work->scratch, index_array, count),
                 NEW_ZEROED(work->scratch, piece_place, count)};
    for (const face *this_face = solid->faces.items; this_face < solid->faces.items + solid->faces.count;
         this_face++) {
        sets_unite(&n.pieces, this_face->shells[0], this_face->shells[1], false);
        solid->shells.items[this_face->shells[0]].is_closed &= this_face->shells[0] != this_face->shells[1];
    }
    for (uint32_t i = 0; i < solid->faces.count; i++)
        PUSH(work->scratch, n.faces[piece_of(&n, i)], i);
    for (uint32_t i = 0; i < count; i++) {
        n.places[i].outside = i;
        for (int attempt = 0; n.faces[i].count && attempt < MOST_RAYS && !try_ray(&n, i, attempt);)
            attempt++;
    }
    PUSH(work->keep, solid->regions, (region){false});
    for (uint32_t i = 0; i < count; i++)
        if (n.places[sets_find(&n.pieces, i)].outside != i)
            solid->shells.items[i] = (shell){PUSH(work->keep, solid->regions, (region){false}),
                                             solid->shells.items[i].is_closed, true};
    for (uint32_t i = 0; i < count; i++)
        if (n.faces[i].count)
            solid->shells.items[n.places[i].outside].region = region_round(&n, i);
}

static void fill_regions(body *solid, const body *provisional, flaw *found)
{
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < 2 * solid->faces.count; i++) {
            const face *this_face = &solid->faces.items[i / 2];
            uint32_t index = solid->shells.items[this_face->shells[i % 2]].region;
            bool is_solid = is_solid_side(provisional, &provisional->faces.items[i / 2], (int)(i % 2));
            if (pass == 0 && index != 0)
                solid->regions.items[index].is_solid = is_solid;
            if (pass == 1 && solid->regions.items[index].is_solid != is_solid && !found->what)
                *found = (flaw){"a shell is inside out, or lies in a region that it cannot bound",
                                {face_source(solid, i / 2), NOWHERE},
                                solid->coedges.items[solid->loops.items[this_face->first_loop].coedge]
                                    .trim.samples[0]
                                    .point};
        }
    }
}

static body with_regions(job *work, const body *provisional, flaw *found)
{
    body result = *provisional;
    if (!result.faces.count || found->what)
        return result;
    result.faces.items =
        COPY_ARRAY(work->keep, face, result.faces.items, result.faces.capacity = result.faces.count);
    result.shells.count = result.shells.capacity = result.regions.count = result.regions.capacity = 0;
    find_body_shells(work, &result);
    nest_pieces(work, &result);
    fill_regions(&result, provisional, found);
    return result;
}

body finish_body(job *work, const body *provisional, bool rejoins, flaw *found)
{
    body joined;
    if (rejoins && !found->what && rejoin_faces(work, provisional, &joined)) {
        flaw seen = {0};
        joined = with_regions(work, &joined, &seen);
        if (!seen.what)
            return joined;
    }
    return with_regions(work, provisional, found);
}

body keep_result(job *work, const body *finished)
{
    body kept = body_copy(work, finished);
    for (uint32_t i = 0; i < kept.faces.count; i++)
        kept.faces.items[i].group = 0;
    return kept;
}

void describe_flaw(const flaw *found, char text[FLAW_TEXT_BYTES])
{
    char faces[FLAW_TEXT_BYTES / 4] = "";
    int32_t first = found->faces[0].entity, second = found->faces[1].entity;
    if (first && second && first != second)
        snprintf(faces, sizeof faces, " between the faces DE %d and DE %d", first, second);
    else if (first || second)
        snprintf(faces, sizeof faces, " at the face DE %d", first ? first : second);
    snprintf(text, FLAW_TEXT_BYTES, "the exact result is not sound: %s%s, near (%.6g, %.6g, %.6g)",
             found->what, faces, found->point.x, found->point.y, found->point.z);
}

void require_sound(job *work, const flaw *found)
{
    char text[FLAW_TEXT_BYTES];
    if (!found->what)
        return;
    describe_flaw(found, text);
    job_fail(work, IK_ERROR_GEOMETRY, "boolean-failed", found->faces[0], "%s; " MESH_ADVICE, text);
}
