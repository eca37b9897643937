#include "tools/query/request.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "tools/cli/input.h"
#include "tools/cli/picture_options.h"
#include "tools/cli/stages.h"

static const char *const VERBS[] = {"distance",   "ray",     "inside",    "clash",   "contact",   "section",
                                    "silhouette", "project", "intersect", "drawing", "deviation", NULL};
static const char *const FORMATS[] = {"igs", "iges", "svg", "dxf", "csv", NULL};

static query_request asked = {.options.size = sizeof asked.options,
                              .drawing.size = sizeof asked.drawing,
                              .points.size = sizeof asked.points};
static const char *format_name;

static const char *parse_point(const char *text, void *target)
{
    return scan_numbers(text, target, 3) ? NULL : "three numbers, as in 1,-2,0.5";
}

static const char *parse_direction(const char *text, void *target)
{
    const double *xyz = target;
    return scan_numbers(text, target, 3) && isnormal(xyz[0] * xyz[0] + xyz[1] * xyz[1] + xyz[2] * xyz[2])
               ? NULL
               : "a direction, as in 0,0,-1";
}

static const char *parse_views(const char *text, void *target)
{
    asked.four_views = strcasecmp(text, "four") == 0;
    return parse_view(asked.four_views ? "iso" : text, target)
               ? "top, bottom, front, back, right, left, iso, four, or a direction as in 1,-2,1"
               : NULL;
}

static const char *parse_hidden(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"dashed", "omit", NULL});
    *(bool *)target = index == 1;
    return index < 0 ? "dashed or omit" : NULL;
}

static const char *parse_edges(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){[IK_DRAW_TANGENT_EDGES] = "tangent",
                                                 [IK_DRAW_SHARP_EDGES] = "sharp",
                                                 [IK_DRAW_ALL_EDGES] = "all",
                                                 NULL});
    *(ik_drawn_edges *)target = index < 0 ? IK_DRAW_TANGENT_EDGES : (ik_drawn_edges)index;
    return index < 0 ? "sharp, tangent or all" : NULL;
}

static const char *parse_crease(const char *text, void *target)
{
    return parse_positive_double(text, target) || *(double *)target >= 90 ? "an angle above 0 and below 90"
                                                                          : NULL;
}

static const char *parse_columns(const char *text, void *target)
{
    enum { LAST_COLUMN = 128 };
    double numbers[3];
    bool is_sound = scan_numbers(text, numbers, 3);
    for (int i = 0; i < 3 && is_sound; i++) {
        is_sound = numbers[i] >= 1 && numbers[i] <= LAST_COLUMN && numbers[i] == floor(numbers[i]) &&
                   numbers[i] != numbers[(i + 1) % 3];
        ((uint32_t *)target)[i] = is_sound ? (uint32_t)numbers[i] : 0;
    }
    return is_sound ? NULL : "three different columns from 1 to 128, as in 2,3,4";
}

static const char *parse_decimal(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"point", "comma", ".", ",", NULL});
    *(char *)target = index % 2 ? ',' : '.';
    return index < 0 ? "point or comma" : NULL;
}

#define OPTIONS(...)                                                                                         \
    .options = (const command_option[])                                                                      \
    {                                                                                                        \
        __VA_ARGS__,                                                                                         \
        {                                                                                                    \
            0                                                                                                \
        }                                                                                                    \
    }

static option_group point_options = {.title = "Queries",
                                     OPTIONS({"point", 0, "X,Y,Z", parse_point, asked.point,
                                              "where a ray starts; or in place of B, POINTS or CURVES"})};
static option_group direction_options = {OPTIONS({"direction", 0, "X,Y,Z", parse_direction, asked.direction,
                                                  "of a ray or a move; or to project along, and not drop"})};
static option_group extremum_options = {
    OPTIONS({"farthest", 0, NULL, parse_flag, &asked.farthest, "the greatest distance, not the least"},
            {"normals", 0, NULL, parse_flag, &asked.normals, "every line that is normal to both"},
            {"at", 0, "MM", parse_positive_double, &asked.at,
             "the points and curves of A that are this far from B"})};
