/* How far a triangle is from the surface, in distance and in angle.
 *
 * The surface is evaluated at the middle of each side. With the normals at the ends, that gives the side's
 * sag as a cubic; the three sags give the sag inside as a quadratic. The angle is greatest at a corner or a
 * side. */
#include <string.h>

#include "kernel/math/circle.h"
#include "kernel/tessellate/face_mesher.h"

/* A side whose ends' normals differ by this many times the limit is itself the cause of a bad angle. */
#define TURNING_SIDE_RATIO 1.6
/* A split keeps this fraction of the side's length from each end. */
#define END_CLEARANCE 0.2
/* The normal at a pole is taken this far along a side, where a carelessly closed pole no longer twists it. */
#define POLE_STEP_FRACTION 0.01

enum { FEWEST_CACHED = 256, MOST_CACHED = 1 << 15 };

void prepare_facet_errors(face_mesher *m, uint32_t triangles)
{
    uint32_t size = FEWEST_CACHED;
    while (size < MOST_CACHED && size < triangles)
        size *= 2;
    m->sides = (side_cache){.entries = NEW_ARRAY(m->work->scratch, edge_error, size),
                            .mask = size - 1,
                            .first = 3 * m->first_triangle};
    RESERVE(m->work->scratch, m->sides.slots, m->plane.edges.count - m->sides.first + (size_t)triangles);
    m->least_cosine = circle_point(ACCEPTED_ANGLE_FRACTION * m->limits->angle).u;
}

/* A pole as seen from `towards`: at the same free parameter, which matters for the normal of a cone. */
static mesh_node facing(const face_mesher *m, const mesh_node *pole, vec2 towards)
{
    mesh_node node = *pole;
    node.uv.at[pole->free_axis] = towards.at[pole->free_axis];
    node.normal = mesher_node(m, v2_lerp(node.uv, towards, POLE_STEP_FRACTION)).normal;
    return node;
}

static inline void fill_side(edge_error *error, const mesh_node *a, const mesh_node *b,
                             const oriented_point *middle)
{
    error->normal = middle->normal;
    error->offset = v3_sub(v3_lerp(a->point, b->point, 0.5), middle->point);
    double sag = -v3_dot(middle->normal, error->offset);
    double skew = fabs(v3_dot(v3_add(a->normal, b->normal), v3_sub(b->point, a->point)));
    /* The cubic at t = 0.5, 0.35 and 0.21; its odd part peaks at the last. */
    double peak =
        greater(fabs(sag), greater(0.91 * fabs(sag) + 0.0342 * skew, 0.664 * fabs(sag) + 0.0482 * skew));
    error->sag = copysign(peak, sag);
}

static inline uint64_t side_key(uint32_t a, uint32_t b)
{
    return a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}

/* Sets all but the key, which names the ends. */
static void measure_side(const face_mesher *m, edge_error *error)
{
    mesh_node a = m->nodes.items[error->key >> 32], b = m->nodes.items[(uint32_t)error->key];
    if (a.free_axis >= 0)
        a = facing(m, &a, b.uv);
    if (b.free_axis >= 0)
        b = facing(m, &b, a.uv);
    oriented_point middle;
    middle.point = surface_point_and_normal(m->chart->surface, v2_lerp(a.uv, b.uv, 0.5), &middle.normal);
    fill_side(error, &a, &b, &middle);
}

static void add_slots(face_mesher *m)
{
    index_array *slots = &m->sides.slots;
    uint32_t more = m->plane.edges.count - m->sides.first - slots->count;
    ADD_ITEMS(m->work->scratch, *slots, more);
    memset(slots->items + slots->count - more, 0xFF, more * sizeof(uint32_t));
}

/* An entry that the next few sides could overwrite counts as gone, so those of a screening last through it.
 */
static inline bool holds_side(const side_cache *cache, uint32_t slot, uint64_t key)
{
    return slot != NONE && cache->entries[slot].key == key &&
           ((slot - cache->added) & cache->mask) >= 3 * SCREENED_TRIANGLES;
}

/* The entry for a side; if that is new, it has only its key. */
static inline __attribute__((always_inline)) edge_error *claim_side(face_mesher *m, uint32_t h, uint64_t key,
                                                                    bool *is_new)
{
    side_cache *cache = &m->sides;
    if (cache->first + cache->slots.count < m->plane.edges.count)
        add_slots(m);
    uint32_t *slot = &cache->slots.items[h - cache->first];
    *is_new = false;
    if (holds_side(cache, *slot, key))
        return &cache->entries[*slot];
    uint32_t twin = m->plane.edges.items[h].twin,
             *other = twin == NONE ? slot : &cache->slots.items[twin - cache->first];
    if (!holds_side(cache, *other, key)) {
        *other = cache->added++ & cache->mask;
        cache->entries[*other].key = key;
        *is_new = true;
    }
    *slot = *other;
    return &cache->entries[*slot];
}

