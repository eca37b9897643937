#include "kernel/mesh/triangulate/insert_sites.h"
#include "tests/support/suite.h"

/* Star-shaped polygons on a coarse lattice, where collinear and cocircular points are common. */
JOB_TEST(random_polygons_are_filled_exactly)
{
    for (int trial = 0; trial < 200; trial++) {
        enum { CORNERS = 24, STEP = SITE_RANGE / 1024 };
        triangulation t = triangulation_make(work->scratch, CORNERS);
        site corners[CORNERS], centre = {512 * STEP, 512 * STEP};
        for (uint32_t i = 0; i < CORNERS; i++) {
            double radius = random_between(20, 60), angle = FULL_TURN * i / CORNERS;
            corners[i] = (site){centre.x + 8 * STEP * (int32_t)round(radius * cos(angle)),
                                centre.y + 8 * STEP * (int32_t)round(radius * sin(angle))};
            ck_assert_uint_eq(triangulation_insert(&t, corners[i], 0), FRAME_SITES + i);
        }
        int64_t wanted = 0, got = 0;
        for (uint32_t i = 0; i < CORNERS; i++) {
            obstacle found;
            ck_assert(
                triangulation_constrain(&t, FRAME_SITES + i, FRAME_SITES + (i + 1) % CORNERS, i, &found));
            wanted += orientation(centre, corners[i], corners[(i + 1) % CORNERS]);
        }
        triangulation_find_windings(&t);
        triangulation_insert(&t, centre, FRAME_SITES);
        bool all_positive = true;
        for (uint32_t i = 0; i < t.windings.count; i++) {
            const half_edge *sides = &t.edges.items[3 * i];
            int64_t area = orientation(t.sites.items[sides[0].from], t.sites.items[sides[1].from],
                                       t.sites.items[sides[2].from]);
            all_positive &= area > 0;
            got += t.windings.items[i] * area;
        }
        ck_assert(all_positive);
        ck_assert_int_eq(got, wanted);
    }
}

JOB_TEST(obstacles_are_reported)
{
    triangulation t = triangulation_make(work->scratch, 5);
    const site sites[] = {{0, 0}, {100, 0}, {50, 0}, {20, 50}, {20, 1}, {0, 20}, {100, 20}};
    for (size_t i = 0; i < COUNT_OF(sites); i++)
        triangulation_insert(&t, sites[i], 0);
    obstacle found;
    ck_assert(!triangulation_constrain(&t, FRAME_SITES, FRAME_SITES + 1, 0, &found));
    ck_assert_uint_eq(found.site, FRAME_SITES + 2);
    ck_assert(triangulation_constrain(&t, FRAME_SITES + 3, FRAME_SITES + 4, 7, &found));
    ck_assert(!triangulation_constrain(&t, FRAME_SITES + 5, FRAME_SITES + 6, 8, &found));
    ck_assert_uint_eq(found.constraint, 7);
}

enum { SCATTERED = 6000, SAMPLED = 200, LATTICE = 120 };

/* On a lattice, so that points repeat and fall on the cuts. Gives the number of distinct ones. */
static uint32_t insert_scattered(job *work, triangulation *t, const site *points)
{
    *t = triangulation_make(work->scratch, SCATTERED);
    for (uint32_t i = 0; i < SAMPLED; i++)
        triangulation_insert(t, points[i], 0);
    wanted_site *wanted = NEW_ZEROED(work->scratch, wanted_site, SCATTERED - SAMPLED);
    for (uint32_t i = SAMPLED; i < SCATTERED; i++)
        wanted[i - SAMPLED].point = points[i];
    uint32_t distinct = t->sites.count - FRAME_SITES, left_out = 0;
    insert_sites(work, t, wanted, SCATTERED - SAMPLED);
    for (uint32_t i = 0; i < SCATTERED - SAMPLED; i++) {
        uint32_t next = t->sites.count;
        distinct += wanted[i].is_present || triangulation_insert(t, wanted[i].point, 0) == next;
        left_out += !wanted[i].is_present;
    }
    ck_assert_uint_lt(left_out, SCATTERED / 2);
    return distinct;
}

static bool is_clearly_in_circle(site a, site b, site c, site d)
{
    const site corners[] = {a, b, c};
    double sum = 0, size = 0;
    for (int i = 0; i < 3; i++) {
        double term = (square((double)corners[i].x - d.x) + square((double)corners[i].y - d.y)) *
                      (double)orientation(d, corners[(i + 1) % 3], corners[(i + 2) % 3]);
        sum += term;
        size += fabs(term);
    }
    return sum > 1e-6 * size;
}

JOB_TEST(sites_inserted_in_districts_are_delaunay)
{
    site *points = NEW_ARRAY(work->scratch, site, SCATTERED);
    bool *is_taken = NEW_ZEROED(work->scratch, bool, (size_t)LATTICE *LATTICE);
    uint32_t distinct = 0, triangles = 0, faults = 0;
    for (uint32_t i = 0; i < SCATTERED; i++) {
        int32_t x = (int32_t)random_between(0, LATTICE), y = (int32_t)random_between(0, LATTICE);
        points[i] = (site){x * (SITE_RANGE / LATTICE), y * (SITE_RANGE / LATTICE)};
        distinct += !is_taken[x * LATTICE + y];
        is_taken[x * LATTICE + y] = true;
    }
    triangulation t;
    ck_assert_uint_eq(insert_scattered(work, &t, points), distinct);
    for (uint32_t h = 0; h < t.edges.count; h++) {
        const half_edge *edges = t.edges.items;
        const site *at = t.sites.items;
        uint32_t twin = edges[h].twin;
        if (twin == NONE && edges[next_edge(h)].twin == NONE && edges[previous_edge(h)].twin == NONE)
            continue;
        site a = at[edges[h].from], b = at[edges[next_edge(h)].from], c = at[edges[previous_edge(h)].from];
        triangles += h % 3 == 0;
        faults += orientation(a, b, c) <= 0 || edges[h].constraint != NONE ||
                  edges[t.outgoing.items[edges[h].from]].from != edges[h].from ||
                  (twin != NONE && (edges[twin].twin != h || edges[twin].from != edges[next_edge(h)].from ||
                                    is_clearly_in_circle(a, b, c, at[edges[previous_edge(twin)].from])));
    }
    ck_assert_uint_eq(faults, 0);
    ck_assert_uint_eq(triangles, 2 * distinct + 2);
}

TEST_MAIN(random_polygons_are_filled_exactly, sites_inserted_in_districts_are_delaunay,
          obstacles_are_reported)
