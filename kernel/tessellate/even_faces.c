#include "kernel/tessellate/even_faces.h"

#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/tessellate/options.h"
#include "kernel/tessellate/shape_part.h"

/* A piece in which more of the triangles than this cross is better off with its guide. */
#define RIDDLED_FRACTION 0.01

enum { FIRST_NARROW_TRY = 2 };

typedef ARRAY(even_piece) piece_array;

static disjoint_sets join_faces(arena *scratch, const body *solid, lump_array lumps)
{
    disjoint_sets sets = sets_make(scratch, solid->faces.count);
    for (uint32_t use = 0; use < solid->coedges.count; use++)
        sets_unite(&sets, coedge_face(solid, use), coedge_face(solid, solid->coedges.items[use].radial),
                   false);
    for (uint32_t i = 0; i < lumps.count; i++) {
        index_array uses = lump_uses(scratch, &lumps.items[i]);
        for (uint32_t k = 1; k < uses.count; k++)
            sets_unite(&sets, uses.items[0] / 2, uses.items[k] / 2, false);
    }
    return sets;
}

/* From the guide's limits back to those that were asked for, or that its crossings led to. */
static void narrow_limits(face_mesh *facets, guide_coarsening ratios)
{
    tightening *past = &facets->tightened;
    past->asked_chord = (past->tries ? past->asked_chord : facets->limits.chord) / ratios.chord;
    past->asked_angle = (past->tries ? past->asked_angle : facets->limits.angle) / ratios.angle;
    facets->limits.chord = lesser(facets->limits.chord, past->asked_chord);
    facets->limits.angle = lesser(facets->limits.angle, past->asked_angle);
}

static void keep_guides(job *work, body_mesh *mesh, const ik_tessellate_options *options)
{
    body solid = meshed_body_with_regions(work, mesh);
    mesh->body = COPY_ARRAY(work->keep, body, &solid, 1);
    guide_coarsening ratios = find_guide_coarsening(options);
    for (uint32_t i = 0; i < solid.faces.count; i++)
        narrow_limits(&mesh->faces[i], ratios);
    mesh->guides = COPY_ARRAY(work->keep, face_mesh, mesh->faces, solid.faces.count);
}

/* No mesh is any better where the guide crosses too. */
static bool has_curable_crossings(const body_mesh *mesh, uint32_t face_index)
{
    return mesh->faces[face_index].crossings && !mesh->guides[face_index].crossings;
}

static bool is_to_be_meshed(const body_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->body->faces.count; i++)
        if (!mesh->guides || has_curable_crossings(mesh, i))
            return true;
    return false;
}

/* A face that crosses another away from their edges, where the guide does not; or NONE. */
static uint32_t find_pierced_wall(const even_piece *piece)
{
    const body_mesh *mesh = piece->owner->mesh;
    uint32_t count = 0;
    for (const uint32_t *at = piece->faces.items; at < piece->faces.items + piece->faces.count; at++)
        if (has_curable_crossings(mesh, *at) && mesh->faces[*at].is_pierced && ++count == 2)
            return *at;
    return NONE;
}

static bool is_to_be_tried_again(const even_piece *piece, int tries)
{
    if (tries >= FIRST_NARROW_TRY)
        return find_pierced_wall(piece) != NONE;
    for (uint32_t i = 0; i < piece->faces.count; i++)
        if (has_curable_crossings(piece->owner->mesh, piece->faces.items[i]))
            return true;
    return false;
}

static bool is_riddled(const even_piece *piece)
{
    const face_mesh *faces = piece->owner->mesh->faces;
    double crossing = 0, triangles = 0;
    for (const uint32_t *at = piece->faces.items; at < piece->faces.items + piece->faces.count; at++) {
        crossing += faces[*at].crossings;
        triangles += faces[*at].triangle_count;
    }
    return crossing > RIDDLED_FRACTION * triangles;
}

