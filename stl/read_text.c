/* Only the words solid, facet, vertex, endloop, endfacet and endsolid matter; all else is passed over. */
#include <ctype.h>
#include <float.h>
#include <string.h>
#include <strings.h>

#include "kernel/base/number.h"
#include "kernel/mesh/repair/span.h"
#include "stl/reader.h"

enum { LONGEST_NUMBER = 96, QUOTED_BYTES = 24, CARD_COLUMNS = 80, SECTION_COLUMN = 72 };
/* The three numbers of a normal, and the word after them. */
enum { NORMAL_WORDS = 4 };

typedef struct text_reader {
    stl_reader *in;
    const char *at, *end;
    int64_t line;
    index_array ring; /* of the facet at hand */
    place facet_start;
    bool is_in_solid, is_in_facet, is_spoilt;
    bool needs_doubles; /* a number has more digits than a float */
} text_reader;

static inline bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

/* A no-break space in UTF-8 or Latin-1 is a blank too. */
static inline bool is_blank(char c)
{
    return (unsigned char)c <= ' ' || c == '\xC2' || c == '\xA0';
}

static text_span rest_of_line(text_reader *t)
{
    const char *start = t->at;
    while (t->at < t->end && !is_line_end(*t->at))
        t->at++;
    return (text_span){start, (size_t)(t->at - start)};
}

static inline text_span next_word(text_reader *t)
{
    while (t->at < t->end && (is_blank(*t->at) || *t->at == '#')) {
        t->line += *t->at == '\n' || (*t->at == '\r' && (t->at + 1 == t->end || t->at[1] != '\n'));
        if (*t->at++ == '#')
            rest_of_line(t);
    }
    const char *start = t->at;
    while (t->at < t->end && !is_blank(*t->at))
        t->at++;
    return (text_span){start, (size_t)(t->at - start)};
}

static inline bool is_word(text_span word, const char *keyword)
{
    return word.length == strlen(keyword) && strncasecmp(word.bytes, keyword, word.length) == 0;
}

/* Whether the words after "facet" are those of a facet, and not the rest of a name. */
static bool opens_facet(text_reader ahead)
{
    text_span word = next_word(&ahead);
    for (int skipped = is_word(word, "normal") ? 0 : NORMAL_WORDS; skipped < NORMAL_WORDS; skipped++) {
        word = next_word(&ahead);
        if (is_word(word, "outer") || is_word(word, "facet") || is_word(word, "vertex"))
            break;
    }
    return is_word(word, "vertex") || (is_word(word, "outer") && is_word(next_word(&ahead), "loop"));
}

/* A name is the rest of its line, whatever that holds, # included. But in a file with no line ends a facet
 * follows on the same line, and after endsolid the next solid comes before that. */
static text_span read_name(text_reader *t)
{
    const char *start = t->at, *next_solid = NULL;
    while (t->at < t->end && !is_line_end(*t->at)) {
        text_span word = {t->at, 0};
        for (; t->at < t->end && !is_blank(*t->at); t->at++)
            word.length++;
        if (!t->is_in_solid && !next_solid && is_word(word, "solid"))
            next_solid = word.bytes;
        if (is_word(word, "facet") && opens_facet(*t)) {
            t->at = next_solid ? next_solid : word.bytes;
            break;
        }
        t->at += !word.length;
    }
    return (text_span){start, (size_t)(t->at - start)};
}

bool looks_like_text_stl(text_span start)
{
    text_reader t = {.at = start.bytes, .end = start.bytes + start.length};
    text_span first = rest_of_line(&t);
    /* The Start section of IGES is free text, and may speak of solids and facets. */
    if (first.length >= CARD_COLUMNS && strchr("SCG", first.bytes[SECTION_COLUMN]) &&
        isdigit((unsigned char)first.bytes[CARD_COLUMNS - 1]))
        return false;
    t.at = start.bytes;
    text_span word = next_word(&t);
    bool begins_solid = t.is_in_solid = is_word(word, "solid");
    if (begins_solid && memchr(first.bytes, '#', first.length))
        read_name(&t);
    for (text_span before = word; word.length; before = word, word = next_word(&t))
        if ((is_word(before, "outer") && is_word(word, "loop")) ||
            (is_word(before, "facet") && is_word(word, "normal")) ||
            (begins_solid && (is_word(word, "endsolid") || is_word(word, "vertex"))))
            return true;
    return false;
}

static int significant_digits(const char *text, const char *end)
{
    int count = 0, last = 0;
    for (; text < end && !isalpha((unsigned char)*text); text++) {
        count += isdigit((unsigned char)*text) && (count || *text != '0');
        last = *text >= '1' && *text <= '9' ? count : last;
    }
    return last;
}

