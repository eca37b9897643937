#include "tools/cli/flipping.h"
#include "tools/cli/formats.h"
#include "tools/cli/healing_pictures.h"
#include "tools/cli/input.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/picture_options.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"

static bool only_checks;

static option_group checking_options = {
    .title = "Diagnosis",
    .options = (const command_option[]){{"check", 0, NULL, parse_flag, &only_checks,
                                         "say what is wrong, and write nothing; exit 3 on any error"},
                                        {0}}};

static void check_usage(const char *output)
{
    (void)output;
    refuse_options(&iges_options, "has no effect with --check");
    check_stage_usage();
    if (chosen_healing()->added_steps || chosen_healing()->skipped_steps)
        usage_error("--check repairs nothing, so it takes no steps");
    if (flips_sheets())
        usage_error("--check changes nothing, so it flips no sheet");
}

static bool check_model(conversion *task)
{
    if (task->mesh)
        return finish_pictures(task, depict_input(task, NULL)) &&
               show_mesh_defects(task->run, task->run->summary, task->mesh, true);
    ik_model *model = import_stage(task, true);
    bool succeeded = model && checking_stage(task, model);
    ik_model_destroy(model);
    return succeeded;
}

static const output_format CHECK = {NULL, check_usage, check_model};

static const converter IGESHEALING = {
    .command =
        {.name = "igeshealing",
         .usage = "usage: igeshealing [OPTION...] IN -o OUT\n"
                  "       igeshealing [OPTION...] IN... --out-dir DIR\n"
                  "       igeshealing --check IN...\n\n"
                  "Repairs and sews the faces of an IGES file, and writes them as solids (186) that need no\n"
                  "further sewing. What stays open is written as shells. An STL file is repaired as a mesh.\n"
                  "--report FILE.html writes a web page with the findings and the model. Lengths are "
                  "millimetres.\n",
         .examples = "  igeshealing part.igs -o solid.igs\n"
                     "  igeshealing part.igs -o solid.step\n"
                     "  igeshealing part.igs -o solid.igs --max-tolerance 0.05 --require-closed\n"
                     "  igeshealing --check part.igs --free-edges open.igs\n"
                     "  igeshealing part.igs -o solid.igs --fill-holes --tighten --simplify\n"
                     "  igeshealing part.igs -o solid.igs --picture heal.png --report heal.html\n"
                     "  igeshealing scan.stl -o sound.stl --fill-holes\n"
                     "  igeshealing *.igs --out-dir healed --report healed.xml\n",
         .groups =
             (option_group *const[]){&output_options, &iges_options, &text_options, &stl_options,
                                     &origin_options, &reading_options, &selection_options, &import_options,
                                     &healing_options, &closure_options, &checking_options, &picture_options,
                                     &batch_options, &batch_output_options, &common_options, NULL}},
    .formats = (const output_format *const[]){&healed_iges_format, &step_format, &stl_format,
                                              &three_mf_format, &glb_format, &obj_format, &ply_format, NULL},
    .default_format = &healed_iges_format,
    .repairs_meshes = true,
    .only_checks = &only_checks,
    .check = &CHECK};

int main(int argc, char **argv)
{
    account_for_healing();
    session_allow_pages();
    return run_converter(&IGESHEALING, argc, argv);
}
