/* Colours in the attribute bytes of binary STL, five bits to a channel. */
#pragma once

#include "igeskit/stl.h"
#include "kernel/mesh/mesh.h"

enum { COLOUR_FLAG = 0x8000, FACET_CHANNEL_BITS = 5, CHANNEL_MOST = 31 };

#define COLOUR_MARK "COLOR="

/* The flag is not read. */
uint32_t colour_of_bits(unsigned bits, ik_stl_colors form);
/* A colour of 0 is none. */
uint16_t bits_of_colour(uint32_t packed, ik_stl_colors form, uint32_t header_colour);
/* For Materialise's header, which has eight bits to a channel: the commonest colour that needs them. */
uint32_t choose_header_colour(const mesh_body *bodies, size_t count);
