/* Most random changes to IGES shift its columns, and get no further than the reader. So three mutations in
 * four change one value and leave the cards in place. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/array.h"

enum {
    CARD_COLUMNS = 80,
    SECTION_COLUMN = 72,
    RECORD_COLUMNS = 64,
    FIELD_COLUMNS = 8,
    VALUE_BYTES = 32,
    TRIES = 16
};

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t capacity);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t capacity, unsigned seed);

static size_t pick(unsigned *seed, size_t count)
{
    return (size_t)rand_r(seed) % count;
}

static void choose_value(unsigned *seed, const char *old, size_t length, char text[VALUE_BYTES])
{
    static const char *const extremes[] = {"",      "0",          "1",          "-1",   "2",
                                           "3",     "1E-9",       "1E-300",     "1E9",  "-1E30",
                                           "1E308", "2000000000", "3.14159265", "0,5.", "6,1E-17"};
    static const double factors[] = {-1, 0.5, 2, 1.001, 0.999999, 1000, 0.001};
    static const int steps[] = {-4, -2, -1, 1, 2, 4, 6};
    (void)snprintf(text, VALUE_BYTES, "%.*s", (int)length, old);
    double value = strtod(text, NULL);
    size_t way = pick(seed, 3);
    if (way == 0)
        (void)snprintf(text, VALUE_BYTES, "%s", extremes[pick(seed, COUNT_OF(extremes))]);
    else
        (void)snprintf(text, VALUE_BYTES, "%.8G",
                       way == 1 ? value * factors[pick(seed, COUNT_OF(factors))]
                                : value + steps[pick(seed, COUNT_OF(steps))]);
}

static bool change_field(unsigned *seed, char *card)
{
    char text[VALUE_BYTES], padded[VALUE_BYTES],
        *field = card + FIELD_COLUMNS * pick(seed, SECTION_COLUMN / FIELD_COLUMNS);
    choose_value(seed, field, FIELD_COLUMNS, text);
    if (snprintf(padded, sizeof padded, "%*s", FIELD_COLUMNS, text) > FIELD_COLUMNS)
        return false;
    memcpy(field, padded, FIELD_COLUMNS);
    return true;
}

static bool change_parameter(unsigned *seed, char *card)
{
    char text[VALUE_BYTES], record[RECORD_COLUMNS + VALUE_BYTES];
    size_t used = RECORD_COLUMNS;
    while (used > 1 && card[used - 1] == ' ')
        used--;
    size_t from = pick(seed, used), to = from;
    while (from > 0 && card[from - 1] != ',')
        from--;
    while (to < used && card[to] != ',' && card[to] != ';')
        to++;
    choose_value(seed, card + from, to - from, text);
    int length =
        snprintf(record, sizeof record, "%.*s%s%.*s", (int)from, card, text, (int)(used - to), card + to);
    if (length > RECORD_COLUMNS)
        return false;
    memcpy(memset(card, ' ', RECORD_COLUMNS), record, (size_t)length);
    return true;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t capacity, unsigned seed)
{
    bool keeps_cards = size > CARD_COLUMNS && pick(&seed, 4) > 0;
    for (int i = 0; keeps_cards && i < TRIES; i++) {
        size_t at = CARD_COLUMNS + pick(&seed, size - CARD_COLUMNS);
        char *end = memchr(bytes + at, '\n', size - at), *card = end ? end - CARD_COLUMNS : NULL;
        if (card && ((card[SECTION_COLUMN] == 'P' && change_parameter(&seed, card)) ||
                     (card[SECTION_COLUMN] == 'D' && pick(&seed, 4) == 0 && change_field(&seed, card))))
            return size;
    }
    return LLVMFuzzerMutate(bytes, size, capacity);
}
