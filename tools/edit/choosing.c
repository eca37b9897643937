#include "tools/edit/choosing.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/select.h"

typedef struct point_list {
    double (*items)[3];
    size_t count;
} point_list;

static const char *const EDGE_KINDS[] = {"sharp", "convex", "concave", NULL};
enum { SHARP, CONVEX, CONCAVE };
enum { DECIMAL = 10 };

static struct {
    point_list edge_points, face_points;
    const char *edges, *faces;
} asked;

void add_id(id_list *list, ik_id id)
{
    /* The room doubles each time that the count is a power of two. */
    if (!(list->count & (list->count - 1)))
        list->items = need_memory(realloc(list->items, (2 * list->count + 1) * sizeof *list->items));
    list->items[list->count++] = id;
}

bool scan_ids(const char *text, id_list *list)
{
    size_t before = list->count;
    for (char *end = NULL; isdigit((unsigned char)*text); text = end + 1) {
        unsigned long long id = strtoull(text, &end, DECIMAL);
        if (!id || id > UINT32_MAX || (*end && *end != ','))
            break;
        add_id(list, (ik_id)id);
        if (!*end)
            return true;
    }
    list->count = before;
    return false;
}

static const char *parse_point(const char *text, void *target)
{
    point_list *list = target;
    list->items = need_memory(realloc(list->items, (list->count + 1) * sizeof *list->items));
    return scan_numbers(text, list->items[list->count++], 3) ? NULL : "a point, as in 10,0,2.5";
}

static const char *parse_edges(const char *text, void *target)
{
    id_list ids = {0};
    bool is_read = find_word(text, EDGE_KINDS) >= 0 || scan_ids(text, &ids);
    free(ids.items);
    *(const char **)target = text;
    return is_read ? NULL : "sharp, convex, concave, or ids as in 3,17";
}

option_group edge_choice_options = {
    .title = "Choosing edges (default: all sharp ones)",
    .options = (const command_option[]){
        {"edge-at", 0, "X,Y,Z", parse_point, &asked.edge_points, "the nearest edge; may be repeated"},
        {"edges", 0, "WHICH", parse_edges, &asked.edges,
         "sharp, convex, concave, or the ids that igesinfo --topology lists"},
        {0}}};

option_group face_choice_options = {
    .title = "Choosing faces",
    .options = (const command_option[]){
        {"face-at", 0, "X,Y,Z", parse_point, &asked.face_points, "the nearest face; may be repeated"},
        {"faces", 0, "WHICH", parse_text, &asked.faces,
         "the ids that igesinfo --topology lists, or an expression as for --select"},
        {0}}};

static bool add_nearest(conversion *task, const ik_topology *topology, ik_topology_kind kind,
                        const double point[3], id_list *list)
{
    ik_nearest found = {.size = sizeof found};
    if (ik_topology_find_nearest(task->run->context, topology, kind, point, &found) != IK_OK)
        return false;
    add_id(list, found.id);
    return true;
}

ik_id choose_nearest(conversion *task, ik_topology_kind kind, const double point[3])
{
    ik_topology *topology = NULL;
    id_list found = {0};
    ik_id id = ik_topology_create(task->run->context, task->model, &topology) == IK_OK &&
                       add_nearest(task, topology, kind, point, &found)
                   ? found.items[0]
                   : 0;
    free(found.items);
    ik_topology_destroy(topology);
    return id;
}

static bool is_of_kind(ik_convexity convexity, int kind)
{
    return kind == SHARP ? convexity > IK_CONVEXITY_SMOOTH
                         : convexity == (kind == CONVEX ? IK_CONVEXITY_CONVEX : IK_CONVEXITY_CONCAVE);
}

static bool add_edges_of_kind(conversion *task, const ik_topology *topology, int kind, id_list *edges)
{
    size_t before = edges->count;
    ik_part part = {.size = sizeof part};
    ik_edge edge = {.size = sizeof edge};
    for (size_t i = 0; ik_topology_get_part(topology, i, &part) == IK_OK; i++)
        for (size_t k = 0; k < part.edge_count; k++)
            if (ik_topology_get_edge(topology, part.edges[k], &edge) == IK_OK &&
                is_of_kind(edge.convexity, kind))
                add_id(edges, part.edges[k]);
    if (edges->count == before)
        session_report(task->run, IK_SEVERITY_ERROR, "nothing-chosen", "the model has no %s edge",
                       EDGE_KINDS[kind]);
    return edges->count > before;
}

bool choose_edges(conversion *task, id_list *edges)
{
    int kind = asked.edges ? find_word(asked.edges, EDGE_KINDS) : -1;
    if (asked.edges && kind < 0)
        scan_ids(asked.edges, edges);
    if (!asked.edge_points.count && kind < 0)
        return true;
    ik_topology *topology = NULL;
    bool succeeded = ik_topology_create(task->run->context, task->model, &topology) == IK_OK;
    for (size_t i = 0; succeeded && i < asked.edge_points.count; i++)
        succeeded = add_nearest(task, topology, IK_TOPOLOGY_EDGE, asked.edge_points.items[i], edges);
    succeeded = succeeded && (kind < 0 || add_edges_of_kind(task, topology, kind, edges));
    ik_topology_destroy(topology);
    return succeeded;
}

static void note_entity(int32_t entity, void *entities)
{
    add_id(entities, (ik_id)entity);
}

static int compare_ids(const void *first, const void *second)
{
    ik_id a = *(const ik_id *)first, b = *(const ik_id *)second;
    return (a > b) - (a < b);
}

static bool add_matching_faces(conversion *task, const ik_topology *topology, id_list *faces)
{
    ik_selection *selection = NULL;
    id_list entities = {0};
    size_t before = faces->count;
    bool succeeded = ik_selection_create(task->run->context, asked.faces, &selection) == IK_OK &&
                     (!task->document || ik_document_find(task->run->context, task->document, selection,
                                                          note_entity, &entities) == IK_OK);
    ik_part part = {.size = sizeof part};
    ik_face face = {.size = sizeof face};
    for (size_t i = 0; entities.count && ik_topology_get_part(topology, i, &part) == IK_OK; i++)
        for (size_t k = 0; k < part.face_count; k++)
            if (ik_topology_get_face(topology, part.faces[k], &face) == IK_OK &&
                bsearch(&(ik_id){(ik_id)face.entity}, entities.items, entities.count, sizeof(ik_id),
                        compare_ids))
                add_id(faces, part.faces[k]);
    if (succeeded && faces->count == before)
        session_report(task->run, IK_SEVERITY_ERROR, "nothing-chosen", "no face matches '%s'", asked.faces);
    free(entities.items);
    ik_selection_destroy(selection);
    return faces->count > before;
}

bool choose_faces(conversion *task, id_list *faces)
{
    bool has_expression = asked.faces && !scan_ids(asked.faces, faces);
    if (!asked.face_points.count && !has_expression)
        return true;
    ik_topology *topology = NULL;
    bool succeeded = ik_topology_create(task->run->context, task->model, &topology) == IK_OK;
    for (size_t i = 0; succeeded && i < asked.face_points.count; i++)
        succeeded = add_nearest(task, topology, IK_TOPOLOGY_FACE, asked.face_points.items[i], faces);
    succeeded = succeeded && (!has_expression || add_matching_faces(task, topology, faces));
    ik_topology_destroy(topology);
    return succeeded;
}
