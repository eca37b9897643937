/* A piece has two faces, 2 * piece in front and the next behind. The faces that look at each other round an
 * edge bound the same cell, and form a wall. Of the walls of one connected component, one is its outer wall,
 * and each other closes a cell in. */
#include "kernel/mesh/repair/cells.h"

#include "kernel/mesh/boolean/arrangement.h"

/* A cell is no cavity if more of its wall than this was made up. */
#define MOST_CAP_FRACTION 0.5
/* Of the volume of its component. */
#define CRUMB_FRACTION 1e-4
/* A cell is the inside of one shell, however often that was given, if it has this fraction of its component's
 * volume, or the second fraction of its wall is on the component's outside. */
#define WHOLE_VOLUME_FRACTION 0.9
#define WHOLE_WALL_FRACTION 0.75

typedef enum filling { UNKNOWN, OUTSIDE, MATERIAL, CAVITY, POCKET } filling;

typedef struct wall {
    double volume, area, cap_area, largest_area;
    uint32_t largest_face;
    double exposed_area, lid_area; /* of its pieces with the outer wall behind them, and of the largest */
    uint32_t lid;                  /* that piece */
    bool is_lid_cancelled;         /* as many triangles there face one way as the other */
    bool is_doubtful;   /* it has a triangle that is not trusted, or a cell beside it is inside out */
    uint32_t outer;     /* the outer wall of its component */
    uint32_t container; /* of an outer wall: the wall of the cell that it lies in, or NONE */
    int32_t winding;
    bool is_cut;      /* it has a point where triangles crossed */
    bool meets_outer; /* across a piece, or along a line where triangles crossed */
    filling fills;
} wall;

typedef struct cell_finder {
    arrangement cut;
    cell_evidence evidence;
    soup placed; /* the pieces, with coordinates */
    edge_table edges;
    uint32_t *wall_of; /* by face */
    wall *walls;
    uint32_t wall_count;
    uint32_t *identity, *first_piece; /* by input triangle */
} cell_finder;

/* Positive if the piece of `other` is less than half a turn ahead, about the edge from its lower point. */
static int turn_between(const cell_finder *f, uint32_t side, uint32_t other)
{
    grid_plane plane = triangle_plane(&f->cut.grid, f->placed.origins.items[side / 3]);
    exact_point apex = arranged_point(&f->cut, side_corner(&f->placed, other, 2));
    return side_direction(&f->placed, side) * exact_side(&plane, &apex);
}

/* The first side stays first. */
static void sort_radially(const cell_finder *f, uint32_t *sides, uint32_t count)
{
    for (uint32_t i = 2; i < count; i++) {
        uint32_t held = sides[i], at = i;
        for (int half = turn_between(f, sides[0], held); at > 1; at--) {
            int other_half = turn_between(f, sides[0], sides[at - 1]);
            if (half == other_half ? turn_between(f, sides[at - 1], held) > 0 : other_half > half)
                break;
            sides[at] = sides[at - 1];
        }
        sides[at] = held;
    }
}

static uint32_t face_ahead(const cell_finder *f, uint32_t side)
{
    return side / 3 * 2 + (side_direction(&f->placed, side) < 0);
}

static void find_walls(cell_finder *f)
{
    arena *scratch = f->cut.work->scratch;
    f->edges = soup_edges(scratch, &f->placed, NULL);
    disjoint_sets faces = sets_make(scratch, 2 * f->placed.triangles.count);
    for (uint32_t i = 0; i < f->edges.count; i++) {
        uint32_t *sides = f->edges.sides + f->edges.starts[i], count = edge_use_count(&f->edges, i);
        sort_radially(f, sides, count);
        for (uint32_t k = 0; k < count; k++)
            sets_unite(&faces, face_ahead(f, sides[k]), face_ahead(f, sides[(k + 1) % count]) ^ 1, false);
    }
    f->wall_count = sets_number(scratch, &faces, &f->wall_of);
    f->walls = NEW_ZEROED(scratch, wall, f->wall_count);
}

