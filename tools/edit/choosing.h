/* The options that choose edges and faces, and the ids that they come to. */
#pragma once

#include "tools/edit/verb.h"

/* --edge-at and --edges; --face-at and --faces. */
extern option_group edge_choice_options, face_choice_options;

typedef struct id_list {
    ik_id *items; /* the caller frees them */
    size_t count;
} id_list;

void add_id(id_list *list, ik_id id);
/* Adds those of a text such as "3,17,4". False, and adds none, if it is no such list. */
bool scan_ids(const char *text, id_list *list);

/* Each adds to an empty list, which stays empty if no option was given. A choice that finds nothing is an
 * error, and gives false. */
bool choose_edges(conversion *task, id_list *edges);
bool choose_faces(conversion *task, id_list *faces);
/* The face or edge of task->model that is nearest to a point; 0 after an error. */
ik_id choose_nearest(conversion *task, ik_topology_kind kind, const double point[3]);
