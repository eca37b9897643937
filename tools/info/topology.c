/* --topology: each part's regions, shells, faces, edges and vertices, with their ids. */
#include <math.h>

#include "igeskit/body.h"
#include "tools/info/views.h"

enum { SHOWN_DIGITS = 6, MATRIX_VALUES = 12 };

static const char *const SURFACE_NAMES[] = {[IK_SURFACE_OTHER] = "other",
                                            [IK_SURFACE_PLANE] = "plane",
                                            [IK_SURFACE_CYLINDER] = "cylinder",
                                            [IK_SURFACE_CONE] = "cone",
                                            [IK_SURFACE_SPHERE] = "sphere",
                                            [IK_SURFACE_TORUS] = "torus",
                                            [IK_SURFACE_REVOLUTION] = "revolution",
                                            [IK_SURFACE_EXTRUSION] = "extrusion",
                                            [IK_SURFACE_RULED] = "ruled",
                                            [IK_SURFACE_OFFSET] = "offset",
                                            [IK_SURFACE_NURBS] = "nurbs"};
static const char *const CURVE_NAMES[] = {
    [IK_CURVE_OTHER] = "other",     [IK_CURVE_LINE] = "line",         [IK_CURVE_CIRCLE] = "circle",
    [IK_CURVE_ELLIPSE] = "ellipse", [IK_CURVE_PARABOLA] = "parabola", [IK_CURVE_HYPERBOLA] = "hyperbola",
    [IK_CURVE_NURBS] = "nurbs"};
static const char *const CONVEXITY_NAMES[] = {"none", "smooth", "convex", "concave", "mixed"};

#define NAME_IN(names, value)                                                                                \
    ((size_t)(value) < sizeof(names) / sizeof *(names) && (names)[value] ? (names)[value] : "other")

typedef struct listing {
    const viewer *view;
    const ik_topology *topology;
    double millimetres; /* in the unit */
    double reach;       /* of the part from its origin, beside which a coordinate may be noise */
} listing;

/* Each of these reports a value, and says it after `words` unless those are null. */

static void show_vector(const listing *list, const char *name, const char *words, const double xyz[3],
                        bool is_point)
{
    double scale = is_point ? list->millimetres : 1,
           shown[] = {xyz[0] / scale + 0, xyz[1] / scale + 0, xyz[2] / scale + 0};
    report_reals(list->view->result, name, shown, 3);
    if (!words)
        return;
    say(list->view, "%s", words);
    say_numbers(list->view, shown, 3, is_point ? list->reach / scale : 1, SHOWN_DIGITS + 3);
}

static void show_real(const listing *list, const char *name, const char *words, double value)
{
    report_real(list->view->result, name, value);
    if (words)
        say(list->view, "%s%.*g", words, SHOWN_DIGITS, value);
}

static void show_id(const listing *list, ik_id id, bool is_negative)
{
    int64_t shown = is_negative ? -(int64_t)id : id;
    report_integer(list->view->result, "id", shown);
    say(list->view, " %lld", (long long)shown);
}

static void show_ids(const listing *list, const char *name, const ik_id *ids, size_t count)
{
    report_begin_list(list->view->result, name);
    say(list->view, "; %s%s", name, count ? "" : " none");
    for (size_t i = 0; i < count; i++)
        show_id(list, ids[i], false);
    report_end(list->view->result);
}

static void show_shell(const listing *list, size_t index)
{
    report *result = list->view->result;
    ik_shell shell = {.size = sizeof shell};
    ik_topology_get_shell(list->topology, index, &shell);
    report_begin_object(result, "shell");
    report_flag(result, "outer", shell.is_outer);
    report_flag(result, "closed", shell.is_closed);
    say(list->view, "    %s shell, %s: faces", shell.is_outer ? "Outer" : "Inner",
        shell.is_closed ? "closed" : "open");
    report_begin_list(result, "faces");
    for (size_t i = 0; i < shell.use_count; i++)
        show_id(list, shell.uses[i].face, shell.uses[i].is_back);
    say(list->view, "\n");
    report_end(result);
    report_end(result);
}

static void show_region(const listing *list, size_t index, size_t number)
{
    report *result = list->view->result;
    ik_region region = {.size = sizeof region};
    ik_topology_get_region(list->topology, index, &region);
    report_begin_object(result, "region");
    report_flag(result, "solid", region.is_solid);
    say(list->view, "  Region %zu: %s\n", number,
        number == 0       ? "outside"
        : region.is_solid ? "solid"
                          : "void");
    report_begin_list(result, "shells");
    for (size_t i = 0; i < region.shell_count; i++)
        show_shell(list, region.shells[i]);
    report_end(result);
    report_end(result);
}

