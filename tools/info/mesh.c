/* What igesinfo shows of an STL file. */
#include "tools/cli/mesh_stages.h"
#include "tools/info/views.h"

static ik_mesh_facts convert_facts(const viewer *view, ik_mesh_facts facts)
{
    double unit = ik_unit_millimetres(view->unit);
    facts.area /= unit * unit;
    facts.volume /= unit * unit * unit;
    for (int axis = 0; axis < 3; axis++) {
        facts.low[axis] /= unit;
        facts.high[axis] /= unit;
    }
    return facts;
}

static void show_file_facts(const viewer *view, const ik_stl_facts *file)
{
    report_begin_object(view->result, "stl");
    report_flag(view->result, "ascii", file->ascii);
    report_text(view->result, "title", file->title);
    report_flag(view->result, "colors", file->has_colors);
    report_integer(view->result, "solids", (int64_t)file->solids);
    report_integer(view->result, "facets", (int64_t)file->facets);
    report_integer(view->result, "collapsed_facets", (int64_t)file->collapsed_facets);
    report_text(view->result, "unit", ik_unit_symbol(view->unit));
    report_end(view->result);
    say_text(view, view->path);
    say(view, ": %s STL%s, ", file->ascii ? "text" : "binary", file->has_colors ? " with colours" : "");
    if (file->solids > 1)
        say_count(view, file->solids, "solid, ", "solids, ");
    say_count(view, file->facets, "facet", "facets");
    if (file->collapsed_facets)
        say(view, " (%llu collapsed)", (unsigned long long)file->collapsed_facets);
    if (*file->title)
        say(view, "\n  %-10s", "Title");
    say_text(view, file->title);
    say(view, "\n");
}

static void say_measures(const viewer *view, const ik_mesh_facts *facts)
{
    const char *unit = ik_unit_symbol(view->unit);
    const double *low = facts->low, *high = facts->high;
    say(view, "  %-10s%.7g x %.7g x %.7g %s, from (%.7g, %.7g, %.7g) to (%.7g, %.7g, %.7g)\n", "Box",
        high[0] - low[0], high[1] - low[1], high[2] - low[2], unit, low[0], low[1], low[2], high[0], high[1],
        high[2]);
    say(view, "  %-10s%.7g %s^2\n", "Area", facts->area, unit);
    if (facts->closed_bodies)
        say(view, "  %-10s%.7g %s^3\n", "Volume", facts->volume, unit);
}

static void show_each_body(const viewer *view, const ik_mesh *mesh)
{
    report_begin_list(view->result, "mesh_bodies");
    for (size_t i = 0; i < ik_mesh_body_count(mesh); i++) {
        ik_mesh_body member = {.size = sizeof member};
        ik_mesh_facts facts = {.size = sizeof facts};
        if (ik_mesh_get_body(mesh, i, &member) != IK_OK || ik_mesh_get_body_facts(mesh, i, &facts) != IK_OK)
            break;
        facts = convert_facts(view, facts);
        report_begin_object(view->result, "body");
        report_text(view->result, "name", member.name);
        report_mesh_facts(view->result, &facts);
        report_end(view->result);
        say(view, "Body %zu: %s%s", i + 1, member.is_closed ? "solid" : "sheet", *member.name ? " \"" : "");
        say_text(view, member.name);
        say(view, "%s", *member.name ? "\", " : ", ");
        say_count(view, facts.triangles, "triangle\n", "triangles\n");
        say_measures(view, &facts);
    }
    report_end(view->result);
}

bool show_mesh(viewer *view, const ik_mesh *mesh, const ik_stl_facts *file, bool is_check, bool by_body)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    if (ik_mesh_get_facts(mesh, &facts) != IK_OK)
        return false;
    facts = convert_facts(view, facts);
    show_file_facts(view, file);
    report_mesh_facts(view->result, &facts);
    say(view, "  %-10s%llu closed, %llu open\n", "Bodies", (unsigned long long)facts.closed_bodies,
        (unsigned long long)(facts.bodies - facts.closed_bodies));
    say_measures(view, &facts);
    if (!show_mesh_defects(view->run, view->text, mesh, is_check))
        return false;
    if (by_body)
        show_each_body(view, mesh);
    return true;
}
