#include "tools/edit/outline_options.h"

ik_outline_options chosen_outlines = {.size = sizeof chosen_outlines};

option_group chaining_options = {.title = "Chaining curves",
                                 .options = (const command_option[]){
                                     {"gap", 0, "MM", parse_positive_double, &chosen_outlines.tolerance,
                                      "join ends up to this far apart (default: a thousandth of the chain)"},
                                     {0}}};

static bool has_open_ends;

option_group end_options = {
    .options = (const command_option[]){
        {"open-ends", 0, NULL, parse_flag, &has_open_ends, "put no caps on closed curves"}, {0}}};

ik_sweep_options chosen_sweep(void)
{
    return (ik_sweep_options){
        .size = sizeof(ik_sweep_options), .tolerance = chosen_outlines.tolerance, .open_ends = has_open_ends};
}

const char *parse_position(const char *text, void *target)
{
    return scan_numbers(text, target, 3) ? NULL : "a point, as in 10,0,2.5";
}

const char *parse_direction(const char *text, void *target)
{
    const double *xyz = target;
    return scan_numbers(text, target, 3) && (xyz[0] != 0 || xyz[1] != 0 || xyz[2] != 0)
               ? NULL
               : "a vector that is not zero, as in 0,0,1";
}
