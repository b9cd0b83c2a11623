/* What must hold for any flow in any scheme, tried on seeded random ones. */
#include "iphc/iphc.h"
#include "pw/schemes.h"
#include "rohc/rohc.h"
#include "support/ends.h"
#include "support/traffic.h"
#include "unit/check.h"

#include <inttypes.h>
#include <string.h>

enum { PACKETS = 400, IN_FLIGHT = 16, CROWD = 3, FIN = 1 };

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

struct flight {
    size_t due, index;
    uint64_t time;
    struct held coded, plain;
};

struct queue {
    size_t count;
    struct flight flight[IN_FLIGHT];
};

static void enqueue(struct queue *queue, size_t due, size_t index, const struct held *coded,
                    const struct held *plain)
{
    CHECK(queue->count < IN_FLIGHT);
    size_t at = queue->count++;
    for (; at > 0 && queue->flight[at - 1].due >= due; at--)
        queue->flight[at] = queue->flight[at - 1];
    queue->flight[at] = (struct flight){due, index, 0, *coded, *plain};
}

static bool dequeue(struct queue *queue, size_t now, struct flight *flight)
{
    if (!queue->count || queue->flight[0].due > now)
        return false;
    *flight = queue->flight[0];
    memmove(queue->flight, queue->flight + 1, --queue->count * sizeof *flight);
    return true;
}

/* The flows that share a link. */
struct crowd {
    struct random random;
    size_t count, turn;
    uint16_t started;
    bool ending; /* the packet in hand is its flow's last */
    struct test_flow flow[CROWD];
};

/* A flow that ends makes way for a stranger, or for another between the same hosts. */
static struct test_flow *crowd_next(struct crowd *crowd)
{
    struct test_flow *flow = &crowd->flow[crowd->turn];
    if (crowd->ending && random_chance(&crowd->random, 0.3))
        *flow = test_flow_new(random_next(&crowd->random), crowd->started, flow->features);
    if (crowd->ending) {
        flow->packet.source_port = (uint16_t)(10000 + 2 * ++crowd->started);
        flow->packet.flags &= (uint16_t)~FIN;
    }
    test_flow_next(flow);
    crowd->turn = random_below(&crowd->random, (uint32_t)crowd->count);
    flow = &crowd->flow[crowd->turn];
    crowd->ending = crowd->count > 1 && random_chance(&crowd->random, 0.08);
    flow->packet.flags |= crowd->ending ? FIN : 0;
    return flow;
}

static struct ends *open_trial(const struct trial *trial, uint64_t seed)
{
    struct ends *ends = ends_open(trial->scheme);
    ends->params.max_cid = seed % 2 ? 15 : 300;
    if (trial->crowded)
        ends->params.max_cid = seed % 2 ? 3 : 7;
    ends->params.robustness = trial->robustness;
    ends->params.reorder_depth = trial->reorder_depth;
    ends->params.mode = trial->mode;
    if (trial->profiles)
        ends->params.profiles = trial->profiles;
    ends->params.refresh = seed % 3 ? 0 : 90;
    ends->params.ip_depth = seed % 5 ? 2 : 4;
    ends->params.timer_based = seed % 4 == 1;
    ends->params.jitter = 20 * trial->reorder_depth;
    if (trial->labelled) {
        ends->labels.len = 8;
        store32(ends->labels.bytes + 4, 0x100);
    }
    return ends;
}

