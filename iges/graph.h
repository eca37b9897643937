/* A document's references as lists, for walks that go up as well as down. Entities are named by index. */
#pragma once

#include "iges/document.h"

typedef struct graph_link {
    uint32_t entity; /* at the other end */
    pointer_role role;
} graph_link;

typedef struct link_table {
    uint32_t *first; /* by entity, and one more */
    graph_link *links;
} link_table;

/* Pointers that dangle are left out. */
link_table find_children(arena *memory, const ik_document *document);
link_table find_parents(arena *memory, const link_table *children, uint32_t entity_count);

#define FOR_EACH_LINK(link, table, index)                                                                    \
    for (const graph_link *link = (table).links + (table).first[index];                                      \
         link < (table).links + (table).first[(index) + 1]; link++)

/* The roles in which an entity needs the one it points at. */
enum { ROLES_OF_NEEDED = ROLES_OF_PLACED | ROLE_ATTRIBUTE | ROLE_PROPERTY };

/* Marks all that the marked entities reach through links of the given roles. */
void mark_reached(arena *scratch, const link_table *table, uint32_t entity_count, unsigned roles,
                  bool *marks);

bool entity_is_group(const iges_entity *entity);
/* Of a subfigure or a network subfigure. */
bool entity_is_definition(const iges_entity *entity);
/* Groups, subfigure definitions, instances and arrays: they place others, and have no shape of their own. */
bool entity_is_container(const iges_entity *entity);

/* Turns an entity into a group, or a subfigure definition, of the members. Its directory entry, properties
 * and associativities stay. */
void replace_with_group(job *work, ik_document *document, int32_t number, const int32_t *members,
                        uint32_t count);
void replace_with_subfigure(job *work, ik_document *document, int32_t number, iges_value name,
                            const int32_t *contents, uint32_t count);
void entity_remove(iges_entity *entity);
/* Works out the roles anew, and removes those of the marked entities that nothing points at any more. */
void remove_if_unused(ik_document *document, const bool *marks, uint32_t count);