/* A copy, since the next side may take the entry's place. */
static inline edge_error side_error(face_mesher *m, uint32_t h)
{
    if (m->chart->is_flat)
        return (edge_error){0};
    bool is_new = false;
    edge_error *entry = claim_side(m, h, side_key(site_of(m, h), site_of(m, next_edge(h))), &is_new);
    if (is_new)
        measure_side(m, entry);
    return *entry;
}

/* Whether the angle holds whatever cosine_beside finds: an overhang is at most the offset over the height,
 * and the turn from the far corner at most twice the worst tilt. */
static inline bool has_room_for_overhang(const face_mesher *m, double reach2, double twice_area,
                                         double cosine)
{
    return (1 - cosine) * square(twice_area + 2 * sqrt(reach2)) <= (1 - m->least_cosine) * square(twice_area);
}

static inline double overhang_reach2(const mesh_node *from, const mesh_node *to, const edge_error *side)
{
    return v3_dot(side->offset, side->offset) * v3_distance2(from->point, to->point);
}

/* The quadratic with these sags peaks at their squared circumradius in the metric of sag, if that lies
 * inside. */
static inline bool is_sag_within(double a, double b, double c, double limit)
{
    double most = greater(a, greater(b, c));
    return (most <= limit) &
           ((2 * most >= a + b + c) |
            (4 * a * b * c <= limit * (2 * (a * b + b * c + c * a) - a * a - b * b - c * c)));
}

/* A quick test, with hardly a branch, that most good triangles pass and no bad one does. */
static inline bool is_plainly_good(const face_mesher *m, uint32_t first, edge_error *const sides[3])
{
    const mesh_node *nodes[3];
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++)
        nodes[i] = &m->nodes.items[site_of(m, first + i)];
    vec3 normal =
        v3_cross(v3_sub(nodes[1]->point, nodes[0]->point), v3_sub(nodes[2]->point, nodes[0]->point));
    double least = INFINITY, reach2 = 0, twice_area = v3_length(normal);
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        least = lesser(lesser(v3_dot(normal, nodes[i]->normal), v3_dot(normal, sides[i]->normal)), least);
        reach2 = greater(reach2, overhang_reach2(nodes[i], nodes[(i + 1) % 3], sides[i]));
    }
    return has_room_for_overhang(m, reach2, twice_area, least / twice_area) &&
           is_sag_within(fabs(sides[0]->sag), fabs(sides[1]->sag), fabs(sides[2]->sag),
                         ACCEPTED_CHORD_FRACTION * m->limits->chord);
}

void screen_facets(face_mesher *m, const uint32_t *triangles, uint32_t count)
{
    edge_error *sides[3 * SCREENED_TRIANGLES], *waiting[3 * SCREENED_TRIANGLES];
    vec2 middles[3 * SCREENED_TRIANGLES];
    oriented_point samples[3 * SCREENED_TRIANGLES];
    uint32_t screened[SCREENED_TRIANGLES], screened_count = 0, found = 0;
    for (uint32_t n = 0; n < count && !m->chart->is_flat; n++) {
        uint32_t first = 3 * triangles[n],
                 corners[] = {site_of(m, first), site_of(m, first + 1), site_of(m, first + 2)};
        const mesh_node *nodes = m->nodes.items;
        if (nodes[corners[0]].free_axis >= 0 || nodes[corners[1]].free_axis >= 0 ||
            nodes[corners[2]].free_axis >= 0)
            continue;
#pragma GCC unroll 3
        for (uint32_t i = 0; i < 3; i++) {
            bool is_new = false;
            uint32_t from = corners[i], to = corners[(i + 1) % 3];
            sides[3 * screened_count + i] = waiting[found] =
                claim_side(m, first + i, side_key(from, to), &is_new);
            middles[found] = v2_lerp(nodes[from].uv, nodes[to].uv, 0.5);
            found += is_new;
        }
        screened[screened_count++] = triangles[n];
    }
    if (found)
        surface_sample(m->chart->surface, middles, found, samples);
    for (uint32_t i = 0; i < found; i++)
        fill_side(waiting[i], &m->nodes.items[waiting[i]->key >> 32],
                  &m->nodes.items[(uint32_t)waiting[i]->key], &samples[i]);
    for (uint32_t n = 0; n < screened_count && !isfinite(m->limits->max_edge); n++)
        m->verdicts.items[screened[n]] = is_plainly_good(m, 3 * screened[n], sides + 3 * (size_t)n)
                                             ? SETTLED
                                             : m->verdicts.items[screened[n]];
}

