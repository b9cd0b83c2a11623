#include "common/outlet.h"

#include "common/files.h"
#include "wire/crc.h"

#include <errno.h>
#include <poll.h>

void outlet_open(struct outlet *outlet, const char *path, int fd, struct capture_format format)
{
    outlet->path = path;
    outlet->capture = need(capture_create(fd, format));
}

void stage_open_side(struct stage *stage, const char *path, const char *option)
{
    stage->side.live_fd = MAX(open_fifo(path), 0);
    outlet_open(&stage->side, path,
                stage->side.live_fd ? stage->side.live_fd : open_capture_output(path, option),
                stage->format);
}

/* A reader that went away is no error: it has all that it wanted. */
__attribute__((cold, noinline)) void outlet_failed(struct stage *stage, const struct outlet *outlet)
{
    if (errno != EPIPE) {
        if (stage->status != STATUS_FAILED)
            complain_of_write(outlet->path);
        stage->status = STATUS_FAILED;
        stage->stopping = true;
    } else if (outlet == &stage->output) {
        stage->stopping = stage->reader_left = true;
    }
}

/* Adds what --pad asks for, and then an FCS. */
__attribute__((noinline)) static struct span complete(struct span bytes, bool pad, bool fcs)
{
    static uint8_t room[FRAME_MAX + FCS_LEN];
    struct writer out = writer_of(room, sizeof room);
    write_span(&out, bytes);
    if (pad)
        write_fill(&out, out.len, 0, ETHERNET_MIN - out.len);
    if (fcs)
        write_fcs(&out, 0);
    return written_since(&out, 0);
}

void outlet_write(struct stage *stage, struct outlet *outlet, struct span bytes, int64_t missing,
                  uint64_t time, bool fcs)
{
    const bool pad = RARELY(stage_pads()) && bytes.len < ETHERNET_MIN && missing <= 0 &&
                     outlet != &stage->rejects && stage->format.link == LINK_ETHERNET;
    if (RARELY(pad || fcs))
        bytes = complete(bytes, pad, fcs);
    traffic_add(&outlet->written, bytes.len);
    if (outlet->capture && !capture_write(outlet->capture, bytes, missing, time))
        outlet_failed(stage, outlet);
}

void stage_write(struct stage *stage, struct span bytes, uint64_t time)
{
    outlet_write(stage, &stage->output, bytes, 0, time, false);
}

void stage_forward(struct stage *stage, const struct frame *frame)
{
    outlet_write(stage, &stage->output, frame->bytes, frame->missing, frame->time, frame->fcs_len);
}

/* If the compressor waits for this tool to read, this tool must not wait for the compressor. */
void stage_write_side(struct stage *stage, struct span bytes, uint64_t time)
{
    struct outlet *side = &stage->side;
    if (side->live_fd &&
        poll(&(struct pollfd){.fd = side->live_fd, .events = POLLOUT}, 1, 0) != 1) {
        side->unsent++;
        return;
    }
    outlet_write(stage, side, bytes, 0, time, false);
    if (side->live_fd && !capture_flush(side->capture))
        outlet_failed(stage, side);
}

void outlets_flush(struct stage *stage)
{
    struct outlet *const outlets[] = {&stage->output, &stage->rejects, &stage->side};
    for (size_t i = 0; i < COUNT(outlets); i++)
        if (outlets[i]->capture && !capture_flush(outlets[i]->capture))
            outlet_failed(stage, outlets[i]);
    if (fflush(stdout) != 0)
        outlet_failed(stage, &stage->output);
}

void outlet_close(struct stage *stage, struct outlet *outlet)
{
    if (!capture_finish(outlet->capture))
        outlet_failed(stage, outlet);
    outlet->capture = NULL;
}
