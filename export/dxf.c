#include "export/dxf.h"

#include <stdio.h>
#include <string.h>

#include "kernel/base/number.h"

#define APPLICATION "IGESKIT"

/* Group codes. Those of y and z are 10 and 20 above that of x. */
enum {
    GROUP_TYPE = 0,
    GROUP_TEXT = 1,
    GROUP_NAME = 2,
    GROUP_NOTE = 3,
    GROUP_LINE_TYPE = 6,
    GROUP_LAYER = 8,
    GROUP_VARIABLE = 9,
    GROUP_POINT = 10,
    GROUP_SECOND_POINT = 11,
    GROUP_SIZE = 40,
    GROUP_DASH = 49,
    GROUP_START_ANGLE = 50,
    GROUP_END_ANGLE = 51,
    GROUP_COLOUR = 62,
    GROUP_VERTICES_FOLLOW = 66,
    GROUP_FLAGS = 70,
    GROUP_ALIGNMENT = 72,
    GROUP_DASH_COUNT = 73,
    GROUP_EXTENDED_TEXT = 1000,
    GROUP_APPLICATION = 1001
};
enum {
    POLYLINE_IS_CLOSED = 1,
    POLYLINE_IN_SPACE = 8,
    POLYLINE_DASHES_RUN_ON = 128,
    VERTEX_IN_SPACE = 32,
    LONGEST_DXF_TEXT = 255
};

static void put_text(output_file *file, int code, const char *text)
{
    char number[NUMBER_TEXT_BYTES];
    format_integer(number, code);
    output_text(file, code < 10 ? "  " : code < 100 ? " " : "");
    output_text(file, number);
    output_text(file, "\n");
    output_text(file, text);
    output_text(file, "\n");
}

static void put_integer(output_file *file, int code, int64_t value)
{
    char text[NUMBER_TEXT_BYTES];
    format_integer(text, value);
    put_text(file, code, text);
}

static void put_real(output_file *file, int code, double value)
{
    char text[NUMBER_TEXT_BYTES];
    format_double(text, round_off_noise(value));
    put_text(file, code, text);
}

static void put_point(output_file *file, int code, vec3 point)
{
    for (int k = 0; k < 3; k++)
        put_real(file, code + 10 * k, point.at[k]);
}

static void begin_table(output_file *file, const char *name, size_t count)
{
    put_text(file, GROUP_TYPE, "TABLE");
    put_text(file, GROUP_NAME, name);
    put_integer(file, GROUP_FLAGS, (int64_t)count);
}

static void begin_entry(output_file *file, const char *table, const char *name)
{
    put_text(file, GROUP_TYPE, table);
    put_text(file, GROUP_NAME, name);
    put_integer(file, GROUP_FLAGS, 0);
}

static void write_line_type(output_file *file, const char *name, double dash, double gap)
{
    begin_entry(file, "LTYPE", name);
    put_text(file, GROUP_NOTE, dash > 0 ? "Hidden line" : "Solid line");
    put_integer(file, GROUP_ALIGNMENT, 'A');
    put_integer(file, GROUP_DASH_COUNT, dash > 0 ? 2 : 0);
    put_real(file, GROUP_SIZE, dash + gap);
    if (dash > 0) {
        put_real(file, GROUP_DASH, dash);
        put_real(file, GROUP_DASH, -gap);
    }
}

static void write_tables(output_file *file, const dxf_setup *setup)
{
    begin_table(file, "LTYPE", 1 + (setup->dash > 0));
    write_line_type(file, "CONTINUOUS", 0, 0);
    if (setup->dash > 0)
        write_line_type(file, "HIDDEN", setup->dash, setup->gap);
    put_text(file, GROUP_TYPE, "ENDTAB");
    begin_table(file, "LAYER", setup->layer_count);
    for (size_t i = 0; i < setup->layer_count; i++) {
        begin_entry(file, "LAYER", setup->layers[i].name);
        put_integer(file, GROUP_COLOUR, setup->layers[i].colour);
        put_text(file, GROUP_LINE_TYPE, setup->layers[i].is_dashed ? "HIDDEN" : "CONTINUOUS");
    }
    put_text(file, GROUP_TYPE, "ENDTAB");
    begin_table(file, "APPID", 1);
    begin_entry(file, "APPID", APPLICATION);
    put_text(file, GROUP_TYPE, "ENDTAB");
}