/* The peak of the quadratic with these sags, if it lies inside: the squared circumradius in the metric of
 * sag. */
static double inner_sag(const double sags[3])
{
    double a = fabs(sags[0]), b = fabs(sags[1]), c = fabs(sags[2]);
    if (sags[0] * sags[1] <= 0 || sags[1] * sags[2] <= 0 || a >= b + c || b >= c + a || c >= a + b)
        return greater(a, greater(b, c));
    return 4 * a * b * c / (2 * (a * b + b * c + c * a) - a * a - b * b - c * c);
}

static int largest_of(const double values[3])
{
    double a = fabs(values[0]), b = fabs(values[1]), c = fabs(values[2]);
    return a >= b && a >= c ? 0 : b >= c ? 1 : 2;
}

static void consider(facet_error *worst, facet_error other)
{
    bool misses_length = worst->misses_length || (other.cause == BY_LENGTH && other.excess > 1);
    if (other.excess > worst->excess)
        *worst = other;
    worst->misses_length = misses_length;
}

/* Against the normal nearest to the middle of a side. Where the side cuts outside the triangle's patch, that
 * lies beyond the one that was evaluated, and the turn from the far corner goes on. */
static inline double cosine_beside(const mesh_node *const nodes[3], int i, const edge_error *side,
                                   vec3 normal)
{
    const mesh_node *apex = nodes[(i + 2) % 3];
    vec3 inward = v3_cross(normal, v3_sub(nodes[(i + 1) % 3]->point, nodes[i]->point));
    vec3 along_surface = v3_add_scaled(side->offset, side->normal, -v3_dot(side->offset, side->normal));
    double overhang = -v3_dot(along_surface, inward) / v3_dot(v3_sub(apex->point, nodes[i]->point), inward);
    if (!(overhang > 0) || apex->free_axis >= 0)
        return v3_dot(normal, side->normal);
    return v3_dot(normal, v3_unit(v3_lerp(side->normal, apex->normal, -lesser(overhang, 1))));
}

static void measure_against_surface(const face_mesher *m, const mesh_node *const nodes[3],
                                    const edge_error sides[3], vec3 normal, facet_error *worst)
{
    double sags[3], cosine = 1, reach2 = 0, twice_area = v3_length(normal);
    vec3 normals[3];
    normal = v3_unit(normal);
    for (int i = 0; i < 3; i++) {
        sags[i] = sides[i].sag;
        reach2 = greater(reach2, overhang_reach2(nodes[i], nodes[(i + 1) % 3], &sides[i]));
        normals[i] =
            nodes[i]->free_axis < 0
                ? nodes[i]->normal
                : facing(m, nodes[i], v2_lerp(nodes[(i + 1) % 3]->uv, nodes[(i + 2) % 3]->uv, 0.5)).normal;
        cosine = lesser(lesser(v3_dot(normal, normals[i]), v3_dot(normal, sides[i].normal)), cosine);
    }
    if (!has_room_for_overhang(m, reach2, twice_area, cosine))
        for (int i = 0; i < 3; i++)
            cosine = lesser(cosine_beside(nodes, i, &sides[i], normal), cosine);
    int sagging = largest_of(sags);
    consider(worst, (facet_error){inner_sag(sags) / (ACCEPTED_CHORD_FRACTION * m->limits->chord), sagging,
                                  0.5, .cause = BY_LENGTH});

    facet_error tilt = {(1 - cosine) / (1 - m->least_cosine), 0, 0.5, .cause = BY_ANGLE};
    if (tilt.excess > 1 && tilt.excess > worst->excess) {
        double turns[] = {v3_distance(normals[0], normals[1]), v3_distance(normals[1], normals[2]),
                          v3_distance(normals[2], normals[0])};
        tilt.side = largest_of(turns);
        /* Otherwise the facet tilts because one corner stands beside a sagging side: split opposite that
         * corner. */
        if (turns[tilt.side] < TURNING_SIDE_RATIO * m->limits->angle) {
            tilt.side = sagging;
            double fraction = segment_nearest_fraction(nodes[sagging]->point, nodes[(sagging + 1) % 3]->point,
                                                       nodes[(sagging + 2) % 3]->point);
            tilt.fraction =
                fraction > 0 && fraction < 1 ? clamp(fraction, END_CLEARANCE, 1 - END_CLEARANCE) : 0.5;
        }
    }
    consider(worst, tilt);
}

