#include "tools/cli/limit_options.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_LIMIT 1e18

enum { BITS_PER_PREFIX = 10 };

static ik_limits limits = {.size = sizeof limits};

static const char *store_count(double number, void *target)
{
    if (!(number >= 1 && number <= LARGEST_LIMIT && number == floor(number)))
        return "a whole number above 0";
    *(uint64_t *)target = (uint64_t)number;
    return NULL;
}

static const char *parse_count(const char *text, void *target)
{
    double number = 0;
    return store_count(scan_numbers(text, &number, 1) ? number : 0, target);
}

static const char *parse_bytes(const char *text, void *target)
{
    static const char prefixes[] = "KMGT";
    char *end = NULL;
    double number = strtod(text, &end);
    const char *prefix = *end ? strchr(prefixes, toupper((unsigned char)*end)) : NULL;
    if (prefix)
        number = floor(ldexp(number, BITS_PER_PREFIX * (int)(prefix - prefixes + 1)));
    return end[prefix != NULL] || store_count(number, target) ? "a size, as in 500000, 64M or 8G" : NULL;
}

option_group limit_options = {
    .title = "Limits",
    .options = (const command_option[]){
        {"max-size", 0, "BYTES", parse_bytes, &limits.max_size, "of an input (default: 4G)"},
        {"max-unpacked", 0, "BYTES", parse_bytes, &limits.max_unpacked,
         "of gzip input (default: 200 times its size, from 64M to 4G)"},
        {"max-nesting", 0, "N", parse_count, &limits.max_nesting,
         "levels of subfigures and groups (default: 100)"},
        {"max-instances", 0, "N", parse_count, &limits.max_instances, "placed parts (default: 1048576)"},
        {"max-degree", 0, "N", parse_count, &limits.max_degree, "of a spline (default: 32)"},
        {"max-triangles", 0, "N", parse_count, &limits.max_triangles, "of a mesh (default: 2e8)"},
        {0}}};

static void refuse_limits(const ik_diagnostic *diagnostic, void *unused)
{
    (void)unused;
    usage_error("%s", diagnostic->message);
}

void apply_limits(ik_context *context)
{
    ik_context_set_handler(context, refuse_limits, NULL);
    (void)ik_context_set_limits(context, &limits);
    ik_context_set_handler(context, NULL, NULL);
}
