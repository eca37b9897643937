/* What a diagnostic is about. A model that is meshed in slices (iges/slices) reports out of order, and the
 * topics restore the order that the whole model has. */
#pragma once

#include "kernel/base/job.h"

enum { MOST_HEALING_STAGES = 16 };

/* In the order in which they run. */
typedef enum topic_stage {
    TOPIC_PLANNING,
    TOPIC_FINDING_SOURCES,
    TOPIC_READING_SHARED,
    TOPIC_READING_FACES,
    TOPIC_BUILDING_FACES,
    TOPIC_HEALING, /* and one more for each step */
    TOPIC_MESHING = TOPIC_HEALING + MOST_HEALING_STAGES,
    TOPIC_UNCROSSING
} topic_stage;

typedef struct topic {
    uint32_t stage;
    const void *face; /* the attributes of the first face of what the stage is working on */
} topic;

/* It holds for what this thread reports from now on. */
void job_set_topic(job *work, uint32_t stage, const void *face);

/* Takes the diagnostics of jobs in place of a context's handler. */
typedef void topic_handler(const ik_diagnostic *diagnostic, topic about, void *data);
