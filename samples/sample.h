/* What every sample does: make a document, let `build` fill it, and write it to the path that is given. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include <igeskit/author.h>

#define XYZ(x, y, z) ((const double[]){x, y, z})

static inline void print_diagnostic(const ik_diagnostic *diagnostic, void *program)
{
    fprintf(stderr, "%s: %s\n", (const char *)program, diagnostic->message);
}

static inline int write_sample(int argc, char **argv, const char *product, void (*build)(ik_author *))
{
    if (argc != 2) {
        fprintf(stderr, "usage: %s OUT.igs\n", argv[0]);
        return EXIT_FAILURE;
    }
    ik_context *context = NULL;
    ik_document *document = NULL;
    ik_author *author = NULL;
    ik_status status = ik_context_create(&context);
    ik_context_set_handler(context, print_diagnostic, argv[0]);
    if (status == IK_OK)
        status = ik_document_create(context, IK_UNIT_MILLIMETRE, &document);
    if (status == IK_OK)
        status = ik_author_create(context, document, &author);
    if (status == IK_OK) {
        build(author);
        status = ik_set_header_text(author, "product", product);
    }
    if (status == IK_OK)
        status = ik_document_write_file(context, document, argv[1]);
    ik_author_destroy(author);
    ik_document_destroy(document);
    ik_context_destroy(context);
    return status == IK_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* A whole circle about the z direction. */
static inline int32_t add_circle(ik_author *author, double x, double y, double z, double radius)
{
    return ik_add_arc(author, XYZ(x, y, z), XYZ(0, 0, 1), XYZ(x + radius, y, z), 360);
}
