#include "tools/query/inquiry.h"

#include <string.h>

void open_summary(const inquiry *task)
{
    bool has_file = task->output && strcmp(task->output, "-") != 0;
    session_summarise(task->run, "%s:", has_file ? task->output : verb_name(task->asked->verb));
}
