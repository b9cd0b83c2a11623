/* A second input, from the reverse leg, which is read between packets and never waited for. */
#ifndef COMMON_INLET_H
#define COMMON_INLET_H

#include "capture/input.h"
#include "common/stage.h"

/* All zeros is one that has nothing to give. */
struct inlet {
    const char *path;
    struct capture_in *in;
    bool is_fifo;
    struct traffic taken;
    bool has_next, ran_dry;
    struct frame next;
    uint64_t polled_refills, polled_packet, last_time;
};

void inlet_open(struct inlet *inlet, const char *path);
/* Warns if a file ended within a frame. */
void inlet_close(struct inlet *inlet, struct stage *stage);
/* The next frame to take before `frame`: from a FIFO whatever has come, and from a file whatever
 * is earlier by the captures' clocks. */
bool inlet_next(struct inlet *inlet, const struct stage *stage, const struct frame *frame,
                struct frame *taken);

#endif
