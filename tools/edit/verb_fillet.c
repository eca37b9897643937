#include <string.h>

#include "tools/edit/blending.h"

enum { MOST_RADII = 256 };

static double radii[MOST_RADII];
static ik_fillet fillet = {.size = sizeof fillet, .radii = radii};

static const char *parse_radii(const char *text, void *target)
{
    size_t count = 1;
    for (const char *comma = text; (comma = strchr(comma, ',')); comma++)
        count++;
    bool is_read = count <= MOST_RADII && scan_numbers(text, radii, count);
    double sum = 0;
    for (size_t i = 0; is_read && i < count; sum += radii[i++])
        is_read = radii[i] > 0 || (radii[i] == 0 && (i == 0 || i + 1 == count));
    *(size_t *)target = count;
    return is_read && sum > 0
               ? NULL
               : "a number above 0, or several as in 1,3, of which the first and last may be 0";
}

static const char *parse_section(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"circle", "g2", "g3", NULL});
    *(ik_blend_section *)target = (ik_blend_section)(index < 0 ? 0 : index);
    return index < 0 ? "circle, g2 or g3" : NULL;
}

static option_group fillet_options = {
    .title = "fillet",
    .options = (const command_option[]){
        {"radius", 0, "R[,R...]", parse_radii, &fillet.radius_count,
         "several vary evenly along each run of edges"},
        {"width", 0, "W", parse_positive_double, &fillet.width,
         "hold the distance between the rails instead"},
        {"section", 0, "SHAPE", parse_section, &fillet.section, "circle (default), g2 or g3"},
        {0}}};

static void check_usage(void)
{
    if (!fillet.radius_count == (fillet.width == 0))
        usage_error("fillet takes either --radius R or --width W");
}

static ik_model *run(conversion *task)
{
    return run_blending(task, &fillet, NULL);
}

const edit_verb fillet_verb = {
    "fillet",
    "round edges",
    "IN (--radius R | --width W) [OPTION...] -o OUT",
    "  igesedit fillet bracket.igs --radius 2 -o rounded.igs\n"
    "  igesedit fillet bracket.igs --radius 1,4 --edge-at 20,0,10 -o tapered.igs\n",
    (option_group *const[]){&fillet_options, &edge_choice_options, &blending_options, NULL},
    check_usage,
    run};
