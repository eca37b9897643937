#include "iges/text/cards.h"

#include <stdatomic.h>

#include "kernel/base/parallel.h"

enum { CARDS_CHECKED_AT_ONCE = 1024, CARDS_JOINED_AT_ONCE = 32768 };

bool parse_odd_field(const char *columns, int32_t *value)
{
    int32_t size = 0, sign = 1;
    int i = 0;
    while (i < FIELD_COLUMNS && columns[i] == ' ')
        i++;
    if (i < FIELD_COLUMNS && (columns[i] == '-' || columns[i] == '+'))
        sign = columns[i++] == '-' ? -1 : 1;
    for (; i < FIELD_COLUMNS && columns[i] >= '0' && columns[i] <= '9'; i++)
        size = size * 10 + (columns[i] - '0');
    while (i < FIELD_COLUMNS && (columns[i] == ' ' || columns[i] == '\0'))
        i++;
    *value = i == FIELD_COLUMNS ? sign * size : 0;
    return i == FIELD_COLUMNS;
}

static void copy_cards(char *out, const card_section *section, uint32_t first, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        text_span text = card_text(section, first + i);
        /* A copy of a constant size is inlined. */
        if (text.length == PARAMETER_COLUMNS)
            memcpy(out, text.bytes, PARAMETER_COLUMNS);
        else
            memcpy(out, text.bytes, text.length);
        out += text.length;
    }
}

typedef struct card_joining {
    const card_section *section;
    uint32_t first;
    char *joined;
} card_joining;

static void copy_stretch_of_cards(job *work, void *data, uint32_t first, uint32_t end)
{
    const card_joining *task = data;
    (void)work;
    copy_cards(task->joined + (size_t)first * task->section->width, task->section, task->first + first,
               end - first);
}

text_span join_cards(job *work, const card_section *section, uint32_t first, uint32_t count)
{
    size_t length = (size_t)count * section->width;
    for (uint32_t i = 0; section->listed && i < count; i++)
        length += section->listed[first + i].length;
    char *joined = NEW_ARRAY(work->scratch, char, length + JOIN_PADDING);
    if (section->listed || count < CARDS_JOINED_AT_ONCE)
        copy_cards(joined, section, first, count);
    else
        job_for_stretches(work, count, CARDS_JOINED_AT_ONCE, copy_stretch_of_cards,
                          &(card_joining){section, first, joined});
    memset(joined + length, 0, JOIN_PADDING);
    return (text_span){joined, length};
}

uint32_t line_of_offset(const card_section *section, uint32_t first, size_t offset)
{
    for (; first + 1 < section->count && offset >= card_text(section, first).length; first++)
        offset -= card_text(section, first).length;
    return card_line(section, first);
}

/* The number after a section letter. */
static int32_t tagged_number(const char *tag)
{
    char columns[FIELD_COLUMNS];
    memcpy(columns, tag, FIELD_COLUMNS);
    columns[0] = ' ';
    return field_value(columns);
}

/* A DE number has seven digits at most, so anything else in the column before them is data that overflows. */
static bool has_room_for_owner(const char *card)
{
    return card[PARAMETER_COLUMNS] == ' ' || card[PARAMETER_COLUMNS] == '0';
}

typedef struct grid_check {
    const card_section *section;
    section_name name;
    char last_byte;
    atomic_bool has_failed;
} grid_check;

static void check_cards(job *work, void *data, uint32_t first, uint32_t end)
{
    grid_check *check = data;
    const card_section *section = check->section;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        const char *card = card_text(section, i).bytes;
        if (card[DATA_COLUMNS] != SECTION_LETTERS[check->name] ||
            card[section->stride - 1] != check->last_byte ||
            (check->name == PARAMETERS && !has_room_for_owner(card))) {
            check->has_failed = true;
            return;
        }
    }
}

