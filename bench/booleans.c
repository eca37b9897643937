/* Exact booleans on real solids: bench_booleans [--seed N] [--peer OCCT_PEER] [--keep DIR] [--tools slid]
 * [FILE...]
 *
 * The largest solid of each file is healed and written as IGES, and so are four seeded tools: a box, a
 * cylinder, a sphere and a moved copy. Each pair is united and intersected, from those files to a measured
 * volume. An operation is right if both results are valid solids and V(A|B) + V(A&B) = V(A) + V(B). Times are
 * CPU time on one thread; the peer's start-up is taken off. With `--tools slid` the only tool is a copy moved
 * along one axis, so that many faces coincide. With no file it takes the samples. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "igeskit/construct.h"
#include "igeskit/export.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/measure.h"
#include "kernel/boolean/operands.h"
#include "kernel/topology/append.h"

#define IDENTITY_FRACTION 1e-4
/* Two volumes that differ by more than this fraction of the operands' cannot both be right. */
#define AGREEMENT_FRACTION 1e-3

enum { BOX, CYLINDER, SPHERE, COPY, SLID, TOOLS };
enum { TEXT_BYTES = 1024, PEER_SECONDS = 30, STARTUP_RUNS = 5 };

static const char *const TOOL_NAMES[] = {"box", "cylinder", "sphere", "copy", "slid"};
static const char *const PEER_OPERATIONS[] = {"union", "intersect"};

typedef struct outcome {
    bool is_valid;
    double volume, seconds;
} outcome;

typedef struct tally {
    int right, refused, wrong;
    double seconds;
} tally;

static struct {
    const char *peer, *folder;
    bool keeps_files, slides;
    uint64_t seed, random;
    ik_context *context;
    char message[TEXT_BYTES];
    double peer_startup, log_ratios;
    tally ours, theirs;
    int solids, both_right, agreeing;
} bench = {.seed = 1};

static double random_between(double low, double high)
{
    bench.random = bench.random * 6364136223846793005U + 1442695040888963407U;
    return lerp(low, high, ldexp((double)(bench.random >> 11), -53));
}

static vec3 random_direction(void)
{
    double z = random_between(-1, 1), angle = random_between(0, FULL_TURN), out = sqrt(1 - z * z);
    return v3(out * cos(angle), out * sin(angle), z);
}

static void note_error(const ik_diagnostic *diagnostic, __attribute__((unused)) void *data)
{
    if (diagnostic->severity == IK_SEVERITY_ERROR || strcmp(diagnostic->code, "wide-gap") == 0)
        snprintf(bench.message, sizeof bench.message, "%s", diagnostic->message);
}

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static ik_model *read_healed(const char *path)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    if (ik_document_read_file(bench.context, path, NULL, &document) == IK_OK &&
        ik_model_import(bench.context, document, NULL, &model) == IK_OK)
        ik_model_heal(bench.context, model, NULL, NULL);
    ik_document_destroy(document);
    return model;
}

static bool write_and_destroy(ik_model *model, const char *path)
{
    ik_document *document = NULL;
    ik_export_options options = {
        .size = sizeof options, .form = IK_FORM_BREP, .flatten = true, .unit = IK_UNIT_MILLIMETRE};
    bool succeeded = model && ik_model_export(bench.context, model, &options, &document) == IK_OK &&
                     ik_document_write_file(bench.context, document, path) == IK_OK;
    ik_document_destroy(document);
    ik_model_destroy(model);
    return succeeded;
}

/* Valid if it is all solids. */
static outcome measure(const ik_model *model, ik_measures *total)
{
    ik_measurement *measurement = NULL;
    *total = (ik_measures){.size = sizeof *total};
    bool is_valid = model && ik_model_measure(bench.context, model, &measurement) == IK_OK &&
                    ik_measurement_get_total(measurement, total) == IK_OK;
    for (size_t i = 0; is_valid && i < ik_measurement_body_count(measurement); i++) {
        ik_measures measured = {.size = sizeof measured};
        is_valid = ik_measurement_get_body(measurement, i, &measured) == IK_OK &&
                   measured.kind == IK_BODY_SOLID && measured.volume > 0;
    }
    ik_measurement_destroy(measurement);
    return (outcome){is_valid, total->volume, 0};
}

