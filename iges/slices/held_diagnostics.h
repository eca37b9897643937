/* Diagnostics that wait until all slices are done, and are then told in the order of the whole model. */
#pragma once

#include "kernel/base/topic.h"

/* Where the whole model would have come to something: by these, in turn. */
typedef struct rank {
    uint32_t stage, part, later_stage, face;
    size_t arrival;
} rank;

rank rank_of(uint32_t stage, uint32_t part, uint32_t face, size_t arrival);
/* For items that begin with a rank. */
int compare_ranked(const void *first, const void *second);

/* They come while jobs run that may fail, so they are held in no arena. All zero is an empty list. */
typedef struct held_diagnostics {
    struct waiting_diagnostic *items;
    size_t count, capacity;
    bool lacks_memory;
} held_diagnostics;

void hold_diagnostic(held_diagnostics *held, const ik_diagnostic *diagnostic, rank order);
void deliver_diagnostics(held_diagnostics *held, const ik_context *context);
void release_diagnostics(held_diagnostics *held);
