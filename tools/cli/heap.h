#pragma once

/* Sets up the C library's heap for a short run that allocates in stages. */
void tune_heap(void);
