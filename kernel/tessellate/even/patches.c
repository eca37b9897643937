/* The connections of patches. They know nothing of shape. */
#include "kernel/tessellate/even/patches.h"

static void list_corner(patcher *p, uint32_t h)
{
    uint32_t point = p->r->sides.items[h].point;
    PUSH(p->r->work->scratch, p->next_corners, point == NONE ? NONE : p->first_corners.items[point]);
    if (point != NONE)
        p->first_corners.items[point] = h;
}

static void add_spare(patcher *p)
{
    arena *scratch = p->r->work->scratch;
    p->spare = PUSH(scratch, p->r->points, (even_point){.side = NONE, .vertex = NONE});
    while (p->first_corners.count < p->r->points.count) {
        PUSH(scratch, p->first_corners, NONE);
        PUSH(scratch, p->drifts, 0);
    }
}

patcher make_patcher(remesher *r)
{
    patcher p = {r, .first_new_point = r->points.count, .first_new_triangle = r->sides.count / 3,
                 .is_witnessed = NEW_ZEROED(r->work->scratch, bool, r->sides.count / 3)};
    add_spare(&p);
    RESERVE(r->work->scratch, p.next_corners, r->sides.capacity);
    for (uint32_t h = 0; h < r->sides.count; h++)
        list_corner(&p, h);
    return p;
}

uint32_t find_sides_between(const patcher *p, uint32_t a, uint32_t b, uint32_t sides[MOST_STAR_SIDES])
{
    const even_side *all = p->r->sides.items;
    uint32_t count = 0;
    FOR_EACH_CORNER (h, p, a) {
        bool leaves = all[side_after(h)].point == b;
        if ((leaves || all[side_before(h)].point == b) && count < MOST_STAR_SIDES)
            sides[count++] = leaves ? h : side_before(h);
    }
    return count;
}

bool is_on_rim_or_branch(const patcher *p, uint32_t point)
{
    uint32_t sides[MOST_STAR_SIDES];
    FOR_EACH_CORNER (h, p, point)
        if (find_sides_between(p, point, p->r->sides.items[side_after(h)].point, sides) != 2)
            return true;
    return false;
}

static bool has_triangle(const patcher *p, uint32_t a, uint32_t b, uint32_t c)
{
    uint32_t sides[MOST_STAR_SIDES];
    for (uint32_t i = find_sides_between(p, a, b, sides); i-- > 0;)
        if (p->r->sides.items[side_before(sides[i])].point == c)
            return true;
    return false;
}

static void begin_patch(mesh_patch *patch, uint32_t going, bool has_spare)
{
    patch->old_count = patch->made_count = 0;
    patch->going = going;
    patch->has_spare = has_spare;
}

/* Adds a copy of the triangle of `h`, which starts with that side. */
static patch_triangle *add_copy(const remesher *r, uint32_t h, mesh_patch *patch)
{
    const even_side *sides = r->sides.items;
    trial_facet f = facet_of(r, h);
    patch->made[patch->made_count] =
        (patch_triangle){{sides[h], sides[side_after(h)], sides[side_before(h)]}, facet_area(&f)};
    return &patch->made[patch->made_count++];
}

/* Gives the triangles round one point to another, but for those that have both. */
static bool plan_renaming(const patcher *p, uint32_t going, uint32_t kept, mesh_patch *patch)
{
    const even_side *sides = p->r->sides.items;
    begin_patch(patch, going, kept == p->spare);
    FOR_EACH_CORNER (h, p, going) {
        if (patch->old_count == MOST_STAR_SIDES)
            return false;
        patch->old[patch->old_count++] = h / 3;
        if (sides[side_after(h)].point != kept && sides[side_before(h)].point != kept)
            add_copy(p->r, h, patch)->sides[0].point = kept;
    }
    return patch->made_count > 0;
}

/* That is the link condition (Dey, Edelsbrunner, Guha and Nekhayev). */
bool plan_join(const patcher *p, uint32_t going, uint32_t kept, mesh_patch *patch)
{
    uint32_t sides[MOST_STAR_SIDES];
    if (!plan_renaming(p, going, kept, patch))
        return false;
    for (const patch_triangle *made = patch->made; made < patch->made + patch->made_count; made++) {
        for (int k = 1; k < 3; k++)
            if (find_sides_between(p, kept, made->sides[k].point, sides) &&
                !has_triangle(p, kept, going, made->sides[k].point))
                return false;
        if (has_triangle(p, kept, made->sides[1].point, made->sides[2].point))
            return false;
    }
    return patch->old_count != patch->made_count + 2 || !is_on_rim_or_branch(p, going) ||
           !is_on_rim_or_branch(p, kept);
}

