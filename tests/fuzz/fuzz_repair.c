/* Mesh repair. The first byte chooses the options, and each nine after it are a triangle. Corners lie on or
 * just beside a coarse grid, so that most mutations give triangles that touch, cross or leave a crack. */
#include <math.h>

#include "igeskit/repair.h"
#include "tests/fuzz/harness.h"

#define CRACK_WIDTH 0.001

enum { TRIANGLE_BYTES = 9, MOST_SOUP_TRIANGLES = 100 };
enum { FILLS_HOLES = 1, ROUNDS_TO_FLOATS = 2, HAS_TOLERANCE = 4, WRAPS = 8 };

/* The digits '0' to '9' lie on the grid, so that run.sh can write seeds as text. */
static double coordinate_of(uint8_t byte)
{
    const int cracks = (byte >> 4) - ('0' >> 4);
    return (byte & 15) + CRACK_WIDTH * cracks;
}

static ik_mesh *mesh_of(const uint8_t *bytes, size_t triangle_count)
{
    double points[TRIANGLE_BYTES * MOST_SOUP_TRIANGLES];
    uint32_t corners[3 * MOST_SOUP_TRIANGLES];
    for (size_t i = 0; i < TRIANGLE_BYTES * triangle_count; i++)
        points[i] = coordinate_of(bytes[i]);
    for (uint32_t i = 0; i < 3 * triangle_count; i++)
        corners[i] = i;
    ik_mesh *mesh = NULL;
    succeeded(ik_mesh_create(fuzz_context(), points, 3 * triangle_count, corners, triangle_count, &mesh));
    return mesh;
}

static void check_repair(const ik_mesh *repaired, const ik_repair_result *result)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_defects left = {.size = sizeof left};
    require(ik_mesh_get_facts(repaired, &facts) == IK_OK && isfinite(facts.area), "a repair has an area");
    require(ik_mesh_find_defects(fuzz_context(), repaired, &left) == IK_OK, "a repair can be checked");
    uint64_t defects = left.open_edges + left.misoriented_edges + left.non_manifold_edges +
                       left.flat_triangles + left.duplicate_triangles + left.intersections +
                       left.inverted_shells;
    require(result->remaining_defects > 0 || defects == 0, "a repair that reports no defects has none");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size <= TRIANGLE_BYTES || size > 1 + TRIANGLE_BYTES * MOST_SOUP_TRIANGLES)
        return 0;
    const ik_repair_options options = {.size = sizeof options,
                                       .fill_holes = (bytes[0] & FILLS_HOLES) != 0,
                                       .single_precision = (bytes[0] & ROUNDS_TO_FLOATS) != 0,
                                       .tolerance = bytes[0] & HAS_TOLERANCE ? 5 * CRACK_WIDTH : 0,
                                       .wrap = bytes[0] & WRAPS ? 4 : 0};
    ik_repair_result result = {.size = sizeof result};
    ik_mesh *mesh = mesh_of(bytes + 1, (size - 1) / TRIANGLE_BYTES), *repaired = NULL;
    if (mesh && succeeded(ik_mesh_repair(fuzz_context(), mesh, &options, &repaired, &result)))
        check_repair(repaired, &result);
    ik_mesh_destroy(repaired);
    ik_mesh_destroy(mesh);
    return 0;
}