static facet_error measure_corners(const face_mesher *m, const uint32_t corners[3], const edge_error sides[3])
{
    const mesh_node *a = &m->nodes.items[corners[0]], *b = &m->nodes.items[corners[1]],
                    *c = &m->nodes.items[corners[2]];
    facet_error worst = {0, 0, 0.5, .cause = BY_LENGTH};
    if (is_same_point(a->name, b->name) || is_same_point(b->name, c->name) || is_same_point(c->name, a->name))
        return worst;
    vec3 normal = v3_cross(v3_sub(b->point, a->point), v3_sub(c->point, a->point));
    if (!m->chart->is_flat)
        measure_against_surface(m, (const mesh_node *[]){a, b, c}, sides, normal, &worst);
    if (isfinite(m->limits->max_edge)) {
        double lengths2[] = {v3_distance2(a->output, b->output), v3_distance2(b->output, c->output),
                             v3_distance2(c->output, a->output)};
        int longest = largest_of(lengths2);
        consider(&worst, (facet_error){lengths2[longest] / square(m->limits->max_edge), longest, 0.5,
                                       .cause = BY_LENGTH});
    }
    return worst;
}

facet_error measure_facet(face_mesher *m, uint32_t first)
{
    uint32_t corners[3];
    edge_error sides[3];
    for (uint32_t i = 0; i < 3; i++) {
        corners[i] = site_of(m, first + i);
        sides[i] = side_error(m, first + i);
    }
    return measure_corners(m, corners, sides);
}

/* What the normals at the corners alone say, which takes no point of the surface. */
static inline bool tilts_as_much(const face_mesher *m, const uint32_t corners[3], double excess)
{
    const mesh_node *a = &m->nodes.items[corners[0]], *b = &m->nodes.items[corners[1]],
                    *c = &m->nodes.items[corners[2]];
    vec3 normal = v3_cross(v3_sub(b->point, a->point), v3_sub(c->point, a->point));
    double least =
        lesser(v3_dot(normal, a->normal), lesser(v3_dot(normal, b->normal), v3_dot(normal, c->normal)));
    return least < (1 - excess * (1 - m->least_cosine)) * v3_length(normal) && a->free_axis < 0 &&
           b->free_axis < 0 && c->free_axis < 0 && !is_same_point(a->name, b->name) &&
           !is_same_point(b->name, c->name) && !is_same_point(c->name, a->name);
}

flip_trial try_flip(face_mesher *m, uint32_t h, double enough)
{
    const uint32_t halves[] = {h, m->plane.edges.items[h].twin};
    uint32_t outer[2][2], corners[2][3];
    flip_trial trial = {.h = h, .excess = enough};
    for (int i = 0; i < 2; i++) {
        outer[i][0] = previous_edge(halves[i]);
        outer[i][1] = next_edge(halves[!i]);
        corners[i][0] = site_of(m, outer[i][0]);
        corners[i][1] = site_of(m, outer[i][1]);
        corners[i][2] = site_of(m, previous_edge(halves[!i]));
        if (!m->chart->is_flat && tilts_as_much(m, corners[i], enough))
            return trial;
    }
    edge_error sides[3] = {[2].key = side_key(corners[0][0], corners[1][0])};
    if (!m->chart->is_flat)
        measure_side(m, &sides[2]);
    trial = (flip_trial){h, 0, sides[2]};
    for (int i = 0; i < 2 && trial.excess < enough; i++) {
        sides[0] = side_error(m, outer[i][0]);
        sides[1] = side_error(m, outer[i][1]);
        trial.excess = greater(trial.excess, measure_corners(m, corners[i], sides).excess);
    }
    return trial;
}

void make_flip(face_mesher *m, const flip_trial *trial)
{
    uint32_t h = trial->h, twin = m->plane.edges.items[h].twin;
    bool is_new = false;
    triangulation_flip(&m->plane, h);
    if (!m->chart->is_flat)
        *claim_side(m, next_edge(h), trial->diagonal.key, &is_new) = trial->diagonal;
    if (trial->excess <= 1) {
        m->plane.touched.count = 0;
        m->verdicts.items[h / 3] = m->verdicts.items[twin / 3] = SETTLED;
    }
}