typedef struct extraction {
    const ik_model *source;
    transform placement;
    workshop *shop;
} extraction;

static void take_largest_solid(job *work, ik_model *model, const void *data)
{
    const extraction *asked = data;
    workshop_open(asked->shop, work);
    placed_body_array bodies = model_bodies(asked->shop, asked->source, &(flaw){0});
    const body *best = NULL;
    for (const placed_body *placed = bodies.items; placed < bodies.items + bodies.count; placed++)
        if (placed->body.faces.count && !body_free_edge_count(&placed->body) &&
            (!best || placed->body.faces.count > best->faces.count))
            best = &placed->body;
    if (!best)
        job_fail(work, IK_ERROR_EMPTY, "no-solid", NOWHERE, "it has no solid");
    body moved = {0};
    body_append(&asked->shop->work, &moved, best, &asked->placement);
    moved.regions.count = moved.shells.count = 0;
    model_add_placed_part(work->keep, model, true)->body = body_copy(work, &moved);
}

static ik_model *largest_solid(const ik_model *source, transform placement)
{
    workshop shop = {0};
    ik_model *result = NULL;
    if (source)
        model_build(bench.context, take_largest_solid, &(extraction){source, placement, &shop}, &result);
    workshop_release(&shop);
    return result;
}

/* Each tool holds a point of the solid's boundary. Half of the boxes and cylinders keep to the model's axes,
 * and half of the copies are only shifted. */
static ik_model *make_tool(int tool, const ik_model *solid, double size)
{
    const body *this_body = &solid->parts.items[0].body;
    const trim *rim = &this_body->coedges.items[(uint32_t)random_between(0, this_body->coedges.count)].trim;
    double radius = size * random_between(0.08, 0.3);
    vec3 centre = v3_add_scaled(rim->samples[rim->count / 2].point, random_direction(), radius / 2);
    bool is_turned = random_between(0, 1) < 0.5;
    vec3 axis = random_direction();
    transform turn = transform_rotation(centre, axis, is_turned ? random_between(0, PI) : 0);
    vec3 start = v3_add_scaled(centre, tool == BOX ? v3_add(v3_add(turn.x, turn.y), turn.z) : turn.z,
                               tool == BOX        ? -radius
                               : tool == CYLINDER ? -size
                                                  : 0);
    ik_frame frame = {
        {start.x, start.y, start.z}, {turn.z.x, turn.z.y, turn.z.z}, {turn.x.x, turn.x.y, turn.x.z}};
    ik_model *result = NULL;
    if (tool == BOX)
        ik_model_make_block(bench.context, &frame, 2 * radius, 2.5 * radius, 3 * radius, &result);
    if (tool == CYLINDER)
        ik_model_make_cylinder(bench.context, &frame, 0.6 * radius, 2 * size, &result);
    if (tool == SPHERE)
        ik_model_make_sphere(bench.context, &frame, radius, &result);
    if (tool < COPY)
        return result;
    turn = transform_rotation(centre, axis, is_turned && tool == COPY ? random_between(0.1, 0.6) : 0);
    box3 box = body_rough_box(this_body);
    int along = tool == SLID ? (int)random_between(0, 3) : 0;
    for (int k = along; k < (tool == SLID ? along + 1 : 3); k++)
        turn.origin.at[k] += random_between(-0.15, 0.15) * (box.high.at[k] - box.low.at[k]);
    return largest_solid(solid, turn);
}

