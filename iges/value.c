#include "iges/value.h"

#include <string.h>

#include "igeskit/core.h"

/* Arena memory is aligned to 16 bytes, so 52-bit addresses fit the payload. */
enum { ADDRESS_SHIFT = 4 };

static iges_value box_text(arena *memory, value_kind kind, const char *bytes, size_t length)
{
    iges_text *text = arena_allocate(memory, sizeof *text + length + 1, 1);
    uint64_t payload = (uint64_t)(uintptr_t)text >> ADDRESS_SHIFT;
    if (length >= UINT32_MAX || payload >> VALUE_PAYLOAD_BITS)
        longjmp(*memory->escape, IK_ERROR_MEMORY);
    text->length = (uint32_t)length;
    if (length)
        memcpy(text->bytes, bytes, length);
    text->bytes[length] = '\0';
    return (iges_value){.bits = (uint64_t)kind << VALUE_PAYLOAD_BITS | payload};
}

iges_value text_value(arena *memory, const char *bytes, size_t length)
{
    return box_text(memory, VALUE_TEXT, bytes, length);
}

iges_value verbatim_value(arena *memory, const char *bytes, size_t length)
{
    return box_text(memory, VALUE_VERBATIM, bytes, length);
}

iges_value copy_value(arena *memory, iges_value value)
{
    const iges_text *text = value_text(value);
    return text ? box_text(memory, kind_of_value(value), text->bytes, text->length) : value;
}

const iges_text *value_text(iges_value value)
{
    if (kind_of_value(value) < VALUE_TEXT)
        return NULL;
    uint64_t payload = value.bits & (((uint64_t)1 << VALUE_PAYLOAD_BITS) - 1);
    return (const iges_text *)(uintptr_t)(payload << ADDRESS_SHIFT); /* NOLINT(performance-no-int-to-ptr) */
}
