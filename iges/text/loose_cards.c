/* Cards from a file that is no clean grid: any line ends or none, lines too short or too long, other text
 * before and between them. A card is known by its tag, the section letter and number at its right end. */
#include "iges/text/cards.h"

enum { TAB_STOP = 8, END_OF_TEXT = 0x1A, WIDEST_CARD = 4 * CARD_COLUMNS };

typedef ARRAY(listed_card) card_list;

typedef struct tag {
    size_t at, end; /* within the line */
    section_name section;
    int32_t sequence;
} tag;

typedef struct splitter {
    job *work;
    card_list lists[SECTION_COUNT];
    size_t indent; /* of every line, as when the file was pasted from a page */
    bool has_cards, is_out_of_sequence;
} splitter;

static bool is_padding(char c)
{
    return c == '\n' || c == '\r' || c == '\0' || c == END_OF_TEXT || c == '\f';
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool read_line(line_reader *reader, text_span *line)
{
    /* A run of line ends counts its line feeds, or its returns if it has none. */
    uint32_t feeds = 0, returns = 0;
    for (; reader->next < reader->end && is_padding(*reader->next); reader->next++) {
        feeds += *reader->next == '\n';
        returns += *reader->next == '\r';
    }
    reader->line += feeds ? feeds : returns;
    const char *start = reader->next;
    for (bool is_found = false; !is_found && reader->next < reader->end;) {
        /* A short window, or a file with only one kind of line end would be searched to its end each time. */
        size_t window =
            reader->end - reader->next < WIDEST_CARD ? (size_t)(reader->end - reader->next) : WIDEST_CARD;
        const char *feed = memchr(reader->next, '\n', window), *stop = feed ? feed : reader->next + window;
        const char *carriage = memchr(reader->next, '\r', (size_t)(stop - reader->next));
        reader->next = carriage ? carriage : stop;
        is_found = feed || carriage;
    }
    *line = (text_span){start, (size_t)(reader->next - start)};
    return line->length > 0;
}

static text_span trim_end(text_span text)
{
    while (text.length && (uint8_t)text.bytes[text.length - 1] <= ' ')
        text.length--;
    return text;
}

static text_span expand_tabs(arena *memory, text_span line)
{
    if (line.length >= CARD_COLUMNS || !memchr(line.bytes, '\t', line.length))
        return line;
    char *expanded = NEW_ARRAY(memory, char, CARD_COLUMNS *TAB_STOP);
    size_t length = 0;
    for (size_t i = 0; i < line.length; i++) {
        do
            expanded[length++] = (char)(line.bytes[i] == '\t' ? ' ' : line.bytes[i]);
        while (line.bytes[i] == '\t' && length % TAB_STOP);
    }
    return (text_span){expanded, length};
}

static bool tag_between(text_span line, size_t at, size_t end, tag *found)
{
    const char *letter = line.bytes[at] ? strchr(SECTION_LETTERS, line.bytes[at]) : NULL;
    if (!letter || end - at > FIELD_COLUMNS)
        return false;
    char columns[FIELD_COLUMNS];
    memset(columns, ' ', FIELD_COLUMNS);
    memcpy(columns + 1, line.bytes + at + 1, end - at - 1);
    *found = (tag){at, end, (section_name)(letter - SECTION_LETTERS), 0};
    return parse_field(columns, &found->sequence);
}

static bool full_tag_at(text_span line, size_t at, tag *found)
{
    return at + FIELD_COLUMNS <= line.length && is_digit(line.bytes[at + FIELD_COLUMNS - 1]) &&
           tag_between(line, at, at + FIELD_COLUMNS, found);
}

static bool find_tag(const splitter *self, text_span line, tag *found)
{
    if (full_tag_at(line, DATA_COLUMNS, found))
        return true;
    if (line.length > WIDEST_CARD) {
        for (size_t at = 0; at < WIDEST_CARD; at++)
            if (full_tag_at(line, at, found))
                return true;
        return false;
    }
    size_t at = line.length;
    while (at > 0 && is_digit(line.bytes[at - 1]))
        at--;
    while (at > 0 && line.bytes[at - 1] == ' ')
        at--;
    if (at == 0 || !tag_between(line, at - 1, line.length, found))
        return false;
    /* Prose can end in a capital and a number too, so a tag of another width has to fit its place. */
    return found->end - found->at == FIELD_COLUMNS || found->at == DATA_COLUMNS ||
           (found->sequence == (int32_t)self->lists[found->section].count + 1 &&
            (found->section < DIRECTORY || self->lists[found->section - 1].count));
}

/* Columns may have been counted in bytes or in UTF-8 characters. */
static size_t columns_of(text_span text)
{
    return text_is_utf8(text) ? text_character_count(text) : text.length;
}

static text_span fit_to_width(text_span text, size_t width)
{
    for (size_t columns = text.length > width ? columns_of(text) : 0;
         columns > width && text.bytes[text.length - 1] == ' '; columns--)
        text.length--;
    return text;
}

/* Directory fields are found from the right, since what goes missing is leading spaces. */
static text_span align_directory_card(arena *memory, text_span text)
{
    if (text.length < DATA_COLUMNS) {
        char *padded = memset(NEW_ARRAY(memory, char, DATA_COLUMNS), ' ', DATA_COLUMNS);
        memcpy(padded + DATA_COLUMNS - text.length, text.bytes, text.length);
        return (text_span){padded, DATA_COLUMNS};
    }
    size_t columns = columns_of(text), excess = columns > DATA_COLUMNS ? columns - DATA_COLUMNS : 0;
    return (text_span){text.bytes + excess, text.length - excess};
}

static text_span take_owner(text_span text, int32_t *owner)
{
    size_t digits = 0;
    if (text.length >= DATA_COLUMNS && parse_field(text.bytes + text.length - FIELD_COLUMNS, owner))
        return (text_span){text.bytes, text.length - FIELD_COLUMNS};
    text = trim_end(text);
    for (int32_t scale = 1;
         digits < FIELD_COLUMNS - 1 && text.length && is_digit(text.bytes[text.length - 1]);
         scale *= 10, digits++)
        *owner += scale * (text.bytes[--text.length] - '0');
    for (; digits < FIELD_COLUMNS && text.length && text.bytes[text.length - 1] == ' '; digits++)
        text.length--;
    return text;
}

static size_t leading_spaces(text_span text)
{
    size_t count = 0;
    while (count < text.length && text.bytes[count] == ' ')
        count++;
    return count;
}

static bool repeats_last(const card_list *list, const listed_card *card)
{
    return list->count && card->sequence && LAST(*list).sequence == card->sequence &&
           memcmp(LAST(*list).text, card->text, DATA_COLUMNS) == 0;
}

static void add_card(splitter *self, text_span line, const tag *found, uint32_t line_number)
{
    listed_card card = {.line = line_number, .sequence = found->sequence};
    text_span text = {line.bytes, found->at};
    if (found->section == GLOBAL && self->lists[GLOBAL].count == 0 && text.length > DATA_COLUMNS)
        self->indent = text.length - DATA_COLUMNS == leading_spaces(text) ? text.length - DATA_COLUMNS : 0;
    if (self->indent && leading_spaces(text) >= self->indent)
        text = (text_span){text.bytes + self->indent, text.length - self->indent};
    if (found->section == DIRECTORY)
        text = align_directory_card(self->work->scratch, text);
    else if (found->section == PARAMETERS)
        text = fit_to_width(take_owner(text, &card.owner), PARAMETER_COLUMNS);
    else
        text = fit_to_width(text, DATA_COLUMNS);
    card.text = text.bytes;
    card.length = (uint32_t)text.length;
    if (found->section == DIRECTORY && repeats_last(&self->lists[DIRECTORY], &card)) {
        job_report(self->work, IK_SEVERITY_WARNING, "stray-line", (place){.line = line_number},
                   "the line repeats the one before it; it is skipped");
        return;
    }
    uint32_t expected = PUSH(self->work->scratch, self->lists[found->section], card) + 1;
    if (card.sequence != (int32_t)expected && !self->is_out_of_sequence) {
        self->is_out_of_sequence = true;
        job_report(self->work, IK_SEVERITY_WARNING, "wrong-sequence", (place){.line = line_number},
                   "line %u of section %c is numbered %d; the lines are taken in their order", expected,
                   SECTION_LETTERS[found->section], card.sequence);
    }
    self->has_cards = true;
}

/* One line holds many cards when the file has no line ends. False if it holds none. */
static bool take_line(splitter *self, text_span line, uint32_t *line_number)
{
    line = expand_tabs(self->work->scratch, trim_end(line));
    for (tag found; line.length > 0; ++*line_number) {
        if (!find_tag(self, line, &found))
            return false;
        add_card(self, line, &found, *line_number);
        line = (text_span){line.bytes + found.end, line.length - found.end};
        for (; line.length && is_padding(*line.bytes); line.length--)
            line.bytes++;
        if (line.length < DATA_COLUMNS || found.section == TERMINATE)
            break;
    }
    return true;
}

static bool is_compressed_flag(text_span line)
{
    line = trim_end(line);
    if (line.length <= DATA_COLUMNS || line.length > CARD_COLUMNS || line.bytes[DATA_COLUMNS] != 'C')
        return false;
    return line.length == DATA_COLUMNS + 1 || line.bytes[line.length - 1] == '1';
}

static void warn_of_second_file(splitter *self, line_reader *reader)
{
    tag found;
    for (text_span line; read_line(reader, &line);) {
        if (full_tag_at(line, DATA_COLUMNS, &found) && found.section != TERMINATE) {
            job_report(self->work, IK_SEVERITY_WARNING, "text-after-end", (place){.line = reader->line},
                       "more IGES follows the Terminate section; it is ignored");
            return;
        }
    }
}

card_deck split_loose_cards(job *work, text_span file)
{
    splitter self = {.work = work};
    card_deck deck = {0};
    line_reader reader = {file.bytes, file.bytes + file.length, 1};
    for (text_span line; !self.lists[TERMINATE].count && read_line(&reader, &line);) {
        tag found;
        if (!self.has_cards && is_compressed_flag(line)) {
            deck.is_compressed = true;
        } else if (deck.is_compressed && self.lists[GLOBAL].count &&
                   !(full_tag_at(line, DATA_COLUMNS, &found) &&
                     found.section == (deck.compressed.bytes ? TERMINATE : GLOBAL))) {
            if (!deck.compressed.bytes) {
                deck.compressed.bytes = line.bytes;
                deck.compressed_line = reader.line;
            }
            deck.compressed.length = (size_t)(reader.next - deck.compressed.bytes);
        } else if (!take_line(&self, line, &reader.line) && self.has_cards && reader.next < reader.end) {
            job_report(work, IK_SEVERITY_WARNING, "stray-line", (place){.line = reader.line},
                       "the line does not end in a section letter and number; it is skipped");
        }
    }
    warn_of_second_file(&self, &reader);
    for (int name = 0; name < SECTION_COUNT; name++)
        deck.sections[name] =
            (card_section){.count = self.lists[name].count, .listed = self.lists[name].items};
    return deck;
}

void fill_directory_gaps(job *work, card_deck *deck)
{
    /* Keeps a wild number from costing memory. */
    enum { MOST_GROWTH = 16, LEAST_ROOM = 4096 };
    card_section *directory = &deck->sections[DIRECTORY];
    const card_section *parameters = &deck->sections[PARAMETERS];
    if (!directory->listed || !parameters->count)
        return;
    int32_t last = 0, last_owner = 0;
    for (uint32_t i = 0; i < directory->count; i++) {
        if (directory->listed[i].sequence <= last)
            return;
        last = directory->listed[i].sequence;
    }
    for (uint32_t i = 0; i < parameters->count; i++)
        last_owner = card_owner(parameters, i) > last_owner ? card_owner(parameters, i) : last_owner;
    /* Numbers that skip are believed only if the parameters use them too. */
    uint32_t count = (uint32_t)last + (uint32_t)last % 2;
    if (count == directory->count || last_owner + 1 < last ||
        count / MOST_GROWTH > directory->count + LEAST_ROOM)
        return;
    listed_card *cards = NEW_ARRAY(work->scratch, listed_card, count);
    listed_card blank = {align_directory_card(work->scratch, (text_span){"", 0}).bytes, DATA_COLUMNS, 0, 0,
                         0};
    for (uint32_t i = 0; i < count; i++)
        cards[i] = blank;
    for (uint32_t i = 0; i < directory->count; i++)
        cards[directory->listed[i].sequence - 1] = directory->listed[i];
    *directory = (card_section){.count = count, .listed = cards};
}
