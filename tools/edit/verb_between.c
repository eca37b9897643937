#include <stdlib.h>
#include <string.h>

#include "igeskit/blend_between.h"
#include "tools/cli/stages.h"
#include "tools/edit/choosing.h"

enum { MOST_RADII = 256 };

static const char *const SIDES[] = {"auto", "front", "back", NULL};

static double radii[MOST_RADII], near_point[3], face_points[2][3];
static size_t point_count;
static ik_id face_ids[2];
static ik_between_options asked = {.size = sizeof asked, .radii = radii};

static const char *parse_radii(const char *text, void *target)
{
    size_t count = 1;
    for (const char *comma = text; (comma = strchr(comma, ',')); comma++)
        count++;
    bool is_read = count <= MOST_RADII && scan_numbers(text, radii, count);
    for (size_t i = 0; is_read && i < count; i++)
        is_read = radii[i] > 0;
    *(size_t *)target = count;
    return is_read ? NULL : "a number above 0, or several as in 1,3";
}

static const char *parse_face_point(const char *text, void *target)
{
    size_t index = (*(size_t *)target)++;
    if (index >= 2)
        return "a point on each of just two faces";
    asked.kept_points[index] = face_points[index];
    return scan_numbers(text, face_points[index], 3) ? NULL : "a point, as in 10,0,2.5";
}

static const char *parse_face_ids(const char *text, void *target)
{
    id_list ids = {0};
    bool is_read = scan_ids(text, &ids) && ids.count == 2;
    if (is_read)
        memcpy(target, ids.items, sizeof face_ids);
    free(ids.items);
    return is_read ? NULL : "two ids, as in 3,17";
}

static const char *parse_near(const char *text, void *target)
{
    asked.near_point = target;
    return scan_numbers(text, target, 3) ? NULL : "a point, as in 10,0,2.5";
}

static const char *parse_sides(const char *text, void *target)
{
    for (int first = 0; SIDES[first]; first++) {
        size_t length = strlen(SIDES[first]);
        int second = strncmp(text, SIDES[first], length) == 0 && text[length] == ','
                         ? find_word(text + length + 1, SIDES)
                         : -1;
        if (second >= 0) {
            memcpy(target, (ik_ball_side[]){(ik_ball_side)first, (ik_ball_side)second}, sizeof asked.sides);
            return NULL;
        }
    }
    return "front, back or auto for each face, as in front,back";
}

static const char *parse_ends(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"nearer", "farther", "bevel", "untrimmed", NULL});
    *(ik_blend_ends *)target = (ik_blend_ends)(index < 0 ? 0 : index);
    return index < 0 ? "nearer, farther, bevel or untrimmed" : NULL;
}

static const char *parse_arc(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"plain", "mirrored", "complementary", NULL});
    *(ik_blend_arc *)target = (ik_blend_arc)(index < 0 ? 0 : index);
    return index < 0 ? "plain, mirrored or complementary" : NULL;
}

static const char *parse_section(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"circle", "g2", "g3", NULL});
    *(ik_blend_section *)target = (ik_blend_section)(index < 0 ? 0 : index);
    return index < 0 ? "circle, g2 or g3" : NULL;
}

static option_group between_options = {
    .title = "between",
    .options = (const command_option[]){
        {"face-at", 0, "X,Y,Z", parse_face_point, &point_count,
         "twice: a point on the part of each face that stays"},
        {"faces", 0, "ID,ID", parse_face_ids, face_ids, "or the ids that igesinfo --topology lists"},
        {"radius", 0, "R[,R...]", parse_radii, &asked.radius_count, "several vary evenly along the blend"},
        {"sides", 0, "SIDE,SIDE", parse_sides, asked.sides,
         "of each face, where the ball lies: front, back or auto"},
        {"ball-near", 0, "X,Y,Z", parse_near, near_point, "take the blend whose ball passes nearest"},
        {"ends", 0, "HOW", parse_ends, &asked.ends, "nearer (default), farther, bevel or untrimmed"},
        {"keep-faces", 0, NULL, parse_flag, &asked.keeps_faces,
         "add the blend, and do not trim or sew the faces"},
        {"arc", 0, "WHICH", parse_arc, &asked.arc, "plain (default), mirrored or complementary"},
        {"section", 0, "SHAPE", parse_section, &asked.section, "circle (default), g2 or g3"},
        {"blend-tolerance", 0, "MM", parse_positive_double, &asked.tolerance,
         "how far a spline may stray from the true blend"},
        {0}}};

static void check_usage(void)
{
    if (point_count != (face_ids[0] ? 0 : 2))
        usage_error("between takes two faces: --face-at X,Y,Z twice, or --faces ID,ID");
    if (!asked.radius_count)
        usage_error("between needs --radius R");
    if (asked.section != IK_SECTION_CIRCLE && asked.arc != IK_ARC_PLAIN)
        usage_error("only a circular section has a mirrored or complementary arc");
}

static void report_blend(report *result, const ik_between_result *facts)
{
    report_begin_object(result, "blend_between");
    report_count(result, "face", facts->face);
    report_text(result, "first_side", SIDES[facts->sides[0]]);
    report_text(result, "second_side", SIDES[facts->sides[1]]);
    report_reals(result, "centre", facts->centre, 3);
    report_flag(result, "closed", facts->is_closed);
    report_count(result, "extended_faces", (uint64_t)facts->is_extended[0] + facts->is_extended[1]);
    report_real(result, "deviation", facts->deviation);
    report_real(result, "worst_angle", facts->worst_angle);
    report_end(result);
}

static void report_failure(report *result, const ik_between_result *facts)
{
    report_begin_object(result, "blend_between");
    report_real(result, "largest_size", facts->largest_size);
    report_end(result);
}

static ik_model *run(conversion *task)
{
    ik_id faces[] = {face_ids[0], face_ids[1]};
    for (size_t i = 0; i < point_count; i++) {
        faces[i] = choose_nearest(task, IK_TOPOLOGY_FACE, face_points[i]);
        if (!faces[i])
            return NULL;
    }
    ik_model *result = NULL;
    ik_between_result facts = {.size = sizeof facts};
    ik_status status =
        ik_model_blend_between(task->run->context, task->model, faces[0], faces[1], &asked, &result, &facts);
    if (status == IK_ERROR_GEOMETRY)
        report_failure(task->run->result, &facts);
    if (status != IK_OK)
        return NULL;
    report_blend(task->run->result, &facts);
    summarise_count(task, 2, "face blended", "faces blended");
    if (facts.is_extended[0] || facts.is_extended[1])
        summarise_count(task, (uint64_t)facts.is_extended[0] + facts.is_extended[1], "extended", "extended");
    if (!asked.near_point && !(asked.sides[0] && asked.sides[1]))
        session_summarise(task->run, ", chose --sides %s,%s with the ball at (%.6g, %.6g, %.6g)",
                          SIDES[facts.sides[0]], SIDES[facts.sides[1]], facts.centre[0], facts.centre[1],
                          facts.centre[2]);
    return result;
}

const edit_verb between_verb = {
    "between",
    "blend two faces that share no edge",
    "IN --face-at X,Y,Z --face-at X,Y,Z --radius R [OPTION...] -o OUT",
    "  igesedit between sheets.igs --face-at 30,0,0 --face-at 0,0,20 --radius 5 -o blended.igs\n",
    (option_group *const[]){&between_options, NULL},
    check_usage,
    run};
