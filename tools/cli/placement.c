#include "tools/cli/placement.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "igeskit/edit.h"

enum { ROWS = 3, COLUMNS = 4, RIGHT_ANGLE = 90 };

typedef struct matrix {
    double at[ROWS * COLUMNS];
} matrix;

static const matrix IDENTITY = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0}};
static matrix placement = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0}};

static void append_step(matrix *whole, const matrix *step)
{
    matrix before = *whole;
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            double sum = column == ROWS ? step->at[COLUMNS * row + ROWS] : 0;
            for (int k = 0; k < ROWS; k++)
                sum += step->at[COLUMNS * row + k] * before.at[COLUMNS * k + column];
            whole->at[COLUMNS * row + column] = sum;
        }
    }
}

/* Reads "x", "y", "z" or three numbers as a unit vector, and then `more` numbers. */
static bool scan_axis(const char *text, double numbers[ROWS + 1], size_t more)
{
    int letter = tolower((unsigned char)text[0]) - 'x';
    if (letter >= 0 && letter < ROWS) {
        for (int i = 0; i < ROWS; i++)
            numbers[i] = i == letter;
        return more ? text[1] == ',' && scan_numbers(text + 2, numbers + ROWS, more) : !text[1];
    }
    if (!scan_numbers(text, numbers, ROWS + more))
        return false;
    double length = hypot(hypot(numbers[0], numbers[1]), numbers[2]);
    for (int i = 0; i < ROWS; i++)
        numbers[i] /= length;
    return isnormal(length);
}

/* `along` of the axis's own fraction of a point, `across` of the rest, and `around` of the axis crossed with
 * it.
 */
static matrix about_axis(const double axis[ROWS], double along, double across, double around)
{
    matrix step = {{0}};
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < ROWS; column++)
            step.at[COLUMNS * row + column] =
                (along - across) * axis[row] * axis[column] + (row == column) * across;
        step.at[COLUMNS * row + (row + 1) % ROWS] -= around * axis[(row + 2) % ROWS];
        step.at[COLUMNS * row + (row + 2) % ROWS] += around * axis[(row + 1) % ROWS];
    }
    return step;
}

static const char *parse_scale(const char *text, void *target)
{
    double factor = 0;
    const char *wanted = parse_positive_double(text, &factor);
    matrix step = about_axis(IDENTITY.at, factor, factor, 0);
    append_step(target, &step);
    return wanted;
}

static const char *parse_translation(const char *text, void *target)
{
    double shift[ROWS];
    if (!scan_numbers(text, shift, ROWS))
        return "three numbers, as in 10,0,-5";
    matrix step = IDENTITY;
    for (int row = 0; row < ROWS; row++)
        step.at[COLUMNS * row + ROWS] = shift[row];
    append_step(target, &step);
    return NULL;
}

static const char *parse_rotation(const char *text, void *target)
{
    double numbers[ROWS + 1];
    if (!scan_axis(text, numbers, 1))
        return "an axis and degrees, as in z,90 or 1,1,0,45";
    double degrees = fmod(numbers[ROWS], 4 * RIGHT_ANGLE), angle = degrees * M_PI_2 / RIGHT_ANGLE;
    bool is_square = fmod(degrees, RIGHT_ANGLE) == 0;
    matrix step = about_axis(numbers, 1, is_square ? round(cos(angle)) : cos(angle),
                             is_square ? round(sin(angle)) : sin(angle));
    append_step(target, &step);
    return NULL;
}

static const char *parse_mirror(const char *text, void *target)
{
    double normal[ROWS + 1];
    if (!scan_axis(text, normal, 0))
        return "the normal of the mirror's plane, as in x or 1,1,0";
    matrix step = about_axis(normal, -1, 1, 0);
    append_step(target, &step);
    return NULL;
}

option_group placement_options = {
    .title = "Moving, about the origin and in the order given",
    .options = (const command_option[]){
        {"scale", 0, "FACTOR", parse_scale, &placement, "scale evenly"},
        {"translate", 0, "X,Y,Z", parse_translation, &placement, "move by millimetres"},
        {"rotate", 0, "AXIS,DEGREES", parse_rotation, &placement, "turn about x, y, z or X,Y,Z"},
        {"mirror", 0, "AXIS", parse_mirror, &placement, "reverse x, y, z or the direction X,Y,Z"},
        {0}}};

bool apply_placement(session *run, ik_document *document, ik_mesh *mesh)
{
    return !placement_options.given ||
           (mesh ? ik_mesh_transform(run->context, mesh, placement.at)
                 : ik_document_transform(run->context, document, placement.at)) == IK_OK;
}
