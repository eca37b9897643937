#include "kernel/exchange/writing_time.h"

#include <stdlib.h>

time_t writing_time(job *work)
{
    const long long END_OF_YEAR_9999 = 253402300799;
    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    time_t now = time(NULL);
    if (epoch && *epoch) {
        char *end;
        long long seconds = strtoll(epoch, &end, 10);
        if (*end || seconds < 0 || seconds > END_OF_YEAR_9999)
            job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                     "SOURCE_DATE_EPOCH is \"%.40s\", not a count of seconds since 1970", epoch);
        now = (time_t)seconds;
    }
    return now;
}
