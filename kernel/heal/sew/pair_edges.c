/* Pairs free edges by their two-sided distance, nearest first.
 *
 * A tie is three or more edges in one place: touching solids, a doubled face or a sliver. Distance says
 * nothing there, so ties go by what is sewn already and by how the faces stand round the edge. No pair is
 * made that would leave a sheet without a consistent orientation. */
#include "kernel/heal/sew/sewer.h"
#include "kernel/math/tolerances.h"

/* Matches within this ratio of an edge's best are ties. */
#define TIE_RATIO 2
/* Ends may be apart by this fraction of the edge's length, and lengths may differ by as much. */
#define LENGTH_FRACTION 0.5
/* Two faces that leave an edge within this many radians lie on each other. */
#define OVERLAP_ANGLE 0.02
/* Edges that part by this many radians, to an unusual gap, are a corner of an opening.
 */
#define OPENING_ANGLE 0.1

/* From this many on, sorting them costs more than asking whether their order matters. */
enum { MANY_MATCHES = 2048 };

typedef struct match {
    uint32_t sides[2]; /* in the list of free edges */
    uint32_t faces[2];
    bool opposite, joins_copies;
    bool is_exact;   /* a tie within noise may still be a wall that thin */
    double distance; /* ends that are one vertex already count as 0 */
    double gap;
    double length;
    int demerit;      /* of a tie */
    double layer;     /* layered_rank */
    uint32_t spacing; /* of the two faces in the input */
    pair_facts facts;
} match;

typedef ARRAY(match) match_array;

enum {
    LAYERED,
    BESIDE_DOUBLED_FACE,
    CONTINUING /* one surface, past an inner wall */,
    ORDINARY,
    OVERLAPPING,
    REFUSED
};

static double end_distance(const free_edge *a, const free_edge *b, int opposite, double *actual)
{
    double counted = 0;
    *actual = 0;
    for (int end = 0; end < 2; end++) {
        double distance = v3_distance(a->ends[end], b->ends[end ^ opposite]);
        *actual = greater(*actual, distance);
        if (a->corners[end] != b->corners[end ^ opposite])
            counted = greater(counted, distance);
    }
    return counted;
}

/* How far points of `a` lie from `b`, and whether they come in the opposite order there. */
static double distance_along(const trim *a, const trim *b, double reach, bool *opposite)
{
    static const double fractions[] = {0.5, 0.2, 0.8};
    double worst = 0, along[COUNT_OF(fractions)] = {0};
    for (size_t i = 0; i < COUNT_OF(fractions) && worst <= reach; i++) {
        trim_foot nearest =
            trim_nearest_within(b, curve_point(a->curve, trim_parameter_at_fraction(a, fractions[i])), reach);
        worst = greater(worst, nearest.distance);
        along[i] = nearest.t;
    }
    *opposite = (along[1] < along[2]) != (trim_end(b, 0)->t < trim_end(b, 1)->t);
    return worst;
}

/* The distance between the samples of two copies of one curve, which is the usual case. */
static double distance_of_samples(const trim *a, const trim *b, bool opposite)
{
    double worst2 = a->count == b->count && a->count > 2 ? 0 : INFINITY;
    for (uint32_t i = 0; i < a->count && a->count == b->count; i++)
        worst2 = greater(
            worst2, v3_distance2(a->samples[i].point, b->samples[opposite ? a->count - 1 - i : i].point));
    return sqrt(worst2);
}

static known_pair as_known(const sewer *s, const match *m)
{
    const free_edge *a = &s->free.items[m->sides[0]], *b = &s->free.items[m->sides[1]];
    return (known_pair){{a->edge, b->edge}, {a->length, b->length}, m->facts};
}

/* Beyond `reach`, the distance may be more than is given. */
static double distance_between(const trim *first, const trim *second, double reach, bool *opposite)
{
    bool unused = false;
    double between = distance_along(first, second, reach, opposite);
    if (between <= reach && (first->curve->kind != CURVE_LINE || second->curve->kind != CURVE_LINE))
        between = greater(between, distance_along(second, first, reach, &unused));
    return between;
}

