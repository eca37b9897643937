/* The views that igesinfo gives of a document. Each prints text and adds to the report; one that fails has
 * said why. */
#pragma once

#include "igeskit/inspect.h"
#include "igeskit/model.h"
#include "igeskit/stl.h"
#include "tools/cli/diagnostics.h"
#include "tools/cli/session.h"

typedef struct viewer {
    session *run;
    FILE *text;     /* null when there is to be none */
    report *result; /* the same */
    const char *path;
    const ik_document *document;
    ik_inspector *inspector;
    ik_document_facts facts;
    ik_unit unit; /* of measures */
    bool include_blanked, include_construction;
} viewer;

bool show_summary(viewer *view);
bool show_list(viewer *view);
bool show_entity(viewer *view, int32_t entity);
/* A depth of 0 shows all. */
bool show_tree(viewer *view, unsigned depth);
bool show_measures(viewer *view);
bool show_topology(viewer *view);
/* Draws the mesh, or the document where that is null. */
bool show_picture(viewer *view, const ik_mesh *mesh);
/* With its curves and points; null if it cannot be built. */
ik_model *build_viewed_model(const viewer *view);
/* The same, healed and with its CSG trees evaluated. */
ik_model *build_healed_model(const viewer *view);
/* All there is to show of an STL file. */
bool show_mesh(viewer *view, const ik_mesh *mesh, const ik_stl_facts *file, bool is_check, bool by_body);
/* The summary's lines on the model. */
void show_outline(viewer *view);

/* An ik_diagnostic_handler whose data is a log, all zero at first, that show_findings empties. */
void collect_finding(const ik_diagnostic *diagnostic, void *log);
void show_findings(viewer *view, diagnostic_log *findings);

/* What the views share. */

__attribute__((format(printf, 2, 3))) void say(const viewer *view, const char *format, ...);
void say_text(const viewer *view, const char *text);
/* "3 faces", or "1 face". */
void say_count(const viewer *view, uint64_t count, const char *one, const char *many);
/* In brackets, rounded to what `digits` of the scale show, so that noise reads as 0. */
void say_numbers(const viewer *view, const double *values, size_t count, double scale, int digits);
void say_field_value(const viewer *view, const ik_field *field);
/* As in `DE 5: 144 trimmed surface "Lid"`. */
void say_entity(const viewer *view, const ik_entity_facts *entity);
/* What follows the type's name there. */
void say_names(const viewer *view, const ik_entity_facts *entity);
/* The type's name is empty for an entity that does not exist. */
ik_entity_facts facts_of(const viewer *view, int32_t entity);
/* The fields that name an entity, into the open object. */
void report_entity(const viewer *view, const ik_entity_facts *entity);
void report_field(const viewer *view, const ik_field *field);