/* The outer wall has the least volume: it is negative, and the others sum to its opposite. */
static void measure_walls(cell_finder *f)
{
    arena *scratch = f->cut.work->scratch;
    disjoint_sets components = sets_make(scratch, f->wall_count);
    vec3 *origins = NEW_ARRAY(scratch, vec3, f->wall_count);
    for (uint32_t face = 0; face < 2 * f->placed.triangles.count; face++) {
        sets_unite(&components, f->wall_of[face], f->wall_of[face ^ 1], false);
        origins[f->wall_of[face]] = corner_point(&f->placed, face / 2, 0);
    }
    for (uint32_t face = 0; face < 2 * f->placed.triangles.count; face++) {
        wall *this_wall = &f->walls[f->wall_of[face]];
        vec3 normal = v3_scale(area_vector(&f->placed, face / 2), face % 2 ? 1 : -1);
        double area = v3_length(normal);
        this_wall->volume +=
            v3_dot(v3_sub(corner_point(&f->placed, face / 2, 0), origins[f->wall_of[face]]), normal);
        this_wall->area += area;
        for (uint32_t k = 0; k < 3; k++)
            this_wall->is_cut |= f->placed.triangles.items[face / 2].corners[k] >= f->cut.input->points.count;
        if (f->cut.input->origins.items[f->placed.origins.items[face / 2]] >= f->evidence.first_cap)
            this_wall->cap_area += area;
        this_wall->largest_face = area >= this_wall->largest_area ? face : this_wall->largest_face;
        this_wall->largest_area = greater(this_wall->largest_area, area);
    }
    for (uint32_t i = 0; i < f->wall_count; i++)
        f->walls[i].outer = i;
    for (uint32_t i = 0; i < f->wall_count; i++) {
        uint32_t *outer = &f->walls[sets_find(&components, i)].outer;
        *outer = f->walls[i].volume < f->walls[*outer].volume ? i : *outer;
    }
    for (uint32_t i = 0; i < f->wall_count; i++)
        f->walls[i].outer = f->walls[sets_find(&components, i)].outer;
}

static bool is_outer(const cell_finder *f, uint32_t face)
{
    return f->walls[f->wall_of[face]].outer == f->wall_of[face];
}

static void find_meetings(cell_finder *f)
{
    for (uint32_t face = 0; face < 2 * f->placed.triangles.count; face++) {
        if (!is_outer(f, face ^ 1))
            continue;
        wall *this_wall = &f->walls[f->wall_of[face]];
        double area = v3_length(area_vector(&f->placed, face / 2));
        this_wall->meets_outer = true;
        this_wall->exposed_area += area;
        this_wall->lid = area > this_wall->lid_area ? face / 2 : this_wall->lid;
        this_wall->lid_area = greater(this_wall->lid_area, area);
    }
    for (uint32_t i = 0; i < f->edges.count; i++) {
        const uint32_t *sides = edge_sides(&f->edges, i), first = f->cut.input->points.count;
        if (side_corner(&f->placed, sides[0], 0) < first && side_corner(&f->placed, sides[0], 1) < first)
            continue;
        bool has_outer = false;
        for (uint32_t k = 0; k < edge_use_count(&f->edges, i); k++)
            has_outer |= is_outer(f, face_ahead(f, sides[k]));
        for (uint32_t k = 0; k < edge_use_count(&f->edges, i); k++)
            f->walls[f->wall_of[face_ahead(f, sides[k])]].meets_outer |= has_outer;
    }
}

static void load_piece(const cell_finder *f, uint32_t piece, exact_point corners[3])
{
    for (int k = 0; k < 3; k++)
        corners[k] = arranged_point(&f->cut, f->placed.triangles.items[piece].corners[k]);
}

