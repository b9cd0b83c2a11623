#include "capture/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WRITE_SIZE = 1 << 17, PIPE_SIZE = 1 << 20 };

struct capture_out {
    int fd;
    bool nanoseconds;
    int failure; /* the first errno */
    size_t len;
    uint8_t buffer[WRITE_SIZE + PCAP_RECORD_LEN + FRAME_MAX];
};

struct capture_out *capture_create(int fd, struct capture_format format)
{
    struct capture_out *out = calloc(1, sizeof *out);
    if (!out) {
        close(fd);
        return NULL;
    }
    fcntl(fd, F_SETPIPE_SZ, PIPE_SIZE); /* fewer switches between stages, if it is a pipe */
    out->fd = fd;
    out->nanoseconds = format.nanoseconds;
    format_header(format, false, out->buffer);
    out->len = PCAP_HEADER_LEN;
    return out;
}

__attribute__((noinline)) bool capture_flush(struct capture_out *out)
{
    for (size_t done = 0; done < out->len && !out->failure;) {
        const ssize_t sent = write(out->fd, out->buffer + done, out->len - done);
        if (sent < 0 && errno != EINTR)
            out->failure = errno;
        done += (size_t)MAX(sent, 0);
    }
    out->len = 0;
    errno = out->failure;
    return !out->failure;
}

/* The file's header is in this machine's byte order, and so are the records. */
static void store_native(uint8_t *at, uint64_t value)
{
    const uint32_t word = (uint32_t)value;
    memcpy(at, &word, sizeof word);
}

bool capture_write(struct capture_out *out, struct span bytes, int64_t missing, uint64_t time)
{
    const uint32_t fraction = (uint32_t)(time % NS_PER_SECOND);
    const size_t captured = MIN(bytes.len, FRAME_MAX);
    uint8_t *record = out->buffer + out->len;
    out->len += PCAP_RECORD_LEN + captured;
    store_native(record, time / NS_PER_SECOND);
    store_native(record + 4, out->nanoseconds ? fraction : fraction / 1000);
    store_native(record + 8, captured);
    store_native(record + 12, (uint64_t)MIN(MAX((int64_t)bytes.len + missing, 0), UINT32_MAX));
    memcpy(record + PCAP_RECORD_LEN, bytes.data, captured);
    return out->len < WRITE_SIZE || capture_flush(out);
}

bool capture_finish(struct capture_out *out)
{
    if (!out)
        return true;
    const bool flushed = capture_flush(out);
    const int cause = errno;
    const bool closed = close(out->fd) == 0;
    free(out);
    errno = flushed ? errno : cause;
    return flushed && closed;
}
