#pragma once

/* Sets up the C library's heap for a short run that allocates in stages. */
void tune_heap(void);
/* After a very large model is freed, gives its pages to the system, which needs as many for the output. */
void release_spare_heap(void);