/* A comma after a whole number and before a digit is a decimal comma; any other separates. */
static bool read_coordinate(text_reader *t, double *value, text_span *word)
{
    *word = next_word(t);
    const char *text = word->bytes, *end = text + word->length;
    parsed_number number = {0};
    const char *stop = parse_number(text, end, &number);
    char copy[LONGEST_NUMBER];
    if (stop && number.is_integer && stop + 1 < end && *stop == ',' && isdigit((unsigned char)stop[1]) &&
        word->length <= sizeof copy) {
        memcpy(copy, text, word->length);
        copy[stop - text] = '.';
        stop = text + (parse_number(copy, copy + word->length, &number) - copy);
    }
    if (!stop || (stop < end && *stop != ',' && *stop != ';' && *stop != '#')) {
        t->at = text;
        return false;
    }
    t->at = stop + (stop < end && *stop != '#');
    t->needs_doubles = t->needs_doubles ||
                       (stop - text > FLT_DECIMAL_DIG && significant_digits(text, stop) > FLT_DECIMAL_DIG);
    *value = number.value;
    return true;
}

static void read_vertex(text_reader *t)
{
    job *work = t->in->work;
    vec3 point = v3(0, 0, 0);
    text_span word = {0};
    place at = {.line = t->line};
    bool is_read = true;
    for (int axis = 0; axis < 3 && is_read; axis++)
        is_read = read_coordinate(t, &point.at[axis], &word);
    if (!t->is_in_facet)
        t->facet_start = at;
    t->is_in_facet = true;
    /* The file may end in the middle of a number. */
    if (word.bytes + word.length == t->end)
        t->is_spoilt = true;
    else if (is_read && is_sound_point(point))
        PUSH(work->scratch, t->ring, welder_add(work->scratch, &t->in->points, point));
    else if (is_read)
        job_report(work, IK_SEVERITY_ERROR, "bad-facet", at,
                   "a coordinate is too large; the facet is left out");
    else
        job_report(work, IK_SEVERITY_ERROR, "bad-facet", at,
                   "a vertex has '%.*s' for a coordinate; the facet is left out",
                   (int)(word.length < QUOTED_BYTES ? word.length : QUOTED_BYTES), word.bytes);
    t->is_spoilt |= !is_read || !is_sound_point(point);
}

static void end_facet(text_reader *t)
{
    stl_reader *in = t->in;
    if (!t->is_in_facet)
        return;
    if (!in->solids.count)
        PUSH(in->work->scratch, in->solids, (stl_solid){"", 0});
    in->mesh.points = in->points.points;
    if (!t->is_spoilt && t->ring.count >= 3)
        span_ring(in->work->scratch, &in->mesh, (rim){t->ring.items, NULL, t->ring.count}, in->facet_count);
    else if (!t->is_spoilt)
        job_report(in->work, IK_SEVERITY_ERROR, "bad-facet", t->facet_start,
                   "the facet has %u vertices; it is left out", t->ring.count);
    in->facet_count++;
    t->ring.count = 0;
    t->is_in_facet = t->is_spoilt = false;
}

static void take_word(text_reader *t, text_span word)
{
    stl_reader *in = t->in;
    if (is_word(word, "vertex")) {
        read_vertex(t);
    } else if (is_word(word, "facet")) {
        end_facet(t);
        t->facet_start.line = t->line;
        text_reader ahead = *t;
        t->is_in_facet = is_word(next_word(&ahead), "normal");
    } else if (is_word(word, "endloop") || is_word(word, "endfacet")) {
        end_facet(t);
    } else if (is_word(word, "solid") || is_word(word, "endsolid")) {
        end_facet(t);
        t->is_in_solid = is_word(word, "solid");
        text_span name = read_name(t);
        if (t->is_in_solid)
            PUSH(in->work->scratch, in->solids,
                 (stl_solid){stl_name(in->work->scratch, name), in->facet_count});
    } else if (is_word(word, "end")) {
        end_facet(t);
        text_reader ahead = *t;
        if (is_word(next_word(&ahead), "solid")) {
            *t = ahead;
            take_word(t, (text_span){"endsolid", strlen("endsolid")});
        }
    }
}

void read_text_stl(stl_reader *in, text_span text)
{
    text_reader t = {.in = in, .at = text.bytes, .end = text.bytes + text.length, .line = 1};
    for (text_span word = next_word(&t); word.length; word = next_word(&t))
        if (isalpha((unsigned char)word.bytes[0]))
            take_word(&t, word);
    in->end.line = t.line;
    if (t.is_in_facet) {
        job_report(in->work, IK_SEVERITY_ERROR, "cut-off", t.facet_start,
                   "the file ends in this facet; what comes before is read");
        t.is_spoilt |= t.ring.count < 3;
        end_facet(&t);
    } else if (t.is_in_solid) {
        in->doubt = "the file has no endsolid";
    }
    /* The digits of a float stand for that float, and not for the double nearest to them. */
    in->mesh.points = in->points.points;
    for (uint32_t i = 0; !t.needs_doubles && i < in->mesh.points.count; i++)
        in->mesh.points.items[i] = widened(narrowed(in->mesh.points.items[i]));
    soup_weld(in->work->scratch, &in->mesh);
    in->points.points = in->mesh.points;
}
