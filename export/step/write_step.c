/* The order of the work, the header and the units. */
#include "igeskit/step.h"

#include <string.h>

#include "export/step/writer.h"
#include "kernel/base/number.h"
#include "kernel/exchange/writing_time.h"

typedef struct step_request {
    const ik_model *model;
    ik_step_file_options options;
    const char *file_name;
} step_request;

void ik_step_file_options_init(ik_step_file_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void write_header(step_file *file, const step_request *request)
{
    time_t now = writing_time(file->work);
    struct tm parts;
    char stamp[NUMBER_TEXT_BYTES] = "";
    if (gmtime_r(&now, &parts))
        (void)strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", &parts);
    step_put(file,
             "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((%s),'2;1');\n"
             "FILE_NAME(%s,%s,(%s),(%s),'igeskit %w','igeskit','');\n"
             "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }'));\nENDSEC;\nDATA;\n",
             request->options.name, request->file_name, stamp, request->options.author,
             request->options.organization, ik_version());
}

static step_id write_length_unit(step_file *file, ik_unit unit)
{
    static const char *const PREFIXES[IK_UNIT_MICROINCH + 1] = {[IK_UNIT_MICROMETRE] = ".MICRO.",
                                                                [IK_UNIT_MILLIMETRE] = ".MILLI.",
                                                                [IK_UNIT_CENTIMETRE] = ".CENTI.",
                                                                [IK_UNIT_METRE] = "$",
                                                                [IK_UNIT_KILOMETRE] = ".KILO."};
    static const char *const NAMES[IK_UNIT_MICROINCH + 1] = {[IK_UNIT_INCH] = "INCH",
                                                             [IK_UNIT_FOOT] = "FOOT",
                                                             [IK_UNIT_MILE] = "MILE",
                                                             [IK_UNIT_MIL] = "MIL",
                                                             [IK_UNIT_MICROINCH] = "MICROINCH"};
    step_id metric = step_entity(file, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(%w,.METRE.))",
                                 PREFIXES[NAMES[unit] ? IK_UNIT_MILLIMETRE : unit]);
    if (!NAMES[unit])
        return metric;
    step_id factor = step_entity(file, "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(%r),%e)",
                                 ik_unit_millimetres(unit), metric);
    step_id dimensions = step_entity(file, "DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
    return step_entity(file, "(CONVERSION_BASED_UNIT(%s,%e)LENGTH_UNIT()NAMED_UNIT(%e))", NAMES[unit], factor,
                       dimensions);
}

static void write_contexts(step_writer *out, ik_unit unit)
{
    step_file *file = &out->file;
    step_id application =
        step_entity(file, "APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
    step_entity(file, "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2010,%e)",
                application);
    out->product_context = step_entity(file, "PRODUCT_CONTEXT('',%e,'mechanical')", application);
    out->definition_context =
        step_entity(file, "PRODUCT_DEFINITION_CONTEXT('part definition',%e,'design')", application);
    out->units[0] = write_length_unit(file, unit);
    out->units[1] = step_entity(file, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
    out->units[2] = step_entity(file, "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
}

static void write_step(job *work, output_file *output, void *data)
{
    const step_request *request = data;
    const ik_step_file_options *options = &request->options;
    double scale = 1 / ik_unit_millimetres(options->unit);
    step_writer out = {.file = {.work = work, .output = output},
                       .plan = {.model = request->model,
                                .pattern = {.choose_surface = choose_step_surface,
                                            .form = IK_FORM_BREP,
                                            .omits_poles = true,
                                            .nurbs_only = options->nurbs,
                                            .tolerance = options->tolerance * scale},
                                .scale = scale,
                                .is_flat = options->flatten}};
    prepare_model(work, &out.plan);
    write_header(&out.file, request);
    write_contexts(&out, options->unit);
    write_step_products(&out, options->name);
    write_step_layers(&out);
    step_put(&out.file, "ENDSEC;\nEND-ISO-10303-21;\n");
}

ik_status ik_model_write_step_to(const ik_context *context, const ik_model *model, ik_sink *sink,
                                 const ik_step_file_options *options)
{
    if (!model || !sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a model and a path or sink are needed");
    const char *slash = strrchr(sink->name, '/');
    step_request request = {model, {.size = sizeof request.options}, slash ? slash + 1 : sink->name};
    ik_step_file_options *chosen = &request.options;
    if (options)
        copy_sized_struct(chosen, options);
    chosen->unit = chosen->unit ? chosen->unit : model->unit ? model->unit : IK_UNIT_MILLIMETRE;
    chosen->name = chosen->name && *chosen->name ? chosen->name : "model";
    if (ik_unit_millimetres(chosen->unit) == 0 || !(chosen->tolerance >= 0) || isinf(chosen->tolerance))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "the unit or tolerance is out of range");
    return output_file_run(context, sink, write_step, &request);
}

ik_status ik_model_write_step(const ik_context *context, const ik_model *model, const char *path,
                              const ik_step_file_options *options)
{
    return ik_model_write_step_to(context, model, FILE_SINK(path), options);
}
