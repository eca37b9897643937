#include "tools/edit/offset_options.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

ik_offset_options chosen_offsets = {.size = sizeof chosen_offsets};
double chosen_thickness;

typedef struct given_distance {
    ik_id face; /* 0 if it is given by a point */
    double point[3], distance;
} given_distance;

static struct {
    given_distance *items;
    size_t count;
} given;

static void add_given(given_distance next)
{
    given.items = need_memory(realloc(given.items, (given.count + 1) * sizeof *given.items));
    given.items[given.count++] = next;
}

const char *parse_distance_at(const char *text, void *target)
{
    double numbers[4];
    (void)target;
    if (!scan_numbers(text, numbers, 4))
        return "a point and a length, as in 10,0,5,2.5";
    add_given((given_distance){0, {numbers[0], numbers[1], numbers[2]}, numbers[3]});
    return NULL;
}

const char *parse_distance_of(const char *text, void *target)
{
    double numbers[2];
    (void)target;
    if (!scan_numbers(text, numbers, 2) || numbers[0] < 1 || numbers[0] > UINT32_MAX ||
        numbers[0] != floor(numbers[0]))
        return "a face's id and a length, as in 7,2.5";
    add_given((given_distance){.face = (ik_id)numbers[0], .distance = numbers[1]});
    return NULL;
}

static const char *parse_corners(const char *text, void *target)
{
    int found = find_word(text, (const char *const[]){"round", "sharp", NULL});
    *(bool *)target = found == 1;
    return found < 0 ? "round or sharp" : NULL;
}

option_group corner_options = {
    .options = (const command_option[]){{"corners", 0, "KIND", parse_corners, &chosen_offsets.sharp_corners,
                                         "round (default), or sharp: faces that part are extended"},
                                        {0}}};

option_group thickness_options = {
    .title = "Walls",
    .options = (const command_option[]){
        {"thickness", 0, "T", parse_positive_double, &chosen_thickness, "of the wall"},
        {"thickness-at", 0, "X,Y,Z,T", parse_distance_at, NULL,
         "another for the nearest face; may be repeated"},
        {"thickness-of", 0, "ID,T", parse_distance_of, NULL,
         "another for the face with this id; may be repeated"},
        {0}}};

void require_thickness(void)
{
    if (chosen_thickness == 0)
        usage_error("give the thickness of the wall, as in --thickness 2");
    for (size_t i = 0; i < given.count; i++)
        if (given.items[i].distance <= 0)
            usage_error("a thickness must be above 0");
}

bool choose_offset_options(conversion *task, id_list listed, double distance, ik_offset_options *options,
                           ik_face_distance **faces)
{
    *options = chosen_offsets;
    options->face_count = listed.count + given.count;
    options->faces = *faces = need_memory(calloc(options->face_count + 1, sizeof **faces));
    for (size_t i = 0; i < listed.count; i++)
        (*faces)[i] = (ik_face_distance){listed.items[i], distance};
    for (size_t i = 0; i < given.count; i++) {
        const given_distance *next = &given.items[i];
        ik_id face = next->face ? next->face : choose_nearest(task, IK_TOPOLOGY_FACE, next->point);
        if (!face)
            return false;
        (*faces)[listed.count + i] = (ik_face_distance){face, next->distance};
    }
    return true;
}