static bool measure_match(const sewer *s, match *m, double reach)
{
    const free_edge *a = &s->free.items[m->sides[0]], *b = &s->free.items[m->sides[1]];
    m->faces[0] = a->face;
    m->faces[1] = b->face;
    m->length = lesser(a->length, b->length);
    double actual[2], ends[2] = {end_distance(a, b, 0, &actual[0]), end_distance(a, b, 1, &actual[1])};
    double end_reach = lesser(reach, LENGTH_FRACTION * m->length);
    m->opposite = ends[1] <= ends[0];
    if (ends[m->opposite] > end_reach ||
        fabs(a->length - b->length) > LENGTH_FRACTION * m->length + 2 * actual[m->opposite])
        return false;
    const trim *first = sewer_trim(s, a->edge), *second = sewer_trim(s, b->edge);
    known_pair wanted = as_known(s, m);
    m->facts = known_pairs_find(&s->known, &wanted);
    double between = distance_of_samples(first, second, m->opposite);
    if (between > COINCIDENT_FRACTION * lesser(s->size, a->length)) {
        if (m->facts.between < 0)
            m->facts.between = distance_between(first, second, reach, &m->facts.opposite);
        between = m->facts.between;
        if (ends[!m->opposite] <= end_reach)
            m->opposite = m->facts.opposite;
    }
    m->distance = greater(ends[m->opposite], between);
    m->gap = greater(actual[m->opposite], between);
    m->is_exact = m->gap <= ROUNDING_FRACTION * s->size;
    m->spacing = a->face > b->face ? a->face - b->face : b->face - a->face;
    return m->distance <= reach;
}

static vec3 into_face(const sewer *s, const free_edge *side, vec3 point)
{
    return coedge_inward(&s->edit.body, s->edit.body.edges.items[side->edge].coedge, point);
}

static int measure_demerit(const sewer *s, const match *m)
{
    const free_edge *a = &s->free.items[m->sides[0]], *b = &s->free.items[m->sides[1]];
    if (a->face == b->face)
        return OVERLAPPING;
    double opening = v3_distance(into_face(s, a, a->middle), into_face(s, b, a->middle));
    if (opening > OVERLAP_ANGLE)
        return opening > 2 - square(OVERLAP_ANGLE) ? CONTINUING : ORDINARY;
    return faces_coincide(&s->edit.body, a->face, b->face, 2 * m->gap + COINCIDENT_FRACTION * s->size)
               ? REFUSED
               : OVERLAPPING;
}

static int demerit_of(const sewer *s, match *m)
{
    if (m->facts.demerit < 0)
        m->facts.demerit = measure_demerit(s, m);
    return m->facts.demerit;
}

/* Two copies of a face would make an empty pillow. Their neighbouring edges give them away cheaply. */
static bool joins_copies(const sewer *s, match *m)
{
    const body *solid = &s->edit.body;
    const free_edge *a = &s->free.items[m->sides[0]], *b = &s->free.items[m->sides[1]];
    const coedge *first = &solid->coedges.items[solid->edges.items[a->edge].coedge],
                 *second = &solid->coedges.items[solid->edges.items[b->edge].coedge];
    vec3 after_first = trim_end(&solid->coedges.items[first->next].trim, 1)->point;
    vec3 after_second =
        trim_end(&solid->coedges.items[m->opposite ? second->previous : second->next].trim, !m->opposite)
            ->point;
    return v3_distance(after_first, after_second) <= 2 * m->gap + COINCIDENT_FRACTION * s->size &&
           demerit_of(s, m) == REFUSED;
}

typedef struct match_search {
    const sewer *s;
    double reach;
} match_search;

static void find_matches_at(const void *data, uint32_t node, gathering *found)
{
    const match_search *search = data;
    const sewer *s = search->s;
    uint32_t i = sewer_side_at(s, node);
    sewer_fetch_ahead(s, node);
    if (i == NONE)
        return;
    const free_edge *a = &s->free.items[i];
    box3 around = box3_grown((box3){a->middle, a->middle}, search->reach);
    FOR_EACH_OVERLAP (k, &s->free_boxes, &around) {
        match m = {.sides = {i, k}};
        if (k > i && sewer_may_join(s, a, &s->free.items[k]) && measure_match(s, &m, search->reach)) {
            m.joins_copies = !s->joins_cells && joins_copies(s, &m);
            gather_item(found, &m);
        }
    }
}

