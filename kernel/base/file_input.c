#include "kernel/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

#include "kernel/base/job.h"
#include "kernel/base/limits.h"

enum { FIRST_BUFFER_BYTES = 1 << 16, GZIP_WINDOW_BITS = MAX_WBITS + 16 };
/* A mapped file that shrinks raises SIGBUS, so only those are mapped whose copy would cost time and memory.
 */
enum { MOST_COPIED_BYTES = 16 << 20 };
/* A file of two such portions is worth the threads, for the copy and for what follows it. */
enum { PORTION_BYTES = 1 << 16 };

typedef struct buffer {
    char *bytes;
    size_t size, capacity, expected;
    uint64_t
        limit; /* an endless device, or a small file that inflates without end, must not take all memory */
    bool is_inflated;
} buffer;

static ik_status fail_reading(const ik_context *context)
{
    return context_fail(context, IK_ERROR_IO, "cannot-read", "cannot be read: %s", strerror(errno));
}

static ik_status check_size(const ik_context *context, const buffer *text)
{
    if (text->size <= text->limit)
        return IK_OK;
    return context_fail(context, IK_ERROR_LIMIT, "input-too-large",
                        "it %s more than the limit of %" PRIu64 " bytes (%s)",
                        text->is_inflated ? "unpacks to" : "holds", text->limit,
                        text->is_inflated ? "max-unpacked" : "max-size");
}

static ik_status check_stored_size(const ik_context *context, size_t size)
{
    return check_size(context, &(buffer){.size = size, .limit = context_limits(context).max_size});
}

static ik_status make_room(const ik_context *context, buffer *text)
{
    ik_status status = check_size(context, text);
    if (status != IK_OK || text->size < text->capacity)
        return status;
    size_t capacity = text->capacity   ? 2 * text->capacity
                      : text->expected ? text->expected + 1
                                       : FIRST_BUFFER_BYTES;
    if (capacity >= text->limit)
        capacity = (size_t)text->limit + 1;
    char *grown = capacity > text->capacity ? realloc(text->bytes, capacity) : NULL;
    if (!grown)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    text->bytes = grown;
    text->capacity = capacity;
    return IK_OK;
}

static ik_status read_to_end(const ik_context *context, int descriptor, buffer *text)
{
    for (;;) {
        ik_status status = make_room(context, text);
        if (status != IK_OK)
            return status;
        ssize_t got = read(descriptor, text->bytes + text->size, text->capacity - text->size);
        if (got == 0)
            return IK_OK;
        if (got > 0)
            text->size += (size_t)got;
        else if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return fail_reading(context);
    }
}

/* 0 for anything but a regular file. */
static size_t stored_size(int descriptor)
{
    struct stat facts;
    return fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode) ? (size_t)facts.st_size : 0;
}

typedef struct portions {
    int descriptor;
    char *bytes;
    uint32_t count;
    atomic_bool is_short;
} portions;

/* From both ends in turn, so that two threads do not wait for the same new page. */
static void read_portion(job *work, void *data, uint32_t index)
{
    portions *file = data;
    size_t start = (size_t)(index % 2 ? file->count - 1 - index / 2 : index / 2) * PORTION_BYTES;
    (void)work;
    if (pread(file->descriptor, file->bytes + start, PORTION_BYTES, (off_t)start) != PORTION_BYTES)
        file->is_short = true;
}

static void read_portions(job *work, void *data)
{
    job_expect_long_work(work);
    job_for_each(work, ((portions *)data)->count, read_portion, data);
}

/* Takes the whole portions of a stored file. After any mishap it leaves all to the plain way of reading,
 * which says what is wrong. */
static ik_status read_side_by_side(const ik_context *context, int descriptor, buffer *text)
{
    if (text->expected < 2 * (size_t)PORTION_BYTES || text->expected > MOST_COPIED_BYTES)
        return IK_OK;
    ik_status status = make_room(context, text);
    portions file = {descriptor, text->bytes, (uint32_t)(text->expected / PORTION_BYTES), false};
    if (status == IK_OK)
        status = job_run(context, NULL, read_portions, &file);
    size_t taken = (size_t)file.count * PORTION_BYTES;
    if (status == IK_OK && !file.is_short && lseek(descriptor, (off_t)taken, SEEK_SET) >= 0)
        text->size = taken;
    return status;
}