static outcome run_ours(int operation, const char *first, const char *second)
{
    double start = cpu_seconds();
    ik_model *a = read_healed(first), *b = read_healed(second), *result = NULL;
    ik_status status = ik_model_boolean(bench.context, operation ? IK_BOOLEAN_INTERSECT : IK_BOOLEAN_UNION, a,
                                        b, NULL, &result);
    outcome found = status == IK_ERROR_EMPTY ? (outcome){true, 0, 0} : measure(result, &(ik_measures){0});
    ik_model_destroy(a);
    ik_model_destroy(b);
    ik_model_destroy(result);
    found.seconds = cpu_seconds() - start;
    return found;
}

static double number_after(const char *text, const char *key)
{
    const char *at = strstr(text, key);
    return at ? strtod(at + strlen(key), NULL) : NAN;
}

static outcome run_peer(const char *const *words)
{
    int ends[2], status = 0;
    char text[TEXT_BYTES] = "";
    struct rusage used = {0};
    if (pipe(ends) != 0)
        return (outcome){0};
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CPU, &(struct rlimit){PEER_SECONDS, PEER_SECONDS});
        dup2(ends[1], STDOUT_FILENO);
        execv(words[0], (char *const *)words);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    ssize_t length = read(ends[0], text, sizeof text - 1);
    close(ends[0]);
    wait4(child, &status, 0, &used);
    double seconds = (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                     1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
    bool is_valid =
        length > 0 && strstr(text, "\"valid\": true") && number_after(text, "\"free_edges\":") == 0;
    return (outcome){is_valid, number_after(text, "\"volume\":"), seconds - bench.peer_startup};
}

/* Counts the pair's two operations, and gives how far the identity is missed. */
static double count_pair(tally *sum, const outcome results[2], double volumes)
{
    double miss = results[0].is_valid && results[1].is_valid
                      ? fabs(results[0].volume + results[1].volume - volumes) / volumes
                      : NAN;
    *(miss <= IDENTITY_FRACTION ? &sum->right : isnan(miss) ? &sum->refused : &sum->wrong) += 2;
    sum->seconds += results[0].seconds + results[1].seconds;
    return miss;
}

static double own_volume(const char *path)
{
    ik_model *model = read_healed(path);
    double volume = measure(model, &(ik_measures){0}).volume;
    ik_model_destroy(model);
    return volume;
}

static void compare_with_peer(const char *first, const char *second, const outcome ours[2], bool are_right,
                              double first_volume, bool is_copy)
{
    outcome theirs[2];
    for (int i = 0; i < 2; i++)
        theirs[i] =
            run_peer((const char *[]){bench.peer, "boolean", PEER_OPERATIONS[i], first, second, NULL});
    double volumes =
        first_volume +
        (is_copy ? first_volume : run_peer((const char *[]){bench.peer, "facts", second, NULL}).volume);
    double miss = count_pair(&bench.theirs, theirs, volumes),
           difference = fabs(theirs[1].volume - ours[1].volume) / volumes;
    printf(" | peer %7.3f s %8.1e, differs by %.1e", theirs[0].seconds + theirs[1].seconds, miss, difference);
    if (are_right && miss <= IDENTITY_FRACTION) {
        bench.both_right++;
        bench.agreeing += difference <= AGREEMENT_FRACTION;
        bench.log_ratios += log((ours[0].seconds + ours[1].seconds) /
                                greater(theirs[0].seconds + theirs[1].seconds, ours[0].seconds / 100));
    }
}

