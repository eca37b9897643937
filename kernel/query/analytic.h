/* The plane, quadric or torus that a patch is part of, however it was written. */
#pragma once

#include "kernel/geometry/analytic.h"
#include "kernel/query/element.h"

analytic recognise_analytic(const element *patch, double tolerance);
