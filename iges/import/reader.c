#include "iges/import/reader.h"

#include <stdarg.h>
#include <stdio.h>

#include "iges/placement.h"

/* Sharing lets a few entities unfold into billions, and each level of offsets multiplies the cost of one
 * point. */
enum { READS_PER_ENTITY = 8, SPARE_READS = 1024, MOST_NESTED_OFFSETS = 3 };

void *reader_fail(reader *in, const iges_entity *entity, const char *code, const char *format, ...)
{
    in->fault.code = code;
    in->fault.culprit = entity;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(in->fault.text, FAULT_BYTES, format, arguments);
    va_end(arguments);
    return NULL;
}

void reader_report(const reader *in, ik_severity severity, const iges_entity *entity, const char *outcome)
{
    const import_fault *fault = &in->fault;
    if (fault->culprit == entity)
        job_report(in->work, severity, fault->code, entity_place(entity), "%s; %s", fault->text, outcome);
    else
        job_report(in->work, severity, fault->code, entity_place(entity), "in DE %d (type %d), %s; %s",
                   fault->culprit->number, fault->culprit->type, fault->text, outcome);
}

const iges_entity *reader_follow(reader *in, const iges_entity *entity, size_t parameter, const char *what)
{
    const iges_entity *target = entity_pointer(in->document, entity, parameter);
    int32_t number = entity_integer(entity, parameter);
    if (target)
        return target;
    if (!number)
        return reader_fail(in, entity, "missing-part", "it has no %s", what);
    return reader_fail(in, entity, "missing-part", "its %s, DE %d, is not in the file", what, number);
}

static bool is_whole(reader *in, const iges_entity *entity)
{
    return !entity->is_broken || reader_fail(in, entity, "unreadable-part", "its parameters cannot be read");
}

const iges_entity *reader_follow_to(reader *in, const iges_entity *entity, size_t parameter, int32_t type,
                                    const char *what)
{
    const iges_entity *target = reader_follow(in, entity, parameter, what);
    if (target && target->type != type)
        return reader_fail(in, entity, "wrong-type", "its %s, DE %d, is of type %d, not %d", what,
                           target->number, target->type, type);
    return target && is_whole(in, target) ? target : NULL;
}

bool reader_locate(reader *in, const iges_entity *entity, const transform *outer, transform *map)
{
    transform placement;
    *map = *outer;
    if (!is_whole(in, entity))
        return false;
    if (!entity->matrix && !is_instance_type(entity->type))
        return true;
    if (!entity_placement(in->document, entity, &placement))
        return reader_fail(in, entity, "bad-matrix", "its chain of matrices is broken or cyclic");
    /* Planar entities survive a matrix whose third column is empty. */
    bool is_flat = is_curve_type(entity->type) && v3_length(v3_cross(placement.x, placement.y)) > 0;
    if (!isnormal(transform_determinant(&placement)) && !is_flat)
        return reader_fail(in, entity, "bad-matrix", "its matrix, DE %d, is singular", entity->matrix);
    *map = transform_compose(outer, &placement);
    return true;
}

bool reader_enter(reader *in, const iges_entity *entity, const transform *outer, transform *map)
{
    int offsets = 0;
    for (uint32_t i = 0; i < in->depth; i++) {
        if (in->open[i] == entity)
            return reader_fail(in, entity, "cyclic-pointer", "it is built from itself");
        offsets += in->open[i]->type == 130 || in->open[i]->type == 140;
    }
    if (in->depth == MOST_GEOMETRY_NESTING || offsets > MOST_NESTED_OFFSETS ||
        ++in->entities_read > (uint64_t)READS_PER_ENTITY * in->document->entities.count + SPARE_READS)
        return reader_fail(in, in->depth ? in->open[0] : entity, "nesting-too-deep",
                           "its parts nest too deeply");
    if (!reader_locate(in, entity, outer, map))
        return false;
    in->open[in->depth++] = entity;
    return true;
}

void reader_leave(reader *in)
{
    in->depth--;
}