static void run_trial(const struct trial *trial, uint64_t seed)
{
    static struct queue forward;
    static struct queue back;
    static struct flight flight;
    struct ends *ends = open_trial(trial, seed);
    struct crowd crowd = {{seed}, trial->crowded ? CROWD : 1, .started = CROWD + 1};
    for (size_t i = 0; i < crowd.count; i++)
        crowd.flow[i] = test_flow_new(seed + (i << 32), (uint16_t)(i + 1), trial->features);
    struct random link = {~seed};
    forward.count = back.count = 0;

    uint32_t lost_in_a_row[2][300 + 1] = {0}; /* IPHC has other CIDs for TCP */
    const struct test_flow *flow = crowd.flow;
    for (size_t now = 0; now < PACKETS; now++, flow = crowd_next(&crowd)) {
        if (trial->labelled && random_chance(&link, flow->churn)) /* an EXP or a TTL */
            ends->labels.bytes[2 + random_below(&link, 2) * 4 + !random_below(&link, 8)] ^= 2;
        if (ends_compress(ends, &flow->packet) == OUTCOME_OK) {
            const bool tcp_space =
                trial->scheme == &iphc_scheme && !strcmp(ends->description.profile, "tcp");
            uint32_t *run = &lost_in_a_row[tcp_space][ends->description.cid];
            const bool lost =
                (trial->unbounded || *run < trial->robustness) && random_chance(&link, trial->loss);
            const size_t delay =
                random_chance(&link, 0.1) ? random_below(&link, trial->reorder_depth + 1) : 0;
            *run = lost ? *run + 1 : 0;
            if (!lost)
                enqueue(&forward, 2 * (now + delay) + (delay > 0), now, &ends->coded, &ends->plain);
        }
        while (dequeue(&forward, 2 * now + 1, &flight)) {
            const enum outcome outcome =
                ends_decompress(ends, flight.coded.kind, held_span(&flight.coded));
            test_case("%s, mode %d, seed %" PRIu64 ", packet %zu, %s: %s", trial->scheme->name,
                      trial->mode, seed, flight.index, ends->description.type,
                      outcome_name(outcome));
            if (outcome == OUTCOME_OK || !trial->unbounded)
                CHECK_BYTES(held_span(&ends->restored), held_span(&flight.plain));
            if (ends->feedback.len && !random_chance(&link, trial->loss))
                enqueue(&back, now + trial->feedback_delay, now, &ends->feedback, &ends->feedback);
        }
        while (dequeue(&back, now, &flight))
            ends_feed_back(ends, flight.coded.kind, held_span(&flight.coded));
    }
    CHECK_EQ(ends->fates[FEEDBACK_DAMAGED], 0);
}

static void run_trials(struct trial trial, uint64_t seeds)
{
    const enum mode modes[] = {MODE_NONE, MODE_O, MODE_R};
    for (uint64_t seed = 0; seed < seeds * test_seed_factor(); seed++) {
        trial.mode = modes[seed / 7 % COUNT(modes)];
        trial.feedback_delay = seed / 11 % 8;
        run_trial(&trial, seed);
    }
}

TEST(random_flows_round_trip_in_every_scheme)
{
    for (size_t i = 0; i < SCHEMES; i++)
        for (uint32_t robustness = 0; robustness < 4; robustness += 2)
            run_trials((struct trial){schemes[i], WITH_ALL, .robustness = robustness}, 300);
}

TEST(flows_that_come_and_go_on_few_CIDs_round_trip_in_every_scheme)
{
    for (size_t i = 0; i < SCHEMES; i++)
        run_trials((struct trial){schemes[i], WITH_ALL, .crowded = true}, 100);
    run_trials(
        (struct trial){&rohc_scheme, WITH_ALL, .crowded = true, .profiles = ROHC_V2_PROFILES}, 100);
}

TEST(random_flows_round_trip_with_their_labels_compressed)
{
    run_trials((struct trial){&iphc_scheme, WITH_ALL, .labelled = true}, 200);
    run_trials((struct trial){&crtp_scheme, WITH_ALL, .labelled = true}, 200);
    run_trials((struct trial){&crtp_scheme, WITH_RTP | WITH_TUNNELS, .labelled = true, .loss = 0.05,
                              .unbounded = true},
               200);
}

TEST(rohc_survives_as_many_losses_in_a_row_as_its_robustness)
{
    for (uint32_t robustness = 1; robustness < 30; robustness *= 3)
        run_trials((struct trial){schemes[0], WITH_ALL & ~WITH_BAD_CHECKSUMS,
                                  .robustness = robustness, .loss = 0.4},
                   150);
}

