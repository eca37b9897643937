#include "bench/support/shapes.h"

#include <stdio.h>
#include <string.h>

#include "kernel/base/job.h"

#define XYZ(x, y, z) ((const double[]){x, y, z})

static uint64_t seed;

double seeded_between(double low, double high)
{
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return lerp(low, high, ldexp((double)(seed >> 11), -53));
}

static vec3 seeded_vector(double reach)
{
    vec3 vector;
    for (int axis = 0; axis < 3; axis++)
        vector.at[axis] = seeded_between(-reach, reach);
    return vector;
}

transform seeded_frame(vec3 origin)
{
    vec3 axis = seeded_vector(1);
    return transform_frame(origin, axis, seeded_vector(1));
}

static int32_t add_polygon(ik_author *author, const vec3 *corners, size_t count)
{
    int32_t sides[6];
    for (size_t i = 0; i < count; i++)
        sides[i] = ik_add_line(author, corners[i].at, corners[(i + 1) % count].at);
    return ik_add_composite(author, sides, count);
}

/* One flat face, with round holes of many sizes. */
static known_measures add_holes(ik_author *author, arena *memory, uint32_t count)
{
    const double pitch = 10;
    uint32_t row = (uint32_t)ceil(sqrt(count));
    double side = pitch * row, area = side * side;
    ik_loop *loops = NEW_ZEROED(memory, ik_loop, (size_t)count + 1);
    loops[0].model_curve = add_polygon(
        author, (const vec3[]){v3(0, 0, 0), v3(side, 0, 0), v3(side, side, 0), v3(0, side, 0)}, 4);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t line = i / row;
        double radius = seeded_between(2, 4), x = pitch * (i % row + 0.5), y = pitch * (line + 0.5);
        loops[i + 1].model_curve = ik_add_arc(author, XYZ(x, y, 0), XYZ(0, 0, 1), XYZ(x + radius, y, 0), 360);
        area -= PI * radius * radius;
    }
    ik_add_trimmed_surface(author, ik_add_plane(author, XYZ(0, 0, 0), XYZ(0, 0, 1), NULL), loops,
                           (size_t)count + 1);
    return (known_measures){.area = area};
}

/* One bicubic surface, whose waves grow in number with its control points. The area is that of the waves,
 * which the spline follows to a thousandth. */
static known_measures add_surface(ik_author *author, arena *memory, uint32_t count)
{
    const double height = 4, pace = 2 * PI / 50;
    size_t row = (size_t)greater(4, round(sqrt(count)));
    vec3 *points = NEW_ARRAY(memory, vec3, row * row);
    double area = 0;
    for (size_t i = 0; i < row * row; i++) {
        size_t line = i / row;
        double x = (double)(i % row), y = (double)line, u = pace * (x - 0.5), v = pace * (y - 0.5);
        points[i] = v3(x, y, height * sin(pace * x) * sin(pace * y));
        if (x > 0 && y > 0)
            area += v3_length(v3(height * pace * cos(u) * sin(v), height * pace * sin(u) * cos(v), 1));
    }
    ik_add_nurbs_surface(author, (const unsigned[]){3, 3}, (const size_t[]){row, row}, NULL, NULL,
                         (const double *)points, NULL);
    return (known_measures){.area = area};
}

/* A hexagonal bar, placed and turned many times. */
static known_measures add_instances(ik_author *author, arena *memory, uint32_t count)
{
    enum { SIDES = 6 };
    const double radius = 5, length = 8, pitch = 25;
    (void)memory;
    vec3 ends[2][SIDES];
    int32_t faces[SIDES + 2];
    for (int end = 0; end < 2; end++) {
        for (int i = 0; i < SIDES; i++)
            ends[end][i] =
                v3(radius * cos(2 * PI * i / SIDES), radius * sin(2 * PI * i / SIDES), end * length);
        faces[SIDES + end] = ik_add_bounded_plane(author, ends[end][0].at, XYZ(0, 0, 1),
                                                  add_polygon(author, ends[end], SIDES));
    }
    for (int i = 0; i < SIDES; i++)
        faces[i] = ik_add_extrusion(author, ik_add_line(author, ends[0][i].at, ends[0][(i + 1) % SIDES].at),
                                    ends[1][i].at);
    int32_t bar = ik_add_subfigure(author, "Bar", faces, COUNT_OF(faces));
    uint32_t row = (uint32_t)ceil(cbrt(count));
    for (uint32_t i = 0; i < count; i++) {
        uint32_t y = i / row % row, z = i / row / row;
        transform map = seeded_frame(v3_scale(v3(i % row, y, z), pitch));
        ik_set_matrix(author, ik_add_instance(author, bar, XYZ(0, 0, 0), 1),
                      (const double[]){map.x.x, map.y.x, map.z.x, map.origin.x, map.x.y, map.y.y, map.z.y,
                                       map.origin.y, map.x.z, map.y.z, map.z.z, map.origin.z});
    }
    return (known_measures){.volume = count * length * SIDES / 2 * radius * radius * sin(2 * PI / SIDES)};
}