static match_array find_matches(const sewer *s, double reach)
{
    gathering found = job_gather(s->edit.work, s->free_boxes.count, sizeof(match), find_matches_at,
                                 &(match_search){s, reach});
    return (match_array){found.items, found.count, found.capacity};
}

/* A face closes on itself only where the gap is tiny or nothing else is left. */
static bool may_join_itself(const sewer *s, const match *m)
{
    return m->distance <= COINCIDENT_FRACTION * s->size || s->edit.body.faces.count > 1;
}

/* Two edges that leave one vertex at a clear angle, as at the open root of a sharp trailing edge, lie near
 * each other only because they are short. They are a gap only where other gaps are about as wide. */
static bool is_corner_of_opening(const sewer *s, const match *m)
{
    const free_edge *a = &s->free.items[m->sides[0]], *b = &s->free.items[m->sides[1]];
    int shared = (a->corners[0] == b->corners[m->opposite]) + (a->corners[1] == b->corners[!m->opposite]);
    return s->repair->tolerance == 0 && shared == 1 && m->distance > OPENING_ANGLE * m->length &&
           m->distance > UNUSUAL_GAP_RATIO * s->repair->counts.widest_gap;
}

/* Two faces that run side by side are the skins of a thin wall whose rim is open. */
static bool is_open_rim(const sewer *s, const match *m)
{
    return sewer_finds_unusual(s, m->distance) && m->faces[0] != m->faces[1] &&
           measure_demerit(s, m) >= OVERLAPPING;
}

static bool join(sewer *s, const match *m)
{
    const free_edge *a = &s->free.items[m->sides[0]], *b = &s->free.items[m->sides[1]];
    if (m->demerit == REFUSED || is_corner_of_opening(s, m) || is_open_rim(s, m) ||
        sewer_finds_too_wide(s, m->distance, m->faces) || !edge_is_free(&s->edit.body, a->edge) ||
        !edge_is_free(&s->edit.body, b->edge) || (a->face == b->face && !may_join_itself(s, m)) ||
        !sets_unite(&s->sheets, a->face, b->face, !m->opposite))
        return false;
    editor_join_edges(&s->edit, a->edge, b->edge, m->opposite, m->gap);
    if (m->gap > COINCIDENT_FRACTION * s->size)
        note_repair(s->repair, &s->edit.body, DEFECT_GAP, FACES(a->face, b->face), a->middle, m->gap, m->gap);
    s->repair->counts.sewn_edges++;
    s->repair->counts.widest_gap = greater(s->repair->counts.widest_gap, m->gap);
    return true;
}

/* Whether all can be joined; then their order changes nothing. */
static bool agree_in_orientation(const sewer *s, match_array matches)
{
    disjoint_sets sheets = s->sheets;
    KEEP_ARRAY(s->edit.work->scratch, sheets);
    for (const match *m = matches.items; m < matches.items + matches.count; m++)
        if (!sets_unite(&sheets, m->faces[0], m->faces[1], !m->opposite))
            return false;
    return true;
}

/* Matches lie all over the memory of a large body, so what each needs is fetched some turns ahead, link by
 * link.
 */
static uint32_t join_in_order(sewer *s, match_array matches)
{
    enum { LEAD = 4 };
    const body *solid = &s->edit.body;
    uint32_t joined = 0;
    for (uint32_t i = 0; i < matches.count; i++) {
        for (int side = 0; side < 2 && i + 3 * LEAD < matches.count; side++) {
            const free_edge *soon = &s->free.items[matches.items[i + 2 * LEAD].sides[side]];
            const edge *next = &solid->edges.items[s->free.items[matches.items[i + LEAD].sides[side]].edge];
            __builtin_prefetch(&s->free.items[matches.items[i + 3 * LEAD].sides[side]]);
            __builtin_prefetch(&solid->edges.items[soon->edge]);
            __builtin_prefetch(&solid->edges.items[soon->edge].coedge);
            __builtin_prefetch(&s->sheets.items[soon->face]);
            __builtin_prefetch(&s->edit.vertices.items[next->vertices[0]]);
            if (next->coedge != NONE)
                __builtin_prefetch(&solid->coedges.items[next->coedge].radial);
        }
        if (i % RANGE_ITEMS == RANGE_ITEMS - 1)
            job_poll(s->edit.work);
        joined += join(s, &matches.items[i]);
    }
    return joined;
}