static void begin_section(output_file *file, const char *name)
{
    put_text(file, GROUP_TYPE, "SECTION");
    put_text(file, GROUP_NAME, name);
}

void dxf_begin(output_file *file, const dxf_setup *setup)
{
    static const int UNIT_CODES[] = {
        [IK_UNIT_INCH] = 1,       [IK_UNIT_FOOT] = 2,       [IK_UNIT_MILE] = 3,      [IK_UNIT_MILLIMETRE] = 4,
        [IK_UNIT_CENTIMETRE] = 5, [IK_UNIT_METRE] = 6,      [IK_UNIT_KILOMETRE] = 7, [IK_UNIT_MICROINCH] = 8,
        [IK_UNIT_MIL] = 9,        [IK_UNIT_MICROMETRE] = 13};
    assert((size_t)setup->unit < COUNT_OF(UNIT_CODES));
    begin_section(file, "HEADER");
    put_text(file, GROUP_VARIABLE, "$ACADVER");
    put_text(file, GROUP_TEXT, "AC1009");
    /* This came after Release 12, but it is where readers look for the unit. */
    put_text(file, GROUP_VARIABLE, "$INSUNITS");
    put_integer(file, GROUP_FLAGS, UNIT_CODES[setup->unit]);
    for (int end = 0; end < 2 && setup->box.low.x <= setup->box.high.x; end++) {
        put_text(file, GROUP_VARIABLE, end ? "$EXTMAX" : "$EXTMIN");
        put_point(file, GROUP_POINT, end ? setup->box.high : setup->box.low);
    }
    put_text(file, GROUP_TYPE, "ENDSEC");
    begin_section(file, "TABLES");
    write_tables(file, setup);
    put_text(file, GROUP_TYPE, "ENDSEC");
    begin_section(file, "ENTITIES");
}

void dxf_end(output_file *file)
{
    put_text(file, GROUP_TYPE, "ENDSEC");
    put_text(file, GROUP_TYPE, "EOF");
}

/* Takes one character off valid UTF-8. */
static uint32_t take_character(const char **text)
{
    uint32_t code = (uint8_t) * (*text)++;
    if (code >= 0xC0)
        code &= code >= 0xF0 ? 0x07 : code >= 0xE0 ? 0x0F : 0x1F;
    while ((**text & 0xC0) == 0x80)
        code = code << 6 | (*(*text)++ & 0x3F);
    return code;
}

/* A value is one line of ASCII. A control character is a caret and a letter, and a caret is followed by a
 * space. All else, and a backslash that would begin such a code, is \U+ and four digits. */
static void write_name(output_file *file, const char *name)
{
    enum { LONGEST_CODE = sizeof "\\U+0000" };
    char text[LONGEST_DXF_TEXT + 1];
    if (*name)
        put_text(file, GROUP_APPLICATION, APPLICATION);
    while (*name) {
        size_t length = 0;
        while (*name && length + LONGEST_CODE <= sizeof text) {
            uint32_t code = take_character(&name);
            if (code < ' ' || code == '^')
                length += (size_t)snprintf(text + length, LONGEST_CODE, "^%c",
                                           code == '^' ? ' ' : (char)('@' + code));
            else if (code > '~' || code == '\\')
                length += (size_t)snprintf(text + length, LONGEST_CODE, "\\U+%04X",
                                           code > UINT16_MAX ? 0xFFFDU : code);
            else
                text[length++] = (char)code;
        }
        text[length] = '\0';
        put_text(file, GROUP_EXTENDED_TEXT, text);
    }
}

