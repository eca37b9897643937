#include "tools/cli/picture_options.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_PIXELS = 16, MOST_PIXELS = 8192 };

static ik_picture_options drawing = {.size = sizeof drawing};
static const char *path;

static const char *parse_picture_view(const char *text, void *target)
{
    ik_picture_options *options = target;
    options->four_views = strcasecmp(text, "four") == 0;
    return !options->four_views && parse_view(text, options->view)
               ? "top, bottom, front, back, right, left, iso, four, or a direction as in 1,-2,1"
               : NULL;
}

static const char *parse_pixels(const char *text, void *target)
{
    ik_picture_options *options = target;
    char *end = NULL;
    long width = strtol(text, &end, 10), height = *end == 'x' ? strtol(end + 1, &end, 10) : 0;
    if (*end || width < FEWEST_PIXELS || height < FEWEST_PIXELS || width > MOST_PIXELS ||
        height > MOST_PIXELS)
        return "a width and a height from 16 to 8192, as in 800x600";
    options->width = (uint32_t)width;
    options->height = (uint32_t)height;
    return NULL;
}

static const char *parse_png_path(const char *text, void *target)
{
    const char *dot = strrchr(text, '.');
    *(const char **)target = text;
    return dot && strcasecmp(dot, ".png") == 0 ? NULL : "a file name that ends in .png";
}

option_group picture_options = {
    .title = "Picture",
    .options = (const command_option[]){
        {"picture", 0, "FILE", parse_png_path, &path, "draw the model to a .png file"},
        {"view", 0, "FROM", parse_picture_view, &drawing,
         "top, front, right and so on, iso, X,Y,Z, or four at once"},
        {"pixels", 0, "WxH", parse_pixels, &drawing, "the size of the picture (default: 1024x768)"},
        {0}}};

const char *picture_path(void)
{
    return path;
}

const ik_picture_options *chosen_picture(void)
{
    return &drawing;
}

void check_picture_usage(const session *run, bool has_several_inputs, const char *output)
{
    if (!path)
        refuse_options(&picture_options, "has no effect without --picture");
    for (int i = 0; i < 2; i++) {
        const char *picture = i ? session_page_path() : path;
        if (picture && has_several_inputs)
            usage_error("%s can show only one input", picture);
        if (picture && (session_is_input(run, picture) || (output && strcmp(output, picture) == 0)))
            usage_error("%s is an input or the output, and would be overwritten", picture);
    }
}
