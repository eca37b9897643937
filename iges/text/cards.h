/* The file as cards, sorted into sections. A clean file is a grid, and is read where it lies; any other is
 * taken line by line into a list. */
#pragma once

#include <string.h>

#include "kernel/base/job.h"
#include "kernel/base/text.h"

enum {
    CARD_COLUMNS = 80,
    DATA_COLUMNS = 72,
    PARAMETER_COLUMNS = 64, /* the rest of a parameter card's data is its owner's DE number */
    FIELD_COLUMNS = 8
};

typedef enum section_name { START, GLOBAL, DIRECTORY, PARAMETERS, TERMINATE, SECTION_COUNT } section_name;

#define SECTION_LETTERS "SGDPT"

typedef struct listed_card {
    const char *text; /* of a directory card: at least DATA_COLUMNS */
    uint32_t length, line;
    int32_t sequence, owner;
} listed_card;

typedef struct card_section {
    uint32_t count;
    listed_card *listed; /* null in a grid */
    const char *first;
    uint32_t stride, width, first_line;
} card_section;

typedef struct card_deck {
    card_section sections[SECTION_COUNT];
    text_span compressed; /* what stands for the directory and the parameters in the compressed form */
    uint32_t compressed_line;
    bool is_compressed;
} card_deck;

/* Fails the job, saying what the file is, if it is not IGES. The deck lives in the job's scratch arena. */
card_deck split_cards(job *work, text_span file);
card_deck split_loose_cards(job *work, text_span file);
/* Fills the directory and parameter sections of a compressed deck. */
void expand_compressed_cards(job *work, card_deck *deck, char record_delimiter);
/* Puts blank cards where the sequence numbers show that directory entries were deleted. */
void fill_directory_gaps(job *work, card_deck *deck);

typedef struct line_reader {
    const char *next, *end;
    uint32_t line;
} line_reader;

/* Gives the next line that is not empty, without its line end, and sets `line`; false at the end. */
bool read_line(line_reader *reader, text_span *line);

/* Reads eight columns as an integer, 0 if they are blank; false, and 0, if they hold anything else. */
bool parse_odd_field(const char *columns, int32_t *value);

static inline bool parse_field(const char *columns, int32_t *value)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    /* Spaces and then digits: the low half of a space is 0 too. */
    uint64_t eight;
    memcpy(&eight, columns, sizeof eight);
    uint64_t digit_bytes = (eight >> 4 & 0x0101010101010101) * 0xFF, digits = eight & 0x0F0F0F0F0F0F0F0F;
    if ((eight & 0xE0E0E0E0E0E0E0E0) == 0x2020202020202020 && !(digits & ~digit_bytes) &&
        !((digits + 0x0606060606060606) & 0x1010101010101010) && !(digit_bytes << 8 & ~digit_bytes)) {
        digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
        digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
        *value = (int32_t)(uint32_t)(digits * 10000 + (digits >> 32));
        return true;
    }
#endif
    return parse_odd_field(columns, value);
}

static inline int32_t field_value(const char *columns)
{
    int32_t value;
    parse_field(columns, &value);
    return value;
}

static inline text_span card_text(const card_section *section, uint32_t index)
{
    if (section->listed)
        return (text_span){section->listed[index].text, section->listed[index].length};
    return (text_span){section->first + (size_t)index * section->stride, section->width};
}

static inline uint32_t card_line(const card_section *section, uint32_t index)
{
    return section->listed ? section->listed[index].line : section->first_line + index;
}

/* The DE number that a parameter card points back at. */
static inline int32_t card_owner(const card_section *section, uint32_t index)
{
    if (section->listed)
        return section->listed[index].owner;
    return field_value(card_text(section, index).bytes + PARAMETER_COLUMNS);
}

/* Joined text is followed by this many zeros, so that it can be scanned in blocks. */
enum { JOIN_PADDING = 64 };

/* In scratch. */
text_span join_cards(job *work, const card_section *section, uint32_t first, uint32_t count);
/* The line of a byte of the text that was joined from card `first` on. */
uint32_t line_of_offset(const card_section *section, uint32_t first, size_t offset);
