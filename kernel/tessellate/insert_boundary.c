/* Puts the nodes of a face's boundary into its triangulation: coarse to fine, which keeps the flips per point
 * few. */
#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/mesh/triangulate/insert_sites.h"
#include "kernel/tessellate/face_mesher.h"

/* On a boundary this long, only every so many nodes are inserted by one thread. */
enum { MANY_NODES = 1 << 14, SAMPLE_STRIDE = 32 };

typedef struct boundary_insertion {
    face_mesher *m;
    boundary_sites found;
    uint32_t *halves; /* for each segment, its half-edge or NONE */
} boundary_insertion;

/* A level holds the odd multiples of its stride. */
static uint32_t coarser_neighbour(uint32_t node)
{
    return node & (node - 1);
}

static void insert_node(face_mesher *m, boundary_sites *found, uint32_t i)
{
    const boundary_node *node = &m->boundary.items[i];
    uint32_t near = found->sites[coarser_neighbour(i)];
    if (node->next == NONE)
        return;
    found->sites[i] =
        triangulation_insert(&m->plane, node->site, near != NONE ? near : m->plane.sites.count - 1);
    if (found->sites[i] == found->owners.count)
        PUSH(m->work->scratch, found->owners, i);
    else
        PUSH(m->work->scratch, found->repeats, i);
}

static void insert_levels(face_mesher *m, boundary_sites *found, uint32_t finest_stride)
{
    uint32_t count = m->boundary.count, stride = 1;
    while (2 * (size_t)stride < count)
        stride *= 2;
    if (count)
        insert_node(m, found, 0);
    for (; stride >= finest_stride; stride /= 2) {
        job_poll(m->work);
        for (size_t i = stride; i < count; i += 2 * (size_t)stride)
            insert_node(m, found, (uint32_t)i);
    }
}

static void insert_fine_levels(face_mesher *m, boundary_sites *found)
{
    wanted_site *wanted = NEW_ARRAY(m->work->scratch, wanted_site, m->boundary.count);
    uint32_t first = found->owners.count, count = 0;
    for (uint32_t stride = SAMPLE_STRIDE / 2; stride; stride /= 2) {
        for (size_t i = stride; i < m->boundary.count; i += 2 * (size_t)stride) {
            if (m->boundary.items[i].next == NONE)
                continue;
            wanted[count++] =
                (wanted_site){m->boundary.items[i].site, found->sites[coarser_neighbour((uint32_t)i)], false};
            found->sites[i] = PUSH(m->work->scratch, found->owners, (uint32_t)i);
        }
    }
    insert_sites(m->work, &m->plane, wanted, count);
    for (uint32_t i = 0; i < count; i++)
        if (!wanted[i].is_present)
            insert_node(m, found, found->owners.items[first + i]);
}

static void find_segments(job *work, void *data, uint32_t first, uint32_t end)
{
    const boundary_insertion *task = data;
    const uint32_t *sites = task->found.sites;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        uint32_t next = task->m->boundary.items[i].next;
        task->halves[i] =
            next == NONE ? NONE : triangulation_find_edge(&task->m->plane, sites[i], sites[next]);
    }
}

boundary_sites insert_boundary(face_mesher *m, uint32_t expected_sites)
{
    arena *scratch = m->work->scratch;
    uint32_t count = m->boundary.count;
    m->plane = triangulation_make(scratch, expected_sites);
    boundary_insertion task = {m, {.sites = NEW_ARRAY(scratch, uint32_t, count)}, NULL};
    boundary_sites *found = &task.found;
    memset(found->sites, 0xFF, count * sizeof(uint32_t));
    RESERVE(scratch, found->owners, (size_t)expected_sites + FRAME_SITES);
    found->owners.count = FRAME_SITES;
    insert_levels(m, found, count < MANY_NODES ? 1 : SAMPLE_STRIDE);
    if (count >= MANY_NODES) {
        insert_fine_levels(m, found);
        task.halves = NEW_ARRAY(scratch, uint32_t, count);
        job_for_rows(m->work, count, 0, find_segments, &task);
    }
    RESERVE(scratch, found->loose_segments, count);
    for (uint32_t i = 0; i < count; i++) {
        half_edge *present =
            task.halves && task.halves[i] != NONE ? &m->plane.edges.items[task.halves[i]] : NULL;
        if (present && present->constraint == NONE)
            present->constraint = i;
        else
            found->loose_segments.items[found->loose_segments.count++] = i;
    }
    return *found;
}

static void copy_nodes(job *work, void *data, uint32_t first, uint32_t end)
{
    const boundary_insertion *task = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        task->m->nodes.items[i] = i < FRAME_SITES ? (mesh_node){.name = FACE_POINT}
                                                  : task->m->boundary.items[task->found.owners.items[i]].node;
}

void make_boundary_nodes(face_mesher *m, const boundary_sites *found, uint32_t expected_sites)
{
    RESERVE(m->work->scratch, m->nodes, (size_t)expected_sites + FRAME_SITES);
    ADD_ITEMS(m->work->scratch, m->nodes, found->owners.count);
    job_for_rows(m->work, found->owners.count, 0, copy_nodes, &(boundary_insertion){m, *found, NULL});
}
