/* Which point of each section of a loft goes with which of the others.
 *
 * A place on a section is a fraction of its length, which goes on beyond 1 round a closed one. A mark is a
 * place on every section. Each joint of any section is at a mark, and between two marks places agree in
 * proportion. */
#pragma once

#include "kernel/construct/chain.h"
#include "kernel/geometry/arc_length.h"

typedef struct section {
    chain links; /* with no pieces, the section is the point `centre` */
    const length_table **tables;
    real_array joints; /* the place at which each piece starts, and then 1 */
    vec3 centre, normal;
    double size;
    real_array marks; /* rising; the last is the end, or the first again */
} section;

typedef ARRAY(section) section_array;

section section_make(job *work, chain links);
vec3 section_point(const section *cut, double at);
/* The curve from one place to a later one; none if that is not part of one piece. */
curve_span section_stretch(arena *memory, const section *cut, double from, double to);
/* Turns the sections to run one way, and sets their marks so that nothing twists. At least one is a curve,
 * and the curves are all open or all closed. */
void match_sections(job *work, section_array sections);
