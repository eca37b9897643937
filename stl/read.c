/* Tells the kind of a file, and makes bodies of what its reader finds. */
#include <stdio.h>
#include <string.h>

#include "stl/read.h"
#include "stl/reader.h"

enum { SAMPLE_BYTES = 1 << 13 };

typedef enum stl_form { NOT_STL, BINARY_STL, TEXT_STL } stl_form;

typedef struct stl_request {
    const input_file *file;
    ik_unit unit;
    stl_form form;
    ik_stl_facts facts;
} stl_request;

const char *stl_name(arena *memory, text_span text)
{
    while (text.length && (unsigned char)text.bytes[0] <= ' ')
        text = (text_span){text.bytes + 1, text.length - 1};
    while (text.length && (unsigned char)text.bytes[text.length - 1] <= ' ')
        text.length--;
    return text_to_utf8(memory, text, NULL);
}

/* A binary header may begin with "solid", but no facets in words follow it. */
static void find_form(job *work, void *data)
{
    stl_request *request = data;
    text_span whole = {request->file->bytes, request->file->size};
    text_span start = narrow_file_text(
        work->scratch, (text_span){whole.bytes, whole.length < SAMPLE_BYTES ? whole.length : SAMPLE_BYTES});
    request->form = looks_like_binary_stl(whole) ? BINARY_STL
                    : looks_like_text_stl(start) ? TEXT_STL
                                                 : NOT_STL;
}

static mesh_sources solids_as_sources(const stl_reader *in, bool are_named)
{
    mesh_sources sources = {.are_patches = are_named && in->solids.count > 1};
    arena *scratch = in->work->scratch;
    mesh_shape shape = {.colours = in->colours};
    for (uint32_t i = 0; i < in->solids.count; i++) {
        mesh_body member = {COPY_ARRAY(scratch, mesh_shape, &shape, 1), transform_identity(),
                            are_named ? in->solids.items[i].name : "", 0};
        PUSH(scratch, sources.bodies,
             (source_body){COPY_ARRAY(scratch, mesh_body, &member, 1), in->solids.items[i].first});
    }
    return sources;
}

static void describe(const stl_reader *in, stl_request *request, uint32_t collapsed)
{
    ik_stl_facts *facts = &request->facts;
    *facts = (ik_stl_facts){sizeof *facts,
                            request->form == TEXT_STL,
                            in->colours,
                            in->solids.count,
                            in->facet_count,
                            collapsed,
                            "",
                            in->colours ? in->colour_form : IK_STL_COLORS_NONE};
    const char *title = in->solids.count ? in->solids.items[0].name : "";
    size_t length = strnlen(title, sizeof facts->title - 1);
    while (!text_is_utf8((text_span){title, length}))
        length--;
    memcpy(facts->title, title, length);
}

static void read_stl(job *work, ik_mesh *result, void *data)
{
    stl_request *request = data;
    stl_reader in = {.work = work, .file = request->file};
    double unit = request->unit == IK_UNIT_NONE ? 1 : ik_unit_millimetres(request->unit);
    if (unit == 0)
        job_fail(work, IK_ERROR_ARGUMENT, "bad-option", NOWHERE, "the unit is out of range");
    if (request->form == NOT_STL)
        job_fail(work, IK_ERROR_FORMAT, "not-stl", NOWHERE, "the file is neither text nor binary STL");
    if (request->form == BINARY_STL)
        read_binary_stl(&in);
    else
        read_text_stl(&in, narrow_file_text(work->scratch, (text_span){in.file->bytes, in.file->size}));
    input_file_release(in.file, 0, in.file->size);
    in.mesh.points = in.points.points;
    uint32_t collapsed = soup_compact(work->scratch, &in.mesh);
    if (collapsed)
        job_report(work, IK_SEVERITY_NOTE, "collapsed-facets", NOWHERE,
                   "%u facets have two equal corners; they are left out", collapsed);
    if (in.doubt && in.mesh.triangles.count && soup_is_closed(&in.mesh))
        job_report(work, IK_SEVERITY_WARNING, "wrong-end", in.end,
                   "%s; its facets are closed, so none is missing", in.doubt);
    else if (in.doubt)
        job_report(work, IK_SEVERITY_ERROR, "cut-off", in.end,
                   "%s; it seems to be cut off, and what it holds is read", in.doubt);
    mesh_sources sources = solids_as_sources(&in, request->form == TEXT_STL);
    add_bodies(work, result, &in.mesh, &sources);
    for (uint32_t i = 0; i < result->bodies.count; i++)
        result->bodies.items[i].placement = transform_scaling(unit);
    describe(&in, request, collapsed);
}

ik_status stl_read_input(const ik_context *context, const input_file *file, ik_unit unit, ik_mesh **mesh,
                         ik_stl_facts *facts, bool *is_stl)
{
    stl_request request = {.file = file, .unit = unit};
    ik_status status = job_run(context, NULL, find_form, &request);
    if (is_stl)
        *is_stl = request.form != NOT_STL;
    if (status != IK_OK || (is_stl && !*is_stl))
        return status;
    status = mesh_build(context, read_stl, &request, mesh);
    if (status == IK_OK && facts)
        copy_sized_struct(facts, &request.facts);
    return status;
}

ik_status ik_mesh_read_stl(const ik_context *context, const char *path, ik_unit unit, ik_mesh **mesh,
                           ik_stl_facts *facts)
{
    if (!path)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a path is needed");
    input_file file;
    ik_status status = input_file_open(context, path, &file);
    if (status != IK_OK)
        return status;
    status = stl_read_input(context, &file, unit, mesh, facts, NULL);
    input_file_close(&file);
    return status;
}

ik_status ik_mesh_read_stl_memory(const ik_context *context, const void *bytes, size_t length, ik_unit unit,
                                  ik_mesh **mesh, ik_stl_facts *facts)
{
    if (!bytes && length)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "the bytes are null");
    input_file file;
    ik_status status = input_file_open_memory(context, bytes, length, &file);
    if (status != IK_OK)
        return status;
    status = stl_read_input(context, &file, unit, mesh, facts, NULL);
    input_file_close(&file);
    return status;
}
