/* From the loops of the input to closed contours. Each loop is read alone, so the loops of a face with very
 * many are shared among threads. */
#include "kernel/base/parallel.h"
#include "kernel/faces/contour.h"

/* What came of a range of loops. */
typedef struct loop_reading {
    contour_array contours;
    finding_array repairs;
    double size; /* of the largest */
    const char *fault;
} loop_reading;

typedef struct shared_reading {
    const face_builder *builder;
    loop_reading *ranges;
} shared_reading;

static bool has_length(piece_array pieces)
{
    for (uint32_t i = 0; i < pieces.count; i++)
        if (!pieces.items[i].trim.is_degenerate)
            return true;
    return false;
}

static loop_reading read_loops(face_builder *builder, uint32_t first_loop, uint32_t end_loop)
{
    loop_reading found = {0};
    contour_array *contours = &found.contours;
    for (uint32_t n = first_loop; n < end_loop; n++) {
        const loose_loop *given = &builder->input->loops.items[n];
        piece_array pieces = {0};
        if (n > first_loop)
            job_poll(builder->work);
        builder->slack = given->slack;
        if ((found.fault = choose_pieces(builder, given, &pieces)))
            break;
        if (builder->size == 0 || !has_length(pieces))
            continue;
        uint32_t first = contours->count;
        if (given->is_chained && pieces.items->key)
            PUSH(builder->work->scratch, *contours, (contour){.pieces = pieces, .is_chained = true});
        else
            chain_pieces(builder, pieces, contours);
        for (uint32_t i = first, chained = contours->count; i < chained; i++) {
            contours->items[i].is_outer = given->is_outer;
            close_contour(builder, &contours->items[i]);
            uncross_contour(builder, contours, i);
        }
        found.size = greater(found.size, builder->size);
    }
    return found;
}

static void read_range_of_loops(job *work, void *data, uint32_t first, uint32_t end)
{
    const shared_reading *task = data;
    face_builder local = *task->builder;
    local.work = work;
    local.finder = (surface_finder){.support = local.support, .scratch = work->scratch};
    local.repairs = (finding_array){0};
    loop_reading found = read_loops(&local, first, end);
    found.repairs = local.repairs;
    copy_contours(work, &found.contours, false);
    task->ranges[first / RANGE_ITEMS] = found;
}

static loop_reading read_many_loops(face_builder *builder)
{
    job *work = builder->work;
    uint32_t count = builder->input->loops.count;
    shared_reading task = {builder, NEW_ARRAY(work->scratch, loop_reading, range_count(count))};
    job_for_ranges(work, count, read_range_of_loops, &task);
    loop_reading all = {0};
    RESERVE(work->scratch, all.contours, count);
    for (const loop_reading *reading = task.ranges; reading < task.ranges + range_count(count) && !all.fault;
         reading++) {
        for (uint32_t i = 0; i < reading->contours.count; i++)
            PUSH(work->scratch, all.contours, reading->contours.items[i]);
        for (const finding *repair = reading->repairs.items;
             repair < reading->repairs.items + reading->repairs.count; repair++)
            builder_note(builder, repair->defect, repair->point, repair->extent);
        all.size = greater(all.size, reading->size);
        all.fault = reading->fault;
    }
    builder->slack = LAST(builder->input->loops).slack;
    return all;
}

static double range_size(const surface *support)
{
    box3 box = box3_empty();
    for (int i = 0; i < 4; i++)
        for (int k = 0; k < 4; k++)
            box = box3_with(
                box, surface_point(support, v2(lerp(support->range.low.u, support->range.high.u, i / 3.0),
                                               lerp(support->range.low.v, support->range.high.v, k / 3.0))));
    return box3_diagonal(box);
}

const char *read_contours(face_builder *builder, contour_array *contours)
{
    const loose_face *input = builder->input;
    builder->arc_origin = find_arc_origin(builder);
    loop_reading found = input->loops.count > RANGE_ITEMS ? read_many_loops(builder)
                                                          : read_loops(builder, 0, input->loops.count);
    if (found.fault)
        return found.fault;
    *contours = found.contours;
    if (!contours->count && input->loops.count && !input->bounded_by_range && !builder->poles.count)
        return "its boundary has no length";
    builder->size = input->bounded_by_range || !contours->count
                        ? greater(range_size(builder->support), found.size)
                        : found.size;
    return NULL;
}