static int compare_sides(const void *first, const void *second)
{
    const match *a = first, *b = second;
    return a->sides[0] != b->sides[0] ? COMPARE(a->sides[0], b->sides[0]) : COMPARE(a->sides[1], b->sides[1]);
}

/* Long edges first, since their direction is the surest. */
static int compare_matches(const void *first, const void *second)
{
    const match *a = first, *b = second;
    if (a->demerit != b->demerit)
        return COMPARE(a->demerit, b->demerit);
    if (a->demerit == LAYERED && a->layer != b->layer)
        return COMPARE(a->layer, b->layer);
    if (a->is_exact != b->is_exact)
        return COMPARE(b->is_exact, a->is_exact);
    if (a->length != b->length)
        return COMPARE(b->length, a->length);
    if (a->spacing != b->spacing)
        return COMPARE(a->spacing, b->spacing);
    return compare_sides(a, b);
}

static bool is_in_one_sheet(sewer *s, const match *m)
{
    return sets_find(&s->sheets, s->free.items[m->sides[0]].face) ==
           sets_find(&s->sheets, s->free.items[m->sides[1]].face);
}

typedef struct tie_judging {
    const sewer *s;
    match *ties;
} tie_judging;

static void judge_tie(job *work, void *data, uint32_t index)
{
    const tie_judging *task = data;
    (void)work;
    task->ties[index].demerit = demerit_of(task->s, &task->ties[index]);
}

/* A face with a single copy and a single neighbour is only repeated, and has no layers. */
static void rank_layers(const sewer *s, match_array ties, disjoint_sets *copies, const uint32_t *suitors)
{
    arena *scratch = s->edit.work->scratch;
    index_array *stacks = NEW_ZEROED(scratch, index_array, s->free.count);
    for (const match *m = ties.items; m < ties.items + ties.count; m++)
        if (m->demerit == REFUSED)
            sets_unite(copies, m->sides[0], m->sides[1], false);
    for (uint32_t i = 0; i < s->free.count; i++)
        if (suitors[i])
            PUSH(scratch, stacks[sets_find(copies, i)], i);
    bool *has_exact = NEW_ZEROED(scratch, bool, s->free.count);
    for (uint32_t i = 0; i < 2 * ties.count; i++)
        has_exact[ties.items[i / 2].sides[i % 2]] |= ties.items[i / 2].is_exact;
    for (match *m = ties.items; m < ties.items + ties.count; m++) {
        if (!m->is_exact && (has_exact[m->sides[0]] || has_exact[m->sides[1]]))
            continue;
        const index_array both[] = {stacks[sets_find(copies, m->sides[0])],
                                    stacks[sets_find(copies, m->sides[1])]};
        bool has_layers = (both[0].count > 1 && suitors[m->sides[0]] > 1) ||
                          (both[1].count > 1 && suitors[m->sides[1]] > 1);
        if (m->demerit <= ORDINARY && has_layers && isfinite(m->layer = layered_rank(s, m->sides, both)))
            m->demerit = LAYERED;
    }
}

static uint32_t settle(sewer *s, match_array ties, bool *is_doubled, disjoint_sets *copies,
                       const uint32_t *suitors)
{
    if (!ties.count)
        return 0;
    arena *scratch = s->edit.work->scratch;
    job_for_each(s->edit.work, ties.count, judge_tie, &(tie_judging){s, ties.items});
    for (const match *m = ties.items; m < ties.items + ties.count; m++)
        for (int side = 0; side < 2 && m->demerit > ORDINARY; side++)
            is_doubled[m->sides[side]] = true;
    for (match *m = ties.items; m < ties.items + ties.count; m++)
        if (m->demerit <= ORDINARY && (is_doubled[m->sides[0]] || is_doubled[m->sides[1]]))
            m->demerit = BESIDE_DOUBLED_FACE;
    rank_layers(s, ties, copies, suitors);
    JOB_SORT(s->edit.work, ties, compare_matches);

    index_array *rivals = NEW_ZEROED(scratch, index_array, s->free.count);
    for (uint32_t i = 0; i < 2 * ties.count; i++)
        PUSH(scratch, rivals[ties.items[i / 2].sides[i % 2]], i / 2);
    uint32_t joined = 0;
    for (const match *m = ties.items; m < ties.items + ties.count; m++) {
        /* A pair within one sheet goes before any that would tie two sheets together. */
        for (int side = 0; side < 2; side++) {
            const index_array *others = &rivals[m->sides[side]];
            for (uint32_t i = 0; i < others->count; i++) {
                const match *other = &ties.items[others->items[i]];
                joined += other->demerit <= ORDINARY && is_in_one_sheet(s, other) && join(s, other);
            }
        }
        joined += join(s, m);
    }
    return joined;
}

