/* 3MF, by its core specification: an object for each distinct body, and a build item for each placed one. */
#include "export/package.h"
#include "kernel/mesh/soup.h"

enum { MATERIALS_ID = 1, MARKUP_BYTES = 1 << 16 };

typedef struct xml_builder {
    xml_file file;
    text_buffer text; /* of the next step */
} xml_builder;

static void add_step(xml_builder *xml, xml_step_kind kind, const char *name, const char *text)
{
    PUSH(xml->text.memory, xml->file.steps, (xml_step){kind, name, text});
}

/* With the text that has gathered. */
static void end_step(xml_builder *xml, xml_step_kind kind, const char *name)
{
    add_step(xml, kind, name,
             arena_copy_text(xml->text.memory, xml->text.bytes.items, xml->text.bytes.count));
    xml->text.bytes.count = 0;
}

/* `attributes` are names and values in turn, and end with null. */
static void open_element(xml_builder *xml, const char *name, const char *const *attributes)
{
    add_step(xml, XML_OPEN, name, NULL);
    for (; attributes && *attributes; attributes += 2)
        add_step(xml, XML_ATTRIBUTE, attributes[0], attributes[1]);
}

static void close_element(xml_builder *xml)
{
    add_step(xml, XML_CLOSE, NULL, NULL);
}

static void add_number(xml_builder *xml, const char *name, uint32_t value)
{
    append_integer(&xml->text, "", value);
    end_step(xml, XML_ATTRIBUTE, name);
}

/* Points and triangles are only numbers, and far too many for an element each. */
static void end_row(xml_builder *xml, bool is_last)
{
    append_bytes(&xml->text, "\"/>\n", 4);
    if (is_last || xml->text.bytes.count > MARKUP_BYTES)
        end_step(xml, XML_MARKUP, NULL);
}

/* An open body is a "model" too: PrusaSlicer refuses a whole file that has a "surface" in it. */
static void add_object(xml_builder *xml, const file_body *member, uint32_t id, index_array palette)
{
    static const char *const axes[] = {"<vertex x=\"", "\" y=\"", "\" z=\""}, *const corners[] = {
                                                                                  "<triangle v1=\"",
                                                                                  "\" v2=\"", "\" v3=\""};
    const mesh_shape *shape = member->source->shape;
    uint32_t usual = triangle_colour(member->source, 0);
    open_element(xml, "object", (const char *[]){"name", member->name, "type", "model", NULL});
    add_number(xml, "id", id);
    if (palette.count) {
        add_number(xml, "pid", MATERIALS_ID);
        add_number(xml, "pindex", palette_index(palette, usual));
    }
    open_element(xml, "mesh", NULL);
    open_element(xml, "vertices", NULL);
    for (uint32_t i = 0; i < shape->point_count; i++) {
        for (int k = 0; k < 3; k++)
            append_float(&xml->text, axes[k], member->points[i].at[k]);
        end_row(xml, i + 1 == shape->point_count);
    }
    close_element(xml);
    open_element(xml, "triangles", NULL);
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        for (int k = 0; k < 3; k++)
            append_integer(&xml->text, corners[k], member->triangles[i].corners[k]);
        if (triangle_colour(member->source, i) != usual) {
            append_integer(&xml->text, "\" pid=\"", MATERIALS_ID);
            append_integer(&xml->text, "\" p1=\"",
                           palette_index(palette, triangle_colour(member->source, i)));
        }
        end_row(xml, i + 1 == shape->triangle_count);
    }
    for (int level = 0; level < 3; level++)
        close_element(xml);
}

static void add_materials(xml_builder *xml, index_array palette)
{
    open_element(xml, "basematerials", NULL);
    add_number(xml, "id", MATERIALS_ID);
    for (uint32_t i = 0; i < palette.count; i++) {
        open_element(xml, "base", NULL);
        append_format(&xml->text, "#%06X", (palette.items[i] ? palette.items[i] : PLAIN_COLOUR) & 0xFFFFFFU);
        end_step(xml, XML_ATTRIBUTE, "displaycolor");
        add_step(xml, XML_ATTRIBUTE, "name", LAST(xml->file.steps).text);
        close_element(xml);
    }
    close_element(xml);
}

static void add_item(xml_builder *xml, const file_instance *placed, const char *name)
{
    const vec3 rows[] = {placed->placement.x, placed->placement.y, placed->placement.z,
                         placed->placement.origin};
    open_element(xml, "item", (const char *[]){"partnumber", printable_name(xml->text.memory, name), NULL});
    add_number(xml, "objectid", MATERIALS_ID + 1 + placed->original);
    if (!transform_is_identity(&placed->placement)) {
        for (int k = 0; k < 12; k++)
            append_double(&xml->text, k ? " " : "", rows[k / 3].at[k % 3]);
        end_step(xml, XML_ATTRIBUTE, "transform");
    }
    close_element(xml);
}

/* Edges that do not have exactly two triangles, which run opposite ways. */
static uint32_t count_unpaired_edges(job *work, const mesh_shape *shape)
{
    arena_mark mark = arena_save(work->scratch);
    const soup mesh = {.points = {shape->points, shape->point_count, 0},
                       .triangles = {shape->triangles, shape->triangle_count, 0}};
    edge_table edges = soup_edges(work->scratch, &mesh, NULL);
    uint32_t count = 0;
    for (uint32_t i = 0; i < edges.count; i++)
        count += edge_use_count(&edges, i) != 2 || edge_balance(&mesh, &edges, i) != 0;
    arena_rewind(work->scratch, mark);
    return count;
}

