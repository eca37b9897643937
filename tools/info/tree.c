/* --tree: what each root needs, and what that needs. An entity is opened once, where it is first met. */
#include <stdlib.h>
#include <string.h>

#include "tools/info/views.h"

/* What lies deeper is shown as a tree of its own. This bounds the recursion, and keeps the XML within the 256
 * levels that parsers take. */
enum { DEEPEST = 100 };

typedef enum entity_state { UNSEEN, OPEN, SHOWN } entity_state;

typedef struct entity_record {
    entity_state state;
    int32_t last_parent;
} entity_record;

typedef struct tree_walk {
    viewer *view;
    entity_record *records;
    unsigned depth, limit;
    bool has_hidden, has_details;
} tree_walk;

static void show_node(tree_walk *walk, int32_t number, const char *field);

static void show_child(const ik_reference *reference, void *data)
{
    tree_walk *walk = data;
    if (!reference->is_needed)
        return;
    /* A loop names its edge list once for each edge. */
    if (ik_inspector_has_entity(walk->view->inspector, reference->to)) {
        entity_record *child = &walk->records[reference->to / 2];
        if (child->last_parent == reference->from)
            return;
        child->last_parent = reference->from;
    }
    show_node(walk, reference->to, reference->field);
}

static void note_hidden(const ik_reference *reference, void *data)
{
    ((tree_walk *)data)->has_hidden |= reference->is_needed;
}

/* Matrices, instances, arrays, colours and external references are short, and say where and what things are.
 */
static bool shows_parameters(int32_t type)
{
    return type == 124 || type == 314 || type == 408 || type == 412 || type == 414 || type == 416 ||
           type == 420;
}

static void show_detail(const ik_field *field, void *data)
{
    tree_walk *walk = data;
    report_field(walk->view, field);
    if (field->kind == IK_FIELD_POINTER || field->kind == IK_FIELD_EMPTY || strstr(field->name, "_count"))
        return;
    say(walk->view, "%s%s ", walk->has_details ? ", " : ": ", field->name);
    say_field_value(walk->view, field);
    walk->has_details = true;
}

static void show_node(tree_walk *walk, int32_t number, const char *field)
{
    viewer *view = walk->view;
    ik_entity_facts entity = facts_of(view, number);
    entity_record *record = *entity.type_name ? &walk->records[number / 2] : NULL;
    say(view, "%*s%s%s", 2 * (int)walk->depth, "", field, *field ? " " : "");
    say_entity(view, &entity);
    report_begin_object(view->result, "node");
    report_entity(view, &entity);
    report_text(view->result, "field", field);

    walk->has_hidden = walk->has_details = false;
    if (record && record->state == UNSEEN && shows_parameters(entity.type)) {
        report_begin_list(view->result, "parameters");
        ik_inspect_parameters(view->inspector, number, show_detail, walk);
        report_end(view->result);
    }
    if (record && record->state == UNSEEN && walk->depth + 1 == walk->limit)
        ik_inspect_children(view->inspector, number, note_hidden, walk);
    const char *state = !record                  ? "missing"
                        : record->state == OPEN  ? "cycle"
                        : record->state == SHOWN ? "repeated"
                        : walk->has_hidden       ? "cut"
                                                 : "shown";
    report_text(view->result, "state", state);
    say(view, "%s\n",
        !record                  ? ""
        : record->state == OPEN  ? " (cycle)"
        : record->state == SHOWN ? " (see above)"
        : walk->has_hidden       ? " ..."
                                 : "");

    if (record && record->state == UNSEEN && !walk->has_hidden) {
        record->state = OPEN;
        walk->depth++;
        report_begin_list(view->result, "children");
        ik_inspect_children(view->inspector, number, show_child, walk);
        report_end(view->result);
        walk->depth--;
        record->state = SHOWN;
    }
    report_end(view->result);
}

bool show_tree(viewer *view, unsigned depth)
{
    int32_t last = view->facts.last_entity;
    bool is_limited = depth > 0 && depth < DEEPEST;
    tree_walk walk = {view, calloc((size_t)last / 2 + 1, sizeof(entity_record)),
                      .limit = is_limited ? depth : DEEPEST};
    if (!walk.records) {
        session_report(view->run, IK_SEVERITY_ERROR, "out-of-memory", "out of memory");
        return false;
    }
    report_begin_list(view->result, "tree");
    for (int32_t number = 1; number <= last; number += 2)
        if (facts_of(view, number).is_root)
            show_node(&walk, number, "");
    /* No root leads to a cycle that stands alone. */
    for (int32_t number = 1; number <= last && !is_limited; number += 2)
        if (walk.records[number / 2].state == UNSEEN && ik_inspector_has_entity(view->inspector, number))
            show_node(&walk, number, "");
    report_end(view->result);
    free(walk.records);
    return true;
}
