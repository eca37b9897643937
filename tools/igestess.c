#include "tools/cli/formats.h"
#include "tools/cli/input.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"
#include "tools/cli/thickening.h"

static const converter IGESTESS = {
    .command = {.name = "igestess",
                .usage =
                    "usage: igestess [OPTION...] IN -o OUT\n"
                    "       igestess [OPTION...] IN... --out-dir DIR\n\n"
                    "Sews the faces of an IGES file and meshes them, so that a solid gives a closed mesh\n"
                    "(stl, 3mf, glb, obj or ply). Lengths are millimetres.\n",
                .examples = "  igestess part.igs -o part.stl\n"
                            "  igestess part.igs -o part.stl --chord 0.01 --angle 5 --require-closed\n"
                            "  igestess hull.igs -o hull.stl --thicken 2 --side back\n"
                            "  igestess assembly.igs -o part.stl --split --units in\n"
                            "  igestess *.igs --out-dir meshes --report meshes.json\n",
                .groups = (option_group *const[]){&output_options, &text_options, &stl_options,
                                                  &origin_options, &reading_options, &selection_options,
                                                  &import_options, &sampling_options, &triangle_options,
                                                  &thickening_options, &decimation_options, &healing_options,
                                                  &no_healing_options, &closure_options, &batch_options,
                                                  &batch_output_options, &common_options, NULL}},
    .formats = (const output_format *const[]){&stl_format, &three_mf_format, &glb_format, &obj_format,
                                              &ply_format, NULL},
    .default_format = &stl_format,
    .prepare = thickening_stage};

int main(int argc, char **argv)
{
    return run_converter(&IGESTESS, argc, argv);
}
