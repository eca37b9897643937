#include <stdlib.h>

#include "tools/edit/blending.h"

static ik_chamfer chamfer = {.size = sizeof chamfer};

static const char *parse_distances(const char *text, void *target)
{
    double *distances = target;
    distances[1] = 0;
    bool is_read = scan_numbers(text, distances, 1) || (scan_numbers(text, distances, 2) && distances[1] > 0);
    return is_read && distances[0] > 0 ? NULL : "a number above 0, or two as in 3,2";
}

static option_group chamfer_options = {
    .title = "chamfer",
    .options = (const command_option[]){{"distance", 0, "D[,D]", parse_distances, chamfer.distances,
                                         "from the edge, on the faces; the first lies on the chosen faces"},
                                        {0}}};

static void check_usage(void)
{
    if (!chamfer_options.given)
        usage_error("chamfer takes --distance D");
    if (chamfer.distances[1] == 0)
        refuse_options(&face_choice_options, "has no effect on a chamfer with one distance");
}

static ik_model *run(conversion *task)
{
    id_list faces = {0};
    bool is_chosen = choose_faces(task, &faces);
    ik_chamfer asked = chamfer;
    asked.first_faces = faces.items;
    asked.first_face_count = faces.count;
    ik_model *result = is_chosen ? run_blending(task, NULL, &asked) : NULL;
    free(faces.items);
    return result;
}

const edit_verb chamfer_verb = {
    "chamfer",
    "bevel edges",
    "IN --distance D[,D] [OPTION...] -o OUT",
    "  igesedit chamfer shaft.igs --distance 0.5 --edges convex -o bevelled.igs\n",
    (option_group *const[]){&chamfer_options, &edge_choice_options, &face_choice_options, &blending_options,
                            NULL},
    check_usage,
    run};
