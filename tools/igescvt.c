#include "tools/cli/formats.h"
#include "tools/cli/input.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/placement.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"

static const converter IGESCVT = {
    .command =
        {.name = "igescvt",
         .usage = "usage: igescvt [OPTION...] IN OUT\n"
                  "       igescvt [OPTION...] IN -o OUT\n"
                  "       igescvt [OPTION...] IN... --merge -o OUT\n"
                  "       igescvt [OPTION...] IN... --out-dir DIR --to FORMAT\n\n"
                  "Converts IGES or STL to IGES (igs), STEP (step), a mesh (stl, 3mf, glb, obj, ply) or a\n"
                  "wireframe (svg, dxf, obj). IGES to IGES keeps every entity unless it is rebuilt. Lengths\n"
                  "are millimetres.\n",
         .examples = "  igescvt part.igs part.stl\n"
                     "  igescvt part.igs part.step\n"
                     "  igescvt part.igs -o solid.igs --as brep --units mm\n"
                     "  igescvt plant.igs -o pumps.igs --select 'name=Pump*' --rotate x,90\n"
                     "  igescvt left.igs right.igs --merge -o both.igs\n"
                     "  igescvt scan.stl small.glb --decimate 10%\n"
                     "  igescvt part.igs front.svg --view front\n"
                     "  igescvt parts/ --to stl --out-dir meshes --resume --report log.jsonl\n",
         .groups = (option_group *const[]){&output_options,     &merge_options,
                                           &reading_options,    &selection_options,
                                           &import_options,     &placement_options,
                                           &iges_options,       &text_options,
                                           &stl_options,        &origin_options,
                                           &obj_options,        &svg_options,
                                           &sampling_options,   &triangle_options,
                                           &decimation_options, &healing_options,
                                           &no_healing_options, &closure_options,
                                           &batch_options,      &batch_output_options,
                                           &common_options,     NULL}},
    .formats =
        (const output_format *const[]){&iges_format, &step_format, &stl_format, &three_mf_format, &glb_format,
                                       &obj_format, &ply_format, &svg_format, &dxf_format, NULL},
    .takes_output_as_word = true};

int main(int argc, char **argv)
{
    return run_converter(&IGESCVT, argc, argv);
}