static option_group projection_options = {OPTIONS({"projected", 0, NULL, parse_flag, &asked.projected,
                                                   "distances or crossings as seen from --view or --eye"})};
static option_group plane_options = {
    OPTIONS({"plane", 0, "PLANE", parse_plane, asked.stack.plane, "x=10, or A,B,C,D for Ax + By + Cz = D"})};
static option_group stack_options = {OPTIONS({"step", 0, "MM", parse_positive_double, &asked.stack.step,
                                              "a stack of planes this far apart, through the whole model"},
                                             {"count", 0, "N", parse_positive_unsigned, &asked.stack.count,
                                              "N planes: from the first by --step, or else spread evenly"})};
static option_group nearness_options = {
    OPTIONS({"within", 0, "MM", parse_positive_double, &asked.options.tolerance,
             "what is this near meets (default: size / 1000000); the deviation allowed"})};
static option_group view_options = {.title = "Views",
                                    OPTIONS({"view", 0, "FROM", parse_views, asked.view,
                                             "top, front, right and so on, iso, X,Y,Z, or four at once"})};
static option_group eye_options = {
    OPTIONS({"eye", 0, "X,Y,Z", parse_point, asked.eye, "in perspective, from this point"})};
static option_group aim_options = {OPTIONS({"look-at", 0, "X,Y,Z", parse_point, asked.look_at,
                                            "the point that the eye looks at (default: the middle)"})};
static option_group drawing_options = {
    .title = "Drawings",
    OPTIONS({"hidden", 0, "HOW", parse_hidden, &asked.drawing.omit_hidden, "dashed (default) or omit"},
            {"edges", 0, "WHICH", parse_edges, &asked.drawing.edges,
             "sharp; tangent too, as round fillets (default); or all"},
            {"crease", 0, "DEGREES", parse_crease, &asked.drawing.crease_angle,
             "an edge that bends more is sharp (default: 1.7; 30 for STL)"},
            {"chord", 0, "MM", parse_positive_double, &asked.drawing.chord,
             "between a curve and its polyline (default: size / 10000)"},
            {"first-angle", 0, NULL, parse_flag, &asked.first_angle,
             "with --view four: the top below the front"})};
static option_group table_options = {.title = "Deviation",
                                     OPTIONS({"point-units", 0, "U", parse_unit, &asked.points.unit,
                                              "of POINTS (default: what the file says, or mm)"},
                                             {"columns", 0, "X,Y,Z", parse_columns, asked.points.columns,
                                              "which columns of a table hold them, from 1"},
                                             {"decimal", 0, "MARK", parse_decimal, &asked.points.decimal_mark,
                                              "point or comma, where the other groups thousands"})};
/* Those of picture_options but --view, which is above. */
static command_option picture_rows[3];
static option_group colour_options = {.options = picture_rows};
static option_group file_options = {
    .title = "Output",
    OPTIONS({"output", 'o', "FILE", parse_text, &asked.output,
             "curves as .igs, .svg or .dxf; deviations as .csv; a report as .json or .xml"},
            {"out-dir", 0, "DIR", parse_text, &asked.folder,
             "write each input's result to a file of its name in DIR"})};
static option_group format_options = {
    OPTIONS({"to", 0, "FORMAT", parse_text, &format_name, "igs, svg, dxf or csv, whatever the extension"})};
static option_group unit_options = {
    OPTIONS({"units", 0, "U", parse_unit, &asked.unit, "of the curves written (default: mm)"})};