/* Walls that touch cross the more, the finer they are meshed. */
static bool crosses_more(const even_piece *piece)
{
    const face_mesh *faces = piece->owner->mesh->faces;
    int64_t growth = 0;
    for (const uint32_t *at = piece->faces.items; at < piece->faces.items + piece->faces.count; at++)
        growth += (int64_t)faces[*at].crossings - faces[*at].tightened.even_crossings;
    return growth >= 0;
}

/* The faces remember how their chord is narrowed, and how they fared before that. */
static void restore_guides(const even_piece *piece, bool narrows, bool was_riddled)
{
    body_mesh *mesh = piece->owner->mesh;
    for (const uint32_t *at = piece->faces.items; at < piece->faces.items + piece->faces.count; at++) {
        face_mesh *facets = &mesh->faces[*at];
        uint32_t narrowings = facets->tightened.narrowings + facets->is_pierced,
                 crossings = facets->crossings;
        memcpy(facets, &mesh->guides[*at], sizeof *facets);
        facets->tightened.narrowings = narrows ? narrowings : 0;
        facets->tightened.even_crossings = crossings;
        facets->tightened.was_riddled = was_riddled;
    }
    mesh->is_shaped = false;
}

/* Keeps those from `first` on that are to be tried again, and gives them their guides back. Where no narrower
 * chord helps, the last try returns to the one that was asked for, and what crosses is cut off later. That
 * would leave little of a wall that is pierced all over, so such a piece stays with its guide. */
static void keep_crossing_pieces(job *work, piece_array *pieces, uint32_t first, int tries)
{
    uint32_t kept = first;
    for (even_piece *piece = pieces->items + first; piece < pieces->items + pieces->count; piece++) {
        if (!is_to_be_tried_again(piece, tries))
            continue;
        const body_mesh *mesh = piece->owner->mesh;
        bool was_riddled = tries == FIRST_NARROW_TRY
                               ? is_riddled(piece)
                               : mesh->faces[piece->faces.items[0]].tightened.was_riddled,
             is_last = tries + 1 == EVEN_TRIES || (was_riddled && crosses_more(piece));
        if (is_last)
            job_report(
                work, IK_SEVERITY_WARNING, "limit-missed", face_source(mesh->body, find_pierced_wall(piece)),
                "the body or a gap in it is too thin here for even triangles, which cross; %s",
                was_riddled ? "it keeps ordinary ones, which may miss the size, the aspect and the chord"
                            : "the mesh is cut there, which may leave a hole in a wall");
        restore_guides(piece, tries >= FIRST_NARROW_TRY && !is_last, was_riddled);
        piece->is_uncrossed = true;
        if (!is_last || !was_riddled)
            pieces->items[kept++] = *piece;
    }
    pieces->count = kept;
}

static void add_pieces(job *work, even_part *owner, piece_array *pieces, int tries)
{
    arena *scratch = work->scratch;
    body_mesh *mesh = owner->mesh;
    if (!tries) {
        keep_guides(work, mesh, owner->choices->options);
        mesh->is_shaped = false;
    }
    body solid = *mesh->body;
    lump_array lumps = body_lumps(scratch, &solid);
    owner->is_reversed = find_reversed_faces(scratch, &solid, lumps);
    owner->sizes = NEW_ARRAY(scratch, double, solid.faces.count);
    owner->places = NEW_ARRAY(scratch, uint32_t, solid.faces.count);
    disjoint_sets sets = join_faces(scratch, &solid, lumps);
    uint32_t *labels = NULL, first = pieces->count;
    for (uint32_t count = sets_number(scratch, &sets, &labels); count; count--)
        PUSH(scratch, *pieces, (even_piece){.owner = owner});
    for (uint32_t i = 0; i < solid.faces.count; i++)
        owner->places[i] = PUSH(scratch, pieces->items[first + labels[i]].faces, i);
    if (tries)
        keep_crossing_pieces(work, pieces, first, tries);
}

