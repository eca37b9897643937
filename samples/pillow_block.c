/* A solid from six NURBS faces: a block whose top and front bulge. The program walks it, and checks its
 * volume against the closed form. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <igeskit/body.h>
#include <igeskit/builder.h>
#include <igeskit/export.h>
#include <igeskit/measure.h>

enum { FACES = 6, SIDE = 3, LENGTH = 40, WIDTH = 30, HEIGHT = 20, TOP_BULGE = 18, FRONT_BULGE = 9 };

/* Of a lattice of 3 x 3 x 3 control points, whose six sides are the faces. */
static void control_point(const int at[3], double point[3])
{
    point[0] = LENGTH * at[0] / 2.0;
    point[1] = WIDTH * at[1] / 2.0 - (at[0] == 1 && at[1] == 0 && at[2] == 1 ? FRONT_BULGE : 0);
    point[2] = HEIGHT * at[2] / 2.0 + (at[0] == 1 && at[1] == 1 && at[2] == 2 ? TOP_BULGE : 0);
}

/* Each Bernstein polynomial of degree 2 has the mean 1/3, so a control point adds a ninth of its lift. */
static double closed_form_volume(void)
{
    return LENGTH * WIDTH * HEIGHT + (LENGTH * WIDTH * TOP_BULGE + LENGTH * HEIGHT * FRONT_BULGE) / 9.0;
}

static ik_status make_side(const ik_context *context, int axis, int level, ik_surface **side)
{
    static const double knots[] = {0, 0, 0, 1, 1, 1};
    double points[SIDE * SIDE][3];
    for (int i = 0; i < SIDE * SIDE; i++) {
        int at[3];
        at[axis] = level;
        at[(axis + 1) % 3] = i % SIDE;
        at[(axis + 2) % 3] = i / SIDE;
        control_point(at, points[i]);
    }
    ik_nurbs_surface spline = {sizeof spline, {2, 2}, {SIDE, SIDE}, {6, 6}, knots, knots, points[0], NULL};
    return ik_surface_of_nurbs(context, &spline, side);
}

/* A face with no loop is all of its surface. Edges that coincide are sewn, and the faces are turned outward.
 */
static ik_status make_block(const ik_context *context, ik_model **block)
{
    ik_surface *sides[FACES] = {NULL};
    ik_status status = IK_OK;
    for (int i = 0; i < FACES && status == IK_OK; i++)
        status = make_side(context, i / 2, i % 2 * 2, &sides[i]);
    ik_body_tables tables;
    ik_body_tables_init(&tables, sizeof tables);
    tables.face_count = FACES;
    tables.surfaces = (const ik_surface *const *)sides;
    tables.loop_counts = (const uint32_t[FACES]){0};
    if (status == IK_OK)
        status = ik_model_make_body(context, &tables, block);
    for (int i = 0; i < FACES; i++)
        ik_surface_destroy(sides[i]);
    return status;
}

static void print_face(const ik_topology *topology, ik_id id)
{
    ik_face face = {.size = sizeof face};
    ik_face_loop loop = {.size = sizeof loop};
    ik_topology_get_face(topology, id, &face);
    ik_topology_get_loop(topology, face.first_loop, &loop);
    printf("face %u is %s:", id, face.shape == IK_SURFACE_PLANE ? "flat" : "curved");
    for (size_t i = 0; i < loop.coedge_count; i++) {
        ik_edge edge = {.size = sizeof edge};
        ik_topology_get_edge(topology, loop.coedges[i].edge, &edge);
        printf(" %.0f degrees to face %u%s", edge.angle, edge.uses[edge.uses[0].face == id].face,
               i + 1 < loop.coedge_count ? "," : "\n");
    }
}

static bool walk(const ik_context *context, const ik_model *block)
{
    ik_topology *topology = NULL;
    ik_part part = {.size = sizeof part};
    bool is_done = ik_topology_create(context, block, &topology) == IK_OK &&
                   ik_topology_get_part(topology, 0, &part) == IK_OK;
    for (size_t i = 0; is_done && i < part.face_count; i++)
        print_face(topology, part.faces[i]);
    ik_topology_destroy(topology);
    return is_done;
}

static bool has_its_volume(const ik_context *context, const ik_model *block)
{
    ik_measurement *measurement = NULL;
    ik_measures total = {.size = sizeof total};
    if (ik_model_measure(context, block, &measurement) == IK_OK)
        ik_measurement_get_total(measurement, &total);
    ik_measurement_destroy(measurement);
    printf("volume %.9g; the closed form is %.9g\n", total.volume, closed_form_volume());
    return fabs(total.volume / closed_form_volume() - 1) < 1e-9;
}

int main(int argc, char **argv)
{
    ik_context *context = NULL;
    if (argc != 2 || ik_context_create(&context) != IK_OK) {
        fprintf(stderr, "usage: %s OUT.igs\n", argv[0]);
        return EXIT_FAILURE;
    }
    ik_model *block = NULL;
    ik_document *document = NULL;
    bool is_done = make_block(context, &block) == IK_OK && walk(context, block) &&
                   has_its_volume(context, block) &&
                   ik_model_export(context, block, NULL, &document) == IK_OK &&
                   ik_document_write_file(context, document, argv[1]) == IK_OK;
    if (!is_done)
        fprintf(stderr, "%s: %s\n", argv[0], ik_context_last_error(context));
    ik_document_destroy(document);
    ik_model_destroy(block);
    ik_context_destroy(context);
    return is_done ? EXIT_SUCCESS : EXIT_FAILURE;
}