static const command IGESQUERY = {
    .name = "igesquery",
    .usage =
        "usage: igesquery distance A (B | --point P) [--at MM | --projected --view FROM]\n"
        "       igesquery ray FILE --point P --direction D\n"
        "       igesquery inside FILE (POINTS | --point P)\n"
        "       igesquery clash ASSEMBLY\n"
        "       igesquery contact MOVING FIXED --direction D\n"
        "       igesquery section FILE --plane PLANE [--step MM] [--count N] [-o OUT]\n"
        "       igesquery silhouette FILE (--view FROM | --eye P) [-o OUT]\n"
        "       igesquery project FILE (CURVES | --point P) [--direction D] [-o OUT]\n"
        "       igesquery intersect A B [--projected --view FROM] [-o OUT]\n"
        "       igesquery drawing FILE [--view FROM | --eye P] [-o OUT]\n"
        "       igesquery deviation MODEL (POINTS | MESH | --point P) [-o OUT] [--picture FILE]\n\n"
        "Answers questions about the exact shapes of IGES files, or about STL. Lengths are millimetres.\n"
        "The first file may be a folder, and where it is the only one, several.\n",
    .examples = "  igesquery distance shaft.igs housing.igs\n"
                "  igesquery ray part.igs --point 0,0,100 --direction 0,0,-1 --json\n"
                "  igesquery inside part.igs --point 12,5,3\n"
                "  igesquery clash gearbox.igs\n"
                "  igesquery contact lid.igs box.igs --direction 0,0,-1\n"
                "  igesquery silhouette parts --view top --out-dir outlines --to svg\n"
                "  igesquery section hull.igs --plane x=0 --count 21 -o stations.svg\n"
                "  igesquery project shell.igs logo.igs --direction 0,1,0 -o marks.igs\n"
                "  igesquery drawing part.igs --view four -o sheet.dxf\n"
                "  igesquery deviation part.igs probe.csv --within 0.05 --picture map.png\n",
    .groups = (option_group *const[]){
        &point_options,      &direction_options, &extremum_options,     &projection_options, &plane_options,
        &stack_options,      &nearness_options,  &view_options,         &eye_options,        &aim_options,
        &drawing_options,    &table_options,     &colour_options,       &file_options,       &format_options,
        &unit_options,       &reading_options,   &selection_options,    &import_options,     &healing_options,
        &no_healing_options, &batch_options,     &batch_output_options, &common_options,     NULL}};

const char *verb_name(int verb)
{
    return VERBS[verb];
}

const char *format_extension(query_format format)
{
    return FORMATS[format];
}

static void allow(const option_group *group, bool is_allowed, bool is_needed)
{
    if (group->given && !is_allowed)
        usage_error("--%s has no effect on this %s", group->given, VERBS[asked.verb]);
    if (!group->given && is_needed)
        usage_error("%s needs --%s", VERBS[asked.verb], group->options[0].name);
}

/* Whether it takes a second file, or --point in its place. */
static bool takes_subject(int verb)
{
    return verb == DISTANCE || verb == INSIDE || verb == PROJECT || verb == DEVIATION;
}

static void check_output(void)
{
    int verb = asked.verb;
    if (asked.output && !format_name && session_report_to(asked.output))
        asked.output = NULL;
    if (asked.output && asked.folder)
        usage_error("give either -o FILE or --out-dir DIR");
    bool writes = asked.output || asked.folder, is_table = verb == DEVIATION;
    const char *name = format_name    ? format_name
                       : asked.output ? find_extension(asked.output)
                                      : FORMATS[is_table ? AS_CSV : AS_IGS];
    int format = find_word(name + (*name == '.'), FORMATS);
    if (writes && verb < SECTION && asked.at == 0)
        usage_error("%s writes only a report: .json or .xml", VERBS[verb]);
    if (writes && (format < 0 || (format == AS_CSV) != is_table))
        usage_error("%s writes %s, .json or .xml", VERBS[verb], is_table ? ".csv" : ".igs, .svg, .dxf");
    asked.format = writes ? (query_format)format : AS_IGS;
    allow(&format_options, writes, false);
    allow(&unit_options, writes && !is_table, false);
}

static void check_view(void)
{
    int verb = asked.verb;
    bool needs_view = verb == SILHOUETTE || asked.projected, takes_eye = needs_view || verb == DRAWING;
    if (verb == DISTANCE && !asked.projected && !asked.output && (view_options.given || eye_options.given))
        usage_error("add --projected for the distance as seen from there");
    allow(&view_options, takes_eye || picture_path() || asked.format == AS_SVG || asked.format == AS_DXF,
          needs_view && !eye_options.given);
    allow(&eye_options, takes_eye, aim_options.given);
    if (asked.four_views && verb != DRAWING && verb != DEVIATION)
        usage_error("--view four is for a drawing or a picture");
    if (view_options.given && eye_options.given && !asked.four_views)
        usage_error("give --view or --eye, not both");
    if (asked.first_angle && !asked.four_views)
        usage_error("--first-angle needs --view four");
    asked.drawing.sheet = !asked.four_views   ? IK_SHEET_ONE_VIEW
                          : asked.first_angle ? IK_SHEET_FIRST_ANGLE
                                              : IK_SHEET_THIRD_ANGLE;
}

