/* Seeded runs of random flows over a link that loses and reorders. Each checks every packet. */
#ifndef UNIT_TRIAL_H
#define UNIT_TRIAL_H

#include "codec/codec.h"

/* What the link does to a run. */
struct trial {
    const struct scheme *scheme;
    unsigned features;
    enum mode mode;
    uint32_t robustness, reorder_depth;
    double loss;    /* never more than `robustness` in a row, unless `unbounded` */
    bool unbounded; /* then packets may be dropped, but none may be wrong */
    bool labelled;
    bool crowded;          /* flows come and go, and there are few CIDs */
    uint32_t profiles;     /* 0 for the scheme's own */
    size_t feedback_delay; /* in packets */
};

/* The mode and the delay of feedback vary with the seed. */
void run_trials(struct trial trial, uint64_t seeds);

#endif
