#include "kernel/mesh/boolean/piece_sizes.h"

piece_sizes measure_piece_sizes(arena *memory, const soup *mesh)
{
    soup_pieces pieces = soup_find_pieces(memory, mesh, NULL);
    piece_sizes found = {label_by_piece(memory, mesh, &pieces), NEW_ARRAY(memory, double, pieces.count),
                         pieces.count};
    box3 *boxes = NEW_ARRAY(memory, box3, pieces.count);
    for (uint32_t i = 0; i < pieces.count; i++)
        boxes[i] = box3_empty();
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        uint32_t piece = pieces.of_point[i];
        if (piece != NONE)
            boxes[piece] = box3_union(boxes[piece], (box3){mesh->points.items[i], mesh->points.items[i]});
    }
    for (uint32_t i = 0; i < pieces.count; i++)
        found.sizes[i] = lesser(box3_diagonal(boxes[i]), box_reach(boxes[i]));
    return found;
}