static ik_status load(const ik_context *context, int descriptor, input_file *file)
{
    size_t size = lseek(descriptor, 0, SEEK_CUR) == 0 ? stored_size(descriptor) : 0;
    if (check_stored_size(context, size) != IK_OK)
        return IK_ERROR_LIMIT;
    const char *mapped =
        size > MOST_COPIED_BYTES ? mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0) : MAP_FAILED;
    if (mapped != MAP_FAILED) {
        *file = (input_file){mapped, size, true, false};
        return IK_OK;
    }
    buffer text = {.expected = size, .limit = context_limits(context).max_size};
    ik_status status = read_side_by_side(context, descriptor, &text);
    if (status == IK_OK)
        status = read_to_end(context, descriptor, &text);
    *file = (input_file){text.bytes, text.size, false, false};
    if (status == IK_OK && text.size < size && stored_size(descriptor) != size)
        return context_fail(context, IK_ERROR_IO, "cannot-read",
                            "cannot be read: it shrank while it was read");
    return status;
}

static bool is_gzip(const void *bytes, size_t size)
{
    return size >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0;
}

static uInt zlib_portion(size_t size)
{
    return size < UINT_MAX ? (uInt)size : UINT_MAX;
}

static ik_status inflate_members(const ik_context *context, z_stream *stream, const Bytef *end, buffer *text)
{
    for (;;) {
        ik_status status = make_room(context, text);
        if (status != IK_OK)
            return status;
        stream->avail_in = zlib_portion((size_t)(end - stream->next_in));
        stream->next_out = (Bytef *)text->bytes + text->size;
        stream->avail_out = zlib_portion(text->capacity - text->size);
        int result = inflate(stream, Z_NO_FLUSH);
        text->size = (size_t)((char *)stream->next_out - text->bytes);
        if (result == Z_STREAM_END) {
            if (!is_gzip(stream->next_in, (size_t)(end - stream->next_in)))
                return check_size(context, text);
            result = inflateReset(stream);
        }
        if (result == Z_MEM_ERROR)
            return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
        if (result != Z_OK)
            return context_fail(context, IK_ERROR_FORMAT, "bad-gzip", "the gzip data is damaged: %s",
                                stream->msg ? stream->msg : "it is cut off");
    }
}

static ik_status inflate_file(const ik_context *context, input_file *file)
{
    z_stream stream = {.next_in = (const Bytef *)file->bytes};
    if (inflateInit2(&stream, GZIP_WINDOW_BITS) != Z_OK)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    buffer text = {.limit = unpacked_limit(context, file->size), .is_inflated = true};
    ik_status status = inflate_members(context, &stream, stream.next_in + file->size, &text);
    inflateEnd(&stream);
    input_file_close(file);
    *file = (input_file){text.bytes, text.size, false, false};
    return status;
}

ik_status input_file_open(const ik_context *context, const char *path, input_file *file)
{
    *file = (input_file){0};
    bool is_standard = strcmp(path, "-") == 0;
    int descriptor = is_standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_reading(context);
    ik_status status = load(context, descriptor, file);
    if (!is_standard)
        close(descriptor);
    if (status == IK_OK && is_gzip(file->bytes, file->size))
        status = inflate_file(context, file);
    if (status != IK_OK)
        input_file_close(file);
    return status;
}

ik_status input_file_open_memory(const ik_context *context, const void *bytes, size_t size, input_file *file)
{
    *file = (input_file){size ? bytes : "", size, false, true};
    ik_status status = check_stored_size(context, size);
    if (status == IK_OK && is_gzip(bytes, size))
        status = inflate_file(context, file);
    if (status != IK_OK)
        input_file_close(file);
    return status;
}

void input_file_release(const input_file *file, size_t from, size_t to)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t first = (from + page - 1) / page * page, end = to / page * page;
    if (file->is_mapped && first < end)
        madvise((void *)(file->bytes + first), end - first, MADV_DONTNEED);
}

void input_file_close(input_file *file)
{
    if (file->is_mapped)
        munmap((void *)file->bytes, file->size);
    else if (!file->is_borrowed)
        free((void *)file->bytes);
    *file = (input_file){0};
}