/* By the sizes that were asked for alone, at the coarsest corner of each triangle. */
static double estimate_triangles(const even_piece *piece)
{
    double count = 0;
    for (uint32_t i = 0; i < piece->faces.count; i++) {
        const face_mesh *facets = &piece->owner->mesh->faces[piece->faces.items[i]];
        for (const triangle *at = facets->triangles; at < facets->triangles + facets->triangle_count; at++) {
            vec3 a = facets->points[at->corners[0]], b = facets->points[at->corners[1]],
                 c = facets->points[at->corners[2]];
            double size = 0;
            for (int k = 0; k < 3; k++)
                size = greater(
                    size,
                    piece->limits.at(piece, facets->points[at->corners[k]], piece->faces.items[i]).size);
            count +=
                1 + v3_length(v3_cross(v3_sub(b, a), v3_sub(c, a))) / (2 * EQUILATERAL_AREA * square(size));
        }
    }
    return count;
}

static void plan_piece(job *work, void *data, uint32_t index)
{
    even_piece *piece = (even_piece *)data + index;
    set_even_limits(work, piece);
    piece->limits.likely_triangles = estimate_triangles(piece);
}

static void mesh_piece(job *work, void *data, uint32_t index)
{
    even_piece *piece = (even_piece *)data + index;
    guide g = guide_of_piece(work, piece);
    if (!g.sides.count)
        return;
    remesher r = remesh(work, &g, &piece->limits);
    deal_triangles(work, piece, &r);
    piece->point_count = r.points.count;
}

/* Largest first, so that no thread is left with a large piece at the end. */
static int compare_pieces(const void *first, const void *second)
{
    const even_piece *a = first, *b = second;
    if (a->limits.likely_triangles != b->limits.likely_triangles)
        return COMPARE(b->limits.likely_triangles, a->limits.likely_triangles);
    return a->owner != b->owner ? COMPARE(a->owner, b->owner) : COMPARE(a->faces.items[0], b->faces.items[0]);
}

static piece_array list_pieces(job *work, const part_range *range, const face_choices *choices,
                               double eye_reach, int tries)
{
    const ik_model *model = range->model;
    even_part *parts = NEW_ZEROED(work->scratch, even_part, range->end - range->first);
    for (const instance *placed = model->instances.items;
         placed < model->instances.items + model->instances.count; placed++)
        if (placed->part >= range->first && placed->part < range->end)
            PUSH(work->scratch, parts[placed->part - range->first].instances, placed);
    piece_array pieces = {0};
    for (uint32_t i = range->first; i < range->end; i++, job_poll(work)) {
        even_part *owner = &parts[i - range->first];
        owner->source = &model->parts.items[i];
        owner->mesh = &range->meshes[i];
        owner->choices = choices;
        if (!is_to_be_meshed(owner->mesh))
            continue;
        if (owner->source->tree.count && owner->instances.count && !owner->mesh->guides)
            job_report(work, IK_SEVERITY_WARNING, "limit-missed", owner->source->attributes.source,
                       "the CSG tree is evaluated on meshes, so its triangles are thin where they are cut");
        add_pieces(work, owner, &pieces, tries);
        owner->eye_reach = choices->options->eye ? greater(eye_reach, least_eye_reach(owner)) : 0;
    }
    return pieces;
}

void even_faces(job *work, const part_range *parts, const face_choices *choices, double eye_reach, int tries)
{
    piece_array pieces = list_pieces(work, parts, choices, eye_reach, tries);
    double triangles = 0;
    job_for_each(work, pieces.count, plan_piece, pieces.items);
    for (uint32_t i = 0; i < pieces.count; i++)
        triangles += pieces.items[i].limits.likely_triangles;
    if (pieces.count && !(triangles <= pieces.items[0].limits.most_triangles))
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                 "this size would take about %.3g triangles, above the limit of %.3g (max-triangles)",
                 triangles, pieces.items[0].limits.most_triangles);
    JOB_SORT(work, pieces, compare_pieces);
    for (uint32_t i = 0; i < pieces.count; i++)
        pieces.items[i].limits.data = &pieces.items[i];
    job_for_each_heavy_first(work, pieces.count, pieces.count, mesh_piece, pieces.items);
    for (const even_piece *piece = pieces.items; piece < pieces.items + pieces.count; piece++)
        if (piece->point_count > piece->owner->mesh->even_points)
            piece->owner->mesh->even_points = piece->point_count;
}
