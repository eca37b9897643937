/* The time of each stage from IGES to STL, beside the floors: reading the input's bytes, and writing as many
 * as the output has. Takes IGES files, or else generates one of each shape. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/support/trial.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/stl.h"
#include "igeskit/tessellate.h"
#include "tools/cli/heap.h"

enum { ROUNDS = 3, BLOCK_BYTES = 1 << 18, MILLISECONDS = 1000 };
enum { READING, BUILDING, HEALING, MESHING, WRITING, READING_FLOOR, WRITING_FLOOR, STAGE_COUNT };

/* Runs a call that gives a status, as a stage. */
#define TIME_STAGE(stage, call)                                                                              \
    do {                                                                                                     \
        trial_cost start = clocks_now();                                                                     \
        require((call) == IK_OK, #call);                                                                     \
        keep_best_since(start, &costs[stage]);                                                               \
    } while (0)

static char block[BLOCK_BYTES];
static ik_context *context;

static ik_status read_bytes(const char *path)
{
    int file = open(path, O_RDONLY);
    while (read(file, block, sizeof block) > 0)
        continue;
    return close(file) == 0 ? IK_OK : IK_ERROR_IO;
}

static ik_status write_bytes(const char *path, off_t count)
{
    int file = open(path, O_WRONLY | O_CREAT, DEFFILEMODE);
    for (ssize_t written = 1; count > 0 && written > 0; count -= written)
        written = write(file, block, count < BLOCK_BYTES ? (size_t)count : BLOCK_BYTES);
    return close(file) == 0 && count == 0 ? IK_OK : IK_ERROR_IO;
}

static void try_stages(const char *input, trial_cost costs[STAGE_COUNT])
{
    char output[PATH_MAX];
    ik_document *document = NULL;
    ik_model *model = NULL;
    ik_mesh *mesh = NULL;
    struct stat written = {0};
    name_trial_file(output, "output.stl");
    TIME_STAGE(READING_FLOOR, read_bytes(input));
    TIME_STAGE(READING, ik_document_read_file(context, input, NULL, &document));
    TIME_STAGE(BUILDING, ik_model_import(context, document, NULL, &model));
    ik_document_destroy(document);
    ik_heal_options healing = {.size = sizeof healing, .defer_solids = true};
    TIME_STAGE(HEALING, ik_model_heal(context, model, &healing, NULL));
    TIME_STAGE(MESHING, ik_model_tessellate(context, model, NULL, &mesh));
    ik_model_destroy(model);
    TIME_STAGE(WRITING, ik_mesh_write_stl(context, mesh, output, NULL));
    ik_mesh_destroy(mesh);
    require(stat(output, &written) == 0 && unlink(output) == 0, output);
    TIME_STAGE(WRITING_FLOOR, write_bytes(output, written.st_size));
    unlink(output);
}

static void print_stages(const char *title, const char *input)
{
    static const char *const NAMES[] = {"reading", "building faces", "healing", "meshing", "writing"};
    trial_cost costs[STAGE_COUNT];
    for (int stage = 0; stage < STAGE_COUNT; stage++)
        costs[stage] = NO_TRIAL_YET;
    for (int round = 0; round < ROUNDS; round++)
        try_stages(input, costs);
    printf("%s\n  %-15s %9s %12s %9s %8s\n", title, "stage", "ms", "processor ms", "floor ms", "x floor");
    for (int stage = READING; stage <= WRITING; stage++) {
        /* The stages between have no bytes of their own, and stand beside both floors together. */
        double least = (stage == WRITING ? 0 : costs[READING_FLOOR].seconds) +
                       (stage == READING ? 0 : costs[WRITING_FLOOR].seconds);
        printf("  %-15s %9.1f %12.1f %9.1f %8.1f\n", NAMES[stage], MILLISECONDS * costs[stage].seconds,
               MILLISECONDS * costs[stage].processor_seconds, MILLISECONDS * least,
               costs[stage].seconds / least);
    }
    fflush(stdout);
}

int main(int argc, char **argv)
{
    tune_heap();
    require(ik_context_create(&context) == IK_OK, "making a context");
    for (int i = 1; i < argc; i++)
        print_stages(argv[i], argv[i]);
    for (const generated_shape *shape = GENERATED_SHAPES; argc == 1 && shape->name; shape++) {
        trial_input input = generate_input(shape, shape->usual_count);
        print_stages(shape->name, input.path);
        unlink(input.path);
    }
    ik_context_destroy(context);
    return trial_status();
}