TEST(rohc_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 1; depth <= 5; depth += 2)
        run_trials((struct trial){schemes[0], WITH_ALL & ~(WITH_BAD_CHECKSUMS | WITH_SN_JUMPS),
                                  .robustness = 2, .reorder_depth = depth, .loss = 0.05},
                   150);
}

TEST(random_flows_round_trip_in_ROHCv2)
{
    for (uint32_t robustness = 0; robustness < 4; robustness += 2)
        run_trials((struct trial){&rohc_scheme, WITH_ALL, .robustness = robustness,
                                  .profiles = ROHC_V2_PROFILES},
                   300);
}

TEST(ROHCv2_survives_as_many_losses_in_a_row_as_its_robustness)
{
    for (uint32_t robustness = 1; robustness < 30; robustness *= 3)
        run_trials((struct trial){&rohc_scheme, WITH_ALL & ~WITH_BAD_CHECKSUMS,
                                  .robustness = robustness, .loss = 0.4,
                                  .profiles = ROHC_V2_PROFILES},
                   150);
}

TEST(ROHCv2_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 1; depth <= 9; depth += 2)
        run_trials((struct trial){&rohc_scheme, WITH_ALL & ~(WITH_BAD_CHECKSUMS | WITH_SN_JUMPS),
                                  .robustness = 2, .reorder_depth = depth, .loss = 0.05,
                                  .profiles = ROHC_V2_PROFILES},
                   150);
}

TEST(ROHC_TCP_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 0; depth <= 5; depth++)
        run_trials((struct trial){&rohc_scheme,
                                  WITH_TCP | WITH_TUNNELS | WITH_IPV6_OPTIONS | WITH_ODD_HEADERS,
                                  .robustness = 2, .reorder_depth = depth, .loss = 0.1},
                   100);
}

TEST(ECRTP_survives_as_many_losses_in_a_row_as_its_robustness)
{
    for (uint32_t robustness = 1; robustness < 14; robustness *= 2)
        run_trials((struct trial){&ecrtp_scheme, WITH_ALL & ~WITH_TCP, .robustness = robustness,
                                  .loss = 0.4},
                   150);
}

TEST(ECRTP_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 1; depth <= 4; depth++)
        run_trials((struct trial){&ecrtp_scheme, WITH_ALL & ~WITH_TCP, .robustness = 2,
                                  .reorder_depth = depth, .loss = 0.05},
                   100);
}

TEST(IPHC_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 0; depth <= 3; depth++)
        run_trials((struct trial){&iphc_scheme, WITH_ALL & ~WITH_BAD_CHECKSUMS, .robustness = 2,
                                  .reorder_depth = depth, .loss = 0.05},
                   100);
}

TEST(flows_that_come_and_go_on_few_CIDs_survive_loss_and_reordering_within_the_bounds)
{
    const unsigned steady = WITH_ALL & ~(WITH_BAD_CHECKSUMS | WITH_SN_JUMPS);
    const struct trial trials[] = {
        {.scheme = &rohc_scheme, .features = steady},
        {.scheme = &rohc_scheme, .features = steady, .profiles = ROHC_V2_PROFILES},
        {.scheme = &rohc_scheme, .features = WITH_TCP | WITH_TUNNELS},
        {.scheme = &ecrtp_scheme, .features = WITH_ALL & ~WITH_TCP},
        {.scheme = &iphc_scheme, .features = WITH_ALL & ~WITH_BAD_CHECKSUMS},
    };
    for (size_t i = 0; i < 2 * COUNT(trials); i++) {
        struct trial trial = trials[i / 2];
        trial.crowded = true;
        trial.robustness = 2;
        trial.reorder_depth = i % 2 ? 3 : 0;
        trial.loss = 0.05;
        run_trials(trial, 100);
    }
}

