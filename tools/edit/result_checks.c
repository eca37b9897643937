#include "tools/edit/result_checks.h"

#include "igeskit/body.h"
#include "igeskit/export.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/query.h"

/* Each pair that meets costs a boolean, and in a large assembly most parts touch. */
enum { MOST_COMPARED_INSTANCES = 32 };

static ik_model *written_and_read(const ik_context *context, const ik_model *model)
{
    ik_document *document = NULL;
    ik_model *copy = NULL;
    if (ik_model_export(context, model, NULL, &document) == IK_OK &&
        ik_model_import(context, document, NULL, &copy) == IK_OK)
        (void)ik_model_heal(context, copy, NULL, NULL);
    ik_document_destroy(document);
    return copy;
}

/* Gives its middle, in the part's space. */
static bool is_free_edge(const ik_topology *topology, ik_id id, ik_edge *edge)
{
    *edge = (ik_edge){.size = sizeof *edge};
    return ik_topology_get_edge(topology, id, edge) == IK_OK && edge->use_count == 1 && !edge->is_pole;
}

/* A free edge of the copy, where the original has none. */
static bool find_opened_edge(const ik_context *context, const ik_topology *original, const ik_topology *copy,
                             double point[3])
{
    ik_part part = {.size = sizeof part};
    for (size_t i = 0; i < ik_topology_part_count(copy) && ik_topology_get_part(copy, i, &part) == IK_OK;
         i++) {
        for (size_t k = 0; k < part.edge_count && part.placement_count; k++) {
            ik_edge edge;
            if (!is_free_edge(copy, part.edges[k], &edge))
                continue;
            for (size_t axis = 0; axis < 3; axis++) {
                const double *row = part.placements + 4 * axis;
                point[axis] =
                    row[0] * edge.middle[0] + row[1] * edge.middle[1] + row[2] * edge.middle[2] + row[3];
            }
            ik_nearest nearest = {.size = sizeof nearest};
            if (ik_topology_find_nearest(context, original, IK_TOPOLOGY_EDGE, point, &nearest) == IK_OK &&
                !is_free_edge(original, nearest.id, &edge))
                return true;
        }
    }
    return false;
}

static bool has_opened(const ik_context *context, const ik_model *model, const ik_model *copy,
                       double point[3])
{
    ik_topology *before = NULL, *after = NULL;
    bool is_open = ik_topology_create(context, model, &before) == IK_OK &&
                   ik_topology_create(context, copy, &after) == IK_OK &&
                   find_opened_edge(context, before, after, point);
    ik_topology_destroy(before);
    ik_topology_destroy(after);
    return is_open;
}

static bool reads_back(conversion *task, const ik_model *model)
{
    ik_model_facts facts = {.size = sizeof facts};
    if (ik_model_get_facts(model, &facts) != IK_OK || !facts.faces)
        return true;
    double point[3];
    session_progress(task->run, "checking");
    session_divert_diagnostics(task->run, NULL, NULL);
    ik_model *copy = written_and_read(task->run->context, model);
    bool is_open = copy && has_opened(task->run->context, model, copy, point),
         is_whole = copy && ik_model_get_facts(copy, &facts) == IK_OK && !facts.lost_faces;
    session_resume_diagnostics(task->run);
    ik_model_destroy(copy);
    if (is_open)
        session_report(task->run, IK_SEVERITY_ERROR, "unreadable-result",
                       "the result would read back with an open edge near (%g, %g, %g); nothing was written",
                       point[0], point[1], point[2]);
    else if (!is_whole)
        session_report(task->run, IK_SEVERITY_ERROR, "unreadable-result",
                       "the result would not read back whole; nothing was written");
    return is_whole && !is_open;
}

ik_model *if_it_reads_back(conversion *task, ik_model *model)
{
    if (!model || reads_back(task, model))
        return model;
    ik_model_destroy(model);
    return NULL;
}

void warn_of_overlaps(conversion *task, const ik_model *model)
{
    ik_model_facts facts = {.size = sizeof facts};
    if (ik_model_get_facts(model, &facts) != IK_OK || facts.instances < 2)
        return;
    if (facts.instances > MOST_COMPARED_INSTANCES) {
        session_report(task->run, IK_SEVERITY_WARNING, "parts-overlap",
                       "each part grew on its own, so parts may overlap now; igesquery clash lists those");
        return;
    }
    ik_figure *whole = NULL;
    ik_answers *clashes = NULL;
    ik_answer met = {.size = sizeof met};
    session_divert_diagnostics(task->run, NULL, NULL);
    if (ik_figure_of_model(task->run->context, model, &whole) == IK_OK)
        (void)ik_find_clashes(task->run->context, whole, NULL, &clashes);
    session_resume_diagnostics(task->run);
    for (size_t i = 0; clashes && i < ik_answers_count(clashes); i++)
        if (ik_answers_get(clashes, i, &met) == IK_OK && met.relation != IK_RELATION_TANGENT)
            session_report(task->run, IK_SEVERITY_WARNING, "parts-overlap",
                           "two parts overlap near (%g, %g, %g), since each grew on its own; igesbool union "
                           "joins them",
                           met.points[0][0], met.points[0][1], met.points[0][2]);
    ik_answers_destroy(clashes);
    ik_figure_destroy(whole);
}
