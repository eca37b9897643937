/* The reader of point lists, with options from the input's length; and deviations of what it gives. */
#include <math.h>

#include "igeskit/deviation.h"
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const ik_point_list_options CHOICES[] = {
        {.size = sizeof *CHOICES},
        {.size = sizeof *CHOICES},
        {.size = sizeof *CHOICES, .decimal_mark = ',', .unit = IK_UNIT_INCH},
        {.size = sizeof *CHOICES, .decimal_mark = '.', .columns = {4, 2, 3}}};
    ik_point_list *list = NULL;
    if (!succeeded(ik_point_list_read_memory(fuzz_context(), bytes, size,
                                             &CHOICES[size % (sizeof CHOICES / sizeof *CHOICES)], &list)))
        return 0;
    const double *points = ik_point_list_points(list), origin[3] = {0};
    require(ik_point_list_count(list) > 0, "a list has points");
    for (size_t i = 0; i < 3 * ik_point_list_count(list); i++)
        require(isfinite(points[i]), "points are finite");
    ik_figure *target = NULL;
    ik_deviations *deviations = NULL;
    if (succeeded(ik_figure_of_point(fuzz_context(), origin, &target)) &&
        succeeded(ik_measure_deviations(fuzz_context(), target, list, &deviations)))
        succeeded(ik_deviations_write_csv(fuzz_context(), deviations, "/dev/null"));
    ik_deviations_destroy(deviations);
    ik_figure_destroy(target);
    ik_point_list_destroy(list);
    return 0;
}
