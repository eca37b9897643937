#include <endian.h>
#include <stdio.h>
#include <string.h>

#include "stl/colours.h"
#include "stl/reader.h"

enum { CORNERS_AT = 12, ATTRIBUTE_AT = 48, RECORDS_SAMPLED = 16, RECORDS_AHEAD = 8, DOUBT_BYTES = 96 };

/* The sizes of coordinates that a model has, as against those of bytes that are no floats. */
#define LEAST_LIKELY 1e-25
#define MOST_LIKELY 1e12

static inline uint32_t word_at(const char *bytes)
{
    uint32_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return le32toh(word);
}

static inline vec3 corner_at(const char *record, int corner)
{
    float_vector point;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t word = word_at(record + CORNERS_AT + sizeof(float) * (size_t)(3 * corner + axis));
        memcpy(&point.at[axis], &word, sizeof word);
    }
    return widened(point);
}

static bool are_likely_records(const char *records, size_t count)
{
    size_t unlikely = 0, zeros = 0;
    count = count < RECORDS_SAMPLED ? count : RECORDS_SAMPLED;
    for (size_t i = 0; i < 9 * count; i++) {
        double size = fabs(corner_at(records + i / 9 * RECORD_BYTES, (int)(i / 3 % 3)).at[i % 3]);
        zeros += size == 0;
        unlikely += size != 0 && !(size > LEAST_LIKELY && size < MOST_LIKELY);
    }
    return zeros < 9 * count && unlikely <= count;
}

/* Text often passes for floats, and a writer may leave a zero byte after one of its strings. */
static bool opens_as_iges(text_span file)
{
    static const char *const MARKS[] = {"S      1", "S0000001", "G      1", "G0000001"};
    for (size_t i = 0; i < COUNT_OF(MARKS); i++)
        if (memmem(file.bytes, FIRST_RECORD, MARKS[i], strlen(MARKS[i])))
            return true;
    return false;
}

bool looks_like_binary_stl(text_span file)
{
    if (file.length < FIRST_RECORD)
        return false;
    size_t held = (file.length - FIRST_RECORD) / RECORD_BYTES;
    if (file.length == FIRST_RECORD + (size_t)word_at(file.bytes + HEADER_BYTES) * RECORD_BYTES)
        return true;
    bool has_control_bytes = false;
    for (size_t i = HEADER_BYTES; i < file.length && i < FIRST_RECORD + RECORDS_SAMPLED * RECORD_BYTES; i++)
        has_control_bytes |= (unsigned char)file.bytes[i] < '\t';
    return has_control_bytes && !opens_as_iges(file) && are_likely_records(file.bytes + FIRST_RECORD, held);
}

/* The file's length is a better witness than its count. */
static size_t count_records(stl_reader *in)
{
    const char *records = in->file->bytes + FIRST_RECORD;
    size_t said = word_at(in->file->bytes + HEADER_BYTES), length = in->file->size - FIRST_RECORD;
    /* Some writers leave off the last attribute. */
    size_t held = (length + RECORD_BYTES - ATTRIBUTE_AT) / RECORD_BYTES;
    if (said > held && length % RECORD_BYTES) {
        job_report(in->work, IK_SEVERITY_ERROR, "cut-off", NOWHERE,
                   "the file ends in facet %zu of %zu; what comes before is read", held + 1, said);
    } else if (said > held) {
        char *doubt = NEW_ARRAY(in->work->scratch, char, DOUBT_BYTES);
        (void)snprintf(doubt, DOUBT_BYTES, "the file counts %zu facets, and holds %zu", said, held);
        in->doubt = doubt;
    } else if (said < held && are_likely_records(records + said * RECORD_BYTES, held - said)) {
        job_report(in->work, IK_SEVERITY_WARNING, "wrong-count", NOWHERE,
                   "the file counts %zu facets, and holds %zu; all are read", said, held);
    } else if (length > said * RECORD_BYTES) {
        job_report(in->work, said < held ? IK_SEVERITY_WARNING : IK_SEVERITY_NOTE, "trailing-bytes", NOWHERE,
                   "%zu bytes follow the last facet; they are ignored", length - said * RECORD_BYTES);
        return said;
    }
    return held;
}

static void read_colours(stl_reader *in)
{
    static const char mark[] = COLOUR_MARK;
    const unsigned char *bytes = (const unsigned char *)in->file->bytes,
                        *announced = memmem(bytes, HEADER_BYTES - 3, mark, strlen(mark));
    uint32_t fallback = 0;
    if (announced) {
        const unsigned char *rgb = announced + strlen(mark);
        fallback =
            packed_colour(rgb[0] / (double)UINT8_MAX, rgb[1] / (double)UINT8_MAX, rgb[2] / (double)UINT8_MAX);
    }
    bool has_any = false;
    in->colour_form = announced ? IK_STL_COLORS_MATERIALISE : IK_STL_COLORS_VISCAM;
    for (int pass = 0; pass == 0 || (pass == 1 && (has_any || announced)); pass++) {
        in->colours = pass ? NEW_ARRAY(in->work->scratch, uint32_t, in->facet_count) : NULL;
        for (size_t i = 0; i < in->facet_count && (pass || !has_any); i++) {
            size_t at = FIRST_RECORD + i * RECORD_BYTES + ATTRIBUTE_AT;
            unsigned bits = at + 1 < in->file->size ? bytes[at] | (unsigned)bytes[at + 1] << 8 : 0;
            bool is_own = announced ? !(bits & COLOUR_FLAG) : bits & COLOUR_FLAG;
            has_any |= is_own && bits;
            if (pass)
                in->colours[i] = is_own && has_any ? colour_of_bits(bits, in->colour_form) : fallback;
        }
    }
}

void read_binary_stl(stl_reader *in)
{
    arena *scratch = in->work->scratch;
    const char *header = in->file->bytes,
               *colour_mark = memmem(header, HEADER_BYTES, COLOUR_MARK, strlen(COLOUR_MARK));
    size_t count = count_records(in);
    if ((double)count > MOST_SOUP_TRIANGLES)
        job_fail(in->work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE, "%zu facets are too many", count);
    const char *title = stl_name(
        scratch,
        (text_span){header, strnlen(header, colour_mark ? (size_t)(colour_mark - header) : HEADER_BYTES)});
    PUSH(scratch, in->solids, (stl_solid){title, 0});
    in->facet_count = (uint32_t)count;
    in->mesh = soup_with_room(scratch, 0, count);
    /* A closed mesh has half as many points as triangles. */
    welder_reserve(scratch, &in->points, count / 2 + count / 16);
    for (uint32_t i = 0; i < count; i++) {
        const char *record = header + FIRST_RECORD + (size_t)i * RECORD_BYTES;
        for (int k = 0; k < 3 && i + RECORDS_AHEAD < count; k++)
            welder_expect(&in->points, corner_at(record + RECORDS_AHEAD * RECORD_BYTES, k));
        const vec3 corners[] = {corner_at(record, 0), corner_at(record, 1), corner_at(record, 2)};
        if (!is_sound_point(corners[0]) || !is_sound_point(corners[1]) || !is_sound_point(corners[2])) {
            job_report(in->work, IK_SEVERITY_ERROR, "bad-facet", NOWHERE,
                       "facet %u has a coordinate that is no number or is too large; it is left out", i + 1);
            continue;
        }
        triangle this_triangle;
        for (int k = 0; k < 3; k++)
            this_triangle.corners[k] = welder_add(scratch, &in->points, corners[k]);
        soup_add(scratch, &in->mesh, this_triangle, i);
    }
    read_colours(in);
}
