#include "kernel/base/text.h"

#include <iconv.h>
#include <string.h>

enum { MOST_UTF8_BYTES = 4, REPLACEMENT_CHARACTER = 0xFFFD, LAST_CHARACTER = 0x10FFFF };

static bool is_continuation(char byte)
{
    return (byte & 0xC0) == 0x80;
}

static bool is_surrogate(uint32_t code)
{
    return code >= 0xD800 && code <= 0xDFFF;
}

bool text_is_utf8(text_span text)
{
    static const uint32_t LEAST[] = {0, 0x80, 0x800, 0x10000};
    for (size_t i = 0; i < text.length;) {
        uint32_t lead = (uint8_t)text.bytes[i++];
        if (lead < 0x80)
            continue;
        unsigned more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
        if (lead < 0xC0 || lead >= 0xF8 || text.length - i < more)
            return false;
        uint32_t code = lead & (0x3FU >> more);
        for (size_t last = i + more; i < last; i++) {
            if (!is_continuation(text.bytes[i]))
                return false;
            code = code << 6 | (text.bytes[i] & 0x3F);
        }
        if (code < LEAST[more] || code > LAST_CHARACTER || is_surrogate(code))
            return false;
    }
    return true;
}

size_t text_character_count(text_span text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += !is_continuation(text.bytes[i]);
    return count;
}

static char *put_character(char *out, uint32_t code)
{
    static const uint8_t LEADS[] = {0, 0xC0, 0xE0, 0xF0};
    code = code > LAST_CHARACTER || is_surrogate(code) ? REPLACEMENT_CHARACTER : code;
    unsigned more = code >= 0x10000 ? 3 : code >= 0x800 ? 2 : code >= 0x80;
    *out++ = (char)(LEADS[more] | code >> 6 * more);
    while (more--)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

static bool open_converter(const char *encoding, iconv_t *converter)
{
    *converter = iconv_open("UTF-8", encoding);
    return (intptr_t)*converter != -1;
}

bool encoding_is_known(const char *encoding)
{
    iconv_t converter;
    return *encoding && open_converter(encoding, &converter) && iconv_close(converter) == 0;
}

static bool convert(text_span text, const char *encoding, char *out, size_t room)
{
    iconv_t converter;
    if (!open_converter(encoding, &converter))
        return false;
    char *in = (char *)text.bytes;
    bool is_converted = iconv(converter, &in, &text.length, &out, &room) != (size_t)-1 &&
                        iconv(converter, NULL, NULL, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *out = '\0';
    return is_converted;
}

char *text_to_utf8(arena *memory, text_span text, const char *encoding)
{
    if (text_is_utf8(text))
        return arena_copy_text(memory, text.bytes, text.length);
    size_t room = text.length * MOST_UTF8_BYTES;
    char *result = NEW_ARRAY(memory, char, room + 1), *out = result;
    if ((encoding && convert(text, encoding, out, room)) || convert(text, "WINDOWS-1252", out, room))
        return result;
    /* Latin-1 takes every byte, and needs no tables on the machine. */
    for (size_t i = 0; i < text.length; i++)
        out = put_character(out, (uint8_t)text.bytes[i]);
    *out = '\0';
    return result;
}

typedef struct wide_form {
    size_t bytes;
    bool is_big_endian;
} wide_form;

static uint32_t code_unit(text_span file, wide_form form, size_t index)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < form.bytes; i++)
        unit = unit << 8 |
               (uint8_t)file.bytes[index * form.bytes + (form.is_big_endian ? i : form.bytes - 1 - i)];
    return unit;
}

/* With or without a mark: most of its first units are ASCII. */
static bool is_in_form(text_span file, wide_form form)
{
    enum { SAMPLED_UNITS = 160 };
    size_t count = file.length / form.bytes, ascii = 0;
    count = count > SAMPLED_UNITS ? SAMPLED_UNITS : count;
    for (size_t i = 0; i < count; i++)
        ascii += code_unit(file, form, i) - 1 < 0x7F;
    return 2 * ascii > count;
}

static text_span narrow(arena *memory, text_span file, wide_form form)
{
    size_t count = file.length / form.bytes;
    char *result = arena_allocate(memory, count, MOST_UTF8_BYTES), *out = result;
    for (size_t i = 0; i < count; i++) {
        uint32_t code = code_unit(file, form, i);
        if (code >> 10 == 0xD800 >> 10 && i + 1 < count && code_unit(file, form, i + 1) >> 10 == 0xDC00 >> 10)
            code = 0x10000 + ((code & 0x3FF) << 10 | (code_unit(file, form, ++i) & 0x3FF));
        out = put_character(out, code);
    }
    return (text_span){result, (size_t)(out - result)};
}

text_span narrow_file_text(arena *memory, text_span file)
{
    static const wide_form FORMS[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    static const char MARK[] = "\xEF\xBB\xBF";
    for (size_t i = 0; i < sizeof FORMS / sizeof *FORMS; i++) {
        if (is_in_form(file, FORMS[i])) {
            file = narrow(memory, file, FORMS[i]);
            break;
        }
    }
    while (file.length >= strlen(MARK) && memcmp(file.bytes, MARK, strlen(MARK)) == 0)
        file = (text_span){file.bytes + strlen(MARK), file.length - strlen(MARK)};
    return file;
}