static void run_file(const char *path)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    char first[TEXT_BYTES], second[TEXT_BYTES];
    snprintf(first, sizeof first, "%s/%s", bench.folder, name);
    bench.random = bench.seed;
    for (const char *letter = name; *letter; letter++)
        bench.random = bench.random * 31 + (unsigned char)*letter;
    ik_model *whole = read_healed(path);
    ik_model *solid =
        write_and_destroy(largest_solid(whole, transform_identity()), first) ? read_healed(first) : NULL;
    ik_measures total;
    bool is_solid = measure(solid, &total).is_valid;
    double peer_volume =
        is_solid && bench.peer ? run_peer((const char *[]){bench.peer, "facts", first, NULL}).volume : 0;
    bench.solids += is_solid;
    for (int tool = bench.slides ? SLID : BOX; tool < (bench.slides ? TOOLS : SLID) && is_solid; tool++) {
        snprintf(second, sizeof second, "%s/%s-%s", bench.folder, TOOL_NAMES[tool], name);
        write_and_destroy(make_tool(tool, solid, box3_diagonal(body_rough_box(&solid->parts.items[0].body))),
                          second);
        bench.message[0] = '\0';
        outcome ours[2] = {run_ours(0, first, second), run_ours(1, first, second)};
        double miss = count_pair(&bench.ours, ours, total.volume + own_volume(second));
        printf("%-34s %-8s %7.3f s %8.1e", name, TOOL_NAMES[tool], ours[0].seconds + ours[1].seconds, miss);
        if (bench.peer)
            compare_with_peer(first, second, ours, miss <= IDENTITY_FRACTION, peer_volume, tool >= COPY);
        printf("%s %s\n", miss <= IDENTITY_FRACTION ? "" : " FAILED",
               miss <= IDENTITY_FRACTION ? "" : bench.message);
        fflush(stdout);
        if (!bench.keeps_files)
            unlink(second);
    }
    if (!bench.keeps_files)
        unlink(first);
    ik_model_destroy(whole);
    ik_model_destroy(solid);
}

static void print_tally(const char *who, const tally *sum, const char *refusal)
{
    int count = sum->right + sum->refused + sum->wrong;
    printf("%s: %d of %d operations right (%.1f%%), %d %s, %d miss the identity; %.1f s\n", who, sum->right,
           count, 100.0 * sum->right / count, sum->refused, refusal, sum->wrong, sum->seconds);
}

int main(int argc, char **argv)
{
    char folder[] = "/tmp/bench-booleans-XXXXXX";
    int first = 1;
    for (; first + 1 < argc && argv[first][0] == '-'; first += 2) {
        bench.seed = strcmp(argv[first], "--seed") == 0 ? strtoull(argv[first + 1], NULL, 0) : bench.seed;
        bench.slides |= strcmp(argv[first], "--tools") == 0 && strcmp(argv[first + 1], "slid") == 0;
        bench.peer = strcmp(argv[first], "--peer") == 0 ? argv[first + 1] : bench.peer;
        bench.folder = strcmp(argv[first], "--keep") == 0 ? argv[first + 1] : bench.folder;
    }
    bench.keeps_files = bench.folder;
    bench.folder = bench.folder ? bench.folder : mkdtemp(folder);
    if (!bench.folder || ik_context_create(&bench.context) != IK_OK)
        return EXIT_FAILURE;
    ik_context_set_threads(bench.context, 1);
    ik_context_set_handler(bench.context, note_error, NULL);
    double startup = INFINITY;
    for (int i = 0; i < STARTUP_RUNS && bench.peer; i++)
        startup = lesser(run_peer((const char *[]){bench.peer, "facts", "/dev/null", NULL}).seconds, startup);
    bench.peer_startup = bench.peer ? startup : 0;
    glob_t samples = {0};
    if (first >= argc)
        glob("build/samples/*.igs", 0, NULL, &samples);
    for (size_t i = 0; i < samples.gl_pathc; i++)
        run_file(samples.gl_pathv[i]);
    for (int i = first; i < argc; i++)
        run_file(argv[i]);
    printf("%d solids\n", bench.solids);
    print_tally("igeskit", &bench.ours, "refused with a message");
    if (bench.peer) {
        print_tally("peer", &bench.theirs, "failed or invalid");
        printf("time: %.3f of the peer's in all; %.3f as a geometric mean of the %d pairs that both got "
               "right, of which %d agree in volume\n",
               bench.ours.seconds / bench.theirs.seconds, exp(bench.log_ratios / bench.both_right),
               bench.both_right, bench.agreeing);
    }
    globfree(&samples);
    ik_context_destroy(bench.context);
    return !bench.keeps_files && rmdir(folder) != 0;
}
