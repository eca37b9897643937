/* The simplest kind of PNG needs only zlib, which is loaded already. */
#include "export/picture/png.h"

#include <arpa/inet.h>
#include <string.h>
#include <zlib.h>

enum {
    CHANNELS = 3,
    CHANNEL_BITS = 8,
    TRUE_COLOUR = 2,
    FILTER_UP = 2,
    CHUNK_NAME_BYTES = 4,
    IHDR_BYTES = 13
};

static void write_chunk(output_file *file, const char *name, const uint8_t *bytes, size_t length)
{
    uLong check = crc32(0, (const Bytef *)name, CHUNK_NAME_BYTES);
    output_write(file, &(uint32_t){htonl((uint32_t)length)}, sizeof(uint32_t));
    output_write(file, name, CHUNK_NAME_BYTES);
    output_write(file, bytes, length);
    output_write(file, &(uint32_t){htonl((uint32_t)(length ? crc32_z(check, bytes, length) : check))},
                 sizeof(uint32_t));
}

void write_png(job *work, output_file *file, const uint8_t *pixels, uint32_t width, uint32_t height)
{
    size_t row_bytes = (size_t)CHANNELS * width, size = (row_bytes + 1) * height;
    uint8_t *filtered = NEW_ARRAY(work->scratch, uint8_t, size), *next = filtered;
    for (size_t row = 0; row < height; row++) {
        *next++ = FILTER_UP;
        for (size_t at = row * row_bytes; at < (row + 1) * row_bytes; at++)
            *next++ = (uint8_t)(pixels[at] - (row ? pixels[at - row_bytes] : 0));
    }
    uLongf length = compressBound(size);
    uint8_t *packed = NEW_ARRAY(work->scratch, uint8_t, length);
    if (compress(packed, &length, filtered, size) != Z_OK)
        longjmp(*work->scratch->escape, IK_ERROR_MEMORY);
    const uint32_t sides[] = {htonl(width), htonl(height)};
    uint8_t header[IHDR_BYTES] = {[sizeof sides] = CHANNEL_BITS, TRUE_COLOUR};
    output_text(file, "\x89PNG\r\n\x1a\n");
    write_chunk(file, "IHDR", memcpy(header, sides, sizeof sides), sizeof header);
    write_chunk(file, "IDAT", packed, length);
    write_chunk(file, "IEND", NULL, 0);
}
