/* The triangles that are there are dealt into districts, and the edges between districts are cut. Each
 * district then takes the points that lie in it, with new triangles in a stretch of the arrays that is its
 * own. At the end the cuts are joined again, and flipped until they are Delaunay. */
#include "kernel/mesh/triangulate/insert_sites.h"

#include "kernel/base/parallel.h"

enum { DISTRICTS_ACROSS = 4, DISTRICTS = DISTRICTS_ACROSS * DISTRICTS_ACROSS, POINTS_PER_POLL = 4096 };

typedef struct district {
    index_array triangles, points; /* the triangles that it begins with */
    uint32_t first_triangle;       /* of the new ones */
} district;

typedef struct insertion {
    triangulation *whole;
    wanted_site *points;
    uint32_t first_site;
    uint8_t *triangle_districts, *point_districts, *site_districts;
    uint32_t *corners; /* for each point, one of the triangle that holds it */
    index_array cuts;  /* pairs of half-edges; while they are cut, their places here are their constraints */
    district districts[DISTRICTS];
} insertion;

static void deal_triangles(job *work, insertion *task)
{
    const triangulation *t = task->whole;
    int64_t low[2] = {SITE_RANGE, SITE_RANGE}, high[2] = {0, 0};
    for (const site *this_site = t->sites.items + FRAME_SITES; this_site < t->sites.items + t->sites.count;
         this_site++) {
        for (int axis = 0; axis < 2; axis++) {
            int64_t at = axis ? this_site->y : this_site->x;
            low[axis] = at < low[axis] ? at : low[axis];
            high[axis] = at > high[axis] ? at : high[axis];
        }
    }
    task->triangle_districts = NEW_ARRAY(work->scratch, uint8_t, t->windings.count);
    for (uint32_t i = 0; i < t->windings.count; i++) {
        int64_t number = 0;
        for (int axis = 0; axis < 2; axis++) {
            int64_t sum = 0;
            for (uint32_t h = 3 * i; h < 3 * i + 3; h++)
                sum += axis ? t->sites.items[t->edges.items[h].from].y
                            : t->sites.items[t->edges.items[h].from].x;
            int64_t step = (sum / 3 - low[axis]) * DISTRICTS_ACROSS / (high[axis] - low[axis] + 1);
            number = number * DISTRICTS_ACROSS + (step < 0                  ? 0
                                                  : step < DISTRICTS_ACROSS ? step
                                                                            : DISTRICTS_ACROSS - 1);
        }
        task->triangle_districts[i] = (uint8_t)number;
        PUSH(work->scratch, task->districts[number].triangles, i);
    }
    task->site_districts = NEW_ARRAY(work->scratch, uint8_t, t->sites.count);
    for (uint32_t i = 0; i < t->sites.count; i++)
        task->site_districts[i] = task->triangle_districts[t->outgoing.items[i] / 3];
}

static void find_districts(job *work, void *data, uint32_t first, uint32_t end)
{
    const insertion *task = data;
    triangulation walker = *task->whole;
    uint32_t h =
        walker.outgoing.items[task->points[first].near < task->first_site ? task->points[first].near : 0];
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        h = triangulation_locate(&walker, task->points[i].point, h);
        task->corners[i] = walker.edges.items[h].from;
        task->point_districts[i] = task->triangle_districts[h / 3];
    }
}

static void cut_apart(job *work, insertion *task)
{
    half_edge *edges = task->whole->edges.items;
    for (uint32_t h = 0; h < task->whole->edges.count; h++) {
        uint32_t twin = edges[h].twin;
        if (twin == NONE || task->triangle_districts[h / 3] == task->triangle_districts[twin / 3])
            continue;
        edges[h].twin = edges[twin].twin = NONE;
        edges[h].constraint = PUSH(work->scratch, task->cuts, h);
        edges[twin].constraint = PUSH(work->scratch, task->cuts, twin);
    }
}

static void make_room(insertion *task, uint32_t points)
{
    triangulation *t = task->whole;
    uint32_t first = t->windings.count;
    for (district *this_district = task->districts; this_district < task->districts + DISTRICTS;
         first += 2 * this_district++->points.count)
        this_district->first_triangle = first;
    ADD_ITEMS(t->memory, t->sites, points);
    ADD_ITEMS(t->memory, t->outgoing, points);
    ADD_ITEMS(t->memory, t->edges, 6 * (size_t)points);
    ADD_ITEMS(t->memory, t->windings, 2 * (size_t)points);
}

static void insert_points(job *work, const insertion *task, uint32_t index, triangulation *t)
{
    const index_array *points = &task->districts[index].points;
    for (uint32_t n = 0; n < points->count; n++) {
        if (n % POINTS_PER_POLL == 0)
            job_poll(work);
        uint32_t i = points->items[n], number = task->first_site + i;
        wanted_site *this_site = &task->points[i];
        uint32_t earlier = this_site->near - task->first_site;
        bool may_follow =
            earlier < i && task->point_districts[earlier] == index && task->points[earlier].is_present;
        t->sites.count = t->outgoing.count = number;
        this_site->is_present =
            triangulation_insert(t, this_site->point, may_follow ? this_site->near : task->corners[i]) ==
            number;
    }
}

/* Several districts meet at a site, and one of them answers for it. */
static void publish_triangle(const insertion *task, uint32_t index, uint32_t this_triangle)
{
    for (uint32_t h = 3 * this_triangle; h < 3 * this_triangle + 3; h++) {
        const half_edge *side = &task->whole->edges.items[h];
        if (side->from >= task->first_site || task->site_districts[side->from] == index)
            task->whole->outgoing.items[side->from] = h;
        if (side->constraint != NONE)
            task->cuts.items[side->constraint] = h;
    }
}

static void fill_district(job *work, void *data, uint32_t index)
{
    const insertion *task = data;
    const district *this_district = &task->districts[index];
    triangulation t = triangulation_part(task->whole, work->scratch, this_district->first_triangle);
    for (uint32_t i = 0; i < 3 * this_district->triangles.count; i++) {
        uint32_t h = 3 * this_district->triangles.items[i / 3] + i % 3;
        t.outgoing.items[t.edges.items[h].from] = h;
    }
    insert_points(work, task, index, &t);
    for (uint32_t i = 0; i < this_district->triangles.count; i++)
        publish_triangle(task, index, this_district->triangles.items[i]);
    for (uint32_t i = this_district->first_triangle; i < t.windings.count; i++)
        publish_triangle(task, index, i);
    for (uint32_t i = t.windings.count; i < this_district->first_triangle + 2 * this_district->points.count;
         i++) {
        t.windings.items[i] = 0;
        for (uint32_t h = 3 * i; h < 3 * i + 3; h++)
            t.edges.items[h] = (half_edge){0, NONE, NONE};
    }
}

void insert_sites(job *work, triangulation *t, wanted_site *points, uint32_t count)
{
    insertion task = {t, points, t->sites.count, .point_districts = NEW_ARRAY(work->scratch, uint8_t, count),
                      .corners = NEW_ARRAY(work->scratch, uint32_t, count)};
    deal_triangles(work, &task);
    job_for_rows(work, count, 0, find_districts, &task);
    for (uint32_t i = 0; i < count; i++)
        PUSH(work->scratch, task.districts[task.point_districts[i]].points, i);
    cut_apart(work, &task);
    make_room(&task, count);
    job_for_each(work, DISTRICTS, fill_district, &task);
    for (uint32_t i = 0; i < task.cuts.count; i += 2)
        triangulation_link(t, task.cuts.items[i], task.cuts.items[i + 1]);
    triangulation_relax_from(t, task.cuts);
}