static void show_loop(const listing *list, size_t index)
{
    report *result = list->view->result;
    ik_face_loop loop = {.size = sizeof loop};
    ik_topology_get_loop(list->topology, index, &loop);
    report_begin_object(result, "loop");
    report_flag(result, "outer", loop.is_outer);
    say(list->view, loop.is_outer ? "; edges" : "; hole");
    report_begin_list(result, "edges");
    for (size_t i = 0; i < loop.coedge_count; i++)
        show_id(list, loop.coedges[i].edge, loop.coedges[i].is_reversed);
    report_end(result);
    report_end(result);
}

static void show_surface(const listing *list, const ik_face *face)
{
    /* A quadric or torus that a placement distorts has no shape, and so no radius. */
    ik_surface_type type =
        face->shape != IK_SURFACE_OTHER || face->type <= IK_SURFACE_TORUS ? face->shape : face->type;
    bool is_round = type >= IK_SURFACE_CYLINDER && type <= IK_SURFACE_TORUS;
    report_text(list->view->result, "type", NAME_IN(SURFACE_NAMES, type));
    say(list->view, ": %s", NAME_IN(SURFACE_NAMES, type));
    if (is_round || type == IK_SURFACE_PLANE)
        show_vector(list, "origin",
                    !is_round                 ? NULL
                    : type == IK_SURFACE_CONE ? ", apex "
                                              : ", centre ",
                    face->origin, true);
    if (type == IK_SURFACE_PLANE || (is_round && type != IK_SURFACE_SPHERE))
        show_vector(list, "axis", is_round ? ", axis " : ", normal ", face->axis, false);
    if (is_round && type != IK_SURFACE_CONE)
        show_real(list, "radius", ", radius ", face->radius / list->millimetres);
    if (type == IK_SURFACE_TORUS)
        show_real(list, "tube_radius", ", tube radius ", face->tube_radius / list->millimetres);
    if (type == IK_SURFACE_CONE)
        show_real(list, "half_angle", ", half angle ", face->half_angle);
}

static void show_face(const listing *list, ik_id id)
{
    report *result = list->view->result;
    ik_face face = {.size = sizeof face};
    ik_topology_get_face(list->topology, id, &face);
    report_begin_object(result, "face");
    say(list->view, "  Face");
    show_id(list, id, false);
    report_integer(result, "de", face.entity);
    report_text(result, "name", face.name);
    if (face.entity)
        say(list->view, ", DE %d", face.entity);
    say(list->view, "%s", *face.name ? " \"" : "");
    say_text(list->view, face.name);
    say(list->view, "%s", *face.name ? "\"" : "");
    show_surface(list, &face);
    show_vector(list, "point", ", through ", face.point, true);
    show_vector(list, "normal", NULL, face.normal, false);
    report_begin_list(result, "loops");
    for (size_t i = 0; i < face.loop_count; i++)
        show_loop(list, face.first_loop + i);
    report_end(result);
    show_ids(list, "neighbours", face.neighbours, face.neighbour_count);
    say(list->view, "\n");
    report_end(result);
}

static void show_convexity(const listing *list, const ik_edge *edge)
{
    bool is_seam = edge->use_count == 2 && edge->uses[0].face == edge->uses[1].face,
         is_sharp = edge->convexity != IK_CONVEXITY_NONE && edge->convexity != IK_CONVEXITY_SMOOTH;
    report_text(list->view->result, "convexity", NAME_IN(CONVEXITY_NAMES, edge->convexity));
    if (!edge->is_pole)
        say(list->view, ", %s",
            edge->use_count == 0   ? "wire"
            : edge->use_count == 1 ? "free"
            : edge->use_count > 2  ? "non-manifold"
            : is_seam && !is_sharp ? "seam"
                                   : NAME_IN(CONVEXITY_NAMES, edge->convexity));
    report_real(list->view->result, "angle", edge->angle);
    if (is_sharp)
        say(list->view, " by %.4g degrees", fabs(edge->angle));
}

static void show_edge(const listing *list, ik_id id)
{
    report *result = list->view->result;
    ik_edge edge = {.size = sizeof edge};
    ik_topology_get_edge(list->topology, id, &edge);
    const char *type =
        edge.is_pole ? "pole" : NAME_IN(CURVE_NAMES, edge.shape != IK_CURVE_OTHER ? edge.shape : edge.type);
    bool is_circle = edge.shape == IK_CURVE_CIRCLE;
    report_begin_object(result, "edge");
    say(list->view, "  Edge");
    show_id(list, id, false);
    report_text(result, "type", type);
    say(list->view, ": %s", type);
    if (is_circle || edge.shape == IK_CURVE_LINE) {
        show_vector(list, "origin", is_circle ? ", centre " : NULL, edge.origin, true);
        show_vector(list, "axis", NULL, edge.axis, false);
    }
    if (is_circle)
        show_real(list, "radius", ", radius ", edge.radius / list->millimetres);
    show_real(list, "length", edge.is_pole ? NULL : ", length ", edge.length / list->millimetres);
    show_vector(list, "middle", ", through ", edge.middle, true);
    report_real(result, "tolerance", edge.tolerance / list->millimetres);
    show_convexity(list, &edge);
    show_ids(list, "vertices", edge.vertices, 2);
    report_begin_list(result, "faces");
    say(list->view, "%s", edge.use_count ? "; faces" : "");
    for (size_t i = 0; i < edge.use_count; i++)
        show_id(list, edge.uses[i].face, false);
    say(list->view, "; tolerance %.2g\n", edge.tolerance / list->millimetres);
    report_end(result);
    report_end(result);
}

