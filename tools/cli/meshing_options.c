#include "tools/cli/meshing_options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/select.h"

#define LEAST_SIDE_GROWTH 1.01
#define MOST_SIDE_GROWTH 3

enum { RIGHT_ANGLE = 90, LEAST_ASPECT = 4, MOST_CHOICES = 1024 };

/* One --patch or --size-on. */
typedef struct face_option {
    const char *name, *text;
    ik_selection *selection;
    ik_face_choice choice;
    int32_t *entities;
    size_t capacity;
} face_option;

static face_option face_options[MOST_CHOICES];
static const ik_face_choice *choices[MOST_CHOICES];
static ik_tessellate_options meshing = {.size = sizeof meshing, .choices = choices};
static ik_mesh_purpose purpose;
static double eye[3];
static const char *needs_faces;
static bool has_basis, has_patch_choice, has_size_choice;

static const char *parse_angle(const char *text, void *target)
{
    return parse_positive_double(text, target) || *(double *)target >= RIGHT_ANGLE
               ? "degrees between 0 and 90"
               : NULL;
}

static const char *parse_aspect(const char *text, void *target)
{
    return parse_positive_double(text, target) || *(double *)target < LEAST_ASPECT ? "a ratio of 4 or more"
                                                                                   : NULL;
}

static const char *parse_size(const char *text, void *target)
{
    needs_faces = "size";
    return parse_positive_double(text, target);
}

static const char *parse_growth(const char *text, void *target)
{
    needs_faces = "growth";
    return parse_positive_double(text, target) || *(double *)target < LEAST_SIDE_GROWTH ||
                   *(double *)target > MOST_SIDE_GROWTH
               ? "a ratio from 1.01 to 3"
               : NULL;
}

static const char *parse_eye(const char *text, void *target)
{
    needs_faces = "eye";
    meshing.eye = target;
    return scan_numbers(text, target, 3) ? NULL : "a point as in 10,0,-5";
}

static const char *parse_basis(const char *text, void *target)
{
    static const char *const WORDS[] = {"name", "label", "level", "colour", "face", "body", NULL};
    int place = find_word(strcmp(text, "color") ? text : "colour", WORDS);
    needs_faces = "patches";
    has_basis = true;
    *(ik_patch_basis *)target = (ik_patch_basis)(IK_PATCHES_BY_NAME + place);
    return place < 0 ? "name, label, level, colour, face or body" : NULL;
}

static const char *parse_purpose(const char *text, void *target)
{
    int place = find_word(text, (const char *const[]){"print", "cfd", "fea", "view", NULL});
    *(ik_mesh_purpose *)target = (ik_mesh_purpose)(IK_MESH_FOR_PRINT + place);
    return place < 0 ? "print, cfd, fea or view" : NULL;
}

static void refuse_expression(const ik_diagnostic *diagnostic, void *data)
{
    if (diagnostic->severity == IK_SEVERITY_ERROR)
        usage_error("--%s: %s", ((const face_option *)data)->name, diagnostic->message);
}

/* The text is VALUE=EXPR. Null if it is not. */
static face_option *add_face_option(const char *name, const char *text)
{
    const char *sign = strchr(text, '=');
    if (meshing.choice_count == MOST_CHOICES)
        usage_error("give --patch and --size-on at most %d times", MOST_CHOICES);
    if (!sign || sign == text)
        return NULL;
    face_option *added = &face_options[meshing.choice_count];
    *added = (face_option){name, text, .choice.size = sizeof added->choice};
    ik_context *context = NULL;
    if (ik_context_create(&context) == IK_OK)
        ik_context_set_handler(context, refuse_expression, added);
    ik_status status = ik_selection_create(context, sign + 1, &added->selection);
    ik_context_destroy(context);
    choices[meshing.choice_count++] = &added->choice;
    needs_faces = name;
    return status == IK_OK ? added : NULL;
}

static const char *parse_patch(const char *text, void *target)
{
    face_option *added = add_face_option("patch", text);
    if (!added)
        return "a name and an expression, as in inlet=level=3";
    added->choice.patch = need_memory(strndup(text, strcspn(text, "=")));
    *(bool *)target = true;
    return NULL;
}

static const char *parse_size_on(const char *text, void *target)
{
    char *end = NULL;
    double length = strtod(text, &end);
    face_option *added =
        *end == '=' && length > 0 && isfinite(length) ? add_face_option("size-on", text) : NULL;
    if (!added)
        return "a length and an expression, as in 0.5=name=Blade*";
    added->choice.edge_length = length;
    *(bool *)target = true;
    return NULL;
}

