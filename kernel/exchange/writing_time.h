#pragma once

#include <time.h>

#include "kernel/base/job.h"

/* For a file's header: now, or SOURCE_DATE_EPOCH. One that is no time fails the job. */
time_t writing_time(job *work);