/* How many of the cards from `first` on have this letter, if they are in order. */
static size_t bisect_section(const char *first, const char *end, size_t stride, char letter)
{
    size_t low = 0;
    for (size_t high = (size_t)(end - first) / stride; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (first[middle * stride + DATA_COLUMNS] == letter)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* True if the file is nothing but whole cards in order, each with the same line end. */
static bool split_grid(job *work, text_span file, card_deck *deck)
{
    if (file.length < 2 * CARD_COLUMNS)
        return false;
    const char *at = file.bytes, *end = at + file.length;
    uint32_t stride = CARD_COLUMNS + (at[CARD_COLUMNS] == '\r'), line = 1;
    stride += at[stride] == '\n';
    char last_byte = at[stride - 1];
    if (stride == CARD_COLUMNS)
        return false;
    for (int name = 0; name < SECTION_COUNT; name++) {
        card_section *section = &deck->sections[name];
        *section = (card_section){.first = at, .stride = stride, .first_line = line};
        section->width = name == PARAMETERS ? PARAMETER_COLUMNS : DATA_COLUMNS;
        if (name == TERMINATE)
            break;
        size_t count = bisect_section(at, end, stride, SECTION_LETTERS[name]);
        at += count * stride;
        if (count > INT32_MAX / SECTION_COUNT ||
            (count && tagged_number(at - stride + DATA_COLUMNS) != (int32_t)count))
            return false;
        section->count = (uint32_t)count;
        line += section->count;
        grid_check check = {section, (section_name)name, last_byte, false};
        job_for_stretches(work, section->count, CARDS_CHECKED_AT_ONCE, check_cards, &check);
        if (check.has_failed)
            return false;
    }
    deck->sections[TERMINATE].count = 1;
    return end - at >= CARD_COLUMNS && end - at < 2 * CARD_COLUMNS && at[DATA_COLUMNS] == 'T';
}

static bool opens_with(text_span file, const char *text, size_t within)
{
    return memmem(file.bytes, file.length < within ? file.length : within, text, strlen(text)) != NULL;
}

static bool is_binary_stl(text_span file)
{
    enum { HEADER_BYTES = 80, COUNT_BYTES = 4, TRIANGLE_BYTES = 50 };
    if (file.length < HEADER_BYTES + COUNT_BYTES)
        return false;
    uint64_t count = 0;
    for (int i = COUNT_BYTES - 1; i >= 0; i--)
        count = count << 8 | (uint8_t)file.bytes[HEADER_BYTES + i];
    return file.length == HEADER_BYTES + COUNT_BYTES + count * TRIANGLE_BYTES;
}

static void refuse_other_formats(job *work, text_span file)
{
    enum { OPENING_BYTES = 1024 };
    static const struct {
        const char *mark;
        size_t within;
        const char *format;
    } FORMATS[] = {
        {"ISO-10303-21", OPENING_BYTES, "a STEP file"},
        {"facet normal", OPENING_BYTES, "an STL file"},
        {"FACET NORMAL", OPENING_BYTES, "an STL file"},
        {"PK\3\4", 4, "a ZIP archive"},
        {"%PDF", 4, "a PDF file"},
        {"**ABCDEFGHIJKLMNOPQRSTUVWXYZ", OPENING_BYTES, "a Parasolid file"},
        {"version https://git-lfs", OPENING_BYTES, "a Git LFS pointer"},
        {"<html", OPENING_BYTES, "a web page"},
    };
    const char *format = is_binary_stl(file) ? "an STL file" : NULL;
    for (size_t i = 0; !format && i < COUNT_OF(FORMATS); i++)
        format = opens_with(file, FORMATS[i].mark, FORMATS[i].within) ? FORMATS[i].format : NULL;
    if (format)
        job_fail(work, IK_ERROR_FORMAT, "not-iges", NOWHERE, "this is %s, not IGES", format);
}

static bool is_blank(text_span file)
{
    for (size_t i = 0; i < file.length; i++)
        if ((uint8_t)file.bytes[i] > ' ')
            return false;
    return true;
}

static void check_totals(job *work, const card_deck *deck)
{
    const card_section *terminate = &deck->sections[TERMINATE];
    if (terminate->count == 0 || deck->is_compressed)
        return;
    text_span text = card_text(terminate, 0);
    for (size_t name = 0; name < TERMINATE && (name + 1) * FIELD_COLUMNS <= text.length; name++) {
        const char *total = text.bytes + name * FIELD_COLUMNS;
        if (*total == SECTION_LETTERS[name] && tagged_number(total) != (int32_t)deck->sections[name].count)
            job_report(
                work, IK_SEVERITY_WARNING, "wrong-total", (place){.line = card_line(terminate, 0)},
                "the Terminate section counts %d lines in section %c, which has %u; the count is ignored",
                tagged_number(total), *total, deck->sections[name].count);
    }
}

card_deck split_cards(job *work, text_span file)
{
    card_deck deck = {0};
    if (file.length > DATA_COLUMNS && file.bytes[0] == 'B' && file.bytes[DATA_COLUMNS] == 'B' &&
        memchr(file.bytes, '\0', FIELD_COLUMNS))
        job_fail(work, IK_ERROR_FORMAT, "binary-form", NOWHERE,
                 "this is the binary form of IGES, which is not read; export the file again as ASCII");
    if (!split_grid(work, file, &deck)) {
        file = narrow_file_text(work->scratch, file);
        if (is_blank(file) && !is_binary_stl(file))
            job_fail(work, IK_ERROR_FORMAT, "empty-file", NOWHERE, "the file is empty");
        deck = split_loose_cards(work, file);
    }
    const card_section *sections = deck.sections;
    if (!sections[GLOBAL].count && !sections[DIRECTORY].count) {
        refuse_other_formats(work, file);
        if (!sections[START].count)
            job_fail(
                work, IK_ERROR_FORMAT, "not-iges", NOWHERE,
                "this is not IGES: no line ends in the letter and number of a section that opens a file");
    }
    if (!sections[PARAMETERS].count && !sections[TERMINATE].count && !deck.compressed.length)
        job_fail(work, IK_ERROR_FORMAT, "cut-off", NOWHERE, "the file is cut off in its %s section",
                 sections[DIRECTORY].count ? "Directory"
                 : sections[GLOBAL].count  ? "Global"
                                           : "Start");
    check_totals(work, &deck);
    return deck;
}