/* Lines of help after the first. */
#define MORE "\n                          "

option_group sampling_options = {
    .title = "Accuracy (the strictest wins; with none of the first three, --relative 0.0005 --angle 15)",
    .options = (const command_option[]){
        {"chord", 0, "MM", parse_positive_double, &meshing.chord,
         "the greatest distance from the true shape"},
        {"relative", 0, "SHARE", parse_positive_double, &meshing.relative,
         "the same, as a share of the body's diagonal"},
        {"angle", 0, "DEGREES", parse_angle, &meshing.angle, "the greatest angle from the true normal"},
        {"max-edge", 0, "MM", parse_positive_double, &meshing.max_edge, "the longest side"},
        {0}}};

option_group triangle_options = {
    .options = (const command_option[]){
        {"min-edge", 0, "MM", parse_positive_double, &meshing.min_edge,
         "divide nothing into sides shorter than this"},
        {"max-aspect", 0, "R", parse_aspect, &meshing.max_aspect,
         "a triangle's longest side over its height"},
        {"size", 0, "MM", parse_size, &meshing.edge_length,
         "an even mesh: near-equilateral triangles with sides of" MORE
         "this length, or less where the chord or angle asks"},
        {"growth", 0, "RATIO", parse_growth, &meshing.growth,
         "from one side of an even mesh to the next (default: 1.3)"},
        {"size-on", 0, "MM=EXPR", parse_size_on, &has_size_choice,
         "the size on the faces selected; may be repeated"},
        {"eye", 0, "X,Y,Z", parse_eye, eye, "size and chord grow with the distance from this point"},
        {"patches", 0, "BY", parse_basis, &meshing.patch_basis,
         "a named solid of text STL, or group of OBJ, for each" MORE
         "name, label, level, colour, face or body"},
        {"patch", 0, "NAME=EXPR", parse_patch, &has_patch_choice,
         "a patch of the faces selected; may be repeated"},
        {"for", 0, "PURPOSE", parse_purpose, &purpose,
         "sets these, unless they are given:" MORE "print  --chord 0.01 --angle 5 --require-closed" MORE
         "cfd    --size of 1/60 of each body's diagonal," MORE "       --growth 1.2 --patches name" MORE
         "fea    --size of 1/40 of it, --growth 1.4" MORE
         "       --relative 0.001 --angle 20 --require-closed" MORE
         "view   --relative 0.001 --angle 20 --colours"},
        {0}}};

void check_meshing_usage(void)
{
    if (meshing.max_edge > 0 && meshing.min_edge > meshing.max_edge)
        usage_error("--min-edge is above --max-edge");
    if (meshing.edge_length > 0 && meshing.min_edge > meshing.edge_length)
        usage_error("--min-edge is above --size");
    if (purpose == IK_MESH_FOR_CFD || purpose == IK_MESH_FOR_FEA)
        needs_faces = "for";
    if (purpose)
        ik_tessellate_options_suit(&meshing, purpose);
}

const ik_tessellate_options *chosen_tessellation(void)
{
    return &meshing;
}

ik_mesh_purpose chosen_purpose(void)
{
    return purpose;
}

bool shapes_triangles(void)
{
    return meshing.max_aspect > 0 || meshing.edge_length > 0 || meshing.relative_edge_length > 0 ||
           meshing.growth > 0 || meshing.eye || has_size_choice;
}

bool names_patches(void)
{
    return meshing.patch_basis || has_patch_choice;
}

bool insists_on_patches(void)
{
    return has_basis || has_patch_choice;
}

const char *option_needing_faces(void)
{
    return needs_faces;
}

void refuse_face_choices(const char *reason)
{
    if (meshing.choice_count)
        usage_error("--%s %s", face_options->name, reason);
}

static void add_entity(int32_t entity, void *data)
{
    face_option *option = data;
    if (option->choice.entity_count == option->capacity) {
        option->capacity = 2 * option->capacity + 1;
        option->choice.entities = option->entities =
            need_memory(reallocarray(option->entities, option->capacity, sizeof entity));
    }
    option->entities[option->choice.entity_count++] = entity;
}

bool find_chosen_faces(conversion *task)
{
    for (face_option *option = face_options; option < face_options + meshing.choice_count; option++) {
        option->choice.entity_count = 0;
        if (ik_document_find_within(task->run->context, task->document, option->selection, add_entity,
                                    option) != IK_OK)
            return false;
        if (!option->choice.entity_count) {
            session_report(task->run, IK_SEVERITY_ERROR, "nothing-selected", "nothing matches --%s %s",
                           option->name, option->text);
            return false;
        }
    }
    return true;
}
