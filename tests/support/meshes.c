#include "tests/support/meshes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/stl.h"

static ik_mesh *kept[8192];
static size_t kept_count;

/* Check's own assertions write to a file each time they hold. */
#define REQUIRE(condition)                                                                                   \
    do {                                                                                                     \
        if (!(condition))                                                                                    \
            ck_abort_msg("%s does not hold: %s", #condition, diagnostics_text());                            \
    } while (0)

void add_facet(facet_list *list, vec3 a, vec3 b, vec3 c)
{
    REQUIRE(list->count < COUNT_OF(list->corners));
    memcpy(list->corners[list->count++], (vec3[]){a, b, c}, sizeof *list->corners);
}

void add_quad(facet_list *list, vec3 a, vec3 b, vec3 c, vec3 d)
{
    add_facet(list, a, b, c);
    add_facet(list, a, c, d);
}

void add_box_facets(facet_list *list, vec3 low, vec3 high)
{
    for (int face = 0; face < 6; face++) {
        int axis = face / 2, u = (axis + 2 - face % 2) % 3, v = (axis + 1 + face % 2) % 3;
        vec3 at[4];
        for (int k = 0; k < 4; k++) {
            at[k].at[axis] = (face % 2 ? high : low).at[axis];
            at[k].at[u] = (k == 1 || k == 2 ? high : low).at[u];
            at[k].at[v] = (k >= 2 ? high : low).at[v];
        }
        add_quad(list, at[0], at[1], at[2], at[3]);
    }
}

static vec3 ball_point(vec3 centre, double radius, int rings, int ring, int step)
{
    double across = ring % rings ? sin(PI * ring / rings) : 0, angle = PI * (step % (2 * rings)) / rings;
    return v3_add_scaled(centre, v3(across * cos(angle), across * sin(angle), -cos(PI * ring / rings)),
                         radius);
}

void add_ball_facets(facet_list *list, vec3 centre, double radius, int rings)
{
    for (int ring = 0; ring < rings; ring++) {
        for (int step = 0; step < 2 * rings; step++) {
            vec3 at[4];
            for (int k = 0; k < 4; k++)
                at[k] = ball_point(centre, radius, rings, ring + (k >= 2), step + (k == 1 || k == 2));
            if (ring > 0)
                add_facet(list, at[0], at[1], at[2]);
            if (ring < rings - 1)
                add_facet(list, at[0], at[2], at[3]);
        }
    }
}

void turn_facets(facet_list *list, uint32_t first, uint32_t count)
{
    for (uint32_t i = first; i < first + count; i++) {
        vec3 held = list->corners[i][1];
        list->corners[i][1] = list->corners[i][2];
        list->corners[i][2] = held;
    }
}

void remove_facets(facet_list *list, uint32_t first, uint32_t count)
{
    list->count -= count;
    memmove(list->corners[first], list->corners[first + count],
            (list->count - first) * sizeof *list->corners);
}

void move_facets(facet_list *list, uint32_t first, const transform *map)
{
    for (uint32_t i = 3 * first; i < 3 * list->count; i++)
        list->corners[i / 3][i % 3] = transform_point(map, list->corners[i / 3][i % 3]);
}

static void destroy_kept(void)
{
    while (kept_count)
        ik_mesh_destroy(kept[--kept_count]);
}

ik_mesh *kept_mesh(ik_mesh *mesh)
{
    REQUIRE(mesh && kept_count < COUNT_OF(kept) && (kept_count || atexit(destroy_kept) == 0));
    return kept[kept_count++] = mesh;
}

ik_mesh *mesh_of_facets(const facet_list *list)
{
    static uint32_t numbers[3 * COUNT_OF(list->corners)];
    ik_mesh *mesh = NULL;
    for (uint32_t i = 0; i < 3 * list->count; i++)
        numbers[i] = i;
    ik_mesh_create(test_context(), (const double *)list->corners, 3 * (size_t)list->count, numbers,
                   list->count, &mesh);
    return kept_mesh(mesh);
}

ik_mesh *box_mesh(vec3 low, vec3 high)
{
    static facet_list list;
    list.count = 0;
    add_box_facets(&list, low, high);
    return mesh_of_facets(&list);
}

ik_mesh *combined(ik_operation operation, const ik_mesh *a, const ik_mesh *b,
                  const ik_combine_options *options)
{
    ik_mesh *result = NULL;
    ik_mesh_combine(test_context(), operation, (const ik_mesh *[]){a, b}, 2, options, &result);
    return kept_mesh(result);
}

const char *save_stl(const char *name, const ik_mesh *mesh)
{
    const char *path = temporary_path(name);
    REQUIRE(ik_mesh_write_stl(test_context(), mesh, path, NULL) == IK_OK);
    return path;
}

ik_mesh *saved_and_read(const ik_mesh *mesh)
{
    static const char *path;
    ik_mesh *read = NULL;
    path = path ? path : temporary_path("saved.stl");
    REQUIRE(ik_mesh_write_stl(test_context(), mesh, path, NULL) == IK_OK);
    ik_mesh_read_stl(test_context(), path, IK_UNIT_NONE, &read, NULL);
    return kept_mesh(read);
}

ik_mesh_facts mesh_facts(const ik_mesh *mesh)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    REQUIRE(ik_mesh_get_facts(mesh, &facts) == IK_OK);
    return facts;
}

static int compare_sides(const void *a, const void *b)
{
    return COMPARE(*(const uint64_t *)a, *(const uint64_t *)b);
}

/* The sides, sorted, must be the same as their reverses, sorted. */
static bool is_balanced(const mesh_shape *shape)
{
    size_t count = 3 * (size_t)shape->triangle_count;
    uint64_t *sides = calloc(2 * count + 1, sizeof *sides);
    for (size_t i = 0; sides && i < count; i++) {
        uint64_t from = shape->triangles[i / 3].corners[i % 3],
                 to = shape->triangles[i / 3].corners[(i + 1) % 3];
        sides[i] = from << 32 | to;
        sides[count + i] = to << 32 | from;
    }
    for (size_t half = 0; sides && half < 2; half++)
        qsort(sides + half * count, count, sizeof *sides, compare_sides);
    bool is_same = sides && memcmp(sides, sides + count, count * sizeof *sides) == 0;
    free(sides);
    return is_same;
}

double closed_volume(const ik_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->bodies.count; i++)
        REQUIRE(is_balanced(mesh->bodies.items[i].shape));
    return mesh_facts(mesh).volume;
}

const char *defects_text(const ik_mesh *mesh)
{
    static char text[256];
    static const char *const names[] = {"open",      "misoriented",   "non-manifold", "flat",
                                        "duplicate", "intersections", "inverted"};
    ik_mesh_defects found = {.size = sizeof found};
    REQUIRE(ik_mesh_find_defects(test_context(), mesh, &found) == IK_OK);
    const uint64_t counts[] = {found.open_edges,     found.misoriented_edges,   found.non_manifold_edges,
                               found.flat_triangles, found.duplicate_triangles, found.intersections,
                               found.inverted_shells};
    int used = 0;
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        if (counts[i])
            used += snprintf(text + used, sizeof text - (size_t)used, "%s%s %u", used ? ", " : "", names[i],
                             (unsigned)counts[i]);
    return used ? text : "none";
}