/* The piece of a triangle that a ray passes through; NONE if another triangle stands for it there. */
static uint32_t piece_on_ray(const cell_finder *f, uint32_t parent, const exact_point probe[3], int axis)
{
    int facing = sign_of(triangle_plane(&f->cut.grid, parent).normal[axis]);
    for (uint32_t piece = f->first_piece[parent]; piece < f->first_piece[parent + 1]; piece++) {
        exact_point rim[3];
        load_piece(f, piece, rim);
        if (covers_probe(rim, facing, probe, axis))
            return piece;
    }
    return NONE;
}

/* A ray leaves the cells that hold its start once more than it enters them. */
static uint32_t find_container(job *work, const cell_finder *f, uint32_t outer, ray_hit_array hits,
                               const exact_point probe[3], int axis)
{
    key_table met = {0};
    int32_t *exits = NEW_ZEROED(work->scratch, int32_t, 2 * hits.count);
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++) {
        uint32_t piece = hit->before ? piece_on_ray(f, hit->label, probe, axis) : NONE;
        for (uint32_t k = 0; piece != NONE && k < 2; k++)
            exits[key_table_add(work->scratch, &met, f->wall_of[2 * piece + k])] +=
                k ? hit->before : -hit->before;
    }
    uint32_t container = NONE;
    for (uint32_t i = 0; i < met.keys.count; i++) {
        const wall *other = &f->walls[met.keys.items[i]];
        if (exits[i] > 0 && other->outer != outer && other->volume > -f->walls[outer].volume &&
            (container == NONE || other->volume < f->walls[container].volume))
            container = (uint32_t)met.keys.items[i];
    }
    return container;
}

/* A crumb of space between crossing triangles, which is not worth a ray. */
static bool is_crumb(const cell_finder *f, const wall *this_wall)
{
    const wall *outer = &f->walls[this_wall->outer];
    return this_wall != outer && this_wall->is_cut && this_wall->volume < -CRUMB_FRACTION * outer->volume;
}

static bool is_cancelled(job *work, const cell_finder *f, uint32_t piece)
{
    exact_point probe[3];
    load_piece(f, piece, probe);
    ray_hit_array hits =
        cast_ray(work->scratch, &f->cut.grid, f->identity, f->placed.origins.items[piece], probe);
    int32_t step = 0;
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++)
        step += hit->behind - hit->before;
    return step == 0;
}

static void probe_wall(job *work, void *data, uint32_t index)
{
    const cell_finder *f = data;
    wall *this_wall = &f->walls[index];
    if (is_crumb(f, this_wall))
        return;
    uint32_t parent = f->placed.origins.items[this_wall->largest_face / 2];
    exact_point probe[3];
    load_piece(f, this_wall->largest_face / 2, probe);
    ray_hit_array hits = cast_ray(work->scratch, &f->cut.grid, f->identity, parent, probe);
    for (const ray_hit *hit = hits.items; hit < hits.items + hits.count; hit++)
        if (hit->label >= f->evidence.first_facing)
            this_wall->winding += this_wall->largest_face % 2 ? hit->behind : hit->before;
    grid_plane plane = triangle_plane(&f->cut.grid, parent);
    if (this_wall->outer == index)
        this_wall->container = find_container(work, f, index, hits, probe, plane_axis(&plane));
    else if (this_wall->winding == 0 && this_wall->lid_area > 0)
        this_wall->is_lid_cancelled = is_cancelled(work, f, this_wall->lid);
}

/* A shell that faces inward and reaches out of the one round it is a part that is inside out, and no pocket.
 */
static void find_doubts(cell_finder *f)
{
    for (uint32_t face = 0; face < 2 * f->placed.triangles.count; face++)
        f->walls[f->wall_of[face]].is_doubtful |=
            !f->evidence.is_trusted[f->placed.origins.items[face / 2]] ||
            f->walls[f->wall_of[face ^ 1]].winding < 0;
}

