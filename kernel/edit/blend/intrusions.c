/* A valley's blend adds material, perhaps where another solid lies. Then either some of the blend's face is
 * inside that solid, or some edge or face of that solid passes under the face. All are sampled. */
#include "kernel/edit/blend/warnings.h"
#include "kernel/query/figure.h"

/* Of a rough box: how far the solid may bulge out of it. */
#define ROUGH_BULGE_FRACTION 0.1

enum { FACE_SAMPLES_ACROSS = 9, EDGE_SAMPLES = 16, INTRUSION_TOLERANCES = 10 };

typedef struct neighbour {
    const body *solid;
    figure shape; /* has no body until it is needed */
} neighbour;

static const figure *figure_for(job *work, neighbour *lump)
{
    if (!lump->shape.body)
        lump->shape = figure_make(work, lump->solid);
    return &lump->shape;
}

static bool is_well_within(arena *scratch, const figure *target, vec3 point)
{
    return box3_overlap(target->box, (box3){point, point}) &&
           figure_face_at(target, point, INTRUSION_TOLERANCES * default_tolerance(target->box, target->box),
                          &(spot){0}) == NONE &&
           figure_encloses(scratch, target, point);
}

static bool face_enters(arena *scratch, const figure *home, uint32_t face_index, const figure *other,
                        box3 zone, vec3 *point)
{
    const face_region *region = &home->faces[face_index];
    box2 box = face_parameter_box(home->body, face_index);
    for (int i = 0; i < FACE_SAMPLES_ACROSS * FACE_SAMPLES_ACROSS; i++) {
        int row = i / FACE_SAMPLES_ACROSS;
        vec2 uv = v2(lerp(box.low.u, box.high.u, (i % FACE_SAMPLES_ACROSS + 0.5) / FACE_SAMPLES_ACROSS),
                     lerp(box.low.v, box.high.v, (row + 0.5) / FACE_SAMPLES_ACROSS));
        *point = element_at(&region->patch, uv).point;
        if (box3_overlap(zone, (box3){*point, *point}) && region_contains(region, uv) &&
            is_well_within(scratch, other, *point))
            return true;
    }
    return false;
}

static bool edge_enters(arena *scratch, const figure *home, uint32_t face_index, const figure *other,
                        vec3 *point)
{
    const face_region *region = &home->faces[face_index];
    double tolerance = default_tolerance(home->box, other->box);
    FOR_EACH_OVERLAP (i, &other->edge_tree, &region->box) {
        const element *path = &other->edges[i];
        if (!path->cells.count)
            continue;
        contact_array found = find_contacts(scratch, path, &region->patch, tolerance);
        for (const contact *met = found.items; met < found.items + found.count; met++) {
            *point = met->at.point;
            if (met->kind == CONTACT_CROSSING &&
                region_locate(region, *point, INTRUSION_TOLERANCES * (tolerance + region->tolerance),
                              &(spot){0}) == INSIDE)
                return true;
        }
        for (uint32_t k = 0; k < EDGE_SAMPLES; k++) {
            *point = span_point(element_span(path), (k + 0.5) / EDGE_SAMPLES);
            if (box3_overlap(region->box, (box3){*point, *point}) && is_well_within(scratch, home, *point))
                return true;
        }
    }
    return false;
}

static bool reaches_into(arena *scratch, const figure *home, uint32_t face_index, const figure *other,
                         vec3 *point)
{
    box3 zone = home->faces[face_index].box;
    if (face_enters(scratch, home, face_index, other, other->box, point) ||
        edge_enters(scratch, home, face_index, other, point))
        return true;
    FOR_EACH_OVERLAP (i, &other->face_tree, &zone)
        if (face_enters(scratch, other, i, home, zone, point))
            return true;
    return false;
}

static bool descends_from(arena *scratch, identity subject, index_array edge_ids)
{
    ancestor_array sources = {0};
    if (!subject.id)
        identity_list_sources(scratch, subject, &sources);
    for (uint32_t i = 0; i < sources.count; i++)
        if (sources.items[i].kind == OF_EDGE && !sources.items[i].operand &&
            has_index(&edge_ids, sources.items[i].id))
            return true;
    return false;
}

static bool intrudes(job *work, neighbour *lumps, const box_tree *tree, uint32_t index, index_array edge_ids,
                     vec3 *point)
{
    const body *solid = lumps[index].solid;
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        if (!descends_from(work->scratch, solid->faces.items[i].identity, edge_ids))
            continue;
        box3 box = face_rough_box(solid, i);
        job_poll(work);
        FOR_EACH_OVERLAP (k, tree, &box) {
            if (k == index)
                continue;
            const figure *home = figure_for(work, &lumps[index]), *other = figure_for(work, &lumps[k]);
            if (reaches_into(work->scratch, home, i, other, point))
                return true;
        }
    }
    return false;
}

void report_intrusions(workshop *shop, const ik_model *model, index_array edge_ids)
{
    job *work = &shop->work;
    shop->keeps_ids = true;
    placed_body_array placed = model_bodies(shop, model, &(flaw){0}), parted = {0};
    for (uint32_t i = 0; i < placed.count; i++)
        add_lumps(shop, &placed.items[i], &parted);
    ARRAY(neighbour) lumps = {0};
    ARRAY(box3) boxes = {0};
    for (const placed_body *member = parted.items; member < parted.items + parted.count; member++) {
        if (!body_has_solid(&member->body))
            continue;
        box3 box = faces_rough_box(&member->body);
        PUSH(work->keep, lumps, (neighbour){.solid = &member->body});
        PUSH(work->keep, boxes, box3_grown(box, ROUGH_BULGE_FRACTION * box3_diagonal(box)));
    }
    box_tree tree = box_tree_make(work->keep, boxes.items, boxes.count);
    uint32_t count = 0;
    vec3 first = v3(0, 0, 0), point;
    for (uint32_t i = 0; i < lumps.count; i++)
        if (intrudes(work, lumps.items, &tree, i, edge_ids, &point) && !count++)
            first = point;
    char where[PLACE_TEXT_BYTES];
    describe_flaw_place(&(flaw){"a blend reaches into another solid", .point = first}, where, sizeof where);
    if (count > 1)
        job_report(work, IK_SEVERITY_WARNING, "blend-intrudes", NOWHERE, "%s; so do blends of %u more", where,
                   count - 1);
    else if (count)
        job_report(work, IK_SEVERITY_WARNING, "blend-intrudes", NOWHERE, "%s", where);
}
