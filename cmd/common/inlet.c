#include "common/inlet.h"

#include "common/files.h"

#include <inttypes.h>

enum { POLL_EVERY = 16 }; /* packets, unless the input has been waited for since */

void inlet_open(struct inlet *inlet, const char *path)
{
    struct error error;
    protect_input(path);
    inlet->path = path;
    inlet->in = capture_follow(path, &error);
    if (!inlet->in)
        fail("%s: %s", path, error.text);
    inlet->is_fifo = source_status(capture_source(inlet->in)).fifo;
}

void inlet_close(struct inlet *inlet, struct stage *stage)
{
    if (inlet->ran_dry && !inlet->is_fifo && !source_status(capture_source(inlet->in)).drained)
        stage_warn(stage, "%s is cut short within frame %" PRIu64, inlet->path,
                   inlet->taken.packets + 1);
    capture_close(inlet->in);
}

static bool fetch(struct inlet *inlet)
{
    struct error error;
    const enum read_result result = capture_read(inlet->in, &inlet->next, &error);
    if (result == READ_CUT || result == READ_FAILED)
        fail("%s: %s", inlet->path, error.text);
    inlet->ran_dry = result == READ_END;
    return !inlet->ran_dry;
}

bool inlet_next(struct inlet *inlet, const struct stage *stage, const struct frame *frame,
                struct frame *taken)
{
    if (!inlet->in)
        return false;
    inlet->has_next = inlet->has_next || fetch(inlet);
    if (!inlet->has_next && (stage->refills != inlet->polled_refills ||
                             frame->number - inlet->polled_packet >= POLL_EVERY)) {
        inlet->polled_refills = stage->refills;
        inlet->polled_packet = frame->number;
        source_poll(capture_source(inlet->in));
        inlet->has_next = fetch(inlet);
    }
    /* Feedback has the time of the packet that called for it, which must have gone out by now. */
    const uint64_t time = inlet->next.time;
    if (!inlet->has_next || !(inlet->is_fifo || time < frame->time || time <= inlet->last_time)) {
        inlet->last_time = frame->time;
        return false;
    }
    inlet->has_next = false;
    *taken = inlet->next;
    traffic_add(&inlet->taken, taken->bytes.len);
    return true;
}