/* Between cells there is no choice to make: all that coincide become one edge. */
static uint32_t join_all(sewer *s, double gap)
{
    const body *solid = &s->edit.body;
    match_array matches = find_matches(s, gap);
    JOB_SORT(s->edit.work, matches, compare_sides);
    uint32_t joined = 0;
    for (const match *m = matches.items; m < matches.items + matches.count; m++) {
        const free_edge *a = &s->free.items[m->sides[0]], *b = &s->free.items[m->sides[1]];
        if (solid->edges.items[a->edge].coedge == NONE || solid->edges.items[b->edge].coedge == NONE ||
            a->face == b->face)
            continue;
        editor_join_edges(&s->edit, a->edge, b->edge, m->opposite, m->gap);
        note_repair(s->repair, solid, DEFECT_NON_MANIFOLD_EDGE, FACES(a->face, b->face), a->middle, a->length,
                    m->gap);
        s->repair->counts.sewn_edges++;
        joined++;
    }
    return joined;
}

uint32_t pair_edges(sewer *s, double gap, bool settle_ties)
{
    if (s->joins_cells)
        return join_all(s, gap);
    arena *scratch = s->edit.work->scratch;
    arena_mark mark = arena_save(scratch);
    double noise = COINCIDENT_FRACTION * s->size;
    match_array matches = find_matches(s, TIE_RATIO * gap + noise);
    match_array clear = {matches.items, 0, matches.count}, ties = {0};
    double *best = NEW_ARRAY(scratch, double, s->free.count);
    uint32_t *suitors = NEW_ZEROED(scratch, uint32_t, s->free.count), kept = 0, joined = 0;
    for (uint32_t i = 0; i < s->free.count; i++)
        best[i] = INFINITY;
    bool *is_doubled = NEW_ZEROED(scratch, bool, s->free.count);
    disjoint_sets copies = sets_make(scratch, s->free.count);
    for (const match *m = matches.items; m < matches.items + matches.count; m++) {
        if (m->joins_copies) {
            is_doubled[m->sides[0]] = is_doubled[m->sides[1]] = true;
            sets_unite(&copies, m->sides[0], m->sides[1], false);
        } else {
            matches.items[kept++] = *m;
        }
    }
    matches.count = kept;
    kept = 0;
    for (const match *m = matches.items; m < matches.items + matches.count; m++)
        for (int side = 0; side < 2; side++)
            best[m->sides[side]] = lesser(best[m->sides[side]], m->distance);
    for (const match *m = matches.items; m < matches.items + matches.count; m++) {
        if (m->distance <= TIE_RATIO * lesser(best[m->sides[0]], best[m->sides[1]]) + noise) {
            suitors[m->sides[0]]++;
            suitors[m->sides[1]]++;
            matches.items[kept++] = *m;
        }
    }
    for (match *m = matches.items; m < matches.items + kept; m++) {
        if (suitors[m->sides[0]] == 1 && suitors[m->sides[1]] == 1) {
            if (m->distance <= gap)
                PUSH(scratch, clear, *m);
        } else if (settle_ties && m->distance <= s->widest_gap &&
                   lesser(best[m->sides[0]], best[m->sides[1]]) <= gap) {
            PUSH(scratch, ties, *m);
        } else if (m->facts.between >= 0 || m->facts.demerit >= 0) {
            /* Not in scratch, which is given back after each pass. */
            known_pair waiting = as_known(s, m);
            known_pairs_add(s->edit.work->keep, &s->known, &waiting);
        }
    }
    if (clear.count < MANY_MATCHES || !agree_in_orientation(s, clear))
        JOB_SORT(s->edit.work, clear, compare_matches);
    joined += join_in_order(s, clear);
    joined += settle(s, ties, is_doubled, &copies, suitors);
    job_rewind_scratch(s->edit.work, mark);
    return joined;
}
