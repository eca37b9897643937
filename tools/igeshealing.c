#include "tools/cli/formats.h"
#include "tools/cli/input.h"
#include "tools/cli/stages.h"

static const converter IGESHEALING = {
    .command =
        {.name = "igeshealing",
         .usage = "usage: igeshealing [OPTION...] IN -o OUT\n"
                  "       igeshealing [OPTION...] IN... --out-dir DIR\n\n"
                  "Repairs and sews the faces of an IGES file, and writes them as solids (186) that need no\n"
                  "further sewing. What stays open is written as shells. An STL file is repaired as a mesh.\n"
                  "Lengths are millimetres.\n",
         .examples = "  igeshealing part.igs -o solid.igs\n"
                     "  igeshealing part.igs -o solid.igs --max-tolerance 0.05 --require-closed\n"
                     "  igeshealing scan.stl -o sound.stl --fill-holes\n"
                     "  igeshealing *.igs --out-dir healed --report healed.xml\n",
         .groups = (option_group *const[]){&output_options, &iges_options, &text_options, &stl_options,
                                           &reading_options, &selection_options, &import_options,
                                           &healing_options, &closure_options, &common_options, NULL}},
    .formats = (const output_format *const[]){&healed_iges_format, &stl_format, &three_mf_format, &glb_format,
                                              &obj_format, &ply_format, NULL},
    .default_format = &healed_iges_format,
    .repairs_meshes = true};

int main(int argc, char **argv)
{
    return run_converter(&IGESHEALING, argc, argv);
}
