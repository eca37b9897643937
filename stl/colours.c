/* Materialise's form is announced by COLOR= and a default in the header, has red lowest, and sets the flag
 * for the default. VisCAM's has blue lowest, and sets the flag for a colour. */
#include "stl/colours.h"

#define PLAIN_GREY 0xFFC0C0C0U

uint32_t colour_of_bits(unsigned bits, ik_stl_colors form)
{
    double low = (bits & CHANNEL_MOST) / (double)CHANNEL_MOST,
           green = (bits >> FACET_CHANNEL_BITS & CHANNEL_MOST) / (double)CHANNEL_MOST,
           high = (bits >> 2 * FACET_CHANNEL_BITS & CHANNEL_MOST) / (double)CHANNEL_MOST;
    return form == IK_STL_COLORS_MATERIALISE ? packed_colour(low, green, high)
                                             : packed_colour(high, green, low);
}

uint16_t bits_of_colour(uint32_t packed, ik_stl_colors form, uint32_t header_colour)
{
    vec3 rgb = unpacked_colour(packed);
    unsigned bits = 0;
    for (int i = 0; i < 3; i++)
        bits = bits << FACET_CHANNEL_BITS |
               (unsigned)(rgb.at[form == IK_STL_COLORS_VISCAM ? i : 2 - i] * CHANNEL_MOST + 0.5);
    if (form == IK_STL_COLORS_VISCAM)
        return (uint16_t)(packed ? bits | COLOUR_FLAG : 0);
    bool takes_default = !packed || (packed == header_colour && colour_of_bits(bits, form) != packed);
    return (uint16_t)(takes_default ? COLOUR_FLAG : bits);
}

/* Boyer and Moore's majority vote, among all colours and among those that five bits cannot hold. */
uint32_t choose_header_colour(const mesh_body *bodies, size_t count)
{
    uint32_t leaders[] = {PLAIN_GREY, 0};
    uint64_t leads[] = {0, 0};
    for (const mesh_body *member = bodies; member < bodies + count; member++) {
        for (uint32_t i = 0; i < member->shape->triangle_count; i++) {
            uint32_t packed = triangle_colour(member, i);
            if (!packed)
                return PLAIN_GREY;
            bool is_fine = colour_of_bits(bits_of_colour(packed, IK_STL_COLORS_VISCAM, 0),
                                          IK_STL_COLORS_VISCAM) != packed;
            leaders[is_fine] = leads[is_fine] ? leaders[is_fine] : packed;
            leads[is_fine] = leaders[is_fine] == packed ? leads[is_fine] + 1 : leads[is_fine] - 1;
        }
    }
    return leaders[leaders[1] != 0];
}
