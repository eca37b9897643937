#pragma once

#include "iges/document.h"

/* Kept as a quotient, so that 25.4 mm is exactly 1 inch. */
typedef struct ratio {
    double numerator, denominator;
} ratio;

/* Fails the job if the result is not finite. */
iges_value scale_value(job *work, iges_value value, ratio scale);
/* Scales every length in the entities from index `first` on, which must point at no earlier one. */
void rescale_entities(job *work, ik_document *document, uint32_t first, ratio scale);