static void check_usage(void)
{
    int verb = asked.verb;
    check_output();
    allow(&point_options, takes_subject(verb) || verb == RAY, verb == RAY);
    allow(&direction_options, verb == RAY || verb == PROJECT || verb == CONTACT,
          verb == RAY || verb == CONTACT);
    allow(&extremum_options, verb == DISTANCE, false);
    allow(&projection_options, (verb == DISTANCE && asked.at == 0) || verb == INTERSECT, false);
    allow(&plane_options, verb == SECTION, verb == SECTION);
    allow(&stack_options, verb == SECTION, false);
    allow(&drawing_options, verb == DRAWING, false);
    allow(&table_options, verb == DEVIATION && !point_options.given, false);
    allow(&colour_options, verb == DEVIATION, colour_options.given && !picture_path());
    check_view();
    if (asked.farthest + asked.normals + (asked.at > 0) > 1)
        usage_error("give only one of --farthest, --normals and --at");
    if (asked.stack.count > MOST_PLANES)
        usage_error("--count is at most %d", MOST_PLANES);
    check_stage_usage();
}

static batch collect_inputs(word_list words)
{
    int verb = asked.verb;
    if (verb == INTERSECT || verb == CONTACT || (takes_subject(verb) && !point_options.given)) {
        if (words.count + batch_has_list() != 2)
            usage_error("%s takes two files%s", VERBS[verb],
                        takes_subject(verb) ? ", or one and --point" : "");
        asked.second = (word_list){words.items + --words.count, 1};
    }
    batch list = batch_collect(words, (batch_rules){true, asked.folder, asked.second});
    if (asked.output && (list.paths.count != 1 || list.count != 1 || list.is_open_ended))
        usage_error("several inputs need --out-dir DIR");
    return list;
}

const query_request *read_request(int argc, char **argv, batch *inputs)
{
    size_t count = 0;
    for (const command_option *row = picture_options.options; row->name && count < 2; row++)
        if (strcmp(row->name, "view") != 0)
            picture_rows[count++] = *row;
    word_list words = parse_command_line(&IGESQUERY, argc, argv);
    if (!words.count || (asked.verb = find_word(words.items[0], VERBS)) < 0)
        usage_error(
            "begin with the query: distance, ray, inside, clash, contact, section, silhouette, project, "
            "intersect, drawing or deviation");
    check_usage();
    asked.points.encoding = chosen_encoding();
    asked.has_point = point_options.given;
    asked.has_direction = direction_options.given;
    asked.has_view = view_options.given;
    asked.has_eye = eye_options.given;
    asked.has_look_at = aim_options.given;
    asked.drawing.tolerance = asked.options.tolerance;
    *inputs = collect_inputs((word_list){words.items + 1, words.count - 1});
    return &asked;
}

ik_view chosen_view(const query_request *request, ik_figure *const figures[2])
{
    ik_view view = {sizeof view, {1, -1, 1}, .perspective = request->has_eye};
    ik_figure_facts boxes[2] = {{.size = sizeof *boxes}, {.size = sizeof *boxes}};
    for (int i = 0; i < 2; i++)
        ik_figure_get_facts(figures[figures[i] ? i : 0], &boxes[i]);
    for (int k = 0; k < 3; k++) {
        double middle =
            (fmin(boxes[0].low[k], boxes[1].low[k]) + fmax(boxes[0].high[k], boxes[1].high[k])) / 2;
        view.direction[k] = request->has_view ? request->view[k] : view.direction[k];
        view.eye[k] = request->eye[k];
        view.target[k] = request->has_look_at ? request->look_at[k] : middle;
    }
    return view;
}
