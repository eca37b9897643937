#pragma once

/* Maps the program's code in one call. Page by page, that takes a fifth of a small conversion in a virtual
 * machine. It is advice, and may do nothing. */
void map_code_pages(void);
