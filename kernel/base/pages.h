/* An arena gives nothing back from its middle, but the system can take back the pages of a huge array. */
#pragma once

#include <stddef.h>

/* The bytes must never be read again. A small stretch is left alone. */
void discard_pages(void *bytes, size_t size);

#define DISCARD_ARRAY(array) discard_pages((array).items, (array).capacity * sizeof *(array).items)