static void begin_entity(output_file *file, const char *type, const dxf_style *style)
{
    put_text(file, GROUP_TYPE, type);
    put_text(file, GROUP_LAYER, style->layer);
    if (style->colour)
        put_integer(file, GROUP_COLOUR, style->colour);
}

static bool is_level_arc(const curve *path)
{
    return path && path->kind == CURVE_ELLIPSE && curve_is_circle(path) &&
           hypot(path->conic.x.z, path->conic.y.z) <= ROUNDING_FRACTION * v3_length(path->conic.x);
}

/* An arc always runs counter-clockwise, in degrees from x. */
static void write_arc(output_file *file, const dxf_style *style, const curve *path)
{
    bool is_whole = path->end - path->start >= FULL_TURN * (1 - ROUNDING_FRACTION);
    bool is_clockwise = v3_cross(path->conic.x, path->conic.y).z < 0;
    begin_entity(file, is_whole ? "CIRCLE" : "ARC", style);
    put_point(file, GROUP_POINT, path->conic.origin);
    put_real(file, GROUP_SIZE, v3_length(path->conic.x));
    for (int end = 0; end < 2 && !is_whole; end++) {
        vec3 spoke =
            v3_sub(curve_point(path, end != is_clockwise ? path->end : path->start), path->conic.origin);
        put_real(file, end ? GROUP_END_ANGLE : GROUP_START_ANGLE,
                 fmod(atan2(spoke.y, spoke.x) + FULL_TURN, FULL_TURN) / DEGREE);
    }
    write_name(file, style->name);
}

static void write_polyline(output_file *file, const dxf_style *style, const vec3 *points, uint32_t count)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < count; i++)
        box = box3_with(box, points[i]);
    bool is_level = box.low.z == box.high.z,
         is_closed =
             count > 3 && v3_distance(points[0], points[count - 1]) <= ROUNDING_FRACTION * box3_diagonal(box);
    begin_entity(file, "POLYLINE", style);
    put_integer(file, GROUP_VERTICES_FOLLOW, 1);
    put_point(file, GROUP_POINT, v3(0, 0, is_level ? box.low.z : 0));
    put_integer(file, GROUP_FLAGS,
                (is_level ? POLYLINE_DASHES_RUN_ON : POLYLINE_IN_SPACE) |
                    (is_closed ? POLYLINE_IS_CLOSED : 0));
    write_name(file, style->name);
    for (uint32_t i = 0; i < count - is_closed; i++) {
        begin_entity(file, "VERTEX", style);
        put_point(file, GROUP_POINT, points[i]);
        if (!is_level)
            put_integer(file, GROUP_FLAGS, VERTEX_IN_SPACE);
    }
    begin_entity(file, "SEQEND", style);
}

void dxf_curve(output_file *file, const dxf_style *style, const curve *exact, const vec3 *points,
               uint32_t count)
{
    if (is_level_arc(exact)) {
        write_arc(file, style, exact);
    } else if (count > 2 && !(exact && exact->kind == CURVE_LINE)) {
        write_polyline(file, style, points, count);
    } else {
        begin_entity(file, count == 1 ? "POINT" : "LINE", style);
        put_point(file, GROUP_POINT, points[0]);
        if (count > 1)
            put_point(file, GROUP_SECOND_POINT, points[count - 1]);
        write_name(file, style->name);
    }
}

void dxf_caption(output_file *file, const char *layer, const char *text, vec2 place, double height)
{
    enum { CENTRED = 1 };
    begin_entity(file, "TEXT", &(dxf_style){.layer = layer});
    put_point(file, GROUP_POINT, v3(place.u, place.v, 0));
    put_real(file, GROUP_SIZE, height);
    put_text(file, GROUP_TEXT, text);
    put_integer(file, GROUP_ALIGNMENT, CENTRED);
    put_point(file, GROUP_SECOND_POINT, v3(place.u, place.v, 0));
}