/* Section 4.1 wants each model closed, manifold and facing outward. Repair is a step that the user asks for.
 */
static void report_unless_solid(job *work, const mesh_file *file, uint32_t index, const char *name)
{
    const mesh_shape *shape = file->mesh->bodies.items[index].shape;
    ik_mesh_facts facts = {.size = sizeof facts};
    (void)ik_mesh_get_body_facts(file->mesh, index, &facts);
    const char *fault = shape->open_edges ? "is open, or has triangles that face opposite ways"
                        : count_unpaired_edges(work, shape) ? "has an edge with more than two triangles"
                        : facts.volume < 0                  ? "is inside out"
                        : facts.volume == 0                 ? "encloses nothing"
                                                            : NULL;
    if (fault)
        job_report(work, IK_SEVERITY_WARNING, "not-a-solid", NOWHERE,
                   "body %u (%.80s) %s, but 3MF wants solids; it is written as it is, and may need healing "
                   "before it prints",
                   index + 1, name, fault);
}

static xml_file describe_model(job *work, const mesh_file *file)
{
    static const char *const units[] = {[IK_UNIT_MICROMETRE] = "micron",
                                        [IK_UNIT_MILLIMETRE] = "millimeter",
                                        [IK_UNIT_CENTIMETRE] = "centimeter",
                                        [IK_UNIT_METRE] = "meter",
                                        [IK_UNIT_INCH] = "inch",
                                        [IK_UNIT_FOOT] = "foot",
                                        [IK_UNIT_MICROINCH] = NULL};
    if (!units[file->options.unit])
        job_fail(work, IK_ERROR_ARGUMENT, "bad-option", NOWHERE,
                 "3MF has no unit %s; it has um, mm, cm, m, in and ft", ik_unit_symbol(file->options.unit));
    xml_builder xml = {.file.path = "3D/3dmodel.model", .text.memory = work->scratch};
    transform to_unit = transform_scaling(1 / ik_unit_millimetres(file->options.unit));
    const file_instance *instances = find_instances(work, file->mesh, &to_unit);
    index_array palette = find_palette(work, file->mesh);
    open_element(&xml, "model",
                 (const char *[]){"unit", units[file->options.unit], "xmlns",
                                  "http://schemas.microsoft.com/3dmanufacturing/core/2015/02", NULL});
    open_element(&xml, "metadata", (const char *[]){"name", "Title", NULL});
    add_step(&xml, XML_TEXT, NULL, printable_name(work->scratch, file->options.name));
    close_element(&xml);
    open_element(&xml, "resources", NULL);
    if (palette.count)
        add_materials(&xml, palette);
    for (uint32_t i = 0; i < file->mesh->bodies.count; i++) {
        if (instances[i].original == i) {
            file_body member = make_file_body(work, file, i, &instances[i].baked);
            report_unless_solid(work, file, i, member.name);
            add_object(&xml, &member, MATERIALS_ID + 1 + i, palette);
        }
    }
    close_element(&xml);
    open_element(&xml, "build", NULL);
    for (uint32_t i = 0; i < file->mesh->bodies.count; i++)
        add_item(&xml, &instances[i], file_body_name(file, i));
    return xml.file;
}

static void write_3mf(job *work, output_file *output, void *data)
{
    xml_builder types = {.file.path = "[Content_Types].xml", .text.memory = work->scratch},
                links = {.file.path = "_rels/.rels", .text.memory = work->scratch};
    open_element(
        &types, "Types",
        (const char *[]){"xmlns", "http://schemas.openxmlformats.org/package/2006/content-types", NULL});
    open_element(&types, "Default",
                 (const char *[]){"Extension", "rels", "ContentType",
                                  "application/vnd.openxmlformats-package.relationships+xml", NULL});
    close_element(&types);
    open_element(&types, "Default",
                 (const char *[]){"Extension", "model", "ContentType",
                                  "application/vnd.ms-package.3dmanufacturing-3dmodel+xml", NULL});
    open_element(
        &links, "Relationships",
        (const char *[]){"xmlns", "http://schemas.openxmlformats.org/package/2006/relationships", NULL});
    open_element(&links, "Relationship",
                 (const char *[]){"Target", "/3D/3dmodel.model", "Id", "rel0", "Type",
                                  "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel", NULL});
    const xml_file files[] = {types.file, links.file, describe_model(work, data)};
    write_package(work, output, files, COUNT_OF(files));
}

ik_status ik_mesh_write_3mf_to(const ik_context *context, const ik_mesh *mesh, ik_sink *sink,
                               const ik_mesh_file_options *options)
{
    return write_mesh_file(context, mesh, sink, options, write_3mf);
}

ik_status ik_mesh_write_3mf(const ik_context *context, const ik_mesh *mesh, const char *path,
                            const ik_mesh_file_options *options)
{
    return ik_mesh_write_3mf_to(context, mesh, FILE_SINK(path), options);
}
