#pragma once

#include "kernel/base/file.h"

/* `pixels` has red, green and blue for each, row by row from the top. */
void write_png(job *work, output_file *file, const uint8_t *pixels, uint32_t width, uint32_t height);