bool plan_shift(const patcher *p, uint32_t point, mesh_patch *patch)
{
    p->r->points.items[p->spare] = p->r->points.items[point];
    return plan_renaming(p, point, p->spare, patch);
}

bool plan_flip(const patcher *p, uint32_t h, mesh_patch *patch)
{
    const even_side *all = p->r->sides.items;
    uint32_t pair[MOST_STAR_SIDES], across[MOST_STAR_SIDES];
    if (find_sides_between(p, all[h].point, all[side_after(h)].point, pair) != 2 ||
        all[pair[0]].point == all[pair[1]].point || is_hard_side(p->r, pair[0]) ||
        is_hard_side(p->r, pair[1]))
        return false;
    uint32_t left = all[side_before(pair[0])].point, right = all[side_before(pair[1])].point;
    if (left == right || find_sides_between(p, left, right, across))
        return false;
    begin_patch(patch, NONE, false);
    for (int i = 0; i < 2; i++) {
        patch->old[patch->old_count++] = pair[i] / 3;
        patch_triangle *made = add_copy(p->r, pair[i], patch);
        made->sides[0].segment = all[side_after(pair[!i])].segment;
        made->sides[1] = all[side_before(pair[!i])];
        made->sides[1].segment = NONE;
    }
    patch->made[0].facing = patch->made[1].facing = v3_add(patch->made[0].facing, patch->made[1].facing);
    return true;
}

bool plan_split(const patcher *p, uint32_t h, double fraction, mesh_patch *patch)
{
    const remesher *r = p->r;
    uint32_t sides[MOST_STAR_SIDES],
        count = find_sides_between(p, r->sides.items[h].point, r->sides.items[side_after(h)].point, sides);
    even_point *middle = &r->points.items[p->spare];
    *middle = *side_start(r, h);
    middle->at = v3_lerp(middle->at, side_end(r, h)->at, fraction);
    middle->vertex = NONE;
    begin_patch(patch, NONE, true);
    if (2 * count > MOST_STAR_SIDES)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        patch->old[patch->old_count++] = sides[i] / 3;
        patch_triangle *second = add_copy(r, sides[i], patch),
                       *first = add_copy(r, side_after(sides[i]), patch);
        second->sides[0].point = first->sides[0].point = p->spare;
        second->sides[2].segment = first->sides[0].segment = NONE;
    }
    return true;
}

/* What missed a limit of length still does, unless it is now too small for that. */
static uint8_t inherited_verdict(const remesher *r, const mesh_patch *patch, const patch_triangle *made)
{
    trial_facet f = patch_facet(r, made);
    for (uint32_t i = 0; i < patch->old_count && longer_sides2(&f).u > square(2 * f.points[0]->chord); i++)
        if (r->verdicts.items[patch->old[i]] == FACET_MISSED)
            return FACET_MISSED;
    return FACET_GOOD;
}

void apply_patch(patcher *p, const mesh_patch *patch)
{
    remesher *r = p->r;
    arena *scratch = r->work->scratch;
    if (patch->has_spare)
        p->drifts.items[p->spare] = spare_drift(p, patch);
    uint32_t triangles[MOST_STAR_SIDES];
    for (uint32_t i = 0; i < patch->made_count; i++) {
        triangles[i] = PUSH(scratch, r->first_witnesses, NONE);
        PUSH(scratch, r->verdicts, inherited_verdict(r, patch, &patch->made[i]));
        for (int k = 0; k < 3; k++)
            list_corner(p, PUSH(scratch, r->sides, patch->made[i].sides[k]));
    }
    for (uint32_t i = 0; i < patch->old_count; i++) {
        attach_witnesses(r, r->first_witnesses.items[patch->old[i]], triangles, patch->made_count);
        even_side *sides = &r->sides.items[3 * (size_t)patch->old[i]];
        PUSH(scratch, p->replaced,
             (replaced_triangle){patch->old[i], {sides[0].point, sides[1].point, sides[2].point}});
        sides[0].point = sides[1].point = sides[2].point = NONE;
    }
    if (patch->going < p->first_new_point)
        attach_witnesses(r, PUSH(scratch, r->witnesses, (witness){r->points.items[patch->going].at, NONE}),
                         triangles, patch->made_count);
    if (patch->has_spare)
        add_spare(p);
}

void undo_patches(const patcher *p, patch_mark mark)
{
    even_side *sides = p->r->sides.items;
    for (uint32_t i = mark.replaced; i < p->replaced.count; i++)
        for (uint32_t k = 0; k < 3; k++)
            sides[3 * p->replaced.items[i].index + k].point = p->replaced.items[i].points[k];
    for (uint32_t h = mark.sides; h < p->r->sides.count; h++)
        sides[h].point = NONE;
}
