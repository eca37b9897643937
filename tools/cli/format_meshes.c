/* 3MF, glTF, OBJ and PLY. */
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "igeskit/mesh_files.h"
#include "igeskit/patches.h"
#include "tools/cli/formats.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"

typedef ik_status mesh_writer(const ik_context *, const ik_mesh *, const char *,
                              const ik_mesh_file_options *);

static bool is_ascii, wants_wireframe;

option_group text_options = {
    .title = "Meshes",
    .options = (const command_option[]){
        {"ascii", 0, NULL, parse_flag, &is_ascii, "write STL or PLY as text, not binary"}, {0}}};

option_group obj_options = {
    .options = (const command_option[]){{"wireframe", 0, NULL, parse_flag, &wants_wireframe,
                                         "write OBJ as lines (default: only if there are no faces)"},
                                        {0}}};

void check_mesh_usage(const char *format, const char *output, bool is_text)
{
    refuse_for_format(format, (option_group *[]){&iges_options, &svg_options, NULL});
    if (strcmp(format, "OBJ") != 0)
        refuse_for_format(format, (option_group *[]){&obj_options, NULL});
    if (strcmp(format, "STL") != 0)
        refuse_for_format(format, (option_group *[]){&stl_options, NULL});
    check_stage_usage();
    if (strcmp(format, "STL") != 0 && strcmp(format, "OBJ") != 0 && insists_on_patches())
        usage_error("%s has no patches; write STL or OBJ", format);
    check_decimation_usage();
    if (strcmp(output, "-") == 0 && !is_text && !is_ascii && isatty(STDOUT_FILENO))
        usage_error("binary %s is not written to a terminal; redirect it%s", format,
                    strcmp(format, "STL") == 0 || strcmp(format, "PLY") == 0 ? ", or give --ascii" : "");
}

static void check_3mf_usage(const char *output)
{
    refuse_for_format("3MF", (option_group *[]){&text_options, NULL});
    check_mesh_usage("3MF", output, false);
}

static void check_glb_usage(const char *output)
{
    refuse_for_format("glTF", (option_group *[]){&text_options, NULL});
    check_mesh_usage("glTF", output, false);
}

static void check_ply_usage(const char *output)
{
    check_mesh_usage("PLY", output, false);
}

static void check_obj_usage(const char *output)
{
    check_mesh_usage("OBJ", output, true);
    if (wants_wireframe)
        svg_format.check_usage(output);
}

static void summarise_patches(conversion *task)
{
    enum { MOST_LISTED = 8 };
    ik_mesh *pieces = NULL;
    if (!task->run->summary || ik_mesh_separate_patches(task->run->context, task->mesh, &pieces) != IK_OK)
        return;
    size_t patches = 0, count = ik_mesh_body_count(pieces);
    const char *name = NULL;
    double area = 0;
    for (size_t i = 0; i <= count; i++) {
        ik_mesh_body piece = {.size = sizeof piece};
        ik_mesh_facts facts = {.size = sizeof facts};
        if (i < count && ik_mesh_get_body(pieces, i, &piece) == IK_OK)
            ik_mesh_get_body_facts(pieces, i, &facts);
        if (name && (!piece.name || strcmp(name, piece.name) != 0)) {
            if (patches++ < MOST_LISTED)
                session_summarise(task->run, "%s %s %.6g mm^2", patches == 1 ? "; patches" : ",", name, area);
            area = 0;
        }
        name = piece.name;
        area += facts.area;
    }
    if (patches > MOST_LISTED)
        session_summarise(task->run, " and %zu more", patches - MOST_LISTED);
    ik_mesh_destroy(pieces);
}

bool finish_mesh(conversion *task)
{
    ik_rounding_result rounded = {.size = sizeof rounded};
    if (option_needing_faces() && !task->is_meshed && !task->is_mesh_sound) {
        session_report(task->run, IK_SEVERITY_ERROR, "no-faces",
                       "--%s needs exact faces, which STL does not have; convert it to IGES first",
                       option_needing_faces());
        return false;
    }
    if (!decimation_stage(task) || !dividing_stage(task) || !rounding_stage(task, &rounded))
        return false;
    describe_mesh(task, &rounded);
    describe_rounding(task, &rounded);
    if (names_patches())
        summarise_patches(task);
    session_progress(task->run, "writing");
    return true;
}

static bool write_with(conversion *task, mesh_writer *write)
{
    ik_mesh_file_options options = {sizeof options, task->unit, task->name, is_ascii};
    return finish_mesh(task) && write(task->run->context, task->mesh, task->output, &options) == IK_OK;
}

static bool write_3mf(conversion *task)
{
    return obtain_mesh(task, false) && write_with(task, ik_mesh_write_3mf);
}

static bool write_glb(conversion *task)
{
    if (task->unit != IK_UNIT_NONE && task->unit != IK_UNIT_METRE)
        session_report(task->run, IK_SEVERITY_WARNING, "fixed-unit",
                       "glTF is always in metres; --units is ignored");
    task->unit = IK_UNIT_METRE;
    return obtain_mesh(task, true) && write_with(task, ik_mesh_write_glb);
}

static bool write_ply(conversion *task)
{
    return obtain_mesh(task, false) && write_with(task, ik_mesh_write_ply);
}

static bool write_obj_mesh(conversion *task)
{
    char materials[PATH_MAX];
    return (!ik_mesh_obj_materials_path(task->mesh, task->output, materials, sizeof materials) ||
            session_may_write(task->run, materials)) &&
           write_with(task, ik_mesh_write_obj);
}

static bool write_obj(conversion *task)
{
    if (task->mesh && !wants_wireframe)
        return obtain_mesh(task, true) && write_obj_mesh(task);
    if (!wants_wireframe && !try_meshing_in_slices(task, true, true))
        return false;
    if (task->is_meshed)
        return write_obj_mesh(task);
    ik_model *model = import_stage(task, true);
    ik_model_facts facts = {.size = sizeof facts};
    if (ik_model_get_facts(model, &facts) != IK_OK || wants_wireframe || !facts.faces)
        return write_obj_wireframe(task, model);
    if (facts.wires + facts.points)
        session_report(task->run, IK_SEVERITY_NOTE, "wires-left-out",
                       "curves and points are left out of a mesh; --wireframe writes them");
    return mesh_model(task, model, true) && write_obj_mesh(task);
}

const output_format three_mf_format = {(const char *const[]){"3mf", NULL}, check_3mf_usage, write_3mf};
const output_format glb_format = {(const char *const[]){"glb", NULL}, check_glb_usage, write_glb};
const output_format ply_format = {(const char *const[]){"ply", NULL}, check_ply_usage, write_ply};
const output_format obj_format = {(const char *const[]){"obj", NULL}, check_obj_usage, write_obj};