static void show_vertex(const listing *list, ik_id id)
{
    ik_vertex vertex = {.size = sizeof vertex};
    ik_topology_get_vertex(list->topology, id, &vertex);
    report_begin_object(list->view->result, "vertex");
    say(list->view, "  Vertex");
    show_id(list, id, false);
    show_vector(list, "point", ": ", vertex.point, true);
    report_real(list->view->result, "tolerance", vertex.tolerance / list->millimetres);
    show_ids(list, "edges", vertex.edges, vertex.edge_count);
    say(list->view, "\n");
    report_end(list->view->result);
}

static void show_placements(const listing *list, const ik_part *part)
{
    report_begin_list(list->view->result, "placements");
    for (size_t i = 0; i < part->placement_count; i++) {
        double rows[MATRIX_VALUES];
        bool is_moved = false;
        for (size_t k = 0; k < MATRIX_VALUES; k++) {
            rows[k] = part->placements[MATRIX_VALUES * i + k] / (k % 4 == 3 ? list->millimetres : 1);
            is_moved |= rows[k] != (k % 4 == k / 4);
        }
        report_reals(list->view->result, "placement", rows, MATRIX_VALUES);
        for (size_t row = 0; row < 3 && (is_moved || part->placement_count > 1); row++) {
            say(list->view, row ? " " : "  Placed by the rows ");
            say_numbers(list->view, rows + 4 * row, 4, 1, SHOWN_DIGITS + 3);
            say(list->view, "%s", row == 2 ? "\n" : "");
        }
    }
    report_end(list->view->result);
}

static void show_each(const listing *list, const char *name, void (*show)(const listing *, ik_id),
                      const ik_id *ids, size_t count)
{
    report_begin_list(list->view->result, name);
    for (size_t i = 0; i < count; i++)
        show(list, ids[i]);
    report_end(list->view->result);
}

static double reach_of(const ik_topology *topology, const ik_part *part)
{
    double reach = 0;
    ik_vertex vertex = {.size = sizeof vertex};
    for (size_t i = 0;
         i < part->vertex_count && ik_topology_get_vertex(topology, part->vertices[i], &vertex) == IK_OK; i++)
        reach = fmax(reach, fabs(vertex.point[0]) + fabs(vertex.point[1]) + fabs(vertex.point[2]));
    return reach;
}

static void show_part(listing *list, size_t index)
{
    const viewer *view = list->view;
    ik_part part = {.size = sizeof part};
    ik_topology_get_part(list->topology, index, &part);
    list->reach = reach_of(list->topology, &part);
    report_begin_object(view->result, "part");
    report_text(view->result, "name", part.name);
    say(view, "Part %zu%s", index + 1, *part.name ? " \"" : "");
    say_text(view, part.name);
    say(view, "%s: ", *part.name ? "\"" : "");
    say_count(view, part.face_count, "face, ", "faces, ");
    say_count(view, part.edge_count, "edge, ", "edges, ");
    say_count(view, part.vertex_count, "vertex", "vertices");
    say(view, "; lengths in %s\n", ik_unit_symbol(view->unit));
    show_placements(list, &part);
    report_begin_list(view->result, "regions");
    for (size_t i = 0; i < part.region_count; i++)
        show_region(list, part.first_region + i, i);
    report_end(view->result);
    show_each(list, "faces", show_face, part.faces, part.face_count);
    show_each(list, "edges", show_edge, part.edges, part.edge_count);
    show_each(list, "vertices", show_vertex, part.vertices, part.vertex_count);
    report_end(view->result);
}

bool show_topology(viewer *view)
{
    ik_model *model = build_healed_model(view);
    ik_topology *topology = NULL;
    bool is_made = model && ik_topology_create(view->run->context, model, &topology) == IK_OK;
    ik_model_destroy(model);
    if (!is_made)
        return false;
    listing list = {view, topology, ik_unit_millimetres(view->unit), 0};
    report_begin_object(view->result, "topology");
    report_text(view->result, "unit", ik_unit_symbol(view->unit));
    report_begin_list(view->result, "parts");
    for (size_t i = 0; i < ik_topology_part_count(topology); i++)
        show_part(&list, i);
    report_end(view->result);
    report_end(view->result);
    ik_topology_destroy(topology);
    return true;
}
