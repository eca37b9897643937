#include "export/package.h"

#include <dlfcn.h>
#include <libxml/xmlwriter.h>
#include <minizip/zip.h>
#include <pthread.h>
#include <string.h>

#define XML_FUNCTIONS(X)                                                                                     \
    X(xmlInitParser)                                                                                         \
    X(xmlOutputBufferCreateIO)                                                                               \
    X(xmlOutputBufferClose)                                                                                  \
    X(xmlNewTextWriter)                                                                                      \
    X(xmlFreeTextWriter)                                                                                     \
    X(xmlTextWriterStartDocument)                                                                            \
    X(xmlTextWriterEndDocument)                                                                              \
    X(xmlTextWriterStartElement)                                                                             \
    X(xmlTextWriterEndElement)                                                                               \
    X(xmlTextWriterWriteAttribute)                                                                           \
    X(xmlTextWriterWriteString)                                                                              \
    X(xmlTextWriterWriteRaw)
#define ZIP_FUNCTIONS(X)                                                                                     \
    X(zipOpen2_64)                                                                                           \
    X(zipOpenNewFileInZip64)                                                                                 \
    X(zipWriteInFileInZip)                                                                                   \
    X(zipCloseFileInZip)                                                                                     \
    X(zipClose)

/* Bounds on what escaping makes of a byte, what surrounds a step, and what an archive adds for a file. */
enum { ESCAPED_BYTES = 6, STEP_BYTES = 16, FILE_BYTES = 1024, COMPRESSION_LEVEL = 2, FIRST_ZIP_YEAR = 1980 };

typedef struct packer {
#define DECLARE(name) __typeof__(name) *name;
    XML_FUNCTIONS(DECLARE)
    ZIP_FUNCTIONS(DECLARE)
    zipFile zip;
    char *bytes; /* of the archive, with room for all of it */
    size_t at, length, room;
} packer;

static void *open_library(job *work, const char *name)
{
    void *library = dlopen(name, RTLD_LAZY);
    if (!library)
        job_fail(work, IK_ERROR_IO, "missing-library", NOWHERE, "3MF needs %s, which cannot be loaded", name);
    return library;
}

static void bind_function(job *work, void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    if (!address)
        job_fail(work, IK_ERROR_IO, "missing-library", NOWHERE, "3MF needs %s, which its library lacks",
                 name);
    memcpy(function, &address, sizeof address);
}

/* Left to itself, libxml2 sets itself up on first use, which two threads may not do at once. */
static void set_up_xml(const packer *p)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    p->xmlInitParser();
    pthread_mutex_unlock(&lock);
}

static void load_libraries(job *work, packer *p)
{
#define BIND(name) bind_function(work, library, #name, &p->name);
    void *library = open_library(work, LIBXML_VERSION >= 21400 ? "libxml2.so.16" : "libxml2.so.2");
    XML_FUNCTIONS(BIND)
    set_up_xml(p);
    library = open_library(work, "libminizip.so.1");
    ZIP_FUNCTIONS(BIND)
}

static void *open_archive(void *data, const void *name, int mode)
{
    (void)name;
    (void)mode;
    return data;
}

static uLong write_archive(void *data, void *stream, const void *bytes, uLong size)
{
    (void)stream;
    packer *p = data;
    if (size > p->room - p->at)
        return 0;
    if (size)
        memcpy(p->bytes + p->at, bytes, size);
    p->at += size;
    p->length = p->at > p->length ? p->at : p->length;
    return size;
}

static ZPOS64_T tell_archive(void *data, void *stream)
{
    (void)stream;
    return ((packer *)data)->at;
}

static long seek_archive(void *data, void *stream, ZPOS64_T offset, int from)
{
    (void)stream;
    packer *p = data;
    p->at = offset + (from == ZLIB_FILEFUNC_SEEK_END   ? p->length
                      : from == ZLIB_FILEFUNC_SEEK_CUR ? p->at
                                                       : 0);
    return 0;
}

static int report_no_error(void *data, void *stream)
{
    (void)data;
    (void)stream;
    return 0;
}

static int compress_bytes(void *data, const char *bytes, int length)
{
    const packer *p = data;
    return p->zipWriteInFileInZip(p->zip, bytes, (unsigned)length) == ZIP_OK ? length : -1;
}

static int take_step(const packer *p, xmlTextWriterPtr writer, const xml_step *step)
{
    const xmlChar *name = (const xmlChar *)step->name, *text = (const xmlChar *)step->text;
    switch (step->kind) {
    case XML_OPEN:
        return p->xmlTextWriterStartElement(writer, name);
    case XML_ATTRIBUTE:
        return p->xmlTextWriterWriteAttribute(writer, name, text);
    case XML_TEXT:
        return p->xmlTextWriterWriteString(writer, text);
    case XML_MARKUP:
        return p->xmlTextWriterWriteRaw(writer, text);
    default:
        return p->xmlTextWriterEndElement(writer);
    }
}

/* The date is fixed, so that the bytes depend on the model alone. */
static bool pack_file(packer *p, const xml_file *file)
{
    const zip_fileinfo dated = {.tmz_date = {.tm_mday = 1, .tm_year = FIRST_ZIP_YEAR}};
    if (p->zipOpenNewFileInZip64(p->zip, file->path, &dated, NULL, 0, NULL, 0, NULL, Z_DEFLATED,
                                 COMPRESSION_LEVEL, p->room > UINT32_MAX))
        return false;
    xmlOutputBufferPtr buffer = p->xmlOutputBufferCreateIO(compress_bytes, NULL, p, NULL);
    xmlTextWriterPtr writer = buffer ? p->xmlNewTextWriter(buffer) : NULL;
    bool is_sound = writer && p->xmlTextWriterStartDocument(writer, NULL, "UTF-8", NULL) >= 0;
    for (uint32_t i = 0; is_sound && i < file->steps.count; i++)
        is_sound = take_step(p, writer, &file->steps.items[i]) >= 0;
    is_sound = is_sound && p->xmlTextWriterEndDocument(writer) >= 0;
    if (writer)
        p->xmlFreeTextWriter(writer);
    else if (buffer)
        p->xmlOutputBufferClose(buffer);
    return p->zipCloseFileInZip(p->zip) == ZIP_OK && is_sound;
}

void write_package(job *work, output_file *output, const xml_file *files, size_t count)
{
    packer p = {0};
    load_libraries(work, &p);
    for (const xml_file *file = files; file < files + count; file++) {
        p.room += FILE_BYTES;
        for (const xml_step *step = file->steps.items; step < file->steps.items + file->steps.count; step++)
            p.room += STEP_BYTES + (step->name ? 2 * strlen(step->name) : 0) +
                      (step->text ? strlen(step->text) : 0) * (step->kind == XML_MARKUP ? 1 : ESCAPED_BYTES);
    }
    p.bytes = NEW_ARRAY(work->scratch, char, p.room);
    zlib_filefunc64_def in_memory = {
        open_archive, NULL, write_archive, tell_archive, seek_archive, report_no_error, report_no_error, &p};
    p.zip = p.zipOpen2_64("", APPEND_STATUS_CREATE, NULL, &in_memory);
    bool is_sound = p.zip;
    for (size_t i = 0; is_sound && i < count; i++)
        is_sound = pack_file(&p, &files[i]);
    if ((p.zip && p.zipClose(p.zip, NULL) != ZIP_OK) || !is_sound)
        job_fail(work, IK_ERROR_MEMORY, "out-of-memory", NOWHERE,
                 "out of memory while the archive was packed");
    output_write(output, p.bytes, p.length);
}
