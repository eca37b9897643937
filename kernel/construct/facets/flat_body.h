/* The body that has a planar face for each flat. */
#pragma once

#include "kernel/construct/facets/flats.h"

body build_flat_body(const flat_map *map);
