/* What the converting tools share: which inputs go to which outputs, in what format. */
#pragma once

#include "igeskit/document.h"
#include "igeskit/mesh.h"
#include "igeskit/model.h"
#include "igeskit/stl.h"
#include "tools/cli/batch.h"
#include "tools/cli/paths.h"
#include "tools/cli/session.h"

typedef struct conversion conversion;

typedef struct output_format {
    const char *const *names; /* for --to, and as extensions; ends with null */
    /* Refuses the options that mean nothing for this format. */
    void (*check_usage)(const char *output);
    bool (*write)(conversion *task);
} output_format;

struct conversion {
    session *run;
    ik_document *document; /* a stage that is done with it may destroy it, and set this to null */
    ik_mesh *mesh;         /* in its place, where the input is STL; or made from it */
    ik_model *model;       /* or in place of both, the result of exact booleans */
    const output_format *format;
    const char *output;
    const char *name;      /* of the input, with no folder or extension */
    ik_unit unit;          /* from --units, or IK_UNIT_NONE */
    ik_stl_colors colours; /* the form in which an STL input had them */
    bool has_summary, is_in_batch;
    bool repairs_meshes;      /* without being asked */
    bool is_mesh_sound;       /* so it needs no repair */
    bool is_meshed;           /* from exact faces */
    bool keeps_model;         /* in `model`, once it is meshed */
    bool recognises_surfaces; /* in the mesh, once it is repaired */
};

typedef struct converter {
    command command;
    const output_format *const *formats; /* ends with null */
    const output_format *default_format; /* where no name says; may be null */
    bool takes_output_as_word;           /* IN OUT */
    bool repairs_meshes;
    /* For a tool that makes one output of several inputs; otherwise null. The first takes its leading word
     * off, and in a batch the operands that go with each input, which it gives. */
    word_list (*take_verb)(word_list *words, bool is_batch);
    bool (*combine)(conversion *task, word_list inputs);
    /* Where the flag is set, this runs in place of a format and nothing is written. Both may be null. */
    const bool *only_checks;
    const output_format *check;
    /* Runs between reading and writing. May be null. */
    bool (*prepare)(conversion *task);
} converter;

/* -o, --to, --out-dir and --units; and --merge. */
extern option_group output_options, merge_options;

/* The whole of a tool's main. */
int run_converter(const converter *tool, int argc, char **argv);

/* Sets task->document or task->mesh, with the selection applied. */
bool read_into(conversion *task, const char *path);

/* A usage error if an option of one of the groups, which end with null, was given. */
void refuse_for_format(const char *format, option_group *const *groups);
