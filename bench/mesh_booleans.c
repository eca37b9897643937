/* Booleans of meshes against copies of themselves, where many faces are flush or nearly so:
 *
 *     bench_mesh_booleans [--keep DIR] [FOLDER]
 *
 * Each STL file of the folder that has no defects is combined with a copy turned about z, and with one slid
 * along x, by union, intersection and subtraction, with the options that igesbool uses. A result is clean if
 * it has no defects once written and read again; and the three volumes must add up. With no folder it meshes
 * the samples.
 * --keep leaves the results in a folder, for another program to judge. */
#include <float.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/support/trial.h"
#include "igeskit/combine.h"
#include "igeskit/document.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/repair.h"
#include "igeskit/stl.h"
#include "igeskit/tessellate.h"
#include "kernel/math/vector.h"

#define TURN (17 * DEGREE)
/* Of the length along x. */
#define SLIDE_FRACTION 0.13
#define FLUSH_STEPS 4
#define VOLUME_FRACTION 1e-3
#define LEAST_CLEAN_PERCENT 98

static const char *const OPERATIONS[] = {"union", "intersect", "subtract"};

static struct {
    const char *folder;
    int tried, clean;
    double seconds, longest;
} bench;

static ik_mesh_facts facts_of(const ik_mesh *mesh)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    require(ik_mesh_get_facts(mesh, &facts) == IK_OK, "a mesh has no facts");
    return facts;
}

static bool is_sound(const ik_mesh *mesh)
{
    ik_mesh_defects found = {.size = sizeof found};
    return ik_mesh_find_defects(NULL, mesh, &found) == IK_OK &&
           !(found.open_edges + found.misoriented_edges + found.non_manifold_edges + found.flat_triangles +
             found.duplicate_triangles + found.intersections + found.inverted_shells);
}

/* Destroys the mesh that it is given. */
static ik_mesh *written_and_read(ik_mesh *mesh, const char *path)
{
    ik_mesh *read = NULL;
    require(ik_mesh_write_stl(NULL, mesh, path, NULL) == IK_OK, "a mesh cannot be written");
    if (ik_mesh_body_count(mesh) == 0)
        return mesh;
    require(ik_mesh_read_stl(NULL, path, IK_UNIT_NONE, &read, NULL) == IK_OK, "a mesh cannot be read again");
    ik_mesh_destroy(mesh);
    return read;
}

static ik_mesh *moved_copy(const char *path, const ik_mesh_facts *facts, bool is_turned)
{
    double x = (facts->low[0] + facts->high[0]) / 2, y = (facts->low[1] + facts->high[1]) / 2,
           c = is_turned ? cos(TURN) : 1, s = is_turned ? sin(TURN) : 0,
           slide = is_turned ? 0 : SLIDE_FRACTION * (facts->high[0] - facts->low[0]);
    const double rows[] = {c, -s, 0, x - c * x + s * y + slide, s, c, 0, y - s * x - c * y, 0, 0, 1, 0};
    ik_mesh *copy = NULL;
    char moved[PATH_MAX];
    name_trial_file(moved, "copy.stl");
    require(ik_mesh_read_stl(NULL, path, IK_UNIT_NONE, &copy, NULL) == IK_OK &&
                ik_mesh_transform(NULL, copy, rows) == IK_OK,
            "a mesh cannot be moved");
    return written_and_read(copy, moved);
}

/* Gives the volume, or NaN if the result is not clean. */
static double try_operation(const ik_mesh *const operands[2], ik_operation operation, const char *name)
{
    double reach = 0;
    for (int i = 0; i < 2; i++) {
        ik_mesh_facts facts = facts_of(operands[i]);
        for (int axis = 0; axis < 3; axis++)
            reach = greater(reach, greater(-facts.low[axis], facts.high[axis]));
    }
    ik_combine_options options = {sizeof options, FLUSH_STEPS * FLT_EPSILON * reach, true, IK_UNIT_NONE,
                                  FLUSH_STEPS * FLT_EPSILON};
    ik_mesh *result = NULL;
    double start = clocks_now().processor_seconds;
    ik_status status = ik_mesh_combine(NULL, operation, operands, 2, &options, &result);
    double seconds = clocks_now().processor_seconds - start;
    bench.seconds += seconds;
    bench.longest = greater(bench.longest, seconds);
    if (status != IK_OK)
        return NAN;
    char path[PATH_MAX];
    name_trial_file(path, "result.stl");
    if (bench.folder)
        (void)snprintf(path, sizeof path, "%s/%s-%s.stl", bench.folder, name, OPERATIONS[operation]);
    result = written_and_read(result, path);
    double volume = is_sound(result) ? facts_of(result).volume : NAN;
    ik_mesh_destroy(result);
    return volume;
}

