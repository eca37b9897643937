/* A zip archive of XML files, by libxml2 and minizip. Both are loaded here and not at start-up, which would
 * cost every run more than a small file takes to convert. They hold resources, so a file is first described
 * in full, and nothing can fail the job while they work. */
#pragma once

#include "export/mesh_scene.h"

typedef enum xml_step_kind { XML_OPEN, XML_ATTRIBUTE, XML_TEXT, XML_MARKUP, XML_CLOSE } xml_step_kind;

typedef struct xml_step {
    xml_step_kind kind;
    const char *name, *text; /* printable UTF-8; markup is written as it is */
} xml_step;

typedef struct xml_file {
    const char *path;
    ARRAY(xml_step) steps; /* elements that are left open are closed */
} xml_file;

void write_package(job *work, output_file *output, const xml_file *files, size_t count);