/* The highest winding number of a cavity in this cell: a shell that was given twice counts once. */
static int32_t cavity_winding(const cell_finder *f, const wall *container)
{
    bool is_whole = container->volume > -WHOLE_VOLUME_FRACTION * f->walls[container->outer].volume ||
                    container->exposed_area > WHOLE_WALL_FRACTION * container->area;
    return is_whole ? container->winding - 1 : 0;
}

/* A container is larger than what it holds, so this ends. */
static filling filling_of(cell_finder *f, uint32_t index)
{
    wall *this_wall = &f->walls[index];
    const wall *outer = &f->walls[this_wall->outer];
    if (this_wall->fills != UNKNOWN)
        return this_wall->fills;
    this_wall->fills = MATERIAL;
    filling around = outer->container == NONE ? OUTSIDE : filling_of(f, outer->container);
    if (this_wall == outer)
        return this_wall->fills = around;
    if (around != MATERIAL && this_wall->is_lid_cancelled && !this_wall->is_doubtful &&
        this_wall->exposed_area < this_wall->area)
        return this_wall->fills = POCKET;
    bool is_empty = around == MATERIAL
                        ? this_wall->winding <= cavity_winding(f, &f->walls[outer->container]) &&
                              f->walls[outer->container].winding > 0
                        : this_wall->winding == 0 && !this_wall->meets_outer;
    if (is_empty && !is_crumb(f, this_wall) && this_wall->cap_area < MOST_CAP_FRACTION * this_wall->area)
        this_wall->fills = CAVITY;
    return this_wall->fills;
}

static enclosure keep_surface(cell_finder *f)
{
    const arrangement *cut = &f->cut;
    arena *scratch = cut->work->scratch;
    enclosure result = {.solid = soup_with_room(scratch, 0, f->placed.triangles.count),
                        .is_disturbed = find_disturbed_points(cut),

                        .meeting_pairs = (uint32_t)cut->found.pair_count,
                        .flat_triangles = cut->grid.flat_triangles.count};
    result.solid.points = result.sheets.points = result.lids.points = f->placed.points;
    for (uint32_t i = 0; i < f->placed.triangles.count; i++) {
        filling front = filling_of(f, f->wall_of[2 * i]), back = filling_of(f, f->wall_of[2 * i + 1]);
        uint32_t origin = cut->input->origins.items[f->placed.origins.items[i]];
        triangle piece = f->placed.triangles.items[i];
        if ((front == MATERIAL) != (back == MATERIAL)) {
            soup_add(scratch, &result.solid, back == MATERIAL ? piece : triangle_turned(piece), origin);
        } else if (front == POCKET || back == POCKET) {
            soup_add(scratch, &result.lids, piece, origin);
        } else if (front == OUTSIDE && origin < f->evidence.first_cap) {
            soup_add(scratch, &result.sheets, piece, origin);
        }
    }
    return result;
}

enclosure enclose_soup(job *work, const soup *input, cell_evidence evidence)
{
    grid_mesh grid = grid_mesh_make(work, input);
    cell_finder f = {.cut = arrange(work, input, &grid, &(resolution){0}),
                     .evidence = evidence,
                     .identity = NEW_ARRAY(work->scratch, uint32_t, input->triangles.count),
                     .first_piece = NEW_ZEROED(work->scratch, uint32_t, input->triangles.count + 1)};
    f.placed = f.cut.pieces;
    f.placed.points = place_points(&f.cut);
    for (uint32_t i = 0; i < f.placed.triangles.count; i++)
        f.first_piece[f.placed.origins.items[i] + 1]++;
    for (uint32_t i = 0; i < input->triangles.count; i++) {
        f.identity[i] = i;
        f.first_piece[i + 1] += f.first_piece[i];
    }
    find_walls(&f);
    measure_walls(&f);
    find_meetings(&f);
    job_for_each(work, f.wall_count, probe_wall, &f);
    find_doubts(&f);
    return keep_surface(&f);
}
