/* Two pairs of sheets that share no edge: a wall that crosses a floor, and a slanted pipe through a plate. */
#include <stdio.h>
#include <stdlib.h>

#include <igeskit/assembly.h>
#include <igeskit/construct.h>
#include <igeskit/export.h>

/* Adds what a wire sweeps, and destroys the wire. */
static bool add_sheet(const ik_context *context, ik_model *model, ik_model *wire, const double shift[3])
{
    ik_model *sheet = NULL;
    bool is_added = wire && ik_model_extrude(context, wire, shift, &sheet) == IK_OK &&
                    ik_model_add(context, model, sheet, NULL, 0, NULL) == IK_OK;
    ik_model_destroy(wire);
    ik_model_destroy(sheet);
    return is_added;
}

static bool add_sheets(const ik_context *context, ik_model *model)
{
    static const struct {
        double line[6], shift[3];
    } FLATS[] = {{{-10, 0, 0, 30, 0, 0}, {0, 30, 0}},
                 {{0, 8, -8, 0, 40, -8}, {0, 0, 33}},
                 {{40, 40, 0, 80, 40, 0}, {0, 40, 0}}};
    static const ik_frame FOOT = {{57, 60, -10}, {0.3, 0, 1}, {1, 0, 0}};
    static const double PIPE_SHIFT[] = {10.5, 0, 35}, PIPE_RADIUS = 7, FULL_DEGREES = 360;
    bool is_added = true;
    for (size_t i = 0; is_added && i < sizeof FLATS / sizeof *FLATS; i++) {
        ik_model *line = NULL;
        ik_model_make_polyline(context, FLATS[i].line, 2, &line);
        is_added = add_sheet(context, model, line, FLATS[i].shift);
    }
    ik_model *ring = NULL;
    return is_added && ik_model_make_arc(context, &FOOT, PIPE_RADIUS, FULL_DEGREES, &ring) == IK_OK &&
           add_sheet(context, model, ring, PIPE_SHIFT);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: %s OUT.igs\n", argv[0]);
        return EXIT_FAILURE;
    }
    ik_model *model = NULL;
    ik_document *document = NULL;
    ik_export_options options;
    ik_export_options_init(&options, sizeof options);
    options.flatten = true;
    bool is_written = ik_model_create(NULL, &model) == IK_OK && add_sheets(NULL, model) &&
                      ik_model_export(NULL, model, &options, &document) == IK_OK &&
                      ik_document_write_file(NULL, document, argv[1]) == IK_OK;
    ik_document_destroy(document);
    ik_model_destroy(model);
    return is_written ? EXIT_SUCCESS : EXIT_FAILURE;
}