/* A ring of flat patches that are shuffled, turned either way and shifted apart. */
static known_measures add_shell(ik_author *author, arena *memory, uint32_t count)
{
    const double shift = 1e-4;
    uint32_t across = (uint32_t)greater(3, round(sqrt(count / 2.0))),
             along = (uint32_t)greater(3, round((double)count / across));
    double tube = across, radius = 2.5 * tube;
    uint32_t *order = NEW_ZEROED(memory, uint32_t, (size_t)along * across);
    for (uint32_t i = 0; i < along * across; i++) {
        uint32_t other = (uint32_t)seeded_between(0, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    for (uint32_t i = 0; i < along * across; i++) {
        vec3 corners[4], moved = seeded_vector(shift);
        uint32_t is_turned = seeded_between(0, 1) < 0.5, ring = order[i] / across;
        for (uint32_t k = 0; k < 4; k++) {
            double u = 2 * PI * (ring + (k > 1)) / along,
                   v = 2 * PI * (order[i] % across + (k + is_turned) % 2) / across;
            double reach = radius + tube * cos(v);
            corners[k] = v3_add(v3(reach * cos(u), reach * sin(u), tube * sin(v)), moved);
        }
        ik_add_nurbs_surface(author, (const unsigned[]){1, 1}, (const size_t[]){2, 2}, NULL, NULL,
                             (const double *)corners, NULL);
    }
    double section = across * tube * tube * sin(2 * PI / across) / 2;
    return (known_measures){.volume = section * radius * along * sin(2 * PI / along)};
}

const generated_shape GENERATED_SHAPES[] = {{"parts", "megabytes", 100, add_housings},
                                            {"holes", "holes", 10000, add_holes},
                                            {"surface", "control points", 1000000, add_surface},
                                            {"instances", "instances", 100000, add_instances},
                                            {"shell", "faces", 200000, add_shell},
                                            {0}};

const generated_shape *find_generated_shape(const char *name)
{
    for (const generated_shape *shape = GENERATED_SHAPES; shape->name; shape++)
        if (strcmp(shape->name, name) == 0)
            return shape;
    return NULL;
}

typedef struct generation {
    const generated_shape *shape;
    uint32_t count;
    ik_author *author;
    known_measures known;
} generation;

static void add_shape(job *work, void *data)
{
    generation *task = data;
    task->known = task->shape->add(task->author, work->scratch, task->count);
}

static void print_diagnostic(const ik_diagnostic *diagnostic, void *path)
{
    fprintf(stderr, "%s: %s\n", (const char *)path, diagnostic->message);
}

bool write_generated_shape(const generated_shape *shape, uint32_t count, const char *path,
                           known_measures *known)
{
    generation task = {.shape = shape, .count = count};
    ik_context *context = NULL;
    ik_document *document = NULL;
    seed = 1;
    bool is_written = ik_context_create(&context) == IK_OK;
    ik_context_set_handler(context, print_diagnostic, (void *)path);
    is_written = is_written && ik_document_create(context, IK_UNIT_MILLIMETRE, &document) == IK_OK &&
                 ik_author_create(context, document, &task.author) == IK_OK &&
                 job_run(context, NULL, add_shape, &task) == IK_OK &&
                 ik_author_status(task.author) == IK_OK &&
                 ik_document_write_file(context, document, path) == IK_OK;
    ik_author_destroy(task.author);
    ik_document_destroy(document);
    ik_context_destroy(context);
    *known = task.known;
    return is_written;
}
