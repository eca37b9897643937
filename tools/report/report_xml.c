/* Prints a report with libxml2. The library is loaded here and not at start-up: with ICU and the C++ runtime
 * behind it, it takes longer to load than a small file takes to convert. */
#include <dlfcn.h>
#include <libxml/xmlwriter.h>
#include <string.h>

#include "tools/report/report_tree.h"

#define XML_FUNCTIONS(X)                                                                                     \
    X(xmlOutputBufferCreateFile)                                                                             \
    X(xmlOutputBufferClose)                                                                                  \
    X(xmlNewTextWriter)                                                                                      \
    X(xmlFreeTextWriter)                                                                                     \
    X(xmlTextWriterSetIndent)                                                                                \
    X(xmlTextWriterStartDocument)                                                                            \
    X(xmlTextWriterEndDocument)                                                                              \
    X(xmlTextWriterStartElement)                                                                             \
    X(xmlTextWriterEndElement)                                                                               \
    X(xmlTextWriterWriteElement)

typedef struct xml_library {
#define DECLARE(name) __typeof__(name) *name;
    XML_FUNCTIONS(DECLARE)
} xml_library;

static bool find_function(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

static bool load(xml_library *xml)
{
    /* The number in the library's name changed with its release 2.14. */
    void *library = dlopen(LIBXML_VERSION >= 21400 ? "libxml2.so.16" : "libxml2.so.2", RTLD_LAZY);
#define FIND(name) &&find_function(library, #name, &xml->name)
    return library XML_FUNCTIONS(FIND);
}

static int write_node(const xml_library *xml, xmlTextWriter *writer, const report *result,
                      const report_node *node)
{
    const xmlChar *name = (const xmlChar *)result->text + node->name;
    if (node->kind == NODE_END)
        return xml->xmlTextWriterEndElement(writer);
    if (node->kind < NODE_TEXT)
        return xml->xmlTextWriterStartElement(writer, name);
    return xml->xmlTextWriterWriteElement(writer, name, (const xmlChar *)result->text + node->text);
}

const char *print_xml(const report *result, FILE *stream)
{
    xml_library xml;
    if (!load(&xml))
        return "XML needs libxml2, which is not installed";
    xmlOutputBuffer *buffer = xml.xmlOutputBufferCreateFile(stream, NULL);
    xmlTextWriter *writer = buffer ? xml.xmlNewTextWriter(buffer) : NULL;
    if (!writer) {
        xml.xmlOutputBufferClose(buffer);
        return "out of memory";
    }
    bool is_sound = xml.xmlTextWriterSetIndent(writer, 1) >= 0 &&
                    xml.xmlTextWriterStartDocument(writer, NULL, "UTF-8", NULL) >= 0;
    for (size_t i = 0; is_sound && i < result->node_count; i++)
        is_sound = write_node(&xml, writer, result, &result->nodes[i]) >= 0;
    is_sound = is_sound && xml.xmlTextWriterEndDocument(writer) >= 0;
    xml.xmlFreeTextWriter(writer);
    return is_sound ? NULL : "the report could not be written";
}