TEST(a_context_that_loss_has_damaged_never_yields_a_wrong_packet)
{
    const struct scheme *const family[] = {&crtp_scheme, &ecrtp_scheme, &iphc_scheme};
    for (size_t i = 0; i < 2 * COUNT(family); i++)
        run_trials((struct trial){family[i / 2], WITH_ALL & ~(WITH_TCP | WITH_BAD_CHECKSUMS),
                                  .robustness = 1, .loss = 0.1, .unbounded = true,
                                  .crowded = i % 2},
                   200);
}

TEST(damaged_packets_and_feedback_never_crash_a_codec)
{
    for (uint64_t seed = 0; seed < 800 * test_seed_factor(); seed++) {
        struct ends *ends = ends_open(schemes[seed % SCHEMES]);
        struct test_flow flow = test_flow_new(seed, 1, WITH_ALL);
        struct random link = {seed};
        ends->params.mode = seed / SCHEMES % 2 ? MODE_O : MODE_R;
        ends->params.ip_depth = 4;
        if (seed / SCHEMES % 4 >= 2)
            ends->params.profiles = ROHC_V2_PROFILES;
        for (size_t n = 0; n < 200; n++, test_flow_next(&flow)) {
            if (ends_compress(ends, &flow.packet) != OUTCOME_OK)
                continue;
            struct held *coded = &ends->coded;
            while (random_chance(&link, 0.3))
                coded->bytes[random_below(&link, 1 + (uint32_t)ends->description.coded_len)] ^=
                    (uint8_t)random_next(&link);
            if (random_chance(&link, 0.05))
                coded->len = random_below(&link, (uint32_t)coded->len);
            const enum outcome outcome = ends_decompress(ends, coded->kind, held_span(coded));
            CHECK(outcome == OUTCOME_OK ? ip_header_present(held_span(&ends->restored))
                                        : outcome_is_drop(outcome));
            if (random_chance(&link, 0.3))
                ends->feedback.bytes[random_below(&link, 8)] ^= (uint8_t)random_next(&link);
            ends_feed_back(ends, ends->feedback.kind, held_span(&ends->feedback));
        }
    }
}

TEST(a_source_whose_sequence_numbers_wander_back_and_forth_is_not_taken_for_a_late_link)
{
    for (uint64_t seed = 0; seed < 2000 * test_seed_factor(); seed++) {
        struct random random = {seed};
        struct test_flow flow =
            test_flow_new(seed, 1, WITH_ALL & ~(WITH_TCP | WITH_UDP | WITH_ICMP));
        struct ends *ends = ends_open(&rohc_scheme);
        ends->params.profiles = seed % 2 ? ROHC_V2_PROFILES : ROHC_V1_PROFILES;
        ends->params.either_version = false;
        ends->params.robustness = (uint32_t)seed % 3;
        ends->params.reorder_depth = (uint32_t)seed % 7;
        ends->params.mode = (enum mode)(seed / 2 % (MODE_R + 1));
        flow.churn = 0.1;
        for (size_t n = 0; n < 200; n++, test_flow_next(&flow)) {
            test_case("seed %d, packet %zu", (int)seed, n);
            if (random_chance(&random, 0.1)) {
                const uint32_t reach = (uint32_t[]){8, 8, 80, 80, 1600}[random_next(&random) % 5];
                const uint32_t step = (uint32_t)(random_next(&random) % reach) - reach * 2 / 3;
                flow.packet.sn = (uint16_t)(flow.packet.sn + step);
                flow.packet.seq += step;
            }
            if (ends_compress(ends, &flow.packet) != OUTCOME_OK)
                continue;
            CHECK_EQ(ends_decompress(ends, ends->coded.kind, held_span(&ends->coded)), OUTCOME_OK);
            CHECK(ends_agree(ends));
            if (ends->feedback.len)
                ends_feed_back(ends, ends->feedback.kind, held_span(&ends->feedback));
        }
    }
}