static void try_file(const char *path)
{
    ik_mesh *mesh = NULL;
    bool is_fit = ik_mesh_read_stl(NULL, path, IK_UNIT_NONE, &mesh, NULL) == IK_OK &&
                  ik_mesh_body_count(mesh) && is_sound(mesh);
    for (int is_turned = 0; is_fit && is_turned < 2; is_turned++) {
        ik_mesh_facts facts = facts_of(mesh);
        ik_mesh *copy = moved_copy(path, &facts, is_turned);
        char name[NAME_MAX];
        (void)snprintf(name, sizeof name, "%.200s-%s", strrchr(path, '/') + 1, is_turned ? "turned" : "slid");
        double volumes[3], margin = VOLUME_FRACTION * facts.volume;
        for (ik_operation operation = IK_UNION; operation <= IK_SUBTRACT; operation++)
            volumes[operation] = try_operation((const ik_mesh *[]){mesh, copy}, operation, name);
        bool is_off = fabs(volumes[IK_UNION] + volumes[IK_INTERSECT] - 2 * facts.volume) > margin ||
                      fabs(volumes[IK_SUBTRACT] + volumes[IK_INTERSECT] - facts.volume) > margin;
        for (int i = 0; i < 3; i++, bench.tried++) {
            if (is_off || isnan(volumes[i]))
                printf("%s, %s: %s\n", name, OPERATIONS[i],
                       is_off ? "the volumes do not add up" : "not clean");
            bench.clean += !is_off && !isnan(volumes[i]);
        }
        ik_mesh_destroy(copy);
    }
    ik_mesh_destroy(mesh);
}

static void try_sample(const char *path)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    ik_mesh *mesh = NULL;
    char meshed[PATH_MAX];
    name_trial_file(meshed, strrchr(path, '/') + 1);
    if (ik_document_read_file(NULL, path, NULL, &document) == IK_OK &&
        ik_model_import(NULL, document, NULL, &model) == IK_OK &&
        ik_model_heal(NULL, model, NULL, NULL) == IK_OK &&
        ik_model_tessellate(NULL, model, NULL, &mesh) == IK_OK &&
        ik_mesh_write_stl(NULL, mesh, meshed, NULL) == IK_OK)
        try_file(meshed);
    ik_mesh_destroy(mesh);
    ik_model_destroy(model);
    ik_document_destroy(document);
}

int main(int argc, char **argv)
{
    bool keeps = argc > 2 && strcmp(argv[1], "--keep") == 0;
    const char *folder = argc > (keeps ? 3 : 1) ? argv[argc - 1] : NULL;
    bench.folder = keeps ? argv[2] : NULL;
    char pattern[PATH_MAX];
    (void)snprintf(pattern, sizeof pattern, folder ? "%s/*.stl" : "%s/samples/*.igs",
                   folder ? folder : BUILD_DIRECTORY);
    glob_t files = {0};
    require(glob(pattern, 0, NULL, &files) == 0, "there are no files to combine");
    for (size_t i = 0; i < files.gl_pathc; i++)
        (folder ? try_file : try_sample)(files.gl_pathv[i]);
    globfree(&files);
    printf("%d of %d booleans are clean, in %.1f s of processor time (the longest %.2f s); percent: ",
           bench.clean, bench.tried, bench.seconds, bench.longest);
    print_at_least(100.0 * bench.clean / bench.tried, LEAST_CLEAN_PERCENT);
    printf("\n");
    return trial_status();
}
